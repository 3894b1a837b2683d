"""`jaxalb sweep`."""

import json
import sys
from dataclasses import replace
from typing import TYPE_CHECKING, Annotated, Any

from typer import Exit

from jaxalb.cli.line_flags import LineFlags
from jaxalb.cli.options import (
    Hardware,
    Outputs,
    SearchOptions,
    flag,
    refuse_suffix,
    with_option_groups,
)
from jaxalb.cli.terminal import each_message_once, plain_console, say, stage_progress
from jaxalb.core.errors import InputError, warn_of_no_effect

if TYPE_CHECKING:
    from jaxalb.cli.sweep_values import Varied
    from jaxalb.run.sweep_outcome import Sweep

_VARY = flag("A numeric flag and its values: demand=90,100 or cycle-time=50..60:2.", "NAME=VALUES")


@with_option_groups
def sweep(
    line: LineFlags,
    search: SearchOptions,
    outputs: Outputs,
    hardware: Hardware,
    vary: Annotated[list[str] | None, _VARY] = None,
) -> None:
    """Balance a line for several takts, demands or headcounts, and compare them.

    The search flags hold for each scenario. Without --seconds they share 30 s, with 1 to 10 s each.
    """
    from jaxalb.cli.hardware_flags import use_hardware
    from jaxalb.cli.line_problem import inputs
    from jaxalb.cli.searching import refuse_bad_outputs, surviving_signals
    from jaxalb.cli.sweep_values import read_vary
    from jaxalb.io.tables.files import refuse_unwritable

    varied = read_vary(vary)
    _refuse_unbuilt(search, outputs, hardware)
    refuse_bad_outputs(outputs)
    paths = [outputs.json, outputs.report, outputs.plan, outputs.picture]
    refuse_unwritable([path for path in paths if path not in (None, "-")], inputs(line))
    use_hardware(hardware)
    with surviving_signals():
        with each_message_once():
            found = _swept(line, search, varied)
        found = replace(found, name=varied.label, solution=outputs.solution - 1)
        results = [scenario.result for scenario in found.scenarios if scenario.result]
        if results and all(len(result.solutions) < outputs.solution for result in results):
            warn_of_no_effect("--solution", "beyond each scenario's last plan, which is taken")
        _deliver(found, outputs)
    if not results:
        say("no scenario has a plan")
        raise Exit(1)


def _refuse_unbuilt(search: SearchOptions, outputs: Outputs, hardware: Hardware) -> None:
    """Raise `InputError` for flags that a sweep does not support."""
    unbuilt = {
        "--checkpoint": search.checkpoint,
        "--sheets": vars(outputs).get("sheets"),
        "--coordinator, --processes or --process-id": hardware.joins_hosts,
    }
    for name, given in unbuilt.items():
        if given:
            raise InputError(f"{name} does not combine with sweep: give it to jaxalb balance")
    refuse_suffix("--picture", outputs.picture, ".svg", ".png")


def _swept(flags: LineFlags, search: SearchOptions, varied: "Varied") -> "Sweep":
    """Read the tables once, and run the sweep over the varied flag."""
    from jaxalb.cli.line_problem import asked_kind, problem, read_tables
    from jaxalb.cli.searching import solve_options
    from jaxalb.run import sweep as sweeping

    options = solve_options(search)
    is_of_the_search = varied.name in sweeping.SEARCH_KEYWORDS
    if is_of_the_search:
        varied.refuse_if_given(options.pop(varied.name) or None)
    else:
        varied.refuse_if_given(getattr(flags, varied.name))
    first = flags if is_of_the_search else varied.applied(flags, varied.values[0])
    tables = read_tables(first, asked_kind(first))
    flags = replace(flags, station_list=None, setups=None)  # they came with the tables

    def line(**chosen: float) -> Any:
        return problem(varied.applied(flags, *chosen.values()) if chosen else flags, tables)

    with stage_progress() as show:
        return sweeping.sweep(
            line,
            {varied.name: varied.values},
            progress=lambda done, count: show(f"{count} scenarios", done / count),
            **options,
        )


def _deliver(found: "Sweep", outputs: Outputs) -> None:
    """Write the files that were asked for, and print the table."""
    from jaxalb.io.tables.files import write_atomically

    if found.interrupted:
        say("the sweep was interrupted; what was done is kept")
    try:
        if outputs.json not in (None, "-"):
            write_atomically(outputs.json, _json(found).encode())
            say(f"wrote {outputs.json}")
        if outputs.plan or outputs.report or outputs.picture:
            _write_views(found, outputs)
    finally:  # a full disk must not cost the user the table
        if outputs.json == "-":
            sys.stdout.write(_json(found))
        else:
            from jaxalb.report.sweep.table import sweep_table

            plain_console().print(sweep_table(found))


def _write_views(found: "Sweep", outputs: Outputs) -> None:
    from jaxalb.outputs import write_picture, write_plan, write_report

    writers = (write_plan, write_report, write_picture)
    for path, write in zip((outputs.plan, outputs.report, outputs.picture), writers, strict=True):
        if path is not None:
            write(found, path)
            say(f"wrote {path}")


def _json(found: "Sweep") -> str:
    """The sweep as JSON. Each scenario's `result` is the document that `balance` writes."""
    from jaxalb.io.results.files import result_json

    document = found.to_dict()
    for entry, scenario in zip(document["scenarios"], found.scenarios, strict=True):
        entry["result"] = scenario.result and json.loads(result_json(scenario.result))
    return json.dumps(document, allow_nan=False) + "\n"
