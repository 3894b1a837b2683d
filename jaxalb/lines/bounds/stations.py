"""Lower bounds where operators share a piece, or where the stations are listed.

Set-ups are left out, as they only add to a load. Sizes and rooms are whole ticks.
"""

from typing import NamedTuple

import numpy as np
from jaxtyping import Bool, Float, Int

from jaxalb.lines.bounds.packing import Ticks, bin_packing, by_precedence
from jaxalb.lines.instance.graph import Graph
from jaxalb.lines.instance.instance import Instance
from jaxalb.lines.instance.slots import allowed_slots, rooms, width_of


def counts_on_a_shared_piece(
    instance: Instance, sizes: Ticks, room: int, timed: bool
) -> tuple[int, int]:
    """The fewest operators and stations. Sizes that are not `timed` are those of a limit."""
    needed, width = instance.operators_needed, width_of(instance)
    operators = max(bin_packing(np.repeat(sizes, needed), room), int(needed.max()))
    positions = 1
    if instance.kind.sided:
        sides = np.array([task.side for task in instance.tasks])
        on_side = ((needed == 2) | ((needed == 1) & (sides == side)) for side in "LR")
        one_side = [bin_packing(sizes[is_there], room) for is_there in on_side]
        operators, positions = max(operators, sum(one_side)), max(one_side)
    if timed:
        # A task needs no less of a station if it has only one operator.
        by_work = by_precedence(instance.graph, sizes * (needed > 0), room, width)
        anywhere = np.broadcast_to(True, (instance.size, instance.size + 1))
        by_chains = 1 + int(_earliest_slots(instance.graph, sizes, room, anywhere).max())
        positions = max(positions, by_work, by_chains, _by_zones(instance, sizes, room))
    positions = max(positions, -(-operators // width))
    return max(operators, positions) if needed.all() else operators, positions


def _by_zones(instance: Instance, sizes: Ticks, room: int) -> int:
    """The tasks that occupy one zone follow each other, as on a line with one operator."""
    users: dict[int, list[int]] = {}
    for task, zones in enumerate(instance.occupied):
        for zone in zones:
            users.setdefault(zone, []).append(task)
    busiest = max(users.values(), key=lambda tasks: sizes[tasks].sum(), default=[])
    return bin_packing(sizes[busiest], room)


def _earliest_slots(
    graph: Graph, sizes: Ticks, room: int, allowed: Bool[np.ndarray, "tasks slots"]
) -> Int[np.ndarray, " tasks"]:
    """Along a chain, tasks follow each other in time. One past the last slot means none."""
    slots, ends, count = [0] * graph.size, [0] * graph.size, allowed.shape[1]
    for task, size in zip(graph.order, sizes[graph.order].tolist(), strict=True):
        slot, start = max(((slots[x], ends[x]) for x in graph.nearest[task]), default=(0, 0))
        if start and start + size > room:
            slot, start = min(slot + 1, count), 0
        while slot < count and not allowed[task, slot]:
            slot, start = slot + 1, 0
        slots[task], ends[task] = slot, start + size
    return np.array(slots)


class OnTheList(NamedTuple):
    workstations: int  # at least
    obstacle: str  # why there is no plan at all, or blank


def on_the_list(instance: Instance, sizes: Ticks, room: int) -> OnTheList:
    """Work that only a run of stations can take needs operators there."""
    assert instance.station_list
    stations = [instance.station_list.rows[index] for index in instance.flow]
    allowed, graph = allowed_slots(instance), instance.graph
    first = _earliest_slots(graph, sizes, room, allowed)
    for task in graph.order:
        if first[task] == len(stations):
            last = stations[np.flatnonzero(allowed[task])[-1]].name
            chain = f"task {instance.name(task)} and the chain of tasks before it"
            return OnTheList(
                0, f"{chain} cannot be done by station {last!r}, the last that it may take"
            )
    last = len(stations) - 1 - _earliest_slots(graph.mirror, sizes, room, allowed[:, ::-1])
    labels, total = np.array([station.line for station in stations]), 0
    for label in dict.fromkeys(labels.tolist()):
        is_own, is_theirs = labels == label, labels[first] == label
        work = _within_runs(first, last, is_theirs * sizes * instance.operators_needed, len(labels))
        needs = np.ceil(work / max(room, 1) - 1e-9).astype(int)
        before = np.append(0, (rooms(instance) * is_own).cumsum())
        holds = before[None, 1:] - before[:-1, None]
        if (is_short := np.triu(needs > holds)).any():
            start, end = min(np.argwhere(is_short).tolist(), key=lambda run: run[1] - run[0])
            names = dict.fromkeys(repr(stations[slot].name) for slot in (start, end))
            where = f"the tasks that must be at {' to '.join(names)}"
            return OnTheList(
                0,
                f"{where} need {needs[start, end]} workstations, and {holds[start, end]} fit there",
            )
        total += _best_split(needs)
    return OnTheList(total, "")


def _within_runs(
    first: Int[np.ndarray, " tasks"], last: Int[np.ndarray, " tasks"], work: Ticks, slots: int
) -> Float[np.ndarray, "slots slots"]:
    """By the first and the last slot of a run: the work that can be nowhere else."""
    table = np.zeros((slots, slots))
    np.add.at(table, (first, last), work)
    return table[::-1].cumsum(0)[::-1].cumsum(1)


def _best_split(needs: Int[np.ndarray, "slots slots"]) -> int:
    """The largest sum over runs that do not overlap."""
    before = np.zeros(len(needs) + 1, int)
    for end in range(len(needs)):
        before[end + 1] = (before[: end + 1] + needs[: end + 1, end]).max()
    return int(before[-1])
