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
    """In place of a function of the progress, for a caller that shows plans and has a Stop."""

    @abstractmethod
    def see(self, now: Progress, so_far: Callable[[], Result]) -> None:
        """`so_far` gives the best plans and their bounds, if `now` has a best."""

    @abstractmethod
    def wants_stop(self) -> bool: ...

    def begin(self, search: Search, clock: Clock) -> None:  # noqa: B027
        """Called before the first generation, when the search may yet be given plans."""

    def stop_rule(self, now: Progress) -> str | None:
        """A `stopped_by` of the caller's own. It is asked once no other rule holds."""
        return None
