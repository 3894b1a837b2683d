"""The rule that ends a run without a given time once more time is unlikely to help."""

from typing import Any

from jaxalb.core.search import Search

_TIMES_AS_LONG = 2  # the wait for another gain, over the time at which the last one came


class Stalling:
    """Notes when a search last gained."""

    def __init__(self, search: Search) -> None:
        self._search, self._gained_at = search, 0.0
        self._standing: Any = None

    def holds(self, seconds: float) -> bool:
        """Whether the search has stalled, now that it has run for so many seconds."""
        if (standing := self._search.standing()) != self._standing:
            self._standing, self._gained_at = standing, seconds
        waited = seconds - self._gained_at
        return waited >= _TIMES_AS_LONG * self._gained_at and waited >= self._search.patience()
