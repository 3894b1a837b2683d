"""A round: walkers that work on their subproblems for some generations, and how long rounds are.

Fresh rounds start from random layouts, and each is longer than the last, since nobody knows how
long a problem needs. After each comes a shorter warm one, which starts from the best plans.
"""

import math
import zlib
from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
from jaxtyping import Int

from jaxalb.layout.search.subproblems import Subproblems

State = dict[str, np.ndarray]  # the walkers' layouts and costs, with a row for each walker

_GROWTH = 4  # of fresh rounds; and a warm one is as much shorter
_LAST_FRESH_SHARE = 0.82  # of the time that is left; the rest is for a warm round
_SAFE_SHARE = 0.95  # of the time that is left, since generations differ
# Change it whenever a search's state changes. A checkpoint with another loses only its round.
_PREFIX = "round1."


class OutOfTime(Exception):
    """The run ended in the middle of a generation."""


@dataclass(frozen=True)
class Round:
    number: int
    warm: bool
    progress: float  # from 0 to 1
    generations_left: int
    subproblems: Subproblems
    walkers: State

    @property
    def next_progress(self) -> float:
        """After one more generation."""
        return self.progress + (1 - self.progress) / self.generations_left

    def team_of(self, walkers: int) -> Int[np.ndarray, " walkers"]:
        return np.arange(walkers) % len(self.subproblems.risk)

    def teams(self, walkers: int) -> list[Int[np.ndarray, " members"]]:
        count = len(self.subproblems.risk)
        return [np.arange(team, walkers, count) for team in range(count)]

    def save(self) -> dict[str, np.ndarray]:
        position = np.array([self.number, self.warm, self.progress, self.generations_left], float)
        arrays = {"position": position, **self.subproblems._asdict()}
        arrays |= {f"walkers.{name}": array for name, array in self.walkers.items()}
        arrays["checksum"] = _checksum(arrays)
        return {_PREFIX + name: array for name, array in arrays.items()}

    @classmethod
    def restored(cls, saved: Mapping[str, np.ndarray]) -> "Round | None":
        """None if the checkpoint holds no round of this release."""
        own = {
            name.removeprefix(_PREFIX): saved[name] for name in saved if name.startswith(_PREFIX)
        }
        if not own:
            return None
        if own.pop("checksum") != _checksum(own):  # the kernels would trust any index in it
            raise ValueError("its walkers have been changed")
        number, warm, progress, left = own.pop("position").tolist()
        subproblems = Subproblems(*(own.pop(name) for name in Subproblems._fields))
        walkers = {name.removeprefix("walkers."): array for name, array in own.items()}
        return cls(int(number), bool(warm), progress, int(left), subproblems, walkers)


def _checksum(arrays: Mapping[str, np.ndarray]) -> np.ndarray:
    checksum = 0
    for name, array in sorted(arrays.items()):
        checksum = zlib.crc32(f"{name}{array.shape}".encode() + array.tobytes(), checksum)
    return np.array(checksum)


def round_length(number: int, longest: int, affordable: float) -> int:
    """In generations. `affordable` is how many the time limit has room for, or infinite."""

    def fresh_length(count: int) -> int:
        return int(min(_GROWTH ** min(count, longest), longest))

    fresh = fresh_length(number // 2)
    if number % 2:
        return shortened(math.ceil(fresh / _GROWTH), affordable)
    if _LAST_FRESH_SHARE * affordable < fresh + fresh_length(number // 2 + 1):
        return max(1, int(_LAST_FRESH_SHARE * affordable))  # no time for both, so one long round
    return fresh


def shortened(generations: int, affordable: float) -> int:
    """So that a round cools to its end before the time is up."""
    return max(1, int(min(generations, _SAFE_SHARE * affordable)))
