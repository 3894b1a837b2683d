"""A line's stations and set-ups as `jaxalb read` prints them."""

from jaxalb.cli.read_tables import figure
from jaxalb.cli.terminal import aligned
from jaxalb.lines.instance.setups import PairTimes, SetupMatrix
from jaxalb.lines.instance.tasks import Tasks

_WIDEST_MATRIX = 30  # a larger one is shown as a list for each value


def stations_as_read(tasks: Tasks, kind: str, max_operators: int | None) -> list[str]:
    """The station list, without the columns that no station fills."""
    if (stations := tasks.station_list) is None:
        return []
    rows = [["position", "station", "max operators", "equipment", "line", "feeds"]]
    for position, x in enumerate(stations.rows, 1):
        most = str(x.max_operators or max_operators or "")
        rows.append([str(position), x.name, most, "; ".join(x.equipment), x.line, x.feeds])
    filled = [column for column in zip(*rows, strict=True) if any(column[1:])]
    table = aligned([list(row) for row in zip(*filled, strict=True)])
    return [stations.source, f"stations: {len(stations)}, of a {kind} line", "", *table, ""]


def setups_as_read(tasks: Tasks) -> list[str]:
    """Each matrix from row to column, and then the changeovers, all in the tasks' unit."""
    text = []
    unit = f" in {tasks.unit}" if tasks.unit else ""
    for matrix in tasks.setups:
        text += [matrix.source, f"set-ups by {matrix.column}{unit}, from row to column", ""]
        text += [*_times(matrix, matrix.forward), ""]
        if matrix.backward is not None:
            text += ["backward, to the first task of the next piece", ""]
            text += [*_times(matrix, matrix.backward), ""]
    for column, time in tasks.changeovers.items():
        text += [f"changeover of {column}: {figure(time)} {tasks.unit}".strip(), ""]
    return text


def _times(matrix: SetupMatrix, times: PairTimes) -> list[str]:
    """The lines that show a set-up matrix: as a square, or as lists if it is wide."""
    values = matrix.values
    if not matrix.complete:  # its values come in no order
        values.sort(key=lambda value: (len(value), value))
    if len(values) <= _WIDEST_MATRIX:
        rows = [[a, *(figure(times.get((a, b), 0)) for b in values)] for a in values]
        return aligned([[matrix.column, *values], *rows])
    listed: dict[str, list[str]] = {value: [] for value in values}
    for (first, second), time in times.items():
        if time:
            listed[first].append(f"{second}: {figure(time)}")
    rows = [[value, ", ".join(pairs)] for value, pairs in listed.items() if pairs]
    return aligned([["from", "to: time, where it is not 0"], *rows])
