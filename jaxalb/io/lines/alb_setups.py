"""The set-up times of an .alb file."""

import re
from collections.abc import Collection, Mapping

from jaxalb.core.errors import InputError
from jaxalb.io.lines.alb_rules import Line
from jaxalb.io.lines.units import in_tasks_unit
from jaxalb.io.tables.cells import shorten
from jaxalb.lines.instance.setups import SetupMatrix
from jaxalb.lines.instance.tasks import Fault

SETUP_SECTIONS = ("setup times forward", "setup times backward")
_ENTRY = re.compile(r"([^\s,:;]+) ?[,; ] ?([^\s,:;]+) ?[,;: ] ?([-+\d.,eE]+)")


def alb_setups(
    sections: Mapping[str, list[Line]], known: Collection[str], source: str, faults: list[Fault]
) -> list[SetupMatrix]:
    """One matrix by task, or none. A pair or a section that is missing is 0."""
    forward, backward = (_pairs(sections.get(name, []), known, faults) for name in SETUP_SECTIONS)
    if not forward and not backward:
        return []
    return [SetupMatrix("task", forward, backward, source, complete=False)]


def _pairs(
    lines: list[Line], known: Collection[str], faults: list[Fault]
) -> dict[tuple[str, str], float]:
    """The set-up time of each (from, to) pair in a section. Bad rows go to `faults`."""
    times: dict[tuple[str, str], float] = {}
    parsed: dict[str, float] = {}
    for row, fields in lines:
        text = " ".join(fields)
        try:
            if not (entry := _ENTRY.fullmatch(text)):
                raise InputError(f"expected from,to:time such as 1,2:5, not {shorten(text)!r}")
            first, second, cell = entry.groups()
            if unknown := [name for name in (first, second) if name not in known]:
                raise InputError(f"the set-up names the unknown task {unknown[0]!r}")
            if cell not in parsed:
                parsed[cell] = in_tasks_unit(cell, "")
            if times.setdefault((first, second), parsed[cell]) != parsed[cell]:
                raise InputError(f"the set-up from {first} to {second} has two times")
        except InputError as error:
            faults.append(Fault(row, str(error)))
    return times
