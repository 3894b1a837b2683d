"""The places of a line as the searches and the bounds count them: slots, from 0, along the flow.

Without a station list a slot is a position. With one, each feeder's stations come just before the
station that it feeds, so that no task stands at an earlier slot than its predecessors.
"""

import numpy as np
from jaxtyping import Bool, Int

from jaxalb.lines.instance.arrays import NEVER
from jaxalb.lines.instance.instance import Instance


def is_listed(instance: Instance) -> bool:
    return instance.station_list is not None


def is_multi_manned(instance: Instance) -> bool:
    return instance.kind.manned and not instance.kind.sided


def width_of(instance: Instance) -> int:
    """The most workstations at one slot."""
    return instance.most_operators if is_multi_manned(instance) else instance.kind.width


def most_slots(instance: Instance) -> int:
    """NEVER where a line may be of any length."""
    return len(instance.flow) if is_listed(instance) else instance.most_positions or NEVER


def rooms(instance: Instance) -> Int[np.ndarray, " slots"]:
    """The most operators at each listed station. Empty without a list."""
    if not is_listed(instance):
        return np.zeros(0, int)
    return np.array(instance.operator_room)[instance.flow]


def most_workers(instance: Instance) -> int:
    """NEVER where nothing limits them."""
    room = most_slots(instance) * width_of(instance)
    if is_listed(instance):
        room = int(np.sort(rooms(instance))[::-1][: instance.most_positions].sum())
    given = instance.headcount or instance.crews.people or instance.most_workstations or NEVER
    return min(given, room * instance.crews.most)


def allowed_slots(instance: Instance) -> Bool[np.ndarray, "tasks slots"]:
    """On a line with a station list."""
    assert instance.allowed is not None
    return instance.allowed[:, instance.flow]


def has_bound_tasks(instance: Instance) -> bool:
    """Whether any task may stand only at some slots."""
    if is_listed(instance):
        return not allowed_slots(instance).all()
    return instance.bolted


def may_have_gaps(instance: Instance) -> bool:
    """Whether a slot may stay empty. Without a list, that would shift the tasks behind it."""
    return is_listed(instance) or not has_bound_tasks(instance)


def slot_ranges(instance: Instance) -> Int[np.ndarray, "2 tasks"]:
    """Each task's earliest and latest slot, by its own rules."""
    if is_listed(instance):
        allowed = allowed_slots(instance)
        return np.array([allowed.argmax(1), allowed.shape[1] - 1 - allowed[:, ::-1].argmax(1)])
    spans = [task.fixed or (1, NEVER) for task in instance.tasks]
    ranges = np.array([[min(end, NEVER) - 1 for end in span] for span in spans]).T
    ranges[1] = ranges[1].clip(max=most_slots(instance) - 1)
    return ranges


def barred_slots(instance: Instance) -> list[list[int]]:
    """For each task, the slots within its range that it may not take."""
    if not is_listed(instance):
        return [[position - 1 for position in task.barred] for task in instance.tasks]
    rows = zip(allowed_slots(instance), *slot_ranges(instance), strict=True)
    return [(first + np.flatnonzero(~row[first:last])).tolist() for row, first, last in rows]


def deadlines(instance: Instance) -> Int[np.ndarray, " tasks"]:
    """The last slot of each task, and on a line that runs one way, of its successors."""
    latest, graph = slot_ranges(instance)[1], instance.graph
    barred = barred_slots(instance)
    for task in () if instance.kind.folded else reversed(graph.order):
        latest[task] = latest[[task, *graph.successors[task]]].min()
        while latest[task] in barred[task]:
            latest[task] -= 1
    return latest


def first_slots(instance: Instance) -> Int[np.ndarray, " tasks"]:
    """The first slot of each task and its predecessors, on a line that runs one way."""
    earliest, graph, barred = slot_ranges(instance)[0], instance.graph, barred_slots(instance)
    for task in graph.order:
        earliest[task] = earliest[[task, *graph.predecessors[task]]].max()
        while earliest[task] in barred[task]:
            earliest[task] += 1
    return earliest


def slots_of(instance: Instance, position: Int[np.ndarray, " n"]) -> Int[np.ndarray, " n"]:
    """Of positions, which count from 1."""
    return np.argsort(instance.flow)[position - 1] if is_listed(instance) else position - 1


def positions_of(instance: Instance, slot: Int[np.ndarray, " n"]) -> Int[np.ndarray, " n"]:
    return np.array(instance.flow)[slot] + 1 if is_listed(instance) else slot + 1


def task_work(instance: Instance) -> Int[np.ndarray, " tasks"]:
    """The ticks that each task takes of all its operators together, at least."""
    return instance.ticks.up[0] * np.asarray(instance.operators_needed)


def first_operators(teams: Int[np.ndarray, " tasks"]) -> Int[np.ndarray, " tasks"]:
    """The number of each team's lowest bit, and 0 for a team of nobody."""
    lowest_bits = teams & -teams
    return np.log2(lowest_bits.clip(1)).astype(int)


def crew_table(
    instance: Instance, posts: Int[np.ndarray, " people"], places: int
) -> Int[np.ndarray, "seats places"] | None:
    """The `crew` of `Plans`, from each person's place. That is negative off the line."""
    crews, at_work = instance.crews, np.flatnonzero(posts >= 0)
    if not crews.flags:
        return None
    if not crews.staff:
        return np.bincount(posts[at_work], minlength=places).clip(1)[None]
    crew = np.zeros((min(crews.most, crews.people), places), np.int32)
    for person in at_work.tolist():
        seats = crew[:, posts[person]]
        seats[np.count_nonzero(seats)] = person + 1
    return crew
