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

_ROWS_SHOWN = 3  # of a table that is quoted in an error
_COLUMNS_SHOWN = 12
_LETTERS_SHOWN = 24  # of each cell
_DISTINCT_SHARE = 0.7  # of its rows, in which a column of ids has different cells


def choose_columns(
    headers: Sequence[Header], rows: Sequence[Sequence[str]], options: Options
) -> Columns:
    """Give each column its role. Refuses a table that has two readings, or none.

    `rows` are as wide as `headers`.
    """
    reserved = {i for i, header in enumerate(headers) if is_called(header, options.value_columns)}
    columns = Columns(headers, [[row[i] for row in rows] for i in range(len(headers))], reserved)
    roles = columns.roles
    _take_named_columns(columns, options.wishes)
    mark_station_columns(columns, options)
    choose_rules(columns, options)
    choose_times(columns, options)
    by_header = [role for role in LINKS if role not in roles]
    if not any(columns[role] for role in LINKS):
        for role in by_header:
            if found := [i for i, header in columns.free() if header.link == role]:
                roles[role] = found
    if "task" not in roles and (task := _id_column(columns)):
        roles["task"] = task
    if not columns["time"] or "task" not in roles:
        _guess(columns)
    ids = columns.cells[columns["task"][0]] if columns["task"] else []
    known = KnownIds(plain_ids(ids) or map(str, range(1, len(rows) + 1)))
    for role in by_header:
        if columns[role] and role not in columns.guessed:
            roles[role] = _link_columns(columns, role, known)
            _pass_over_false_links(columns, role, known)
    if not any(role in roles for role in LINKS):
        _unnamed_links(columns, options.gives_arcs)
    choose_other_roles(columns, options)
    confirm_marks(columns, options)
    columns.doubts += find_doubts(columns, options)
    columns.set_aside.clear()
    return columns


def _take_named_columns(columns: Columns, wishes: dict[str, list[str]]) -> None:
    """Give their roles to the columns that `--columns` names."""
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
            if joined_by == "difference" and (groups or len(names) > 1):
                raise InputError("--columns: a finish less a start must be the only time")
            for part in parts:
                columns.roles[role] += _named(columns, role, part)
            if role == "time":
                groups.append(columns[role][before:])
                models.append(wish[len("time ") :] or columns.headers[groups[-1][0]].model or name)
    if groups:
        one_model = len(groups) == 1 and "time" in wishes
        columns.set_times(groups, [] if one_model else models, joined_by)


def _named(columns: Columns, role: str, name: str) -> list[int]:
    """The column that `--columns` calls `name`. Refuses one that is missing or taken."""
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
    has_header = any(header.text for header in columns.headers)
    table = []
    for i in shown:
        header = [columns.headers[i].text] if has_header else []
        table.append([f"#{i + 1}", *header, *columns.cells[i][:_ROWS_SHOWN]])
    texts = [
        [shorten(" ".join(cell.split()), _LETTERS_SHOWN) for cell in column] for column in table
    ]
    padded = [[cell.ljust(max(map(len, column))) for cell in column] for column in texts]
    return "\n".join("  " + " | ".join(row).rstrip() for row in zip(*padded, strict=True))


def _id_column(columns: Columns) -> list[int]:
    """The column of ids: the one that the links refer to, or else the likeliest by its header."""
    links = [cell for role in LINKS for i in columns[role] for cell in columns.cells[i]]

    def resolves(i: int) -> tuple[int, int]:
        """How many of the linked tasks are in this column, and how many are not."""
        return count_known(links, KnownIds(plain_ids(columns.cells[i])))

    def merit(i: int) -> tuple[Any, ...]:
        cells = [cell for cell in columns.cells[i] if cell]
        distinct = len(set(cells)) >= _DISTINCT_SHARE * len(columns.cells[i])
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
    """Find the id and time columns that no header gave, by their cells. Asks if in doubt."""
    found = guessing.readings(columns)
    if len(found) != 1 or not all(lists.role for lists in found[0].lists):
        _refuse_unknown(columns, found)
    (reading,) = found
    if "task" not in columns.roles:
        columns.roles["task"] = [] if reading.task is None else [reading.task]
        if reading.task is not None:
            columns.guessed.append("task")
    if not columns["time"]:
        columns.set_times([[reading.time]])
        columns.guessed.append("time")
        _take_lists(columns, reading.lists)


def _refuse_unknown(columns: Columns, found: Sequence[Reading]) -> NoReturn:
    """Raise the question for cells that fit several readings, or none."""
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
    """Offer the reading with all its columns of links, and then with only the first."""
    wishes = [] if columns["time"] else [("time", columns.handle(reading.time))]
    if reading.task is not None and "task" not in columns.roles:
        wishes.insert(0, ("task", columns.handle(reading.task)))
    lists = [(x.role or "predecessors", columns.handle(x.column)) for x in reading.lists]
    lists = [wish for wish in lists if wish[0] == "predecessors"] or lists
    choices = [lists, lists[:1]] if len(lists) > 1 else [lists]
    for kept in choices:
        if wishes or kept:
            yield Offer("the likeliest reading", [*wishes, *kept])


def _take_lists(columns: Columns, found: Sequence[Lists]) -> None:
    """Use the guessed columns of predecessors or, without those, of successors.

    Several columns must be one list that goes on to the right, or else hold the same cells.
    """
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
    """Use, or ask about, a column that lists tasks under an unknown header.

    Balancing without its arcs would give a wrong plan.
    """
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
    """Drop a column such as `Previous` or `Next` from the links if it names no tasks or rows."""
    found = columns[role]
    cells = [cell for i in found for cell in columns.cells[i]]
    if any(columns.headers[i].has & word_class(*LINKS) for i in found):
        return
    rows = KnownIds(map(str, range(1, len(columns.cells[0]) + HEADER_ROWS)))
    right, wrong = count_known(cells, known)
    has_decimals = any(re.fullmatch(r"\d+\.\d*[1-9]", cell) for cell in cells)
    if wrong <= max(1, 2 * right):
        return
    if has_decimals or (right == 0 and count_known(cells, rows)[0] == 0):
        del columns.roles[role]
        message = f"{columns.names(found)} names no tasks, so it is not used as the {role}"
        columns.doubts.append(Doubt(message))


def _link_columns(columns: Columns, role: str, known: KnownIds) -> list[int]:
    """Of the columns whose headers have this role, those that form the likeliest list.

    Columns that differ only by a number, or go on under blank headers, form one list.
    """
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
            if right and right >= wrong:
                families[stem].append(extra)

    def merit(family: list[int]) -> tuple[bool, bool]:
        right, wrong = count_known([c for i in family for c in columns.cells[i]], known)
        return right > wrong, "all" not in columns.headers[family[0]].has

    found = best(list(families.values()), merit)
    columns.only(role, [family[0] for family in found])
    return found[0]
