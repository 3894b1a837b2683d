"""The grid of a task table that comes as text, under whichever separator it has."""

import re

from jaxalb.io.lines.spaced_text import in_cells, warn_of_parted_words
from jaxalb.io.lines.table_parts import find_header, rows_with_times
from jaxalb.io.tables.finding import HEADER_ROWS
from jaxalb.io.tables.grids import (
    SEPARATORS,
    Grid,
    first_rows,
    split_stated,
    split_text,
    unwrap_rows,
)

# Without a header: commas and spaces also stand inside numbers, lists and names.
_SUREST_FIRST = ("\t", "|", ";", ",", "  ", " ")
_LETTERS_JUDGED = 10_000
_ROWS_JUDGED = 10 * HEADER_ROWS
_NUMBER = re.compile(r"\d+(\.\d+)?")
_PAIR = re.compile(r"(-?\d{1,9})(?: ?[,;] ?| )(-?\d{1,9})")
# The first separator wins that gives this share of the best one's rows with times.
_NEARLY_BEST = 0.7


def text_grid(text: str, source: str, wishes: dict[str, list[str]]) -> Grid:
    """The grid of delimited text, a LaTeX table, or columns parted by spaces."""
    text = unwrap_rows(text)
    if _is_latex(text):
        return split_text(_latex_cells(text), source, "\t")
    if stated := split_stated(text, source):
        return stated
    separator = _separator(text, wishes)
    if separator.startswith(" ") and (spaced := in_cells(text, source, wishes)):
        return spaced
    grid = split_text(text, source, separator)
    if separator == " ":
        warn_of_parted_words(grid)
    return grid


def _is_latex(text: str) -> bool:
    """Whether most lines that are no commands have cells between & and end as a LaTeX row."""
    lines = [line for line in text[:_LETTERS_JUDGED].split("\n") if re.match(r"\s*[^\s\\%]", line)]
    rows = sum("&" in line and "\\\\" in line.rpartition("&")[2] for line in lines)
    return rows > 1 and 2 * rows > len(lines)


def _latex_cells(text: str) -> str:
    """A LaTeX table with tabs between its cells. Lines outside its rows become empty."""
    lines = []
    for line in text.split("\n"):
        cells = re.split(r"(?<!\\)&", line.partition("\\\\")[0].replace("\t", " "))
        bare = (re.sub(r"\\[a-zA-Z]+|[{}$]|\\(?=[&%_#])", "", cell).strip() for cell in cells)
        lines.append("\t".join(bare) if cells[1:] and not line.lstrip().startswith("%") else "")
    return "\n".join(lines)


def _separator(text: str, wishes: dict[str, list[str]]) -> str:
    """The separator that gives the likeliest header, or else the most times."""
    tops = {separator: first_rows(text, separator, _ROWS_JUDGED) for separator in SEPARATORS}

    def merit(separator: str) -> tuple[int, ...]:
        rows = tops[separator]
        likeness, index = find_header(rows, wishes)
        # Spaces also part the words of a title or of one header, so they are the last resort.
        if separator.startswith(" "):
            parted = any(re.search(r"[;\t|]|,\D", cell) for row in rows[index:][:1] for cell in row)
            if parted:  # the header holds another separator
                return (0, False, False)
            return (likeness.wishes, likeness.whole, False)
        return (likeness.wishes, likeness.whole, likeness.cells > 1, likeness.roles, likeness.cells)

    merits = {separator: merit(separator) for separator in SEPARATORS}
    separator = max(SEPARATORS, key=merits.__getitem__)
    if not any(merits[separator][:2]):
        counts = {other: rows_with_times(tops[other][:HEADER_ROWS]) for other in _SUREST_FIRST}
        most = max(counts.values())
        if most:  # a title or a footnote may add a row or two to a wrong separator
            separator = next(
                other for other, count in counts.items() if count >= _NEARLY_BEST * most
            )
    return separator


def as_in2(text: str) -> str | None:
    """The text in the .IN2 form, if it is a count, so many times, and then pairs of tasks."""
    if not re.match(r"\s*\d{1,5}[ \t]*\n", text):
        return None
    lines = [" ".join(line.split()) for line in text.split("\n")]
    first, *filled = (place for place, line in enumerate(lines) if line)
    count = int(lines[first])
    if count > 2 and filled and len(lines[filled[0]].split()) == count:  # all on one line
        lines[filled[0] : filled[0] + 1] = lines[filled[0]].split()
        filled = [place for place, line in enumerate(lines) if line][1:]
    times, rest = filled[:count], filled[count:]
    if all(lines[place].startswith(f"{n} ") for n, place in enumerate(times, 1)):
        for place in times:
            lines[place] = lines[place].partition(" ")[2]
    if not times or not rest or not all(_NUMBER.fullmatch(lines[place]) for place in times):
        return None
    for place in rest:
        if not (pair := _PAIR.fullmatch(lines[place])):
            return None
        if max(int(pair[1]), int(pair[2])) > count:
            return None
        lines[place] = f"{pair[1]},{pair[2]}"
        if lines[place] == "-1,-1":  # what follows is comment
            break
    return "\n".join(lines)
