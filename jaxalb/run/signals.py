"""Signals that stop a search or the planner, which then still save their work."""

import signal
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

from jaxalb.core.search import Clock


def ending_signals() -> list[int]:
    """SIGTERM, and SIGHUP unless the system lacks it or `nohup` has switched it off."""
    hang_up = getattr(signal, "SIGHUP", None)
    if hang_up is None or signal.getsignal(hang_up) == signal.SIG_IGN:
        return [signal.SIGTERM]
    return [signal.SIGTERM, hang_up]


def may_insist(number: int) -> bool:
    """Whether a second such signal means "at once". A closing terminal may send two SIGHUPs."""
    return number in (signal.SIGINT, signal.SIGTERM)


@contextmanager
def handling_ending_signals(handler: Callable[[int, Any], None]) -> Iterator[None]:
    """Give SIGTERM and SIGHUP to this handler for the length of the block."""
    usual = {number: signal.signal(number, handler) for number in ending_signals()}
    try:
        yield
    finally:
        for number, usual_handler in usual.items():
            signal.signal(number, usual_handler)


@contextmanager
def stopping_on_signals(clock: Clock) -> Iterator[None]:
    """Turn Ctrl-C, SIGTERM and SIGHUP into a request to stop the search.

    SIGTERM and SIGHUP are raised again at the end of the block, once the checkpoint is written.
    """
    in_main = threading.current_thread() is threading.main_thread()
    numbers = (signal.SIGINT, *ending_signals()) if in_main else ()
    usual = {int(number): signal.getsignal(number) or signal.SIG_DFL for number in numbers}
    caught = set()

    def request_stop(number: int, _: Any) -> None:
        clock.interrupt_requested = True
        caught.add(number)
        if may_insist(number):
            signal.signal(number, usual[number])

    for number in usual:
        signal.signal(number, request_stop)
    try:
        yield
    finally:
        for number, handler in usual.items():
            signal.signal(number, handler)
        for number in caught - {signal.SIGINT}:
            signal.raise_signal(number)
