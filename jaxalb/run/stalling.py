"""The rule that ends a run without a given time once more time is unlikely to help."""

from typing import Any

from jaxalb.core.search import Search

_TIMES_AS_LONG = 2  # as the last gain took to come, without another


class Stalling:
    def __init__(self, search: Search) -> None:
        self._search, self._gained_at = search, 0.0
        self._standing: Any = None

    def holds(self, seconds: float) -> bool:
        if (standing := self._search.standing()) != self._standing:
            self._standing, self._gained_at = standing, seconds
        waited = seconds - self._gained_at
        return waited >= _TIMES_AS_LONG * self._gained_at and waited >= self._search.patience()
