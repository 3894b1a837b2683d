"""What a run tells its caller while it searches."""

from typing import NamedTuple

DEFAULT_SECONDS = 10.0  # the time limit of a run that is given no limit


class Progress(NamedTuple):
    """The work done so far, and the objectives of the best plan."""

    generations: int
    evaluations: int
    seconds: float
    best: dict[str, float] | None  # None until a plan is valid
