"""From a line on the host to its arrays."""

import dataclasses
import math
from typing import Any

import numpy as np

from jaxalb.lines.instance.graph import Graph
from jaxalb.lines.lanes import both_ends, pack_lanes, rounded_up
from jaxalb.lines.model import NEVER, Apart, Fixed, Form, Model, Today, Together
from jaxalb.lines.spec import Spec


def build_models(spec: Spec, padded: bool) -> tuple[Model, Model | None]:
    """The line, and in the same shapes its mirror image where that has the same plans.

    Padding rounds every shape up to one of a few sizes, so that lines share compiled code.
    """
    shape, graph, ticks = spec.shape, spec.graph, spec.ticks
    slots = rounded_up(spec.size + 1, 32, (1, 1.25, 2)) if padded else spec.size + 1
    slots = rounded_up(slots) if padded and slots < 256 else slots
    forward, backward = pack_lanes(graph, slots, padded)
    times = np.pad(ticks.up, ((0, 0), (0, slots - spec.size))).astype(np.int32)
    cycle = ticks.cycle
    if cycle is None:
        cycle = max(times.max(), -(-times.sum(1).max() // (spec.stations or 1)))
    arcs = max(1, len(graph.arcs))
    arcs = slots * rounded_up(-(-arcs // slots), 2) if padded else arcs
    ordered = spec.learns or shape.sided
    most = max(
        1, *map(len, graph.predecessors + (graph.successors if padded and not spec.learns else []))
    )
    most = rounded_up(most, 4, (1, 1.5, 2)) if padded else most

    def directed(graph: Graph) -> dict[str, Any]:
        return {
            "arcs": _filled(graph.arcs, arcs, 2, slots - 1).T,
            "predecessors": _filled(graph.predecessors, slots, most, slots - 1)
            if ordered
            else None,
        }

    # One compiled search serves every mix of shop rules.
    ruled = (
        any(task.fixed for task in spec.tasks),
        spec.labelled("together"),
        spec.labelled("apart"),
    )
    fixed, together, apart = (bool(x) or (padded and any(ruled)) for x in ruled)
    sides = [[task.side != barred for task in spec.tasks] for barred in "RL"]
    model = Model(
        form=Form(
            shape,
            spec.tiers,
            spec.decoder,
            spec.learns,
            ticks.cycle is not None,
            bool(spec.stations),
        ),
        count=np.int32(spec.size),
        split=np.int32(len(spec.tables[0])),
        times=times,
        cycle=np.int32(cycle),
        scale=np.float32(ticks.scale),
        exponent=np.float32(math.log2(spec.learning_rate)),
        stations=np.int32(spec.stations or 0),
        lanes=both_ends(forward, backward) if shape.folded else forward,
        sides=_filled(sides, 2, slots, True) if shape.sided else None,
        together=_together(spec, slots) if together else None,
        apart=_apart(spec, slots) if apart else None,
        fixed=_fixed(spec, slots) if fixed else None,
        today=_today(spec, slots),
        **directed(graph),
    )
    if not padded or shape.folded or spec.learns or model.ruled:
        return model, None
    return model, dataclasses.replace(model, lanes=backward, **directed(graph.mirror))


def _filled(rows: list[Any], height: int, width: int, filler: int) -> np.ndarray:
    table = np.full((height, width), filler, bool if filler is True else np.int32)
    for index, row in enumerate(rows):
        table[index, : len(row)] = row
    return table


def _labels(sets: list[list[int]], slots: int, count: int) -> tuple[np.ndarray, np.ndarray]:
    label = np.zeros(slots, np.int32)
    for number, tasks in enumerate(sets, 1):
        label[tasks] = number
    return label, np.bincount(label, minlength=rounded_up(count, 8)).astype(np.int32)


def _directions(spec: Spec) -> list[Graph]:
    return [spec.graph, spec.graph.mirror] if spec.shape.folded else [spec.graph]


def _together(spec: Spec, slots: int) -> Together:
    sets = spec.labelled("together")
    group, members = _labels(sets, slots, len(sets) + 1)
    graphs = _directions(spec)
    needs = np.zeros((slots, len(graphs), len(members)), bool)
    needed_by = np.zeros((len(graphs), slots), np.uint32)
    for end, graph in enumerate(graphs):
        for number, tasks in enumerate(sets, 1):
            needs[: spec.size, end, number] = graph.ancestors[tasks].any(0)
            needs[tasks, end, number] = True
            needed_by[end, needs[:, end, number]] |= 1 << number % 32
    return Together(group, members, needs, needed_by.view(np.int32).reshape(-1))


def _apart(spec: Spec, slots: int) -> Apart:
    sets = spec.labelled("apart")
    # The table is as long as the labelled tasks are many: `broken_rules` sorts that many.
    return Apart(*_labels(sets, slots, sum(map(len, sets))))


def _fixed(spec: Spec, slots: int) -> Fixed:
    ranges = [task.fixed or (0, NEVER) for task in spec.tasks] + [(0, NEVER)] * (slots - spec.size)
    earliest, latest = np.array([[min(x, NEVER) for x in pair] for pair in ranges], np.int32).T
    hurry = []
    for graph in _directions(spec):
        hurry.append(latest.copy())
        for task in reversed(graph.order):
            hurry[-1][task] = hurry[-1][[task, *graph.successors[task]]].min()
    due = latest if spec.shape.folded else hurry[0]
    deadlines = np.unique(due)
    deadlines = np.pad(deadlines, (0, rounded_up(len(deadlines), 8) - len(deadlines)), "edge")
    # Every position before a task's earliest needs a task that does not wait for it.
    most_placed = np.full(slots, NEVER, np.int32)
    for task in np.flatnonzero(earliest > 1).tolist():
        others = spec.size - 1 - (not spec.shape.folded) * spec.graph.ancestors[:, task].sum()
        positions = np.arange(min(earliest[task], slots))
        limits = others - (earliest[task] - 1 - positions)
        most_placed[positions] = np.minimum(most_placed[positions], limits)
    return Fixed(earliest, latest, np.concatenate(hurry), due, deadlines, most_placed)


def _today(spec: Spec, slots: int) -> Today | None:
    if not any(spec.places):
        return None
    position, side = np.zeros(slots, np.int32), np.full(slots, -1, np.int32)
    for task, place in enumerate(spec.places):
        if place:
            position[task] = place[0]
            side[task] = "LR".find(place[1]) if spec.shape.sided and place[1] else -1
    return Today(position, side)
