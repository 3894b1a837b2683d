"""The tasks on a line with a station list: their stations by name, and where each may stand."""

from collections.abc import Iterable, Iterator
from dataclasses import replace

import numpy as np
from jaxtyping import Bool

from jaxalb.lines.instance.kinds import Kind
from jaxalb.lines.instance.stations import StationList
from jaxalb.lines.instance.tasks import Fault, Task, Tasks, refuse, span_of, split_place

_MOST_NAMED = 20


def place_in(stations: StationList, kind: Kind, text: str) -> tuple[int, str] | None:
    """Today's place as a position and a letter. A station's name beats a position."""
    if (index := stations.find(text)) is not None:
        return index + 1, ""
    letter = text[-1:].upper()
    has_letter = letter in ("L", "R") if kind.sided else kind.manned and "A" <= letter <= "Z"
    if has_letter and (index := stations.find(text[:-1].rstrip())) is not None:
        return index + 1, letter
    place = split_place(text)
    return place if place and place[0] <= len(stations) and (has_letter or not place[1]) else None


def on_the_list(kind: Kind, table: Tasks, stations: StationList) -> Tasks:
    """The table with today's stations as the list spells them, and fixed ones as positions."""
    faults = [Fault(t.row, cause) for t in table.rows for cause in _unknown(kind, t, stations)]
    refuse(table.source, faults)

    def spelt(task: Task) -> Task:
        if place := task.current and place_in(stations, kind, task.current):
            task = replace(task, current=f"{stations.rows[place[0] - 1].name} {place[1]}".strip())
        if task.fixed_at:
            fixed, barred = span_of(_fixed_positions(task, stations))
            task = replace(task, fixed=fixed, barred=barred, fixed_at=())
        return task

    return replace(table, rows=[spelt(task) for task in table.rows])


def _fixed_positions(task: Task, stations: StationList) -> list[int]:
    first, last = task.fixed or (1, len(stations))
    positions = set(range(first, min(last, len(stations)) + 1)).difference(task.barred)
    named = {index + 1 for name in task.fixed_at if (index := stations.find(name)) is not None}
    return sorted(positions & named if task.fixed_at else positions)


def _listing(names: Iterable[str]) -> str:
    known = [name for name in dict.fromkeys(names) if name]
    return ", ".join(known[:_MOST_NAMED] + ["..."] * (len(known) > _MOST_NAMED)) or "none"


def _unknown(kind: Kind, task: Task, stations: StationList) -> Iterator[str]:
    name, source = f"task {task.id!r}", stations.source
    if task.current and place_in(stations, kind, task.current) is None:
        known = f"{source} has {_listing(stations.index)}"
        yield f"{name} is at the unknown station {task.current!r} today; {known}"
    unknown = [station for station in task.fixed_at if stations.find(station) is None]
    for station in unknown:
        known = f"{source} has {_listing(stations.index)}"
        yield f"{name} is fixed to the unknown station {station!r}; {known}"
    if (task.fixed or task.fixed_at) and not unknown and not _fixed_positions(task, stations):
        yield f"{name} is fixed to none of the {len(stations)} stations of {source}"
    if task.line not in stations.lines:
        known = f"the feeders of {source} are {_listing(stations.lines)}"
        yield f"{name} is on the unknown line {task.line!r}; {known}, and the main line is blank"
    for piece in task.equipment:
        if not any(piece in row.equipment for row in stations.rows):
            known = f"{source} has {_listing(x for row in stations.rows for x in row.equipment)}"
            yield f"{name} needs the equipment {piece!r}, which no station has; {known}"


def conditions(
    task: Task, operators: int, stations: StationList, room: list[int]
) -> dict[str, Bool[np.ndarray, " stations"]]:
    """The stations that meet each thing that a task asks for, by the words for it."""
    rows = stations.rows
    line = f"is on the feeder {task.line!r}" if task.line else "is on the main line"
    met = {line: np.isin(np.arange(len(rows)), stations.lines[task.line])}
    for piece in task.equipment:
        met[f"has the equipment {piece!r}"] = np.array([piece in row.equipment for row in rows])
    if operators > 1:
        met[f"holds {operators} operators"] = np.array(room) >= operators
    if task.fixed:
        positions = np.arange(1, len(rows) + 1)
        met["is at its fixed position"] = np.isin(positions, _fixed_positions(task, stations))
    return met
