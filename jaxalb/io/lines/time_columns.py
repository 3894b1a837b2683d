"""Which columns hold the time: one, one for each model, stopwatch readings, or parts of a time."""

import math
import re
from collections.abc import Callable, Sequence

from jaxalb.io.lines import time_forms
from jaxalb.io.lines.columns import Columns
from jaxalb.io.lines.headers import LIKELY, POSSIBLE, SURE, Header
from jaxalb.io.lines.named_columns import SPREADS
from jaxalb.io.lines.options import Options
from jaxalb.io.lines.task_ids import means_nothing
from jaxalb.io.tables.cells import is_time, parse_time, unit_seconds
from jaxalb.io.tables.finding import best
from jaxalb.io.tables.offers import Doubt, Offer, UndecidedError
from jaxalb.io.tables.vocabulary import word_class

Groups = dict[str, list[int]]  # columns by model; blank for a line with one model


def choose_times(columns: Columns, options: Options) -> None:
    """Set the time's columns, if the headers name any or the cells show their form.

    With mixed models, columns that are only numbered are models, whatever their cells.
    """
    if not columns["time"]:
        time_forms.set_aside_subtotals(columns)
        time_forms.take_named_models(columns, options.models)
    mixed_models = options.mixed_models or bool(columns.models)
    readings = {"": columns["readings"]} if columns["readings"] else {}
    if "readings" not in columns.roles:
        readings = _readings(columns) or ({} if mixed_models else _numbered_readings(columns))
        columns.roles["readings"] = [i for group in readings.values() for i in group]
    if not columns["time"]:
        _choose_time(columns, readings)
    if not columns["time"]:
        time_forms.take_span(columns)
    if not columns["time"]:
        time_forms.take_column_for_each_station(columns)
    if len(readings) > 1 or columns.joined_by == "mean":
        columns.roles["readings"] = []  # the role is for readings beside a time of its own
    if not any(role in columns.roles for role in SPREADS):
        _choose_spread(columns)
    if "unit" not in columns.roles:
        columns.roles["unit"] = [i for i, h in columns.free() if _holds_units(columns, i, h)][:1]


def _choose_time(columns: Columns, readings: Groups) -> None:
    """Set the time's columns by their headers: models, one time, its parts, or its readings."""
    parts = _parts(columns)
    pieces = parts or readings
    taken = {i for group in parts.values() for i in group}
    free = [(i, header) for i, header in columns.free() if i not in taken]
    if pieces:  # a time that was worked out from them may hold a rating or an allowance too
        free = [(i, h) for i, h in free if h.is_whole_time and columns.mostly_times(i)]
        free = [(i, h) for i, h in free if not _is_beside_pieces(columns, i, bool(parts))]
    elif models := _model_times(columns):
        columns.set_times([[i] for i in models], (columns.headers[i].model for i in models))
        return
    # The weakest headers count only with cells that fit.
    weak = [i for i, h in free if (h.time_rank or h.is_work_content) and columns.mostly_times(i)]
    rivals = [i for i, header in free if header.time_rank >= LIKELY or i in weak]
    if not pieces and (shares := _either_or(columns, rivals)):
        columns.set_times([shares], (), "sum")
    elif len(pieces) < 2 and (time := _one_time(columns, rivals)):
        columns.set_times([time])
    elif pieces:
        columns.set_times([*pieces.values()], filter(None, pieces), "sum" if parts else "mean")


def _either_or(columns: Columns, rivals: Sequence[int]) -> list[int]:
    """Columns such as `Machine SMV` and `Helper SMV`, of which each row fills one."""
    family = [i for i in rivals if columns.mostly_times(i) and columns.total(i)]
    filled = {sum(map(bool, row)) for row in _numbers(columns, family)}
    ranks = {columns.headers[i].time_rank for i in family}
    has_gaps = not any(all(map(is_time, columns.cells[i])) for i in family)
    return family if len(family) > 1 and filled <= {0, 1} and (has_gaps or len(ranks) == 1) else []


def _is_beside_pieces(columns: Columns, column: int, are_parts: bool) -> bool:
    """Whether this is the line's cycle time, or a figure of the readings other than their mean."""
    header = columns.headers[column]
    if header.is_cycle_time and len(set(columns.cells[column]) - {""}) == 1:
        return True
    if are_parts:
        return False
    others = columns["readings"] or [column]
    small = header.spread and 2 * columns.total(column) < columns.total(others[0])
    return bool(small) or "total" in header.has or header.words == ("min",)


def _grouped(columns: Columns, model_of: Callable[[Header], str | None]) -> Groups:
    """The free columns of times, by the model that `model_of` finds in their headers."""
    groups: Groups = {}
    for i, header in columns.free():
        if (model := model_of(header)) is not None and columns.mostly_times(i):
            groups.setdefault(model, []).append(i)
    return groups


def _readings(columns: Columns) -> Groups:
    """The columns whose headers call them stopwatch readings, by model."""
    groups = _grouped(columns, lambda header: header.reading_of)
    free = dict(columns.free())
    for group in groups.values():  # one header may span the columns to its right
        while (i := group[-1] + 1) in free and not free[i].text and columns.mostly_times(i):
            group.append(i)
    if len(groups) > 1 and all(len(name) == len(group) == 1 for name, group in groups.items()):
        return {"": [group[0] for group in groups.values()]}  # Trial A, Trial B
    groups = {model: group for model, group in groups.items() if len(group) > 1}
    return groups if len(groups) > 1 and "" not in groups else _as_one_model(groups)


def _as_one_model(groups: Groups) -> Groups:
    """The only group, or else the one without a model, as that of a one-model line."""
    if len(groups) == 1:
        return {"": next(iter(groups.values()))}
    return {"": groups[""]} if "" in groups else {}


def _numbered_readings(columns: Columns) -> Groups:
    """Columns such as `Time 1, Time 2, Time 3`, if their cells vary as readings do.

    They may as well be models, so a doubt is added unless the headers settle it.
    """
    family = _numbered(columns) or _under_one_header(columns)
    if not family or not _vary_like_readings(columns, family):
        return {}
    headers = [columns.headers[i] for i in family]
    if any(h.is_mean or h.spread for _, h in columns.free()):
        return {"": family}
    are_models = len(family) == 2 and all(header.model for header in headers)
    if not all(header.counter and header.has & {"t", header.text} for header in headers):
        taken = "models" if are_models else "readings of one time"
        message = f"{columns.names(family[:3])} are taken for {taken}"
        offers = [
            Offer("as readings", [("readings", columns.joined(family))]),
            _as_models(columns, family),
        ]
        columns.doubts.append(Doubt(f"{message}; a blank is no reading, but 0 for a model", offers))
    return {} if are_models else {"": family}


def _numbered(columns: Columns) -> list[int]:
    """The one family of columns whose headers count 1, 2, 3; empty if there is not just one.

    Headers with a word, such as X1, count only without another time, or beside their mean.
    """
    families: dict[str, dict[int, int]] = {}
    for i, header in columns.free():
        if header.counter and not header.is_other_figure and columns.mostly_times(i):
            families.setdefault(header.counter[0], {})[i] = header.counter[1]
    timed = bool(columns["time"]) or any(header.is_about_time for _, header in columns.free())
    timed = timed and not any(header.is_mean for _, header in columns.free())
    found = []
    for word, family in families.items():
        if word and (timed or word in word_class("no_readings")):
            continue
        fewest = 3 if word else 2
        if len(family) >= fewest and list(family.values()) == list(range(1, len(family) + 1)):
            found.append(list(family))
    return found[0] if len(found) == 1 else []


def _under_one_header(columns: Columns) -> list[int]:
    """A time with at least two columns beside it whose headers are blank or the same."""
    free = dict(columns.free())
    for first, header in free.items():
        if not header.is_whole_time:
            continue
        family = [first]
        while (i := family[-1] + 1) in free and free[i].text in ("", free[first].text):
            family.append(i)
        family = [i for i in family if columns.mostly_times(i)]
        if len(family) > 2:
            return family
    return []


def _numbers(columns: Columns, family: Sequence[int]) -> list[list[float]]:
    """For each row, the times that it has in these columns."""
    rows = zip(*(columns.cells[i] for i in family), strict=True)
    return [[parse_time(cell, ".") for cell in cells if is_time(cell)] for cells in rows]


def _vary_like_readings(columns: Columns, family: Sequence[int]) -> bool:
    """Whether the columns differ a little in most rows, as readings do.

    Models share many times, and have 0 for a task that they skip.
    """
    rows = [row for row in _numbers(columns, family) if len(row) > 1]
    near = [row for row in rows if max(row) <= 2 * min(row)]
    varied = [row for row in rows if max(row) > min(row)]
    return all(map(all, rows)) and 3 * len(near) >= 2 * len(rows) and 2 * len(varied) > len(rows)


def _parts(columns: Columns) -> Groups:
    """The columns that add up to the time, by model.

    These are value-added time and the rest, or hand and walking time if there is no machine time.
    """
    groups = _grouped(columns, lambda header: header.part_of)
    headers = [columns.headers[i] for group in groups.values() for i in group]
    if not any(header.has & word_class("value_added") for header in headers):
        timed = [(i, h) for i, h in columns.free() if h.time_rank and columns.mostly_times(i)]
        if any(header.has & word_class("machine") for _, header in timed):
            return {}
        groups = {m: [i for i in group if i in dict(timed)] for m, group in groups.items()}
    elif "" in groups:  # `Work time` beside value-added time is the whole
        named = word_class("value_added", "part", "waiting")
        groups[""] = [i for i in groups[""] if columns.headers[i].has & named]
    if len(groups) > 1 and "" not in groups and all(len(g) > 1 for g in groups.values()):
        return groups
    family = [i for group in groups.values() for i in group if columns.headers[i].is_about_time]
    family = sorted({*family, *groups.get("", [])})
    family = [i for i in family if not _is_sum_of_others(columns, i, family)]
    return {"": family} if len(family) > 1 else {}


def _is_sum_of_others(columns: Columns, column: int, family: Sequence[int]) -> bool:
    """Whether in every row the column is the sum of the others in `family`, within 1%."""
    others = [i for i in family if i != column]
    if sum(columns.total(i) > 0 for i in others) < 2 or len(columns.cells[column]) < 3:
        return False
    rows = zip(_numbers(columns, [column]), _numbers(columns, others), strict=True)
    return all(math.isclose(sum(whole), sum(parts), rel_tol=0.01) for whole, parts in rows)


def _model_times(columns: Columns) -> list[int]:
    """The columns that each hold a model's time. Asks if a plain time stands beside them."""
    headers = columns.headers
    family = [i for i, h in columns.free() if h.model and not h.is_summary]
    family = [i for i in family if columns.mostly_times(i) or headers[i].time_rank]
    sure = [i for i in family if headers[i].surely_a_model]
    plain = [i for i, h in columns.free() if h.time_rank >= SURE and not h.is_summary]
    plain = [i for i in plain if i not in family and columns.mostly_times(i)]
    plain += [i for i in family if headers[i].model.lower() in ("sec", "seconds")]
    if plain and sum(headers[i].time_rank > 0 for i in sure) > 1:
        one, each = columns.name(plain[0]), columns.names(sure)
        raise UndecidedError(
            f"the time may be {one}, or one for each model in {each}",
            [columns.offer("time", plain[0]), _as_models(columns, sure)],
        )
    if plain or not sure or (len(family) == 1 and len(headers[sure[0]].model) > 2):
        return []
    if len(family) == 1 and re.fullmatch("[Tt][a-z]", headers[family[0]].model):
        return []  # a textbook's symbol, as in `Time Te`
    if len(family) == 1 and headers[family[0]].unit == unit_seconds(headers[family[0]].model):
        return [] if headers[family[0]].unit else family
    return family


def _one_time(columns: Columns, rivals: Sequence[int]) -> list[int]:
    """The likeliest of these columns for the time. Asks between equals that differ."""
    found = best(rivals, lambda i: (columns.mostly_times(i), _time_rank(columns, i, rivals)))
    summed = Offer("with their sum", [("time", columns.joined(found))])
    return columns.only("time", found, [summed, _as_models(columns, found)])


def _as_models(columns: Columns, family: Sequence[int]) -> Offer:
    """The offer to read each of these columns as a model's time."""
    wishes = []
    for i in family:
        header = columns.headers[i]
        name = header.model or re.sub(r" ?[(\[].*|[,=]", "", header.text)
        wishes.append((f"time {name}".strip(), columns.handle(i)))
    return Offer("as models", wishes)


def _time_rank(columns: Columns, column: int, rivals: Sequence[int]) -> int:
    """The header's rank for the time, corrected by the other columns.

    `min` beside a `max` is no unit, and a small `std` beside a larger time is a deviation.
    """
    header = columns.headers[column]
    if "min" in header.has and any(h.has ^ header.has == {"min", "max"} for h in columns.headers):
        return POSSIBLE
    if "std" in header.has and header.time_rank > SURE:
        for rival in rivals:
            if rival == column or columns.headers[rival].time_rank < SURE:
                continue
            if 2 * columns.total(column) < columns.total(rival):
                unsure = header.has & word_class("time") and not columns.headers[rival].is_mean
                return SURE if unsure else LIKELY
    return max(header.time_rank, LIKELY) if header.is_work_content else header.time_rank


def _choose_spread(columns: Columns) -> None:
    """Find the column of the time's standard deviation, variance or cv."""
    for role in SPREADS:
        for i, header in columns.free():
            if header.spread != role:
                continue
            cells = [cell.removesuffix("%") for cell in columns.cells[i] if not means_nothing(cell)]
            numeric = 2 * sum(is_time(cell) or cell.startswith("=") for cell in cells) > len(cells)
            # `Std time` that was not chosen is a standard time, unless it is small.
            small = all(2 * columns.total(i) < columns.total(t) for t in columns["time"][:1])
            # A `variance` from the standard has both signs, and is no spread.
            is_signed = sum(cell.startswith("-") for cell in cells) > max(1, len(cells) / 10)
            if numeric and is_signed:
                message = f"{columns.name(i)} has negative numbers, so it is not used as the {role}"
                columns.doubts.append(Doubt(message))
            elif numeric and (small or not header.time_rank):
                columns.roles[role] = [i]
                return


def _holds_units(columns: Columns, column: int, header: Header) -> bool:
    """Whether this is a column `Unit` whose cells are all units of time."""
    named = header.has & {"unit", "units", "uom"} and not header.has & word_class("measure")
    cells = set(columns.cells[column]) - {""}
    return bool(named and cells - {"m"}) and all(map(unit_seconds, cells))
