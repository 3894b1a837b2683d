"""The contract for a line whose workstations each have a crew, in place of the plain cycle time.

A crew is a few whole numbers, its seats, which are all 0 for nobody. Each seat has sums of its own.
"""

from dataclasses import dataclass, field
from functools import partial
from typing import Any

import jax.numpy as jnp
import numpy as np
from jaxtyping import Array, Bool, Float, Int

from jaxalb.core.columns import at, largest
from jaxalb.lines.decode.features.confidence import Margin
from jaxalb.lines.decode.features.contracts import Batch, Feature
from jaxalb.lines.instance.arrays import Numbers
from jaxalb.lines.instance.instance import Instance

Crew = Int[Array, "seats *batch"]
Sums = Int[Array, "seats columns *batch"]
Crews = Int[Array, "seats positions batch"]
Paces = Int[Array, "channels *batch"]
ByPerson = Float[Array, "people batch"]


@dataclass(frozen=True, eq=False)
class Workforce(Feature):
    most: int = field(metadata={"static": True})  # workers in a crew
    # A time for each channel, then the squares of their margins. All are negative if barred.
    amounts: Int[Numbers, "rows tasks columns"]
    margin: Margin | None

    @classmethod
    def _tables(cls, instance: Instance, slots: int) -> tuple[Numbers, Margin | None]:
        amounts, margin = instance.crew_ticks.up, None
        if instance.crews.z:
            margin, squares = Margin.of(instance.margins * float(instance.ticks.scale))
            amounts = np.concatenate([amounts, squares], 1)
        amounts = np.where(np.isfinite(instance.crew_times[:, :1]), amounts, -amounts.clip(1))
        spare = (0, 0), (0, slots - instance.size), (0, 0)
        return np.pad(amounts.swapaxes(1, 2), spare).astype(np.int32), margin

    @property
    def people(self) -> int:
        """Those who are told apart, and may serve one workstation each."""
        return 0

    @property
    def seats(self) -> int:
        raise NotImplementedError

    def size(self, crew: Crew) -> Int[Array, "*batch"]:
        raise NotImplementedError

    def hire(
        self, task: Batch, sizes: tuple[Batch, Batch], favour: ByPerson | None, cycle: Batch
    ) -> Crew:
        """A crew for a task, as near the first size as may be, and no larger than the second.

        Favour is from 0 to 1, and below 0 for those who are taken.
        """
        raise NotImplementedError

    def needed(self, crew: Crew, sums: Sums, cycle: Numbers) -> Crew:
        """The crew, where the cycle time is given and the number of workers is free."""
        return crew

    def shared(self, crews: Crews) -> Batch | int:
        """How often somebody serves a second workstation."""
        return 0

    def _rows(self, crew: Crew) -> Any:
        raise NotImplementedError

    def _joined(self, crew: Crew, loads: Sums) -> Int[Array, "channels *batch"]:
        """The crew's pace from each seat's own, rounded up."""
        raise NotImplementedError

    def amounts_of(self, crew: Crew, tasks: Array) -> tuple[Sums, Bool[Array, "*batch"]]:
        """What the tasks add to the crew's sums, and whether someone in it cannot do them."""
        _, slots, columns = self.amounts.shape
        index = ((self._rows(crew) * slots + tasks) * columns)[:, None]
        index += jnp.arange(columns, dtype=jnp.int32).reshape(-1, *[1] * (index.ndim - 2))
        amounts = at(self.amounts.reshape(-1), index)
        return abs(amounts), largest(amounts[:, 0] < 0)

    def paces(self, crew: Crew, sums: Sums) -> tuple[Paces, Paces]:
        """The pace, and the shortest cycle that the crew keeps with its margin."""
        joined = partial(self._joined, crew) if self.most > 1 else lambda loads: loads[0]
        if self.margin is None:
            return joined(sums), joined(sums)
        loads, squares = jnp.split(sums, 2, 1)
        return joined(loads), joined(loads + self.margin.ticks(squares))

    def room_after(
        self, crew: Crew, sums: Sums, tasks: Array, cycle: Numbers
    ) -> Int[Array, "*tasks batch"]:
        """The ticks that each of the tasks would leave within a cycle, or below 0."""
        crew, sums = (jnp.expand_dims(x, range(-tasks.ndim, -1)) for x in (crew, sums))
        amounts, barred = self.amounts_of(crew, tasks)
        _, cycles = self.paces(crew, sums + amounts)
        return jnp.where(barred, -1, cycle - largest(cycles))
