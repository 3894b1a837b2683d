"""The kinds of line, each as its legs and the workstations that a position may hold."""

from typing import NamedTuple

from jaxalb.core.tiers import Tiers
from jaxalb.lines.instance.stations import MOST_OPERATORS

OBJECTIVE_NAMES = (
    *("workstations", "positions", "cycle_time", "variance"),
    *("imbalance", "miwr", "unrelatedness", "moved", "workers", "copies"),
    *("reassigned", "changes"),
)
CHANGE_NAMES = ("moved", "reassigned", "changes")  # the objectives that compare with today


class Kind(NamedTuple):
    """A kind of line. Leg i is served by workstation i of a position, or by the one before."""

    name: str
    legs: tuple[tuple[int, bool], ...]  # (line from 0, on the way back), side by side
    width: int  # the most workstations at one position
    tiers: Tiers  # the default objectives
    sided: bool = False  # the workstations of a position are its left and its right side
    manned: bool = False  # they are operators who work on one piece at the same time

    @property
    def lines(self) -> int:
        return len({line for line, _ in self.legs})

    @property
    def folded(self) -> bool:
        """Whether the line turns back on itself, as a U does."""
        return any(back for _, back in self.legs)


_COUNT_THEN_EVEN = (("workstations",), ("variance",))
_QUALITY = ("miwr", "imbalance")
_ALL_AT_ONCE = (("workstations", "positions", "imbalance", "unrelatedness"),)
_COUNTS_THEN_EVEN = (("workstations",), ("positions",), ("variance",))
_POSITIONS_FIRST = (("positions",), ("workstations",), _QUALITY)
_FRONTS = (0, False), (1, False)

KINDS = {
    kind.name: kind
    for kind in (
        Kind("straight", ((0, False),), 1, _COUNT_THEN_EVEN),
        Kind("u", ((0, False), (0, True)), 1, _COUNT_THEN_EVEN),
        Kind("two-sided", ((0, False),), 2, _POSITIONS_FIRST, sided=True, manned=True),
        # An instance narrows the width to its own most operators.
        Kind("multi-manned", ((0, False),), MOST_OPERATORS, _COUNTS_THEN_EVEN, manned=True),
        Kind("parallel", _FRONTS, 2, (("workstations",), ("positions",), _QUALITY)),
        Kind("parallel-u", (*_FRONTS, (1, True), (0, True)), 4, _ALL_AT_ONCE),
    )
}
