"""What a vehicle adds to a free floor: its width, and the sides at which machines are served."""

import math
from collections.abc import Iterator, Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np
from jaxtyping import Float

from jaxalb.core.errors import InputError, warn_of_no_effect
from jaxalb.core.settings import choice
from jaxalb.layout.instance import fields
from jaxalb.layout.instance.instance import Numbers, Record

FRONTS = ("south", "north", "west", "east")  # a plan holds a front as its place here
ACCESSES = ("length", "width", "any")
NO_FRONT = -1
_ROUNDING = 1e-9  # of the floor


class Vehicle(NamedTuple):
    width: Float[Numbers, ""]
    access: Float[Numbers, "2 machines"]  # 1 if served at the sides of its length; of its width
    stated_front: Float[Numbers, " machines"]  # at the pin or at today's place, or NO_FRONT
    barriers: Float[Numbers, "4 obstacles"]  # the obstacles without the aisles


def checked_service(place: str, entry: Mapping[str, Any], machine: Record) -> Record:
    """A machine's `access` and `front`. `machine` holds its other fields, checked."""
    service = {
        name: choice(f"{place}: {name}", entry[name], allowed)
        for name, allowed in (("access", ACCESSES), ("front", FRONTS))
        if entry.get(name) is not None
    }
    if "front" in service and "x" not in machine and "current_x" not in machine:
        raise InputError(f"{place}: a front is for a machine with a pin or a current place")
    if "front" in service and not served_sides(machine | service)[service["front"] in FRONTS[2:]]:
        raise InputError(
            f"{place}: its front is {service['front']}, but it is served at a side of its "
            f"{service.get('access', 'length')}; give the access `any`"
        )
    return service


def served_sides(machine: Record) -> tuple[bool, bool]:
    """Whether it may be served at the sides of its length, and at those of its width.

    The sides of a square are all alike, unless it is barred from turning.
    """
    access = machine.get("access", "length")
    is_alike = machine["length"] == machine["width"] and machine.get("turn", True)
    return is_alike or access != "width", is_alike or access != "length"


def checked_width(
    width: Any, arrange: str, distance: str | None, machines: Sequence[Record]
) -> float | None:
    if width is None:
        for name in ("access", "front"):
            if any(name in machine for machine in machines):
                warn_of_no_effect(name, "without a vehicle width")
        return None
    if arrange != "free":
        raise InputError(f"--vehicle-width is for --arrange free, not {arrange}")
    if distance not in (None, "rectilinear"):
        raise InputError(
            f"--vehicle-width cannot be combined with --distance {distance}: "
            "the vehicle drives along x and y"
        )
    return fields.extent("vehicle_width", width)


def room_faults(
    floor: Record, machines: Sequence[Record], obstacles: Sequence[Record], width: float
) -> Iterator[str]:
    """Why the floor is too small for the machines and their ways, whatever the layout."""
    length, depth, gap = floor["length"], floor["width"], floor["gap"]
    slack = _ROUNDING * max(length, depth)
    too_small = f"the floor of {length:g} by {depth:g} is too small"
    if width > min(length, depth) + slack:
        yield f"{too_small} for a vehicle of width {width:g}"
        return
    for machine in (m for m in machines if "x" not in m):
        own = machine["length"], machine["width"]
        sides = served_sides(machine)
        stands = [(own, sides), (own[::-1], sides[::-1])][: 2 if machine.get("turn", True) else 1]
        needs = []
        for (along, across), (faces_y, faces_x) in stands:
            if faces_y:
                needs.append((along + 2 * gap, across + gap + max(gap, width)))
            if faces_x:
                needs.append((along + gap + max(gap, width), across + 2 * gap))
        if all(x > length + slack or y > depth + slack for x, y in needs):
            yield (
                f"{too_small} for machine {machine['id']!r} and a vehicle of width {width:g} "
                "at its front"
            )
    needed = math.fsum(m["length"] * m["width"] for m in machines) + width**2
    free = length * depth - _covered_area(obstacles, length, depth)
    if needed > free * (1 + _ROUNDING):
        yield (
            f"{too_small} for the machines and their ways: the machines and the vehicle alone "
            f"cover {needed:g}, and {free:g} is free"
        )


def _covered_area(obstacles: Sequence[Record], length: float, depth: float) -> float:
    """Of the floor. Obstacles may overlap each other and the walls."""
    covers, steps = [], []
    for axis, side, end in (("x", "length", length), ("y", "width", depth)):
        spans = np.array([[o[axis] - o[side] / 2, o[axis] + o[side] / 2] for o in obstacles])
        spans = spans.reshape(-1, 2).clip(0, end)
        lines = np.unique(spans)
        covers.append(1.0 * ((spans[:, :1] <= lines[:-1]) & (lines[1:] <= spans[:, 1:])))
        steps.append(np.diff(lines))
    return float(steps[0] @ (covers[0].T @ covers[1] > 0) @ steps[1])


def vehicle_arrays(
    width: float, machines: Sequence[Record], barriers: Float[np.ndarray, "4 obstacles"]
) -> Vehicle:
    fronts = [FRONTS.index(m["front"]) if "front" in m else NO_FRONT for m in machines]
    access = np.array([served_sides(machine) for machine in machines], float).T
    return Vehicle(np.float64(width), access, np.array(fronts, float), barriers)
