"""A plan of which only the ends are built: what a failed pass leaves for the next."""

import math
from dataclasses import replace
from typing import NamedTuple

import numpy as np
from jaxtyping import Bool, Int

from jaxalb.lines.instance.arrays import Plans
from jaxalb.lines.kernel.frontier import NODE, NODE_BITS
from jaxalb.lines.kernel.model import Model

# A step of a pass, from the low bits up: the node, the side, whether it opens, the position.
SIDE_BIT, OPENS_BIT, POSITION_BIT = NODE_BITS, NODE_BITS + 1, NODE_BITS + 2
_FEWEST_UNDONE = 2


class PartialPlan(NamedTuple):
    position: Int[np.ndarray, " tasks"]  # 1, 2.. from the start; -1, -2.. from the end; 0 if free
    worker: Int[np.ndarray, " tasks"]
    back: Int[np.ndarray, " tasks"]
    step: Int[np.ndarray, " tasks"]  # the order within a position

    @classmethod
    def empty(cls, tasks: int) -> "PartialPlan":
        return cls(*np.zeros((len(cls._fields), tasks), np.int32))

    @property
    def free(self) -> Bool[np.ndarray, " tasks"]:
        return self.position == 0

    @property
    def positions(self) -> int:
        return int(max(self.position.max(), 0) - min(self.position.min(), 0))

    @property
    def workstations(self) -> int:
        return len(np.unique((4 * self.position + self.worker)[~self.free]))

    def cut_back(self, random: np.random.Generator) -> "PartialPlan":
        """Undo the innermost positions of each end: mostly a few, and now and then all."""
        reach = math.log(2 * self.positions + _FEWEST_UNDONE)
        undone = np.exp(random.uniform(math.log(_FEWEST_UNDONE), reach)) * random.uniform(0.3, 1, 2)
        first, last = self.position.max() - undone[0], self.position.min() + undone[1]
        kept = np.where(self.position > 0, self.position <= first, self.position >= last)
        return self._replace(position=self.position * kept)

    def remainder(self, model: Model, backward: bool) -> Model:
        """The line of the free tasks: it starts past this end, and the far end never fits."""
        chains, spare = model.chains, model.slots - len(self.position)
        heading = -self.position if backward else self.position
        behind = np.flatnonzero(heading > 0)
        nodes = behind + model.slots * self.back[behind]
        waits = chains.waits - chains.frees[nodes].sum(0, np.int32)
        done = np.tile(np.pad(heading > 0, (0, spare)), len(chains.following) // model.slots)
        heads = np.asarray(chains.heads)
        while done[heads].any():
            heads = np.where(done[heads], chains.following[heads], heads)
        far = np.pad(heading < 0, (0, spare))[:, None]
        model = model.with_time(amounts=np.where(far, model.cycle + 1, model.times))
        chains = chains._replace(heads=heads, waits=waits)
        return replace(model, chains=chains, count=np.int32(self.free.sum()))

    def grown(
        self, model: Model, steps: Int[np.ndarray, " steps"], backward: bool
    ) -> "PartialPlan":
        """The plan with the steps of a pass added to one end."""
        if not len(steps):
            return self
        back, task = np.divmod(steps & NODE, model.slots)
        opens = steps >> OPENS_BIT & 1
        starts, station = np.flatnonzero(opens), np.cumsum(opens) - 1
        position = np.maximum.reduceat(steps >> POSITION_BIT, starts)[station]
        worker = steps >> SIDE_BIT & 1
        if model.form.kind.lines > 1:
            line = task >= model.split
            worker = np.minimum.reduceat(np.where(back, 3 - line, line), starts)[station]
        sign = -1 if backward else 1
        position = sign * (position + max((sign * self.position).max(), 0))
        grown = np.array(self)
        grown[:, task] = position, worker, back, sign * np.arange(len(task))
        return PartialPlan(*grown)

    def plan(self) -> Plans:
        """The whole plan, once no task is free."""
        position = self.position + (self.position < 0) * (self.positions + 1)
        return Plans(position, self.worker, self.back > 0, np.lexsort([self.step, position]))
