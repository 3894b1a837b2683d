"""What a line's workbook may hold beside its tasks: the day's orders, and a skill matrix."""

import re
from collections import Counter
from collections.abc import Sequence

from jaxalb.io.lines.staff_names import SkillNames
from jaxalb.io.lines.staff_sheet import find_staff
from jaxalb.io.sequences.orders import read_orders
from jaxalb.io.tables.files import FilePath
from jaxalb.io.tables.grids import Grid
from jaxalb.io.tables.wishes import Wished
from jaxalb.lines.instance.tasks import Tasks, operator_labels
from jaxalb.planner.inputs import Inputs, Table
from jaxalb.planner.line_tables.roles import TASK_TABLES
from jaxalb.planner.line_tables.task_cells import models_of
from jaxalb.planner.tables.cells import column_of, names_text, records
from jaxalb.sequencing.instance.pieces import Catalogue

_ORDERS_TITLE = re.compile(r"\borders?\b|launch list", re.IGNORECASE)
_STAFF_TITLE = re.compile(r"skill|staff|worker|operator|people|personnel", re.IGNORECASE)


def has_orders(sheets: Sequence[Grid]) -> bool:
    """A sheet with just its header, as in the template, holds none."""
    return any(_ORDERS_TITLE.search(x.title) and sum(map(any, x.rows)) > 1 for x in sheets)


def order_table(path: FilePath, inputs: Inputs) -> Table:
    tasks = records(inputs, TASK_TABLES[0])
    # A task with a take rate and no option is an option of its own.
    options = (x.get("option") or (x.get("take rate") and f"task {x['task']}") for x in tasks)
    models = models_of(inputs.tables[TASK_TABLES[0]].roles)
    orders = read_orders(path, Catalogue(models, [x for x in dict.fromkeys(options) if x]))
    rows = ((x.name, x.model, names_text(x.options), str(x.quantity)) for x in orders)
    return Table(("order", "model", "options", "quantity"), tuple(rows))


def staff_sheet(sheets: Sequence[Grid], tasks: Tasks) -> str:
    """The title of a sheet that looks like the staff of these tasks; blank if none does."""
    titled = [x for x in sheets if _STAFF_TITLE.search(x.title) and x.source != tasks.source]
    filled = (x for x in titled if sum(map(any, x.rows)) > 1)
    return next((x.title for x in filled if find_staff(x, SkillNames(tasks), Wished())), "")


def largest_crew(inputs: Inputs) -> int:
    """The most people at one workstation today."""
    cells = (
        column_of(inputs, TASK_TABLES[0], x) for x in ("current workstation", "current worker")
    )
    pairs = zip(*cells, strict=True)
    posts = {(place, name) for place, names in pairs if place for name in operator_labels(names)}
    return max(Counter(place for place, _ in posts).values(), default=1)
