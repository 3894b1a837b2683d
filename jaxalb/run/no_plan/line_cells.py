"""The rules that stand in the cells of a task table or a station list."""

from collections.abc import Iterator
from functools import partial
from typing import Any

from jaxalb.core.no_plan import Cell, Offer
from jaxalb.lines.instance.instance import Instance
from jaxalb.lines.instance.stations import MOST_OPERATORS, Station
from jaxalb.lines.instance.tasks import Task, positions_text
from jaxalb.run.no_plan.request import Constraint, Ladder

STATION_LIST = "station_list"
# By a task's field: its column, and the value that sets no rule. Those that many tasks have come
# first, so that the filter leaves few cells.
_FIELDS: dict[str, tuple[str, Any]] = {
    "side": ("side", ""),
    "blocks": ("blocks", ()),
    "zone": ("zone", ()),
    "operators": ("operators", 1),
    "equipment": ("equipment", ()),
    "apart": ("apart", ""),
    "together": ("together", ""),
    "fixed": ("fixed position", None),
}


def cell_constraints(instance: Instance) -> Iterator[Constraint]:
    """A constraint for each cell that sets a rule."""
    for field, (_, blank) in _FIELDS.items():
        found = []
        for index, task in enumerate(instance.tasks):
            if words := _words(instance, task, field):
                line = instance.line_of[index]
                cell = Cell(line, task.id, field, blank)
                words += f" on line {line + 1}" if instance.kind.lines > 1 else ""
                ladders = partial(_clearing, instance, index, cell)
                found.append(Constraint(field, words, ladders, cell, "task", task.id))
        yield from sorted(found, key=lambda one: one.words)
    yield from _operator_limits(instance)


def _words(instance: Instance, task: Task, field: str) -> str | None:
    """The rule in a task's cell, in words. None if the cell sets no rule on this line."""
    value, kind = getattr(task, field), instance.kind
    match field:
        case "side" if kind.sided and value in ("L", "R"):
            return f"side {value}"
        case "zone" | "blocks" if kind.manned and value:
            return f"{field} {', '.join(map(repr, value))}"
        case "operators" if kind.manned and value > 1:
            return f"{value} operators at once"
        case "equipment" if instance.station_list and value:
            return f"equipment {', '.join(map(repr, value))}"
        case "apart" | "together" if value:
            return f"{field} {value!r}"
        case "fixed" if value:
            if (stations := instance.station_list) and value[0] == value[1]:
                return f"fixed position {stations.rows[value[0] - 1].name!r}"
            return f"fixed position {positions_text(value, task.barred)}"
    return None


def _clearing(instance: Instance, task: int, cell: Cell) -> list[Ladder]:
    """The one offer for a task's cell: to clear it."""
    if instance.tables[instance.line_of[task]].own_rules:  # an .alb file has no such cells
        return []
    where = f"{instance.place_of(task)}, task {cell.id!r}"
    offer = Offer(f"{where}: clear the cell {_FIELDS[cell.field][0]!r}", cell=cell)
    return [Ladder([cell.value], lambda _: offer)]


def _operator_limits(instance: Instance) -> Iterator[Constraint]:
    """A constraint for each listed station that limits its operators."""
    stations, kind = instance.station_list, instance.kind
    if not (stations and kind.manned):
        return
    most = kind.width if kind.sided else MOST_OPERATORS

    def ladders(station: Station, room: int) -> list[Ladder]:
        def offer(count: int) -> Offer:
            where = f"{stations.place_of(station)}, station {station.name!r}"
            cell = Cell(STATION_LIST, station.name, "max_operators", count)
            return Offer(f"{where}: set the cell 'max operators' to {count}", cell=cell)

        return [Ladder(range(room + 1, most + 1), offer)]

    rooms = [station.max_operators for station in stations.rows]
    if not (kind.sided or instance.rules.max_operators):  # a blank cell then means one
        rooms = [*instance.operator_room]
    for station, room in zip(stations.rows, rooms, strict=True):
        if room and room < most:
            words = f"max operators {room}"
            cell = Cell(STATION_LIST, station.name, "max_operators", most)
            own = partial(ladders, station, room)
            yield Constraint(STATION_LIST, words, own, cell, "station", station.name)
