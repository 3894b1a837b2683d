"""Rules that plainly contradict each other, and questions that plainly have no answer."""

import itertools
import math
from collections.abc import Iterator, Sequence

import numpy as np

from jaxalb.core.errors import InputError, NoPlanError
from jaxalb.lines.bounds import Bounds
from jaxalb.lines.spec import Spec

_MOST_SHOWN = 20


def refuse_contradictions(spec: Spec) -> None:
    found = itertools.chain(_together(spec), _fixed(spec), _apart(spec))
    messages = [
        f"{spec.place_of(tasks[0])}: tasks {', '.join(map(spec.name, tasks))} {cause}"
        if len(tasks) > 1
        else f"{spec.place_of(tasks[0])}: task {spec.name(tasks[0])} {cause}"
        for tasks, cause in itertools.islice(found, _MOST_SHOWN)
    ]
    if messages:
        raise InputError("\n".join(messages))


Contradiction = tuple[Sequence[int], str]


def _span(spec: Spec, task: int) -> tuple[int, float]:
    return spec.tasks[task].fixed or (1, math.inf)


def _too_much(spec: Spec, tasks: Sequence[int], workstations: int) -> str | None:
    up, _, cycle, scale = spec.ticks
    work = int(spec.ticks.down[:, tasks].sum(1).max())
    if cycle is None or spec.learns or work <= cycle * workstations:
        return None
    return f"take {float(work / scale):.10g} at the cycle time {spec.cycle_time:.10g}"


def _together(spec: Spec) -> Iterator[Contradiction]:
    for members in spec.labelled("together"):
        rule = f"must share a workstation (together {spec.tasks[members[0]].together!r})"
        tasks = members
        if not spec.shape.folded and not spec.shape.sided:
            # On a line that runs one way, whatever lies between two members joins them.
            between = spec.graph.ancestors[members].any(0) & spec.graph.mirror.ancestors[
                members
            ].any(0)
            tasks = sorted({*members, *np.flatnonzero(between).tolist()})
            rule += ", with the tasks between them," * (len(tasks) > len(members))
        if excess := _too_much(spec, tasks, 1):
            yield tasks, f"{rule} but {excess}"
        labels = [spec.tasks[task].apart for task in tasks]
        for label in sorted({label for label in labels if label and labels.count(label) > 1}):
            clashing = [task for task in tasks if spec.tasks[task].apart == label]
            yield clashing, f"{rule} but must also be apart (apart {label!r})"
        if spec.shape.sided and {"L", "R"} <= {spec.tasks[task].side for task in tasks}:
            yield tasks, f"{rule} but are on different sides"
        if max(_span(spec, task)[0] for task in tasks) > min(
            _span(spec, task)[1] for task in tasks
        ):
            yield (
                [t for t in tasks if spec.tasks[t].fixed],
                f"{rule} but have different fixed positions",
            )


def _fixed(spec: Spec) -> Iterator[Contradiction]:
    fixed = [index for index, task in enumerate(spec.tasks) if task.fixed]
    for task in fixed:
        first, last = _span(spec, task)
        if first > (spec.stations or spec.size):
            most = f"{spec.stations} workstations" if spec.stations else f"{spec.size} tasks"
            yield [task], f"is fixed to position {first}, which a line of {most} does not have"
    if not spec.shape.folded and fixed:
        firsts = np.array([_span(spec, task)[0] for task in fixed])
        for task in fixed:
            later = spec.graph.ancestors[task, fixed] & (firsts > _span(spec, task)[1])
            if later.any():
                pair = [fixed[int(later.argmax())], task]
                yield pair, "must come in this order, but their fixed positions are the other way"
    for position, tasks in _pinned(spec, fixed).items():
        if excess := _too_much(spec, tasks, spec.shape.width):
            yield tasks, f"are all fixed to position {position} but {excess}"


def _pinned(spec: Spec, tasks: Sequence[int]) -> dict[int, list[int]]:
    """The tasks that are fixed to a single position, by position."""
    pinned: dict[int, list[int]] = {}
    for task in tasks:
        first, last = _span(spec, task)
        if first == last:
            pinned.setdefault(first, []).append(task)
    return pinned


def _apart(spec: Spec) -> Iterator[Contradiction]:
    for members in spec.labelled("apart"):
        rule = f"must be apart (apart {spec.tasks[members[0]].apart!r})"
        for position, tasks in _pinned(spec, members).items():
            if len(tasks) > spec.shape.width:
                yield tasks, f"{rule} but are all fixed to position {position}"
        if spec.stations and len(members) > spec.stations:
            yield members, f"{rule} but there are only {spec.stations} workstations"


def refuse_impossible(spec: Spec, bounds: Bounds) -> None:
    stations, cycle = spec.stations, spec.cycle_time
    if stations and stations > spec.size:
        raise NoPlanError(
            f"no plan exists: {spec.size} tasks cannot fill {stations} workstations, "
            "and none may be empty"
        )
    if stations and cycle and bounds.counts[0] > stations:
        work = float(int(spec.ticks.down[0].sum()) / spec.ticks.scale)
        raise NoPlanError(
            f"no plan exists: {stations} workstations cannot hold the work ({work:.10g} in all) "
            f"at the cycle time {cycle:.10g}; it needs at least {bounds.counts[0]}"
        )
