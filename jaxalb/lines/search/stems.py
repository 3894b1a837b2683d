"""A line of which only the ends are built: what a failed pass leaves for the next."""

import dataclasses
import math
from typing import NamedTuple

import numpy as np
from jaxtyping import Bool, Int

from jaxalb.lines.frontier import NODE
from jaxalb.lines.model import Model, Plans
from jaxalb.lines.search.sampling import OPENS_BIT, POSITION_BIT, SIDE_BIT

_FEWEST_UNDONE = 2


class Stem(NamedTuple):
    position: Int[np.ndarray, " tasks"]  # 1, 2.. from the start; -1, -2.. from the end; 0 if free
    worker: Int[np.ndarray, " tasks"]
    back: Int[np.ndarray, " tasks"]
    step: Int[np.ndarray, " tasks"]  # the order within a position

    @classmethod
    def bare(cls, tasks: int) -> "Stem":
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

    def cut_back(self, random: np.random.Generator) -> "Stem":
        """Undo the innermost positions of each end: mostly a few, and now and then all."""
        reach = math.log(2 * self.positions + _FEWEST_UNDONE)
        undone = np.exp(random.uniform(math.log(_FEWEST_UNDONE), reach)) * random.uniform(0.3, 1, 2)
        first, last = self.position.max() - undone[0], self.position.min() + undone[1]
        kept = np.where(self.position > 0, self.position <= first, self.position >= last)
        return self._replace(position=self.position * kept)

    def remainder(self, model: Model, mirrored: bool) -> Model:
        """The line of the free tasks: it starts past this end, and the far end never fits."""
        lanes, spare = model.lanes, model.slots - len(self.position)
        heading = -self.position if mirrored else self.position
        behind = np.flatnonzero(heading > 0)
        waits = lanes.waits - lanes.frees[behind + model.slots * self.back[behind]].sum(0, np.int32)
        done = np.tile(np.pad(heading > 0, (0, spare)), len(lanes.following) // model.slots)
        heads = np.asarray(lanes.heads)
        while done[heads].any():
            heads = np.where(done[heads], lanes.following[heads], heads)
        times = np.where(np.pad(heading < 0, (0, spare)), model.cycle + 1, model.times)
        return dataclasses.replace(
            model,
            lanes=lanes._replace(heads=heads, waits=waits),
            times=times,
            count=np.int32(self.free.sum()),
        )

    def grown(self, model: Model, trail: Int[np.ndarray, " steps"], mirrored: bool) -> "Stem":
        """With the steps of a trail added to one end."""
        if not len(trail):
            return self
        back, task = np.divmod(trail & NODE, model.slots)
        opens = trail >> OPENS_BIT & 1
        starts, bench = np.flatnonzero(opens), np.cumsum(opens) - 1
        position = np.maximum.reduceat(trail >> POSITION_BIT, starts)[bench]
        worker = trail >> SIDE_BIT & 1
        if model.form.shape.lines > 1:
            line = task >= model.split
            worker = np.minimum.reduceat(np.where(back, 3 - line, line), starts)[bench]
        sign = -1 if mirrored else 1
        position = sign * (position + max((sign * self.position).max(), 0))
        grown = np.array(self)
        grown[:, task] = position, worker, back, sign * np.arange(len(task))
        return Stem(*grown)

    def plan(self) -> Plans:
        """For a stem with no free task."""
        position = self.position + (self.position < 0) * (self.positions + 1)
        return Plans(position, self.worker, self.back > 0, np.lexsort([self.step, position]))
