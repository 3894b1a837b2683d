"""The names of a floor's tables and columns. A project file holds them, so they never change."""

from jaxalb.planner.inputs import Inputs
from jaxalb.planner.tables.cells import NO_TABLE

MACHINES, FLOWS, PRODUCTS, POINTS = "machines", "flows", "products", "points"
FIXTURES = ("obstacles", "aisles", POINTS)
NAME, ROUTE, QUANTITY = "name", "route", "quantity"
ENDS = ("from", "to")
BETWEEN_PERIODS = "move cost between periods"
FILE_FAULTS, FAULT = "faults in the file", "fault"  # what the reader refused, and no cell shows
NO_LIMIT = "none"

# A machine's numbers and words, each by its field in the problem.
MACHINE_NUMBERS = {
    "length": "length",
    "width": "width",
    "area": "area",
    "max_ratio": "max ratio",
    "min_side": "min side",
    "current_x": "current x",
    "current_y": "current y",
    "x": "x",
    "y": "y",
    "move_cost": "move cost",
}
MACHINE_WORDS = {"turn": "turn", "access": "access", "front": "front", "alternate": "alternate"}
MACHINE_ROLES = MACHINE_NUMBERS | MACHINE_WORDS


def quantity_roles(periods: int) -> list[str]:
    return [QUANTITY, *(f"{QUANTITY} {period}" for period in range(2, periods + 1))]


def flow_table(inputs: Inputs) -> str:
    """A floor has either flows from one place to another, or products with their routes."""
    return PRODUCTS if PRODUCTS in inputs.tables else FLOWS


def period_roles(inputs: Inputs) -> list[str]:
    """The columns of quantities, one for each period."""
    roles = inputs.tables.get(flow_table(inputs), NO_TABLE).roles
    return [role for role in roles if role.split(" ")[0] == QUANTITY] or [QUANTITY]
