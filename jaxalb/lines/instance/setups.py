"""A matrix of set-up times, as the user wrote it."""

import numbers
from collections.abc import Mapping
from dataclasses import dataclass, field

from jaxalb.core.errors import InputError
from jaxalb.core.settings import instance

_LONGEST_SETUP = 1e12
PairTimes = Mapping[tuple[str, str], float]  # by (from, to)


@dataclass(frozen=True)
class SetupMatrix:
    """The time between two tasks of one operator, by their values in a column.

    Attributes:
        column: `task` for the ids, `zone`, or the header of any other column.
        forward: By (from, to), in the tasks' unit. A value followed by itself is 0 unless given.
        backward: From the last task to the first of the next piece; None if it equals `forward`.
        complete: A pair that the tasks need and the matrix lacks is refused. Otherwise it is 0.

    Examples:
        >>> walk = jaxalb.SetupMatrix("zone", {("front", "rear"): 4, ("rear", "front"): 4})
        >>> walk.values
        ['front', 'rear']
    """

    column: str
    forward: PairTimes = field(hash=False)
    backward: PairTimes | None = field(default=None, hash=False)
    source: str = "setups"
    complete: bool = True

    def __post_init__(self) -> None:
        if not (isinstance(self.column, str) and self.column):
            raise InputError(f"{self.source}: name the column whose values head the matrix")
        object.__setattr__(self, "forward", self._checked("forward", self.forward))
        if self.backward is not None:
            object.__setattr__(self, "backward", self._checked("backward", self.backward))

    @property
    def values(self) -> list[str]:
        """The values that head its rows and columns."""
        pairs = [*self.forward, *(self.backward or ())]
        return list(dict.fromkeys(value for pair in pairs for value in pair))

    def _checked(self, name: str, times: PairTimes) -> dict[tuple[str, str], float]:
        checked = {}
        for pair, time in instance(name, times, Mapping).items():
            is_pair = isinstance(pair, tuple) and len(pair) == 2
            if not (is_pair and isinstance(pair[0], str) and isinstance(pair[1], str)):
                form = "pairs of text, as in {('front', 'rear'): 4}"
                raise InputError(f"{self.source}: set-ups are given by {form}, not by {pair!r}")
            if not (isinstance(time, float | int | numbers.Real) and 0 <= time <= _LONGEST_SETUP):
                cause = f"the set-up from {pair[0]!r} to {pair[1]!r} must be from 0 to 1e12"
                raise InputError(f"{self.source}: {cause}, not {time!r}")
            checked[pair] = float(time)
        return checked
