"""`jaxalb open`."""

from typing import Annotated

from jaxalb.cli.layout import LayoutOptions
from jaxalb.cli.line_flags import LineFlags
from jaxalb.cli.options import Hardware, Outputs, SearchOptions, flag, with_option_groups


@with_option_groups
def open_planner(
    project: Annotated[
        str | None,
        flag("Keep all work in this file (default: in your data folder).", "PATH.jaxalb"),
    ] = None,
    port: Annotated[int, flag("On this machine alone (default: a free one).", "P")] = 0,
    no_browser: Annotated[bool, flag("Only print the address.", None, "--no-browser")] = False,
    *,
    line: LineFlags,
    plant: LayoutOptions,
    search: SearchOptions,
    outputs: Outputs,
    hardware: Hardware,
) -> None:
    """Plan in the browser: open a task table, a floor, a result or a project, and edit it."""
    from jaxalb.cli.planning import plan_in_browser

    plan_in_browser(project, line, plant, search, outputs, hardware, port, not no_browser)
