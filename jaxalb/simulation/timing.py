"""How long a large simulation will take, from short trials of the very same program."""

import time
from collections.abc import Callable

_FIRST_TRIAL_STEPS = 24
_GROWTH = 4
_TRIAL_SECONDS = 0.2  # long enough for the clock's noise not to count
_MOST_TRIAL_SHARE = 0.05
_UNITS = (("days", 86_400), ("h", 3600), ("min", 60))


def estimate_seconds(run: Callable[[int], object], steps: int) -> float:
    """The time that `run(steps)` takes, given a fixed time and a time for each step."""

    def timed(trial: int) -> float:
        began = time.perf_counter()
        run(trial)
        return time.perf_counter() - began

    trial = _FIRST_TRIAL_STEPS
    run(trial)  # it compiles
    shortest = timed(trial)
    while True:
        trial *= _GROWTH
        extra = max(timed(trial) - shortest, 0)
        if extra > _TRIAL_SECONDS or trial * _GROWTH > _MOST_TRIAL_SHARE * steps:
            return shortest + extra * steps / (trial - _FIRST_TRIAL_STEPS)


def roughly(seconds: float) -> str:
    for name, size in _UNITS:
        if seconds >= 2 * size:
            return f"{seconds / size:,.0f} {name}"
    return f"{seconds:.0f} s"
