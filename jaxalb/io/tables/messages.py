"""Notes and warnings about a file that is being read."""

import logging
import os
import warnings
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar

from jaxalb.core.errors import InputWarning

_log = logging.getLogger("jaxalb")
_held: ContextVar[list[Callable[[], None]] | None] = ContextVar("held", default=None)


def note(source: str, message: str) -> None:
    """Say how a sound file was read. The file is named without its folders."""
    _say(lambda: _log.info("%s: %s", os.path.basename(source), message))


def warn(source: str, message: str, rows: Iterable[int] = ()) -> None:
    """Say that the reading may not be what the file's author meant."""
    place = f"{source}, {named}" if (named := name_rows(rows)) else source
    _say(lambda: warnings.warn(f"{place}: {message}", InputWarning, stacklevel=2))


def _say(saying: Callable[[], None]) -> None:
    if (held := _held.get()) is None:
        saying()
    else:
        held.append(saying)


@contextmanager
def unspoken() -> Iterator[list[Callable[[], None]]]:
    """Keep a block's notes and warnings from the user, as for a reading that is only tried."""
    held: list[Callable[[], None]] = []
    token = _held.set(held)
    try:
        yield held
    finally:
        _held.reset(token)


@contextmanager
def unsaid_on(*errors: type[Exception]) -> Iterator[None]:
    """Say a block's notes and warnings at its end, unless one of these errors makes them void."""
    held: list[Callable[[], None]] = []
    try:
        with unspoken() as held:
            yield
    except errors:
        held.clear()
        raise
    finally:
        for saying in held:
            _say(saying)


def name_rows(rows: Iterable[int]) -> str:
    """`row 3`, or `rows 3, 7 to 12`."""
    numbers = sorted(set(rows))
    runs: list[list[int]] = []
    for number in numbers:
        if runs and runs[-1][-1] == number - 1:
            runs[-1].append(number)
        else:
            runs.append([number])
    parts = [f"{run[0]} to {run[-1]}" if run[3:] else ", ".join(map(str, run)) for run in runs]
    return f"{'rows' if numbers[1:] else 'row'} {', '.join(parts)}" if numbers else ""
