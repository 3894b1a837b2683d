"""From a line as it was read, or as a result holds it, to its tables and settings."""

import os
import re
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

import msgspec

from jaxalb.core.errors import InputError
from jaxalb.io.lines.staff import FaultyCellsError, read_staff
from jaxalb.io.lines.telling import Seen
from jaxalb.lines.instance.crews import StaffTimes
from jaxalb.lines.instance.kinds import KINDS
from jaxalb.lines.instance.mix import shares_of
from jaxalb.lines.instance.people import absent_people
from jaxalb.lines.instance.restoring import options_of, tables_of
from jaxalb.lines.instance.tasks import MOST_TASKS, Fault, Tasks
from jaxalb.lines.instance.ticks import standard_times
from jaxalb.planner.inputs import Inputs, Record, Source, Table
from jaxalb.planner.line_tables.building import build
from jaxalb.planner.line_tables.faulty_rows import show_faults, with_unplaced_faults
from jaxalb.planner.line_tables.others import Others
from jaxalb.planner.line_tables.roles import STAFF, STATIONS, TASK_TABLES
from jaxalb.planner.line_tables.settings import counted_columns, settings_from
from jaxalb.planner.line_tables.staff_cells import staff_table, with_faulty_cells
from jaxalb.planner.line_tables.station_cells import setup_tables, station_table
from jaxalb.planner.line_tables.task_cells import cells_of, task_table
from jaxalb.planner.listening import listening
from jaxalb.planner.tables.cells import with_settings

_ROW_FAULT = re.compile(r", row (\d+): (.*)")


def line_inputs(
    source: Source,
    kind: str,
    read: Sequence[Tasks],
    keywords: Record,
    seen: Sequence[Seen | None] = (),
) -> Inputs:
    """`read` and `keywords` are what the line's class takes. `seen` has each table's faults."""
    settled = [_settled(table, kind, keywords) for table in read]
    lines, tables = [table for table, _ in settled], {}
    keywords = _with_stated(keywords, kind, lines)
    first, faults = lines[0], {}
    for index, (table, late_faults) in enumerate(settled):
        rows = [cells_of(task, table.models, first.station_list) for task in table.rows]
        name = TASK_TABLES[index]
        if seen and (own := seen[index]):
            faults[name] = show_faults(rows, own, late_faults, first.station_list)
        elif late_faults:
            raise InputError(f"{table.source}, row {late_faults[0].row}: {late_faults[0].cause}")
        tables[name] = task_table(table.rows, rows, table.models)
    if keywords.get("staff") is not None:
        tables[STAFF] = _staff_table(lines, keywords)
    elif any(keywords.get(name) for name in ("absent", "staff_sheet", "staff_columns")):
        raise InputError("--absent, --staff-sheet and --staff-columns are for a file in --staff")
    if first.station_list:
        tables[STATIONS] = station_table(first.station_list)
    matrices, facts = setup_tables(first.setups)
    settings = {"line": kind} | settings_from(keywords)
    others = msgspec.json.encode(Others(tuple(table.source for table in lines), facts))
    inputs = Inputs(source, "line", settings, tables | matrices, msgspec.json.decode(others))
    inputs = with_settings(inputs, time_unit=max(table.unit for table in lines))
    return with_unplaced_faults(inputs, faults)


def _settled(table: Tasks, kind: str, keywords: Record) -> tuple[Tasks, list[Fault]]:
    """The table as this line reads it, and the faults of cells that only the line can judge."""
    faults: list[Fault] = []
    while table.settle:
        line = table.station_list, [*counted_columns(keywords)], "staff" in keywords
        try:
            table = table.settle(table, KINDS[kind], *line)
        except InputError as error:
            found = [Fault(int(row), cause) for row, cause in _ROW_FAULT.findall(str(error))]
            numbers = {fault.row for fault in found}
            if not numbers & {task.row for task in table.rows}:
                raise
            faults += found
            # The faults of a row that no task has any longer are passed over.
            rows = [replace(x, row=0) if x.row in numbers else x for x in table.rows]
            table = replace(table, rows=rows)
    return table, faults


def _with_stated(keywords: Record, kind: str, tables: Sequence[Tasks]) -> Record:
    """The keywords with what the files state themselves, where the line would take that."""
    first, given = tables[0], dict(keywords)
    for table in tables:
        _refuse_what_two_lines_lack(table, first, len(tables))
    if len(counts := {given.get("stations"), given.pop("workstations", None)} - {None}) > 1:
        raise InputError("stations and workstations are one setting: give only stations")
    given["stations"] = next(iter(counts), None)
    if all(given.get(name) is None for name in ("cycle_time", "stations", "workers")):
        cycle_times = {table.cycle_time for table in tables} - {None}
        if first.stations and KINDS[kind].width == 1:
            given["stations"] = first.stations
        elif len(cycle_times) == 1:
            given["cycle_time"] = float(cycle_times.pop() or 0)
    limits = {name: most for table in tables for name, most in table.limits.items()}
    given["limit"] = limits | (given.get("limit") or {})
    given["changeover"] = first.changeovers
    given["mix"] = given.get("mix") or [table.mix for table in tables]
    return given


def _refuse_what_two_lines_lack(table: Tasks, first: Tasks, lines: int) -> None:
    has_stations = table.station_list or table.setups or table.changeovers
    if lines > 1 and (table.own_rules or has_stations):
        cause = "its stations, set-ups or linked tasks are not built for two lines"
        raise InputError(f"{table.source}: {cause}")
    if table.unit and first.unit and table.unit != first.unit:
        each = f"{first.source} is in {first.unit} and {table.source} is in {table.unit}"
        raise InputError(f"{each}: write the times of both in one unit")


def _staff_table(lines: Sequence[Tasks], keywords: Mapping[str, Any]) -> Table:
    tasks, mix = lines[0], keywords["mix"]
    with listening():  # the same is said when the problem is built
        shares = shares_of(lines, mix if isinstance(mix, Mapping) else [x or None for x in mix])
    standard, absent = standard_times([tasks], shares[:1]), list[str]()
    staff: StaffTimes = keywords["staff"]
    faulty: dict[tuple[str, str], str] = {}
    if isinstance(path := keywords["staff"], str | os.PathLike):
        how = keywords.get("staff_sheet"), keywords.get("staff_columns")
        try:
            staff, absent = read_staff(path, tasks, standard, MOST_TASKS - len(tasks), *how)
        except FaultyCellsError as error:
            (staff, absent), faulty = error.roster, error.cells
    absent += absent_people(keywords.get("absent") or [], staff)
    able = {name: {x: t for x, t in own.items() if t is not None} for name, own in staff.items()}
    return with_faulty_cells(staff_table(able, absent, tasks, standard), tasks, faulty)


def stored_inputs(source: Source, problem: Record, more: Record) -> Inputs:
    """The tables of a result's problem. Its aims are a setting only if they were asked for."""
    keywords = options_of(problem)
    if more:  # another staff
        keywords |= {"absent": None} | more
    if all(len(set(line["mix"])) == 1 for line in problem["lines"]):
        del keywords["mix"]
    keywords["minimize"] = [", ".join(tier) for tier in problem["tiers"]]
    asked = line_inputs(source, problem["kind"], tables_of(problem), keywords)
    usual = with_settings(asked, minimize="")
    with listening():
        built = build(usual).problem
    return usual if built and built["tiers"] == problem["tiers"] else asked
