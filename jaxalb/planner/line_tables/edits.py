"""Changes to a line's inputs that are made from outside its tables, as by an offer or a drag."""

from collections.abc import Mapping, Sequence

from jaxalb.planner.inputs import Inputs, Table
from jaxalb.planner.line_tables.roles import ROLE_OF_FIELD, STAFF, STATIONS, TASK_TABLES
from jaxalb.planner.tables.cells import column_of, row_of, with_cells, with_table
from jaxalb.planner.tables.forms import TICKED, UNTICKED


def with_task_cell(inputs: Inputs, line: int, task: str, field: str, text: str) -> Inputs:
    """`line` counts from 0. `field` is a role, or a field of `Task`."""
    return with_task_cells(inputs, line, field, {task: text})


def with_task_cells(inputs: Inputs, line: int, field: str, texts: Mapping[str, str]) -> Inputs:
    """Set a column's cells, by the tasks' IDs."""
    table = TASK_TABLES[line]
    rows = {row_of(inputs, table, "task", task): text for task, text in texts.items()}
    return with_cells(inputs, table, ROLE_OF_FIELD.get(field, field), rows)


def with_station_cell(inputs: Inputs, station: str, field: str, text: str) -> Inputs:
    """`field` is a role, or a field of `Station`."""
    row = row_of(inputs, STATIONS, "station", station)
    return with_cells(inputs, STATIONS, field.replace("_", " "), {row: text})


def with_presence(inputs: Inputs, name: str, present: bool) -> Inputs:
    row = row_of(inputs, STAFF, "name", name)
    return with_cells(inputs, STAFF, "present", {row: TICKED if present else UNTICKED})


def with_today(inputs: Inputs, places: Mapping[tuple[int, str], tuple[str, str]]) -> Inputs:
    """Today's workstation and workers, by line from 1 and ID. Any other task gets none."""
    for line, table in enumerate(TASK_TABLES, 1):
        today = [places.get((line, x), ("", "")) for x in column_of(inputs, table, "task")]
        for index, role in enumerate(("current workstation", "current worker")):
            texts = [own[index] for own in today]
            if texts != column_of(inputs, table, role):
                inputs = with_cells(inputs, table, role, dict(enumerate(texts)))
    return inputs


def with_tasks_in_order(inputs: Inputs, ids: Sequence[str]) -> Inputs:
    """The first line's rows in this order. Those of any other task come last."""
    name, rank = TASK_TABLES[0], {task: index for index, task in enumerate(ids)}
    table = inputs.tables[name]
    column = table.roles.index("task")
    rows = sorted(table.rows, key=lambda row: rank.get(row[column], len(rank)))
    return with_table(inputs, name, Table(table.roles, tuple(rows)))
