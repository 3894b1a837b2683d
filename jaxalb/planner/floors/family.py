"""What the planner does with a floor: judge it, and move, turn and pin a machine."""

from copy import deepcopy
from dataclasses import replace
from itertools import pairwise
from typing import Any

import numpy as np

from jaxalb.core.errors import InputError
from jaxalb.core.problem import Problem
from jaxalb.core.settings import number
from jaxalb.io.tables.messages import note
from jaxalb.layout.instance.restoring import restored_plant
from jaxalb.layout.problems import Plant
from jaxalb.layout.verify.checker import find_faults
from jaxalb.layout.verify.faults import Fault
from jaxalb.planner.draft import Draft
from jaxalb.planner.floor_tables.building import build as build
from jaxalb.planner.inputs import Built, Record
from jaxalb.report import wording
from jaxalb.report.layouts.flows import path_of

_BOX = ("x", "y", "length", "width")


def problem_of(problem: Record) -> Problem:
    return Plant.of_instance(restored_plant(problem))


def _boxes(problem: Record, plan: Record) -> list[dict[str, Record]]:
    """By period and machine. In rows a machine has the size that the problem gives it."""
    sizes = {machine["id"]: machine for machine in problem["machines"]}
    return [
        {x["id"]: {key: (sizes[x["id"]] | x)[key] for key in _BOX} for x in period["machines"]}
        for period in plan["periods"]
    ]


def judged(problem: Record, plan: Record) -> tuple[Record, list[Fault]]:
    """The plan with the figures and the faults that the checker finds under this problem."""
    names = [machine["id"] for machine in problem["machines"]]
    if "arrange" in problem:
        layouts = [
            [[boxes[name][key] for name in names] for key in _BOX]
            for boxes in _boxes(problem, plan)
        ]
    else:
        layouts = [[names.index(name) for name in period["order"]] for period in plan["periods"]]  # type: ignore[misc]
    plant = Plant.of_instance(restored_plant(problem))
    solution, rejected = plant.host.write(np.array(layouts))
    return solution, find_faults(plant.describe(), solution) if rejected else []


def _faults(draft: Draft) -> list[Fault]:
    return [fault for fault in draft.faults if isinstance(fault, Fault)]


def sentences(draft: Draft) -> list[str]:
    """The draft's faults in words. They name a period only if the plan has several."""
    assert draft.plan is not None
    if len(draft.plan["periods"]) == 1:
        return [fault._replace(period=None).sentence() for fault in _faults(draft)]
    return [fault.sentence() for fault in _faults(draft)]


def fits(problem: Record, draft: Draft) -> bool:
    """Whether the draft's plan is one of this problem too."""
    same = all(problem.get(x) == draft.problem.get(x) for x in ("kind", "arrange", "relayout"))
    return same and [x["id"] for x in problem["machines"]] == [
        x["id"] for x in draft.problem["machines"]
    ]


def _freed(problem: Record, boxes: dict[str, Record]) -> Record:
    """The problem with machines that stand anywhere, in the shapes that they have now."""
    if problem.get("arrange") == "free":
        return deepcopy(problem)
    machines = [
        {key: x[key] for key in ("id", "alternate") if key in x}
        | {key: boxes[x["id"]][key] for key in _BOX[2:]}
        for x in problem["machines"]
    ]
    distance = problem["distance"].replace("aisle", "rectilinear")
    note("the floor", f"things now stand anywhere, in their present shapes, at {distance} distance")
    changes = {"arrange": "free", "machines": machines, "distance": distance}
    return {"obstacles": [], "points": [], **problem, **changes}


def edited(draft: Draft, action: Record) -> Draft:
    assert draft.plan is not None
    problem, periods = draft.problem, _boxes(draft.problem, draft.plan)
    name, here = action["machine"], periods[action.get("period", 0)]
    if problem.get("arrange") != "blocks" or action["do"] == "pin":
        problem = _freed(problem, here)
    box, machine = here[name], next(x for x in problem["machines"] if x["id"] == name)
    pinned = ("x" in machine) != (action["do"] == "pin")
    if action["do"] == "move":
        box |= {axis: number(axis, action[axis], -1e12, 1e12) for axis in "xy"}
    elif action["do"] == "turn":
        if pinned and machine.get("turn") is False:
            raise InputError(f"machine {name!r} may not be turned")
        box |= {"length": box["width"], "width": box["length"]}
    for axis in "xy":
        machine.pop(axis, None)
    if pinned:  # a pin holds in every period, and fixes how the machine is turned
        machine |= box
        periods = [boxes | {name: box} for boxes in periods]
    rough = [{"machines": [{"id": x, **boxes[x]} for x in boxes]} for boxes in periods]
    plan, faults = judged(problem, {"periods": rough})
    same = problem == draft.problem
    return replace(
        draft,
        problem=problem,
        plan=plan,
        faults=faults,
        edited=True,
        found=draft.found if same else None,
        front=draft.front if same else None,
    )


def question(draft: Draft, close: bool) -> Record:
    """The problem, which holds the pins; and if `close`, with this layout as today's."""
    if draft.plan is None or not close or draft.problem.get("arrange") != "free":
        return draft.problem
    problem, boxes = deepcopy(draft.problem), _boxes(draft.problem, draft.plan)[0]
    for machine in (x for x in problem["machines"] if "x" not in x):
        box = boxes[machine["id"]]
        machine |= {"current_x": box["x"], "current_y": box["y"]}
        machine |= {side: box[side] for side in _BOX[2:] if machine.get("turn", True)}
    return problem | {"tiers": [[problem["tiers"][0][0], "moved"]]}


def differences(before: Draft, after: Draft) -> list[Record]:
    assert before.plan is not None and after.plan is not None
    old, new = _boxes(before.problem, before.plan)[0], _boxes(after.problem, after.plan)[0]

    def place(box: Record) -> str:
        return "({x:.4g}, {y:.4g}), {length:.4g} by {width:.4g}".format(**box)

    changed = (
        name for name in new if not np.allclose([*old[name].values()], [*new[name].values()])
    )
    return [{"key": x, "id": x, "from": place(old[x]), "to": place(new[x])} for x in changed]


def view(draft: Draft) -> Record:
    assert draft.plan is not None
    problem, layouts = draft.problem, []
    pins = {machine["id"] for machine in problem["machines"] if "x" in machine}
    for index, boxes in enumerate(_boxes(problem, draft.plan)):
        period = draft.plan["periods"][index]
        faulty = {name for x in _faults(draft) if x.period == index + 1 for name in x.machines}
        places = boxes | {point["id"]: point for point in problem.get("points", ())}
        centres = {name: (box["x"], box["y"]) for name, box in places.items()}
        machines = [
            {
                "id": name,
                **box,
                "pinned": name in pins,
                "faulty": name in faulty,
            }
            for name, box in boxes.items()
        ]
        flows = [
            {"flow": x["flow"], "path": path_of(problem, centres[x["from"]], centres[x["to"]])}
            for x in period.get("flows", ())
        ]
        layouts.append({"machines": machines, "flows": flows})
    fixtures = {name: problem.get(name, []) for name in ("obstacles", "points")}
    return {"floor": problem["floor"], **fixtures, "periods": layouts}


def editable_sheets(draft: Draft) -> dict[str, list[list[Any]]]:
    """A chart of each product's first route, and the sizes with this layout as today's."""
    assert draft.plan is not None
    problem, sizes = (
        draft.problem,
        [["name", "length", "width", "x", "y", "current x", "current y", "turn", "kind"]],
    )
    for machine in problem["machines"]:
        x, y, length, width = _boxes(problem, draft.plan)[0][machine["id"]].values()
        places = [x, y, "", ""] if "x" in machine else ["", "", x, y]
        sizes.append([machine["id"], length, width, *places, "no" * (machine.get("turn") is False)])
    for kind in ("points", "obstacles"):
        for thing in problem.get(kind, ()):
            cells = [thing.get(key, "") for key in ("id", "length", "width", "x", "y")]
            sizes.append([*cells, "", "", "", "obstacle" * (kind == "obstacles")])
    legs = [
        [*leg, sum(x["demand"])] for x in problem["products"] for leg in pairwise(x["routes"][0])
    ]
    floor = [["setting", "value"], *map(list, problem["floor"].items())]
    return {"Sizes": sizes, "Flows": [["from", "to", "quantity"], *legs], "Floor": floor}


def carried(draft: Draft, built: Built) -> tuple[Record | None, dict[str, str]]:
    assert built.problem is not None
    if draft.plan and fits(built.problem, draft):
        return draft.plan, draft.locks
    return built.today, {}


def tiles(draft: Draft) -> list[list[str]]:
    result = draft.result()
    return [
        [
            wording.objective_name(name),
            wording.number(value),
            "" if draft.faults else wording.verdict(result, result.best, name),
        ]
        for name, value in result.best["objectives"].items()
    ]


EDITS: dict[str, Any] = {}
PREVIEWS: dict[str, Any] = {}
