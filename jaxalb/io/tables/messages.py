"""Notes and warnings about a file that is being read."""

import logging
import os
import warnings
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar

from jaxalb.core.errors import InputWarning

_log = logging.getLogger("jaxalb")
# The messages that are held back, each as a function that emits it. None means emit at once.
_held: ContextVar[list[Callable[[], None]] | None] = ContextVar("held", default=None)
_SHORTEST_RANGE = 4  # consecutive rows, from which they are named as `7 to 10`


def note(source: str, message: str) -> None:
    """Say how a sound file was read. The file is named without its folders."""
    _emit(lambda: _log.info("%s: %s", os.path.basename(source), message))


def warn(source: str, message: str, rows: Iterable[int] = ()) -> None:
    """Say that the reading may not be what the file's author meant."""
    place = f"{source}, {named}" if (named := name_rows(rows)) else source
    _emit(lambda: warnings.warn(f"{place}: {message}", InputWarning, stacklevel=2))


def _emit(send: Callable[[], None]) -> None:
    """Emit a message, or hold it back inside `unspoken`."""
    if (held := _held.get()) is None:
        send()
    else:
        held.append(send)


@contextmanager
def unspoken() -> Iterator[list[Callable[[], None]]]:
    """Hold back a block's notes and warnings, as for a reading that is only tried."""
    held: list[Callable[[], None]] = []
    token = _held.set(held)
    try:
        yield held
    finally:
        _held.reset(token)


@contextmanager
def unsaid_on(*errors: type[Exception]) -> Iterator[None]:
    """Emit a block's notes and warnings at its end, but drop them on one of these errors."""
    held: list[Callable[[], None]] = []
    try:
        with unspoken() as held:
            yield
    except errors:
        held.clear()
        raise
    finally:
        for send in held:
            _emit(send)


def name_rows(rows: Iterable[int]) -> str:
    """`row 3`, or `rows 3, 7 to 12`."""
    numbers = sorted(set(rows))
    runs: list[list[int]] = []
    for number in numbers:
        if runs and runs[-1][-1] == number - 1:
            runs[-1].append(number)
        else:
            runs.append([number])
    if not numbers:
        return ""
    parts = []
    for run in runs:
        if len(run) >= _SHORTEST_RANGE:
            parts.append(f"{run[0]} to {run[-1]}")
        else:
            parts.append(", ".join(map(str, run)))
    noun = "rows" if len(numbers) > 1 else "row"
    return f"{noun} {', '.join(parts)}"
