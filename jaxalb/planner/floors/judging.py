"""A floor's plan with the figures and the faults that the checker finds."""

import numpy as np
from jaxtyping import Float

from jaxalb.core.errors import InputError
from jaxalb.layout.host import Host
from jaxalb.layout.instance.restoring import restored_plant
from jaxalb.layout.instance.vehicle import FRONTS
from jaxalb.layout.problems import Plant
from jaxalb.layout.verify.checker import find_faults
from jaxalb.layout.verify.faults import Fault
from jaxalb.planner.draft import Draft
from jaxalb.planner.floors.boxes import BOX, Boxes, boxes_of, machines_of
from jaxalb.planner.inputs import Record
from jaxalb.planner.remembering import remembered

_NOT_OF_THIS_FLOOR = "the plan is not one of this floor"


def problem_of(problem: Record) -> Plant:
    return Plant.of_instance(restored_plant(problem))


@remembered(calls=8)
def host_of(problem: Record) -> Host:
    """It is kept, since it takes a search to find today's fronts."""
    return problem_of(problem).host


def judged(problem: Record, plan: Record) -> tuple[Record, list[Fault]]:
    """The plan with the figures and the faults that the checker finds under this problem."""
    try:  # both may come from somebody else's project file
        host, layouts = host_of(problem), _layouts(problem, plan)
    except InputError:
        raise
    except (LookupError, TypeError, ValueError):
        raise InputError(_NOT_OF_THIS_FLOOR) from None
    if len(layouts) != host.form.layouts:
        raise InputError(_NOT_OF_THIS_FLOOR)
    solution, rejected = host.write(layouts)
    return solution, find_faults(problem, solution) if rejected else []


def _layouts(problem: Record, plan: Record) -> np.ndarray:
    """The plan as the model holds it."""
    names = list(machines_of(problem))
    if "arrange" not in problem:
        orders = [[names.index(name) for name in period["order"]] for period in plan["periods"]]
        if any(sorted(order) != list(range(len(names))) for order in orders):
            raise InputError(_NOT_OF_THIS_FLOOR)
        return np.array(orders)
    layouts = []
    for boxes in boxes_of(problem, plan):
        layout = rectangles(problem, boxes)
        if "vehicle_width" in problem:
            layout = np.vstack([layout, [FRONTS.index(boxes[name]["front"]) for name in names]])
        layouts.append(layout)
    return np.array(layouts)


def rectangles(problem: Record, boxes: Boxes) -> Float[np.ndarray, "4 machines"]:
    return np.array([[boxes[name][key] for name in machines_of(problem)] for key in BOX], float)


def faults_of(draft: Draft) -> list[Fault]:
    return [fault for fault in draft.faults if isinstance(fault, Fault)]


def is_drivable(draft: Draft) -> bool:
    """If it is not, the plan's distances are those of straight ways, and mean nothing."""
    return all(fault.rule != "reach" for fault in faults_of(draft))


def sentences(draft: Draft) -> list[str]:
    """The draft's faults in words. They name a period only if the plan has several."""
    assert draft.plan is not None
    if len(draft.plan["periods"]) == 1:
        return [fault._replace(period=None).sentence() for fault in faults_of(draft)]
    return [fault.sentence() for fault in faults_of(draft)]
