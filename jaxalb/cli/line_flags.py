"""The flags that describe a line."""

from dataclasses import dataclass
from typing import Annotated

from typer import Argument

from jaxalb.cli.options import flag, synonym


@dataclass(frozen=True)
class LineFlags:
    files: Annotated[
        list[str] | None,
        Argument(help="A task table; two for parallel lines.", metavar="FILE [FILE2]"),
    ] = None
    example: Annotated[str | None, flag("A bundled line, such as motorcycle or shirt.", "NAME")] = (
        None
    )
    line: Annotated[
        str | None, flag("straight (default), u, two-sided, parallel or parallel-u.", "KIND")
    ] = None
    cycle_time: Annotated[str | None, flag("Longest load, as 90, 1:30 or 1.5min.", "C")] = None
    stations: Annotated[int | None, flag("Use exactly so many workstations.", "M")] = None
    workstations: Annotated[int | None, synonym("--workstations")] = None
    demand: Annotated[float | None, flag("Units to make in the available time.", "N")] = None
    available_time: Annotated[
        str | None, flag("With --demand, sets the cycle time; as 7:30:00 or 7.5h.", "T")
    ] = None
    limit: Annotated[
        list[str] | None, flag("The most of a column on one workstation; repeatable.", "COLUMN=V")
    ] = None
    max_machines: Annotated[int | None, flag("The most machine types on a workstation.", "K")] = (
        None
    )
    max_workers: Annotated[
        int | None, flag("The most workers on a workstation (default: 1).", "K")
    ] = None
    workers: Annotated[int | None, flag("Use exactly so many workers.", "N")] = None
    staff: Annotated[str | None, flag("People's times by task, or speeds by machine.", "FILE")] = (
        None
    )
    staff_sheet: Annotated[str | None, flag("Sheet of the staff's workbook.", "NAME")] = None
    staff_columns: Annotated[
        str | None, flag("Which of the staff's columns is which.", "worker=...,unused=...")
    ] = None
    confidence: Annotated[float | None, flag("Keep the cycle with this chance, as 0.95.", "P")] = (
        None
    )
    learning_rate: Annotated[float | None, flag("Above 0 and up to 1 (default: none).", "R")] = None
    mix: Annotated[
        list[str] | None,
        flag("Shares of the models (default: equal); twice for one mix a line.", "A=1,B=2"),
    ] = None
    mix_rule: Annotated[str | None, flag("average (default) or peak.", "RULE")] = None
    decoder: Annotated[str | None, flag("fill (default) or sequence.", "RULE")] = None
    minimize: Annotated[
        list[str] | None, flag("One tier of objectives; repeatable.", "NAME[,NAME]")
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
