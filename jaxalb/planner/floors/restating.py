"""Edits of a layout that change the problem too, and so the tables: pins, and standing anywhere."""

from collections.abc import Mapping
from dataclasses import replace

from jaxalb.core.errors import InputError
from jaxalb.io.tables.messages import note, unspoken
from jaxalb.planner.draft import Draft
from jaxalb.planner.floor_tables.building import build
from jaxalb.planner.floor_tables.reading import cell_text
from jaxalb.planner.floor_tables.roles import MACHINE_ROLES, MACHINES, NAME
from jaxalb.planner.floors.boxes import (
    SIDES,
    Boxes,
    as_it_stands,
    home_of,
    is_same_place,
    machines_of,
)
from jaxalb.planner.inputs import Inputs, Record, Table
from jaxalb.planner.tables.cells import column_of, with_cells, with_settings, with_table
from jaxalb.report.layouts.changes import has_today

PINNED = "pinned"  # a lock's value
_SHAPE_ROLES = ("area", "max ratio", "min side")


def freed(draft: Draft, boxes: Boxes) -> Draft:
    """The draft with machines that stand anywhere, in the shapes that they have now."""
    if draft.problem.get("arrange") == "free":
        return draft
    sizes = {name: {side: box[side] for side in SIDES} for name, box in boxes.items()}
    inputs = _without_shapes(_with_fields(draft, sizes))
    distance = "euclidean" if draft.problem["distance"] == "euclidean" else ""
    way = "in a straight line" if distance else "along x and y"
    note("The floor", f"things now stand anywhere, in their present shapes, with distances {way}")
    return _rebuilt(draft, with_settings(inputs, arrange="free", distance=distance))


def with_pin(draft: Draft, name: str, box: Record, is_pinned: bool) -> Draft:
    """The draft with the machine pinned in this box, or not pinned.

    The problem counts a pin as today's place, so one away from that place would hide the move.
    Such a pin is a lock of the draft, which only a search is told of.
    """
    machine = machines_of(draft.problem)[name]
    fields: Record = {"x": None, "y": None}
    locks = {other: lock for other, lock in draft.locks.items() if other != name}
    if today := place_today(draft.problem, machine):
        fields |= {"current_x": today["x"], "current_y": today["y"]}
        if is_pinned and is_same_place(today, box):
            fields |= {"x": today["x"], "y": today["y"]}
        elif is_pinned:
            locks[name] = PINNED
    elif is_pinned:
        fields = {"x": box["x"], "y": box["y"], **_as_placed(draft.problem, machine, box)}
    else:
        fields["front"] = None
    return _rebuilt(replace(draft, locks=locks), _with_fields(draft, {name: fields}))


def place_today(problem: Record, machine: Record) -> Record | None:
    """Where others have a place today, a machine that has only a pin stands at that."""
    if "current_x" in machine:
        return home_of({field: x for field, x in machine.items() if field not in ("x", "y")})
    return home_of(machine) if has_today(problem) else None


def with_today(draft: Draft, boxes: Boxes) -> Draft:
    """The draft with these boxes as today's places. Its locks become pins."""
    fields = {}
    for name, machine in machines_of(draft.problem).items():
        box = boxes[name]
        own = {"current_x": box["x"], "current_y": box["y"]}
        if "x" in machine or name in draft.locks:
            own |= {"x": box["x"], "y": box["y"]}
        fields[name] = own | _as_placed(draft.problem, machine, box)
    return _rebuilt(replace(draft, locks={}), _with_fields(draft, fields))


def _as_placed(problem: Record, machine: Record, box: Record) -> Record:
    """The fields that state how the machine is turned, and its front."""
    fields = as_it_stands(machine, box, "vehicle_width" in problem)
    return fields | ({"front": box.get("front")} if "front" in box or fields else {})


def _with_fields(draft: Draft, fields: Mapping[str, Record]) -> Inputs:
    """The inputs with these fields of machines. None is a blank. The same, if nothing changes."""
    machines, texts = machines_of(draft.problem), dict[str, dict[str, str]]()
    for name, own in fields.items():
        for field, value in own.items():
            if value != machines[name].get(field):
                texts.setdefault(MACHINE_ROLES[field], {})[name] = cell_text(field, value)
    if texts and draft.input_faults:
        raise InputError(f"mend this first: {draft.input_faults[0].text}")
    inputs = draft.inputs
    rows = {name.strip(): row for row, name in enumerate(column_of(inputs, MACHINES, NAME))}
    for role, by_name in texts.items():
        inputs = with_cells(inputs, MACHINES, role, {rows[x]: text for x, text in by_name.items()})
    return inputs


def _without_shapes(inputs: Inputs) -> Inputs:
    table = inputs.tables[MACHINES]
    kept = [index for index, role in enumerate(table.roles) if role not in _SHAPE_ROLES]
    roles, *rows = (tuple(row[index] for index in kept) for row in (table.roles, *table.rows))
    return with_table(inputs, MACHINES, Table(roles, tuple(rows)))


def _rebuilt(draft: Draft, inputs: Inputs) -> Draft:
    """Its plan is still to be judged. An edit that would leave no problem is refused."""
    if inputs is draft.inputs:
        return draft
    with unspoken():  # it is built once more by whoever takes the step
        built = build(inputs)
    if built.problem is None:
        raise InputError(built.faults[0].text)
    return replace(draft, inputs=inputs, problem=built.problem, front=None, found=None)
