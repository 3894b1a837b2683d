"""A fault of a layout as a record, and the sentence that is made from it."""

from collections.abc import Iterator
from typing import NamedTuple


class Fault(NamedTuple):
    """A broken rule, and the machines that break it."""

    rule: str
    cause: str
    machines: tuple[str, ...] = ()
    period: int | None = None  # from 1
    part: str = ""  # of the solution, where a stated figure is wrong

    def sentence(self) -> str:
        period = "" if self.period is None else f"period {self.period}"
        place = ", ".join(filter(None, (period, self.part)))
        return f"{place}: {self.cause}" if place else self.cause


class FatalFault(Exception):
    """A fault after which nothing more can be checked."""

    def __init__(self, fault: Fault) -> None:
        self.fault = fault


def in_period(period: int, faults: Iterator[Fault]) -> Iterator[Fault]:
    """The faults, each marked as being of this period."""
    return (fault._replace(period=period) for fault in faults)
