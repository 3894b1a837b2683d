"""Where a task or a person may go without breaking a rule that they alone decide."""

import math
from collections.abc import Callable

from jaxalb.lines.verify.checker import track
from jaxalb.lines.verify.line import Key, Line
from jaxalb.lines.verify.station_list import reaches
from jaxalb.planner.draft import Draft
from jaxalb.planner.inputs import Record
from jaxalb.planner.lines.arrangement import SIDES, Arrangement
from jaxalb.planner.lines.judging import editable
from jaxalb.planner.lines.naming import task_named

BETWEEN = 0.5  # how far a new station stands from the one before, until all are counted anew


def room(line: Line, position: float) -> int:
    """The most workstations at a station."""
    return line.room(int(position)) if line.kind.manned else line.kind.width


def last_position(arrangement: Arrangement) -> int:
    return len(arrangement.line.listed) or math.ceil(max(arrangement.positions.values(), default=0))


def gaps(arrangement: Arrangement) -> list[int]:
    """The positions after which a station may be opened. Bolted stations keep their numbers."""
    line, last = arrangement.line, last_position(arrangement)
    if line.listed:
        return []
    return [last] if line.bolted else list(range(last + 1))


def neighbours(arrangement: Arrangement, key: Key) -> tuple[list[Key], list[Key]]:
    """A task's predecessors and successors that have a place."""
    before, placed = arrangement.line.before, arrangement.positions
    return [x for x in before[key] if x in placed], [x for x in placed if key in before[x]]


def open_legs(arrangement: Arrangement, key: Key) -> Callable[[float], list[str]]:
    """A function from a position to the legs on which precedence allows the task there."""
    line, positions = arrangement.line, arrangement.positions
    earlier, later = neighbours(arrangement, key)
    turn = last_position(arrangement) + 1

    def far(other: Key) -> float:
        return track(positions[other], "back" if other in arrangement.on_back_leg else None, turn)

    def on_the_list(position: float) -> list[str]:
        arcs = [(positions[x], position) for x in earlier] + [
            (position, positions[x]) for x in later
        ]
        return ["front"] if all(reaches(line, int(a), int(b)) for a, b in arcs) else []

    if line.listed:
        return on_the_list
    low, high = max(map(far, earlier), default=0), min(map(far, later), default=math.inf)
    legs = ("front", "back") if line.kind.folded else ("front",)
    return lambda position: [leg for leg in legs if low <= track(position, leg, turn) <= high]


def _suits(line: Line, key: Key, position: float) -> bool:
    """Whether a station has the number, the equipment, the feeder and the room for a task."""
    task, number = line.tasks[key], math.ceil(position)
    first, last = task.get("fixed") or (1, math.inf)
    if not first <= number <= last or number in task.get("barred", ()):
        return False
    if not line.listed:
        return True
    station = line.listed[number - 1]
    is_equipped = set(task.get("equipment", ())) <= set(station.get("equipment", ()))
    has_room = line.operators(key) <= room(line, number)
    return is_equipped and has_room and task.get("line", "") == station.get("line", "")


def places(draft: Draft, task: str) -> Record:
    """The workstations, the stations with room for a new operator, and the gaps that suit."""
    arrangement = editable(draft)
    line = arrangement.line
    key = task_named(line, task)
    legs = open_legs(arrangement, key)
    side = line.tasks[key].get("side") if line.kind.sided and line.operators(key) == 1 else None
    sides_at: dict[float, list[str]] = {}
    for workstation in arrangement.workstations:
        sides_at.setdefault(workstation.position, []).append(workstation.operator)

    def allows(position: float) -> bool:
        return bool(legs(position)) and _suits(line, key, position)

    def has_room(position: int) -> bool:
        taken = sides_at.get(position, [])
        return not line.operators(key) or (len(taken) < room(line, position) and side not in taken)

    return {
        "workstations": [
            index
            for index, x in enumerate(arrangement.workstations)
            if allows(x.position)
            and (side not in SIDES or side == x.operator)
            and all(line.staff[name][key] is not None for name in x.staff)
        ],
        "stations": [
            x for x in range(1, last_position(arrangement) + 1) if allows(x) and has_room(x)
        ],
        "gaps": [gap for gap in gaps(arrangement) if allows(gap + BETWEEN)],
    }
