"""From the flags of a line to its problem."""

from dataclasses import replace
from typing import Any

from jaxalb.cli.line_flags import LineFlags
from jaxalb.cli.options import (
    read_pairs,
)
from jaxalb.cli.terminal import say
from jaxalb.core.errors import InputError, warn_of_no_effect
from jaxalb.core.settings import choice, positive
from jaxalb.io.lines.examples import (
    CAB_CHANGEOVERS,
    SHIRT_LIMITS,
    SHIRT_STAFF,
    example_path,
    read_example,
)
from jaxalb.io.lines.line_sheets import implied_kind
from jaxalb.io.lines.named_columns import parse_wishes
from jaxalb.io.lines.options import Options
from jaxalb.io.lines.setup_columns import column_named
from jaxalb.io.lines.task_files import read_table
from jaxalb.io.lines.units import convert, in_tasks_unit, warn_if_absurd
from jaxalb.io.tables.cells import parse_number, time_with_unit
from jaxalb.lines.instance.kinds import KINDS
from jaxalb.lines.instance.options import OPTIONS
from jaxalb.lines.instance.tasks import UNIT_SECONDS, Tasks
from jaxalb.lines.problems import LINE_CLASSES, Line

_WITHOUT_STATIONS = ("u", "parallel", "parallel-u")  # kinds that take no list and no set-ups


def inputs(flags: LineFlags) -> list[str]:
    tables = [str(example_path(flags.example))] if flags.example else flags.files or []
    others = [flags.staff, flags.station_list, *(flags.setups or [])]
    return tables + (flags.precedence or []) + [path for path in others if path]


def read_tables(flags: LineFlags, kind: str | None) -> list[Tasks]:
    """The task table of each line, with its stations and set-ups. The kind may yet be open."""
    files, count = flags.files or [], KINDS[kind].lines if kind else 1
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
        raise InputError(f"--line {kind or 'straight'} takes {wanted}, not {given}")
    options = _about_the_line(flags, kind)
    if flags.example:
        unit = flags.time_unit and choice("--time-unit", flags.time_unit, UNIT_SECONDS)
        tasks = read_example(flags.example, options)
        if unit and tasks.unit not in ("", unit):
            raise InputError(f"--time-unit {unit}: the example's times are in {tasks.unit}")
        return [replace(tasks, unit=unit or tasks.unit)]
    sheets = _for_each_line("--sheet", flags.sheet, count)
    arcs = _for_each_line("--precedence", flags.precedence, count)
    models = [model for text in flags.mix or [] for model in read_mix(text)]
    options = replace(
        options,
        wishes=parse_wishes(flags.columns),
        in_order=flags.in_order,
        time_unit=flags.time_unit,
        keep_rows=flags.keep_rows,
        value_columns=limited_columns(flags),
        mixed_models=bool(models or flags.mix_rule),
        models=models,
        two_sided=kind == "two-sided",
    )
    return [
        read_table(path, replace(options, sheet=sheet, precedence=precedence))
        for path, sheet, precedence in zip(files, sheets, arcs, strict=True)
    ]


def _about_the_line(flags: LineFlags, kind: str | None) -> Options:
    """What the reader needs in order to tell which columns count."""
    for name, paths in ("--station-list", [flags.station_list]), ("--setups", flags.setups or []):
        if kind in _WITHOUT_STATIONS and set(paths) - {None, "none"}:
            built = "straight, two-sided and multi-manned lines"
            raise InputError(f"{name} is for {built}, not for --line {kind}")
    return Options(
        kind=kind or "",
        has_staff=flags.staff is not None,
        station_list=flags.station_list,
        setups=flags.setups or (),
        setup_columns=list(by_column("--changeover", flags.changeover)),
    )


def limited_columns(flags: LineFlags) -> list[str]:
    """The columns that have a limit, or whose largest sum is an objective."""
    names = [name.strip() for tier in flags.minimize or [] for name in tier.split(",")]
    minimized = [name.removeprefix("max_") for name in names if name.startswith("max_")]
    return [*by_column("--limit", flags.limit), *minimized]


def asked_kind(flags: LineFlags) -> str | None:
    """The kind of line that the flags give. Without one, the station list decides."""
    if flags.line:
        return choice("--line", flags.line, KINDS)
    return None if flags.max_operators is None else "multi-manned"


def problem(flags: LineFlags, read: list[Tasks] | None = None) -> Line:
    """`read` holds tables that take the place of the flags' files."""
    kind, tables, keywords = arguments(flags, read)
    return LINE_CLASSES[kind](*tables, **keywords)


def arguments(
    flags: LineFlags, read: list[Tasks] | None = None
) -> tuple[str, list[Tasks], dict[str, Any]]:
    """The kind of line, its tables, and the keywords of its class."""
    kind = asked_kind(flags)
    tables = read or read_tables(flags, kind)
    kind = kind or implied_kind(tables[0].station_list)
    count = KINDS[kind].lines
    if len(tables) != count:
        raise InputError(f"--line {kind} takes {count} task table(s), not {len(tables)}")
    mixes = [read_mix(text) for text in _for_each_line("--mix", flags.mix, count) if flags.mix]
    options: dict[str, Any] = {name: getattr(flags, name) for name in OPTIONS}
    options |= {
        "cycle_time": asked_cycle_time(flags, tables),
        "workstations": flags.workstations,
        "mix": (mixes[0] if len(flags.mix) == 1 else mixes) if flags.mix else None,
        "limit": flags.limit and _read_limits(flags.limit),
        "changeover": None,
    }
    if not read:  # they came with the tables
        options |= {"station_list": None, "setups": None}
    tables = [with_changeovers(flags, table) for table in tables]
    given = {name: x for name, x in options.items() if x is not None}
    given = _for_shirt(kind, given) if flags.example == "shirt" else given
    if flags.example == "cab":
        _introduce_cab(tables[0], given)
    return kind, tables, given


def with_changeovers(flags: LineFlags, tasks: Tasks) -> Tasks:
    """A changeover of the flags takes the place of the table's own for that column."""
    given: dict[str, float] = {}
    for name, text in by_column("--changeover", flags.changeover).items():
        try:
            if (column := column_named(name, tasks)) in given:
                raise InputError(f"{column!r} is given twice")
            given[column] = in_tasks_unit(text, tasks.unit)
        except InputError as error:
            raise InputError(f"--changeover {name}={text}: {error}") from None
        if time_with_unit(text)[1]:
            _say_converted(f"--changeover {name}={text}", given[column], tasks.unit)
    return replace(tasks, changeovers={**tasks.changeovers, **given}) if given else tasks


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


def _introduce_cab(tasks: Tasks, given: dict[str, Any]) -> None:
    """Name what the example brings, where no flag has replaced it."""
    flags = []
    if "mix" not in given:
        flags.append("--mix " + ",".join(f"{model}={n}" for model, n in tasks.mix.items()))
    if not given.keys() & {"cycle_time", "stations", "workstations", "workers"}:
        flags.append(f"--cycle-time {tasks.cycle_time:g}")
    for column, time in CAB_CHANGEOVERS.items():
        if tasks.changeovers.get(column) == time:
            flags.append(f"--changeover {column.lower()}={time:g}")
    say("cab is a made-up line" + (f"; it brings {' '.join(flags)}" if flags else ""))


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
        _say_converted(f"{name} {text}", value, unit)
    return positive(name, value), bool(stated)


def _say_converted(written: str, value: float, unit: str) -> None:
    assumed = "" if unit else "; the tasks state no unit, and are taken to be in seconds"
    say(f"{written} is {value:.10g} {unit or 's'}{assumed}")


def by_column(name: str, entries: list[str] | None) -> dict[str, str]:
    """A column's last value counts, as a flag's does, so that a command can be amended."""
    pairs: dict[str, str] = {}
    for entry in entries or ():
        for column, value in read_pairs(name, [entry]).items():
            if pairs.get(column, value) != value:
                warn_of_no_effect(f"{name} {column}={pairs[column]}", f"beside the later {value}")
            pairs[column] = value
    return pairs


def _read_limits(entries: list[str]) -> dict[str, float]:
    try:
        return {name: parse_number(text) for name, text in by_column("--limit", entries).items()}
    except InputError as error:
        raise InputError(f"--limit: {error}") from None


def read_mix(text: str) -> dict[str, float]:
    pairs = read_pairs("--mix", text.split(","))
    try:
        return {model: float(share) for model, share in pairs.items()}
    except ValueError:
        raise InputError(f"--mix: every share must be a number, in {text!r}") from None
