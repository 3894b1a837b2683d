"""Rows of time 0: the heading of a group, whose arcs hold for its tasks, or else a milestone."""

import itertools
import re
from collections.abc import Mapping, Sequence

from jaxalb.io.lines import outlines
from jaxalb.io.lines.columns import Columns
from jaxalb.io.lines.guessing import count_known
from jaxalb.io.lines.named_columns import LINKS
from jaxalb.io.lines.task_ids import KnownIds, means_nothing, plain_ids
from jaxalb.io.tables.cells import is_zero
from jaxalb.io.tables.finding import Row
from jaxalb.io.tables.grids import Grid
from jaxalb.io.tables.messages import warn
from jaxalb.io.tables.vocabulary import split_words, word_class
from jaxalb.lines.instance.tasks import Task

# The number of each heading's row, with the numbers of the rows under it.
Groups = Mapping[int, Sequence[int]]
_MOST_QUOTED = 5
Before = dict[int, list[int]]  # for each row, the rows that come before it


def find_groups(grid: Grid, body: Sequence[Row], columns: Columns) -> Groups:
    """The headings of groups: rows without a time, marked by a column or by an outline.

    Those of an outline count only if one of them is in an arc.
    """
    if not columns["task"]:
        return {}
    timeless = {
        row.number: row
        for row in body
        if all(means_nothing(row.cells[i]) or is_zero(row.cells[i]) for i in columns["time"])
    }
    if not timeless:
        return {}
    if groups := _marked(body, columns, set(timeless)):
        return groups
    groups = {n: x for n, x in outlines.sure_families(grid, body, columns) if n in timeless}
    links = [i for role in LINKS for i in columns[role]]
    heads = KnownIds(plain_ids(timeless[number].cells[columns["task"][0]] for number in groups))
    has_list = any(not means_nothing(timeless[number].cells[i]) for number in groups for i in links)
    is_listed = groups and count_known((row.cells[i] for row in body for i in links), heads)[0]
    return groups if has_list or is_listed else {}


def _marked(body: Sequence[Row], columns: Columns, timeless: set[int]) -> Groups:
    """The groups by a column that says `group` or `phase`, and only in rows without a time."""
    for column, _ in columns.free():
        heads = {row.number for row in body if _says_group(row.cells[column])}
        if heads and heads <= timeless:
            groups: dict[int, list[int]] = {}
            members: list[int] = []
            for row in body:
                if row.number in heads:
                    members = groups[row.number] = []
                else:
                    members.append(row.number)
            if all(groups.values()):  # otherwise they nest, and nothing says how
                return groups
    return {}


def _says_group(cell: str) -> bool:
    words = set(split_words(cell)) if not re.search(r"\d", cell) else set()
    return bool(words) and words <= word_class("group")


def through_groups(before: Before, groups: Groups) -> Before:
    """The arcs without the headings: what follows a group follows all of its tasks."""
    if not groups:
        return before
    members = {
        head: {row for row in rows if row in before and row not in groups}
        for head, rows in groups.items()
    }
    firsts, lasts = {}, {}  # of each group: the tasks that follow, or precede, no other member
    for head, inside in members.items():
        firsts[head] = sorted(row for row in inside if inside.isdisjoint(before[row]))
        lasts[head] = sorted(inside.difference(*(before[row] for row in inside)))
    arcs: dict[int, dict[int, None]] = {row: {} for row in before if row not in groups}
    for second, earlier in before.items():
        for first in earlier:
            if second in groups.get(first, ()) or first in groups.get(second, ()):
                continue  # a heading and a row under it
            for row in firsts.get(second, [second]):
                arcs[row].update(dict.fromkeys(lasts.get(first, [first])))
    return {row: list(earlier) for row, earlier in arcs.items()}


def _linked_headings(tasks: Sequence[Task]) -> list[Task]:
    """Rows of time 0 with arcs between them, each right above a task without predecessors."""
    heads = {
        task.id: task
        for task, below in itertools.pairwise(tasks)
        if not any(task.times) and any(below.times) and not below.predecessors
    }
    arcs = [(x, name) for name, task in heads.items() for x in task.predecessors if x in heads]
    return [heads[name] for name in dict.fromkeys(itertools.chain(*arcs))]


def warn_of_idle_arcs(source: str, tasks: Sequence[Task]) -> None:
    """Warn of rows of time 0 whose arcs reach no work, as those between headings do."""
    idle = {task.id: task for task in tasks if not any(task.times)}
    neighbours: dict[str, set[str]] = {name: set() for name in idle}
    if not idle:
        return
    reaching = []  # the rows of time 0 that are in an arc with work
    for task in tasks:
        for other in task.predecessors:
            for one, beside in ((task.id, other), (other, task.id)):
                if one in idle and beside in idle:
                    neighbours[one].add(beside)
                elif one in idle:
                    reaching.append(one)
    while reaching:  # drop all that are connected to those
        reaching += neighbours.pop(reaching.pop(), ())
    lonely = [idle[name] for name, linked in neighbours.items() if linked]
    lonely = lonely or _linked_headings(tasks)
    if lonely:
        quoted = ", ".join(repr(task.id) for task in lonely[:_MOST_QUOTED])
        warn(
            source,
            f"{quoted} take no time, and their arcs order "
            "no task under them. If they head groups of tasks, write 'group' beside them in a "
            "column 'type'",
            (task.row for task in lonely),
        )
