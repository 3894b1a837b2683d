"""The shapes that pictures and drawings share: stretches of way, their lanes, and fronts."""

from typing import Any, NamedTuple

from jaxalb.layout.verify.ways import traffic

Record = dict[str, Any]
Point = tuple[float, float]

_OUTWARDS = {"south": (0, -1), "north": (0, 1), "west": (-1, 0), "east": (1, 0)}


class Stretch(NamedTuple):
    """A straight piece of the vehicle's routes, with the flow that passes along it."""

    start: Point
    end: Point
    traffic: float  # both ways together


def stretches(problem: Record, solution: Record, layout: int = 0) -> list[Stretch]:
    """A layout's stretches, each running towards larger x or y. Empty without a vehicle."""
    if not problem.get("vehicle_width"):
        return []
    return [Stretch(*piece) for piece in traffic(problem, solution, layout)]


def front_mark(machine: Record, size: float) -> list[Point]:
    """A triangle that stands on the middle of a placed machine's front, and points out."""
    dx, dy = _OUTWARDS[machine["front"]]
    x, y = machine["x"] + dx * machine["length"] / 2, machine["y"] + dy * machine["width"] / 2
    half = min(size, machine["length"] / 2, machine["width"] / 2)
    return [
        (x - dy * half, y - dx * half),
        (x + dy * half, y + dx * half),
        (x + dx * half, y + dy * half),
    ]


def lane(stretch: Stretch, vehicle_width: float) -> tuple[float, float, float, float]:
    """The floor that the vehicle sweeps along a stretch: left, bottom, length and width."""
    (x, y), (right, top), half = stretch.start, stretch.end, vehicle_width / 2
    return x - half, y - half, right - x + vehicle_width, top - y + vehicle_width
