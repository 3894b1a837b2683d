"""What a search of a floor is asked."""

from jaxalb.io.tables.messages import warn
from jaxalb.planner.draft import Draft
from jaxalb.planner.floors.boxes import as_it_stands, boxes_of
from jaxalb.planner.inputs import Record


def question(draft: Draft, close: bool) -> Record:
    """The problem with the locks as pins; and if `close`, with this layout as today's."""
    problem = draft.problem
    if close and problem.get("arrange") != "free":
        warn("Move little from this plan", "it has no effect unless machines stand anywhere")
    if draft.plan is None or problem.get("arrange") != "free" or not (close or draft.locks):
        return problem
    boxes, machines = boxes_of(problem, draft.plan)[0], []
    for machine in problem["machines"]:
        box, is_locked = boxes[machine["id"]], machine["id"] in draft.locks
        if is_locked or (close and "x" not in machine):
            stated = {"current_x": box["x"], "current_y": box["y"]}
            stated |= {"x": box["x"], "y": box["y"]} if is_locked else {}
            stated |= as_it_stands(machine, box, "vehicle_width" in problem)
            keeps_front = "front" in box and (is_locked or "front" in machine)
            machine = {key: x for key, x in machine.items() if key != "front"} | stated
            machine |= {"front": box["front"]} if keeps_front else {}
        machines.append(machine)
    tiers = problem["tiers"]
    if close and any("current_x" in machine for machine in machines):
        first = next((name for tier in tiers for name in tier if name != "moved"), "cost")
        tiers = [[first, "moved"]]
    return problem | {"machines": machines, "tiers": tiers}
