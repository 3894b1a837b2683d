"""The stations of a plan for the terminal."""

from collections.abc import Iterator

from rich.console import RenderableType
from rich.text import Text

from jaxalb.report import tables, wording
from jaxalb.report.lines.options import option_note
from jaxalb.report.lines.plan import Placed, Workstation
from jaxalb.report.lines.stations import StationPlan
from jaxalb.report.lines.timeline import UNATTENDED
from jaxalb.report.wording import printable

_TEXTS = ("staff", "machines")  # details that are written under the tasks, not in a column


def station_table(plan: StationPlan) -> Iterator[RenderableType]:
    """A row for each operator, for each station's unattended tasks, and for each empty station."""
    described = any(task.description for _, task in plan.placed())
    figures = [name for name in plan.details if name not in _TEXTS]
    tasks = "Tasks (@ start)" if plan.manned else "Tasks"
    if described:
        tasks += ", with their times"
    headers = [plan.noun.capitalize(), tasks]
    headers += [">Work", ">Set-ups"] if plan.has_setups else [">Load"]
    headers += [">Of cycle", *(f">{printable(name[:1].upper() + name[1:])}" for name in figures)]
    rows = []
    for station in plan.stations:
        rows += [_row(plan, operator, described, figures) for operator in station.operators]
        if station.unattended:
            listed = _tasks(plan, station.unattended, None, described)
            gap = "\n" if described else " "
            rows.append([printable(station.name), f"{UNATTENDED}:{gap}{listed}"])
        if station.empty:
            rows.append([printable(station.name), "(empty)"])
    yield tables.table(headers, rows, described or any(name in plan.details for name in _TEXTS))
    for name, stations in plan.feeders.items():
        names = ", ".join(station.name for station in stations)
        yield Text(printable(f"feeder {name} ({names}) feeds {stations[-1].feeds}"))
    if plan.has_setups:
        yield Text(
            f"set-ups: {plan.number(plan.setups)} in all, {plan.setup_share:.1%} of the load"
        )


def _row(
    plan: StationPlan, operator: Workstation, described: bool, figures: list[str]
) -> list[str]:
    details = operator.details
    names = [printable(f"{name}: {details[name]}") for name in _TEXTS if details.get(name)]
    times = [operator.work, operator.setups] if plan.has_setups else [operator.load]
    return [
        printable(operator.label),
        "\n".join([_tasks(plan, operator.tasks, operator, described), *names]),
        *map(plan.number, times),
        f"{plan.share(operator.pace):.1%}",
        *(wording.detail(details.get(name, ""), plan.number) for name in figures),
    ]


def _tasks(
    plan: StationPlan, tasks: list[Placed], operator: Workstation | None, described: bool
) -> str:
    """The cell that lists these tasks: a line for each if they are described, else one line."""

    def entry(task: Placed) -> str:
        text = task.name
        if plan.manned:
            text += f"@{plan.number(task.start).replace(',', '')}"  # commas part the tasks
        if described:
            text += f"  {task.description} ({plan.number(task.time)})"
        if operator and (partners := plan.partners(task, operator)):
            text += f" [with {'+'.join(partners)}]"
        if option := option_note(plan.fields(task)):
            text += f" [{option}]"
        return printable(text)

    return ("\n" if described else ", ").join(map(entry, tasks))
