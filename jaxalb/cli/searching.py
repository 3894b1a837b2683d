"""What `balance` and `layout` both do with a problem: search, print and write."""

import signal
import sys
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from functools import partial
from pathlib import Path
from typing import Any

import jax

from jaxalb.cli.hardware import set_up
from jaxalb.cli.options import Hardware, Outputs, SearchOptions, read_settings
from jaxalb.cli.terminal import progress_bar, say
from jaxalb.core.errors import InputError
from jaxalb.core.problem import Problem
from jaxalb.core.settings import whole
from jaxalb.io.tables.files import refuse_unwritable
from jaxalb.run.result import Result
from jaxalb.run.solve import solve

Table = Callable[[Result, int], Any]  # of a result and the index of one of its plans


def refuse_suffix(name: str, path: str | None, *suffixes: str) -> None:
    if path is not None and Path(path).suffix.lower() not in suffixes:
        raise InputError(f"{name} {path}: the name must end in {' or '.join(suffixes)}")


def search_and_show(
    problem: Problem,
    inputs: Sequence[str],
    table: Table,
    search: SearchOptions,
    outputs: Outputs,
    hardware: Hardware,
) -> None:
    """Solve the problem that was read from `inputs`, and print its table."""
    refuse_suffix("--report", outputs.report, ".html", ".htm")
    refuse_suffix("--plan", outputs.plan, ".xlsx", ".csv")
    refuse_suffix("--picture", outputs.picture, ".svg", ".png")
    whole("--solution", outputs.solution)
    settings = read_settings(search.settings)
    set_up(hardware)
    leads = jax.process_index() == 0
    if leads:
        paths = [outputs.json, outputs.report, outputs.plan, outputs.picture, search.checkpoint]
        refuse_unwritable([path for path in paths if path not in (None, "-")], inputs)
    with (
        _surviving_one_sigterm(),
        progress_bar(search.seconds, search.generations, leads) as progress,
    ):
        result = solve(
            problem,
            search.algorithm,
            seconds=search.seconds,
            generations=search.generations,
            target=search.target,
            seed=search.seed,
            population=search.population,
            settings=settings,
            islands=search.islands,
            checkpoint=search.checkpoint,
            progress=progress,
        )
    if leads:
        _deliver(result, table, outputs)


@contextmanager
def _surviving_one_sigterm() -> Iterator[None]:
    """`solve` stops at SIGTERM and passes it on. The command delivers its plan first."""
    usual = signal.signal(signal.SIGTERM, lambda number, _: signal.signal(number, signal.SIG_DFL))
    try:
        yield
    finally:
        signal.signal(signal.SIGTERM, usual)


def _deliver(result: Result, table: Table, outputs: Outputs) -> None:
    from rich.console import Console

    from jaxalb.io.results.files import result_json, write_result
    from jaxalb.outputs import write_picture, write_plan, write_report

    index = min(outputs.solution, len(result.solutions)) - 1
    if index + 1 < outputs.solution:  # the search is done, so this is no time to refuse
        say(f"warning: there is no plan {outputs.solution}, so the last, {index + 1}, is taken")
    writers: list[tuple[str | None, Callable[[Result, str], None]]] = [
        (None if outputs.json == "-" else outputs.json, write_result),
        (outputs.plan, partial(write_plan, solution=index)),
        (outputs.report, partial(write_report, solution=index)),
        (outputs.picture, partial(write_picture, solution=index)),
    ]
    try:
        for path, write in writers:
            if path is not None:
                write(result, path)
                say(f"wrote {path}")
    finally:  # a full disk must not cost the user the plan
        if outputs.json == "-":
            sys.stdout.write(result_json(result))
        else:
            Console().print(table(result, index))
