"""What one scenario of a sweep may take from another.

Any plan may be offered, since the checker judges it anew. A bound is taken only from a relaxation:
a line that differs in one figure alone, and so that every plan of this line is a plan of that one.
"""

from collections.abc import Mapping
from typing import Any

from jaxalb.lines.instance.arrays import Plans
from jaxalb.lines.instance.instance import Instance
from jaxalb.lines.instance.kinds import CHANGE_NAMES, KINDS
from jaxalb.lines.instance.slots import width_of
from jaxalb.lines.search.incumbents import Entry, Incumbents, values_of

Described = Mapping[str, Any]  # the `problem` of a result

_UPPER_LIMITS = ("cycle_time", "max_machines", "max_moves", "max_operators", "max_workers")
_UPPER_LIMITS_IF_MANNED = ("stations", "workers")  # on other lines these are exact counts
# A plan's value of these objectives does not depend on the limits, so their bounds carry over.
_COUNTS = ("workstations", "positions", "workers", *CHANGE_NAMES)


def relaxes(loose: Described, tight: Described) -> bool:
    """Whether every valid plan of `tight` is sure to be one of `loose`."""
    differing = [name for name in {*loose, *tight} if loose.get(name) != tight.get(name)]
    if len(differing) != 1:
        return not differing
    name, manned = differing[0], KINDS[tight["kind"]].manned
    wide, narrow = loose.get(name), tight.get(name)
    if wide is None or narrow is None:
        return False
    if name == "limits":
        return wide.keys() == narrow.keys() and all(wide[x] >= narrow[x] for x in wide)
    if name == "confidence":
        return wide <= narrow
    is_upper_limit = name in _UPPER_LIMITS or (manned and name in _UPPER_LIMITS_IF_MANNED)
    return is_upper_limit and wide >= narrow


def take_over(own: Incumbents, other: Incumbents) -> None:
    """Take those of another scenario's plans and bounds that hold here."""
    for entry in other.archive.items:
        if _has_the_form(entry.plan, other.instance, own.instance):
            solution, faults = own.problem.write(entry.plan)
            if not faults:
                own.archive.add(
                    [Entry(entry.plan, solution, solution["objectives"])],
                    values_of(solution["objectives"]),
                )
    if other.best is None or not relaxes(other.problem.describe(), own.problem.describe()):
        return
    bounds = other.bounds.of(other.best)
    for name in own.instance.tiers[0]:  # a later tier's bound depends on the earlier tiers
        if name in _COUNTS or (name == "cycle_time" and own.instance.cycle_time is None):
            own.bounds.raise_to(name, bounds[name], other.best)


def _has_the_form(plan: Plans, source: Instance, target: Instance) -> bool:
    """Whether the arrays mean the same on both lines, and fit the kernels of the target."""

    def form(instance: Instance) -> tuple[Any, ...]:
        return (
            (instance.kind.name, instance.scheduled_stations, instance.flow),
            [(task.id, task.operators, task.side, task.predecessors) for task in instance.tasks],
            (bool(instance.crews.flags), list(instance.crews.staff or ())),
        )

    width = width_of(target)
    # A team is a mask with a bit for each operator.
    has_larger_team = plan.team is not None and int(plan.team.max()) >> width != 0
    fits = plan.worker.max() < width and not has_larger_team
    return bool(fits) and form(source) == form(target)
