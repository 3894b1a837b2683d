"""Which columns hold the time: one, one for each model, stopwatch readings, or parts of a time."""

from collections.abc import Callable, Sequence

from jaxalb.core.errors import InputError
from jaxalb.io.lines.columns import Columns, best
from jaxalb.io.lines.headers import Header
from jaxalb.io.lines.named_columns import SPREADS
from jaxalb.io.lines.task_ids import means_nothing
from jaxalb.io.tables.cells import is_time, parse_time, unit_seconds
from jaxalb.io.tables.vocabulary import word_class

Groups = dict[str, list[int]]  # columns by model; blank for a line with one model


def choose_times(columns: Columns, mixed_models: bool) -> None:
    """Set the time's columns, if the headers name any.

    With `mixed_models`, columns that are only numbered are models, whatever their cells.
    """
    readings = {"": columns["readings"]} if columns["readings"] else {}
    if "readings" not in columns.roles:
        readings = _readings(columns) or ({} if mixed_models else _numbered_readings(columns))
        columns.roles["readings"] = [i for group in readings.values() for i in group]
    if not columns["time"]:
        _choose_time(columns, readings)
    if len(readings) > 1 or columns.joined_by == "mean":
        columns.roles["readings"] = []  # the role is for readings beside a time of its own
    if not any(role in columns.roles for role in SPREADS):
        _choose_spread(columns)
    if "unit" not in columns.roles:
        columns.roles["unit"] = [i for i, h in columns.free() if _holds_units(columns, i, h)][:1]


def _choose_time(columns: Columns, readings: Groups) -> None:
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
    if len(pieces) < 2 and (time := _one_time(columns, [i for i, h in free if h.time_rank])):
        columns.set_times([time])
    elif pieces:
        columns.set_times([*pieces.values()], filter(None, pieces), "sum" if parts else "mean")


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
    groups: Groups = {}
    for i, header in columns.free():
        if (model := model_of(header)) is not None and columns.mostly_times(i):
            groups.setdefault(model, []).append(i)
    return groups


def _readings(columns: Columns) -> Groups:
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
    if len(groups) == 1:
        return {"": next(iter(groups.values()))}
    return {"": groups[""]} if "" in groups else {}


def _numbered_readings(columns: Columns) -> Groups:
    """`Time 1, Time 2, Time 3` may as well be models. Readings differ a little, in most rows."""
    family = [i for i, h in columns.free() if h.bare_number and columns.mostly_times(i)]
    numbers = [columns.headers[i].bare_number for i in family]
    if len(family) < 2 or numbers != list(range(1, len(family) + 1)):
        return {}
    rows = [
        [parse_time(cell, ".") for cell in cells if is_time(cell)]
        for cells in zip(*(columns.cells[i] for i in family), strict=True)
    ]
    rows = [row for row in rows if len(row) > 1]
    near = [row for row in rows if max(row) <= 2 * min(row)]
    varied = [row for row in rows if max(row) > min(row)]
    if not all(map(all, rows)) or 3 * len(near) < 2 * len(rows) or 2 * len(varied) <= len(rows):
        return {}
    may_be_models = all(columns.headers[i].model for i in family)
    if may_be_models and not any(h.is_mean or h.spread for _, h in columns.free()):
        if any(not all(columns.cells[i]) for i in family):  # only then do the two readings differ
            taken = "models" if len(family) == 2 else "readings of one time"
            columns.doubts.append(
                f"{columns.names(family[:3])} are taken for {taken}; a blank is no reading, but 0 "
                "for a model. Choose with --columns readings=A+B or --columns time=A,time=B"
            )
        if len(family) == 2:
            return {}
    return {"": family}


def _parts(columns: Columns) -> Groups:
    """Value-added time and the rest, or hand and walking time where no machine runs beside."""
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
    return {"": family} if len(family) > 1 else {}


def _model_times(columns: Columns) -> list[int]:
    headers = columns.headers
    family = [i for i, h in columns.free() if h.model and not h.is_summary]
    family = [i for i in family if columns.mostly_times(i) or headers[i].time_rank]
    sure = [i for i in family if headers[i].surely_a_model]
    plain = [i for i, h in columns.free() if h.time_rank >= 3 and not h.is_summary]
    plain = [i for i in plain if i not in family and columns.mostly_times(i)]
    plain += [i for i in family if headers[i].model.lower() in ("sec", "seconds")]
    if plain and sum(headers[i].time_rank > 0 for i in sure) > 1:
        raise InputError(
            f"the time may be {columns.name(plain[0])}, or one for each model in "
            f"{columns.names(sure)}; choose with --columns time=HEADER, once for each model"
        )
    if plain or not sure or (len(family) == 1 and len(headers[sure[0]].model) > 2):
        return []
    if len(family) == 1 and headers[family[0]].unit == unit_seconds(headers[family[0]].model):
        return [] if headers[family[0]].unit else family
    return family


def _one_time(columns: Columns, rivals: Sequence[int]) -> list[int]:
    found = best(rivals, lambda i: (columns.mostly_times(i), _time_rank(columns, i, rivals)))
    try:
        return columns.only("time", found)
    except InputError as error:
        raise InputError(f"{error}, or add columns with 'time=HEADER+HEADER'") from None


def _time_rank(columns: Columns, column: int, rivals: Sequence[int]) -> int:
    """`min` beside a `max` is no unit, and a small `std` beside a mean is a deviation."""
    header = columns.headers[column]
    if "min" in header.has and any(h.has ^ header.has == {"min", "max"} for h in columns.headers):
        return 1
    if "std" in header.has and header.time_rank > 3:
        for rival in (i for i in rivals if i != column and columns.headers[i].time_rank >= 3):
            if 2 * columns.total(column) < columns.total(rival):
                unsure = header.has & word_class("time") and not columns.headers[rival].is_mean
                return 3 if unsure else 2
    return header.time_rank


def _choose_spread(columns: Columns) -> None:
    for role in SPREADS:
        for i, header in columns.free():
            cells = [cell.removesuffix("%") for cell in columns.cells[i] if not means_nothing(cell)]
            numeric = 2 * sum(is_time(cell) or cell.startswith("=") for cell in cells) > len(cells)
            # `Std time` that was not chosen is a standard time, unless it is small.
            small = all(2 * columns.total(i) < columns.total(t) for t in columns["time"][:1])
            if header.spread == role and numeric and (small or not header.time_rank):
                columns.roles[role] = [i]
                return


def _holds_units(columns: Columns, column: int, header: Header) -> bool:
    named = header.has & {"unit", "units", "uom"} and not header.has & word_class("measure")
    cells = set(columns.cells[column]) - {""}
    return bool(named and cells - {"m"}) and all(map(unit_seconds, cells))
