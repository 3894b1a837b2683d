"""The cell or the setting for a fault that only the whole floor shows."""

import re
from typing import Any

from jaxalb.planner.floor_tables.roles import MACHINES, NAME, POINTS
from jaxalb.planner.inputs import InputFault, Inputs
from jaxalb.planner.tables.cells import NO_TABLE, column_of

# By words of the message: the first that it holds tells what is at fault.
_ROLES = {
    "its front is": "front",
    "a front is": "front",
    "front is for": "front",
    "access is for": "access",
    "current place": "current x",
    "pin": "x",
    "is outside": "x",
    "cannot reach": "x",
    "of area": "area",
    "cannot fit": "length",
}
_SETTINGS = {
    "vehicle": "vehicle_width",
    "a gap is": "gap",
    "relayout": "relayout",
    "distance": "distance",
    "arrange": "arrange",
    "too small": "floor_length",
}
_ARRANGED = {
    "rows": "machines in rows",
    "free": "machines that stand anywhere",
    "blocks": "departments",
}
_KIND = f"({'|'.join(_ARRANGED)})"
_REWORDINGS: tuple[tuple[str, Any], ...] = (
    (r"; (use |give --).*", ""),
    (r"--arrange rows and free, not blocks", "machines, not departments"),
    (rf"--arrange {_KIND}, not {_KIND}", lambda x: f"{_ARRANGED[x[1]]}, not {_ARRANGED[x[2]]}"),
    (rf"--arrange {_KIND}", lambda x: _ARRANGED[x[1]]),
    (r"--vehicle-width", "a vehicle"),
    (r"--relayout", "a layout for each period"),
    (r"--distance \w+", "this kind of distance"),
    (r"give the access `any`", "let it be served at any"),
)


def placed_fault(inputs: Inputs, message: str) -> InputFault:
    text = message
    if "--" in message or "`" in message:
        for pattern, words in _REWORDINGS:
            text = re.sub(pattern, words, text)
    if found := _first_named(inputs, message):
        table, row, quoted = found
        cause = message.replace(quoted, "")
        role = next((role for words, role in _ROLES.items() if words in cause), NAME)
        roles = inputs.tables.get(table, NO_TABLE).roles
        return InputFault(text, table, row, role if role in roles else NAME)
    return InputFault(text, role=next((x for key, x in _SETTINGS.items() if key in message), None))


def _first_named(inputs: Inputs, message: str) -> tuple[str, int, str] | None:
    """The table and the row of the first machine or point in the message, and its quoted name."""
    named = [
        (message.index(quoted), table, row, quoted)
        for table in (MACHINES, POINTS)
        for row, name in enumerate(column_of(inputs, table, NAME))
        if (quoted := repr(name.strip())) in message
    ]
    return min(named)[1:] if named else None
