"""The tools' actions, by name."""

from collections.abc import Callable

ACTIONS: dict[str, Callable[..., None]] = {}
