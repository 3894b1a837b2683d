"""What describes a line beside its task table: its stations, set-ups, changeovers and mix."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field, replace

from jaxalb.core.errors import InputError
from jaxalb.io.lines.options import Options
from jaxalb.io.lines.pair_sheets import changeover_table, changeovers_in, mix_in, mix_table
from jaxalb.io.lines.setup_columns import column_named
from jaxalb.io.lines.setup_matrices import (
    corner_name,
    file_squares,
    is_setups_title,
    setup_matrices,
    with_further,
)
from jaxalb.io.lines.squares import Square, find_squares
from jaxalb.io.lines.station_lists import (
    is_stations_title,
    listed_on_sheet,
    read_station_list,
    station_list,
)
from jaxalb.io.tables.grids import Grid
from jaxalb.io.tables.messages import note, warn
from jaxalb.io.tables.table import Table, filled_rows
from jaxalb.lines.instance.stations import StationList
from jaxalb.lines.instance.tasks import Tasks

_CHANGEOVERS = re.compile(r"(?i)\W*change[ _-]?overs?\W*")
_FORMS = {
    "stations": "a row for each station, under 'station' and 'max operators'",
    "setups": "a square matrix, whose corner cell names a column of the tasks",
    "changeovers": "a row for each, under 'column' and 'time'",
    "mix": "a row for each model, under 'model' and 'share'",
}


@dataclass
class LineSheets:
    """The sheets of a workbook by what they hold, and the files that the flags name."""

    others: list[Grid] = field(default_factory=list)  # the tasks are among these
    passed_over: list[str] = field(default_factory=list)  # the titles of those that flags replace
    stations: StationList | None = None
    own_squares: list[Square] = field(default_factory=list)
    given_squares: list[Square] = field(default_factory=list)
    changeovers: Table | None = None
    mix: Table | None = None
    unlike: list[tuple[Grid, str]] = field(default_factory=list)  # with the form that each lacks

    def informed(self, options: Options) -> Options:
        """The options with what these sheets say about the line."""
        named = [corner_name(square) for square in self.own_squares + self.given_squares]
        if self.changeovers:
            named += self.changeovers.cells(self.changeovers["column"][0])
        return replace(
            options,
            kind=options.kind or implied_kind(self.stations),
            has_list=self.stations is not None,
            setup_columns=[*options.setup_columns, *named],
            unused_sheets=self.passed_over,
        )

    def added_to(self, tasks: Tasks, options: Options) -> Tasks:
        """The tasks with the station list, set-ups, changeovers and mix of these sheets."""
        for grid, form in self.unlike:
            if grid.source != tasks.source:
                note(grid.source, f"left alone, since it is not {_FORMS[form]}")
        own = [square for square in self.own_squares if _names_a_column(square, tasks)]
        matrices = [] if "none" in options.setups else list(tasks.setups)
        matrices += setup_matrices(own, tasks)
        matrices = with_further(matrices, setup_matrices(self.given_squares, tasks))
        changeovers = changeovers_in(self.changeovers, tasks) if self.changeovers else {}
        mix = mix_in(self.mix, tasks) if self.mix else {}
        if not (self.stations or matrices or tasks.setups or changeovers or mix):
            return tasks
        return replace(
            tasks, station_list=self.stations, setups=matrices, changeovers=changeovers, mix=mix
        )


def implied_kind(stations: StationList | None) -> str:
    """The kind of a line for which none was asked."""
    rows = stations.rows if stations else ()
    return "multi-manned" if any((row.max_operators or 1) > 1 for row in rows) else "straight"


def line_sheets(grids: Sequence[Grid], options: Options) -> LineSheets:
    """Sort a workbook's sheets by their titles, and read the files that the flags name.

    A sheet with just its header, as in the template, is ignored.
    """
    sheets = LineSheets()
    for grid in grids:
        form = _form_by_title(grid.title)
        is_wished = (options.sheet or "").strip().casefold() == grid.title.strip().casefold()
        if not form or is_wished or len(grids) == 1:
            sheets.others.append(grid)
        elif len(filled_rows(grid)) > 1 and not _take(sheets, grid, form, options):
            sheets.others.append(grid)
            sheets.unlike.append((grid, form))
    if options.station_list is not None:
        sheets.stations = read_station_list(options.station_list)
    known = [square.grid.source for square in sheets.own_squares]
    sheets.given_squares = file_squares(options.setups, known)
    return sheets


def _form_by_title(title: str) -> str:
    """The key in `_FORMS` that a sheet's title names; blank if none."""
    if is_stations_title(title):
        return "stations"
    if is_setups_title(title):
        return "setups"
    if title.strip().casefold() == "mix of models":
        return "mix"
    return "changeovers" if _CHANGEOVERS.fullmatch(title) else ""


def _take(sheets: LineSheets, grid: Grid, form: str, options: Options) -> bool:
    """Read the sheet into `sheets`. Returns whether it has the form that its title names."""
    if form == "stations":
        if (table := listed_on_sheet(grid)) is None:
            return False
        if options.station_list is not None or sheets.stations:
            sheets.passed_over.append(grid.title)
        elif table.rows:
            sheets.stations = station_list(table)
        return True
    if form == "mix":
        sheets.mix = mix_table(grid)
        return sheets.mix is not None
    squares = find_squares(grid) if form == "setups" else []
    table = changeover_table(grid) if form == "changeovers" else None
    if not squares and not table:
        return False
    if "none" in options.setups:
        sheets.passed_over.append(grid.title)
    else:
        sheets.own_squares += squares
        sheets.changeovers = table or sheets.changeovers
    return True


def _names_a_column(square: Square, tasks: Tasks) -> bool:
    """Whether the corner names a column of the tasks. Warns of a matrix of something else."""
    try:
        column_named(square.corner, tasks, corner_name(square))
    except InputError as error:
        warn(square.grid.source, f"left alone: in the corner cell, {error}", [square.top.number])
        return False
    return True
