"""Who and what moves: from today's line to a plan, or from one plan to another."""

from jaxalb.lines.verify.checker import RULES_VERSION
from jaxalb.lines.verify.line import Line, key_of
from jaxalb.lines.verify.moves import changes
from jaxalb.lines.verify.placement import Placement
from jaxalb.planner.draft import Draft
from jaxalb.planner.inputs import Record
from jaxalb.planner.lines.carrying import translated
from jaxalb.planner.lines.judging import judged, plan_of
from jaxalb.planner.lines.naming import line_of, name_of, person_key, shown_id
from jaxalb.planner.lines.today import with_plan_as_today

_OFF_THE_LINE = "off the line"


def changes_from_today(draft: Draft) -> list[Record]:
    plan = plan_of(draft)
    return _rows(line_of(draft.problem), plan.get("moves", []), plan.get("reassignments", []))


def differences(before: Draft, after: Draft) -> list[Record] | None:
    """The people and the tasks that move. None if the plans share no task."""
    earlier: Record | None = plan_of(before)
    if _outline(line_of(before.problem)) != _outline(line_of(after.problem)):
        earlier = translated(plan_of(before), before.problem, after.problem)
        earlier = earlier and judged(after.problem, earlier)[0]
    if earlier is None:
        return None
    line, plan = Line(with_plan_as_today(after.problem, earlier)), plan_of(after)
    placement = Placement(line, plan["workstations"], plan.get("unattended", ()))
    return _rows(line, *changes(placement, RULES_VERSION))


def _outline(line: Line) -> tuple[object, ...]:
    """Where this is the same, a plan of one line is written just as it is of the other."""
    crews = {key: task.get("operators") for key, task in line.tasks.items()}
    return line.kind, line.scheduled, line.bolted, line.position_named, list(line.staff), crews


def _rows(line: Line, moves: list[Record], reassignments: list[Record]) -> list[Record]:
    people = [
        {"key": person_key(x["name"]), "id": x["name"], "description": "", "person": True}
        | {"from": x["from"] or _OFF_THE_LINE, "to": x["to"] or _OFF_THE_LINE}
        for x in reassignments
    ]
    tasks = [
        {"key": name_of(key), "id": shown_id(line, key), "person": False}
        | {"description": line.tasks[key].get("description", ""), "from": x["from"], "to": x["to"]}
        for key, x in zip(map(key_of, moves), moves, strict=True)
    ]
    return people + tasks
