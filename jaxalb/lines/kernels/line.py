"""A line as the kernels read it. A feature that the line lacks has empty arrays.

Times are whole ticks. Positions, lines and operators count from 0, and listed stations in the order
of their flow. An operator is one of the workstations of a position: a side of a two-sided line, one
of the people at a multi-manned station, or whoever serves a leg of parallel lines.
"""

import math

import numpy as np
from jaxtyping import Float

from jaxalb.core.kernel_types import Double, Doubles, Ints, Ref, func, struct
from jaxalb.core.processor import Processor
from jaxalb.lines.instance.instance import Instance
from jaxalb.lines.instance.limits import limited_columns
from jaxalb.lines.instance.slots import rooms, width_of
from jaxalb.lines.kernels.features.apart import Apart, apart_of
from jaxalb.lines.kernels.features.crews import Crews, crews_of
from jaxalb.lines.kernels.features.fixed import Fixed, fixed_of
from jaxalb.lines.kernels.features.learning import Learning, learning_of
from jaxalb.lines.kernels.features.limits import Limits, limits_of
from jaxalb.lines.kernels.features.machines import Machines, machines_of
from jaxalb.lines.kernels.features.setups import Setups, setups_of
from jaxalb.lines.kernels.features.teams import Teams, teams_of
from jaxalb.lines.kernels.features.together import Together, together_of
from jaxalb.lines.kernels.features.zones import Zones, zones_of
from jaxalb.lines.kernels.task_lists import TaskLists, task_lists

EITHER_SIDE = -1
NO_LIMIT = 2.0**100  # Warp reads a constant as float32, which holds a power of two exactly


@struct
class Line:
    size: int
    time: Ints  # the least weighted time that anybody takes for each task, without learning
    usual_time: Doubles  # likewise, the mean over those who can do it
    typical_time: Double  # of a task: the geometric mean of the means of those two
    given_cycle: Double  # NO_LIMIT where the shortest cycle is asked for
    uncut_cycle: Double  # as given: `given_cycle` is cut to all the work where it is longer
    predecessors: TaskLists  # without those that others imply
    successors: TaskLists
    links: TaskLists  # all direct arcs, either way; empty unless connected groups matter
    operators: int  # the most at one position
    room: Ints  # the most at each listed station; empty without a list
    lines: int
    line_of: Ints
    folded: bool  # into a U
    side: Ints  # of each task on a two-sided line: 0, 1 or EITHER_SIDE
    crews: Crews
    learning: Learning
    limits: Limits
    machines: Machines
    apart: Apart
    together: Together
    fixed: Fixed
    setups: Setups
    teams: Teams
    zones: Zones
    concurrent: bool  # the operators of a station work on one piece at the same time
    timed: bool  # so they do, or tasks are shortened: only a schedule tells when each ends
    ordered: bool  # the order of a station's tasks matters: it is timed, or has set-ups or a rule
    crewed: bool  # a workstation's cycle is more than the sum of `time`
    ruled: bool  # there are rules on which tasks may share a workstation, or where they stand


def cycle_ticks(instance: Instance, for_proof: bool = False) -> float:
    """The given cycle time in ticks. It is not rounded, since crews multiply it."""
    cycle = instance.ticks.proof_cycle if for_proof else instance.ticks.exact_cycle
    return NO_LIMIT if cycle is None else float(cycle)


def column_limits(instance: Instance, for_proof: bool = False) -> Float[np.ndarray, " columns"]:
    """The most that a workstation may hold of each limited column, in the column's ticks."""
    columns = limited_columns(instance).values()
    limits = [column.proof_cycle if for_proof else column.cycle for column in columns]
    return np.array([NO_LIMIT if limit is None else math.floor(limit) for limit in limits], float)


def has_groups(instance: Instance) -> bool:
    names = {name for tier in instance.tiers for name in tier}
    return instance.learning_rate < 1 or bool(names & {"miwr", "unrelatedness"})


def line_for_plans(processor: Processor, instance: Instance, mirrored: bool = False) -> Line:
    """The line with times rounded up, so that its plans are valid. A mirror runs backwards."""
    return _line(processor, instance, mirrored, for_proof=False, tick=1, placement_rules=True)


def line_for_proofs(
    processor: Processor, instance: Instance, tick: int, placement_rules: bool
) -> Line:
    """The line with times rounded down to units of `tick` ticks, so that its proofs hold.

    It has no set-ups, which only add to a load, and no rule on the order of tasks, as the exact
    search tries one order of each load. Without `placement_rules` it has no `together` groups,
    no fixed positions and no station list.
    """
    return _line(processor, instance, False, True, tick, placement_rules)


def _line(
    processor: Processor,
    instance: Instance,
    mirrored: bool,
    for_proof: bool,
    tick: int,
    placement_rules: bool,
) -> Line:
    kind, graph = instance.kind, instance.graph
    time = (instance.ticks.down if for_proof else instance.ticks.up)[0] // tick
    can_do = np.isfinite(instance.crew_times[:, 0])
    usual = np.mean(instance.crew_ticks.up[:, 0], 0, where=can_do) / tick
    before, after = graph.nearest, graph.mirror.nearest
    if mirrored:
        before, after = after, before
    links = map(list.__add__, graph.predecessors, graph.successors) if has_groups(instance) else []
    sides = [{"L": 0, "R": 1}.get(task.side, EITHER_SIDE) for task in instance.tasks]
    limits = limits_of(processor, list(limited_columns(instance).values()), for_proof)
    machines, apart = machines_of(processor, instance), apart_of(processor, instance)
    together = together_of(processor, instance) if placement_rules else Together()
    fixed = fixed_of(processor, instance) if placement_rules else Fixed()
    rules = limits.amount, machines.type_of, apart.label, together.group, fixed.earliest
    setups = Setups() if for_proof else setups_of(processor, instance, mirrored)
    timed = instance.kind.manned or instance.learning_rate < 1
    has_kernel_rule = bool(instance.kernel_rules) and not for_proof
    given = cycle_ticks(instance, for_proof)
    return processor.struct(
        Line,
        size=instance.size,
        time=time,
        usual_time=usual,
        typical_time=max(math.sqrt(time.mean() * usual.mean()), 1.0),
        given_cycle=given / tick if given < NO_LIMIT else NO_LIMIT,
        uncut_cycle=(instance.cycle_time or 0) * float(instance.ticks.scale) / tick,
        predecessors=task_lists(processor, before),
        successors=task_lists(processor, after),
        links=task_lists(processor, list(links)),
        operators=width_of(instance),
        room=rooms(instance) if placement_rules else np.zeros(0, int),
        lines=kind.lines,
        line_of=np.array(instance.line_of),
        folded=kind.folded,
        side=np.array(sides if kind.sided else [], int),
        crews=crews_of(processor, instance, for_proof, tick),
        learning=learning_of(processor, instance),
        limits=limits,
        machines=machines,
        apart=apart,
        together=together,
        fixed=fixed,
        setups=setups,
        teams=teams_of(processor, instance),
        zones=zones_of(processor, instance),
        concurrent=instance.kind.manned,
        timed=timed,
        ordered=timed or setups.class_of is not None or has_kernel_rule,
        crewed=bool(instance.crews.flags) or len(instance.ticks.up) > 1,
        ruled=has_kernel_rule or any(array is not None and array.size > 0 for array in rules),
    )


def room_of(cycle: float, workers: int = 1) -> int:
    """The whole ticks of work that so many workers can do in a cycle, as far as int32 goes.

    The cap cuts no load off: ticks.py keeps a cycle, or else all the work, below it.
    """
    return math.floor(min(cycle * workers, 2**30))


@func
def is_plain(line: Ref[Line]) -> bool:
    """Whether a workstation is valid as soon as the sum of its tasks' times fits."""
    return not (line.ordered or line.crewed or line.ruled)


@func
def leg_of(line: Ref[Line], task: int, back: bool) -> int:
    """Legs lie side by side: each line's front, and then the backs in reverse."""
    if line.lines == 1:
        return 0
    return 2 * line.lines - 1 - line.line_of[task] if back else line.line_of[task]


@func
def may_take_side(line: Ref[Line], task: int, side: int) -> bool:
    return line.side.shape[0] == 0 or line.side[task] == EITHER_SIDE or line.side[task] == side


@func
def is_multi_manned(line: Ref[Line]) -> bool:
    return line.concurrent and line.side.shape[0] == 0


@func
def room_at(line: Ref[Line], position: int) -> int:
    """The most operators at a position."""
    if line.room.shape[0] == 0:
        return line.operators
    return line.room[position] if position < line.room.shape[0] else 0
