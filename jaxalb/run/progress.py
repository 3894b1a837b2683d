"""What a run tells its caller while it searches."""

from abc import ABC, abstractmethod
from collections.abc import Callable
from typing import NamedTuple

from jaxalb.core.search import Clock, Search
from jaxalb.run.result import Result

DEFAULT_SECONDS = 10.0  # the time limit of a run that is given no limit


class Progress(NamedTuple):
    """The work done so far, and the objectives of the best plan."""

    generations: int
    evaluations: int
    seconds: float
    best: dict[str, float] | None  # None until a plan is valid


class Watcher(ABC):
    """Follows a run more closely than a progress function: it sees plans, and can stop the run."""

    @abstractmethod
    def see(self, now: Progress, so_far: Callable[[], Result]) -> None:
        """Called after each slice. If `now` has a best, `so_far()` gives the plans and bounds."""

    @abstractmethod
    def wants_stop(self) -> bool:
        """Whether the run should end now, as at Ctrl-C."""

    def begin(self, search: Search, clock: Clock) -> None:  # noqa: B027
        """Called before the first generation, while the search can still be given plans."""

    def stop_rule(self, now: Progress) -> str | None:
        """A reason of the caller's own to stop, for `stopped_by`. Asked if no other rule holds."""
        return None
