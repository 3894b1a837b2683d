"""A multi-manned line searched as a straight one, with one operator at each station.

Where stations are not limited, such a plan is valid as it is. The searches of straight lines
enumerate their loads, and so pack far tighter than those that must sample a schedule.
"""

from dataclasses import replace

import numpy as np
from jaxtyping import Int

from jaxalb.lines.instance.arrays import NEVER, Plans
from jaxalb.lines.instance.instance import Instance
from jaxalb.lines.instance.kinds import KINDS
from jaxalb.lines.instance.slots import has_bound_tasks, is_multi_manned, most_slots, width_of
from jaxalb.lines.line_problem import LineProblem
from jaxalb.lines.search.incumbents import Incumbents
from jaxalb.lines.search.method import Workbench


def suits(instance: Instance, tier: int) -> bool:
    if not is_multi_manned(instance) or tier > 0 or instance.tiers[0] != (aim_of(instance),):
        return False
    is_free = most_slots(instance) == NEVER and not has_bound_tasks(instance)
    return is_free and bool((instance.operators_needed == 1).all()) and not any(instance.places)


def aim_of(instance: Instance) -> str:
    return "workstations" if instance.cycle_time else "cycle_time"


def straight_bench(bench: Workbench) -> Workbench:
    """The same tasks and rules on a straight line, with the first objective alone."""
    instance, stations = bench.instance, None
    if instance.cycle_time is None:
        stations = min(instance.most_workstations or NEVER, instance.size)
    straight = replace(
        instance,
        kind=KINDS["straight"],
        stations=stations,
        minimize=((aim_of(instance),),),
        rules=replace(instance.rules, most_workstations=None),
    )
    line = LineProblem.__new__(LineProblem)
    line._ask(straight)
    return Workbench(straight, bench.processor, Incumbents(line), bench.random, None)


def offer_best(straight: Workbench, bench: Workbench) -> None:
    """Give the multi-manned line the straight one's best plan, if that is ahead."""
    aim, ours, theirs = aim_of(bench.instance), bench.incumbents.best, straight.incumbents.best
    if theirs and straight.incumbents.take_added() and (ours is None or theirs[aim] < ours[aim]):
        plan = straight.incumbents.archive.items[0].plan
        order = plan.order if straight.line.ordered else np.array(bench.instance.graph.order)
        position, operator = _side_by_side(bench.instance, plan.position)
        bench.incumbents.offer(Plans(position, operator, plan.back, order))


def _side_by_side(
    instance: Instance, position: Int[np.ndarray, " tasks"]
) -> tuple[Int[np.ndarray, " tasks"], Int[np.ndarray, " tasks"]]:
    """Positions and operators, with neighbours at one station where neither waits for the other."""
    joined, operator = np.zeros((2, instance.size), int)
    station, operators, zones = 0, width_of(instance), set[int]()
    for number in np.unique(position):
        tasks = np.flatnonzero(position == number)
        own = {zone for task in tasks for zone in instance.occupied[task] + instance.hindered[task]}
        waits = any(joined[x] == station for task in tasks for x in instance.graph.nearest[task])
        if operators == width_of(instance) or waits or own & zones:
            station, operators, zones = station + 1, 0, set()
        joined[tasks], operator[tasks] = station, operators
        operators, zones = operators + 1, zones | own
    return joined, operator
