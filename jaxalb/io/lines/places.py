"""Each task's current workstation and fixed position, as they are read without a station list."""

from collections.abc import Sequence
from contextlib import nullcontext

from jaxalb.core.errors import InputError
from jaxalb.io.lines.columns import Columns
from jaxalb.io.lines.listed_places import Fixed
from jaxalb.io.lines.options import Options
from jaxalb.io.lines.rule_cells import parse_fixed
from jaxalb.io.lines.station_cells import split_labels
from jaxalb.io.lines.station_names import todays_places
from jaxalb.io.tables.cells import is_time, is_zero
from jaxalb.io.tables.finding import Row
from jaxalb.io.tables.grids import Grid
from jaxalb.io.tables.messages import unspoken
from jaxalb.lines.instance.tasks import Fault, split_place


class Places:
    """Each row's `current` workstation and `fixed` position.

    A cell that is no position may yet name a listed station, so `faults` are kept and not raised.
    """

    def __init__(self, grid: Grid, columns: Columns, rows: Sequence[Row], options: Options) -> None:
        def cells(role: str) -> list[str]:
            return [row.cells[columns[role][0]] if columns[role] else "" for row in rows]

        self.faults: list[Fault] = []
        self.current_cells = cells("current workstation")
        self.fixed_cells = cells("fixed position")
        if columns.station_columns:
            self.current, positions = _by_filled_column(columns, rows)
            names = {str(position): name for name, position in positions.items()}
            self.current_cells = [names.get(place, "") or place for place in self.current]
        else:
            with unspoken() if options.has_list else nullcontext():  # the list gives the order
                found = todays_places(grid.source, self.current_cells, options.two_sided)
            self.current, positions = found
        for row, name, place in zip(rows, cells("task"), self.current, strict=True):
            if place and split_place(place) is None:
                cause = f"the current workstation of task {name!r} must be a position"
                self.faults.append(Fault(row.number, f"{cause} such as 3 or 3L, not {place!r}"))
        self.fixed: list[Fixed] = []
        for row, cell in zip(rows, self.fixed_cells, strict=True):
            try:
                self.fixed.append((*parse_fixed(cell, positions), ()))
            except InputError as error:
                self.fixed.append((None, (), tuple(split_labels(cell))))
                column = columns.name(columns["fixed position"][0])
                self.faults.append(Fault(row.number, f"in column {column}, {error}"))


def _by_filled_column(columns: Columns, rows: Sequence[Row]) -> tuple[list[str], dict[str, int]]:
    """Where each workstation has a column of times: today's places, and each name's position."""
    places = []
    for row in rows:
        cells = [row.cells[i] for i in columns.station_columns]
        filled = (n for n, cell in enumerate(cells, 1) if is_time(cell) and not is_zero(cell))
        places.append(str(next(filled, "")))
    names = (columns.headers[i].text.casefold() for i in columns.station_columns)
    return places, {name: position for position, name in enumerate(names, 1)}
