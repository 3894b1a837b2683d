"""From a plan in arrays to bare workstations, on a line with listed stations, set-ups or teams."""

import itertools
from collections.abc import Iterator
from string import ascii_uppercase
from typing import Any

import numpy as np

from jaxalb.lines.instance.arrays import Plans
from jaxalb.lines.instance.instance import Instance
from jaxalb.lines.verify.line import Key, Line, key_of
from jaxalb.lines.verify.moves import matching
from jaxalb.lines.verify.placement import Placement
from jaxalb.lines.verify.timetable import order_of_work

Record = dict[str, Any]


def scheduled_stations(
    instance: Instance, line: Line, plan: Plans
) -> tuple[list[Record], list[Record]]:
    """The operators with their tasks in the order of work, and the tasks that need nobody."""
    teams, stations, unattended, orders = _teams(instance, plan), [], [], {}
    before = dict(enumerate(instance.graph.predecessors))
    for number, (written, wished) in enumerate(sorted(_tasks_at(instance, plan).items()), 1):
        position, order = written if line.listed else number, order_of_work(wished, before)
        orders[position] = [(1, instance.tasks[task].id) for task in order]
        place: Record = {"position": position}
        if 1 <= position <= len(line.listed):
            place["station"] = line.listed[position - 1]["name"]
        for operator in range(max(teams[task] for task in order).bit_length()):
            if tasks := [_entry(instance, task) for task in order if teams[task] >> operator & 1]:
                who = _who(instance, plan, written, operator)
                stations.append(place | who | {"tasks": tasks})
        unattended += [_entry(instance, task) | place for task in order if not teams[task]]
    if line.timed:
        placement = Placement(line, stations, unattended)
        _set_starts(placement, orders)
        if not line.kind.sided:
            _label_operators(placement)
            stations.sort(key=lambda x: (x["position"], len(x["operator"]), x["operator"]))
    return stations, unattended


def _teams(instance: Instance, plan: Plans) -> list[int]:
    if not instance.kind.manned:
        return [1] * instance.size
    if plan.team is not None:
        return np.asarray(plan.team).tolist()
    return [1 << worker for worker in np.asarray(plan.worker)[: instance.size].tolist()]


def _tasks_at(instance: Instance, plan: Plans) -> dict[int, list[int]]:
    position, tasks_at = np.asarray(plan.position).tolist(), dict[int, list[int]]()
    for task in np.asarray(plan.order).tolist():
        if task < instance.size:
            tasks_at.setdefault(position[task], []).append(task)
    return tasks_at


def _entry(instance: Instance, task: int) -> Record:
    row = instance.tasks[task]
    return {"id": row.id} | ({"description": row.description} if row.description else {})


def _who(instance: Instance, plan: Plans, position: int, operator: int) -> Record:
    if instance.kind.sided:
        return dict.fromkeys(("side", "operator"), "LR"[operator])
    if instance.kind.manned:
        return {"operator": ""}  # until the whole station is known
    seats = [] if plan.crew is None else np.asarray(plan.crew)[:, position - 1].tolist()
    return {"operator": "A"} | (crew_fields(instance, seats) if seats else {})


def _set_starts(plan: Placement, orders: dict[int, list[Key]]) -> None:
    timetables = plan.timetables(orders, plan.line.weighted_times)
    cycle = plan.problem["cycle_time"] or max(table.least_cycle() for table in timetables)
    starts = {key: start for table in timetables for key, start in table.starts(cycle).items()}
    entries: list[Any] = [*plan.unattended, *(x for one in plan.stations for x in one["tasks"])]
    for entry in entries:
        entry["start"] = starts[key_of(entry)]


def _label_operators(plan: Placement) -> None:
    """An operator who stays keeps today's label. The others take the first free letters."""
    kept = matching(plan).labels
    stations: list[Any] = list(plan.stations)
    taken = {(stations[index]["position"], label) for index, label in kept.items()}
    for index, station in enumerate(stations):
        free = (x for x in _letters() if (station["position"], x) not in taken)
        station["operator"] = kept.get(index) or next(free)
        taken.add((station["position"], station["operator"]))


def _letters() -> Iterator[str]:
    for length in itertools.count(1):
        yield from map("".join, itertools.product(ascii_uppercase, repeat=length))


def crew_fields(instance: Instance, seats: list[int]) -> dict[str, Any]:
    if not (names := list(instance.crews.staff or ())):
        return {"workers": seats[0]}
    staff = [names[seat - 1] for seat in sorted(seats) if seat]
    return {"workers": len(staff), "staff": staff}
