"""A line's result for the terminal."""

from collections.abc import Iterator

from rich.console import Group, RenderableType
from rich.table import Table
from rich.text import Text

from jaxalb.lines.instance.kinds import CHANGE_NAMES
from jaxalb.report import tables, wording
from jaxalb.report.lines.options import option_note
from jaxalb.report.lines.plan import LinePlan, Placed, Workstation
from jaxalb.report.lines.station_table import station_table
from jaxalb.report.lines.stations import StationPlan, plan_of
from jaxalb.report.wording import number, objective_name, printable
from jaxalb.run.result import Result


def line_table(result: Result, index: int = 0) -> RenderableType:
    return Group(*_parts(result, index))


def _parts(result: Result, index: int) -> Iterator[RenderableType]:
    plan = plan_of(result, result.solutions[index])
    facts = ", ".join(wording.problem_facts(result.problem))
    yield Text.assemble((wording.title(result.problem), "bold"), f": {facts}")
    if isinstance(plan, StationPlan):
        yield from station_table(plan)
    else:
        yield _workstations(plan)
    if len(result.problem["lines"]) > 1:
        yield Text("A task is shown as line:id.", "dim")
    yield from _overloads(plan)
    if plan.machines:
        counts = ", ".join(f"{count} {name}" for name, count in plan.machines.most_common())
        yield Text(printable(f"machines to provide: {counts}"))
    if plan.spare_staff:
        yield Text(printable(f"not needed on the line: {', '.join(plan.spare_staff)}"))
    yield from tables.objectives(result, index, plan.number)
    yield Text(_totals(plan))
    if "today" in result.notes:
        yield from _rebalancing(result, index, plan)
    yield from tables.front(result, index, plan.number)
    yield Text(wording.run_summary(result.run), "dim")


def _totals(plan: LinePlan) -> str:
    return (
        f"efficiency {plan.efficiency:.1%} at {plan.pace_name}, {plan.number(plan.pace)}; "
        f"idle time {plan.number(plan.idle)} in a cycle of {number(plan.cycle_time)}"
    )


def _workstations(plan: LinePlan) -> Table:
    """The table of workstations. Staff and machines stand under the tasks, to save columns."""
    described = any(task.description for w in plan.workstations for task in w.tasks)
    texts = [name for name in ("staff", "machines") if name in plan.details]
    figures = [name for name in plan.details if name not in texts]

    def row(w: Workstation) -> list[str]:
        names = [printable(f"{name}: {w.details[name]}") for name in texts if w.details.get(name)]
        cells = [w.label, "\n".join([_tasks(plan, w, described), *names]), number(w.load)]
        more = (wording.detail(w.details.get(name, "")) for name in figures)
        return [*cells, f"{plan.share(w.pace):.1%}", *more]

    tasks = "Tasks (@ start)" if plan.kind.sided else "Tasks"
    if described:
        tasks += ", with their times"
    more = [f">{printable(name[:1].upper() + name[1:])}" for name in figures]
    headers = [">No." if figures[1:] else ">Workstation", tasks, ">Load", ">Of cycle", *more]
    return tables.table(headers, map(row, plan.workstations), described or bool(texts))


def _tasks(plan: LinePlan, workstation: Workstation, described: bool) -> str:
    """The cell that lists a workstation's tasks: a line for each if described, else one line."""

    def entry(task: Placed) -> str:
        start = f"@{number(task.start)}" if plan.kind.sided else ""
        leg = " (back)" if task.leg == "back" else ""
        details = f"  {task.description} ({number(task.time)})" if described else ""
        if option := option_note(plan.tasks.get((task.line, task.id), {})):
            details += f" [{option}]"
        return printable(f"{task.name}{start}{leg}{details}")

    return ("\n" if described else ", ").join(map(entry, workstation.tasks))


def _overloads(plan: LinePlan) -> Iterator[Text]:
    """A warning for each model that takes longer than the cycle time somewhere."""
    by_model: dict[str, list[str]] = {}
    for workstation in plan.workstations:
        for model in workstation.overloaded_by:
            load = workstation.model_loads.get(model)
            amount = "" if load is None else f" ({plan.number(load)})"
            by_model.setdefault(model, []).append(workstation.label + amount)
    for model, places in sorted(by_model.items()):
        yield Text(printable(f"model {model} overloads {plan.noun} {', '.join(places)}"), "yellow")


def _rebalancing(result: Result, index: int, plan: LinePlan) -> Iterator[RenderableType]:
    """Today's figures and faults, and the people and tasks that move."""
    today = plan_of(result, result.notes["today"])
    scores = [
        f"{objective_name(name, result.problem)} {plan.number(value)}"
        for name, value in today.objectives.items()
        if name not in CHANGE_NAMES
    ]
    yield Text.assemble(("\nToday", "bold"), f": {', '.join(scores)}")
    yield Text(_totals(today))
    loads = (f"{w.label}: {plan.number(w.load)}" for w in today.workstations)
    yield Text(printable(f"loads: {', '.join(loads)}"))
    for fault in result.notes["today"].get("faults", []):
        yield Text(f"today's line is not valid: {printable(fault)}", "yellow")
    yield from tables.people(result, index)
    if not plan.moves:
        yield Text("No task moves.")
        return
    rows = ([f"{m.name}  {m.description}".rstrip(), m.origin, m.destination] for m in plan.moves)
    yield tables.table(["Move task", ">From", ">To"], rows)
