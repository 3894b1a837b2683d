"""A line's options: the tasks that only some of the pieces need."""

from collections import defaultdict
from typing import NamedTuple

from jaxalb.report.lines.plan import LinePlan, Record


class Option(NamedTuple):
    name: str  # blank for tasks that have a take rate alone
    take_rate: float
    tasks: list[str]
    places: list[str]
    full_time: float  # on a piece that has the option

    @property
    def mean_time(self) -> float:
        return self.take_rate * self.full_time


def option_note(task: Record) -> str:
    """Such as "NAV 40%". Blank for a task that every piece needs."""
    if (rate := task.get("take_rate")) is None:
        return ""
    return f"{task.get('option') or 'take rate'} {100 * rate:.4g}%"


def options(plan: LinePlan) -> list[Option]:
    """The line's options, each with its tasks and the places where they are done."""
    found: dict[tuple[str, float], dict[str, tuple[str, float]]] = defaultdict(dict)
    for place, task in plan.placed():
        fields = plan.tasks.get((task.line, task.id), {})
        if fields.get("take_rate") is not None:
            option = found[fields.get("option", ""), fields["take_rate"]]
            option[task.name] = place, plan.full_time(task.line, fields)
    return [
        Option(
            name,
            rate,
            list(tasks),
            list(dict.fromkeys(place for place, _ in tasks.values())),
            sum(time for _, time in tasks.values()),
        )
        for (name, rate), tasks in sorted(found.items())
    ]
