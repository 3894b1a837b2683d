"""What `balance` and `layout` both do with a problem: search, print and write."""

import signal
import sys
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from functools import partial
from typing import Any

from jaxalb.cli.hardware_flags import use_hardware
from jaxalb.cli.options import Hardware, Outputs, SearchOptions, read_settings, refuse_suffix
from jaxalb.cli.terminal import encodable, plain_console, progress_bar, say
from jaxalb.core.errors import InputError, NoPlanError, warn_of_no_effect
from jaxalb.core.islands import leads
from jaxalb.core.problem import Problem
from jaxalb.core.settings import whole
from jaxalb.io.results.files import result_json, write_result
from jaxalb.io.tables.files import refuse_unwritable
from jaxalb.lines.instance.kinds import KINDS
from jaxalb.run.result import Result
from jaxalb.run.signals import handling_ending_signals, may_insist
from jaxalb.run.solve import solve

Table = Callable[[Result, int], Any]  # of a result and the index of one of its plans


def refuse_bad_outputs(outputs: Outputs) -> None:
    refuse_suffix("--report", outputs.report, ".html", ".htm")
    refuse_suffix("--sheets", outputs.sheets, ".html", ".htm")
    refuse_suffix("--plan", outputs.plan, ".xlsx", ".csv")
    refuse_suffix("--picture", outputs.picture, ".svg", ".png", ".dxf")
    whole("--solution", outputs.solution)


def solve_options(search: SearchOptions) -> dict[str, Any]:
    """The search flags as keywords of `solve`."""
    return vars(search) | {"settings": read_settings(search.settings)}


def search_and_show(
    problem: Problem,
    inputs: Sequence[str],
    table: Table,
    search: SearchOptions,
    outputs: Outputs,
    hardware: Hardware,
    flags: Any = None,
) -> None:
    """Solve the problem that was read from `inputs` by `flags`, and print its table."""
    refuse_bad_outputs(outputs)
    if (outputs.picture or "").lower().endswith(".dxf") and problem.describe()["kind"] != "plant":
        raise InputError("--picture: a DXF drawing is of a floor, and this problem has none")
    if outputs.sheets and problem.describe()["kind"] not in KINDS:
        raise InputError("--sheets: work sheets are of a line's plan; give it to balance or report")
    files = [outputs.report, outputs.plan, outputs.picture, outputs.sheets]
    shown = outputs.json != "-" or any(files)
    if outputs.solution > 1 and not shown:
        warn_of_no_effect("--solution", "with --json - alone: the result holds every plan")
    options = solve_options(search)
    use_hardware(hardware)
    if leads():
        paths = [outputs.json, *files, search.checkpoint]
        refuse_unwritable([path for path in paths if path not in (None, "-")], inputs)
    with surviving_signals():
        described = problem.describe()
        try:
            with progress_bar(search.seconds, search.generations, leads(), described) as progress:
                result = solve(problem, **options, progress=progress, diagnose=False)
        except NoPlanError as error:
            from jaxalb.cli.no_plan import explain

            explain(error, problem, flags, inputs, search)
        if leads():
            _warn_of_idle_devices(hardware, result)
            _deliver(result, table, outputs)


def _warn_of_idle_devices(hardware: Hardware, result: Result) -> None:
    islands = result.run["islands"]
    if hardware.devices and "jax" in sys.modules:
        from jaxalb.cli.hardware import warn_of_idle_devices

        warn_of_idle_devices(hardware, islands, "--islands")
    elif hardware.devices and islands < hardware.devices:
        reason = f"beyond {islands} here: give --islands a multiple of {hardware.devices}"
        warn_of_no_effect("--devices", reason)


@contextmanager
def surviving_signals() -> Iterator[None]:
    """Ignore the first SIGTERM, and SIGHUP, which `solve` raises again after it has stopped.

    The plan can then still be printed and written.
    """

    def survive(number: int, _: Any) -> None:
        if may_insist(number):
            signal.signal(number, signal.SIG_DFL)

    with handling_ending_signals(survive):
        yield


def write_outputs(result: Result, outputs: Outputs, index: int = 0) -> None:
    """Write each file that was asked for, of the plan with this index."""
    writers: list[tuple[str | None, Callable[[Result, str], None]]] = [
        (None if outputs.json == "-" else outputs.json, write_result),
    ]
    if outputs.plan or outputs.report or outputs.picture or outputs.sheets:
        from jaxalb.outputs import write_picture, write_plan, write_report, write_work_sheets

        writers += [
            (outputs.plan, partial(write_plan, solution=index)),
            (outputs.report, partial(write_report, solution=index)),
            (outputs.picture, partial(write_picture, solution=index)),
            (outputs.sheets, partial(write_work_sheets, solution=index)),
        ]
    for path, write in writers:
        if path is not None:
            write(result, path)
            say(f"wrote {path}")


def _deliver(result: Result, table: Table, outputs: Outputs) -> None:
    """Write the files, and print the plan that --solution picks."""
    index = min(outputs.solution, len(result.solutions)) - 1
    if index + 1 < outputs.solution:  # an error now would throw the search away
        say(f"warning: there is no plan {outputs.solution}, so the last, {index + 1}, is taken")
    try:
        write_outputs(result, outputs, index)
    finally:  # a full disk must not cost the user the plan
        if outputs.json == "-":
            sys.stdout.write(result_json(result))
        else:
            _print_table(result, table, index)


def _print_table(result: Result, table: Table, index: int) -> None:
    """Print a plan, with escapes for the letters that the output's encoding lacks."""
    console = plain_console()
    if console.options.ascii_only:
        escaped = encodable(result.to_dict())
        if escaped != result.to_dict():
            result = Result.from_dict(escaped)
            say(
                f"the output's encoding, {console.encoding}, lacks some letters, so their codes "
                "are shown. Files keep the letters, and so does the output with "
                "PYTHONIOENCODING=utf-8."
            )
    console.print(table(result, index))
