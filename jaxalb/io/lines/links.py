"""The arcs that lists of predecessors or successors give, between the rows of a table."""

import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import repeat

from jaxalb.core.errors import InputError
from jaxalb.io.lines.columns import Columns
from jaxalb.io.lines.headers import Header
from jaxalb.io.lines.named_columns import LINKS
from jaxalb.io.lines.task_ids import KnownIds, plain_ids
from jaxalb.io.tables.cells import is_time, shorten
from jaxalb.io.tables.finding import Row
from jaxalb.io.tables.messages import warn
from jaxalb.io.tables.vocabulary import link_kinds, split_words
from jaxalb.lines.instance.tasks import Fault

NO_SUCH_TASK = "the task table has no task"
Arc = tuple[int, int]  # the numbers of two rows of the task table
_FEWEST_COUNTED_ARCS = 3  # to read links as row counts although the ids are numbers too


class Names:
    """What lists call the rows of a task table: their ids, their names or their numbers."""

    def __init__(self, labels: Mapping[int, str], remark: str = "") -> None:
        self.rows = {label: number for number, label in reversed(list(labels.items())) if label}
        self.known = KnownIds(self.rows)
        self.remark = remark  # how they were read, unless they are the ids

    def row_of(self, cell: str) -> int | None:
        """The number of the row whose task the cell names, or None."""
        return self.rows.get(self.known.find(cell) or "") if cell else None

    def count_in(self, rows: Sequence[Row], column: int) -> int:
        """How many different tasks stand alone in the cells of this column."""
        return len({self.row_of(row.cells[column]) for row in rows} - {None})


@dataclass
class Links:
    """The arcs of one file or sheet, with what is wrong with them by its rows."""

    source: str
    arcs: dict[Arc, None] = field(default_factory=dict)  # in the order written
    faults: list[Fault] = field(default_factory=list)
    lags: list[tuple[int, str]] = field(default_factory=list)  # rows and links whose lag is dropped
    remark: str = ""  # how they were read
    by_ids: bool = True  # and not by their numbers or another column
    labelled: bool = False  # the headers say that they are precedence
    from_to: bool = False  # the headers are from and to, and nothing more
    is_matrix: bool = False
    by_place: bool = False  # pairs whose direction no header states

    def read(self, cell: str, names: Names, row: int, unknown: str, where: str = "") -> list[int]:
        """The rows of the tasks that a cell lists. Faults and lags are recorded.

        `unknown` begins the message about a name that is no task, and `where` any other fault.
        """
        if (plain_list := names.known.plain_list(cell)) is not None:
            return [names.rows[name] for name in plain_list]
        try:
            listed = names.known.listed_in(cell) if cell else []
        except InputError as error:
            self.faults.append(Fault(row, f"{where}{error}"))
            return []
        for link in names.known.split_qualifiers(cell)[1]:
            self.note_link(row, link.text, link.is_precedence)
        self.faults += [Fault(row, f"{unknown} {n!r}") for n in listed if n not in names.rows]
        return [names.rows[name] for name in listed if name in names.rows]

    def note_link(self, row: int, text: str, is_precedence: bool) -> None:
        """Record a finish-to-start link as a dropped lag, and any other kind as a fault."""
        if is_precedence:
            self.lags.append((row, text))
        else:
            cause = "is no precedence, since it is not finish to start; remove it, or make it FS"
            self.faults.append(Fault(row, f"the link {shorten(text)!r} {cause}"))

    def note_beside(self, headers: Sequence[Header], row: Row, listed: str) -> None:
        """Record a link's kind and lag where the row has them in columns of their own."""
        for header, cell in zip(headers, row.cells, strict=False):
            if "lag" in header.has and is_time(cell) and re.search("[1-9]", cell):
                self.note_link(row.number, f"{listed} with lag {cell}", True)
            elif header.has & {"type", "kind", "link", "relation", "relationship"}:
                words = [word for word in split_words(cell.replace("to", " ")) if word != "pr"]
                spelt = len(words) == 2 and set(words) <= {"start", "finish"}
                kind = "".join(word[0] if spelt else word for word in words)
                if kind in link_kinds("other")[:3]:
                    self.note_link(row.number, f"{listed} {cell}", False)

    def warn_of_doubts(self) -> None:
        """Warn if most arcs run against the order of the tasks, and of dropped lags."""
        against = sum(a > b for a, b in self.arcs) if self.is_matrix or self.by_place else 0
        is_reversed = against > max(1, len(self.arcs) / 2)
        if is_reversed and self.by_place:
            warn(
                self.source,
                f"each pair is read left to right, against the order of the tasks in {against} of "
                f"{len(self.arcs)}. To turn them, put the header `after,before` above them",
            )
        elif is_reversed:
            warn(
                self.source,
                f"a mark puts the row's task before the column's, so {against} of "
                f"{len(self.arcs)} arcs run against the order of the tasks. If each row marks its "
                "predecessors, transpose the matrix, or write -1 for each mark",
            )
        if self.lags:
            quoted = shorten(", ".join(repr(text) for _, text in self.lags), 200)
            message = f"the lag in {quoted} is dropped, and a plain precedence is kept"
            warn(self.source, message, (row for row, _ in self.lags))


def id_names(rows: Sequence[Row], column: int) -> Names:
    """The rows, named by their cells in this column."""
    ids = plain_ids(row.cells[column] for row in rows)
    return Names({row.number: name for row, name in zip(rows, ids, strict=True)})


def numberings(rows: Sequence[Row], columns: Columns) -> Iterator[Names]:
    """The ways in which numbers that are no ids may count the rows, the likeliest first."""
    ids = {row.number: row.cells[i] for row in rows for i in columns["task"]}
    if any(name.isdigit() for name in plain_ids(ids.values())):
        return
    ends = {n: m[1] for n, name in ids.items() if (m := re.fullmatch(r"\D+(\d{1,9})", name))}
    if len(set(ends.values())) == len(rows):
        yield Names(ends, "numbers are taken for the ids that end in them")
    firsts = {row.cells[i] for row in rows for i in columns["predecessors"][:1]}
    starts = (0, 1) if {"", "0"} <= firsts else (1,)  # beside blanks, 0 may be a task
    for start in starts:
        yield _counted(rows, start)
    labels = {row.number: str(row.number) for row in rows}
    yield Names(labels, "numbers that are no ids are the row numbers of the sheet")


def _counted(rows: Sequence[Row], start: int) -> Names:
    """The rows, named by counting them from `start`."""
    labels = {row.number: str(n) for n, row in enumerate(rows, start)}
    return Names(labels, f"numbers that are no ids count the rows of tasks, from {start}")


def column_links(
    source: str, rows: Sequence[Row], columns: Columns, names: Names, role: str
) -> Links:
    """The arcs in the table's own columns of `predecessors` or of `successors`."""
    links = Links(source, remark=names.remark)
    labels = {number: label for label, number in names.rows.items()}
    for row in rows:
        written = "".join(row.cells[i] for i in columns["task"])
        name = written if names.remark and written else labels.get(row.number, written)
        unknown = f"task {name!r} has the unknown {role.removesuffix('s')}"
        for column in columns[role]:
            if not row.cells[column]:
                continue
            where = f"in column {columns.name(column)}, "
            others = links.read(row.cells[column], names, row.number, unknown, where)
            own = repeat(row.number)
            ends = (others, own) if role == "predecessors" else (own, others)
            links.arcs.update(dict.fromkeys(zip(*ends, strict=False)))
            if others:
                links.note_beside(columns.headers, row, row.cells[column])
    return links


def choose_names(rows: Sequence[Row], counted: Sequence[Row], columns: Columns) -> Names:
    """What the table's links call its rows: the ids or, if they use none, the best numbering.

    `counted` are the rows that a numbering counts.
    """

    def fit(names: Names) -> tuple[bool, bool, bool]:
        """Whether these names give any arcs, no faults, and only arcs that run forward."""
        links = [column_links("", rows, columns, names, role) for role in LINKS]
        arcs = [arc for one in links for arc in one.arcs]
        sound = not any(one.faults for one in links) and all(a != b for a, b in arcs)
        return bool(arcs), sound, all(a < b for a, b in arcs)

    if not columns["task"]:
        return max(numberings(counted, columns), key=fit)
    ids = id_names(rows, columns["task"][0])
    cells = [row.cells[i] for role in LINKS for i in columns[role] for row in rows]
    if not any(re.search("[1-9]", cell) for cell in cells):
        return ids
    if any(Links("").read(cell, ids, 0, "") for cell in cells):
        return ids
    numbering = max(numberings(counted, columns), key=fit, default=None)
    if numbering is None:  # the ids are numbers too, such as 10, 20, 30, so it must fit in full
        numbering = _counted(counted, 1)
        arcs = column_links("", rows, columns, numbering, "predecessors").arcs
        several = len(arcs) >= _FEWEST_COUNTED_ARCS
        return numbering if several and all(fit(numbering)) else ids
    return numbering if fit(numbering)[0] else ids
