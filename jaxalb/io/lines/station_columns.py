"""The columns about stations and operators, whose meaning depends on the line.

A table is read before its line is known, and `zone` or `operators` may mean anything on a line
that has no use for them. So such a column is only marked, and keeps what other use it has.
"""

from jaxalb.io.lines.columns import Columns
from jaxalb.io.lines.headers import Header
from jaxalb.io.lines.named_columns import STATION_ROLES, is_called
from jaxalb.io.lines.options import Options
from jaxalb.io.lines.task_ids import means_nothing
from jaxalb.io.tables.offers import Doubt

_ON_EVERY_LINE = {"option", "take rate"}
_SIDE_BY_SIDE = {"zone", "blocks", "operators"}  # where several operators work on one piece
_WITH_A_LIST = {"equipment", "line"}


def roles_in_use(kind: str, has_list: bool, has_staff: bool) -> set[str]:
    """The station roles that count on a line."""
    roles = _ON_EVERY_LINE | (_WITH_A_LIST if has_list else set())
    if kind in ("two-sided", "multi-manned"):
        roles |= _SIDE_BY_SIDE
    if kind == "multi-manned" or has_staff:
        roles.add("current worker")
    return roles


def mark_station_columns(columns: Columns, options: Options) -> None:
    """Find the column of each station role, before the other roles are guessed.

    A column that surely counts on this line is set aside, so that it gets no other role.
    """
    unused = columns.unused()
    for role in STATION_ROLES:
        if role in columns.roles:  # by --columns
            found = columns.roles.pop(role)
            columns.set_aside.update(found)
        else:
            found = [i for i in unused if columns.headers[i].station_role == role]
            found = [i for i in found if not all(map(means_nothing, columns.cells[i]))] or found
            found.sort(key=lambda i: not _is_just(columns.headers[i], role))
        if not found:
            continue
        columns.marked[role] = found[0]
        if role in roles_in_use(options.kind, options.has_list, options.has_staff):
            columns.in_use.add(role)
            if role not in _ON_EVERY_LINE | {"equipment"} and options.kind == "multi-manned":
                columns.set_aside.add(found[0])
            if any(columns.cells[i] != columns.cells[found[0]] for i in found):
                offers = [columns.offer(role, i) for i in found]
                message = f"the {role} is read from {columns.name(found[0])}"
                columns.doubts.append(Doubt(f"{message}, but another may be meant", offers))


def confirm_marks(columns: Columns, options: Options) -> None:
    """Unmark the columns that got another role than `machine`, and find those of set-ups."""
    named = [Header(name) for name in options.setup_columns]
    for column, header in enumerate(columns.headers):
        if any(is_called(x, [header.text]) or is_called(header, [x.text]) for x in named):
            columns.for_setups.add(column)
    for role, column in list(columns.marked.items()):
        if column not in columns.unused() + columns["machine"]:
            del columns.marked[role]
            columns.in_use.discard(role)


def _is_just(header: Header, role: str) -> bool:
    """Whether the header is the role's name and nothing more."""
    return " ".join(header.words) == role
