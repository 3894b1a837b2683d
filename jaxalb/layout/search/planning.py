"""The subproblems and first orders of a round of local search."""

import numpy as np
from jaxtyping import Int

from jaxalb.layout.kernel.model import Model
from jaxalb.layout.search.rounds import Orders, Round, Subproblems, random_orders
from jaxalb.layout.search.schedule import promising_spans, spans_to_explore, spans_to_revise

_RISKS = (0.0, 1.0, 0.5)  # weights of `worst_cost` that aim at the ends and the middle of a front


def plan_round(
    model: Model,
    walkers: int,
    best: Int[np.ndarray, "plans layouts machines"],
    robust: Int[np.ndarray, "plans 1 machines"],
    pool: Orders | None,
    revise: bool,
    length: int,
    random: np.random.Generator,
) -> Round:
    """The next round. A fresh one seeks the robust layout and those of spans, from scratch.

    Given a `pool`, it takes only the spans that promise most.

    A round that revises starts from the best plans. Under re-layout it takes spans of periods,
    and pays for the moves from the layout before a span and to the one after it.
    """
    periods, machines = model.form.periods, model.form.machines
    names = model.form.objective_names
    risks = _RISKS if len(model.form.tiers[-1]) > 1 else (float(names[0] == "worst_cost"),)
    jobs = [(0, periods, risk) for risk in risks]
    plan = best[0]
    if model.form.layouts > 1 and revise:
        jobs += [(*span, 0.0) for span in spans_to_revise(plan, random)]
    elif model.form.layouts > 1 and pool is not None:
        jobs += [(*span, 0.0) for span in promising_spans(model, pool)]
    elif model.form.layouts > 1:
        jobs += [(*span, 0.0) for span in spans_to_explore(periods, walkers // 3, random)]
    team = np.arange(walkers) % len(jobs)
    first, end, risk = (np.array(column)[team] for column in zip(*jobs, strict=True))

    covered = (first[:, None] <= np.arange(periods)) & (np.arange(periods) < end[:, None])
    linked = np.stack([first > 0, end < periods], 1) & revise
    neighbours = plan[np.stack([first - 1, end], 1).clip(0, len(plan) - 1)]
    orders = random_orders(random, walkers, machines)
    if revise:
        held = robust if model.form.layouts > 1 else best
        nearby = plan[random.integers(first - 1, end + 1).clip(0, len(plan) - 1)]
        along_front = held[np.rint(risk * (len(held) - 1)).astype(int), 0]
        orders = np.where(covered.all(1, keepdims=True), along_front, nearby)
    subproblems = Subproblems(covered, neighbours, linked, risk)
    return Round(subproblems, team, orders, revise, np.ones(walkers), 0, length)
