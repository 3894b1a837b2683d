"""The two ways in which a request can fail, and the warnings that it can carry."""

import warnings
from collections.abc import Sequence

from jaxalb.core.no_plan import Offer, Rule

_FAULTS_SHOWN = 3


class InputError(ValueError):
    """A file, flag or argument is wrong. The message names the place and the cause."""


class NoPlanError(RuntimeError):
    """The input is sound, but no valid plan exists or none was found. The message says why.

    Attributes:
        reason: The message without the diagnosis that `solve` adds.
        proved: Whether it is proved that no plan exists.
        rules: The fewest rules that were found to collide, each with a `name`, `text` and `ids`.
        offers: Up to three changes that gave a plan, each with a `text`, the `keywords` or the
            `cell` to change, and that `solution`.
        interrupted: Whether the search was stopped before its time.
    """

    def __init__(
        self,
        *message: object,
        proved: bool = False,
        rules: Sequence[Rule] = (),
        offers: Sequence[Offer] = (),
        interrupted: bool = False,
        reason: str | None = None,
    ) -> None:
        super().__init__(*message)
        self.reason, self.proved, self.interrupted = reason or str(self), proved, interrupted
        self.rules, self.offers = tuple(rules), tuple(offers)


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
