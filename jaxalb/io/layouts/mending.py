"""Reading on past a floor's faulty cells, for the planner, where they can be mended."""

from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from jaxalb.io.tables.table import Table, refuse_faults


class FaultyCell(NamedTuple):
    """A machine's cell that was read as a stand-in."""

    machine: str
    role: str
    text: str
    fault: str


@dataclass
class Mending:
    """What a reading passed over. Its problem holds stand-ins, and must never be solved."""

    faults: list[str] = field(default_factory=list)
    cells: list[FaultyCell] = field(default_factory=list)
    unsized: list[str] = field(default_factory=list)  # the machines that are stand-ins


_mending: ContextVar[Mending | None] = ContextVar("mending", default=None)


@contextmanager
def mending() -> Iterator[Mending]:
    """The first floor that the block reads is not refused for its faulty rows."""
    token = _mending.set(found := Mending())
    try:
        yield found
    finally:
        _mending.reset(token)


def being_mended() -> Mending | None:
    return _mending.get()


def stand_ins(names: Iterable[str], machines: Sequence[dict[str, Any]]) -> list[dict[str, Any]]:
    """While mending, a copy of the smallest size for each of these names, which have none."""
    if (found := _mending.get()) is None or not machines:
        return []
    found.unsized += dict.fromkeys(names)
    smallest = min(machines, key=lambda x: x.get("area") or x["length"] * x["width"])
    size = {key: smallest[key] for key in ("length", "width", "area") if key in smallest}
    return [{"id": name} | size for name in found.unsized]


def refuse_or_keep_faults(tables: Sequence[Table], more: Sequence[str] = ()) -> None:
    """As `refuse_faults`; but while mending, they are kept and the reading goes on."""
    if (found := _mending.get()) is None:
        refuse_faults(tables, more)
        return
    found.faults += [*(fault for table in tables for fault in table.faults), *more]
    _mending.set(None)  # other readings are only offered if they have no faults
