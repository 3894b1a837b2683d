"""A staff table of any form as a matrix of people and skills, without its totals and notes."""

import re
from collections import Counter
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field
from difflib import get_close_matches
from typing import Any, NamedTuple

import numpy as np

from jaxalb.core.errors import InputError
from jaxalb.io.lines import staff_names
from jaxalb.io.lines.row_labels import is_signature
from jaxalb.io.lines.staff_names import Skill, SkillNames, is_fact, is_summary, person_rank
from jaxalb.io.lines.staff_presence import absent_of
from jaxalb.io.lines.staff_sheet import Form
from jaxalb.io.tables.cells import is_time, parse_number
from jaxalb.io.tables.finding import Row
from jaxalb.io.tables.table import Table, is_number
from jaxalb.io.tables.vocabulary import split_words, word_class

CANNOT = re.compile(r"[-‐-―−]*|\+?inf(inity)?|∞|n/?a|none|no?|0+([.,]0*)? ?%?", re.IGNORECASE)
TICK = re.compile(r"[x✓✔√●•]|y|yes|ok|true", re.IGNORECASE)
_EXTREMES = {"max": np.nanmax, "maximum": np.nanmax, "min": np.nanmin, "minimum": np.nanmin}
_MOST_QUOTED = 12  # headers in a message


class Entry(NamedTuple):
    """A cell with a time or a speed, and where it stands."""

    row: int
    column: int
    text: str


@dataclass
class Matrix:
    """For each person, their cell for each skill that they have."""

    table: Table
    holds_times: bool  # and else speeds
    people: dict[str, dict[Skill, Entry]] = field(default_factory=dict)  # the cells that say "can"
    skills: dict[Skill, int] = field(default_factory=dict)  # each with the row that names it
    names: list[str] = field(default_factory=list)  # of each row's person, where rows have one
    absent: list[str] = field(default_factory=list)
    faulty: list[Entry] = field(default_factory=list)  # the cells whose time or speed is refused

    def fault(self, row: int, cause: str) -> None:
        self.table.faults.append(f"{self.table.place(row)}: {cause}")

    def refuse(self, entry: Entry, cause: str) -> None:
        self.faulty.append(entry)
        self.fault(entry.row, f"in column {self.table.name(entry.column)}, {cause}")

    def enter(self, person: str, skill: Skill, row: Row, column: int) -> None:
        """Record a person's cell for a skill, unless it says that they cannot do it."""
        if not CANNOT.fullmatch(text := row.cells[column]):
            self.people[person][skill] = Entry(row.number, column, text)


def read_matrix(form: Form, table: Table, names: SkillNames, source: str) -> Matrix:
    """The matrix of a table in this form. `source` names the task table, for messages."""
    skipped = table.roles.pop("unused")
    matrix = Matrix(table, form is Form.BY_TASK or bool(table["time"]))
    if form is Form.BY_PERSON:
        _by_person(matrix, names, skipped, source)
    elif form is Form.BY_PAIR:
        _by_pair(matrix, names, source)
    else:
        _by_skill(matrix, names, skipped, source)
    if form in (Form.BY_PERSON, Form.BY_PAIR):
        matrix.absent = absent_of(
            table, matrix.names, [i for i in table.free() if i not in skipped]
        )
    elif table["present"]:
        cause = "--staff-columns present= is for a table with people in its rows; use --absent"
        raise InputError(f"{table.place()}: {cause}")
    return matrix


def _is_value(cell: str) -> bool:
    """Whether the cell is a time, a speed or a formula."""
    return is_time(cell.removesuffix("%").strip()) or cell.startswith("=")


def _holds_values(table: Table, column: int) -> bool:
    """Whether at least half of the cells that do not say "cannot" are times or speeds."""
    cells = [cell for cell in table.sample(column) if not CANNOT.fullmatch(cell)]
    return bool(cells) and 2 * sum(map(_is_value, cells)) >= len(cells)


def _by_person(matrix: Matrix, names: SkillNames, skipped: Sequence[int], source: str) -> None:
    """Fill the matrix from a table with a row for each person and a column for each skill."""
    table = matrix.table
    free = [i for i in table.free() if i not in skipped]
    columns: dict[Skill, int] = {}
    for i in free:
        found = names.skills(table.headers[i])
        if not found:
            continue
        if len(found) > 1:
            either = f"write 'task {found[0].name}' or 'machine {found[1].name}'"
            cause = f"{table.name(i)} is both a task and a machine type; {either}"
            matrix.fault(table.header_row, cause)
        elif columns.setdefault(found[0], i) != i:
            matrix.fault(table.header_row, f"the column {table.name(i)} is repeated")
    if not columns and not table.faults:
        raise InputError(
            f"{table.place()}: no column names a task or a machine type of {source}, such as "
            f"{names.all[0]!r}; the headers are {table.names(free[:_MOST_QUOTED])}. "
            "Times, unlike speeds, take a row for each task and a column for each person"
        )
    table.roles["skills"] = list(columns.values())
    _leave_out_non_people(table)
    ticked = any(TICK.fullmatch(cell) for i in columns.values() for cell in table.sample(i))
    _doubt_unknown_skills(table, sorted({*table.free()} & {*free}), names, ticked, source)
    matrix.skills = dict.fromkeys(columns, table.header_row)
    matrix.names = _peoples_names(table)
    for row, name in zip(table.rows, matrix.names, strict=True):
        if not name or name in matrix.people:
            matrix.fault(row.number, f"{name!r} is listed twice" if name else "the name is missing")
        elif not any(row.cells[i] for i in columns.values()):
            cause = f"{name!r} has no speeds, and counts as a person for the other tasks alone"
            table.doubt(f"{cause}; remove a row that is none", [row.number])
        matrix.people[name] = {}
        for skill, column in columns.items():
            matrix.enter(name, skill, row, column)


def _doubt_unknown_skills(
    table: Table, columns: Iterable[int], names: SkillNames, ticked: bool, source: str
) -> None:
    """Warn of speeds under an unknown header: a misspelt skill lets everybody do its tasks."""
    likely = []
    for i in columns:
        header = table.headers[i]
        is_presence = set(split_words(header)) & word_class("presence")
        if is_fact(header) or person_rank(header) or is_presence:
            continue
        if _holds_values(table, i) or (ticked and any(map(TICK.fullmatch, table.sample(i)))):
            likely.append(i)
    if likely:
        close = get_close_matches(table.headers[likely[0]][:60], names.all[:1000], n=1, cutoff=0.7)
        hint = f"; is {table.name(likely[0])} {close[0]!r}?" if close else ""
        cause = f"no task or machine type of {source} is called {table.names(likely, ' or ')}"
        table.doubt(f"{cause}, so those cells have no effect{hint}")


def _peoples_names(table: Table) -> list[str]:
    """Each row's person. Namesakes get a second column's name or number in brackets."""
    names = table.cells(table["worker"][0])
    counts = Counter(names)
    if any(name and count > 1 for name, count in counts.items()):
        for i in table.free():
            if not person_rank(table.headers[i]):
                continue
            pairs = list(zip(names, table.cells(i), strict=True))
            is_counter = table.cells(i) == [str(n + 1) for n in range(len(names))]
            if len(set(pairs)) == len(pairs) and not is_counter:
                table.roles["worker"] = [*table["worker"], i]
                return [f"{x} ({other})" if x and counts[x] > 1 else x for x, other in pairs]
    return names


def _leave_out_non_people(table: Table) -> None:
    """Drop the rows that are totals, averages, repeated headers or notes."""
    (label,), skills = table["worker"], table["skills"]
    beside = [i for i in table.free() if person_rank(table.headers[i])] or table.free()[:1]
    table.leave_out("headers", (n for n, row in table.rows if row == table.headers))
    summaries: list[int] = []
    notes: list[int] = []
    for number, row in table.rows:
        labels = [row[label]] if row[label] else [row[i] for i in beside]
        cells = [row[i] for i in skills if row[i]]
        has_values = any(_is_value(x) or TICK.fullmatch(x) or CANNOT.fullmatch(x) for x in cells)
        is_extreme = summaries and row[label].casefold() in _EXTREMES
        if not any(labels) and all(map(CANNOT.fullmatch, cells)):
            notes.append(number)
        elif any(map(is_summary, labels)) or is_extreme:
            summaries.append(number)
        elif not has_values and (summaries or not row[label] or is_signature(row)):
            notes.append(number)
    table.leave_out("notes", notes)
    labelled = set(summaries)
    rest = [row for row in table.rows if row.number not in labelled]
    if rest and _summarises(rest[-1].cells[label], [[x.cells[i] for i in skills] for x in rest]):
        summaries.append(rest[-1].number)
    if summaries:
        table.doubt("a total or an average is no person, and is left out", summaries)
        table.leave_out("totals", summaries)
        below = [row for row in table.rows if row.number > max(summaries)]
        if 0 < len(below) < len(table.rows):
            cause = f"{below[0].cells[label]!r} stands below the totals, but counts as a person"
            table.doubt(f"{cause}; remove a row that is none", (row.number for row in below))


def _summarises(label: str, lines: Sequence[Sequence[str]]) -> bool:
    """Whether the last of these rows or columns sums up the others.

    It may be their sum; under a label such as `Max`, their extreme; and without a label, their
    mean.
    """
    if len(lines) < 3 or len(lines[-1]) < 2:
        return False
    cells = ([cell.removesuffix("%").strip() for cell in line] for line in lines)
    values = np.array(
        [[parse_number(x, ".") if is_number(x) else np.nan for x in y] for y in cells]
    )
    filled = ~np.isnan(values[:-1])
    if filled.sum(0).max() < 2 or np.isnan(values[-1][filled.any(0)]).any():
        return False
    others, last = values[:-1, filled.any(0)], values[-1, filled.any(0)]
    figures: list[Callable[..., Any]] = [_EXTREMES.get(label.casefold(), np.nansum)]
    if not label:
        figures.append(np.nanmean)
    is_ticks = bool(np.nanmax(values) <= 1) and label.casefold() not in _EXTREMES and bool(label)
    return not is_ticks and any(np.allclose(x(others, 0), last, rtol=0.01) for x in figures)


def _skill_of(matrix: Matrix, names: SkillNames, row: Row, source: str) -> Skill | None:
    """The row's task or machine type. An unknown task is a fault, an unknown type a warning."""
    table = matrix.table
    is_task = bool(table["task"])
    text = row.cells[(table["task"] or table["machine"])[0]]
    name = names.task(text) if is_task else names.machine(text)
    if name:
        return Skill(is_task, name)
    if is_task:
        matrix.fault(row.number, f"task {text!r} is not in {source}")
    else:
        table.doubt(f"no task of {source} needs {text!r}, so the row has no effect", [row.number])
    return None


def _by_skill(matrix: Matrix, names: SkillNames, skipped: Sequence[int], source: str) -> None:
    """Fill the matrix from a table with a row for each skill and a column for each person."""
    table = matrix.table
    (label,) = table["task"] or table["machine"]
    unknown = [x for x in table.rows if not names.skills(x.cells[label])]
    if len(table.rows) > 1 and len(unknown) == len(table.rows):
        cause = f"{table.name(label)} lists no task of {source}, such as {names.all[-1]!r}"
        raise InputError(f"{table.place()}: {cause}")
    table.leave_out("totals", (n for n, row in unknown if any(map(is_summary, row))))
    notes = {n for n, row in unknown if not any(map(_is_value, row))}
    table.leave_out("notes", (row.number for row in table.rows if row.number in notes))
    table.roles["workers"] = columns = person_columns(table, skipped)
    counts = Counter(table.headers[i] for i in columns)
    for name, count in counts.items():
        if count > 1:
            matrix.fault(table.header_row, f"the column {name!r} is repeated")
    matrix.people = {table.headers[i]: {} for i in columns}
    for row in table.rows:
        if (skill := _skill_of(matrix, names, row, source)) is None:
            continue
        what = f"{'task' if skill.is_task else 'machine type'} {skill.name!r}"
        if matrix.skills.setdefault(skill, row.number) != row.number:
            matrix.fault(row.number, f"{what} is listed twice")
        for i in columns:
            matrix.enter(table.headers[i], skill, row, i)


def person_columns(table: Table, skipped: Sequence[int]) -> list[int]:
    """The columns that are people, and not totals or facts about the tasks."""
    columns, doubted = [], []
    for i in table.free():
        if i in skipped:
            continue
        text, cells = table.headers[i], table.sample(i)
        is_able = _holds_values(table, i) or any(map(TICK.fullmatch, cells))
        if staff_names.is_standard_time(text) or staff_names.describes_task(text):
            continue
        if text and not is_fact(text) and (is_able or all(map(CANNOT.fullmatch, cells))):
            columns.append(i)
        elif is_able and not person_rank(text):
            doubted.append(i)
    while columns and _summarises(table.headers[columns[-1]], list(map(table.cells, columns))):
        doubted.append(columns.pop())
    if doubted:
        table.doubt(f"the numbers in {table.names(doubted)} are taken for no person's")
    return columns


def _by_pair(matrix: Matrix, names: SkillNames, source: str) -> None:
    """Fill the matrix from a table with a row for each pair of a person and a skill."""
    table = matrix.table
    (label,), (value,) = table["worker"], table["time"] or table["speed"]
    (skill_column,) = table["task"] or table["machine"]

    def is_total(row: Sequence[str]) -> bool:
        """Whether the row is a total. Beside a person and a skill, `Average` is only a grade."""
        is_pair = names.skills(row[skill_column]) and not is_summary(row[label])
        return not is_pair and any(map(is_summary, row))

    table.leave_out("totals", (n for n, row in table.rows if is_total(row)))
    table.leave_out("notes", (n for n, row in table.rows if sum(map(bool, row)) < 2))
    name, seen = "", set()
    for row in table.rows:
        name = row.cells[label] or name  # a person may be named in their first row alone
        matrix.people.setdefault(name, {})
        matrix.names.append(name)
        if skill := _skill_of(matrix, names, row, source):
            if not name or (name, skill) in seen:
                twice = f"{name!r} is listed twice for {skill.name!r}"
                matrix.fault(row.number, twice if name else "the name is missing")
            seen.add((name, skill))
            matrix.skills.setdefault(skill, row.number)
            matrix.enter(name, skill, row, value)
