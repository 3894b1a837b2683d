"""A fault of a layout as a record, and the sentence that is made from it."""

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
