"""A line's tables and settings as the page shows them."""

from jaxalb.planner.inputs import Inputs
from jaxalb.planner.line_tables.following import after_edit
from jaxalb.planner.line_tables.roles import (
    MODEL_TIME,
    NUMBERS,
    ORDERS,
    OWN_COLUMN,
    RETURN_SETUPS,
    SETUP_TO,
    SETUPS,
    SPEED,
    STAFF,
    STATIONS,
    TASK_TABLES,
    TASK_TIME,
    UNREAD,
)
from jaxalb.planner.line_tables.settings import setting_forms, unit_of
from jaxalb.planner.line_tables.staff_cells import STANDARD_SPEED
from jaxalb.planner.line_tables.station_cells import facts_of
from jaxalb.planner.line_tables.task_cells import models_of
from jaxalb.planner.tables.cells import NO_TABLE, column_of
from jaxalb.planner.tables.forms import TICKED, Column, Series, TableForm

__all__ = ["after_edit", "setting_forms", "table_forms"]

_MOST_CHOICES = 100
_SETUPS_BY = ("zone", "machine")  # the columns for which a matrix is offered
_RULES = (
    Column("side", "Side", hint="L, R, or blank for either", choices=("L", "R", "E")),
    Column("std", "Deviation", "number", "The standard deviation of the time"),
    Column("fixed position", "Fixed at", hint="Such as 3, 2 to 4, or the names of stations"),
    Column("together", "Together", hint="Tasks with the same label share a workstation"),
    Column("apart", "Apart", hint="Tasks with the same label do not share a workstation"),
    Column("line", "Feeder", hint="Blank on the main line"),
    Column("zone", "Zone", hint="Where on the piece it is done"),
    Column("blocks", "Blocks", hint="The zones in which nobody can work meanwhile"),
    Column("equipment", "Equipment", hint="What its station must have"),
    Column("operators", "Operators", "number", "How many it needs; blank for one"),
    Column("option", "Option", hint="The option that it belongs to"),
    Column("take rate", "Take rate", "number", "The share of the pieces that need it, as 40%"),
)


def table_forms(inputs: Inputs) -> list[TableForm]:
    first, second = TASK_TABLES
    return [
        _tasks(inputs, first)._replace(title="Tasks", needed=True, upload="precedence"),
        _tasks(inputs, second)._replace(title="Second line", prefix="2/", upload="second"),
        _staff(inputs),
        _stations(),
        *_setups(inputs),
        _orders(inputs),
    ]


def _values(inputs: Inputs, table: str, role: str) -> list[str]:
    return list(filter(None, dict.fromkeys(column_of(inputs, table, role))))[:_MOST_CHOICES]


def _tasks(inputs: Inputs, name: str) -> TableForm:
    roles = inputs.tables.get(name, NO_TABLE).roles
    unit = f" ({unit_of(inputs)})" if unit_of(inputs) else ""
    place = "Station" if STATIONS in inputs.tables else "Workstation"
    columns = [
        Column("task", "Task", needed=True),
        Column("description", "Description"),
        Column("time", f"Time{unit}", "number", needed=not models_of(roles)),
        Column(
            "predecessors",
            "Predecessors",
            hint="The tasks that must be done before it, as 1, 2",
            needed=True,
            refers_to=name,
            several=True,
        ),
        Column("machine", "Machine", choices=_values(inputs, name, "machine")),
        Column(
            "current workstation", f"{place} today", choices=_values(inputs, STATIONS, "station")
        ),
        Column("current worker", "Done today by", choices=_values(inputs, STAFF, "name")),
        *_RULES,
        *[Column(UNREAD, "Fault in the file")] * (UNREAD in roles),
    ]
    series = [
        Series(MODEL_TIME, "Time of a model", "{}" + unit, "number", "Blank if it skips the task"),
        Series(OWN_COLUMN, "A column of your own", hint="Limits and changeovers can name it"),
        Series(NUMBERS, "", "{} (counted)", "number", "What a limit on it counts"),
    ]
    return TableForm(name, "", "task", columns, "task", series)


def _staff(inputs: Inputs) -> TableForm:
    machines = dict.fromkeys(column_of(inputs, TASK_TABLES[0], "machine"))
    hint = "Speed; blank if the person cannot do it"
    columns = [
        Column("name", "Name", needed=True),
        Column("present", "Present", "tick", default=TICKED, needed=True),
        *(
            Column(SPEED + x, x or "No machine", "number", hint, default=STANDARD_SPEED)
            for x in machines
        ),
    ]
    own_time = "The person's own time, or a speed such as 80%; blank if they cannot do it"
    series = [
        Series(SPEED, "", "{}", "number", hint),
        Series(TASK_TIME, "Times for one task", "Task {}", "number", own_time, TASK_TABLES[0]),
    ]
    about = "Untick who is absent. 100% is the standard speed; a blank means “cannot do it”."
    return TableForm(
        STAFF, "Staff", "person", columns, "name", series, "Person {}", hint=about, upload="staff"
    )


def _stations() -> TableForm:
    columns = [
        Column("station", "Station", needed=True),
        Column("max operators", "Most operators", "number", needed=True),
        Column("equipment", "Equipment", needed=True),
        Column("line", "Feeder", hint="Blank on the main line"),
        Column("feeds", "Feeds", hint="The station that the feeder feeds", refers_to=STATIONS),
    ]
    about = "In the order of the line."
    return TableForm(
        STATIONS, "Stations", "station", columns, "station", (), "S{}", hint=about
    )._replace(upload="station_list")


def _setups(inputs: Inputs) -> list[TableForm]:
    """The matrices that the line has, and those that it could have."""
    held = [name for name in inputs.tables if name.startswith(SETUPS)]
    offered = [SETUPS + x for x in _SETUPS_BY if any(column_of(inputs, TASK_TABLES[0], x))]
    returns = [RETURN_SETUPS + name.removeprefix(SETUPS) for name in held]
    return [_matrix(inputs, x) for x in dict.fromkeys([*held, *returns, *offered, SETUPS + "task"])]


def _matrix(inputs: Inputs, name: str) -> TableForm:
    column = facts_of(inputs, name).column
    tasks = TASK_TABLES[0] if column == "task" else ""
    columns = [Column("from", "From", needed=True, refers_to=tasks, owns_row=True)]
    series = [Series(SETUP_TO, "", "to {}", "number", refers_to=tasks or name)]
    if name.startswith(RETURN_SETUPS):
        title, about = "Way back", "From an operator's last task to the first of the next piece."
    else:
        title, about = "Set-ups", "The time between two tasks of one operator."
    form = TableForm(name, f"{title} by {column}", column, columns, "from", series, hint=about)
    return form._replace(prefix=f"{name}/", upload="setups" if name.startswith(SETUPS) else "")


def _orders(inputs: Inputs) -> TableForm:
    models = models_of(inputs.tables.get(TASK_TABLES[0], NO_TABLE).roles)
    columns = [
        Column("order", "Order", needed=True),
        Column("model", "Model", choices=models, default=next(iter(models), ""), needed=True),
        Column("options", "Options", hint="Such as NAV, FRG", needed=True),
        Column("quantity", "Quantity", "number", default="1", needed=True),
    ]
    about = "The day's orders, for the launch sequence."
    form = TableForm(ORDERS, "Orders", "order", columns, "order", hint=about, upload="orders")
    return form._replace(in_problem=False)
