"""Times that no header names as such: models in the mix, start and finish, one column a station."""

import itertools
import math
import re
from collections.abc import Sequence

from jaxalb.io.lines import guessing
from jaxalb.io.lines.columns import Columns
from jaxalb.io.lines.headers import LIKELY, SURE, Header
from jaxalb.io.lines.task_ids import means_nothing
from jaxalb.io.tables.offers import Doubt, Offer
from jaxalb.io.tables.vocabulary import word_class

_FEWEST_ROWS = 3  # from which a pattern in the cells is no chance
_MOST_COMPARED = 24  # columns, each with every other
_TOLERANCE = 1e-6  # by which a subtotal may differ from its sum, as a share of it


def take_named_models(columns: Columns, models: Sequence[str]) -> None:
    """Take columns such as `Day (s)` or `Day` for the models that have these names."""
    free = [(i, header) for i, header in columns.free() if columns.mostly_times(i)]
    if any({h.model, h.reading_of, h.part_of} & set(models) for _, h in free):
        return  # the headers say so themselves
    named: dict[int, str] = {}
    for model in models:
        found = [i for i, header in free if header.names_model(model)]
        timed = [i for i in found if columns.headers[i].time_rank]
        # Under a bare name, ones and zeros only say which model needs the task.
        found = timed or [i for i in found if set(columns.numbers(i)) - {0, 1, None}]
        named |= dict.fromkeys(columns.only(f"time {model}", found), model)
    if named:
        columns.set_times([[i] for i in sorted(named)], (named[i] for i in sorted(named)))
        if plain := [i for i, h in free if i not in named and h.time_rank >= SURE]:
            message = f"the times are those of the models, and not {columns.names(plain)}"
            columns.doubts.append(Doubt(message))


def set_aside_subtotals(columns: Columns) -> None:
    """Set aside each column that sums another over groups of rows, since it is not the time."""
    timed = [i for i, h in columns.free() if h.is_about_time and columns.mostly_times(i)]
    numbers = {i: [x or 0.0 for x in columns.numbers(i)] for i in timed[:_MOST_COMPARED]}
    for whole, part in itertools.permutations(numbers, 2):
        # Where every workstation is exactly full, the line's cycle time is such a sum too.
        is_cycle_time = columns.headers[whole].is_cycle_time and len(set(numbers[whole])) == 1
        if _sums_groups(numbers[whole], numbers[part]) and not is_cycle_time:
            columns.set_aside.add(whole)


def _sums_groups(wholes: Sequence[float], parts: Sequence[float]) -> bool:
    """Whether `wholes` are the sums of `parts` over groups of consecutive rows.

    A sum may stand in its group's first row, or in all its rows.
    """
    groups: list[list[float]] = []
    whole = missing = 0.0
    for stated, part in zip(wholes, parts, strict=True):
        is_complete = math.isclose(missing, 0, abs_tol=_TOLERANCE * abs(whole))
        if is_complete and stated and (part or stated != whole):
            whole = missing = stated
            groups.append([])
        elif stated not in (0, whole) or (is_complete and part):
            return False
        missing -= part
        if part:
            groups[-1].append(part)
    is_complete = math.isclose(missing, 0, abs_tol=_TOLERANCE * abs(whole))
    return is_complete and len(groups) > 1 and any(len(group) > 1 for group in groups)


def take_span(columns: Columns) -> None:
    """Take the finish less the start, unless another column may hold the duration."""
    if not (span := _span_by_header(columns) or _span_by_cells(columns)):
        return
    start, finish = span
    columns.set_aside |= {start, finish}
    if any(not guessing.counts(columns, i) for i in guessing.may_be_times(columns, None)):
        return
    columns.set_times([[finish, start]], (), "difference")
    message = f"no column holds a duration, so the time is {columns.name(finish)} less "
    message += columns.name(start)
    if any(cell.count(":") == 1 for cell in columns.cells[finish]):
        message += ", with 8:30 read as minutes and seconds; for hours write 8:30:00"
    wish = f"{columns.handle(finish)}-{columns.handle(start)}"
    columns.doubts.append(Doubt(message, [Offer("to confirm it", [("time", wish)])]))


def _span_by_header(columns: Columns) -> tuple[int, int] | None:
    """The columns headed as a start and a finish, if the finish is mostly the later."""
    timed = [(i, header) for i, header in columns.free() if columns.mostly_times(i)]

    def headed(end: str, lone_words: Sequence[str]) -> list[int]:
        alone = [(word,) for word in lone_words]
        return [i for i, h in timed if h.has & word_class(end) or h.words in alone]

    starts = headed("start", ("in", "from"))
    finishes = headed("finish", ("out", "to"))
    if len(starts) != 1 or len(finishes) != 1 or starts == finishes:
        return None
    pairs = zip(columns.numbers(starts[0]), columns.numbers(finishes[0]), strict=True)
    is_later = [(finish or 0) >= (start or 0) for start, finish in pairs]
    has_tasks = len(columns.headers) > 2  # `from, to` alone are arcs
    return (starts[0], finishes[0]) if has_tasks and 2 * sum(is_later) >= len(is_later) else None


def _span_by_cells(columns: Columns) -> tuple[int, int] | None:
    """Two neighbouring columns, in which each row starts as the row above finishes."""
    free = [i for i, header in columns.free() if not header.link and header.id_rank < LIKELY]
    for start, finish in itertools.pairwise(free):
        starts, finishes = columns.numbers(start), columns.numbers(finish)
        if len(starts) < _FEWEST_ROWS or None in starts + finishes or starts[1:] != finishes[:-1]:
            continue
        lengths = {(b or 0) - (a or 0) for a, b in zip(starts, finishes, strict=True)}
        if len(lengths) > 1 and min(lengths) > 0:  # equal steps are ids and their successors
            return start, finish
    return None


def take_column_for_each_station(columns: Columns) -> None:
    """Take neighbouring columns of which each row fills one, as the data of a yamazumi chart."""
    family = next((run for run in _runs_with_gaps(columns) if _one_in_each_row(columns, run)), [])
    if not family:
        return
    columns.set_times([family], (), "sum")
    message = f"each row's time is its one filled cell in {columns.names(family)}"
    offers = [Offer("as times alone", [("time", columns.joined(family))])]
    rows = zip(*map(columns.numbers, family), strict=True)
    places = [place for row in rows if (place := _only_filled(row)) is not None]
    are_stations = places == sorted(places) or all(_is_station(columns.headers[i]) for i in family)
    if are_stations and not columns["current workstation"]:
        columns.station_columns = family
        message += ", and its column is taken for today's workstation"
    columns.doubts.append(Doubt(message, offers))


def _is_station(header: Header) -> bool:
    """Whether the header names a station or an operator, as `Station 2`, `OP3` or `4` do."""
    places = word_class("station", "person")
    return bool(header.has & places or re.fullmatch(r"(?i)(st|op|s|w)?\W?\d+", header.text))


def _runs_with_gaps(columns: Columns) -> list[list[int]]:
    """Runs of columns that have a header, and times in some of their rows only."""
    free = {i for i, header in columns.free() if header.text and not header.link}

    def belongs(column: int) -> bool:
        is_empty = all(map(means_nothing, columns.cells[column]))
        is_sparse = columns.mostly_times(column) and not all(columns.numbers(column)[:-1])
        return column in free and (is_empty or is_sparse)

    runs = itertools.groupby(range(len(columns.headers)), belongs)
    return [[i for i in run if any(columns.numbers(i))] for inside, run in runs if inside]


def _only_filled(row: Sequence[float | None]) -> int | None:
    """The index of the row's only time; None if it has several or none."""
    filled = [place for place, time in enumerate(row) if time]
    return filled[0] if len(filled) == 1 else None


def _one_in_each_row(columns: Columns, family: Sequence[int]) -> bool:
    """Whether rows fill just one of these columns. Some may be headings, the last a total."""
    counts = [sum(map(bool, row)) for row in zip(*map(columns.numbers, family), strict=True)]
    enough = counts.count(1) >= max(_FEWEST_ROWS, 2 * len(counts) / 3)
    return len(family) > 1 and enough and max(counts[:-1]) == 1
