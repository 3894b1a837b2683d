"""Who and what moves from today to the plan that is shown."""

from jaxalb.planner.draft import Draft
from jaxalb.planner.inputs import Record
from jaxalb.planner.lines.changes import changes_from_today
from jaxalb.planner.remembering import remembered
from jaxalb.report.choices import todays_gaps
from jaxalb.report.layouts.changes import has_today, moves_from_today
from jaxalb.report.wording import short_number

_MOST_ROWS = 500


@remembered()
def changes_view(draft: Draft) -> Record | None:
    """Lists of who and what moves. None if the tables do not say how things stand today."""
    if draft.plan is None:
        return None
    if draft.inputs.family == "floor":
        return _floor_changes(draft.problem, draft.plan) if has_today(draft.problem) else None
    return _line_changes(draft, draft.plan) if "moves" in draft.plan else None


def _line_changes(draft: Draft, plan: Record) -> Record:
    changes = changes_from_today(draft)
    people = [[x["id"], x["from"], x["to"]] for x in changes if x["person"]]
    tasks = [[x["id"], x["description"], x["from"], x["to"]] for x in changes if not x["person"]]
    lists = [
        _listing("Tasks that move", ["Task", "", "Today", "In this plan"], tasks, "No task moves.")
    ]
    if "reassignments" in plan:
        nobody = "Everybody stays where they are."
        lists.insert(
            0, _listing("Who goes where", ["Name", "Today", "In this plan"], people, nobody)
        )
    remarks = [remark[:1].upper() + remark[1:] for remark in todays_gaps(draft.result())]
    return {"lists": lists, "remarks": remarks}


def _floor_changes(problem: Record, plan: Record) -> Record:
    def place(centre: tuple[float, float]) -> str:
        return ", ".join(map(short_number, centre))

    rows = [
        [
            move.name,
            place(move.start),
            place(move.end),
            "turned" if move.turned else "",
            short_number(move.cost) if move.cost else "",
        ]
        for move in moves_from_today(problem, plan)
    ]
    headers = [
        "Machine",
        "From (x, y)",
        "To (x, y)",
        "",
        "Cost" if any(x[-1] for x in rows) else "",
    ]
    machines = _listing("Machines that move", headers, rows, "No machine moves.")
    return {"lists": [machines], "remarks": []}


def _listing(title: str, headers: list[str], rows: list[list[str]], if_empty: str) -> Record:
    shown = rows[:_MOST_ROWS]
    more = len(rows) - len(shown)
    return {"title": title, "headers": headers, "rows": shown, "more": more, "empty": if_empty}
