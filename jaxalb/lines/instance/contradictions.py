"""Shop rules that plainly contradict each other."""

import itertools
import math
from collections.abc import Iterator, Sequence

import numpy as np

from jaxalb.core.errors import InputError
from jaxalb.lines.instance.instance import Instance
from jaxalb.lines.instance.ticks import exceeds, told_apart

_MOST_SHOWN = 20


def refuse_contradictions(instance: Instance) -> None:
    found = itertools.chain(_together(instance), _fixed(instance), _apart(instance))
    messages = [
        f"{instance.place_of(tasks[0])}: task{'s' * (len(tasks) > 1)} "
        f"{', '.join(map(instance.name, tasks))} {cause}"
        for tasks, cause in itertools.islice(found, _MOST_SHOWN)
    ]
    if messages:
        raise InputError("\n".join(messages))


Contradiction = tuple[Sequence[int], str]


def _span(instance: Instance, task: int) -> tuple[int, float]:
    return instance.tasks[task].fixed or (1, math.inf)


def _too_much(instance: Instance, tasks: Sequence[int], workstations: int) -> str | None:
    cycle, scale = instance.ticks.cycle, instance.ticks.scale
    if instance.cycle_time and instance.crews.flags:
        pace, given = instance.least_pace(tasks), instance.cycle_time
        if math.isinf(pace):
            return "nobody of the staff can do them all"
        if exceeds(pace, given):
            return "need a cycle time of {}, not {}".format(*told_apart(pace, given))
        return None
    # One operator's share of a task is all of its time, however many others help.
    operators = instance.operators_needed[tasks].clip(max=workstations)
    work = int((instance.ticks.down[:, tasks] * operators).sum(1).max())
    if cycle is None or instance.learning_rate < 1 or work <= cycle * workstations:
        return None
    shown = told_apart(float(work / scale), instance.cycle_time or 0)
    return "take {} at the cycle time {}".format(*shown)


def inseparable(instance: Instance, members: list[int]) -> list[int]:
    """Tasks that share a workstation, with those between them where the line runs one way."""
    if instance.kind.folded or instance.kind.manned:
        return [task for task in members if instance.operators_needed[task]]
    before, after = (g.ancestors[members].any(0) for g in (instance.graph, instance.graph.mirror))
    return sorted({*members, *np.flatnonzero(before & after).tolist()})


def _together(instance: Instance) -> Iterator[Contradiction]:
    for members in instance.labelled("together"):
        tasks = inseparable(instance, members)
        rule = f"must share a workstation (together {instance.tasks[members[0]].together!r})"
        rule += ", with the tasks between them," * (len(tasks) > len(members))
        if excess := _too_much(instance, tasks, 1):
            yield tasks, f"{rule} but {excess}"
        labels = [instance.tasks[task].apart for task in tasks]
        for label in sorted({label for label in labels if label and labels.count(label) > 1}):
            clashing = [task for task in tasks if instance.tasks[task].apart == label]
            yield clashing, f"{rule} but must also be apart (apart {label!r})"
        sides = {
            instance.tasks[task].side for task in tasks if instance.operators_needed[task] == 1
        }
        if instance.kind.sided and {"L", "R"} <= sides:
            yield tasks, f"{rule} but are on different sides"
        tasks = sorted({*tasks, *members})
        firsts, lasts = zip(*(_span(instance, task) for task in tasks), strict=True)
        if max(firsts) > min(lasts):
            fixed = [task for task in tasks if instance.tasks[task].fixed]
            yield fixed, f"{rule} but have different fixed positions"


def _fixed(instance: Instance) -> Iterator[Contradiction]:
    fixed = [index for index, task in enumerate(instance.tasks) if task.fixed]
    counted = [] if instance.station_list else fixed  # a list's stations have checks of their own
    for task in counted:
        first, last = _span(instance, task)
        if first > (instance.most_positions or math.inf):
            most = f"at most {instance.most_positions} stations"
            yield [task], f"is fixed to position {first}, which a line of {most} does not have"
        elif first > ((count := instance.headcount) or instance.size):
            most = f"{count} workstations" if count else f"{instance.size} tasks"
            yield [task], f"is fixed to position {first}, which a line of {most} does not have"
    if not instance.kind.folded and counted:
        firsts = np.array([_span(instance, task)[0] for task in fixed])
        for task in fixed:
            later = instance.graph.ancestors[task, fixed] & (firsts > _span(instance, task)[1])
            if later.any():
                pair = [fixed[int(later.argmax())], task]
                yield pair, "must come in this order, but their fixed positions are the other way"
    for position, tasks in _pinned(instance, fixed).items():
        if excess := _too_much(instance, tasks, _room(instance, position)):
            yield tasks, f"are all fixed to position {position} but {excess}"


def _room(instance: Instance, position: int) -> int:
    """The most workstations at a position."""
    if instance.station_list:
        return instance.operator_room[position - 1]
    return instance.most_operators if instance.kind.manned else instance.kind.width


def _pinned(instance: Instance, tasks: Sequence[int]) -> dict[int, list[int]]:
    """The tasks that are fixed to a single position, by position."""
    pinned: dict[int, list[int]] = {}
    for task in tasks:
        first, last = _span(instance, task)
        if first == last:
            pinned.setdefault(first, []).append(task)
    return pinned


def _apart(instance: Instance) -> Iterator[Contradiction]:
    for members in instance.labelled("apart"):
        rule = f"must be apart (apart {instance.tasks[members[0]].apart!r})"
        for position, tasks in _pinned(instance, members).items():
            if instance.operators_needed[tasks].sum() > _room(instance, position):
                yield tasks, f"{rule} but are all fixed to position {position}"
        if (count := instance.headcount) and len(members) > count:
            yield members, f"{rule} but there are only {count} workstations"
