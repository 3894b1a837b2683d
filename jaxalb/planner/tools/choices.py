"""The plans of the last search as choices in plain words."""

import math
import re

from jaxalb.planner.draft import Draft
from jaxalb.planner.inputs import Record
from jaxalb.planner.lines.judging import judged
from jaxalb.planner.lines.naming import line_of
from jaxalb.planner.lines.today import has_today
from jaxalb.planner.remembering import remembered
from jaxalb.report.choices import change_name, choices, counted, fewest_changes
from jaxalb.report.wording import short_number
from jaxalb.run.result import Result

_VARIANCE = re.compile(r"load variance [\w.,+-]*\w")
_AROUND = (
    "This counts from the plan, and holds under the locks, that you had when you pressed Solve."
)
_UNDER_LOCKS = "This holds under the locks that you had when you pressed Solve."


def choices_view(draft: Draft) -> Record | None:
    """None if there is neither a choice nor anything to say of the fewest changes."""
    if draft.front is None or draft.plan is None:
        return None
    if draft.inputs.family == "floor":
        listed, remark = _floor_choices(draft)
    else:
        offered, remark = _line_choices(draft.problem, draft.front, draft.front is draft.found)
        shown = _placement(draft.plan)
        listed = [choice | {"shown": placement == shown} for choice, placement in offered]
    return {"plans": listed, "remark": remark} if len(listed) > 1 or remark else None


def _floor_choices(draft: Draft) -> tuple[list[Record], str]:
    from jaxalb.planner.floors import figures  # a floor needs JAX

    return figures.choices(draft), ""


@remembered()
def _line_choices(
    problem: Record, front: Result, is_of_the_problem: bool
) -> tuple[list[tuple[Record, object]], str]:
    """Each choice with its placement, and what is known of the fewest changes.

    A search round locks or round a plan counts changes in its own way. Where the tables say how
    things stand today, its plans are counted from there again, as the page's tile counts them.
    """
    change, remark = change_name(front.problem), fewest_changes(front)
    is_recounted = not is_of_the_problem and has_today(line_of(problem))
    found: list[tuple[Record, object]] = []
    gains = set()
    for choice in choices(front):
        index, title = choice.number - 1, choice.price or f"Plan {choice.number}"
        solution = front.solutions[index]
        if is_recounted and change:
            count = _changes_from_today(problem, solution)
            title = counted(count, "change")
            remark = remark if count == solution["objectives"][change] else ""
        deviation = math.sqrt(max(0, solution["objectives"].get("variance", 0)))
        text = _VARIANCE.sub(f"loads ±{short_number(float(f'{deviation:.3g}'))}", choice.gain)
        gain = _VARIANCE.sub("", choice.gain)
        is_minor = gain in gains  # its changes buy only more even loads
        gains.add(gain)
        about = {"index": index, "title": title, "text": text, "minor": is_minor}
        found.append((about, _placement(solution)))
    if not is_of_the_problem and change and (remark or (found[1:] and not is_recounted)):
        is_from_today = is_recounted and _todays_places(front.problem) == _todays_places(problem)
        remark = f"{remark} {_UNDER_LOCKS if is_from_today else _AROUND}".strip()
    return found, remark


def _todays_places(problem: Record) -> list[str | None]:
    return [task.get("current") for line in problem["lines"] for task in line["tasks"]]


def _changes_from_today(problem: Record, solution: Record) -> int:
    plan, _ = judged(problem, solution)
    return len(plan.get("moves", ())) + len(plan.get("reassignments", ()))


def _placement(plan: Record) -> object:
    """Who does which tasks where. It stays the same when the plan is judged again."""
    return {
        (
            workstation["position"],
            workstation.get("workers", 1),
            frozenset(workstation.get("staff", ())),
            frozenset((task.get("line"), task["id"]) for task in workstation["tasks"]),
        )
        for workstation in plan["workstations"]
    }
