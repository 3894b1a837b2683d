"""The unused rows of a form, in which only formulas and serial numbers stand."""

from collections.abc import Iterable, Sequence

from jaxalb.io.lines.columns import Columns
from jaxalb.io.lines.guessing import count_known, counts
from jaxalb.io.lines.headers import LIKELY
from jaxalb.io.lines.named_columns import LINKS
from jaxalb.io.lines.task_ids import KnownIds, means_nothing, plain_ids
from jaxalb.io.tables.cells import is_zero
from jaxalb.io.tables.finding import Row


def is_unfilled(cells: Iterable[str]) -> bool:
    """Whether the cells hold only what formulas make of blanks."""
    return all(means_nothing(x) or is_zero(x.removesuffix("%")) or x == "#DIV/0!" for x in cells)


def spare_rows(body: Sequence[Row], columns: Columns) -> set[int]:
    """The numbers of the unused rows.

    These hold nothing but zeros or, below the last task, a serial number as well.
    """
    if not columns["task"]:
        return set()  # lists may count the rows
    task, own = columns["task"][0], columns["task"] + columns["time"]
    # A column with one value, such as the takt time, is filled down through the unused rows.
    varying = [
        i
        for i, cells in enumerate(columns.cells)
        if i in own or len(set(cells)) > 1 or len(cells) <= 1
    ]
    spare = set()
    for row in body:
        if not is_unfilled(row.cells[i] for i in varying):
            continue
        is_task_zero = row.cells[task] == "0" and (
            row is body[0] or _is_listed(["0"], body, columns)
        )
        if not is_task_zero:
            spare.add(row.number)
    serials = [
        i for i, h in enumerate(columns.headers) if h.id_rank >= LIKELY and counts(columns, i)
    ]
    names = [columns.cells[i] for i in columns["task"] + columns["description"] if i not in serials]
    times = columns.numbers(columns["time"][0])
    # Only where every row of work has a name does the lack of one say anything.
    worked = [place for place, time in enumerate(times) if time]
    has_names = worked and any(all(cells[place] for place in worked) for cells in names)
    numbered = []
    if has_names and serials:
        for row in reversed(body):
            if is_unfilled(row.cells[i] for i in varying if i not in serials):
                # With an id and the time 0 it may be a milestone, and does no harm as a task.
                if not all(row.cells[i] for i in own):
                    numbered.append(row)
            elif any(row.cells[i].isdigit() for i in serials):
                break
    if numbered and not _is_listed((row.cells[task] for row in numbered), body, columns):
        spare |= {row.number for row in numbered}
    return spare if len(spare) < len(body) else set()


def _is_listed(ids: Iterable[str], body: Sequence[Row], columns: Columns) -> bool:
    """Whether any task lists one of these ids as a predecessor or successor."""
    named = [row for row in body if not is_unfilled(row.cells[i] for i in columns["task"])]
    lists = (row.cells[i] for role in LINKS for i in columns[role] for row in named)
    return count_known(lists, KnownIds(plain_ids(ids)))[0] > 0
