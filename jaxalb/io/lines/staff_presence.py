"""The column of a staff table that says who is there."""

import re
from collections.abc import Sequence

from jaxalb.io.tables.table import Table
from jaxalb.io.tables.vocabulary import split_words, translate, word_class

_YES = re.compile(r"y|yes|1|true|[✓✔√]", re.IGNORECASE)
_NO = re.compile(r"no?|0|false|[-‐-―−✗✘]", re.IGNORECASE)
_HERE = re.compile(r"p|present|in|here|ok|available", re.IGNORECASE)
_AWAY = re.compile(r"a|ab|absent|off|out|sick|ill|.*leave|holiday|vacation", re.IGNORECASE)
_OF_PRESENCE = {"present", "presence", "attendance"}
_OF_ABSENCE = {"absent", "absence"}
_NEGATIVE = _OF_ABSENCE | {"leave", "sick"}
_FILLERS = {"is", "today", "y", "n", "yes", "no"}


def absent_of(table: Table, names: Sequence[str], free: Sequence[int]) -> list[str]:
    """The people whom one of the `free` columns marks as absent. `names` has each row's person.

    A header such as Status may mean anything, so such a column is not used, and earns a warning.
    """
    words = {i: set(split_words(table.headers[i])) for i in free}
    likely = [i for i in free if words[i] & word_class("presence") and table.sample(i)]
    if "present" not in table.roles:
        plain = [i for i in likely if words[i] - _FILLERS <= _OF_PRESENCE | _OF_ABSENCE]
        table.roles["present"] = [i for i in plain if _says_yes_or_no(table, i)][:1]
    for column in likely:
        if column in table["present"]:
            continue
        advice = f"--staff-columns 'present={table.headers[column]}' reads who is there from it"
        states = zip(table.rows, _states(table, column), strict=True)
        rows = (row.number for row, is_there in states if is_there is False)
        table.doubt(f"the column {table.name(column)} has no effect; {advice}", rows)
    return _absent(table, names, table["present"][0]) if table["present"] else []


def _states(table: Table, column: int) -> list[bool | None]:
    """Whether each row's person is there; None for a cell that does not say. A blank is there."""
    is_negative = bool(set(split_words(table.headers[column])) & _NEGATIVE)

    def state(cell: str) -> bool | None:
        if not cell or _HERE.fullmatch(cell):
            return True
        if _AWAY.fullmatch(cell):
            return False
        if _YES.fullmatch(cell) or (is_negative and cell.casefold() == "x"):
            return not is_negative
        return is_negative if _NO.fullmatch(cell) else None

    def state_in_any_language(cell: str) -> bool | None:
        """The state of the cell as it is written, or else of its translation."""
        return state(translate(cell)) if state(cell) is None else state(cell)

    return list(map(state_in_any_language, table.cells(column)))


def _says_yes_or_no(table: Table, column: int) -> bool:
    """Whether most filled cells say present or absent, and not, say, an attendance of 93%."""
    pairs = zip(table.cells(column), _states(table, column), strict=True)
    known = [state is not None for cell, state in pairs if cell]
    return 2 * sum(known) > len(known)


def _absent(table: Table, names: Sequence[str], column: int) -> list[str]:
    """The people whom this column marks as absent. A cell that says neither is a fault."""
    rows = list(zip(table.rows, names, _states(table, column), strict=True))
    for row, _, state in rows:
        if state is None:
            cause = f"in column {table.name(column)}, {row.cells[column]!r} is neither yes nor no"
            table.faults.append(f"{table.place(row.number)}: {cause}")
    absent = list(dict.fromkeys(name for _, name, state in rows if state is False))
    if absent:
        off = f"--staff-columns 'unused={table.headers[column]}' switches that off"
        table.remarks.append(
            f"absent by the column {table.name(column)}: {', '.join(absent)}; {off}"
        )
    elif len(said := {name for row, name, _ in rows if row.cells[column]}) < len(set(names)):
        blank = (row.number for row, name, _ in rows if name not in said)
        table.doubt(f"a blank in the column {table.name(column)} counts as present", blank)
    return absent
