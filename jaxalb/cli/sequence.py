"""`jaxalb sequence`."""

from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Annotated

from typer import Argument, Exit

from jaxalb.cli.options import Hardware, Outputs, SearchOptions, flag, with_option_groups
from jaxalb.cli.terminal import say
from jaxalb.core.errors import warn_of_no_effect
from jaxalb.core.settings import whole

if TYPE_CHECKING:
    from jaxalb.sequencing.problems import Sequencing


@dataclass(frozen=True)
class DayOptions:
    file: Annotated[
        str, Argument(help="A line's result, or CSPLib's cars.", metavar="RESULT.json|CARS.txt")
    ]
    orders: Annotated[str | None, flag("The day's orders: order, model, options.", "FILE")] = None
    count: Annotated[int | None, flag("So many pieces from the mix and the take rates.", "N")] = (
        None
    )
    drift: Annotated[
        float | None, flag("Share of a cycle that an operator may run over (default 0.25).", "D")
    ] = None
    rule: Annotated[
        list[str] | None,
        flag("At most p with an option among q in a row; repeatable.", "OPTION=p/q"),
    ] = None

    def problem(self, solution: int) -> "Sequencing":
        """The sequencing problem. `solution` picks the plan of a line's result, from 1."""
        from jaxalb.io.sequences.cars import read_plan_or_cars
        from jaxalb.run.checking import faults_of
        from jaxalb.run.result import Result
        from jaxalb.sequencing.problems import Sequencing

        given = read_plan_or_cars(self.file)
        if isinstance(given, Result) and given.solutions and "lines" in given.problem:
            whole("--solution", solution, 1, len(given.solutions))
            if faults := faults_of(given):
                say("\n".join(f"{self.file}: {fault}" for fault in faults))
                raise Exit(1)
        index = whole("--solution", solution) - 1
        return Sequencing(
            given, self.orders, count=self.count, drift=self.drift, rule=self.rule, solution=index
        )


@with_option_groups
def sequence(day: DayOptions, search: SearchOptions, outputs: Outputs, hardware: Hardware) -> None:
    """Find the order in which to launch a day's pieces onto a balanced line.

    --solution picks the plan of the line's front.
    """
    from jaxalb.cli.searching import search_and_show
    from jaxalb.report.sequences.table import sequence_table

    problem = day.problem(outputs.solution)
    if search.target is not None and not len(problem.arrays.window):
        warn_of_no_effect("--target", "without a --rule: the first objective is the spacing")
        search = replace(search, target=None)
    inputs = [day.file, *filter(None, [day.orders])]
    search_and_show(problem, inputs, sequence_table, search, replace(outputs, solution=1), hardware)
