"""Fixed positions: a task stands within a range of positions, some of which may be barred."""

from dataclasses import dataclass, field
from typing import ClassVar, Self

import jax.numpy as jnp
import numpy as np
from jax import lax
from jaxtyping import Array, Bool, Int

from jaxalb.core.columns import at, total
from jaxalb.lines.decode.features.contracts import Batch, BySide, Cuts, Mask, Restriction
from jaxalb.lines.instance.arrays import NEVER, Numbers
from jaxalb.lines.instance.instance import Instance


@dataclass(frozen=True, eq=False)
class Fixed(Restriction):
    bolts_stations: ClassVar[bool] = True
    folded: bool = field(metadata={"static": True})
    earliest: Int[Numbers, " tasks"]
    latest: Int[Numbers, " tasks"]
    soonest: Int[Numbers, " nodes"]  # the least `latest` of a node and of those that wait for it
    most_placed: Int[Numbers, " positions"]  # by the end of a position, so that none stays empty
    barred: Bool[Numbers, "tasks positions"] | None = None  # the last column is all false

    @classmethod
    def of(cls, instance: Instance, slots: int) -> list[Self]:
        if not any(task.fixed for task in instance.tasks):
            return []
        size, folded = instance.size, instance.kind.folded
        spans = [task.fixed or (0, NEVER) for task in instance.tasks]
        spans += [(0, NEVER)] * (slots - size)
        earliest, latest = np.array([[min(x, NEVER) for x in span] for span in spans], np.int32).T
        soonest = np.stack([latest] * len(instance.directions))
        for row, graph in zip(soonest, instance.directions, strict=True):
            for task in reversed(graph.order):
                row[task] = row[[task, *graph.successors[task]]].min()
        # Every position before a task's earliest needs a task that does not wait for it.
        most_placed = np.full(slots, NEVER, np.int32)
        for task in np.flatnonzero(earliest > 1).tolist():
            others = size - 1 - (not folded) * instance.graph.ancestors[:, task].sum()
            positions = np.arange(min(earliest[task], slots))
            limits = others - (earliest[task] - 1 - positions)
            most_placed[positions] = np.minimum(most_placed[positions], limits)
        tables = earliest, latest, soonest.ravel(), most_placed
        return [cls(folded, *tables, _barred(instance, slots))]

    def urgent(self, state: None, nodes: Array, position: Batch) -> Mask:
        # On a U the task that is waited for may be long gone by the other leg.
        soonest = at(self.soonest, nodes)
        return soonest == position if self.folded else soonest <= position

    def admits(
        self, state: None, node: Batch, workstations: BySide, position: Batch, room: BySide
    ) -> tuple[Mask, Mask]:
        reached = at(jnp.tile(self.earliest, 1 + self.folded), node) <= position
        return reached & ~self._is_barred(node % len(self.earliest), position), np.True_

    def _is_barred(self, task: Numbers, position: Numbers) -> Mask:
        if self.barred is None:
            return np.False_
        return jnp.asarray(self.barred)[task, jnp.minimum(position, self.barred.shape[1] - 1)]

    def position(self, task: Batch, usual: Batch, furthest: Batch) -> tuple[Batch, Mask]:
        # A line that lags behind its neighbour may skip ahead to a task's earliest position.
        position = jnp.maximum(usual, jnp.minimum(at(self.earliest, task), furthest))
        return position, (position > at(self.latest, task)) | self._is_barred(task, position)

    def must_close(self, placed: Batch, position: Batch) -> Mask:
        return placed >= at(self.most_placed, jnp.minimum(position, len(self.most_placed) - 1))

    def cuts(self, order: Int[Array, "steps batch"], known: Cuts) -> Cuts:
        latest = lax.cummin(at(self.latest, order), reverse=True)
        return known._replace(earliest=at(self.earliest, order), latest=latest)

    def violation(self, position: Int[Array, "tasks plans"], workstation: Array) -> Batch:
        astray = abs(position - position.clip(self.earliest[:, None], self.latest[:, None]))
        return total(astray + self._is_barred(jnp.arange(len(position))[:, None], position))


def _barred(instance: Instance, slots: int) -> Bool[np.ndarray, "tasks positions"] | None:
    last = max((position for task in instance.tasks for position in task.barred), default=0)
    if not last:
        return None
    width = min(last, instance.size) + 2  # no line has more positions than tasks
    barred = np.zeros((slots, width), bool)
    for row, task in zip(barred, instance.tasks, strict=False):
        row[[position for position in task.barred if position < width - 1]] = True
    return barred
