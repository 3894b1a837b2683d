"""How hastily a line's searches are compiled."""

from jaxalb.core.backend import MOST_HASTE, SOME_HASTE

_TINY, _SMALL = 16, 50  # tasks


def haste_for(tasks: int) -> int:
    """A short line is done before good code would be compiled."""
    return MOST_HASTE if tasks <= _TINY else SOME_HASTE * (tasks <= _SMALL)
