"""From a user's tables and options to an instance, or to an error that names the cause."""

import math
from collections.abc import Mapping, Sequence
from typing import Any

from jaxalb.core.errors import InputError
from jaxalb.core.settings import choice, number, positive, whole
from jaxalb.core.tiers import Tiers, as_tiers
from jaxalb.lines.instance.contradictions import refuse_contradictions
from jaxalb.lines.instance.crews import MOST_WORKERS, Crews, make_crews
from jaxalb.lines.instance.instance import Instance
from jaxalb.lines.instance.kinds import CHANGE_NAMES, Kind
from jaxalb.lines.instance.listed import on_the_list
from jaxalb.lines.instance.mix import Mixes, shares_of
from jaxalb.lines.instance.people import warn_of_todays_people
from jaxalb.lines.instance.station_faults import refuse_homeless_tasks, warn_of_idle_columns
from jaxalb.lines.instance.station_rules import chosen_list, make_station_rules
from jaxalb.lines.instance.stations import StationList
from jaxalb.lines.instance.tasks import MOST_TASKS, Fault, Tasks, refuse, warn, warn_of_far_cycle
from jaxalb.lines.instance.ticks import exceeds, has_options, told_apart
from jaxalb.lines.instance.today import without_gaps

Minimize = Sequence[str | Sequence[str]] | None
_MOST_CHANNELS = 256


def make_instance(
    kind: Kind,
    tables: Sequence[Tasks],
    cycle_time: float | None,
    stations: int | None = None,
    learning_rate: float = 1.0,
    mix: Mixes = None,
    mix_rule: str = "average",
    decoder: str | None = None,
    minimize: Minimize = None,
    workstations: int | None = None,
    **options: Any,
) -> Instance:
    if sum(map(len, tables)) > MOST_TASKS:
        raise InputError(f"the two lines have more than the limit of {MOST_TASKS:,} tasks")
    if len({table.unit for table in tables} - {""}) > 1:
        each = " and ".join(f"{table.source} is in {table.unit}" for table in tables)
        raise InputError(f"{each}: write the times of both in one unit")
    count = _count(kind, stations, workstations)
    learning_rate = checked_learning_rate("the learning rate", learning_rate)
    _refuse_crews_elsewhere(kind, learning_rate, options)
    tiers = None if minimize is None else as_tiers(minimize, synonyms=_synonyms(kind))
    station_list = chosen_list(kind, tables, options.get("station_list"))
    has_staff = options.get("staff") is not None
    tables = _settled(kind, tables, station_list, _limited(options, tiers), has_staff)
    options = _with_stated_limits(kind, tables, options)
    mixes, mix_rule = shares_of(tables, mix), choice("the mix rule", mix_rule, ("average", "peak"))
    rules = make_station_rules(kind, tables, station_list, count, options)
    crews = make_crews(tables[0], mixes[0], options | {"workers": None} if kind.manned else options)
    unasked = cycle_time is None and kind.width == 1 and not crews.total
    stated_count = tables[0].stations if unasked else None
    stations = None if kind.manned else _stations(count or stated_count, crews)
    is_sized = stations or crews.total or rules.most_positions or rules.most_workstations
    if cycle_time is not None:
        cycle_time = positive("the cycle time", cycle_time)
    elif not (is_sized or ((crews.staff or station_list) and tables[0].cycle_time is None)):
        cycle_time = _stated_cycle_time(kind, tables)
    if learning_rate < 1 and (kind.folded or kind.lines > 1):
        raise InputError(f"learning is for straight and two-sided lines, not {kind.name} ones")
    if mix_rule == "peak" and math.prod(map(len, mixes)) > _MOST_CHANNELS:
        raise InputError(f"the mix rule peak takes at most {_MOST_CHANNELS} pairs of models")
    tables = tuple(tables) if station_list else without_gaps(kind, tables)
    if kind.manned and not kind.sided:
        listed = station_list.rows if station_list else [None]
        kind = kind._replace(width=max(rules.room(kind, station) for station in listed))
    instance = Instance(
        *(kind, tables, cycle_time, stations, learning_rate, mixes, mix_rule),
        None if decoder is None else choice("the decoder", decoder, ("fill", "sequence")),
        tiers,
        crews,
        options,
        rules,
    )
    refuse_homeless_tasks(instance)
    if crews.staff:
        warn_of_todays_people(tables[0], instance.todays_positions, crews.everybody)
    _refuse_changes_without_today(instance)
    _warn_of_unused(instance)
    warn_of_idle_columns(instance)
    warn_of_far_cycle(tables, cycle_time)
    _refuse_long_tasks(instance)
    refuse_contradictions(instance)
    return instance


def _refuse_changes_without_today(instance: Instance) -> None:
    asked = {f"minimize: {x!r}": x for tier in instance.tiers for x in tier if x in CHANGE_NAMES}
    if (most := instance.options.get("max_moves")) is not None:
        whole("--max-moves", most, least=0)
        asked["--max-moves"] = "changes"
    for words, name in asked.items():
        if not any(instance.places):
            raise InputError(f"{words} needs the column 'current workstation'")
        if name == "reassigned" and not instance.todays_people:
            raise InputError(
                f"{words} needs --staff, and a column 'current worker' that names them"
            )


def _count(kind: Kind, stations: int | None, workstations: int | None) -> int | None:
    if workstations is not None and kind.manned:
        advice = "give the most stations (--stations) or the most operators (--workers)"
        raise InputError(f"--workstations is not for --line {kind.name}: {advice}")
    counts = {whole("stations", count) for count in (stations, workstations) if count is not None}
    if len(counts) > 1:
        raise InputError("stations and workstations are one setting: give only stations")
    if counts and kind.lines > 1:
        raise InputError(f"stations: a {kind.name} line takes a cycle time, not a number of them")
    return min(counts, default=None)


def _limited(options: Mapping[str, Any], tiers: Tiers | None) -> list[str]:
    """The columns that have a limit, or whose largest sum is an objective."""
    limits = options.get("limit")
    names = [name for tier in tiers or () for name in tier if name.startswith("max_")]
    minimized = [name.removeprefix("max_") for name in names]
    return [*(limits if isinstance(limits, Mapping) else ()), *minimized]


def _settled(
    kind: Kind,
    tables: Sequence[Tasks],
    station_list: StationList | None,
    limited: list[str],
    has_staff: bool,
) -> list[Tasks]:
    """The tables as this line reads them."""
    settled = [
        t.settle(t, kind, station_list, limited, has_staff) if t.settle else t for t in tables
    ]
    return [on_the_list(kind, settled[0], station_list)] if station_list else settled


def checked_learning_rate(name: str, value: Any) -> float:
    if not 0 < (rate := number(name, value)) <= 1:
        raise InputError(f"{name} must be above 0 and at most 1, not {rate:g}")
    return rate


def _with_stated_limits(
    kind: Kind, tables: Sequence[Tasks], options: dict[str, Any]
) -> dict[str, Any]:
    """A limit that the user gives takes the place of the file's on that column."""
    for table in tables:
        if table.own_rules and kind.lines > 1:
            rules = "linked tasks, incompatible tasks and attribute bounds"
            raise InputError(f"{table.source}: its {rules} are not built for --line {kind.name}")
    stated = {name: most for table in tables for name, most in table.limits.items()}
    given = options.get("limit") or {}
    if stated and isinstance(given, Mapping):
        return options | {"limit": stated | dict(given)}
    return options


def _refuse_crews_elsewhere(kind: Kind, learning_rate: float, options: Mapping[str, Any]) -> None:
    for name, usual in ("max_workers", 1), ("workers", None), ("staff", None), ("confidence", None):
        flag, value = f"--{name.replace('_', '-')}", options.get(name)
        if value is None or (isinstance(value, int) and value == usual):
            continue
        if kind.manned and name == "workers":
            continue
        if kind.width > 1:
            raise InputError(f"{flag} is for straight and U lines, not for --line {kind.name}")
        if learning_rate < 1 and name != "workers":
            raise InputError(f"{flag} cannot be combined with --learning-rate")


def _stations(stations: int | None, crews: Crews) -> int | None:
    """With one worker each, a number of workers is a number of workstations."""
    if stations and crews.most > 1:
        advice = "give the number of workers (--workers) or a cycle time"
        raise InputError(f"--stations cannot be combined with --max-workers above 1: {advice}")
    if stations and crews.total not in (None, stations):
        raise InputError(f"--stations {stations} and --workers {crews.total} differ: give one")
    if stations and 0 < crews.people < stations:
        raise InputError(f"--stations is {stations}, but the staff has only {crews.headcount_text}")
    return stations or (crews.total if crews.most == 1 else None)


def _synonyms(kind: Kind) -> dict[str, str]:
    if kind.manned and not kind.sided:
        return {"stations": "positions", "operators": "workstations"}
    return {"stations": "workstations"}


def _stated_cycle_time(kind: Kind, tables: Sequence[Tasks]) -> float:
    stated = {table.cycle_time for table in tables} - {None}
    sources = " and ".join(table.source for table in tables)
    if len(stated) > 1:
        raise InputError(f"{sources} state different cycle times: give one (--cycle-time)")
    if not stated:
        other = ", or a number of workstations (--stations) or workers (--workers)"
        if kind.manned:
            other = ", or the most stations (--stations) or operators (--workers)"
        other *= kind.lines == 1
        raise InputError(f"{sources}: no cycle time: give one (--cycle-time){other}")
    return positive(f"{sources}: the cycle time", stated.pop())


def _warn_of_unused(instance: Instance) -> None:
    for table in instance.tables:
        if not instance.kind.sided and any(task.side for task in table.rows):
            cause = f"the side column has no effect on a {instance.kind.name} line"
            warn(f"{table.source}: {cause}; it is for --line two-sided")
    has_variants = has_options(instance.tables) or any(len(mix) > 1 for mix in instance.mixes)
    if instance.mix_rule == "peak" and not has_variants:
        warn("the mix rule peak has no effect on a line with one model")
    for column in ("together", "apart"):
        shared = {task for tasks in instance.labelled(column) for task in tasks}
        for index, task in enumerate(instance.tasks):
            if getattr(task, column) and index not in shared and instance.operators_needed[index]:
                label = f"the {column} label {getattr(task, column)!r}"
                warn(f"{instance.place_of(index)}: no other task has {label}, so it sets no rule")


def _refuse_long_tasks(instance: Instance) -> None:
    """With learning, only a task without predecessors is sure to take its full time."""
    ticks, cycle, crews = instance.ticks, instance.cycle_time, instance.crews
    if cycle is None:
        return
    if crews.flags:
        times = [instance.least_pace([task]) for task in range(instance.size)]
        too_long = [exceeds(time, cycle) for time in times]
    else:
        times = instance.crew_times[0].max(0).tolist()
        too_long = (ticks.up.max(0) > ticks.cycle).tolist()
    how = " with its margin" * (crews.z > 0) + " at best" * bool(crews.staff)
    how += f" a piece with {crews.most} workers" * (crews.most > 1)
    learns, rows = instance.learning_rate < 1, zip(times, too_long, strict=True)
    for table in instance.tables:
        faults = []
        for task, (time, long) in zip(table.rows, rows, strict=False):
            if long and not (learns and task.predecessors):
                needed, given = told_apart(time, cycle)
                cause = f"takes {needed}{how}, longer than the cycle time {given}"
                faults.append(Fault(task.row, f"task {task.id!r} {cause}"))
        advice = f"Most tasks are too long: is the cycle time in {table.unit or 'their unit'}?\n"
        advice *= len(faults) > max(2, len(table) / 2)
        refuse(table.source, faults, advice + _more_workers(instance, max(times) / cycle))


def _more_workers(instance: Instance, cycles: float) -> str:
    """The advice for a task that takes so many cycles."""
    workers = math.ceil(min(cycles * instance.crews.most * (1 - 1e-13), 1e9))
    if instance.kind.width > 1 or instance.kind.manned or instance.learning_rate < 1:
        return "On a straight or U line without learning, --max-workers lets workers share a task."
    if workers > MOST_WORKERS:
        return f"Workers can share a task (--max-workers), but no more than {MOST_WORKERS} of them."
    least = " or more" * bool(instance.crews.staff)
    return (
        f"Workers can share a long task, each on their own pieces: --max-workers {workers}{least}"
    )
