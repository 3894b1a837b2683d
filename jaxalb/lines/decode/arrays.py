"""From an instance to its pytree."""

from typing import Any

import numpy as np

from jaxalb.lines.decode.chains import both_ends, pack_chains
from jaxalb.lines.decode.features.contracts import Capacity, Restriction, Timing
from jaxalb.lines.decode.features.table import features_of
from jaxalb.lines.decode.features.workforce import Workforce
from jaxalb.lines.decode.model import Form, Model
from jaxalb.lines.decode.moves import todays_arrays
from jaxalb.lines.instance.arrays import NEVER
from jaxalb.lines.instance.instance import Instance


def build_model(instance: Instance) -> Model:
    kind, graph, ticks, slots = instance.kind, instance.graph, instance.ticks, instance.size + 1
    features = features_of(instance, slots)
    timings = tuple(x for x in features if isinstance(x, Timing))
    most_predecessors = max(1, *map(len, graph.predecessors))
    none = instance.size  # the dummy task
    forward, backward = pack_chains(graph, slots)
    sides = [[task.side != barred for task in instance.tasks] for barred in "RL"]
    question = ticks.cycle is not None, bool(instance.headcount)
    return Model(
        form=Form(kind, instance.tiers, instance.decoder or "fill", *question, ticks.shift),
        count=np.int32(instance.size),
        split=np.int32(len(instance.tables[0])),
        scale=np.float32(ticks.scale),
        headcount=np.int32(instance.headcount or instance.crews.people or NEVER),
        chains=both_ends(forward, backward) if kind.folded else forward,
        sides=_filled(sides, 2, slots, 1) > 0 if kind.sided else None,
        today=todays_arrays(instance, slots) if any(instance.places) else None,
        capacities=tuple(x for x in features if isinstance(x, Capacity)),
        timings=timings,
        restrictions=tuple(x for x in features if isinstance(x, Restriction)),
        workforce=next((x for x in features if isinstance(x, Workforce)), None),
        arcs=_filled(graph.arcs, max(1, len(graph.arcs)), 2, none).T,
        work_order=np.array(
            [*sorted(graph.order, key=instance.line_of.__getitem__), none], np.int32
        ),
        predecessors=_filled(graph.predecessors, slots, most_predecessors, none)
        if timings
        else None,
    )


def _filled(rows: list[Any], height: int, width: int, filler: int) -> np.ndarray:
    table = np.full((height, width), filler, np.int32)
    for index, row in enumerate(rows):
        table[index, : len(row)] = row
    return table
