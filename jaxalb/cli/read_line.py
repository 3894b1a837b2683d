"""The task tables of a line as `jaxalb read` prints them."""

import math
from collections.abc import Callable
from dataclasses import replace
from functools import partial

from jaxalb.cli import line_problem
from jaxalb.cli.line_flags import LineFlags
from jaxalb.cli.read_staff import STAFF_FLAGS, staff_as_read
from jaxalb.cli.read_stations import setups_as_read, stations_as_read
from jaxalb.cli.read_tables import figure, tables_as_read
from jaxalb.cli.terminal import aligned, say
from jaxalb.core.errors import InputError
from jaxalb.io.lines.examples import MADE_UP
from jaxalb.io.lines.line_sheets import implied_kind
from jaxalb.io.lines.telling import Seen, watching
from jaxalb.io.tables.messages import name_rows
from jaxalb.io.tables.table import watching_tables
from jaxalb.lines.instance.kinds import KINDS, Kind
from jaxalb.lines.instance.listed import on_the_list
from jaxalb.lines.instance.tasks import Task, Tasks, positions_text, warn_of_far_cycle

# The flags that affect how a file is read. The others matter only when a line is solved.
_READING_FLAGS = {
    "files",
    "example",
    "line",
    "sheet",
    "columns",
    "precedence",
    "in_order",
    "time_unit",
    "keep_rows",
    "mix",
    "mix_rule",
    "limit",
    "minimize",
    "cycle_time",
    "demand",
    "available_time",
    "max_operators",
    "station_list",
    "setups",
    "changeover",
    *STAFF_FLAGS,
}


def line_as_read(flags: LineFlags) -> list[str]:
    """The lines of text that show each table, its columns' roles and what was left out."""
    two_files = len(flags.files or []) == 2
    kind = line_problem.asked_kind(flags) or ("parallel" if two_files else None)
    with watching() as seen, watching_tables() as beside:
        tables = line_problem.read_tables(flags, kind)
    kind = kind or implied_kind(tables[0].station_list)
    tables = [_settled(flags, KINDS[kind], tasks) for tasks in tables]
    cycle_time = line_problem.asked_cycle_time(flags, tables)
    warn_of_far_cycle(tables, cycle_time or tables[0].cycle_time)
    _name_idle_flags(flags)
    if flags.example in MADE_UP:
        say(f"{flags.example} is a made-up line")
    text: list[str] = []
    for place, tasks in enumerate(tables):
        text += _totals(replace(tasks, cycle_time=cycle_time) if cycle_time else tasks)
        text += ["", *aligned(_task_rows(tasks)), ""]
        if len(seen) == len(tables):  # the benchmark formats have no columns
            text += [*aligned(_column_rows(seen[place], tasks)), "", *_left_out(seen[place]), ""]
        text += stations_as_read(tasks, kind, flags.max_operators) + setups_as_read(tasks)
    if beside:
        text += [*tables_as_read(beside)[1:], ""]
    if flags.staff != "none" and any(getattr(flags, name) for name in STAFF_FLAGS):
        if len(tables) > 1:
            raise InputError(f"--staff is for straight and U lines, not for --line {kind}")
        text += [*staff_as_read(flags, tables[0]), ""]
    return text[:-1]


def _settled(flags: LineFlags, kind: Kind, tasks: Tasks) -> Tasks:
    """The table as this kind of line would use it, with the flags' changeovers and mix."""
    tasks = line_problem.with_changeovers(flags, tasks)
    if flags.mix and tasks.mix:
        tasks = replace(tasks, mix=line_problem.read_mix(flags.mix[0]))
    if tasks.settle:
        limited, has_staff = line_problem.limited_columns(flags), flags.staff is not None
        tasks = tasks.settle(tasks, kind, tasks.station_list, limited, has_staff)
    if tasks.station_list:
        on_the_list(kind, tasks, tasks.station_list)  # which refuses what the list lacks
    return tasks


def _name_idle_flags(flags: LineFlags) -> None:
    """Tell the user which of the given flags `read` does not use."""
    given = [name for name, x in vars(flags).items() if x is not None and x is not False]
    if idle := [f"--{name.replace('_', '-')}" for name in given if name not in _READING_FLAGS]:
        say(f"not used, since nothing is solved: {', '.join(idle)}")


def _totals(tasks: Tasks) -> list[str]:
    def timed(value: float) -> str:
        return f"{figure(value)} {tasks.unit}".strip()

    sums = [timed(math.fsum(times)) for times in zip(*(t.times for t in tasks.rows), strict=True)]
    if tasks.models:
        sums = [f"{total} for {model}" for total, model in zip(sums, tasks.models, strict=True)]
    longest = max(tasks.rows, key=lambda task: max(task.times))
    text = [
        tasks.source,
        f"tasks: {len(tasks)}",
        f"total time: {', '.join(sums)}",
        f"arcs: {sum(len(task.predecessors) for task in tasks.rows)}",
        f"longest task: {longest.id}, with {timed(max(longest.times))}",
    ]
    if tasks.cycle_time:
        text.append(f"cycle time: {timed(tasks.cycle_time)}")
    if tasks.mix:
        text.append(f"mix: {', '.join(f'{name}={figure(x)}' for name, x in tasks.mix.items())}")
    if tasks.stations:
        text.append(f"stations: {tasks.stations}")
    return text


def _positions(task: Task) -> str:
    return positions_text(task.fixed, task.barred) if task.fixed else "; ".join(task.fixed_at)


_FIELDS: dict[str, Callable[[Task], str]] = {
    "std": lambda task: figure(task.deviation),
    "predecessors": lambda task: ", ".join(task.predecessors),
    "side": lambda task: task.side,
    "machine": lambda task: task.machine,
    "together": lambda task: task.together,
    "apart": lambda task: task.apart,
    "fixed position": _positions,
    "current workstation": lambda task: task.current,
    "current worker": lambda task: task.current_worker,
    "zone": lambda task: "; ".join(task.zone),
    "blocks": lambda task: "; ".join(task.blocks),
    "equipment": lambda task: "; ".join(task.equipment),
    "operators": lambda task: "" if task.operators == 1 else str(task.operators),
    "line": lambda task: task.line,
    "option": lambda task: task.option,
    "take rate": lambda task: "" if task.take_rate is None else f"{figure(100 * task.take_rate)}%",
    "description": lambda task: task.description,
}


def _label(header: str, task: Task) -> str:
    return task.labels.get(header, "")


def _task_rows(tasks: Tasks) -> list[list[str]]:
    """The header and a row for each task, without the fields that no task fills."""
    fields = {name: shown for name, shown in _FIELDS.items() if any(map(shown, tasks.rows))}
    for column in (*(matrix.column for matrix in tasks.setups), *tasks.changeovers):
        if column not in (*_FIELDS, "task"):
            fields[column] = partial(_label, column)
    times = [f"time {model}" for model in tasks.models] or ["time"]
    return [["task", *times, *fields]] + [
        [task.id, *map(figure, task.times), *(shown(task) for shown in fields.values())]
        for task in tasks.rows
    ]


def _column_rows(seen: Seen, tasks: Tasks) -> list[list[str]]:
    """A row for each column of the file: its number, its header and its role."""
    rows = [["column", "header", "role"]]
    if columns := seen.columns:
        for index, header in enumerate(columns.headers):
            role = columns.role_of(index)
            if not role and header.text in tasks.rows[0].values:
                role = "not used; its numbers may take a --limit"
            if role or header.text or any(columns.cells[index]):
                rows.append([f"#{index + 1}", header.text, role or "not used"])
    return rows


def _left_out(seen: Seen) -> list[str]:
    text = [f"left out as {why}: {name_rows(rows)}" for why, rows in seen.left_out.items() if rows]
    if seen.unused_sheets:
        text.append(f"sheets not used for the tasks: {', '.join(map(repr, seen.unused_sheets))}")
    return text or ["no row was left out"]
