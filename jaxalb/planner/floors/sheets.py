"""A layout that breaks rules, as sheets that can be opened again."""

from typing import Any

from jaxalb.planner.draft import Draft
from jaxalb.planner.floors.boxes import SIDES, boxes_of, plan_of
from jaxalb.report.layouts.workbook import problem_sheets


def editable_sheets(draft: Draft) -> dict[str, list[list[Any]]]:
    """The floor with this layout as today's places. Departments keep the shapes that they have."""
    assert draft.plan is not None
    problem, boxes = draft.problem, boxes_of(draft.problem, draft.plan)[0]
    machines = [
        {side: boxes[x["id"]][side] for side in SIDES}
        | x
        | (boxes[x["id"]] if x["id"] in draft.locks else {})
        for x in problem["machines"]
    ]
    free = problem | {"arrange": "free", "machines": machines}
    return problem_sheets(free, draft.plan | plan_of([boxes]))
