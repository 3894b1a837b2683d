"""A line's result for the terminal. Every cell is a `Text`, which rich never reads as markup."""

from collections.abc import Iterable, Iterator, Sequence

from rich import box
from rich.console import Group, RenderableType
from rich.table import Table
from rich.text import Text

from jaxalb.report import wording
from jaxalb.report.line_plan import LinePlan, Placed, Workstation
from jaxalb.report.line_sheets import line_sheets
from jaxalb.report.wording import number, objective_name, printable
from jaxalb.run.result import Result

__all__ = ["line_sheets", "line_table"]


def line_table(result: Result) -> RenderableType:
    return Group(*_parts(result, LinePlan(result.problem, result.best)))


def _parts(result: Result, plan: LinePlan) -> Iterator[RenderableType]:
    facts = ", ".join(wording.problem_facts(result.problem))
    yield Text.assemble((wording.KINDS[plan.kind], "bold"), f": {facts}")
    yield _workstations(plan)
    if len(result.problem["lines"]) > 1:
        yield Text("A task is shown as line:id.", "dim")
    yield from _overloads(plan)
    for name, value in plan.objectives.items():
        verdict = wording.verdict(result, result.best, name)
        remark = (f" ({verdict})" if verdict else "", "green" if verdict == "optimal" else "")
        yield Text.assemble(f"{objective_name(name)}: ", (number(value), "bold"), remark)
    yield Text(_totals(plan))
    if "today" in result.notes:
        yield from _rebalancing(result, plan)
    if len(result.solutions) > 1:
        yield Text(f"\nThe front has {len(result.solutions)} plans; the first is shown above.")
        names = list(plan.objectives)
        yield _table(
            [">Plan", *(f">{objective_name(name)}" for name in names)],
            (
                [str(index), *(number(solution["objectives"][name]) for name in names)]
                for index, solution in enumerate(result.solutions, 1)
            ),
        )
    yield Text(wording.run_summary(result.run), "dim")


def _totals(plan: LinePlan) -> str:
    return (
        f"efficiency {plan.efficiency:.1%}, largest load {number(plan.largest_load)}, "
        f"idle time {number(plan.idle)}"
    )


def _table(headers: Sequence[str], rows: Iterable[Sequence[str]], lined: bool = False) -> Table:
    """A header that starts with > marks a column of numbers."""
    table = Table(box=box.HORIZONTALS if lined else box.SIMPLE_HEAD, show_lines=lined)
    for header in headers:
        right = header.startswith(">")
        title = Text(header.removeprefix(">"))
        table.add_column(title, justify="right" if right else "left", overflow="fold")
    for row in rows:
        table.add_row(*(Text("\n".join(map(printable, cell.split("\n")))) for cell in row))
    return table


def _workstations(plan: LinePlan) -> Table:
    described = any(task.description for w in plan.workstations for task in w.tasks)
    rows = (
        [w.label, _tasks(plan, w, described), number(w.load), f"{plan.share(w.load):.1%}"]
        for w in plan.workstations
    )
    tasks = "Tasks (@ start)" if plan.kind == "two-sided" else "Tasks"
    return _table([">Workstation", tasks, ">Load", ">Of cycle"], rows, described)


def _tasks(plan: LinePlan, workstation: Workstation, described: bool) -> str:
    def entry(task: Placed) -> str:
        start = f"@{number(task.start)}" if plan.kind == "two-sided" else ""
        leg = " (back)" if task.leg == "back" else ""
        return printable(f"{task.name}{start}{leg}  {task.description}".rstrip())

    return ("\n" if described else ", ").join(map(entry, workstation.tasks))


def _overloads(plan: LinePlan) -> Iterator[Text]:
    by_model: dict[str, list[str]] = {}
    for workstation in plan.workstations:
        for model in workstation.overloaded_by:
            load = workstation.model_loads.get(model)
            amount = "" if load is None else f" ({number(load)})"
            by_model.setdefault(model, []).append(workstation.label + amount)
    for model, places in sorted(by_model.items()):
        yield Text(printable(f"model {model} overloads workstation {', '.join(places)}"), "yellow")


def _rebalancing(result: Result, plan: LinePlan) -> Iterator[RenderableType]:
    today = LinePlan(result.problem, result.notes["today"])
    scores = [
        f"{objective_name(n)} {number(v)}" for n, v in today.objectives.items() if n != "moved"
    ]
    yield Text.assemble(("\nToday", "bold"), f": {', '.join([*scores, _totals(today)])}")
    for fault in result.notes["today"].get("faults", []):
        yield Text(f"today's line is not valid: {printable(fault)}", "yellow")
    if not plan.moves:
        yield Text("No task moves.")
        return
    rows = ([f"{m.name}  {m.description}".rstrip(), m.origin, m.destination] for m in plan.moves)
    yield _table(["Move task", ">From", ">To"], rows)
