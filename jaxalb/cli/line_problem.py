"""From the flags of a line to its problem."""

from dataclasses import replace
from typing import Any

from jaxalb.cli.line_flags import LineFlags
from jaxalb.cli.options import (
    read_pairs,
)
from jaxalb.cli.terminal import say
from jaxalb.core.errors import InputError
from jaxalb.core.problem import Problem
from jaxalb.core.settings import choice, positive
from jaxalb.io.lines.examples import SHIRT_LIMITS, SHIRT_STAFF, example_path, example_tasks
from jaxalb.io.lines.task_files import read_tasks
from jaxalb.io.lines.units import convert, warn_if_absurd
from jaxalb.io.tables.cells import parse_number, time_with_unit
from jaxalb.lines.instance.kinds import KINDS
from jaxalb.lines.instance.options import OPTIONS
from jaxalb.lines.instance.tasks import UNIT_SECONDS, Tasks
from jaxalb.lines.problems import LINE_CLASSES


def inputs(flags: LineFlags) -> list[str]:
    tables = [str(example_path(flags.example))] if flags.example else flags.files or []
    return tables + (flags.precedence or []) + ([flags.staff] if flags.staff else [])


def read_tables(flags: LineFlags, kind: str) -> list[Tasks]:
    """The task table of each line."""
    files, count = flags.files or [], KINDS[kind].lines
    reading = (flags.sheet, flags.columns, flags.precedence, flags.in_order, flags.keep_rows)
    if flags.example and (files or any(reading)):
        raise InputError(
            "--example takes the place of a file, --sheet, --columns, --precedence, "
            "--in-order and --keep-rows"
        )
    if not files and not flags.example:
        raise InputError("name a task table, or try --example motorcycle")
    if (given := len(files) or 1) != count:
        wanted = "two files, one for each line" if count == 2 else "one file"
        raise InputError(f"--line {kind} takes {wanted}, not {given}")
    if flags.example:
        unit = flags.time_unit and choice("--time-unit", flags.time_unit, UNIT_SECONDS)
        tasks = example_tasks(flags.example)
        if unit and tasks.unit not in ("", unit):
            raise InputError(f"--time-unit {unit}: the example's times are in {tasks.unit}")
        return [replace(tasks, unit=unit or tasks.unit)]
    sheets = _for_each_line("--sheet", flags.sheet, count)
    arcs = _for_each_line("--precedence", flags.precedence, count)
    models = [model for text in flags.mix or [] for model in read_mix(text)]
    return [
        read_tasks(
            path,
            sheet=sheet,
            columns=flags.columns,
            precedence=precedence,
            in_order=flags.in_order,
            time_unit=flags.time_unit,
            keep_rows=flags.keep_rows,
            value_columns=_limited_columns(flags),
            mixed_models=models or bool(flags.mix_rule),
            two_sided=KINDS[kind].sided,
        )
        for path, sheet, precedence in zip(files, sheets, arcs, strict=True)
    ]


def _limited_columns(flags: LineFlags) -> list[str]:
    """The columns that have a limit, or whose largest sum is an objective."""
    names = [name.strip() for tier in flags.minimize or [] for name in tier.split(",")]
    minimized = [name.removeprefix("max_") for name in names if name.startswith("max_")]
    return [*read_pairs("--limit", flags.limit or []), *minimized]


def problem(flags: LineFlags, read: list[Tasks] | None = None) -> Problem:
    """`read` holds tables that take the place of the flags' files."""
    kind = choice("--line", flags.line or "straight", KINDS)
    count = KINDS[kind].lines
    tables = read or read_tables(flags, kind)
    if len(tables) != count:
        raise InputError(f"--line {kind} takes {count} task table(s), not {len(tables)}")
    mixes = [read_mix(text) for text in _for_each_line("--mix", flags.mix, count) if flags.mix]
    options: dict[str, Any] = {name: getattr(flags, name) for name in OPTIONS}
    options |= {
        "cycle_time": asked_cycle_time(flags, tables),
        "workstations": flags.workstations,
        "mix": (mixes[0] if len(flags.mix) == 1 else mixes) if flags.mix else None,
        "limit": flags.limit and _read_limits(flags.limit),
    }
    given = {name: x for name, x in options.items() if x is not None}
    given = _for_shirt(kind, given) if flags.example == "shirt" else given
    return LINE_CLASSES[kind](*tables, **given)


def asked_cycle_time(flags: LineFlags, tables: list[Tasks]) -> float | None:
    """The cycle time that the flags give, in the unit of the tasks."""
    unit = max(table.unit for table in tables)
    if flags.demand is None and flags.available_time is None:
        if flags.cycle_time is None:
            return None
        cycle_time, had_unit = _time("--cycle-time", flags.cycle_time, unit)
    elif flags.demand is None or flags.available_time is None or flags.cycle_time is not None:
        raise InputError("give --demand with --available-time, or else --cycle-time")
    else:
        available, had_unit = _time("--available-time", flags.available_time, unit)
        cycle_time = available / positive("--demand", flags.demand)
        say(f"the cycle time is {available:.10g} / {flags.demand:.10g} = {cycle_time:.6g}")
    for table in tables if had_unit and not unit else ():
        warn_if_absurd(table, cycle_time)
    return cycle_time


def _for_shirt(kind: str, given: dict[str, Any]) -> dict[str, Any]:
    """The example brings its staff, and for its own question its limits too."""
    own: dict[str, Any] = {}
    if kind in ("straight", "u") and "learning_rate" not in given:
        asked = given.keys() & {"cycle_time", "stations", "workstations", "workers"}
        own = {"staff": SHIRT_STAFF} | ({} if asked else SHIRT_LIMITS)
    own = {name: value for name, value in own.items() if name not in given}
    flags = [f"--{name.replace('_', '-')} {x}" for name, x in own.items() if name != "staff"]
    flags += ["its skill matrix (--staff none leaves that out)"] * ("staff" in own)
    say("shirt is a made-up line" + f"; it brings {', '.join(flags)}" * bool(flags))
    return {name: x for name, x in (given | own).items() if (name, x) != ("staff", "none")}


def _for_each_line(name: str, values: list[str] | None, count: int) -> list[Any]:
    if values and len(values) not in (1, count):
        raise InputError(f"{name} is given {len(values)} times for {count} line(s)")
    return [None] * count if not values else values * (count // len(values))


def _time(name: str, text: str, unit: str) -> tuple[float, bool]:
    """A flag's time in the unit of the tasks, and whether it stated a unit of its own."""
    try:
        value, stated = time_with_unit(text)
    except InputError as error:
        raise InputError(f"{name}: {error}") from None
    if stated:
        try:
            value = convert(value, stated, UNIT_SECONDS.get(unit))
        except InputError as error:
            raise InputError(f"{name} {text} {error}") from None
        assumed = "" if unit else "; the tasks state no unit, and are taken to be in seconds"
        say(f"{name} {text} is {value:.10g} {unit or 's'}{assumed}")
    return positive(name, value), bool(stated)


def _read_limits(entries: list[str]) -> dict[str, float]:
    try:
        return {name: parse_number(text) for name, text in read_pairs("--limit", entries).items()}
    except InputError as error:
        raise InputError(f"--limit: {error}") from None


def read_mix(text: str) -> dict[str, float]:
    pairs = read_pairs("--mix", text.split(","))
    try:
        return {model: float(share) for model, share in pairs.items()}
    except ValueError:
        raise InputError(f"--mix: every share must be a number, in {text!r}") from None
