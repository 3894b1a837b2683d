"""The two layout formats that are plain numbers: QAPLIB's and the single row's."""

import re
from typing import Any

import numpy as np

from jaxalb.core.errors import InputError
from jaxalb.io.tables.cells import shorten
from jaxalb.io.tables.messages import note, warn
from jaxalb.layout.instance.fields import MOST_MACHINES

Row = tuple[int, list[float]]  # its number in the file, and its numbers

_NUMBER = re.compile(r"[+-]?(\d+\.?\d*|\.\d+)([eE][+-]?\d+)?", re.ASCII)
_CELL = re.compile(r'[^\s,;|"]+')
_CELL_WITH_DECIMAL_COMMA = re.compile(r'[^\s;|"]+')
_MOST_NUMBERS = 2 * MOST_MACHINES**2 + 1
_LEAST_NUMERIC_SHARE = 0.8  # of the cells, in a faulty file that is still meant as matrices
_LONGEST_NUMBER = 40  # characters


def is_matrix(text: str) -> bool:
    """Whether the text is in one of these formats, or is meant to be: a count, then numbers."""
    lines = [cells for line in text.split("\n") if (cells := _CELL.findall(line.partition("#")[0]))]
    if lines and len(lines[0]) == 1 and re.fullmatch(r"[0-9]{1,3}", lines[0][0]):
        if [len(cells) for cells in lines[1:]] == [int(lines[0][0])] * int(lines[0][0]):
            return False  # one square alone is a chart
        numeric = [bool(_NUMBER.fullmatch(cell)) for cells in lines for cell in cells]
        return sum(numeric) >= _LEAST_NUMERIC_SHARE * len(numeric)
    try:
        return bool(matrix_fields(text, None))
    except InputError:
        return False


def starts_with_count(text: str) -> bool:
    """Whether the text holds only numbers, of which the first may count the machines."""
    return bool(re.match(r"\s*[1-9]\d*\s", text)) and not re.search(r"[^\d\s.eE+-]", text)


def tell_which_is_flows(source: str, given: dict[str, Any]) -> None:
    """Tell the user that the first matrix is taken for the flows: QAPLIB has either first."""
    message = (
        "QAPLIB's format, in which either matrix may be the flows; the first is taken for them. "
        "The cost is the same either way, but if the second is, machines and sites change places"
    )
    first, second = (np.array(given[name]) for name in ("flows", "distance"))
    if _are_distances(first) and not _are_distances(second):
        warn(source, f"{message}. Here the first looks like distances")
    else:
        note(source, message)


def _are_distances(matrix: np.ndarray) -> bool:
    """Whether it is symmetric, and 0 on its diagonal alone."""
    return bool((matrix == matrix.T).all() and ((matrix == 0) == np.eye(len(matrix))).all())


def matrix_fields(text: str, format: str | None) -> tuple[str, dict[str, Any]]:
    """The format and the problem's fields. The count of numbers tells the formats apart."""
    if format in ("plant", "sites"):
        raise InputError(f"a {format} file is JSON, and this does not start with {{")
    rows = _rows(text)
    numbers = [number for _, row in rows for number in row]
    size = numbers[0]
    if size > MOST_MACHINES:
        raise InputError(f"row {rows[0][0]}: {size:g} machines, and the limit is {MOST_MACHINES}")
    if size < 1 or size != int(size):
        raise InputError(f"row {rows[0][0]}: expected the number of machines first, got {size:g}")
    n, numbers = int(size), numbers[1:]
    counts = {"qaplib": 2 * n * n, "single-row": n + n * n}
    counts = {format: counts[format]} if format else counts
    format = next((name for name, count in counts.items() if count == len(numbers)), None)
    # Long rows may be wrapped, so a row's length tells of a fault only if most rows are whole.
    odd = [(number, row) for number, row in rows[1:] if len(row) % n]
    if odd and len(odd) <= len(rows) // 2 and len(rows[0][1]) == 1:
        raise InputError(f"row {odd[0][0]}: {len(odd[0][1])} numbers, expected {n}")
    if format is None:
        wanted = " or ".join(f"{count:,} ({name})" for name, count in counts.items())
        raise InputError(
            f"{n} machines need {wanted} numbers after their count, "
            f"but the matrix ends in row {rows[-1][0]} with {len(numbers):,}"
        )
    table = [numbers[first : first + n] for first in range(0, len(numbers), n)]
    if format == "qaplib":
        return format, {"flows": table[:n], "distance": table[n:]}
    return format, {"lengths": table[0], "weights": table[1:]}


def _rows(text: str) -> list[Row]:
    """The numbers on each line of the text that has any, with the line's number."""
    # Where semicolons or tabs alone part the numbers, a comma between digits is a decimal one.
    commas = re.search(r"\d[;\t]\d", text) and not re.search(r",\d+,|,\s", text)
    cell = _CELL_WITH_DECIMAL_COMMA if commas else _CELL
    rows: list[Row] = []
    count = 0
    for number, line in enumerate(text.split("\n"), 1):
        row = []
        for match in cell.finditer(line.partition("#")[0]):
            word = match[0].replace(",", ".")
            if len(word) > _LONGEST_NUMBER or not _NUMBER.fullmatch(word):
                hint = "" if count else "; a layout file is JSON, xlsx, or a size and matrices"
                raise InputError(f"row {number}: {shorten(match[0])!r} is not a number{hint}")
            row.append(float(word))
            if row[-1] < 0:
                raise InputError(f"row {number}: {word} is negative")
            count += 1
            if count > _MOST_NUMBERS:
                raise InputError(f"more numbers than the limit of {MOST_MACHINES} machines allows")
        if row:
            rows.append((number, row))
    if not rows:
        raise InputError("the file holds no numbers")
    return rows
