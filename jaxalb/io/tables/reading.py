"""A file of any kind as grids: the sheets of a workbook, the lists of JSON, or delimited text."""

import json
import re
from collections.abc import Callable, Sequence
from typing import Any

from jaxalb.core.errors import InputError
from jaxalb.io.tables.encodings import decode
from jaxalb.io.tables.files import FilePath, parse_json, read_bytes
from jaxalb.io.tables.grids import (
    MOST_CELLS,
    SEPARATORS,
    Grid,
    first_rows,
    split_stated,
    split_text,
    unwrap_rows,
)
from jaxalb.io.tables.workbook import is_workbook, parse_workbook

_ROWS_JUDGED = 60
# A separator of spaces must split this share as many rows alike as the best separator does.
_RIVAL_SHARE = 2 / 3


def read_grids(
    path: FilePath, holds_table: Callable[[Grid], bool], sheets: Sequence[str] = ()
) -> list[Grid]:
    """The grids of a workbook, a JSON file or delimited text.

    Text is split at the likeliest separator under which it `holds_table`. A hidden sheet is read
    only if it is among `sheets`.
    """
    data, source = read_bytes(path), str(path)
    if is_workbook(data):
        return parse_workbook(data, source, sheets)
    text = decode(data, source)
    if is_json(text):
        return json_grids(parse_json_lines(text, source), source)
    text = unwrap_rows(text)
    if stated := split_stated(text, source):
        return [stated]
    likeliest, *others = _separators(text)
    grid = split_text(text, source, likeliest)
    if not others or holds_table(grid):
        return [grid]
    for separator in others:
        try:
            other = split_text(text, source, separator)
        except InputError:
            continue
        if holds_table(other):
            return [other]
    return [grid]


def is_json(text: str) -> bool:
    return bool(re.match(r'\s*(\{\s*["}]|\[\s*[\[{\]])', text))


def parse_json_lines(text: str, source: str) -> Any:
    """A JSON document; for JSON Lines, the list of its objects."""
    lines = [line.strip() for line in text.strip().split("\n") if line.strip()]
    if len(lines) > 1 and all(line.startswith("{") and line.endswith("}") for line in lines):
        text = "[" + ",\n".join(lines) + "]"
    return parse_json(text, source)


def _separators(text: str) -> list[str]:
    """The separators that split any row, the likeliest first."""

    def merit(separator: str) -> tuple[bool, bool, int]:
        """Whether it splits any row, whether it is not spaces, and the rows of one width."""
        widths = [len(row) for row in first_rows(text, separator, _ROWS_JUDGED) if row]
        alike = max((widths.count(width) for width in set(widths) if width > 1), default=0)
        is_not_spaces = not separator.isspace() or separator == "\t"
        bonus = 0 if separator == "," else 1  # a comma may be a decimal mark, so it loses a tie
        return alike > 0, is_not_spaces, alike + bonus

    merits = {separator: merit(separator) for separator in SEPARATORS}
    ranked = sorted(SEPARATORS, key=merits.__getitem__, reverse=True)
    # Spaces also part the words of a header, so they must split nearly as many rows alike.
    least = _RIVAL_SHARE * merits[ranked[0]][2]
    rivals = (x for x in ranked if merits[x][1] or merits[x][2] >= least)
    return [separator for separator in rivals if merits[separator][0]] or [","]


def json_grids(document: Any, source: str) -> list[Grid]:
    """A grid for a list, or for each list that an object holds. Row n is the nth entry."""
    if isinstance(document, list):
        return [_grid(document, source, "")]
    if not isinstance(document, dict) or not document:
        return []
    if all(isinstance(value, dict) for value in document.values()):
        return [_grid([{"": key, **value} for key, value in document.items()], source, "")]
    lists = {key: value for key, value in document.items() if isinstance(value, list) and value}
    are_columns = not any(isinstance(x[0], list | dict) for x in lists.values())
    if len(lists) > 1 and are_columns and len(set(map(len, lists.values()))) == 1:
        rows = zip(*lists.values(), strict=True)
        return [_grid([list(lists), *map(list, rows)], source, "")]
    several = len(lists) > 1
    return [_grid(x, f"{source}, {key!r}" if several else source, key) for key, x in lists.items()]


def _grid(entries: list[Any], source: str, title: str) -> Grid:
    """The grid of a JSON list. The keys of its objects, if it has those, are the header."""
    if not all(isinstance(entry, dict) for entry in entries):
        rows = [list(map(_text, x if isinstance(x, list) else [x])) for x in entries]
        return Grid(source, rows, title=title)
    keys = list(dict.fromkeys(key for entry in entries for key in entry))
    if len(keys) * len(entries) > MOST_CELLS:
        raise InputError(f"{source}: the table has more than the limit of {MOST_CELLS:,} cells")
    rows = [[_text(entry.get(key)) for key in keys] for entry in entries]
    return Grid(source, [keys, *rows], first_row=0, title=title)


def _text(value: Any) -> str:
    """A JSON value as the text of a cell."""
    if value is None or isinstance(value, str):
        return value or ""
    if isinstance(value, list) and not any(isinstance(x, list | dict) for x in value):
        return "; ".join(map(_text, value))
    return json.dumps(value, ensure_ascii=False).removesuffix(".0")
