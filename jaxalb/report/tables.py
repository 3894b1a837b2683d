"""What the terminal shows of any result. Every cell is a `Text`, which is never read as markup."""

from collections.abc import Callable, Iterable, Iterator, Sequence

from rich import box
from rich.console import RenderableType
from rich.table import Table
from rich.text import Text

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
    for name, value in result.solutions[index]["objectives"].items():
        said = verdict(result, result.solutions[index], name)
        remark = (f" ({said})" if said else "", "green" if said == "optimal" else "")
        yield Text.assemble(
            f"{objective_name(name, result.problem)}: ", (shown(value), "bold"), remark
        )


def front(
    result: Result, index: int, shown: Callable[[float], str] = number
) -> Iterator[RenderableType]:
    if len(result.solutions) == 1:
        return
    names = list(result.best["objectives"])
    yield Text(f"\nThe front has {len(result.solutions)} plans; plan {index + 1} is shown above.")
    yield table(
        [">Plan", *(f">{objective_name(name, result.problem)}" for name in names)],
        (
            [str(place), *(shown(solution["objectives"][name]) for name in names)]
            for place, solution in enumerate(result.solutions, 1)
        ),
    )
    yield Text(
        "For another plan, run again with --solution N. Or save them all with --json R.json, "
        "and pick later: jaxalb report R.json --solution N -o plan.xlsx"
    )
