"""Text with single spaces both between its cells and inside them, as pasted from a PDF.

The header is cut into known headers, which give each column a role. Each row is then cut so that
its time is a number and its list names only tasks.
"""

import itertools
import re
from collections.abc import Iterator, Sequence

from jaxalb.io.lines.headers import LIKELY, Header
from jaxalb.io.lines.named_columns import columns_called
from jaxalb.io.lines.rule_cells import is_side
from jaxalb.io.lines.task_ids import is_code, means_no_link
from jaxalb.io.tables.cells import is_time, unit_seconds
from jaxalb.io.tables.finding import HEADER_ROWS
from jaxalb.io.tables.grids import Grid
from jaxalb.io.tables.messages import warn
from jaxalb.io.tables.vocabulary import word_class

_MOST_HEADER_WORDS = 14
_MOST_ROW_WORDS = 60
_MOST_UNREAD = 0.34  # the share of rows that may be headings, notes or faulty
_BESIDE_LINK = word_class("predecessors", "successors", "earlier", "later", "link_filler")
_BESIDE_LINK |= word_class("task", "filler") | {"that", "precede"}
_WIDE_GAP = re.compile(r"\S( {2,}|\t)\S")
Words = Sequence[str]


def in_cells(text: str, source: str, wishes: dict[str, list[str]]) -> Grid | None:
    """The text cut into cells of several words.

    None if each word is a cell, if the columns are lined up, or if no way to cut it fits.
    """
    if '"' in text:
        return None
    lines = text.split("\n")
    rows = [line.split() for line in lines]
    for index, words in enumerate(rows[:HEADER_ROWS]):
        if not 1 < len(words) <= _MOST_HEADER_WORDS or _WIDE_GAP.search(lines[index]):
            continue
        names = [name for names in wishes.values() for name in names if not name[-1].isdigit()]
        for headers in sorted(_headers(words, ()), key=len, reverse=True):
            has_names = all(columns_called(name, headers) for name in names)
            if has_names and (cut := _cut_rows(rows, index, headers, source)):
                return cut if cut.rows != rows else None
    return None if _WIDE_GAP.search(text) else _without_header(rows, source)


def warn_of_parted_words(grid: Grid) -> None:
    """For a grid that was split at spaces: warn if names seem to be split into words."""

    def is_word(cell: str) -> bool:
        return cell.isalpha() and not is_code(cell)

    rows = [
        number
        for number, row in enumerate(grid.rows, grid.first_row)
        if any(map(is_time, row)) and any(all(map(is_word, x)) for x in itertools.pairwise(row))
    ]
    if len(rows) > 1:
        message = "each word is read as a cell of its own; if a cell has several words, "
        warn(grid.source, f"{message}part the cells by tabs or commas", rows)


def _role(header: Header, taken: Sequence[str]) -> str:
    """The role of a header that follows the roles `taken`; blank if it is unknown."""
    if header.link and header.has <= _BESIDE_LINK:
        return header.link
    has_symbol = header.time_rank == LIKELY and re.fullmatch("T[a-z]?|t", header.model)  # `Time Te`
    if header.is_whole_time or has_symbol:
        return "time"
    if header.id_rank >= LIKELY and "task" not in taken:
        return "task"
    # A bare `Task` is the description only right after the ids: elsewhere it is part of a header.
    if header.description_rank >= LIKELY or (header.description_rank and len(taken) < 2):
        return "description" if "task" in taken else "task"
    return "side" if header.rule == "side" else ""


def _roles(headers: Sequence[Header]) -> list[str]:
    roles: list[str] = []
    for header in headers:
        roles.append(_role(header, roles))
    return roles


def _headers(words: Words, before: tuple[Header, ...]) -> Iterator[tuple[Header, ...]]:
    """The ways to cut the words into known headers with a task first, a time, and no role twice."""
    roles = _roles(before)
    if not words and roles[0] == "task" and "time" in roles:
        yield before
    for size in range(1, len(words) + 1):
        header = Header(" ".join(words[:size]))
        if _role(header, roles) not in ("", *roles) and words[0][0] not in "([":
            yield from _headers(words[size:], (*before, header))


def _cut_rows(
    rows: Sequence[Words], index: int, headers: Sequence[Header], source: str
) -> Grid | None:
    """The grid with the rows below `index` cut to fit the headers; None if too few fit."""
    roles = _roles(headers)
    body = [words for words in rows[index + 1 :] if any(map(is_time, words))]
    is_coded = 2 * sum(is_code(words[0]) for words in body) > len(body)
    if not body or ("description" in roles and not is_coded):
        return None
    has_lists = bool({"predecessors", "successors"} & set(roles))
    ids = {words[0].casefold() for words in body}
    if not is_coded and not has_lists:
        roles[0] = "description"  # the names of tasks may have several words
    cut = [[" ".join(words)] if words else [] for words in rows]
    cut[index] = [header.text for header in headers]
    unread, unsure = 0, []
    for place, words in enumerate(rows[index + 1 :], index + 1):
        if not any(map(is_time, words)):
            continue
        ways = list(itertools.islice(_cuts(words, roles, ids), 2))
        if not ways:
            unread += 1
        elif len(ways) > 1:
            unsure.append(place + 1)
        # A row with an unknown task is still cut, so that the fault names that task.
        cut[place] = ways[0] if ways else next(_cuts(words, roles, None), list(words))
    if unread > max(1, _MOST_UNREAD * len(body)):
        return None
    whole = [row for row in cut[index + 1 :] if len(row) == len(roles)]
    if len(whole) > 2 and not all(map(any, zip(*whole, strict=True))):
        return None  # another role has taken the cells of the empty column
    if unsure and "description" in roles:
        message = "single spaces part the cells, and the first number that fits is read as the time"
        warn(source, f"{message}; see jaxalb read", unsure)
    return Grid(source, cut, " ")


def _cuts(words: Words, roles: Sequence[str], ids: set[str] | None) -> Iterator[list[str]]:
    """The ways to give each role its words, the earlier roles taking as few as they can."""
    if not roles:
        if not words:
            yield []
        return
    is_last = len(roles) == 1
    sizes = [len(words)] if is_last else range(min(len(words), _MOST_ROW_WORDS) + 1)
    for size in sizes:
        if _fits(words[:size], roles[0], ids):
            for rest in _cuts(words[size:], roles[1:], ids):
                yield [" ".join(words[:size]), *rest]


def _fits(words: Words, role: str, ids: set[str] | None) -> bool:
    """Whether the words can be a cell of this role. With `ids` None, a link may be any code."""
    if role == "task":
        return len(words) == 1
    if role == "time":
        has_unit = len(words) == 2 and bool(unit_seconds(words[1])) and len(words[1]) > 1
        return (len(words) == 1 or has_unit) and is_time(" ".join(words))
    if role == "side":
        return not words or (len(words) == 1 and is_side(words[0]))
    if role == "description":
        return any(len(word) > 1 and not is_time(word) for word in words)
    if words and words[-1].endswith((",", ";")):
        return False
    names = [name for word in words for name in re.split("[,;]", word) if name and name != "and"]
    if ids is None:
        return all(is_code(name) or means_no_link(name) for name in names)
    return all(name.casefold() in ids or means_no_link(name) for name in names)


def _without_header(rows: Sequence[Words], source: str) -> Grid | None:
    """The grid of rows such as `1 Fit base 4.5`: a code, a name, and then one cell a word."""
    cut = []
    for words in rows:
        name = list(itertools.takewhile(lambda word: not is_time(word), words[1:]))
        if words and not (is_code(words[0]) and name and len(name) < len(words) - 1):
            return None
        if name and ((is_code(name[-1]) and len(name[-1]) == 1) or means_no_link(name[-1])):
            return None  # a list, and no name
        cut.append([words[0], " ".join(name), *words[len(name) + 1 :]] if words else [])
    return Grid(source, cut, " ") if cut != rows else None
