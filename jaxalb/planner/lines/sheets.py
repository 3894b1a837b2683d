"""A plan with faults as sheets that can be opened again."""

from typing import Any

from jaxalb.lines.verify.line import key_of
from jaxalb.planner.draft import Draft
from jaxalb.planner.lines.judging import plan_of, unplaced
from jaxalb.planner.lines.naming import line_of
from jaxalb.run.result import Result

Sheet = list[list[Any]]
_FIGURES_AND_LISTS = ("Workstations", "Options", "Machines", "Moves", "Who goes where", "Summary")
_PLACE_HEADERS = ("current workstation", "current station", "current worker", "start", "end")


def editable_sheets(draft: Draft) -> dict[str, Sheet]:
    """A task with no place yet has its row too, with blanks for its place."""
    from jaxalb.report.lines.sheets import line_sheets

    line, plan = line_of(draft.problem), plan_of(draft)
    workstations = plan["workstations"]
    # The sheets hold a task only at a workstation. Those that wait get one beyond the line's end.
    used = [x["position"] for x in (*workstations, *plan.get("unattended", ()))]
    beyond = max([len(line.listed), *used]) + 1
    if unplaced(plan):
        waiting = [x for x in plan["unplaced"] if key_of(x) in line.tasks]
        workstations = [*workstations, {"position": beyond, "tasks": waiting}]
    result = Result(draft.problem, {}, {}, None, [plan | {"workstations": workstations}])
    sheets = {name: x for name, x in line_sheets(result).items() if name not in _FIGURES_AND_LISTS}
    for name, sheet in sheets.items():
        if unplaced(plan) and name.startswith(("Plan", "Line")):
            _clear_place(sheet, str(beyond))
    return sheets


def _clear_place(sheet: Sheet, place: str) -> None:
    """Blank the cells about today in the rows whose first cell is this place."""
    columns = [index for index, header in enumerate(sheet[0]) if header in _PLACE_HEADERS]
    for row in sheet[1:]:
        if str(row[0]) == place:
            for column in columns:
                row[column] = ""
