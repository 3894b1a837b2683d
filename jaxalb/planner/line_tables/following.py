"""What an edit of a line's table or setting entails for the other tables."""

import logging

from jaxalb.core.errors import InputError
from jaxalb.io.lines.headers import Header
from jaxalb.io.lines.station_columns import roles_in_use
from jaxalb.lines.instance.kinds import KINDS
from jaxalb.lines.instance.people import listing
from jaxalb.lines.instance.tasks import operator_labels
from jaxalb.planner.inputs import Inputs, Table
from jaxalb.planner.line_tables.feeders import with_feeders_joined
from jaxalb.planner.line_tables.roles import (
    OWN_COLUMN,
    RETURN_SETUPS,
    SETUP_TO,
    SETUPS,
    SPEED,
    STAFF,
    STATIONS,
    TASK_TABLES,
    TASK_TIME,
)
from jaxalb.planner.line_tables.settings import kind_of
from jaxalb.planner.line_tables.staff_cells import STANDARD_SPEED
from jaxalb.planner.line_tables.station_cells import facts_of
from jaxalb.planner.line_tables.task_cells import models_of
from jaxalb.planner.tables.cells import (
    NO_TABLE,
    column_of,
    names_in,
    names_text,
    records,
    with_cells,
    with_column,
    with_role,
    with_settings,
    with_table,
    without_columns,
)
from jaxalb.planner.tables.forms import Change

_TASKS = TASK_TABLES[0]
_MOST_IN_NEW_MATRIX = 300
_say = logging.getLogger("jaxalb").info


def after_edit(before: Inputs, after: Inputs, change: Change) -> Inputs:
    if change.table in TASK_TABLES and change.deleted:
        after = _with_order_kept(before, after, change)
    if change.table == STAFF and change.renamed:
        after = _with_people_renamed(after, change)
    if change.table == STATIONS and (change.renamed or change.deleted):
        after = _with_stations_renamed(after, change)
    if change.table == STATIONS and change.deleted:
        after = with_feeders_joined(before, after)
    if change.table == _TASKS:
        after = _with_known_machines(before, after)
    for follow in (_with_kind, _with_roles_in_use, _with_first_model, _with_speeds, _with_squares):
        after = follow(before, after)
    return after


def _with_texts(inputs: Inputs, role: str, texts: list[str]) -> Inputs:
    old = column_of(inputs, _TASKS, role)
    changed = {row: text for row, text in enumerate(texts) if text != old[row]}
    return with_cells(inputs, _TASKS, role, changed) if changed else inputs


def _with_known_machines(before: Inputs, after: Inputs) -> Inputs:
    """`snls` is the line's `SNLS`, and no new machine type on which everybody can work."""
    old, new = (column_of(inputs, _TASKS, "machine") for inputs in (before, after))
    kept = set(old) & set(new)
    known = {name.casefold(): name for name in old if name in kept}
    texts = [name if name in kept else known.get(name.casefold(), name) for name in new]
    return _with_texts(after, "machine", texts)


def _with_order_kept(before: Inputs, after: Inputs, change: Change) -> Inputs:
    """A task that followed a deleted one now follows that one's predecessors."""
    ids, cells = (column_of(before, change.table, role) for role in ("task", "predecessors"))
    earlier, deleted = dict(zip(ids, map(names_in, cells), strict=True)), set(change.deleted)
    texts, heirs = {}, []
    for row, task in enumerate(column_of(after, change.table, "task")):
        reached = list(earlier[task])
        for name in reached:  # which grows
            if name in deleted:
                reached += [x for x in earlier[name] if x not in reached]
        kept = [name for name in reached if name not in deleted and name != task]
        if len(reached) > len(earlier[task]) and ids.count(task) == 1:
            texts[row] = names_text(kept)
            heirs.append(task)
    if not texts:
        return after
    _say(f"The predecessors of {listing(change.deleted)} now come before {listing(heirs)}.")
    return with_cells(after, change.table, "predecessors", texts)


def _with_people_renamed(inputs: Inputs, change: Change) -> Inputs:
    def renamed(cell: str) -> str:
        names = [cell] if cell in change.renamed else operator_labels(cell)
        if not change.renamed.keys() & names:
            return cell
        return " / ".join(change.renamed.get(name, name) for name in names)

    cells = column_of(inputs, _TASKS, "current worker")
    return _with_texts(inputs, "current worker", [*map(renamed, cells)])


def _with_stations_renamed(inputs: Inputs, change: Change) -> Inputs:
    """A task that is fixed to a deleted station keeps its name, so that the fault is seen."""
    known = set(column_of(inputs, STATIONS, "station"))

    def today(cell: str) -> str:
        for name, side in ((cell, ""), (cell[:-1].rstrip(), cell[-1:])):
            if name in change.renamed:
                return f"{change.renamed[name]} {side}".strip()
            if name in change.deleted or name in known:
                return cell if name in known else ""
        return cell

    def fixed(cell: str) -> str:
        if not change.renamed.keys() & (names := names_in(cell)):
            return cell
        return names_text(change.renamed.get(name, name) for name in names)

    for role, follow in (("current workstation", today), ("fixed position", fixed)):
        inputs = _with_texts(inputs, role, [*map(follow, column_of(inputs, _TASKS, role))])
    return inputs


def _with_kind(before: Inputs, after: Inputs) -> Inputs:
    """A second line's table comes and goes with the kind of line that has one."""
    had_two, has_two = (TASK_TABLES[1] in inputs.tables for inputs in (before, after))
    if had_two != has_two and has_two != (KINDS[kind_of(after)].lines > 1):
        return with_settings(after, line="parallel" if has_two else "straight")
    return after


def _station_roles(inputs: Inputs) -> set[str]:
    return roles_in_use(kind_of(inputs), STATIONS in inputs.tables, STAFF in inputs.tables)


def _with_roles_in_use(before: Inputs, after: Inputs) -> Inputs:
    """A column such as Operators was the user's own while the line had no use for it."""
    if not (new_roles := _station_roles(after) - _station_roles(before)):
        return after
    for own in after.tables.get(_TASKS, NO_TABLE).roles:
        header = own.removeprefix(OWN_COLUMN)
        role = Header(header).station_role if own.startswith(OWN_COLUMN) else None
        if role and role in new_roles and role not in after.tables[_TASKS].roles:
            after = with_role(after, _TASKS, own, role)
            _say(f"The column {header!r} now counts as the tasks' {role}.")
    return after


def _with_first_model(before: Inputs, after: Inputs) -> Inputs:
    """The plain times become those of the first model that is added."""
    for name in TASK_TABLES:
        roles = after.tables.get(name, NO_TABLE).roles
        if "time" in roles and len(models := models_of(roles)) == 1:
            role = f"time {models[0]}"
            if not any(column_of(after, name, role)):
                after = with_role(without_columns(after, name, [role]), name, "time", role)
    return after


def _with_speeds(before: Inputs, after: Inputs) -> Inputs:
    """The staff has a column for each machine type that a task needs."""
    if STAFF not in after.tables:
        return after
    roles = after.tables[STAFF].roles
    pairs = zip(*(column_of(after, _TASKS, role) for role in ("task", "machine")), strict=True)
    needed = {SPEED + x: x for task, x in pairs if TASK_TIME + task not in roles}
    is_new = not any(role.startswith((SPEED, TASK_TIME)) for role in roles)
    for role, machine in needed.items():
        if role not in roles:
            after = with_column(after, STAFF, role, STANDARD_SPEED)
            if not is_new:
                work = f"on {machine!r}" if machine else "without a machine"
                _say(f"Everybody is taken to work {work} at 100%. You can change that under Staff.")
    # A column that came with a machine type goes with it, unless somebody has filled it in.
    gone = {SPEED + x for x in column_of(before, _TASKS, "machine")} - needed.keys()
    idle = [x for x in gone if set(column_of(after, STAFF, x)) == {STANDARD_SPEED}]
    _warn_of_own_times(before, after)
    return without_columns(after, STAFF, idle) if idle else after


def _warn_of_own_times(before: Inputs, after: Inputs) -> None:
    """A person's own time for a task does not follow the task's."""
    timed = {x for x in after.tables[STAFF].roles if x.startswith(TASK_TIME)}
    if not timed or before.tables.get(_TASKS) is after.tables.get(_TASKS):
        return

    def times(inputs: Inputs) -> dict[str, list[str]]:
        return {
            row["task"]: [text for role, text in row.items() if role.split(" ")[0] == "time"]
            for row in records(inputs, _TASKS)
            if TASK_TIME + row.get("task", "") in timed
        }

    old = times(before)
    if changed := [task for task, new in times(after).items() if old.get(task, new) != new]:
        _say(f"Warning: people have times of their own for task {changed[0]!r}, under Staff")


def _with_squares(before: Inputs, after: Inputs) -> Inputs:
    """A new matrix lists the values in use, and each row of a matrix has its column."""
    for name, table in list(after.tables.items()):
        if not name.startswith((SETUPS, RETURN_SETUPS)):
            continue
        if name not in before.tables and table.roles == ("from",):
            after = with_table(after, name, _new_matrix(after, name))
        elif table is not before.tables.get(name):
            for value in column_of(after, name, "from"):
                if value and SETUP_TO + value not in after.tables[name].roles:
                    after = with_column(after, name, SETUP_TO + value, "")
    return after


def _new_matrix(inputs: Inputs, name: str) -> Table:
    if name.startswith(RETURN_SETUPS):
        return inputs.tables[SETUPS + name.removeprefix(RETURN_SETUPS)]
    column = facts_of(inputs, name).column
    cells = column_of(inputs, _TASKS, column)
    listed = (x for cell in cells for x in (names_in(cell) if column == "zone" else [cell]))
    values = list(filter(None, dict.fromkeys(listed)))
    if len(values) > _MOST_IN_NEW_MATRIX:
        raise InputError(f"a matrix of {len(values)} by {len(values)} is too large: add its file")
    rows = tuple((value, *["0"] * len(values)) for value in values)
    return Table(("from", *(SETUP_TO + value for value in values)), rows)
