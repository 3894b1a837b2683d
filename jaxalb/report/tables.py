"""What the terminal shows of any result. Every cell is a `Text`, which is never read as markup."""

from collections.abc import Callable, Iterable, Iterator, Sequence

from rich import box
from rich.console import RenderableType
from rich.table import Table
from rich.text import Text

from jaxalb.lines.instance.kinds import KINDS
from jaxalb.report import choices
from jaxalb.report.wording import number, objective_name, printable, verdict
from jaxalb.run.result import Result


def table(headers: Sequence[str], rows: Iterable[Sequence[str]], lined: bool = False) -> Table:
    """A terminal table. A header that starts with > marks a column of numbers."""
    made = Table(box=box.HORIZONTALS if lined else box.SIMPLE_HEAD, show_lines=lined)
    for header in headers:
        right = header.startswith(">")
        title = Text(header.removeprefix(">"))
        made.add_column(title, justify="right" if right else "left", overflow="fold")
    for row in rows:
        made.add_row(*(Text("\n".join(map(printable, cell.split("\n")))) for cell in row))
    return made


def objectives(
    result: Result, index: int, shown: Callable[[float], str] = number
) -> Iterator[RenderableType]:
    """A line for each objective of a plan, with its bound or "optimal"."""
    for name, value in result.solutions[index]["objectives"].items():
        said = verdict(result, result.solutions[index], name)
        remark = (f" ({said})" if said else "", "green" if said == "optimal" else "")
        yield Text.assemble(
            f"{objective_name(name, result.problem)}: ", (shown(value), "bold"), remark
        )


def front(
    result: Result, index: int, shown: Callable[[float], str] = number
) -> Iterator[RenderableType]:
    """The list of a front's plans: for a line in words, and otherwise by their objectives."""
    is_line, count = result.problem["kind"] in KINDS, len(result.solutions)
    if is_line and count > 1:
        yield from _choices(result, index)
    elif count > 1:
        names = list(result.best["objectives"])
        yield Text(f"\nThere are {count} plans to choose from; plan {index + 1} is shown above.")
        yield table(
            [">Plan", *(f">{objective_name(name, result.problem)}" for name in names)],
            (
                [str(place), *(shown(solution["objectives"][name]) for name in names)]
                for place, solution in enumerate(result.solutions, 1)
            ),
        )
    if is_line and (fewest := choices.fewest_changes(result)):
        yield Text(fewest)
    if count > 1:
        yield Text(
            "For another plan, run again with --solution N. Or save them all with --json R.json, "
            "and pick later: jaxalb report R.json --solution N -o plan.xlsx"
        )


def _choices(result: Result, index: int) -> Iterator[RenderableType]:
    found, count = choices.choices(result), len(result.solutions)
    yield Text(f"\nThere are {count} plans to choose from; plan {index + 1} is shown above.")
    yield table([">Plan", "Choice"], ([str(choice.number), choice.text] for choice in found))
    if left_out := count - len(found):
        plans = choices.counted(left_out, "plan differs", "plans differ")
        yield Text(f"{plans} too little from these to be listed.", "dim")


def people(result: Result, index: int) -> Iterator[RenderableType]:
    """Who is absent, what has no place today, and who goes where in a line's plan."""
    yield from map(Text, choices.todays_gaps(result))
    if rows := choices.who_goes_where(result.solutions[index]):
        yield table(["Who goes", ">From", ">To"], rows)
    elif "reassignments" in result.solutions[index]:
        yield Text("Everybody stays where they are.")
