"""Keeping a layout through an edit of the tables or the settings."""

import math

from jaxalb.io.tables.messages import note
from jaxalb.planner.draft import Draft
from jaxalb.planner.floors.boxes import (
    SIDES,
    Boxes,
    home_of,
    is_same_place,
    is_turned,
    machines_of,
    plan_of,
    turned,
)
from jaxalb.planner.floors.fronts import with_fronts, with_open_fronts
from jaxalb.planner.floors.spots import free_spot
from jaxalb.planner.inputs import Built, Record
from jaxalb.report.layouts.changes import has_today
from jaxalb.report.layouts.terms import periods_of

_MOST_NAMED = 5


def carried(draft: Draft, built: Built) -> tuple[Record | None, dict[str, str]]:
    """The draft's layout and locks on the changed floor; or else today's layout, if any."""
    assert built.problem is not None
    problem = built.problem
    count = periods_of(problem) if problem["relayout"] else 1
    if draft.plan is None:
        if built.today or not has_today(problem):
            return built.today, {}
        return plan_of([_layout(problem, {}, {})] * count), {}
    names = _new_names(draft.problem, problem)
    machines = {names[x]: old for x, old in machines_of(draft.problem).items() if x in names}
    earlier = [
        {names[name]: box for name, box in with_open_fronts(draft, t).items() if name in names}
        for t in range(len(draft.plan["periods"]))
    ]
    earlier = (earlier + earlier[-1:] * count)[:count]
    if "arrange" not in problem:
        return {"periods": [{"order": _order(problem, boxes)} for boxes in earlier]}, {}
    pins = {x["id"] for x in problem["machines"] if "x" in x or problem["arrange"] != "free"}
    locks = {names[x]: lock for x, lock in draft.locks.items() if x in names}
    locks = {name: lock for name, lock in locks.items() if name not in pins}
    layouts = [_layout(problem, machines, boxes) for boxes in earlier]
    return plan_of(layouts), locks


def _new_names(before: Record, after: Record) -> dict[str, str]:
    """Of the machines that stay. A new name in the row of one that is gone is that one's."""
    old, new = list(machines_of(before)), list(machines_of(after))
    names = {name: name for name in set(old) & set(new)}
    if len(old) == len(new):
        names |= {a: b for a, b in zip(old, new, strict=True) if a not in names and b not in names}
    return names


def _order(problem: Record, boxes: Boxes) -> list[str]:
    """Row by row. New machines come last."""
    order = sorted(boxes, key=lambda name: (boxes[name]["y"], boxes[name]["x"]))
    if new := [name for name in machines_of(problem) if name not in boxes]:
        note("The floor", f"the rows now end with {_listed(new)}")
    return order + new


def _layout(problem: Record, earlier: dict[str, Record], boxes: Boxes) -> Boxes:
    """`earlier` are the machines as they were when they had these boxes."""
    machines, layout = machines_of(problem), {}
    for name, machine in machines.items():
        if box := _box(machine, earlier.get(name), boxes.get(name)):
            layout[name] = box
    placed, crowded = list[str](), list[str]()
    for name in [name for name in machines if name not in layout]:
        size = _size(machines[name])
        spot = free_spot(problem, size, layout.values())
        (placed if spot else crowded).append(name)
        middle = {"x": problem["floor"]["length"] / 2, "y": problem["floor"]["width"] / 2}
        layout[name] = (spot or middle) | size
    if placed:
        note("The floor", f"a free spot was found for {_listed(placed)}. Drag it, or press Solve")
    if crowded:
        note("The floor", f"no spot is free for {_listed(crowded)}, now in the middle. Press Solve")
    return with_fronts(problem, layout)


def _box(machine: Record, old: Record | None, box: Record | None) -> Record | None:
    """A machine that stood at today's place follows that place. Any other keeps its centre."""
    home = home_of(machine)
    if old is None or box is None:
        return home
    old_home = home_of(old)
    was_home = is_same_place(old_home, box) if old_home else True
    if home and ("x" in machine or was_home):
        keeps_front = "front" in box and old_home and "front" not in old_home
        return ({"front": box["front"]} if keeps_front else {}) | home
    if "area" in machine:
        growth = math.sqrt(machine["area"] / (box["length"] * box["width"]))
        return box if math.isclose(growth, 1) else box | {x: box[x] * growth for x in SIDES}
    size = _size(machine)
    is_across = is_turned(old, box) if "length" in old else is_turned(machine, box)
    return box | (turned(size) if is_across and machine.get("turn", True) else size)


def _size(machine: Record) -> Record:
    """A department starts as a square."""
    return {side: machine.get(side) or math.sqrt(machine["area"]) for side in SIDES}


def _listed(names: list[str]) -> str:
    more = f" and {len(names) - _MOST_NAMED} more" if names[_MOST_NAMED:] else ""
    return ", ".join(names[:_MOST_NAMED]) + more
