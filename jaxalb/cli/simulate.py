"""`jaxalb simulate`."""

import json as jsons
import re
from typing import Annotated

from typer import Argument, Exit

from jaxalb.cli.defaults import leave_for_jax
from jaxalb.cli.options import flag, refuse_suffix
from jaxalb.cli.terminal import plain_console, say, stage_progress
from jaxalb.core.errors import InputError
from jaxalb.core.settings import whole


def simulate(
    file: Annotated[str, Argument(metavar="RESULT.json")],
    solution: Annotated[int, flag("The plan of a front (default 1).", "N")] = 1,
    buffers: Annotated[
        str | None, flag("Places between workstations: one number, or one for each gap.", "B[,B]")
    ] = None,
    buffer_budget: Annotated[int | None, flag("Find the best places for so many.", "N")] = None,
    units: Annotated[int | None, flag("Pieces in a replication (default 2520).", "N")] = None,
    replications: Annotated[int | None, flag("Independent runs (default 128).", "R")] = None,
    cv: Annotated[float, flag("Deviation over mean, for tasks with no deviation.", "X")] = 0.0,
    seed: Annotated[int, flag("Random seed (default 0).", "K")] = 0,
    rank: Annotated[
        bool, flag("Rank all plans of the front by throughput.", None, "--rank")
    ] = False,
    json: Annotated[str | None, flag("Write the figures; - for standard output.", "PATH")] = None,
    report: Annotated[str | None, flag("Write a page with charts.", "PATH.html")] = None,
) -> None:
    """Simulate a plan or a sequence: its throughput, its bottleneck and where buffers pay."""
    from jaxalb.io.results.files import read_result
    from jaxalb.io.tables.files import refuse_unwritable, write_atomically
    from jaxalb.run.checking import check

    refuse_suffix("--report", report, ".html", ".htm")
    refuse_unwritable([path for path in (json, report) if path not in (None, "-")], [file])
    sizes = None if buffers is None else re.split(r"\s*[,;\s]\s*", buffers.strip())
    if sizes and not all(re.fullmatch("[0-9]{1,9}", size) for size in sizes):
        raise InputError(f"--buffers: expected whole numbers, as in 2 or 0,3,1, not {buffers!r}")
    result = read_result(file)
    if result.problem["kind"] != "custom" and (faults := check(result)):
        say("\n".join(f"{file}: {fault}" for fault in faults))
        raise Exit(1)
    leave_for_jax()
    from jaxalb.simulation import simulate as simulating

    with stage_progress() as progress:
        found = simulating.simulate(
            result,
            whole("--solution", solution, 1, max(1, len(result.solutions))) - 1,
            buffers=[int(size) for size in sizes] if sizes else None,
            buffer_budget=buffer_budget,
            units=units,
            replications=replications,
            cv=cv,
            seed=seed,
            rank=rank,
            curve=bool(report),
            progress=progress,
        )
    if not found.varies:
        say("nothing varies in this run: no task has a deviation. Try --cv 0.2.")
    text = jsons.dumps(found.to_dict(), allow_nan=False, indent=1)
    if json == "-":
        print(text)
    else:
        from jaxalb.report.simulation.table import simulation_table

        plain_console().print(simulation_table(found))
    if json not in (None, "-"):
        write_atomically(json, text.encode())
        say(f"wrote {json}")
    if report:
        from jaxalb.outputs import write_report

        write_report(found, report)
        say(f"wrote {report}")
