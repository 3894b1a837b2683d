"""From a user's tables and options to an instance, or to an error that names the cause."""

import math
from collections.abc import Sequence
from typing import Any

from jaxalb.core.errors import InputError
from jaxalb.core.settings import choice, number, positive, whole
from jaxalb.core.tiers import as_tiers
from jaxalb.lines.instance.contradictions import refuse_contradictions
from jaxalb.lines.instance.instance import Instance
from jaxalb.lines.instance.kinds import Kind
from jaxalb.lines.instance.mix import Mixes, shares_of
from jaxalb.lines.instance.tasks import MOST_TASKS, Fault, Tasks, refuse, warn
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
    counts = {whole("stations", count) for count in (stations, workstations) if count is not None}
    if len(counts) > 1:
        raise InputError("stations and workstations are one setting: give only stations")
    if counts and kind.width > 1:
        raise InputError(f"stations: a {kind.name} line takes a cycle time, not a number of them")
    stated = tables[0].stations if cycle_time is None and kind.width == 1 else None
    stations = min(counts, default=stated)
    if cycle_time is not None:
        cycle_time = positive("the cycle time", cycle_time)
    elif not stations:
        cycle_time = _stated_cycle_time(kind, tables)
    learning_rate = checked_learning_rate("the learning rate", learning_rate)
    if learning_rate < 1 and (kind.folded or kind.lines > 1):
        raise InputError(f"learning is for straight and two-sided lines, not {kind.name} ones")
    mixes, mix_rule = shares_of(tables, mix), choice("the mix rule", mix_rule, ("average", "peak"))
    if mix_rule == "peak" and math.prod(map(len, mixes)) > _MOST_CHANNELS:
        raise InputError(f"the mix rule peak takes at most {_MOST_CHANNELS} pairs of models")
    instance = Instance(
        *(kind, without_gaps(kind, tables), cycle_time, stations, learning_rate, mixes, mix_rule),
        None if decoder is None else choice("the decoder", decoder, ("fill", "sequence")),
        None if minimize is None else as_tiers(_in_usual_words(minimize)),
        options,
    )
    if not any(instance.places) and any("moved" in tier for tier in instance.tiers):
        raise InputError("minimize: 'moved' needs the column 'current workstation'")
    _warn_of_unused(instance)
    _refuse_long_tasks(instance)
    refuse_contradictions(instance)
    return instance


def checked_learning_rate(name: str, value: Any) -> float:
    if not 0 < (rate := number(name, value)) <= 1:
        raise InputError(f"{name} must be above 0 and at most 1, not {rate:g}")
    return rate


def _in_usual_words(minimize: Sequence[str | Sequence[str]]) -> list[list[str]]:
    return [["workstations" if x == "stations" else x for x in t] for t in as_tiers(minimize)]


def _stated_cycle_time(kind: Kind, tables: Sequence[Tasks]) -> float:
    stated = {table.cycle_time for table in tables} - {None}
    sources = " and ".join(table.source for table in tables)
    if len(stated) > 1:
        raise InputError(f"{sources} state different cycle times: give one (--cycle-time)")
    if not stated:
        other = ", or a number of workstations (--stations)" if kind.width == 1 else ""
        raise InputError(f"{sources}: no cycle time: give one (--cycle-time){other}")
    return positive(f"{sources}: the cycle time", stated.pop())


def _warn_of_unused(instance: Instance) -> None:
    for table in instance.tables:
        if not instance.kind.sided and any(task.side for task in table.rows):
            cause = f"the side column has no effect on a {instance.kind.name} line"
            warn(f"{table.source}: {cause}; it is for --line two-sided")
    if instance.mix_rule == "peak" and all(len(mix) == 1 for mix in instance.mixes):
        warn("the mix rule peak has no effect on a line with one model")
    for column in ("together", "apart"):
        shared = {task for tasks in instance.labelled(column) for task in tasks}
        for index, task in enumerate(instance.tasks):
            if getattr(task, column) and index not in shared:
                label = f"the {column} label {getattr(task, column)!r}"
                warn(f"{instance.place_of(index)}: no other task has {label}, so it sets no rule")


def _refuse_long_tasks(instance: Instance) -> None:
    """With learning, only a task without predecessors is sure to take its full time."""
    ticks, learns = instance.ticks, instance.learning_rate < 1
    if ticks.cycle is None:
        return
    longest, beyond = iter(ticks.up.max(0).tolist()), f"the cycle time {instance.cycle_time:.10g}"
    for table in instance.tables:
        faults = [
            Fault(t.row, f"task {t.id!r} takes {float(x / ticks.scale):.10g}, longer than {beyond}")
            for t, x in zip(table.rows, longest, strict=False)
            if x > ticks.cycle and not (learns and t.predecessors)
        ]
        advice = f"Most tasks are too long: is the cycle time in {table.unit or 'their unit'}?"
        refuse(table.source, faults, advice * (len(faults) > max(2, len(table) / 2)))
