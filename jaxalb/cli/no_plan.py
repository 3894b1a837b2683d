"""Explaining a run without a plan on the command line.

An offer is shown only if it works when it is appended to the user's command.
"""

import io
import shlex
import warnings
from collections.abc import Sequence
from contextlib import redirect_stderr
from dataclasses import replace
from pathlib import Path
from typing import Any, NoReturn

import typer
from typer.main import get_command

from jaxalb.cli import line_problem
from jaxalb.cli.line_flags import LineFlags
from jaxalb.cli.options import SearchOptions, with_option_groups
from jaxalb.cli.terminal import say
from jaxalb.core.errors import InputError, NoPlanError
from jaxalb.core.no_plan import Offer
from jaxalb.core.problem import Problem
from jaxalb.io.lines.setup_columns import column_named
from jaxalb.lines.line_problem import LineProblem
from jaxalb.run.no_plan.diagnosis import allowance, diagnosed, request_of
from jaxalb.run.no_plan.line_settings import Settings, ample_cycle
from jaxalb.run.no_plan.lines import LineRequest
from jaxalb.run.no_plan.probes import Run
from jaxalb.run.no_plan.request import Ladder, Request, flag_text, numbers_below

_LEAST_WHOLE_DEMAND = 10  # below it, a demand is a rate and is offered with a fraction


def explain(
    error: NoPlanError,
    problem: Problem,
    flags: Any,
    inputs: Sequence[str],
    search: SearchOptions,
) -> NoReturn:
    """Print the reason at once, then diagnose, and raise a `NoPlanError` with the findings.

    `flags` are the options that the problem was built from, if it can be built from them again.
    """
    say(error.reason)
    request = _request(problem, flags)
    can_read_again = flags is not None and all(
        Path(path).is_file() for path in inputs if path != "none"
    )

    def applies(offer: Offer) -> bool:
        """Whether the command, with the offer appended, gives the problem that was solved."""
        if "algorithm" in offer.keywords:
            return not (search.settings or search.local_search)
        if offer.cell or not can_read_again:
            return True
        try:
            with redirect_stderr(io.StringIO()), warnings.catch_warnings(action="ignore"):
                asked = request_of(_problem(appended(flags, offer.text)))
                assert asked and request
                return asked.changed(Offer("")).describe() == request.changed(offer).describe()
        except InputError:
            return False

    run = Run(search.algorithm, search.seconds, search.generations, search.seed, search.islands)
    told = diagnosed(error, request, run, allowance(True, search.seconds), applies=applies)
    if search.checkpoint and told.offers:
        say(f"{search.checkpoint} is of this request: a changed one needs another --checkpoint")
    rest = str(told).removeprefix(error.reason).lstrip("\n")
    raise NoPlanError(rest, proved=told.proved, rules=told.rules, offers=told.offers) from None


def appended(flags: Any, text: str) -> Any:
    """The flags as they are read when one more flag and its value follow them."""
    read = []

    def keep(group: Any) -> None:
        read.append(group)

    keep.__annotations__["group"] = type(flags)
    parser, words = typer.Typer(add_completion=False), shlex.split(text)
    parser.command()(with_option_groups(keep))
    get_command(parser).main(words, standalone_mode=False)
    name = words[0].removeprefix("--").replace("-", "_")
    earlier, value = getattr(flags, name), getattr(read[0], name)
    return replace(flags, **{name: [*earlier, *value] if isinstance(earlier, list) else value})


def _problem(flags: Any) -> Problem:
    return line_problem.problem(flags) if isinstance(flags, LineFlags) else flags.problem()


def _request(problem: Problem, flags: Any) -> Request | None:
    if isinstance(problem, LineProblem) and isinstance(flags, LineFlags):
        return LineRequest(problem, _AsTyped(problem, flags))
    return request_of(problem)


class _AsTyped(Settings):
    """Spells offers in the flags that the user typed, since their synonyms would be refused."""

    def __init__(self, problem: LineProblem, flags: LineFlags) -> None:
        super().__init__(problem)
        self._flags, self._table = flags, problem.instance.tables[0]

    def offer(self, name: str, value: Any) -> Offer:
        typed = "workstations" if name == "stations" and self._flags.workstations else name
        return Offer(flag_text(typed, value), {name: value})

    def spelt(self, name: str, column: str) -> str:
        typed = [entry.rpartition("=")[0].strip() for entry in getattr(self._flags, name) or ()]
        if name == "changeover":
            return next((x for x in typed if column_named(x, self._table) == column), column)
        return column

    def cycle_ladder(self) -> Ladder:
        """With --demand, offers of a lower demand in place of a longer cycle time."""
        if not (demand := self._flags.demand):
            return super().cycle_ladder()
        with redirect_stderr(io.StringIO()), warnings.catch_warnings(action="ignore"):
            for_one = replace(self._flags, demand=1.0)
            available = line_problem.asked_cycle_time(for_one, list(self.instance.tables))
        assert available

        def offer(pieces: float) -> Offer:
            return Offer(flag_text("demand", pieces), {"cycle_time": available / pieces})

        least = available / ample_cycle(self.instance) / 2
        lower = [x for x in numbers_below(demand) if x >= least]
        if demand.is_integer() and demand >= _LEAST_WHOLE_DEMAND:
            lower = [x for x in lower if x.is_integer()]
        return Ladder(lower, offer)
