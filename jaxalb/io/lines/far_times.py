"""Warnings of task times that may have lost their decimal point, or be in another unit."""

import re
import statistics
from collections.abc import Mapping, Sequence

from jaxalb.io.lines.columns import Columns
from jaxalb.io.tables.cells import is_time, parse_time
from jaxalb.io.tables.finding import Row
from jaxalb.io.tables.messages import warn
from jaxalb.io.tables.outliers import far_from_others
from jaxalb.lines.instance.tasks import Task

# Among decimals, a whole number has lost its point if it is so many times their median and their
# largest. The ratios are lower than for other outliers, since this slip is common.
_ABOVE_USUAL = 20
_ABOVE_LARGEST = 4


def warn_of_far_times(
    source: str, columns: Columns, rows: Sequence[Row], tasks: Sequence[Task]
) -> None:
    """Warn of outliers in each model's times.

    Readings are checked column by column, since their mean would hide a slip.
    """
    for model, group in enumerate(columns.groups):
        checked = group if columns.joined_by == "mean" else group[:1]
        for column in checked:
            cells = {row.number: row.cells[column] for row in rows}
            times = {task.row: task.times[model] for task in tasks}
            if columns.joined_by == "mean":
                times = {n: parse_time(cell, ".") for n, cell in cells.items() if is_time(cell)}
            elif len(group) > 1:
                cells = {number: f"{time:g}" for number, time in times.items()}
            _warn(source, {number: time for number, time in times.items() if time > 0}, cells)


def _warn(source: str, times: Mapping[int, float], cells: Mapping[int, str]) -> None:
    """Warn of the outliers among `times`. Both mappings are by row number."""
    if far := set(far_from_others(times)) or _without_point(times, cells):
        usual = statistics.median(time for row, time in times.items() if row not in far)
        message = f"the time {cells[min(far)]} is far from the others, which are about {usual:.3g}"
        warn(source, f"{message}; is its decimal point or its unit wrong?", far)


def _without_point(times: Mapping[int, float], cells: Mapping[int, str]) -> set[int]:
    """The rows that seem to have lost their decimal point: 028, or a large whole number."""
    marked = [times[row] for row in times if re.fullmatch(r"\d*[.,]\d+", cells[row])]
    if not marked or len(marked) < len(times) / 2:
        return set()
    least = max(_ABOVE_USUAL * statistics.median(marked), _ABOVE_LARGEST * max(marked))
    whole = [row for row in times if cells[row].isdigit()]
    return {row for row in whole if cells[row].startswith("0") or times[row] >= least}
