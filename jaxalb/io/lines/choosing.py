"""Which column of a task table holds what: by `--columns`, by the headers, then by the cells."""

import re
from collections.abc import Iterator, Sequence
from typing import Any, NoReturn

from jaxalb.core.errors import InputError
from jaxalb.io.lines import guessing
from jaxalb.io.lines.columns import Columns
from jaxalb.io.lines.doubts import find_doubts
from jaxalb.io.lines.guessing import Lists, Reading, count_known
from jaxalb.io.lines.headers import Header
from jaxalb.io.lines.named_columns import (
    LINKS,
    STATION_ROLES,
    columns_called,
    is_called,
    joined_names,
)
from jaxalb.io.lines.no_table import HOW_TO_READ_STAFF
from jaxalb.io.lines.options import Options
from jaxalb.io.lines.other_roles import choose_other_roles, choose_rules
from jaxalb.io.lines.station_columns import confirm_marks, mark_station_columns
from jaxalb.io.lines.task_ids import KnownIds, is_code, plain_ids
from jaxalb.io.lines.time_columns import choose_times
from jaxalb.io.tables.cells import shorten
from jaxalb.io.tables.finding import HEADER_ROWS, best
from jaxalb.io.tables.offers import Doubt, Offer, UndecidedError
from jaxalb.io.tables.vocabulary import word_class

_ROWS_SHOWN, _COLUMNS_SHOWN = 3, 12


def choose_columns(
    headers: Sequence[Header], rows: Sequence[Sequence[str]], options: Options
) -> Columns:
    """`rows` are as wide as `headers`. Refuses a table that has two readings, or none."""
    reserved = {i for i, header in enumerate(headers) if is_called(header, options.value_columns)}
    columns = Columns(headers, [[row[i] for row in rows] for i in range(len(headers))], reserved)
    roles = columns.roles
    _grant(columns, options.wishes)
    mark_station_columns(columns, options)
    choose_rules(columns, options)
    choose_times(columns, options)
    by_header = [role for role in LINKS if role not in roles]
    if not any(columns[role] for role in LINKS):
        for role in by_header:
            if found := [i for i, header in columns.free() if header.link == role]:
                roles[role] = found
    if "task" not in roles and (task := _task(columns)):
        roles["task"] = task
    if not columns["time"] or "task" not in roles:
        _guess(columns)
    ids = columns.cells[columns["task"][0]] if columns["task"] else []
    known = KnownIds(plain_ids(ids) or map(str, range(1, len(rows) + 1)))
    for role in by_header:
        if columns[role] and role not in columns.guessed:
            roles[role] = _links(columns, role, known)
            _pass_over_false_links(columns, role, known)
    if not any(role in roles for role in LINKS):
        _unnamed_links(columns, options.gives_arcs)
    choose_other_roles(columns, options)
    confirm_marks(columns, options)
    columns.doubts += find_doubts(columns, options)
    columns.set_aside.clear()
    return columns


def _grant(columns: Columns, wishes: dict[str, list[str]]) -> None:
    groups: list[list[int]] = []
    models, joined_by = [], ""
    for wish, names in wishes.items():
        role = "time" if wish.startswith("time ") else wish
        columns.roles.setdefault(role, [])
        for name in names:
            before = len(columns[role])
            several = role in ("time", "readings")
            parts = joined_names(name, columns.headers) if several else [name]
            if len(parts) > 1 and role == "time":
                joined_by = "sum" if "+" in name else "difference"
            if joined_by == "difference" and (len(groups) or names[1:]):
                raise InputError("--columns: a finish less a start must be the only time")
            for part in parts:
                columns.roles[role] += _named(columns, role, part)
            if role == "time":
                groups.append(columns[role][before:])
                models.append(wish[5:] or columns.headers[groups[-1][0]].model or name)
    if groups:
        one_model = len(groups) == 1 and "time" in wishes
        columns.set_times(groups, [] if one_model else models, joined_by)


def _named(columns: Columns, role: str, name: str) -> list[int]:
    found = columns_called(name, columns.headers)
    if not found:
        raise InputError(f"--columns names {name!r}, but the table begins\n{_first_rows(columns)}")
    found = found if role in (*LINKS, "readings") else columns.only(role, found)
    if found[0] not in columns.unused():
        raise InputError(f"--columns names the column {name!r} twice")
    if found[0] in columns.reserved and role not in STATION_ROLES:
        raise InputError(f"--columns makes {name!r} the {role}, so it cannot have a limit too")
    return found


def _first_rows(columns: Columns) -> str:
    """The header and the first rows, parted into cells as they were read."""
    shown = range(min(len(columns.headers), _COLUMNS_SHOWN))
    table = [
        [f"#{i + 1}", *[columns.headers[i].text] * any(h.text for h in columns.headers)]
        + columns.cells[i][:_ROWS_SHOWN]
        for i in shown
    ]
    texts = [[shorten(" ".join(cell.split()), 24) for cell in column] for column in table]
    padded = [[cell.ljust(max(map(len, column))) for cell in column] for column in texts]
    return "\n".join("  " + " | ".join(row).rstrip() for row in zip(*padded, strict=True))


def _task(columns: Columns) -> list[int]:
    """The column that the predecessors refer to; failing that, the likeliest by its header."""
    links = [cell for role in LINKS for i in columns[role] for cell in columns.cells[i]]

    def resolves(i: int) -> tuple[int, int]:
        return count_known(links, KnownIds(plain_ids(columns.cells[i])))

    def merit(i: int) -> tuple[Any, ...]:
        cells = [cell for cell in columns.cells[i] if cell]
        distinct = len(set(cells)) >= 0.7 * len(columns.cells[i])
        repeats_words = len(set(cells)) < len(cells) and not any(map(is_code, cells))
        compact = not any(" " in cell for cell in cells)
        return resolved[i], distinct, not repeats_words, columns.headers[i].id_rank, compact

    resolved = {
        i: resolves(i)[0]
        for i, header in columns.free()
        if header.id_rank
        or (i == 0 and not header.text and columns["time"] and any(columns.cells[0]))
    }
    if any(links) and not any(resolved.values()):  # the ids may stand under an unknown header
        for i, header in columns.free():
            is_unique = len(set(columns.cells[i]) - {""}) == len(columns.cells[i])
            if not guessing.may_be_ids(columns, i) and not (is_unique and header.is_station):
                continue
            right, wrong = resolves(i)
            stands_first = all(i < time for time in columns["time"])
            if (right > wrong and stands_first) or (is_unique and right > 1 and not wrong):
                columns.guessed.append("task")
                return [i]
    found = best(list(resolved), merit)
    return columns.only("task", found) if found and resolved[found[0]] else found[:1]


def _guess(columns: Columns) -> None:
    found = guessing.readings(columns)
    if len(found) != 1 or not all(lists.role for lists in found[0].lists):
        _refuse_unknown(columns, found)
    (reading,) = found
    if "task" not in columns.roles:
        columns.roles["task"] = [] if reading.task is None else [reading.task]
        columns.guessed += ["task"] * len(columns["task"])
    if not columns["time"]:
        columns.set_times([[reading.time]])
        columns.guessed.append("time")
        _take_lists(columns, reading.lists)


def _refuse_unknown(columns: Columns, found: Sequence[Reading]) -> NoReturn:
    cause = "no column is known as the time, and none holds a duration for each task"
    if found:
        cause = "the headers are not known, and the cells can be read in more than one way"
    times = list(dict.fromkeys(reading.time for reading in found))
    if len(times) > 1:
        cause += f": the time may be {columns.names(times[:_COLUMNS_SHOWN], ' or ')}"
        if all(columns.headers[i].text for i in times):
            cause += ", and --mix would name them as models"
    offers = [offer for reading in found for offer in _offers(columns, reading)]
    raise UndecidedError(cause, offers, _first_rows(columns), _advice(columns, times))


def _advice(columns: Columns, times: Sequence[int]) -> str:
    """What to do if the table is none of the readings."""
    if not times:
        return "Add a column 'time' with how long each task takes by itself."
    if len(times) == 1:
        return ""
    advice = "For another time, put its column after time=."
    if all(columns.headers[i].text for i in times):
        return f"{advice} If this is a staff file, {HOW_TO_READ_STAFF}."
    between = (i for i in range(min(times) + 1, max(times)) if i not in times)
    if any(guessing.may_be_ids(columns, i) for i in between):
        return f"{advice} If the table has parts side by side, first put them one below the other."
    return advice


def _offers(columns: Columns, reading: Reading) -> Iterator[Offer]:
    """The reading with its lists; and then with only the first, should they disagree."""
    wishes = [] if columns["time"] else [("time", columns.handle(reading.time))]
    if reading.task is not None and "task" not in columns.roles:
        wishes.insert(0, ("task", columns.handle(reading.task)))
    lists = [(x.role or "predecessors", columns.handle(x.column)) for x in reading.lists]
    lists = [wish for wish in lists if wish[0] == "predecessors"] or lists
    for kept in (lists, lists[:1]) if lists[1:] else (lists,):
        if wishes or kept:
            yield Offer("the likeliest reading", [*wishes, *kept])


def _take_lists(columns: Columns, found: Sequence[Lists]) -> None:
    """Predecessors before successors. Further columns count only if they carry on the first."""
    for role in LINKS:
        listed = [lists.column for lists in found if lists.role == role]
        if not listed:
            continue
        if listed != list(range(listed[0], listed[-1] + 1)) or not _carries_on(columns, listed):
            columns.only(role, listed)
        columns.roles[role] = listed
        columns.guessed.append(role)
        return


def _carries_on(columns: Columns, listed: list[int]) -> bool:
    """Whether each of these columns is filled only where the one to its left is."""
    filled = [[cell not in ("", "0", "-") for cell in columns.cells[i]] for i in listed]
    return all(list(row) == sorted(row, reverse=True) for row in zip(*filled, strict=True))


def _unnamed_links(columns: Columns, arcs_given: bool) -> None:
    """Balancing without the arcs, because their header is unknown, would give a wrong plan."""
    if "time" in columns.guessed:
        return
    found = guessing.find_lists(columns, columns["task"][0] if columns["task"] else None)
    if sure := [lists for lists in found if lists.beyond_doubt and lists.role]:
        if not arcs_given:
            _take_lists(
                columns, [x for x in found if x in sure or not columns.headers[x.column].text]
            )
    elif found and not arcs_given:
        column, role = found[0].column, found[0].role
        offers = [Offer(f"as {x}", [(x, columns.handle(column))]) for x in LINKS if role in ("", x)]
        offers.append(Offer("without it", [("predecessors", "")]))
        raise UndecidedError(f"the column {columns.name(column)} seems to list tasks", offers)


def _pass_over_false_links(columns: Columns, role: str, known: KnownIds) -> None:
    """`Previous` or `Next` may head anything, so such a column must name some task or row."""
    found = columns[role]
    cells = [cell for i in found for cell in columns.cells[i]]
    if any(columns.headers[i].has & word_class(*LINKS) for i in found):
        return
    rows = KnownIds(map(str, range(1, len(columns.cells[0]) + HEADER_ROWS)))
    right, wrong = count_known(cells, known)
    has_decimals = any(re.fullmatch(r"\d+\.\d*[1-9]", cell) for cell in cells)
    if wrong > max(1, 2 * right) and (has_decimals or not right + count_known(cells, rows)[0]):
        del columns.roles[role]
        message = f"{columns.names(found)} names no tasks, so it is not used as the {role}"
        columns.doubts.append(Doubt(message))


def _links(columns: Columns, role: str, known: KnownIds) -> list[int]:
    """Columns that differ only by a number, or go on under blank headers, form one list."""
    families: dict[tuple[str, ...], list[int]] = {}
    counting = word_class("ordinal") | {"listed"}
    for i in columns[role]:
        words = columns.headers[i].words
        stem = tuple(w.rstrip("s") for w in words if w[1:] and w.isalpha() and w not in counting)
        families.setdefault(stem, []).append(i)
        for extra in range(i + 1, len(columns.headers)):
            if columns.headers[extra].text:
                break
            right, wrong = count_known(columns.cells[extra], known)
            families[stem] += [extra] if right and right >= wrong else []

    def merit(family: list[int]) -> tuple[bool, bool]:
        right, wrong = count_known([c for i in family for c in columns.cells[i]], known)
        return right > wrong, "all" not in columns.headers[family[0]].has

    found = best(list(families.values()), merit)
    columns.only(role, [family[0] for family in found])
    return found[0]
