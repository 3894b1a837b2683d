"""Warnings about the choice of columns, unless a known header and its cells agree.

Once every role is given, this looks at what was guessed and at the columns that were left over.
"""

import statistics

from jaxalb.io.lines import guessing
from jaxalb.io.lines.columns import Columns
from jaxalb.io.lines.headers import LIKELY, SURE, Header
from jaxalb.io.lines.options import Options
from jaxalb.io.tables.cells import is_time
from jaxalb.io.tables.offers import Doubt, Offer
from jaxalb.io.tables.vocabulary import split_words, word_class

_FEWEST_ROWS = 3  # from which the cells of two columns may be compared
_LARGEST_ALLOWANCE = 2.0  # as a factor
_ROUNDING = 0.05  # by how much a constant factor may vary between rounded cells


def find_doubts(columns: Columns, options: Options) -> list[Doubt]:
    """All the doubts about these columns. A time that `--columns` names is not doubted."""
    doubts = _missing_sides(columns, options)
    if not options.names_time:
        doubts += _guessed_time(columns) or _rival_times(columns)
        doubts += _models_or_parts(columns, options) + _unapplied_factors(columns)
        doubts += _models_or_versions(columns, options) + _unapplied_repeats(columns)
    return doubts


def _missing_sides(columns: Columns, options: Options) -> list[Doubt]:
    """Warn if a two-sided line has no column of sides."""
    if not options.two_sided or columns["side"] or "side" in options.wishes:
        return []
    message = "no side was found, so every task may go on either side"
    return [Doubt(f"{message}; give it in a column 'side' with L, R or E")]


def _guessed_time(columns: Columns) -> list[Doubt]:
    """Doubt a time that was found by its cells, unless it is the only unheaded number column."""
    if "time" not in columns.guessed or len(columns["time"]) > 1:
        return []
    (time,) = columns["time"]
    others = [i for i, _ in columns.free() if any(map(is_time, columns.cells[i]))]
    name = columns.name(time)
    if columns.headers[time].text or others:
        message = f"no header is known as the time, and {name} is taken for it by its cells alone"
        return [Doubt(message, [Offer("to confirm it", [("time", columns.handle(time))])])]
    first, *rest = columns.cells[time]
    if len(columns.headers) == 1 and first == str(len(rest)):
        return [Doubt(f"the first number, {first}, is taken for a time, but may count the others")]
    return []


def _rival_times(columns: Columns) -> list[Doubt]:
    """Doubt the choice of the time if an unused column could be the time too."""
    if not columns["time"]:
        return []
    used = [columns.headers[i] for i in columns["time"]]
    rank = max(header.time_rank for header in used)
    is_weak = rank < SURE and not columns.joined_by
    # Beside a header such as `repair time`, even an unknown one may be the task's time.
    is_other_time = is_weak and not any(h.is_whole_time or h.is_work_content for h in used)
    unknown = guessing.may_be_times(columns, None) if is_other_time else []
    rivals = []
    for i, header in columns.free():
        if not columns.mostly_times(i) or (header.is_summary and columns.models):
            continue
        if columns.models:  # a model that --mix does not name
            is_rival = rank > 0 and header.time_rank == rank and not header.is_whole_time
        else:
            may_serve = (is_weak and header.time_rank > 0) or i in unknown
            varies = not _is_constant(columns, i) and not guessing.counts(columns, i)
            is_rival = (may_serve and varies) or _has_allowance(columns, i)
        if is_rival and columns.numbers(i) != columns.numbers(columns["time"][0]):
            rivals.append(i)
    if not rivals:
        return []
    taken = columns.names(columns["time"], " and ")
    message = f"the time is read from {taken}, but {columns.names(rivals, ' or ')} may be meant"
    if columns.models:
        return [Doubt(f"{message} too; --mix names the models")]
    return [Doubt(message, [columns.offer("time", i) for i in rivals])]


def _is_constant(columns: Columns, column: int) -> bool:
    """Whether the column has several rows, and one value in all that are filled."""
    cells = columns.cells[column]
    return len(cells) > 1 and len(set(cells) - {""}) == 1


def _has_allowance(columns: Columns, column: int) -> bool:
    """Whether the column is somewhat above the time in every row, as with a rating or allowance."""
    header, time = columns.headers[column], columns.headers[columns["time"][0]]
    if "allowance" not in header.has:
        is_other = header.is_other_figure and not {"time", "%"} <= header.has
        if is_other or header.reading_of is not None or header.id_rank >= LIKELY:
            return False
        if time.has & word_class("standard") and time.time_rank:
            return False
    join = statistics.fmean if columns.joined_by == "mean" else sum
    rows = zip(columns.numbers(column), *map(columns.numbers, columns["time"]), strict=True)
    pairs = [(own, [x for x in times if x]) for own, *times in rows]
    factors = [own / join(times) for own, times in pairs if own and times and min(times) > 0]
    if len(factors) < max(_FEWEST_ROWS, len(pairs) / 2) or _is_constant(columns, column):
        return False
    is_even = max(factors) - min(factors) <= 2 * _ROUNDING and min(factors) > 1
    is_above = min(factors) >= 1 and 1 + _ROUNDING / 2 < max(factors) <= _LARGEST_ALLOWANCE
    return is_above and (is_even or header.time_rank > 0)


def _models_or_parts(columns: Columns, options: Options) -> list[Doubt]:
    """Doubt columns that were taken for models, if their words or cells suggest one time."""
    if len(columns.models) < 2 or columns.joined_by or set(columns.models) & set(options.models):
        return []
    time = columns["time"]
    words = word_class("part", "waiting", "machine", "reading", "numbered_reading") - {"day"}
    by_words = any(columns.headers[i].has & words for i in time)
    filled = [sum(map(bool, row)) for row in zip(*map(columns.numbers, time), strict=True)]
    if not by_words and (max(filled) > 1 or len(filled) < _FEWEST_ROWS or options.mixed_models):
        return []
    offers = [
        Offer("as parts of one time", [("time", columns.joined(time))]),
        Offer("as readings of one time", [("readings", columns.joined(time))]),
    ]
    message = f"{columns.names(time[:3])} are taken for models, but may make up one time"
    return [Doubt(message, offers if by_words else offers[:1])]


def _models_or_versions(columns: Columns, options: Options) -> list[Doubt]:
    """Doubt models such as `Time before` and `Time after`, which are one model at two dates."""
    if len(columns.models) < 2 or columns.joined_by or options.mixed_models:
        return []
    if not any(word_class("version").intersection(split_words(x)) for x in columns.models):
        return []
    message = f"{columns.names(columns['time'][:3])} are taken for models, but one may be meant"
    return [Doubt(message, [columns.offer("time", i) for i in columns["time"]])]


def _unapplied_repeats(columns: Columns) -> list[Doubt]:
    """Warn of an unused column that says how often a task is done for each piece."""
    if any(columns.headers[i].has & (word_class("standard") | {"total"}) for i in columns["time"]):
        return []
    counts = [
        i
        for i, header in columns.free()
        if _counts_repeats(header) and set(columns.cells[i]) - {"", "1", "1.0"}
    ]
    if not counts:
        return []
    message = f"the time is not multiplied by {columns.names(counts)}"
    return [Doubt(f"{message}; for that to count, add a column 'standard time'")]


def _counts_repeats(header: Header) -> bool:
    """Whether the header says how often a task is done, as `Qty per unit` does."""
    is_per_piece = header.has & {"qty", "quantity"} and header.has & {"unit", "piece", "product"}
    return bool(header.has & word_class("repeats") or is_per_piece)


def _unapplied_factors(columns: Columns) -> list[Doubt]:
    """Warn of an unused rating, allowance or part of the work beside the time."""
    if columns.models or not columns["time"]:
        return []
    time = columns.headers[columns["time"][0]]
    if time.has & word_class("standard") or time.has_allowance:
        return []
    doubts = []
    filled = [(i, header) for i, header in columns.free() if any(columns.cells[i])]
    is_raw = columns.joined_by == "mean" or time.is_mean
    is_raw = is_raw or bool(time.has & {"observed", "measured"})
    unapplied = {"rating", "allowance"} if is_raw else {"allowance"}
    if factors := [i for i, header in filled if header.has & unapplied]:
        message = f"the time is read without {columns.names(factors, ' and ')}"
        doubts.append(Doubt(f"{message}; for that to count, add a column 'standard time'"))
    parts = [i for i, header in filled if header.time_rank and header.has & word_class("part")]
    if parts and time.has & {"process", "processing", "operation", "work", "assembly"}:
        offers = [
            Offer("with their sum", [("time", columns.joined(columns["time"] + parts))]),
            Offer("as it is", [("time", columns.joined(columns["time"]))]),
        ]
        message = f"{columns.names(parts)} is not added to {columns.name(columns['time'][0])}"
        doubts.append(Doubt(message, offers))
    return doubts
