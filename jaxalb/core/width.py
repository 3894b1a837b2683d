"""How wide a family's own search is: its walkers, or the partial plans that its beam keeps."""

import math

from jaxalb.core.errors import warn_of_no_effect
from jaxalb.core.islands import Islands

_GPU_LANES = 2**17  # that a timed search aims to keep busy on each island


class Width:
    def __init__(self, islands: Islands, asked: int | None, seconds: float | None) -> None:
        """`asked` is over all islands: the user's population, or the width of a checkpoint."""
        self._islands, self._asked, self._seconds = islands, asked, seconds
        self.taken = asked  # once a search has chosen

    @property
    def is_free(self) -> bool:
        """Whether more lanes cost no time, and the run need not repeat on other hardware."""
        from jaxalb.core.backend import on_cpu

        return self._seconds is not None and not on_cpu()

    def each(self, usual: int, lanes: int, most: int, step: int = 1) -> int:
        """The width on one island, a multiple of `step`. One unit of it fills so many lanes."""
        count, most = self._islands.count, max(usual, most // step * step)
        width = max(usual, _GPU_LANES // lanes) if self.is_free else usual
        if self._asked:
            width = -(-self._asked // count)
            if width > most:
                warn_of_no_effect("population", f"beyond {most * count:,}, which fill the memory")
        width = min(-(-width // step) * step, most)
        self.taken = width * count
        return width

    def sharing(self, usual: int, width: int) -> float:
        """The walkers that share a generation's usual work. Width does not shorten their walks,
        unless on a CPU a generation would then take much of the time limit."""
        limit = math.inf if self._seconds is None or self.is_free else max(1.0, self._seconds)
        return max(usual, width / limit)
