"""What a run tells its caller while it searches."""

from abc import ABC, abstractmethod
from collections.abc import Callable
from typing import NamedTuple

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
