"""A floor as the page draws it, and what differs between two layouts."""

from jaxalb.layout.verify.ways import traffic
from jaxalb.planner.draft import Draft
from jaxalb.planner.floors.boxes import Boxes, boxes_of, home_of, is_same_place, machines_of
from jaxalb.planner.floors.figures import change_of
from jaxalb.planner.floors.fronts import allowed_fronts
from jaxalb.planner.floors.judging import faults_of, host_of
from jaxalb.planner.floors.spots import step_of
from jaxalb.planner.inputs import Record
from jaxalb.report.layouts.changes import Move
from jaxalb.report.layouts.flows import centres_of, path_of
from jaxalb.report.layouts.terms import is_priced
from jaxalb.report.wording import short_number

_MOST_NAMED = 3
_HELP_WITH_FRONTS = (
    "Drag a machine. Or choose one: arrows move it, T turns it, F changes its front, P pins it."
)


def view(draft: Draft) -> Record:
    assert draft.plan is not None
    problem, change = draft.problem, change_of(draft)
    moves = change.moves if change else []
    layouts, has_today = boxes_of(problem, draft.plan), host_of(problem).today is not None
    return {
        "floor": problem["floor"],
        "step": step_of(problem["floor"]),
        "vehicle": problem.get("vehicle_width"),
        **{name: problem.get(name, []) for name in ("obstacles", "aisles", "points")},
        "periods": [_period(draft, index, boxes) for index, boxes in enumerate(layouts)],
        "moves": [_move(problem, move) for move in moves],
        "has_today": has_today,
        "is_today": has_today and not moves and not draft.plan.get("machines_moved"),
        "help": _HELP_WITH_FRONTS if "vehicle_width" in problem else None,
        "remarks": _remarks(problem) if change else [],
    }


def _period(draft: Draft, index: int, boxes: Boxes) -> Record:
    assert draft.plan is not None
    problem, period = draft.problem, draft.plan["periods"][index]
    faulty = {name for x in faults_of(draft) if x.period == index + 1 for name in x.machines}
    has_vehicle = "vehicle_width" in problem
    from_before = [move["id"] for move in period.get("moves", ())]
    moved = set(from_before if index else draft.plan.get("moved_from_today", ()))
    machines = [
        {
            "id": name,
            **boxes[name],
            "pinned": "x" in machine or name in draft.locks,
            "faulty": name in faulty,
            "moved": name in moved,  # from today's place, or from that of the period before
            "turns": machine.get("turn", True),
            "fronts": allowed_fronts(machine, boxes[name]) if has_vehicle else [],
        }
        for name, machine in machines_of(problem).items()
    ]
    if has_vehicle:
        return {"machines": machines, "flows": [], "traffic": traffic(problem, draft.plan, index)}
    centres = centres_of(problem, period)
    flows = [
        {"flow": x["flow"], "path": path_of(problem, centres[x["from"]], centres[x["to"]])}
        for x in period.get("flows", ())
        if x["from"] in centres and x["to"] in centres
    ]
    return {"machines": machines, "flows": flows, "traffic": []}


def _move(problem: Record, move: Move) -> Record:
    metres = short_number(float(f"{move.metres:.3g}"))
    parts = [f"{metres} m"] if move.metres else []
    parts += ["turned"] if move.turned else []
    parts = parts or [f"now faces {move.front}"]
    parts += [f"costs {short_number(move.cost)}"] if move.cost else []
    today = home_of(machines_of(problem)[move.name])
    return {"id": move.name, "today": today, "text": ", ".join(parts)}


def _remarks(problem: Record) -> list[str]:
    """What must be known in order to read the figures against today's."""
    today = host_of(problem).today
    if today is None:
        new = [x["id"] for x in problem["machines"] if home_of(x) is None]
        names = ", ".join(new[:_MOST_NAMED]) + (" and others" if new[_MOST_NAMED:] else "")
        return [f"No saving is stated, as there is no place today for {names}."]
    remarks = []
    if faults := today["faults"]:
        more = f", and {len(faults) - 1} more" if faults[1:] else ""
        remarks.append(f"Today's layout breaks a rule: {faults[0]}{more}.")
    if any(fault.startswith("the vehicle") for fault in faults):
        remarks.append("A flow that cannot be driven today counts by the straight way.")
    if is_priced(problem):
        remarks.append("A period is the time that the flows cover: a year, if they are annual.")
    else:
        remarks.append("Enter a cost per metre to see the saving and the payback.")
    return remarks


def differences(before: Draft, after: Draft) -> list[Record] | None:
    """The machines that stand differently. None if the two floors share no machine."""
    assert before.plan is not None and after.plan is not None
    old, new = boxes_of(before.problem, before.plan)[0], boxes_of(after.problem, after.plan)[0]
    if old.keys().isdisjoint(new):
        return None
    return [
        {"key": name, "id": name, "from": _place(old.get(name)), "to": _place(new.get(name))}
        for name in new | old
        if name not in old or name not in new or not is_same_place(old[name], new[name])
    ]


def _place(box: Record | None) -> str:
    if box is None:
        return "not on the floor"
    front = f", facing {box['front']}" if "front" in box else ""
    return "({x:.4g}, {y:.4g}), {length:.4g} by {width:.4g}".format(**box) + front
