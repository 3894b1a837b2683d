"""Sharing a run's time between methods, and sizing their rounds."""

import math
from dataclasses import dataclass
from typing import NamedTuple

from jaxalb.core.search import Clock

LAST_SHARE = 0.12  # of the time, which the first tier leaves to the later ones
PATIENCE = 4  # rounds of the first open tier before anything else gets a turn
LONGEST_ROUND = 0.6  # seconds, for a round that cannot be interrupted
_MEMORY = 0.7  # the weight of earlier rounds in a method's measured speed
_UNTIMED_WORK = 400_000  # tasks placed or moved in a round, where no clock sets its length


class Done(NamedTuple):
    units: float  # of work, in the method's own measure
    evaluations: int


@dataclass
class Usage:
    """What one method has used on one tier. The one that has been served least goes next."""

    served: float = 0.0  # time used, over its share
    rounds: int = 0
    effort: float = 1.0  # the units that the next round would like
    units: float = 0.0  # done lately, in so many seconds
    seconds: float = 0.0
    portion: float = 1.0  # of its tier's time
    step: int = 0  # ticks by which a trial cycle time is below the best

    def affordable(self, clock: Clock, unit_work: float, longest: float) -> int:
        """The effort, cut to so many seconds; or, in a run with no time limit, to a fixed work."""
        most = self.effort
        if not math.isfinite(clock.limit):
            most = _UNTIMED_WORK / unit_work
        elif self.seconds:
            most = min(longest, self.portion * clock.left()) * self.units / self.seconds
        return max(1, int(min(self.effort, most)))

    def account(self, done: Done, seconds: float, share: float) -> None:
        self.rounds += 1
        self.served += seconds / share
        self.units = _MEMORY * self.units + done.units
        self.seconds = _MEMORY * self.seconds + seconds
