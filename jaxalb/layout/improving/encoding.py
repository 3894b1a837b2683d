"""From a written layout back to a string.

An order has an exact string. A free floor or a plan of blocks may have none, so the nearest string
is improved by swaps until it is as good on the first objective, or for a limited effort.
"""

from typing import Any

import jax
import numpy as np
from jaxtyping import Int

from jaxalb.core.errors import InputError
from jaxalb.core.improving import improve
from jaxalb.core.problem import Problem
from jaxalb.core.tiers import Solution
from jaxalb.layout.decode.blocks import BlocksModel
from jaxalb.layout.decode.encoding import encode
from jaxalb.layout.decode.free import FreeModel
from jaxalb.layout.decode.repairing import repairs
from jaxalb.layout.decode.served import LANE_GENES, ServedModel
from jaxalb.layout.host import Host
from jaxalb.layout.improving.lanes import served_strings, string_of
from jaxalb.layout.improving.sequence_pairs import free_string
from jaxalb.layout.improving.slicing import blocks_string
from jaxalb.layout.instance.vehicle import FRONTS

_CLIMBERS = 8
_MOST_ROUNDS = 16
_MOST_WORK = 1 << 18  # rounds times the squared length of a string
_ROUNDING = 1e-6


def string_for(problem: Problem, host: Host, solution: Solution) -> Int[np.ndarray, " size"]:
    model, plan = host.exact, _plan_of(host, solution)
    if isinstance(model, ServedModel):
        strings = served_strings(model, plan)[:_CLIMBERS]
        objectives, excess = model.score(host.plans_of(strings))
        string = strings[np.lexsort([*objectives.T[::-1], excess])[0]]
    elif isinstance(model, FreeModel):
        string = free_string(model, plan)
    elif isinstance(model, BlocksModel):
        string = blocks_string(model, plan[0])
    else:
        return encode(plan[None])[0]
    goal = model.score(plan[None]).objectives[0, 0]
    for number in range(int(np.clip(_MOST_WORK // len(string) ** 2, 1, _MOST_ROUNDS))):
        objectives, excess = model.score(host.plans_of(string[None]))
        if excess[0] == 0 and objectives[0, 0] <= goal + _ROUNDING * abs(goal):
            break
        climbers = np.tile(string, (_CLIMBERS, 1))
        climbers = np.asarray(improve(jax.random.key(number), problem, climbers))
        objectives, excess = model.score(host.plans_of(climbers))
        string = climbers[np.lexsort([*objectives.T[::-1], excess])[0]]
    return string


def todays_strings(host: Host) -> Int[np.ndarray, "strings size"] | None:
    """Of today's floor and its repairs, where random strings would seldom be as near to it."""
    model = host.exact
    if not isinstance(model, FreeModel) or not host.today:
        return None
    if not model.form.vehicle and not host.today["faults"]:
        return None
    plans = [x[None].repeat(model.form.layouts, 0) for x in (model.today(), *repairs(model))]
    if isinstance(model, ServedModel):
        return np.array([string_of(model, plan, np.full(LANE_GENES, 0.25)) for plan in plans])
    return np.array([free_string(model, plan) for plan in plans])


def _plan_of(host: Host, solution: Solution) -> np.ndarray:
    """A plan of one layout keeps it in all periods."""
    form = host.form
    try:
        layouts = [_layout_of(host, period) for period in solution["periods"]]
    except InputError:
        raise
    except (KeyError, TypeError, ValueError, AttributeError):
        cause = "expected this kind of layout's plan, with `periods` that each hold its `machines`"
        raise InputError(f"solution: {cause}") from None
    if len(layouts) not in (1, form.layouts):
        cause = f"it has {len(layouts)} layouts, and a plan of this problem has {form.layouts}"
        raise InputError(f"solution: {cause}")
    return np.array(layouts * (form.layouts // len(layouts)))


def _layout_of(host: Host, period: Any) -> np.ndarray:
    form = host.form
    index = {name: machine for machine, name in enumerate(host.instance.names[: form.machines])}
    entries = period["machines"]
    listed = [entry["id"] for entry in entries]
    for name in (*listed, *index):
        if name not in index:
            raise InputError(f"solution: {name!r} is not a machine of this problem")
        if listed.count(name) != 1:
            raise InputError(f"solution: machine {name!r} is placed {listed.count(name)} times")
    entries = sorted(entries, key=lambda entry: index[entry["id"]])

    def columns(*names: str) -> np.ndarray:
        table = np.array([[entry[name] for entry in entries] for name in names], float)
        if not np.isfinite(table).all():
            raise InputError(f"solution: a machine's {' or '.join(names)} is no finite number")
        return table

    if form.vehicle:
        fronts = [FRONTS.index(entry["front"]) for entry in entries]
        return np.vstack([columns("x", "y", "length", "width"), fronts])
    if form.arrange != "rows":
        return columns("x", "y", "length", "width")
    if form.dummies:
        sites = columns("site")[0] - 1
        spare = np.setdiff1d(np.arange(form.machines), sites)[: form.dummies]
        return np.argsort(np.append(sites, spare), kind="stable")
    keys = {"sites": ("site",), "single-row": ("x",)}.get(host.instance.description["kind"])
    return np.lexsort(columns(*keys or ("x", "y")))
