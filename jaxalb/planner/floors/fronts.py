"""The fronts of a layout that was changed by hand."""

import numpy as np

from jaxalb.layout.decode.fronts import cheapest_fronts
from jaxalb.layout.instance.vehicle import FRONTS, NO_FRONT, served_sides
from jaxalb.planner.draft import Draft
from jaxalb.planner.floors.boxes import (
    Boxes,
    boxes_of,
    home_of,
    is_same_place,
    is_turned,
    machines_of,
    without_front,
)
from jaxalb.planner.floors.judging import host_of, rectangles
from jaxalb.planner.inputs import Record
from jaxalb.planner.remembering import remembered

CLOCKWISE = ("north", "east", "south", "west")


def allowed_fronts(machine: Record, box: Record) -> list[str]:
    """The sides at which the machine may be served as it stands, clockwise."""
    faces_y, faces_x = served_sides(machine)[:: -1 if is_turned(machine, box) else 1]
    return [
        front
        for front, is_served in zip(CLOCKWISE, [faces_y, faces_x] * 2, strict=True)
        if is_served
    ]


def with_open_fronts(draft: Draft, period: int) -> Boxes:
    """The period's boxes, without the fronts that are to be chosen anew after a change.

    Today's fronts are the cheapest, so a fair comparison chooses the plan's in the same way. But a
    front stays if it is stated, locked, or not the cheapest, as then somebody has chosen it.
    """
    assert draft.plan is not None
    problem, machines = draft.problem, machines_of(draft.problem)
    boxes = boxes_of(problem, draft.plan)[period]
    if "vehicle_width" not in problem:
        return boxes
    cheapest = _with_cheapest_fronts(problem, draft.plan["periods"][period])
    return {
        name: box
        if "front" in machines[name] or name in draft.locks or box != cheapest[name]
        else without_front(box)
        for name, box in boxes.items()
    }


@remembered(calls=2)
def _with_cheapest_fronts(problem: Record, period: Record) -> Boxes:
    (boxes,), today = boxes_of(problem, {"periods": [period]}), host_of(problem).today
    if today and period == today["periods"][0]:
        return boxes
    return with_fronts(problem, {name: without_front(box) for name, box in boxes.items()})


def with_fronts(problem: Record, boxes: Boxes) -> Boxes:
    """Each box keeps a front that the vehicle can reach. The others get the cheapest.

    A machine at today's place with a stated front keeps its own in any case: another is a move.
    """
    if "vehicle_width" not in problem:
        return {name: without_front(box) for name, box in boxes.items()}
    machines = machines_of(problem)
    own = {
        name: box["front"]
        for name, box in boxes.items()
        if box.get("front") in allowed_fronts(machines[name], box)
    }
    kept = np.array([FRONTS.index(own[name]) if name in own else NO_FRONT for name in machines])
    layout = cheapest_fronts(
        host_of(problem).exact, rectangles(problem, boxes), np.ones(len(kept), bool), kept
    )
    fronts = {name: FRONTS[int(front)] for name, front in zip(machines, layout[4], strict=True)}
    for name, front in own.items():
        home = home_of(machines[name])
        if home and "front" in home and is_same_place(home, without_front(boxes[name])):
            fronts[name] = front
    return {name: box | {"front": fronts[name]} for name, box in boxes.items()}
