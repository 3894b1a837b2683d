"""`jaxalb balance`."""

from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Annotated, Any

from typer import Argument

from jaxalb.cli.options import (
    Hardware,
    Outputs,
    SearchOptions,
    flag,
    read_pairs,
    synonym,
    with_option_groups,
)
from jaxalb.cli.terminal import say
from jaxalb.core.errors import InputError
from jaxalb.core.settings import choice, positive
from jaxalb.io.lines.examples import SHIRT_LIMITS, SHIRT_STAFF, example_path, example_tasks
from jaxalb.io.lines.task_files import read_tasks
from jaxalb.io.lines.units import convert, warn_if_absurd
from jaxalb.io.tables.cells import parse_number, time_with_unit
from jaxalb.lines.instance.kinds import KINDS
from jaxalb.lines.instance.tasks import UNIT_SECONDS, Tasks

if TYPE_CHECKING:
    from jaxalb.core.problem import Problem


@dataclass(frozen=True)
class LineOptions:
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

    def inputs(self) -> list[str]:
        tables = [str(example_path(self.example))] if self.example else self.files or []
        return tables + (self.precedence or []) + ([self.staff] if self.staff else [])

    def tables(self, kind: str, count: int) -> list[Tasks]:
        """The task table of each line."""
        files = self.files or []
        reading = (self.sheet, self.columns, self.precedence, self.in_order, self.keep_rows)
        if self.example and (files or any(reading)):
            raise InputError(
                "--example takes the place of a file, --sheet, --columns, --precedence, "
                "--in-order and --keep-rows"
            )
        if not files and not self.example:
            raise InputError("name a task table, or try --example motorcycle")
        if (given := len(files) or 1) != count:
            wanted = "two files, one for each line" if count == 2 else "one file"
            raise InputError(f"--line {kind} takes {wanted}, not {given}")
        if self.example:
            unit = self.time_unit and choice("--time-unit", self.time_unit, UNIT_SECONDS)
            tasks = example_tasks(self.example)
            if unit and tasks.unit not in ("", unit):
                raise InputError(f"--time-unit {unit}: the example's times are in {tasks.unit}")
            return [replace(tasks, unit=unit or tasks.unit)]
        sheets = _for_each_line("--sheet", self.sheet, count)
        arcs = _for_each_line("--precedence", self.precedence, count)
        return [
            read_tasks(
                path,
                sheet=sheet,
                columns=self.columns,
                precedence=precedence,
                in_order=self.in_order,
                time_unit=self.time_unit,
                keep_rows=self.keep_rows,
                value_columns=self.limited_columns(),
                mixed_models=bool(self.mix or self.mix_rule),
            )
            for path, sheet, precedence in zip(files, sheets, arcs, strict=True)
        ]

    def limited_columns(self) -> list[str]:
        """The columns that have a limit, or whose largest sum is an objective."""
        names = [name.strip() for tier in self.minimize or [] for name in tier.split(",")]
        minimized = [name.removeprefix("max_") for name in names if name.startswith("max_")]
        return [*read_pairs("--limit", self.limit or []), *minimized]

    def problem(self, algorithm: str = "") -> "Problem":
        kind = choice("--line", self.line or "straight", KINDS)
        count = KINDS[kind].lines
        tables = self.tables(kind, count)
        mixes = [_read_mix(text) for text in _for_each_line("--mix", self.mix, count) if self.mix]
        options: dict[str, Any] = {
            "cycle_time": self.asked_cycle_time(tables),
            "stations": self.stations,
            "workstations": self.workstations,
            "learning_rate": self.learning_rate,
            "mix": (mixes[0] if len(self.mix) == 1 else mixes) if self.mix else None,
            "mix_rule": self.mix_rule,
            "decoder": self.decoder,
            "minimize": self.minimize,
            "limit": self.limit and _read_limits(self.limit),
            "max_machines": self.max_machines,
            "max_workers": self.max_workers,
            "workers": self.workers,
            "staff": self.staff,
            "confidence": self.confidence,
        }
        given = {name: x for name, x in options.items() if x is not None}
        given = _for_shirt(kind, given) if self.example == "shirt" else given
        if algorithm == "auto":  # it may never need JAX
            from jaxalb.lines.host_line import HostLine
            from jaxalb.lines.instance.question import make_instance

            return HostLine(
                make_instance(KINDS[kind], tables, given.pop("cycle_time", None), **given)
            )
        from jaxalb.lines.problems import LINE_CLASSES

        return LINE_CLASSES[kind](*tables, **given)

    def asked_cycle_time(self, tables: list[Tasks]) -> float | None:
        """The cycle time that the flags give, in the unit of the tasks."""
        unit = max(table.unit for table in tables)
        if self.demand is None and self.available_time is None:
            if self.cycle_time is None:
                return None
            cycle_time, had_unit = _time("--cycle-time", self.cycle_time, unit)
        elif self.demand is None or self.available_time is None or self.cycle_time is not None:
            raise InputError("give --demand with --available-time, or else --cycle-time")
        else:
            available, had_unit = _time("--available-time", self.available_time, unit)
            cycle_time = available / positive("--demand", self.demand)
            say(f"the cycle time is {available:.10g} / {self.demand:.10g} = {cycle_time:.6g}")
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


def _read_mix(text: str) -> dict[str, float]:
    pairs = read_pairs("--mix", text.split(","))
    try:
        return {model: float(share) for model, share in pairs.items()}
    except ValueError:
        raise InputError(f"--mix: every share must be a number, in {text!r}") from None


@with_option_groups
def balance(line: LineOptions, search: SearchOptions, outputs: Outputs, hardware: Hardware) -> None:
    """Assign tasks to workstations, and print the checked plan."""
    from jaxalb.cli.searching import search_and_show
    from jaxalb.report.lines.table import line_table

    search_and_show(
        line.problem(search.algorithm), line.inputs(), line_table, search, outputs, hardware
    )
