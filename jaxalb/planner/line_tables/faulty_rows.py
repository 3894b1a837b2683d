"""The rows that a reader would refuse, as cells that show their faults."""

import re
from collections.abc import Mapping, Sequence

from jaxalb.io.lines.columns import Columns
from jaxalb.io.lines.telling import Seen
from jaxalb.lines.instance.stations import StationList
from jaxalb.lines.instance.tasks import Fault, find_faults
from jaxalb.planner.inputs import Inputs
from jaxalb.planner.line_tables.building import build
from jaxalb.planner.line_tables.roles import UNREAD
from jaxalb.planner.line_tables.task_cells import cells_of, time_roles
from jaxalb.planner.listening import listening
from jaxalb.planner.tables.cells import names_in, names_text, with_cells

_STOOD_IN = ("side", "std", "fixed position")  # with the times, in a row that has a fault
_AS_WRITTEN = ("fixed position", "current workstation", "operators", "take rate")
_UNKNOWN_PREDECESSOR = re.compile(r"unknown predecessor '([^']*)'")


def show_faults(
    rows: list[dict[str, str]], seen: Seen, late: Sequence[Fault], stations: StationList | None
) -> dict[int, str]:
    """Put the faulty text into the cells of the stand-ins. Returns those rows, with the causes.

    A fault that no cell can show is written into a column of its own.
    """
    if seen.faulty is None or seen.columns is None:
        return {}
    tasks, written, faults = seen.faulty
    models, numbers = seen.columns.models, {fault.row for fault in faults}
    for cells, task in zip(rows, tasks, strict=True) if faults else ():
        own = cells_of(task, models, stations)
        stood_in = (*time_roles(models), *_STOOD_IN) if task.row in numbers else ()
        cells.update({role: own[role] for role in ("task", "predecessors", *stood_in)})
    index_of = {row.number: index for index, row in enumerate(written)}
    of_the_tasks = set(find_faults(tasks, models)) if faults else set()
    shown = {}
    for fault in dict.fromkeys([*faults, *late]):
        index = index_of[fault.row]
        cells = rows[index]
        if fault in of_the_tasks or _show(cells, written[index].cells, fault.cause, seen.columns):
            shown[index] = fault.cause
        else:
            cells[UNREAD] = "; ".join(filter(None, [cells.get(UNREAD), fault.cause]))
    return shown


def _show(cells: dict[str, str], written: Sequence[str], cause: str, columns: Columns) -> bool:
    """Whether the cause names a cell, which then gets its text as it was written."""
    if unknown := _UNKNOWN_PREDECESSOR.search(cause):
        cells["predecessors"] = names_text([*names_in(cells["predecessors"]), unknown[1]])
        return True
    roles = {i: x for x, found in columns.as_used().items() for i in found if x in _AS_WRITTEN}
    for role, group in zip(time_roles(columns.models), columns.groups, strict=False):
        roles |= dict.fromkeys(group, role)
    for column, role in roles.items():
        if f"in column {columns.name(column)}," in cause or f"the {role} of task" in cause:
            cells[role] = written[column]
            return True
    return False


def with_unplaced_faults(inputs: Inputs, faults: Mapping[str, Mapping[int, str]]) -> Inputs:
    """No fault may vanish because the page's cells forgive more than a file's."""
    if not any(faults.values()):
        return inputs
    with listening():
        found = {(fault.table, fault.row) for fault in build(inputs).faults}
    for table, causes in faults.items():
        if lost := {row: cause for row, cause in causes.items() if (table, row) not in found}:
            inputs = with_cells(inputs, table, UNREAD, lost)
    return inputs
