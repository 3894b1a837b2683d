"""What `free` and `blocks` add to a plant: pins, obstacles, points, areas and today's places."""

import math
from collections.abc import Iterator, Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np
from jaxtyping import Float

from jaxalb.core.errors import InputError
from jaxalb.core.settings import number
from jaxalb.layout.instance import fields
from jaxalb.layout.instance.instance import Numbers, Record
from jaxalb.layout.instance.vehicle import Vehicle, checked_service, vehicle_arrays

ARRANGEMENTS = ("rows", "free", "blocks")
PLACES = (("x", "y"), ("current_x", "current_y"))
SHAPES = ("area", "max_ratio", "min_side")
NEW_FIELDS = (*PLACES[0], *PLACES[1], "turn", "access", "front", *SHAPES)
USUAL_RATIO = 4.0
ROUNDING = 1e-9  # of the floor
_SIDES = (("x", "length"), ("y", "width"))


class Site(NamedTuple):
    """Axes come first, x before y. Masks are 0 or 1."""

    extent: Float[Numbers, " 2"]
    gap: Float[Numbers, ""]
    sizes: Float[Numbers, "2 machines"]
    turns: Float[Numbers, " machines"]
    pinned: Float[Numbers, " machines"]
    has_home: Float[Numbers, " machines"]  # a pin, or a place today
    home: Float[Numbers, "2 machines"]
    obstacles: Float[Numbers, "4 obstacles"]  # centre and size; then the aisles, less the gap
    points: Float[Numbers, "2 points"]
    areas: Float[Numbers, " blocks"]  # of the departments, and then of parts of the spare floor
    least_side: Float[Numbers, " blocks"]
    vehicle: Vehicle | None = None
    leaving_cost: Float[Numbers, " machines"] | None = None  # of leaving today's place


def default_arrangement(machines: Any, obstacles: Any, points: Any, flows: Any) -> str:
    given = [m for m in machines if isinstance(m, Mapping)] if fields.is_list(machines) else []
    if any("area" in machine and "length" not in machine for machine in given):
        return "blocks"
    new = any(name in machine for machine in given for name in NEW_FIELDS)
    return "free" if new or obstacles or points or flows is not None else "rows"


def _coordinates(place: str, entry: Mapping[str, Any], names: Sequence[str]) -> Record:
    if len(given := [name for name in names if entry.get(name) is not None]) == 1:
        raise InputError(f"{place}: give {' and '.join(names)} together")
    return {x: number(f"{place}: {x}", entry[x], -fields.LARGEST, fields.LARGEST) for x in given}


def checked_machine(place: str, entry: Mapping[str, Any], arrange: str) -> Record:
    """A machine's size, and the fields that its arrangement adds."""
    place, machine = entry.get("source", place), dict[str, Any]()
    given = {name for name, value in entry.items() if value is not None}
    for names in PLACES:
        if (where := _coordinates(place, entry, names)) and arrange != "free":
            what = "a pin" if "x" in where else "a current place"
            raise InputError(f"{place}: {what} is for --arrange free, not {arrange}")
        machine |= where
    if entry.get("turn") not in (None, True, False):
        raise InputError(f"{place}: turn must be true or false, not {fields.shown(entry['turn'])}")
    machine |= {"turn": False} if entry.get("turn") is False and arrange == "free" else {}
    sizes = {x: fields.extent(f"{place}: {x}", entry[x]) for x in ("length", "width") if x in given}
    if len(sizes) < 2 and (arrange != "blocks" or "area" not in given):
        other = "; an area alone is for --arrange blocks" * ("area" in given)
        raise InputError(
            f"{place}: the field {'width' if 'length' in sizes else 'length'!r} is missing{other}"
        )
    if arrange != "free" and (stated := given & {"access", "front"}):
        raise InputError(f"{place}: {min(stated)} is for --arrange free, not {arrange}")
    if arrange != "blocks":
        return sizes | machine | checked_service(place, entry, sizes | machine)
    area = (
        fields.extent(f"{place}: area", entry["area"])
        if "area" in given
        else math.prod(sizes.values())
    )
    side = fields.amount(f"{place}: min_side", entry["min_side"]) if "min_side" in given else None
    ratio = entry.get("max_ratio", USUAL_RATIO if side is None else None)
    ratio = None if ratio in (None, "none", math.inf) else number(f"{place}: max_ratio", ratio, 1)
    return {"area": area, "max_ratio": ratio, "min_side": side or 0.0}


def checked_fixtures(
    obstacles: Any, points: Any, aisles: Any, arrange: str
) -> tuple[list[Record], ...]:
    checked: tuple[list[Record], ...] = [], [], []
    for kind, entries, found in zip(
        ("obstacle", "point", "aisle"), (obstacles, points, aisles), checked, strict=True
    ):
        for row, entry in enumerate(
            fields.items(f"{kind}s", entries or [], fields.MOST_MACHINES, 0), 1
        ):
            needed = ("id", "x", "y") if kind == "point" else ("x", "y", "length", "width")
            entry = fields.record(f"{kind} number {row}", entry, needed, ("id", "source"))
            place = entry.get("source", f"{kind} number {row}")
            if arrange == "rows" or (arrange == "blocks" and kind != "point"):
                raise InputError(f"{place}: {kind}s are not for --arrange {arrange}; use free")
            if not (where := _coordinates(place, entry, PLACES[0])):
                raise InputError(f"{place}: x and y must be numbers")
            named = {"id": fields.name(f"{place}: id", entry["id"])} if "id" in entry else {}
            sizes = {x: fields.extent(f"{place}: {x}", entry[x]) for x in needed[2:] if x != "y"}
            found.append(named | where | sizes)
    return checked


def site_faults(
    floor: Record,
    machines: Sequence[Record],
    obstacles: Sequence[Record],
    points: Sequence[Record],
    aisles: Sequence[Record] = (),
) -> Iterator[str]:
    """What cannot be on this floor, whatever the layout. A record's `source` names its place."""

    def named(kind: str, entry: Record) -> str:
        name = f"{kind} {entry['id']!r}" if "id" in entry else f"an {kind}"
        return f"{entry['source']}: {name}" if "source" in entry else name

    slack, gap = ROUNDING * max(floor["length"], floor["width"]) / 2, floor["gap"]
    size = f"the floor of {floor['length']:g} by {floor['width']:g}"
    standing = [("obstacle", x) for x in obstacles] + [("aisle", x) for x in aisles]
    for kind, entry in [
        *(("machine", x) for x in machines if "x" in x and "length" in x),
        *(("point", x) for x in points),
    ]:
        half = {axis: entry.get(side, 0) / 2 for axis, side in _SIDES}
        if any(not half[a] - slack <= entry[a] <= floor[s] - half[a] + slack for a, s in _SIDES):
            yield f"{named(kind, entry)} at ({entry['x']:g}, {entry['y']:g}) is outside {size}"
        for other, theirs in standing if kind == "machine" else ():
            if all(abs(entry[a] - theirs[a]) < half[a] + theirs[s] / 2 - slack for a, s in _SIDES):
                under = named(other, theirs).rpartition(": ")[2]
                yield f"{named(kind, entry)} is pinned on {under}"
        standing += [(kind, entry)] * (kind == "machine")
    for entry in (x for x in machines if "x" not in x and "length" in x and "width" in x):
        ways = [("length", "width"), ("width", "length")][: 1 + entry.get("turn", True)]
        if all(
            max(entry[a] - floor["length"], entry[b] - floor["width"]) + 2 * gap > slack
            for a, b in ways
        ):
            yield f"{named('machine', entry)} cannot fit {size} with a gap of {gap:g}"
    for entry in (x for x in machines if "area" in x and "length" not in x):
        side = least_side(entry)
        if side > min(math.sqrt(entry["area"]), floor["length"], floor["width"]) + slack:
            cause = f"of area {entry['area']:g} cannot have sides of {side:g} on {size}"
            yield f"{named('department', entry)} {cause}"
    areas = [
        x["length"] * x["width"] if "length" in x and "width" in x else x.get("area", 0)
        for x in machines
    ]
    room = floor["length"] * floor["width"] * (1 + ROUNDING)
    if (total := math.fsum(areas)) > room:
        last = machines[min(int(np.searchsorted(np.cumsum(areas), room)), len(areas) - 1)]
        name = named("machine" if "length" in last else "department", last)
        yield f"{name} finds no room: the areas sum to {total:.10g}, more than {size}"


def least_side(department: Record) -> float:
    ratio = department.get("max_ratio")
    ratio = ratio if isinstance(ratio, int | float) and ratio >= 1 else math.inf
    return max(department.get("min_side") or 0, math.sqrt(department["area"] / ratio))


def site_arrays(
    floor: Record,
    machines: list[Record],
    obstacles: list[Record],
    points: list[Record],
    aisles: list[Record],
    vehicle_width: float | None,
) -> Site:
    def table(entries: Sequence[Record], *names: str) -> np.ndarray:
        return np.array([[x.get(name, 0) for x in entries] for name in names], float)

    pinned, current = (np.array([float(x in m) for m in machines]) for x, _ in PLACES)
    home = np.where(pinned, table(machines, *PLACES[0]), table(machines, *PLACES[1]))
    turns = [m.get("turn", True) and m.get("length") != m.get("width") for m in machines] * (
        1 - pinned
    )
    areas = [m["area"] for m in machines if "area" in m]
    sides = [least_side(m) for m in machines if "area" in m]
    spare = _spare_parts(floor["length"] * floor["width"], areas) if areas else []
    barriers, lanes = (table(x, "x", "y", "length", "width") for x in (obstacles, aisles))
    # A machine may touch an aisle, which is thus an obstacle that is smaller by the gap all round.
    lanes[2:] -= 2 * floor["gap"]
    lanes[2:][lanes[2:] == 0] = np.finfo(np.float32).tiny  # only a point has no size
    priced = any("move_cost" in machine for machine in machines)
    return Site(
        table([floor], "length", "width")[:, 0],
        np.float64(floor["gap"]),
        table(machines, "length", "width"),
        *(turns, pinned, np.maximum(pinned, current), home),
        np.hstack([barriers, lanes]),
        table(points, "x", "y"),
        np.array([*areas, *spare]),
        np.array([*sides, *(0.0 for _ in spare)]),
        None if vehicle_width is None else vehicle_arrays(vehicle_width, machines, barriers),
        table(machines, "move_cost")[0] if priced else None,
    )


def _spare_parts(floor: float, areas: list[float]) -> list[float]:
    """The spare floor in parts of falling size, some of which add up to nearly any amount."""
    if (spare := floor - math.fsum(areas)) <= ROUNDING * floor:
        return []
    small = float(np.quantile(areas, 0.25))
    count = int(np.clip(math.ceil(2.2 * math.log2(1 + 2 * spare / small)), 1, 10))
    parts = 0.75 ** np.arange(count)
    return (spare * parts / parts.sum()).tolist()
