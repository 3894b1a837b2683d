"""A draft's plan in a form that is easy to compare."""

from jaxalb.lines.verify.line import key_of
from jaxalb.planner.lines.judging import plan_of
from jaxalb.planner.lines.naming import labels, line_of, shown_id


def plan_rows(draft):
    """Each workstation with its people, its tasks and its load."""
    line, workstations = line_of(draft.problem), plan_of(draft)["workstations"]
    return [
        {
            "place": label,
            "people": workstation.get("staff", []),
            "tasks": [shown_id(line, key_of(entry)) for entry in workstation["tasks"]],
            "load": workstation["load"],
        }
        for workstation, label in zip(workstations, labels(line, workstations), strict=True)
    ]
