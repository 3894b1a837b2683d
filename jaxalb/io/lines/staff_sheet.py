"""Finding the table in a staff file, under any title and on any sheet, and which way it lies."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from enum import Enum
from typing import NamedTuple

from jaxalb.core.errors import InputError
from jaxalb.io.lines.headers import LIKELY, SURE, Header
from jaxalb.io.lines.staff_names import SkillNames, names_machines, person_rank, task_rank
from jaxalb.io.tables.asking import which_table
from jaxalb.io.tables.finding import HEADER_ROWS, Row, best
from jaxalb.io.tables.grids import Grid
from jaxalb.io.tables.table import Table, filled_rows, is_number
from jaxalb.io.tables.vocabulary import split_words, word_class
from jaxalb.io.tables.wishes import Wished

_TOP_CELLS = 100_000  # by which a sheet is judged
_TOP_ROWS = 300
_FEWEST_TOP_ROWS = HEADER_ROWS // 4  # however wide the sheet is
_SIDE_COLUMNS = 20  # at each side, among which the names are
_NAMED_RANK = 2 * SURE  # of a column of tasks that --staff-columns names
_PAIRS_RANK = 3 * SURE  # of a list of pairs, which beats every other form
_ENOUGH_MATCHES = 3  # skills found under a sure header, at which the search ends
_VALUES = {"speed": {"speed", "efficiency", "rate", "performance"}, "time": word_class("time")}


class Form(Enum):
    BY_TASK = "times, with a row for each task"
    BY_PERSON = "speeds, with a row for each person"
    BY_MACHINE = "speeds, with a row for each machine type"
    BY_PAIR = "a row for each person and skill"


class Evidence(NamedTuple):
    """What speaks for a reading. The greater tuple is the likelier reading."""

    has_matches: bool
    rank: int  # of its headers
    matches: int  # the line's tasks or machine types that it names


class StaffSheet(NamedTuple):
    """One way to read a sheet as a staff table."""

    form: Form
    table: Table  # of the sheet's first rows, until `whole` reads the rest
    evidence: Evidence

    def whole(self, grid: Grid) -> Table:
        """The table with all the rows of the sheet."""
        rows = filled_rows(grid)
        index = [row.number for row in rows].index(self.table.header_row)
        table = Table.under(grid, rows, index)
        table.roles, table.doubts = dict(self.table.roles), list(self.table.doubts)
        table.form = self.form.value
        return table


def find_staff(grid: Grid, names: SkillNames, wished: Wished) -> StaffSheet | None:
    """The likeliest way to read the grid as a staff table, or None if there is none."""
    widest = max(map(len, grid.rows[:_TOP_ROWS]), default=0) or 1
    depth = min(_TOP_ROWS, max(_FEWEST_TOP_ROWS, _TOP_CELLS // widest))
    rows = filled_rows(replace(grid, rows=grid.rows[:depth]))
    found: list[StaffSheet] = []
    wide = [i for i, row in enumerate(rows[:HEADER_ROWS]) if sum(map(bool, row.cells)) > 1]
    for index in wide:
        granted = wished.granted(rows[index].cells, wished.columns)
        if granted is not None:
            found += _readings(grid, rows, index, names, granted)
        if any(x.evidence.rank >= SURE and x.evidence.matches >= _ENOUGH_MATCHES for x in found):
            break
    return next(iter(best(found, lambda sheet: sheet.evidence)), None)


def _readings(
    grid: Grid, rows: Sequence[Row], index: int, names: SkillNames, granted: dict[str, list[int]]
) -> Iterator[StaffSheet]:
    """Each form that the table may have if its header is `rows[index]`.

    `granted` has the columns that --staff-columns names.
    """
    headers, body = rows[index].cells, rows[index + 1 :]
    skipped = granted.get("unused", [])
    sides = [i for i in range(len(headers)) if min(i, len(headers) - i) < _SIDE_COLUMNS]
    sides = [i for i in sides if i not in skipped and any(row.cells[i] for row in rows[index:])]

    def reading(form: Form, roles: dict[str, int], rank: int, matches: int) -> StaffSheet:
        table = Table.under(grid, rows, index)
        table.roles = {role: [i] for role, i in roles.items()} | {"unused": skipped}
        if "present" in granted:
            table.roles["present"] = granted["present"]
        return StaffSheet(form, table, Evidence(matches > 0, rank, matches))

    def listed(column: int, is_task: bool) -> int:
        """How many of the line's tasks, or machine types, the column names."""
        find = names.task if is_task else names.machine
        return len({find(row.cells[column]) for row in body} - {None})

    filled = [i for i in sides if any(row.cells[i] for row in body)] or sides
    person, ranked = _person_column(headers, filled, granted)
    tasks = granted.get("task") or [i for i in sides if task_rank(headers[i]) or not headers[i]]
    types = granted.get("machine") or [i for i in sides if names_machines(headers[i])]
    task = max(tasks, key=lambda i: (listed(i, True), task_rank(headers[i])), default=None)
    if ranked >= SURE and (value := _value_column(headers, granted)):
        for role, column in (("task", task), *(("machine", i) for i in types[:1])):
            if column is not None and (count := listed(column, role == "task")):
                roles = {"worker": person, role: column} | value
                yield reading(Form.BY_PAIR, roles, _PAIRS_RANK, count)
    if task is not None and "worker" not in granted and "machine" not in granted:
        rank = _NAMED_RANK if "task" in granted else task_rank(headers[task])
        is_header = not names.task(headers[task]) and (rank or not any(map(is_number, headers)))
        if is_header and (listed(task, True) or (rank >= LIKELY and task == sides[0])):
            yield reading(Form.BY_TASK, {"task": task}, rank, listed(task, True))
    if types and "worker" not in granted and "task" not in granted and listed(types[0], False):
        is_first = types[0] == sides[0] or "machine" in granted
        yield reading(Form.BY_MACHINE, {"machine": types[0]}, SURE if is_first else 0, 1)
    if "task" in granted or "machine" in granted:
        return
    skills = [text for i, text in enumerate(headers) if i != person and names.skills(text)]
    worded = not all(map(is_number, skills))  # numbers may match the ids by chance
    are_distinct = len(skills) > 1 and len(set(skills)) == len(skills)
    if ranked >= LIKELY or (ranked and skills):
        rank = ranked + SURE if worded else ranked
        yield reading(Form.BY_PERSON, {"worker": person}, rank, len(skills))
    elif skills and body and (worded or are_distinct):
        # No header names the people, so they are in the first other column that holds words.
        texts = (i for i in sides if not names.skills(headers[i]) and not task_rank(headers[i]))
        texts = (i for i in texts if not set(split_words(headers[i])) & word_class("presence"))
        label = next((i for i in texts if any(map(str.isalpha, body[0].cells[i]))), None)
        if label is not None and not names.skills(body[0].cells[label]):
            sheet = reading(Form.BY_PERSON, {"worker": label}, int(worded), len(skills))
            if headers[label]:
                sheet.table.doubt(f"the column {headers[label]!r} is taken for the people's names")
            yield sheet


def _person_column(
    headers: list[str], columns: Sequence[int], granted: dict[str, list[int]]
) -> tuple[int, int]:
    """The column that names the people, and its rank. A name is preferred to a number."""
    if granted.get("worker"):
        return granted["worker"][0], SURE
    ranks = {i: person_rank(headers[i]) for i in columns}
    if not any(ranks.values()):
        return -1, 0

    def merit(i: int) -> tuple[bool, bool, int]:
        """A sure header in the first column is best, then a name that is no number."""
        has = set(split_words(headers[i]))
        is_corner = i == columns[0] and ranks[i] == SURE and "emp" not in has
        return is_corner, ranks[i] >= LIKELY and not has & word_class("number"), ranks[i]

    return max(ranks, key=merit), max(ranks.values())


def _value_column(headers: list[str], granted: dict[str, list[int]]) -> dict[str, int]:
    """The one column of speeds or of times that a list of pairs has."""
    found = {role: columns[0] for role in _VALUES if (columns := granted.get(role))}
    if found:
        return found
    for role, words in _VALUES.items():
        headed = (i for i, x in enumerate(headers[:_SIDE_COLUMNS]) if words & set(split_words(x)))
        if (column := next(headed, None)) is not None:
            return {role: column}
    return {}


def choose_sheet(
    grids: Sequence[Grid], names: SkillNames, wished: Wished, source: str
) -> tuple[Grid, StaffSheet]:
    """The sheet that holds the staff, and its reading. Asks between equals."""
    grids = [grid for grid in grids if grid.title in wished.sheets] or grids
    found = [(grid, sheet) for grid in grids if (sheet := find_staff(grid, names, wished))]
    if not found:
        wishes = f" with {wished.as_flags()}" if wished.columns else ""
        raise InputError(
            f"{source}: no staff were found{wishes}; a staff table has a column 'worker' and one "
            f"of speeds for each machine type or task, as in worker,{names.all[0]} and Ann,0.8, "
            "or a column 'task' and one of times for each person"
        )
    likeliest = best(found, lambda x: _likeness(x[1], wished))
    if len(chosen := best(likeliest, lambda x: x[1].form is Form.BY_PERSON)) > 1:
        raise which_table("the staff", [sheet.table for _, sheet in chosen])
    ((grid, sheet),) = chosen
    if not _likeness(sheet, wished)[0]:
        cause = "this is a task table; the staff need a file, or a sheet named Staff, of their own"
        raise InputError(f"{sheet.table.place()}: {cause}")
    for other, rival in found:
        is_alike = rival.form is sheet.form and all(_likeness(rival, wished)[:2])
        if other is not grid and (is_alike or _likeness(rival, wished) == _likeness(sheet, wished)):
            cause = f"sheet {other.title!r} may hold the staff too"
            sheet.table.doubt(f"{cause}, and is not read; {wished.prefix}sheet chooses")
    return grid, sheet


def _likeness(sheet: StaffSheet, wished: Wished) -> tuple[bool, bool, bool]:
    """Whether it may hold staff at all, whether it names skills, and whether its title says so."""
    table = sheet.table
    titled = bool(set(split_words(table.grid.title)) & (word_class("person") | {"skill", "skills"}))
    is_task_table = any(Header(text).link for text in table.headers[: 2 * _SIDE_COLUMNS])
    is_wished = bool(wished.sheets or wished.columns)
    return titled or is_wished or not is_task_table, sheet.evidence.has_matches, titled
