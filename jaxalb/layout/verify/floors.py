"""The checks of a `free` or a `blocks` layout, from the rectangles that it states."""

import itertools
from collections.abc import Iterator
from typing import Any, NamedTuple

from jaxalb.layout.verify.faults import Fault

Record = dict[str, Any]
_RuleAndCause = tuple[str, str]
_SLACK = 1e-9  # of the floor, or of a figure
_SIDES = (("x", "length"), ("y", "width"))


def stated_locations(problem: Record, entry: Record) -> dict[str, Record]:
    """The machines as they are placed, and the points."""
    keys: tuple[str, ...] = ("x", "y", "length", "width")
    if "vehicle_width" in problem:
        keys += ("front",)
    placed = {machine["id"]: {key: machine[key] for key in keys} for machine in entry["machines"]}
    return placed | {point["id"]: point for point in problem["points"]}


class _Thing(NamedTuple):
    """A machine, a department or an obstacle, where it stands."""

    name: str  # in a sentence
    ids: tuple[str, ...]  # none for an obstacle
    box: Record
    gap: float  # that it must keep


def floor_faults(problem: Record, locations: dict[str, Record]) -> Iterator[Fault]:
    """Wrong sizes and shapes, things off the floor, overlaps, narrow gaps and blocked aisles."""
    floor, free = problem["floor"], problem["arrange"] == "free"
    slack = _SLACK * max(floor["length"], floor["width"])
    things = []
    for machine in problem["machines"]:
        box, ids = locations[machine["id"]], (machine["id"],)
        name = f"{'machine' if free else 'department'} {machine['id']!r}"
        own = _free_faults(machine, box, slack) if free else _shape_faults(machine, box)
        yield from (Fault(rule, f"{name} {cause}", ids) for rule, cause in own)
        gap = 0 if "x" in machine else floor["gap"]
        if any(
            abs(box[a] - floor[s] / 2) + box[s] / 2 + gap > floor[s] / 2 + slack for a, s in _SIDES
        ):
            or_near = ", or too near a wall" if gap > 0 else ""
            yield Fault("floor", f"{name} is outside the floor{or_near}", ids)
        things.append(_Thing(name, ids, box, gap))
    obstacles = [
        _Thing(f"obstacle {box.get('id', number)!r}", (), box, 0)
        for number, box in enumerate(problem["obstacles"], 1)
    ]
    pairs = itertools.chain(itertools.combinations(things, 2), itertools.product(things, obstacles))
    for one, other in pairs:
        clear = _clearance(one.box, other.box)
        if clear < max(one.gap, other.gap) - slack:
            rule, verb = ("overlap", "overlaps") if clear < -slack else ("gap", "is too near")
            yield Fault(rule, f"{one.name} {verb} {other.name}", one.ids + other.ids)
    for thing, (number, aisle) in itertools.product(
        things, enumerate(problem.get("aisles", ()), 1)
    ):
        if _clearance(thing.box, aisle) < -slack:
            cause = f"{thing.name} stands on aisle {aisle.get('id', number)!r}"
            yield Fault("aisle", cause, thing.ids)


def _clearance(box: Record, other: Record) -> float:
    """The gap between two boxes along the axis that parts them most. Negative if they overlap."""
    return max(abs(box[a] - other[a]) - (box[s] + other[s]) / 2 for a, s in _SIDES)


def _free_faults(machine: Record, box: Record, slack: float) -> Iterator[_RuleAndCause]:
    """The faults of a machine's size, orientation and pin."""
    ways = [("length", "width")]
    if "x" not in machine and machine.get("turn") is not False:
        ways.append(("width", "length"))
    if all(
        abs(box["length"] - machine[a]) + abs(box["width"] - machine[b]) > slack for a, b in ways
    ):
        yield "size", "has another size, or is turned and may not be"
    if "x" in machine and abs(box["x"] - machine["x"]) + abs(box["y"] - machine["y"]) > slack:
        yield "pin", "is not at its pin"


def _shape_faults(department: Record, box: Record) -> Iterator[_RuleAndCause]:
    """The faults of a department's area, aspect ratio and shortest side."""
    short, long = sorted([box["length"], box["width"]])
    if short <= 0 or abs(short * long / department["area"] - 1) > 10 * _SLACK:
        yield "area", f"has the area {short * long:.10g}, not {department['area']:.10g}"
    elif department["max_ratio"] and long / short > department["max_ratio"] * (1 + 10 * _SLACK):
        yield "ratio", f"has the ratio {long / short:.10g}, above {department['max_ratio']:g}"
    if short < department["min_side"] * (1 - 10 * _SLACK):
        yield "side", f"has a side of {short:.10g}, below {department['min_side']:g}"


def moved_from_today(problem: Record, locations: dict[str, Record]) -> list[str]:
    """The machines that leave today's place. One that only turns counts; a pinned one does not."""
    slack = _SLACK * max(problem["floor"]["length"], problem["floor"]["width"])
    moved = []
    for machine in (m for m in problem["machines"] if "current_x" in m and "x" not in m):
        box = locations[machine["id"]]
        today = {"x": machine["current_x"], "y": machine["current_y"], "length": machine["length"]}
        faces_away = "front" in box and box["front"] != machine.get("front", box["front"])
        if faces_away or any(abs(box[key] - value) > slack for key, value in today.items()):
            moved.append(machine["id"])
    return moved
