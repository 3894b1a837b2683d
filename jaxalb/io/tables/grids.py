"""Delimited text as a grid of cells, whatever its separator."""

import csv
import io
import itertools
import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from jaxalb.core.errors import InputError

MOST_ROWS = 1_100_000  # Excel can save a million empty rows below a table
MOST_CELLS = 8_000_000
SEPARATORS = (",", ";", "\t", "|", "  ", " ")  # two spaces stand for columns lined up by eye
Cell = tuple[int, int]
# The rule under a header, or a row between bars.
_MARKDOWN = re.compile(r"^[ |]*:?-+:? *\|[-:| ]*$|^\| .* \|$", re.MULTILINE)
_EMPHASIS = re.compile(r"(?<![\w\\*])(\*{1,3}|_{1,3}|`)(?=\S)(.{1,300}?)(?<=\S)\1(?![\w*])")
_FORMULA = re.compile(r"'*\s*[=+\-@]")  # the start of a cell that a spreadsheet would calculate
_LETTERS_JUDGED = 100_000  # from the top of a text, to find its separator
_ROWS_JUDGED = 50


@dataclass(frozen=True)
class Grid:
    """The cells of one text file or sheet, as text. Rows may differ in length."""

    source: str
    rows: list[list[str]]
    separator: str = ""  # blank where the cells came apart already, as in a workbook
    first_row: int = 1  # the number that messages give to rows[0]
    # What only a workbook knows. Cells are keyed by row number and column index.
    title: str = ""
    hidden_rows: frozenset[int] = frozenset()
    hidden_columns: frozenset[int] = frozenset()
    merged_across: dict[Cell, int] = field(default_factory=dict)  # the last column that it covers
    merged_down: frozenset[Cell] = frozenset()  # those that repeat the cell above
    shown: dict[Cell, str] = field(default_factory=dict)  # a number shown as 1.10 or as 5%
    units: dict[Cell, float] = field(default_factory=dict)  # that a format shows, as in 4.5 min
    unsure_clocks: frozenset[Cell] = frozenset()  # times that may be 60 times more or less
    uncalculated: frozenset[Cell] = frozenset()  # formulas without a saved value


def rearranged(grid: Grid, places: Sequence[Sequence[Cell]], first_row: int) -> Grid:
    """A new grid of the cells at these places. Formats and hidden cells move with them."""
    moved = {
        old: (number, column)
        for number, row in enumerate(places, first_row)
        for column, old in enumerate(row)
    }

    def text(number: int, column: int) -> str:
        row = grid.rows[number - grid.first_row]
        return row[column] if 0 <= column < len(row) else ""

    def cells(old: frozenset[Cell]) -> frozenset[Cell]:
        return frozenset(moved[cell] for cell in old if cell in moved)

    hidden = (
        new[0]
        for old, new in moved.items()
        if (old[0] in grid.hidden_rows or old[1] in grid.hidden_columns) and text(*old)
    )
    return Grid(
        grid.source,
        [[text(*place) for place in row] for row in places],
        grid.separator,
        first_row,
        grid.title,
        hidden_rows=frozenset(hidden),
        merged_down=cells(grid.merged_down),
        shown={moved[cell]: x for cell, x in grid.shown.items() if cell in moved},
        units={moved[cell]: x for cell, x in grid.units.items() if cell in moved},
        unsure_clocks=cells(grid.unsure_clocks),
        uncalculated=cells(grid.uncalculated),
    )


def split_text(text: str, source: str, separator: str) -> Grid:
    """The grid of a text under this separator. Refuses bad quoting and a huge table."""
    rows: list[list[str]] = []
    cells = 0
    try:
        for row in _records(text, separator, strict=True):
            rows.append(row)
            cells += len(row)
            if len(rows) > MOST_ROWS or cells > MOST_CELLS:
                limits = f"{MOST_ROWS:,} rows or {MOST_CELLS:,} cells"
                raise InputError(f"{source}: the table is larger than the limit of {limits}")
    except csv.Error as error:
        cause = "a cell is too long" if "limit" in str(error) else "a quotation mark is not closed"
        raise InputError(f"{source}, row {len(rows) + 1}: {cause}") from None
    return Grid(source, rows, separator)


def split_stated(text: str, source: str) -> Grid | None:
    """The grid of a text that names its separator, as Excel's first line `sep=;` does."""
    stated = re.match(r'"?sep=([,;\t|])"?[,;\t]*(?=\n)', text, re.IGNORECASE)
    return split_text(text[stated.end() :], source, stated[1]) if stated else None


def first_rows(text: str, separator: str, count: int) -> list[list[str]]:
    """The top of the table under a separator that may be the wrong one."""
    return list(itertools.islice(_records(text[:_LETTERS_JUDGED], separator, strict=False), count))


def unwrap_rows(text: str) -> str:
    """Undo the quotes round whole rows that Excel adds to a CSV file opened as one column."""
    lines = [line for line in text[:_LETTERS_JUDGED].split("\n") if line]
    quoted = [bool(re.fullmatch(r'"(?:[^"]|"")*+"', line)) for line in lines]
    if not any(quoted) or any(len(row) > 1 for row in first_rows(text, ";", _ROWS_JUDGED)):
        return text
    if not quoted[0] and len(first_rows(text, "\t", 1)[0]) > 1:
        return text
    return re.sub(r'^"((?:[^"\n]|"")*+)"$', lambda m: m[1].replace('""', '"'), text, flags=re.M)


def _records(text: str, separator: str, strict: bool) -> Iterator[list[str]]:
    """The cells of each row. With `strict`, bad quoting raises `csv.Error`."""
    if separator == "  ":
        yield from _aligned_rows(text)
        return
    if separator == " ":
        text = text.replace("\t", " ")
    else:
        text = re.sub(f'" ++(?={re.escape(separator)}|$)', '"', text, flags=re.M)
    reader = csv.reader(
        io.StringIO(text), delimiter=separator, skipinitialspace=True, strict=strict
    )
    is_markdown = separator == "|" and _MARKDOWN.search(text)
    for row in reader:
        if is_markdown:
            row = [_without_emphasis(cell) for cell in row]
        yield [_without_text_marks(cell) if cell.startswith(("'", "=")) else cell for cell in row]


def _without_emphasis(cell: str) -> str:
    """A cell of a Markdown table as it is shown."""
    cell = re.sub(r"(?i)<br ?/?>", "\n", re.sub(r"(?i)</?(b|i|em|strong|code)>", "", cell))
    for _ in range(2):  # bold and italic may nest
        cell = _EMPHASIS.sub(r"\2", cell)
    return re.sub(r"\\([*_#.-])", r"\1", cell)


def _aligned_rows(text: str) -> Iterator[list[str]]:
    """Cut at the gaps that run down the whole table, so that a blank cell keeps its place."""
    lines = [line.expandtabs() for line in itertools.islice(io.StringIO(text), MOST_ROWS + 1)]
    lines = [line.rstrip() for line in lines]
    used = {i for line in lines if "  " in line.strip() for i, c in enumerate(line) if c != " "}
    starts = sorted(i for i in used if i - 1 not in used and i - 2 not in used)
    for line in lines:
        ends = [*starts[1:], len(line)]
        yield [line[a:b] for a, b in zip([0, *starts[1:]], ends, strict=True)]


def _without_text_marks(cell: str) -> str:
    """Without the marks that make a spreadsheet keep a cell as text."""
    if match := re.fullmatch(r'="([^"]*)"', cell):
        return match[1]
    return cell[1:] if cell[0] == "'" and _FORMULA.match(cell) else cell


def csv_bytes(sheets: Mapping[str, Sequence[Sequence[Any]]]) -> bytes:
    """The first sheet as CSV. An apostrophe keeps text from being run as a formula."""
    buffer = io.StringIO()
    csv.writer(buffer).writerows(
        [f"'{cell}" if isinstance(cell, str) and _FORMULA.match(cell) else cell for cell in row]
        for row in next(iter(sheets.values()))
    )
    text = buffer.getvalue()
    # Excel needs a byte order mark to see UTF-8. Other readers trip on it, so ASCII has none.
    return text.encode("ascii" if text.isascii() else "utf-8-sig", "replace")
