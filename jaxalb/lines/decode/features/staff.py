"""Named staff: each person has their own time for a task, or cannot do it (ALWABP)."""

from dataclasses import dataclass
from typing import Self

import jax.numpy as jnp
import numpy as np
from jaxtyping import Array, Int

from jaxalb.core.columns import largest, own, total, with_own
from jaxalb.lines.decode.features.contracts import Batch
from jaxalb.lines.decode.features.workforce import ByPerson, Crew, Crews, Sums, Workforce
from jaxalb.lines.instance.instance import Instance

_FLOAT_ERROR = 3e-7  # a joined pace is rounded up, unless it is whole but for this
_PERSON_BITS = 14
_FREE, _ABLE, _QUICK = (1 << bit for bit in (30, 29, 28))  # above the favour, above the person


@dataclass(frozen=True, eq=False)
class Staff(Workforce):
    """A seat holds a person, counted from 1."""

    @classmethod
    def of(cls, instance: Instance, slots: int) -> list[Self]:
        if not instance.crews.staff:
            return []
        amounts, margin = cls._tables(instance, slots)
        return [cls(instance.crews.most, np.pad(amounts, ((1, 0), (0, 0), (0, 0))), margin)]

    @property
    def people(self) -> int:
        return self.amounts.shape[-3] - 1

    @property
    def seats(self) -> int:
        return min(self.most, self.people)

    def size(self, crew: Crew) -> Int[Array, "*batch"]:
        return total(crew > 0)

    def _rows(self, crew: Crew) -> Crew:
        return crew

    def _joined(self, crew: Crew, loads: Sums) -> Int[Array, "channels *batch"]:
        rate = total(jnp.where(crew[:, None] > 0, 1 / loads.astype(jnp.float32), 0))
        pace = jnp.ceil((1 - _FLOAT_ERROR) / jnp.maximum(rate, 1e-9)).astype(jnp.int32)
        return jnp.where(self.size(crew) > 1, pace, largest(loads))

    def hire(
        self, task: Batch, sizes: tuple[Batch, Batch], favour: ByPerson | None, cycle: Batch
    ) -> Crew:
        assert favour is not None
        everyone = jnp.arange(1, self.people + 1, dtype=jnp.int32)[:, None]
        amounts, barred = self.amounts_of(everyone[None], task)
        alone = largest(self.paces(everyone[None], amounts)[1])
        share = cycle / jnp.maximum(alone, 1)  # of the pieces that a person can take
        keys = (favour.clip(0, 1) * (2**_PERSON_BITS - 1)).astype(jnp.int32) << _PERSON_BITS
        keys |= everyone | _FREE * (favour >= 0) | _ABLE * ~barred
        crew, missing = [], 1 - _FLOAT_ERROR
        for seat in range(self.seats):
            best = largest(keys | _QUICK * (share * (sizes[1] - seat) >= missing))
            wanted = (seat < sizes[1]) & ((seat < sizes[0]) | (missing > 0))
            joins = (wanted & (best >= _FREE | _ABLE)) | (seat == 0)
            crew.append(joins * (best & 2**_PERSON_BITS - 1))
            missing -= joins * own(share, (crew[-1] - 1).clip(0))
            keys *= everyone != crew[-1]
        return jnp.stack(crew)

    def shared(self, crews: Crews) -> Batch:
        posts = jnp.zeros((self.people + 1, crews.shape[-1]), jnp.int32)
        return total((with_own(posts, 1, crews, add=True)[1:] - 1).clip(0))
