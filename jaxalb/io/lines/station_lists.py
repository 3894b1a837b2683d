"""A station list: a file of its own, or the sheet Stations."""

import re
from collections.abc import Sequence
from dataclasses import replace

from jaxalb.core.errors import InputError
from jaxalb.io.lines.headers import Header
from jaxalb.io.lines.listed_places import loose_name
from jaxalb.io.lines.row_labels import says_total
from jaxalb.io.lines.station_cells import Spellings, parse_operators, split_labels
from jaxalb.io.lines.task_ids import is_spreadsheet_error, means_nothing, without_zero_decimals
from jaxalb.io.tables.files import FilePath
from jaxalb.io.tables.finding import HEADER_ROWS, Row, best
from jaxalb.io.tables.grids import Grid
from jaxalb.io.tables.reading import read_grids
from jaxalb.io.tables.table import Table, filled_rows, refuse_faults
from jaxalb.io.tables.vocabulary import split_words, word_class
from jaxalb.lines.instance.stations import Station, StationList

_FORM = "a column 'station', and if needed 'max operators', 'equipment', 'line' and 'feeds'"
_STATION, _PERSON = word_class("station"), word_class("person")
_BESIDE = word_class("filler", "number", "name")
_HARMLESS = word_class("name", "number", "order", "length", "width", "signature")


def read_station_list(path: FilePath) -> StationList | None:
    """The list in a file. The word `none` stands for no list."""
    if path == "none":
        return None
    grids = read_grids(path, lambda grid: _station_table(grid) is not None)
    tables = [table for grid in grids if (table := _station_table(grid))]
    tables = best(tables, lambda table: (is_stations_title(table.grid.title), len(table.roles)))
    if not tables:
        raise InputError(f"{path}: no station list was found; it has {_FORM}")
    if len(tables) > 1:
        either = " or ".join(repr(table.grid.title) for table in tables)
        raise InputError(f"{path}: the stations may be on sheet {either}; call one Stations")
    if not tables[0].rows:
        raise InputError(f"{tables[0].place()}: no station is listed below the header")
    return station_list(tables[0])


def is_stations_title(title: str) -> bool:
    return split_words(title) in (("stations",), ("station", "list"))


def is_main_line(label: str) -> bool:
    return label.casefold() in ("main", "main line", "mainline")


def listed_on_sheet(grid: Grid) -> Table | None:
    """The table of a sheet Stations, unless it has another form, such as each station's load."""
    table = _station_table(grid)
    if table is None:
        return None
    headers = [Header(table.headers[i]) for i in table["max operators"]]
    if table["feeds"] or any(header.has & word_class("most") for header in headers):
        return table
    others = [Header(table.headers[i]) for i in table.free()]
    names = table.cells(table["station"][0])
    counts = [cell for i in table["max operators"] for cell in table.sample(i)]
    is_plain = all(header.has & _HARMLESS for header in others) and len(set(names)) == len(names)
    return table if is_plain and all(cell[0].isdigit() for cell in counts) else None


def _role(header: Header) -> str:
    """The role of a header in a station list; blank if it has none."""
    rest = header.has - _BESIDE
    if rest and rest <= _STATION:
        return "station"
    people = rest - word_class("most") - _STATION - {"at", "a", "allowed", "count"}
    if people and people <= _PERSON and (rest & word_class("most") or people & {"operators"}):
        return "max operators"
    if rest & word_class("feeds") and rest <= word_class("feeds", "station") | {"into"}:
        return "feeds"
    return header.station_role if header.station_role in ("equipment", "line") else ""


def _station_table(grid: Grid) -> Table | None:
    """The table under the row that has most of the headers, one of them the station's."""
    rows = filled_rows(grid)
    found = []
    for index, row in enumerate(rows[:HEADER_ROWS]):
        headers = [Header(cell) for cell in row.cells]
        roles: dict[str, list[int]] = {}
        for column, header in enumerate(headers):
            roles.setdefault(_role(header), []).append(column)
        roles.pop("", None)
        names = [i for i, header in enumerate(headers) if header.words == ("name",)]
        if names and "max operators" in roles:
            roles.setdefault("station", names)
        if "station" in roles:
            found.append((index, roles))
    if not found:
        return None
    index, roles = best(found, lambda x: len(x[1]))[-1]  # a title may say Stations too
    table = Table.under(grid, rows, index)
    if any(Header(cell).link for cell in table.headers):
        return None  # a task table
    if grid.separator == " " and _width(table) == 1:  # one column, of names such as `Trim 1`
        table.rows = [Row(x.number, [" ".join(filter(None, x.cells))]) for x in table.rows]
        table.headers = table.headers[:1]
    for role, columns in roles.items():
        table.roles[role] = best(columns, lambda i: _header_merit(table.headers[i]))[:1]
    return table


def _header_merit(header: str) -> tuple[bool, bool, bool]:
    """A sort key: `Max operators` beats `Operators`, and `Station` beats `Station name`."""
    words = split_words(header)
    return bool(word_class("most").intersection(words)), "station" in words, len(words) == 1


def station_list(table: Table) -> StationList:
    """The stations of a table. Says how it was read, and refuses its faults by row."""
    table.refuse_uncalculated()
    (names,) = table["station"]
    table.leave_out("totals", (row.number for row in table.rows if _is_total(row, names)))
    table.leave_out("repeated headers", (x.number for x in table.rows if x.cells == table.headers))
    table.leave_out("notes", _footnotes(table))

    def cells(role: str) -> list[str]:
        return table.cells(table[role][0]) if table[role] else [""] * len(table.rows)

    equipment, lines = Spellings(), Spellings()
    stations = []
    columns = map(cells, ("max operators", "equipment", "line", "feeds"))
    for row, most, pieces, line, feeds in zip(table.rows, *columns, strict=True):
        name = without_zero_decimals(row.cells[names])
        try:
            if is_spreadsheet_error(name):
                raise InputError(f"{name} is an error, not a station's name")
            if table.grid.separator and any(row.cells[_width(table) :]):
                advice = f"put a cell that holds {table.grid.separator!r} in quotation marks"
                raise InputError(f"more cells than the header has; {advice}")
            room = parse_operators(most, least=1)
        except InputError as error:
            table.faults.append(f"{table.place(row.number)}: {error}")
            continue
        line = "" if is_main_line(line) or means_nothing(line) else without_zero_decimals(line)
        feeds = "" if means_nothing(feeds) else feeds
        has = equipment.each(split_labels(pieces))
        stations.append(Station(name, room, has, lines.one(line), feeds, row.number))
    refuse_faults([table])
    listed = StationList(_with_exact_feeds(stations), table.grid.source)
    table.form = f"a list of {len(listed)} stations"
    table.tell()
    return listed


def _width(table: Table) -> int:
    """The number of columns up to the last header."""
    return max(i for i, header in enumerate(table.headers) if header) + 1


def _is_total(row: Row, names: int) -> bool:
    return says_total([row.cells[names] or next(filter(None, row.cells))])


def _footnotes(table: Table) -> list[int]:
    """Comments, and the rows of one cell each that stand below the list after a blank row."""
    rows = table.rows
    notes = [row.number for row in rows if re.match(r"# |\*", next(filter(None, row.cells)))]
    start = len(rows)
    while start and sum(map(bool, rows[start - 1].cells)) == 1:
        start -= 1
    for place in range(max(start, 1), len(rows)):
        is_sentence = len(" ".join(rows[place].cells).split()) > 2
        if is_sentence and rows[place].number > rows[place - 1].number + 1:
            return notes + [row.number for row in rows[place:]]
    return notes


def _with_exact_feeds(stations: Sequence[Station]) -> list[Station]:
    """The stations, with each `feeds` spelt as the station that it means is listed."""
    names = {loose_name(x.name): x.name for x in stations}
    exact = {x.name for x in stations}
    return [
        x if x.feeds in exact else replace(x, feeds=names.get(loose_name(x.feeds), x.feeds))
        for x in stations
    ]
