"""The two ways in which a request can fail, and the warnings that it can carry."""

import warnings
from collections.abc import Sequence

_FAULTS_SHOWN = 3


class InputError(ValueError):
    """A file, flag or argument is wrong. The message names the place and the cause."""


class NoPlanError(RuntimeError):
    """The input is sound, but no valid plan exists or none was found. The message says why."""


class InputWarning(UserWarning):
    """Part of the input has no effect on this problem."""


class BugWarning(RuntimeWarning):
    """The search and the independent checker disagree. The plans that are returned are sound."""


def warn_of_no_effect(option: str, reason: str) -> None:
    """Warn that an option changes nothing. The reason goes on from "has no effect"."""
    warnings.warn(f"{option} has no effect {reason}", InputWarning, stacklevel=3)


def warn_of_rejected_plan(faults: Sequence[str]) -> None:
    """Warn that the checker rejected a plan which the search took for valid."""
    more = len(faults) - _FAULTS_SHOWN
    shown = "; ".join(faults[:_FAULTS_SHOWN]) + (f"; and {more} more" if more > 0 else "")
    warnings.warn(
        f"the checker rejected a plan that the search took for valid, so it was dropped ({shown}). "
        "This is a bug in jaxalb: please report it, with the input and the settings",
        BugWarning,
        stacklevel=2,
    )
