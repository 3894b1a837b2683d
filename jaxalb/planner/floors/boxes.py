"""A layout as boxes: each machine's centre, its sides as it stands, and its front."""

import math

from jaxalb.planner.inputs import Record

Boxes = dict[str, Record]  # by machine
SIDES = ("length", "width")
BOX = ("x", "y", *SIDES)
AXES = (("x", "length"), ("y", "width"))
_SAME_LENGTH = 1e-9
_TURNED_ACCESS = {"length": "width", "width": "length", "any": "any"}


def boxes_of(problem: Record, plan: Record) -> list[Boxes]:
    """By period. In rows a machine has the size that the problem gives it."""
    machines = machines_of(problem)

    def box(placed: Record) -> Record:
        sized = machines[placed["id"]] | placed
        front = {"front": placed["front"]} if "front" in placed else {}
        return {key: sized[key] for key in BOX} | front

    return [{x["id"]: box(x) for x in period["machines"]} for period in plan["periods"]]


def plan_of(layouts: list[Boxes]) -> Record:
    """The least that `judged` needs of a plan."""
    listed = ([{"id": name, **box} for name, box in boxes.items()] for boxes in layouts)
    return {"periods": [{"order": [x["id"] for x in own], "machines": own} for own in listed]}


def machines_of(problem: Record) -> dict[str, Record]:
    return {machine["id"]: machine for machine in problem["machines"]}


def home_of(machine: Record) -> Record | None:
    """The machine's box at its pin, or else at today's place. It has a front if one is stated."""
    prefix = "" if "x" in machine else "current_"
    if f"{prefix}x" not in machine:
        return None
    place = {axis: machine[prefix + axis] for axis in "xy"}
    return place | {key: machine[key] for key in (*SIDES, "front") if key in machine}


def is_same_place(box: Record, other: Record) -> bool:
    """Fronts count only if both boxes have one."""
    fronts = {x["front"] for x in (box, other) if "front" in x}
    return len(fronts) < 2 and all(_is_close(box[key], other[key]) for key in BOX)


def is_turned(machine: Record, box: Record) -> bool:
    return "length" in machine and not _is_close(machine["length"], box["length"])


def turned(box: Record) -> Record:
    return box | {"length": box["width"], "width": box["length"]}


def without_front(box: Record) -> Record:
    return {key: box[key] for key in BOX}


def as_it_stands(machine: Record, box: Record, has_vehicle: bool) -> Record:
    """The fields that change if this box is to count as the machine unturned."""
    if not is_turned(machine, box):
        return {}
    fields = {"length": machine["width"], "width": machine["length"]}
    if has_vehicle or machine.keys() & {"access", "front"}:
        fields["access"] = _TURNED_ACCESS[machine.get("access", "length")]
    return fields


def _is_close(one: float, other: float) -> bool:
    return math.isclose(one, other, rel_tol=_SAME_LENGTH, abs_tol=_SAME_LENGTH)
