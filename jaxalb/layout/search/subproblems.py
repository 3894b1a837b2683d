"""What each team of walkers seeks in a round: always one layout, at one cost.

So the kernels know nothing of fronts or of plans over periods. A front is found by teams that weigh
its objectives differently. A plan of several layouts is joined from those of spans of periods.
"""

from typing import NamedTuple

import numpy as np
from jaxtyping import Bool, Float, Int
from numpy.random import Generator

from jaxalb.layout.decode.model import Model
from jaxalb.layout.decode.repairing import must_move
from jaxalb.layout.instance.fields import MOST_MACHINES
from jaxalb.layout.instance.instance import Form
from jaxalb.layout.search.best_plans import BestPlans
from jaxalb.layout.search.schedule import (
    Layouts,
    promising_spans,
    spans_to_explore,
    spans_to_revise,
)

_RISKS = (0.0, 1.0, 0.5)  # they aim at the two ends and the middle of a front
# A limit on the machines that move aims at a point of the front. A fee besides draws machines back
# to their places, which frees moves for others.
_LEAST_FEE = 0.05
_MOST_FEE = 2.0
_UNLIMITED = 0.15  # share of the teams
_FEW_MOVES = 6
_FEW_SHARE = 0.35  # of the limited teams
_MOST_LIMITED_TEAMS = 64
_WALKERS_FOR_A_SPAN = 3
_MOST_COPIES = 8  # of a subproblem, for teams that do not hear of each other


class Subproblems(NamedTuple):
    """A row for each team."""

    periods: Bool[np.ndarray, "teams periods"]  # whose handling is paid
    risk: Float[np.ndarray, " teams"]  # the weight of `worst_cost` against `cost`
    fee: Float[np.ndarray, " teams"]  # for leaving today's place, in average machines' costs
    most_moved: Int[np.ndarray, " teams"]  # from today's places
    start: Layouts  # from the best plans
    neighbours: np.ndarray  # [teams, 2] layouts: those before and after the periods
    linked: Bool[np.ndarray, "teams 2"]  # whether the moves from or to that neighbour are paid


class _Aim(NamedTuple):
    first_period: int
    end_period: int
    risk: float = 0.0
    fee: float = 0.0
    most_moved: int = MOST_MACHINES


def has_several_subproblems(form: Form) -> bool:
    return form.layouts > 1 or len(form.objective_names) > 1


def choose_subproblems(
    model: Model,
    best: BestPlans,
    walkers: int,
    team_size: int,
    warm: bool,
    focused: bool,
    random: Generator,
) -> Subproblems:
    """A warm round revises the best plan. A fresh one that is `focused` takes promising spans."""
    form = model.form
    aims = _aims_for_all_periods(form, walkers, random)
    if "moved" in form.objective_names:
        aims = _with_few_moves(model, aims, random)
    if form.layouts > 1:
        if warm:
            spans = spans_to_revise(best.front.plans[0].reshape(form.layouts, -1), random)
        elif focused:
            spans = promising_spans(model, best.pool)
        else:
            spans = spans_to_explore(form.periods, walkers // _WALKERS_FOR_A_SPAN, random)
        aims = aims[: max(1, walkers // 2)] + [_Aim(*span) for span in spans]
    copies = int(np.clip(walkers // (team_size * len(aims)), 1, _MOST_COPIES))
    aims = (aims * copies)[:walkers]

    first, end, risk, fee, most_moved = (np.array(column) for column in zip(*aims, strict=True))
    period = np.arange(form.periods)
    periods = (first[:, None] <= period) & (period < end[:, None])
    plan = best.front.plans[0]
    neighbours = plan[np.stack([first - 1, end], 1).clip(0, len(plan) - 1)]
    linked = np.stack([first > 0, end < form.periods], 1) & warm
    start = np.array([_start(form, best, aim, random) for aim in aims])
    return Subproblems(periods, risk, fee, most_moved, start, neighbours, linked)


def _aims_for_all_periods(form: Form, walkers: int, random: Generator) -> list[_Aim]:
    costs = [name for name in form.objective_names if name != "moved"]
    if {"cost", "worst_cost"} <= set(form.tiers[-1]):
        risks: tuple[float, ...] = _RISKS
    else:
        risks = (1.0,) if costs[:1] == ["worst_cost"] else (0.0,)
    if "moved" not in form.objective_names:
        return [_Aim(0, form.periods, risk) for risk in risks]
    aims = []
    for _ in range(min(walkers, _MOST_LIMITED_TEAMS)):
        aim = _Aim(0, form.periods, random.choice(risks))
        if random.random() > _UNLIMITED:
            fee = _LEAST_FEE * (_MOST_FEE / _LEAST_FEE) ** random.random()
            few_more_often = 1 + int(form.machines * random.random() ** 1.5)
            aim = aim._replace(fee=fee, most_moved=few_more_often)
        aims.append(aim)
    return aims


def _with_few_moves(model: Model, aims: list[_Aim], random: Generator) -> list[_Aim]:
    """With a vehicle or with faults to mend, some limits are just above the fewest moves."""
    fewest = int(must_move(model.arrays.floor)[0].sum())
    if not fewest and not model.form.vehicle:
        return aims
    limits = fewest + 1 + random.integers(_FEW_MOVES, size=len(aims))
    return [
        aim._replace(most_moved=limit) if aim.fee and random.random() < _FEW_SHARE else aim
        for aim, limit in zip(aims, limits.tolist(), strict=True)
    ]


def _start(form: Form, best: BestPlans, aim: _Aim, random: Generator) -> np.ndarray:
    if aim.end_period - aim.first_period < form.periods:  # a layout of the span, or beside it
        period = random.integers(aim.first_period - 1, aim.end_period + 1)
        return best.front.plans[0, np.clip(period, 0, form.periods - 1)]
    along_front = best.robust.plans[:, 0]
    if "moved" in form.objective_names and best.robust.valid:
        moved = best.robust.objectives[:, form.objective_names.index("moved")]
        return along_front[abs(moved - min(aim.most_moved, form.machines)).argmin()]
    return along_front[round(aim.risk * (len(along_front) - 1))]
