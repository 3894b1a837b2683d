"""The flags that describe a line."""

from dataclasses import dataclass
from typing import Annotated

from typer import Argument

from jaxalb.cli.options import flag, synonym
from jaxalb.lines.instance.options import LineOptions


@dataclass(frozen=True)
class _Source:
    files: Annotated[
        list[str] | None,
        Argument(help="A task table; two for parallel lines.", metavar="FILE [FILE2]"),
    ] = None
    example: Annotated[
        str | None, flag("A bundled line, such as motorcycle, shirt or cab.", "NAME")
    ] = None
    line: Annotated[
        str | None,
        flag("straight (default), u, two-sided, multi-manned, parallel or parallel-u.", "KIND"),
    ] = None


@dataclass(frozen=True)
class LineFlags(LineOptions, _Source):
    """The help lists the source first, then the line's options, and then these."""

    workstations: Annotated[int | None, synonym("--workstations")] = None
    demand: Annotated[float | None, flag("Units to make in the available time.", "N")] = None
    available_time: Annotated[
        str | None, flag("With --demand, sets the cycle time; as 7:30:00 or 7.5h.", "T")
    ] = None
    sheet: Annotated[
        list[str] | None, flag("Sheet of a workbook; twice for one sheet a line.", "NAME")
    ] = None
    columns: Annotated[str | None, flag("Which column is which.", "task=...,time=...")] = None
    precedence: Annotated[
        list[str] | None,
        flag("Arcs as pairs, lists or a matrix; twice for one file a line.", "FILE"),
    ] = None
    in_order: Annotated[bool, flag("Each row follows the row above.", None, "--in-order")] = False
    time_unit: Annotated[str | None, flag("Unit of bare task times.", "s|min|h|d")] = None
    keep_rows: Annotated[
        bool, flag("Take no row for a total or a summary.", None, "--keep-rows")
    ] = False
