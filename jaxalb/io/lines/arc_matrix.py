"""Precedence as a square matrix, in which a mark puts the row's task before the column's."""

from collections import Counter
from collections.abc import Sequence

from jaxalb.io.lines.links import NO_SUCH_TASK, Links, Names
from jaxalb.io.lines.task_ids import means_nothing, without_zero_decimals
from jaxalb.io.tables.cells import is_time, shorten
from jaxalb.io.tables.finding import HEADER_ROWS, Row
from jaxalb.io.tables.vocabulary import link_kinds, split_words, translate, word_class
from jaxalb.lines.instance.tasks import Fault


def mark(cell: str) -> int | None:
    """1 for a mark in a matrix, -1 for its reverse, 0 for none, and None for anything else."""
    cell = without_zero_decimals(cell)
    if cell in ("1", "+1", "-1", "-1.0"):
        return -1 if cell[0] == "-" else 1
    if cell == "0" or means_nothing(cell) or cell.lower() in ("false", "n"):
        return 0
    is_sign = len(cell) == 1 and cell in "✓✔√×✗✘*•●■+○"
    return 1 if is_sign or translate(cell) in word_class("mark") else None


def matrix_links(source: str, rows: Sequence[Row], names: Names) -> Links | None:
    """The arcs of a square matrix, or None if these rows, all of one width, hold none."""
    for place, top in enumerate(rows[:HEADER_ROWS]):
        heads = {i: n for i, cell in enumerate(top.cells) if (n := names.row_of(cell)) is not None}
        if len(heads) < 2 or len(set(heads.values())) < len(heads):
            continue
        below = rows[place + 1 :]
        left = range(min(heads))
        side = max(left, key=lambda i: names.count_in(below, i), default=None)
        if side is not None and names.count_in(below, side):
            owners = [names.row_of(row.cells[side]) for row in below]
        elif len(heads) > 2 and len(below) == len(heads) == len(names.rows):
            side, owners = None, list(heads.values())
        else:
            break
        below = _in_plain_marks(below, owners, heads)
        marks = [mark(r.cells[i]) for r, o in zip(below, owners, strict=True) if o for i in heads]
        if 5 * marks.count(None) > len(marks):  # more than a fifth of the cells are no marks
            break
        links = _marked(source, below, owners, heads)
        _check_labels(links, top, below, side, names)
        return links
    return _unlabelled(source, rows, names)


def _unlabelled(source: str, rows: Sequence[Row], names: Names) -> Links | None:
    """A matrix in the order of the tasks, with no labels, or with labels on its left alone."""
    count, order = len(names.rows), sorted(names.rows.values())
    if count < 3 or not rows or len(rows[0].cells) < count:
        return None
    has_labels = (
        len(rows[0].cells) == count + 1 and [names.row_of(r.cells[0]) for r in rows] == order
    )
    first = 1 if has_labels else 0
    cut = [Row(number, cells[first:]) for number, cells in rows]
    square = [row for row in cut if all(mark(cell) is not None for cell in row.cells)]
    if any(any(row.cells[count:]) for row in square):
        return None
    owners = order
    if len(square) != count:  # a row without marks is blank, and so is gone
        if len(square) != len(rows) or rows[-1].number > count or len(rows[0].cells) != count:
            return None
        owners = [order[row.number - 1] for row in rows]
    return _marked(source, square, owners, dict(enumerate(order)))


def _in_plain_marks(
    rows: Sequence[Row], owners: Sequence[int | None], heads: dict[int, int]
) -> Sequence[Row]:
    """In a matrix of just two signs, such as O and X, write the rarer as 1 and the other as 0.

    The rarer is the mark, since a graph without a loop marks at most half of the cells.
    """
    signs = Counter(
        row.cells[i].casefold()
        for row, owner in zip(rows, owners, strict=True)
        for i, other in heads.items()
        if owner not in (None, other)
    ).most_common()
    if len(signs) != 2 or signs[0][1] == signs[1][1]:
        return rows
    (common, _), (rare, _) = signs
    if mark(rare) == 0 or is_time(rare) or rare in link_kinds("other"):
        return rows
    plain = {common: "0", rare: "1"}
    return [
        Row(number, [plain.get(c.casefold(), c) if i in heads else c for i, c in enumerate(cells)])
        for number, cells in rows
    ]


def _marked(
    source: str, rows: Sequence[Row], owners: Sequence[int | None], heads: dict[int, int]
) -> Links:
    """The arcs of the marks. `owners` has each row's task, and `heads` each column's."""
    links = Links(source, remark="a matrix, the row's task before the column's", is_matrix=True)
    for row, owner in zip(rows, owners, strict=True):
        for column, other in heads.items():
            if owner is None or owner == other:
                continue
            sign = mark(row.cells[column])
            if sign is None:
                cause = f"{shorten(row.cells[column])!r} is no mark; write 1 or x, and 0 or nothing"
                links.faults.append(Fault(row.number, cause))
            elif sign:
                links.arcs[(owner, other) if sign > 0 else (other, owner)] = None
    return links


def _check_labels(
    links: Links, top: Row, below: Sequence[Row], side: int | None, names: Names
) -> None:
    """Add a fault for each label of the matrix that should be a task, but is none."""
    heads = [i for i, cell in enumerate(top.cells) if names.row_of(cell) is not None]
    labels = {} if side is None else {row.cells[side]: row for row in below}
    for i, cell in enumerate(top.cells):
        inside = heads[0] < i < heads[-1] or (cell in labels and i != side) or cell.isdigit()
        if cell and inside and i not in heads and not set(split_words(cell)) & word_class("total"):
            links.faults.append(Fault(top.number, f"{NO_SUCH_TASK} {shorten(cell)!r}"))
    for cell, row in labels.items():
        marks = [mark(row.cells[i]) for i in heads]
        is_total = set(split_words(cell)) & word_class("total") or None in marks
        if cell and any(marks) and names.row_of(cell) is None and not is_total:
            links.faults.append(Fault(row.number, f"{NO_SUCH_TASK} {shorten(cell)!r}"))
