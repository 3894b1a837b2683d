"""The cells of the orders that would keep a day from being sequenced. They do not stop Solve."""

from collections.abc import Iterator

from jaxalb.core.errors import InputError
from jaxalb.planner.inputs import InputFault, Record, Table
from jaxalb.planner.line_tables.roles import ORDERS
from jaxalb.planner.remembering import remembered
from jaxalb.planner.tables.cells import names_in
from jaxalb.planner.tools.forms import typed_count
from jaxalb.sequencing.instance.pieces import Catalogue, spelt_as_in
from jaxalb.sequencing.instance.rules import rules_of
from jaxalb.sequencing.instance.work import option_name


@remembered()
def order_marks(problem: Record, orders: Table, rules: str) -> list[Record]:
    """`rules` are the spacing rules as typed, which may bring options that no task has."""
    if not orders.rows:
        return []
    product = problem["lines"][0]
    options = [*filter(None, map(option_name, product["tasks"]))]
    options += [name for name in _ruled(rules) if not spelt_as_in(options, name)]
    catalogue = Catalogue(product["models"], list(dict.fromkeys(options)))
    return [
        InputFault(cause, ORDERS, index, role)._asdict()
        for index, row in enumerate(orders.rows)
        for role, cause in _faults(dict(zip(orders.roles, row, strict=False)), catalogue)
    ]


def _ruled(rules: str) -> list[str]:
    try:
        return [rule.option for rule in rules_of(names_in(rules))]
    except InputError:
        return []


def _faults(cells: dict[str, str], catalogue: Catalogue) -> Iterator[tuple[str, str]]:
    """The role of each cell at fault, with the cause. A blank row has no pieces."""
    if not any(map(str.strip, cells.values())):
        return
    model, models = cells.get("model", "").strip(), catalogue.models
    if len(models) > (0 if model else 1) and not spelt_as_in(models, model):
        yield "model", f"give one of the line's models: {', '.join(models)}"
    for option in names_in(cells.get("options", "")):
        if not spelt_as_in(catalogue.options, option):
            known = ", ".join(catalogue.options) or "none"
            yield "options", f"no task has the option {option!r}; known: {known}"
    try:
        typed_count("the quantity", cells.get("quantity", "").strip() or "1")
    except InputError as error:
        yield "quantity", str(error)
