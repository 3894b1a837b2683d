"""Reading a task table through `Asking`, which tries other readings before it offers them."""

import math
from collections.abc import Callable, Sequence
from dataclasses import replace

from jaxalb.io.lines.named_columns import parse_wishes
from jaxalb.io.lines.no_table import no_task_table
from jaxalb.io.lines.options import Options
from jaxalb.io.lines.telling import watching
from jaxalb.io.tables.asking import Asking
from jaxalb.io.tables.offers import Doubt
from jaxalb.io.tables.wishes import Wished
from jaxalb.lines.instance.tasks import Tasks

Read = tuple[Tasks, Sequence[Doubt]]


def read_or_ask(read: Callable[[Options], Read], options: Options) -> Tasks:
    """The tasks, with a warning for each doubt. An undecided table raises its offers."""

    def read_wished(wished: Wished) -> Read:
        return _tried(read, options, wished) if wished.is_trial else read(options)

    sheets = [] if options.sheet is None else [options.sheet]
    asking = Asking(read_wished, Wished(options.wishes, sheets), _totals)
    tasks, doubts = asking.read()
    for doubt in doubts:
        asking.warn(tasks.source, doubt)
    return tasks


def _tried(read: Callable[[Options], Read], options: Options, wished: Wished) -> Read:
    """Read the table with an offer's flags in place of the user's."""
    wishes = parse_wishes(wished.columns_value() or None)  # as it will be pasted
    sheet = next(iter(wished.sheets), None)
    with watching():  # so that the trial is not taken for the table that was read
        tasks, doubts = read(replace(options, wishes=wishes, sheet=sheet, is_trial=True))
    if not any(any(task.times) for task in tasks.rows):
        raise no_task_table(tasks.source, "no task takes any time")
    return tasks, doubts


def _totals(read: Read) -> str:
    """The counts and the total time that are shown beside an offer."""
    tasks, _ = read
    total = math.fsum(max(task.times) for task in tasks.rows)
    time = f"{len(tasks.models)} models" if tasks.models else f"total time {total:.6g}"
    return f"{len(tasks)} tasks, {time}, {sum(len(t.predecessors) for t in tasks.rows)} arcs"
