"""Each kind of line as legs, and a rule for which legs one worker may share."""

from typing import NamedTuple


class Shape(NamedTuple):
    """Leg i is served by worker i or, where `workers` allows, by worker i - 1."""

    name: str
    legs: tuple[tuple[int, bool], ...]  # (line, on the way back), side by side
    workers: int  # the most in one position
    tiers: tuple[tuple[str, ...], ...]  # the default objectives

    @property
    def lines(self) -> int:
        return len({line for line, _ in self.legs})

    @property
    def folded(self) -> bool:
        return any(back for _, back in self.legs)

    @property
    def sided(self) -> bool:
        """Whether the workers of a position work on one product at the same time."""
        return self.name == "two-sided"


_COUNT_THEN_EVEN = (("workstations",), ("variance",))
_QUALITY = ("miwr", "imbalance")

STRAIGHT = Shape("straight", ((0, False),), 1, _COUNT_THEN_EVEN)
U = Shape("u", ((0, False), (0, True)), 1, _COUNT_THEN_EVEN)
TWO_SIDED = Shape("two-sided", ((0, False),), 2, (("positions",), ("workstations",), _QUALITY))
PARALLEL = Shape(
    "parallel", ((0, False), (1, False)), 2, (("workstations",), ("positions",), _QUALITY)
)
PARALLEL_U = Shape(
    "parallel-u",
    ((0, False), (1, False), (1, True), (0, True)),
    4,
    (("workstations", "positions", "imbalance", "unrelatedness"),),
)
