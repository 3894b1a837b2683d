"""The columns of a table whose headers are unknown, worked out from the cells."""

import itertools
import re
from collections.abc import Iterable, Sequence
from contextlib import suppress
from typing import NamedTuple

from jaxalb.core.errors import InputError
from jaxalb.io.lines.columns import Columns
from jaxalb.io.lines.headers import LIKELY
from jaxalb.io.lines.named_columns import LINKS
from jaxalb.io.lines.task_ids import KnownIds, is_code, means_nothing, plain_ids
from jaxalb.io.tables.cells import is_time
from jaxalb.io.tables.finding import best

_SAMPLE = 1000
_SAMPLE_LETTERS = 200_000  # where the lists are long, fewer cells are enough
_MOST_CANDIDATES = 12  # of the ids' column; each is tried against every other column
# A column lists predecessors, or successors, by the share of its tasks that stand in rows above.
_LEAST_ABOVE_FOR_PREDECESSORS = 0.8
_MOST_ABOVE_FOR_SUCCESSORS = 0.2
# Shares of a column's cells.
_LEAST_FILLED_IDS = 0.8
_MOST_REPEATED_IDS = 0.2
_LEAST_TIMES = 0.75


class Lists(NamedTuple):
    """A column whose cells name other rows."""

    column: int
    role: str  # predecessors or successors; blank if it names rows above and below alike
    beyond_doubt: bool  # a column of small whole numbers may hold anything
    arcs: frozenset[tuple[int, int]]  # between the places of rows, the earlier first


class Reading(NamedTuple):
    """One way to read the table: its columns of ids, times and links."""

    task: int | None  # None where rows are only counted
    time: int
    lists: tuple[Lists, ...]


def count_known(cells: Iterable[str], known: KnownIds) -> tuple[int, int]:
    """How many of the tasks that a sample of these cells lists are known, and how many are not."""
    filled, names = list(filter(None, cells)), []
    step = max(len(filled) // _SAMPLE, sum(map(len, filled)) // _SAMPLE_LETTERS) + 1
    for cell in filled[::step]:
        with suppress(InputError):
            names += known.listed_in(cell)
    right = sum(name in known.ids for name in names)
    return right, len(names) - right


def find_lists(columns: Columns, task: int | None) -> list[Lists]:
    """The free columns that seem to list the ids in the column `task`."""
    count = len(columns.cells[0])
    ids = [str(n + 1) for n in range(count)] if task is None else plain_ids(columns.cells[task])
    known, place = KnownIds(ids), {name: i for i, name in enumerate(ids)}
    found = []
    for i, header in columns.free():
        cells = columns.cells[i]
        if i == task or header.is_about_time or header.is_other_figure or known.find(header.text):
            continue
        if not any(means_nothing(cell) or cell == "0" for cell in cells):
            continue  # some task must come first
        right, wrong = count_known(cells, known)
        if right <= wrong or any(known.find(c) == n for c, n in zip(cells, ids, strict=True)):
            continue
        lists = [(row, _listed(cell, known)) for row, cell in enumerate(cells[:_SAMPLE])]
        above = [place[name] < row for row, names in lists for name in names]
        share = sum(above) / max(len(above), 1)
        if share >= _LEAST_ABOVE_FOR_PREDECESSORS:
            role = "predecessors"
        elif share <= _MOST_ABOVE_FOR_SUCCESSORS:
            role = "successors"
        else:
            role = ""
        plain_numbers = all(is_time(cells[row]) and len(names) < 2 for row, names in lists if names)
        pairs = [(place[name], row) for row, names in lists for name in names]
        arcs = frozenset((min(pair), max(pair)) for pair in pairs)
        found.append(Lists(i, role, not plain_numbers and not wrong, arcs))
    return found


def _listed(cell: str, known: KnownIds) -> list[str]:
    """The known tasks that a cell lists."""
    with suppress(InputError):
        return [name for name in known.listed_in(cell) if name in known.ids]
    return []


def readings(columns: Columns) -> list[Reading]:
    """The likeliest ways to fill the roles that no header gave. More than one is a doubt."""
    tasks: Sequence[int | None] = columns["task"]
    if "task" not in columns.roles:
        tasks = [i for i, _ in columns.free() if may_be_ids(columns, i)][:_MOST_CANDIDATES]
    linked = any(role in columns.roles for role in LINKS)
    found = []
    if not columns["task"]:
        tasks = [*tasks, None]  # the table may have no ids
    for task in tasks:
        lists = [] if linked else find_lists(columns, task)
        if task is not None and not lists and _is_a_figure(columns, task):
            continue
        times = [i for i in may_be_times(columns, task) if not _mirrors(i, lists)]
        for time in columns["time"][:1] or times:
            found.append(Reading(task, time, tuple(x for x in lists if x.column != time)))

    def merit(reading: Reading) -> tuple[bool, bool, bool]:
        """Best are links that resolve, then times that are no serial numbers, then ids first."""
        task, time, lists = reading
        has_links = bool(lists) and (task is not None or any(x.beyond_doubt for x in lists))
        ids_fit = task is not None and (task < time or not columns.mostly_times(task))
        return has_links, not counts(columns, time), ids_fit

    found = best(found, merit)
    if any(r.task and r.time < r.task and counts(columns, r.time) for r in found):
        return []  # serial numbers before names, and no time
    # Without links, readings that differ only in their ids count as one, and the first is kept.
    first = {(r.time, r.lists, r.task if r.lists else None): r for r in reversed(found)}
    return list(reversed(first.values()))


def _mirrors(column: int, lists: Sequence[Lists]) -> bool:
    """Whether the column gives just the arcs of another, as successors beside predecessors do."""
    own = [x.arcs for x in lists if x.column == column and len(x.arcs) > 1]
    return any(x.arcs in own for x in lists if x.column != column)


def _is_a_figure(columns: Columns, column: int) -> bool:
    """Whether the column holds unsorted numbers, and is neither first nor headed as the ids."""
    if column == 0 or column in columns["task"] or not columns.mostly_times(column):
        return False
    numbers = [number for number in columns.numbers(column) if number is not None]
    return numbers != sorted(numbers)


def may_be_ids(columns: Columns, column: int) -> bool:
    """Whether the column is mostly filled and distinct, and holds no times or decimals."""
    header, cells = columns.headers[column], columns.cells[column]
    filled = [cell for cell in cells if not means_nothing(cell)]
    if (
        header.is_about_time
        or header.is_other_figure
        or len(filled) < _LEAST_FILLED_IDS * len(cells)
    ):
        return False
    if any(is_time(cell) and not re.fullmatch(r"\d+([.,]0+)?", cell) for cell in filled):
        outline = all(re.fullmatch(r"\d+(\.\d+)+", cell) for cell in filled)
        if column > 0 or not outline:
            return False
    repeats = len(filled) - len(set(filled))
    return bool(filled) and repeats <= _MOST_REPEATED_IDS * len(filled)


def may_be_times(columns: Columns, task: int | None) -> list[int]:
    """The free columns, other than `task`, whose header and cells allow them to be the time."""
    found = []
    for i, header in columns.free():
        cells = columns.cells[i]
        timed = sum(is_time(cell) and not cell.startswith("-") for cell in cells)
        other = header.is_other_figure or header.id_rank >= LIKELY
        if i != task and not other and timed >= max(1, _LEAST_TIMES * len(cells)):
            found.append(i)
    return found


def counts(columns: Columns, column: int) -> bool:
    """Whether these are serial numbers, such as 1, 2, 3 or 10, 20, 30."""
    cells = plain_ids(columns.cells[column])
    numbers = [int(cell) for cell in cells if re.fullmatch("[0-9]{1,9}", cell)]
    steps = {b - a for a, b in itertools.pairwise(numbers)}
    return len(numbers) > 1 and len(steps) == 1 and min(steps) > 0 and numbers[0] <= min(steps)


def likely_description(columns: Columns) -> list[int]:
    """The first free column of words."""
    for i, _ in columns.free():
        cells = [cell for cell in columns.cells[i] if not is_code(cell)]
        if 2 * len(set(cells)) > len(columns.cells[i]):
            return [i]
    return []
