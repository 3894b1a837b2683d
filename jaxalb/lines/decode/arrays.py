"""From an instance to its pytree."""

from dataclasses import replace
from typing import Any

import numpy as np

from jaxalb.lines.decode.chains import both_ends, pack_chains
from jaxalb.lines.decode.features.contracts import Capacity, Restriction, Timing
from jaxalb.lines.decode.features.table import features_of
from jaxalb.lines.decode.features.workforce import Workforce
from jaxalb.lines.decode.model import Form, Model
from jaxalb.lines.decode.moves import todays_arrays
from jaxalb.lines.instance.arrays import NEVER, rounded_up
from jaxalb.lines.instance.graph import Graph
from jaxalb.lines.instance.instance import Instance


def build_models(instance: Instance, padded: bool) -> list[Model]:
    """The line and, if it is padded and has the same plans backwards, its mirror image.

    Padding rounds every shape up to one of a few sizes, so that lines share compiled code.
    """
    kind, graph, ticks, slots = instance.kind, instance.graph, instance.ticks, instance.size + 1
    arcs, most = max(1, len(graph.arcs)), max(1, *map(len, graph.predecessors))
    if padded:
        slots = rounded_up(slots, 32, (1, 1.25, 2) if slots > 256 else (1, 2))
        arcs = slots * rounded_up(-(-arcs // slots), 2)
    features = features_of(instance, slots)
    timings = tuple(x for x in features if isinstance(x, Timing))
    if padded:
        mirrored = [] if any(timing.shortens for timing in timings) else graph.successors
        most = rounded_up(max([most, *map(len, mirrored)]), 4, (1, 1.5, 2))

    def directed(graph: Graph) -> dict[str, Any]:
        before = _filled(graph.predecessors, slots, most, slots - 1) if timings else None
        return {"arcs": _filled(graph.arcs, arcs, 2, slots - 1).T, "predecessors": before}

    forward, backward = pack_chains(graph, slots, padded)
    sides = [[task.side != barred for task in instance.tasks] for barred in "RL"]
    question = ticks.cycle is not None, bool(instance.headcount)
    model = Model(
        form=Form(kind, instance.tiers, instance.decoder or "fill", *question, ticks.shift),
        count=np.int32(instance.size),
        split=np.int32(len(instance.tables[0])),
        scale=np.float32(ticks.scale),
        headcount=np.int32(instance.headcount or instance.crews.people or NEVER),
        chains=both_ends(forward, backward) if kind.folded else forward,
        sides=_filled(sides, 2, slots, 1) > 0 if kind.sided else None,
        today=todays_arrays(instance, slots, padded) if any(instance.places) else None,
        capacities=tuple(x for x in features if isinstance(x, Capacity)),
        timings=timings,
        restrictions=tuple(x for x in features if isinstance(x, Restriction)),
        workforce=next((x for x in features if isinstance(x, Workforce)), None),
        **directed(graph),
    )
    if not padded or kind.folded or not model.separable:
        return [model]
    return [model, replace(model, chains=backward, **directed(graph.mirror))]


def _filled(rows: list[Any], height: int, width: int, filler: int) -> np.ndarray:
    table = np.full((height, width), filler, np.int32)
    for index, row in enumerate(rows):
        table[index, : len(row)] = row
    return table
