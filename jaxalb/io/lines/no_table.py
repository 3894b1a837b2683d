"""Errors for a file that is no task table, or that has several rows for a task."""

from collections.abc import Sequence

from jaxalb.io.lines.columns import Columns
from jaxalb.io.lines.guessing import count_known
from jaxalb.io.lines.headers import LIKELY, SURE, Header
from jaxalb.io.lines.staff_names import person_rank
from jaxalb.io.lines.task_ids import KnownIds, means_no_link
from jaxalb.io.tables.cells import is_time
from jaxalb.io.tables.finding import Row
from jaxalb.io.tables.messages import warn
from jaxalb.io.tables.offers import NoTableError
from jaxalb.io.tables.vocabulary import word_class

HOW_TO_READ_STAFF = "give it beside its tasks, as in `jaxalb read TASKS --staff FILE`"
_SPEED = frozenset({"speed", "efficiency", "performance"})


def no_task_table(source: str, cause: str) -> NoTableError:
    return NoTableError(
        f"{source}: this is no task table, since {cause}. A table has a header and a row for "
        "each task, such as `task,time,predecessors`, then `1,4.5,` and `2,6,1`"
    )


def notice_staff_file(source: str, headers: Sequence[Header], rows: Sequence[Row]) -> None:
    """Refuse a table that seems to list people and has no time or links. If unsure, warn."""
    if any(header.is_about_time or header.link for header in headers):
        return
    has_speed = any(header.has & _SPEED for header in headers)
    if not has_speed and any(h.has & word_class("task") and not h.counter for h in headers):
        return
    ranks = [person_rank(header.text) for header in headers]
    cells = [[row.cells[i].removesuffix("%") for row in rows] for i in range(len(headers))]
    numeric = {i for i, column in enumerate(cells) if any(map(is_time, column))}
    figures = [i for i in numeric if not ranks[i] and not _may_refer_to_tasks(cells, i)]
    people = [i for i, rank in enumerate(ranks) if rank >= LIKELY and (i == 0 or i not in numeric)]
    people = [i for i in people if has_speed or len(set(cells[i])) == len(rows)]
    if not people or not figures:
        return
    column = max(people, key=ranks.__getitem__)
    is_named = ranks[column] >= SURE
    has_skills = has_speed or len(figures) > 1
    if is_named and has_skills:
        raise NoTableError(
            f"{source}: this looks like a staff file, since {headers[column].text!r} lists people "
            f"and no header names a time; {HOW_TO_READ_STAFF}. If it holds tasks, name the time "
            "with --columns"
        )
    if is_named or has_skills:
        warn(source, f"if the rows are people, this is a staff file; {HOW_TO_READ_STAFF}")


def _may_refer_to_tasks(cells: Sequence[Sequence[str]], column: int) -> bool:
    """Whether the first column holds numbered ids, and this one is it or lists nothing but them."""
    if not all(map(str.isdigit, cells[0])) or len(set(cells[0])) < len(cells[0]):
        return False
    right, wrong = count_known(cells[column], KnownIds(cells[0]))
    return column == 0 or (right > 0 and not wrong and means_no_link(cells[column][0]))


def refuse_rows_for_one_task(source: str, columns: Columns, rows: Sequence[Row]) -> None:
    """Refuse a table with a row for each task and person, model or predecessor."""
    if not columns["task"]:
        return
    ids = [row.cells[columns["task"][0]] for row in rows]
    if not all(ids) or len(set(ids)) == len(ids):
        return

    def distinct_rows(found: Sequence[int]) -> int:
        """How many rows differ in their id or in these columns."""
        return len({tuple(row.cells[i] for i in (*columns["task"], *found)) for row in rows})

    several = f"{source}: a task needs one row, but has one for each"
    for i, header in columns.free():
        if distinct_rows([i]) < len(rows) or 2 * len({row.cells[i] for row in rows}) > len(rows):
            continue
        if person_rank(header.text) >= SURE:
            advice = f"if it is a staff file, {HOW_TO_READ_STAFF}"
            raise NoTableError(f"{several} {columns.name(i)}; {advice}")
        if header.has & word_class("model"):
            advice = "give each model a column of its own, such as 'time A' and 'time B'"
            raise NoTableError(f"{several} {columns.name(i)}; {advice}")
    links = [*columns["predecessors"], *columns["successors"]]
    if (
        links
        and distinct_rows(links) == len(rows)
        and distinct_rows(columns["time"]) == len({*ids})
    ):
        raise NoTableError(f"{several} {columns.names(links)}; list them in one cell, as `2 3`")
