"""The launch sequence of the plan that is shown, from the table of orders or from a count."""

import re
from dataclasses import replace
from functools import partial
from typing import Literal

from jaxalb.core.errors import InputError
from jaxalb.lines.instance.kinds import KINDS
from jaxalb.planner.downloads import checked_result
from jaxalb.planner.draft import Draft
from jaxalb.planner.inputs import Record, Table
from jaxalb.planner.line_tables.roles import ORDERS
from jaxalb.planner.remembering import remembered
from jaxalb.planner.searching import search_options
from jaxalb.planner.session import Job, Session
from jaxalb.planner.tables.cells import NO_TABLE, names_in
from jaxalb.planner.tools.forms import keep_form, typed_count, typed_number
from jaxalb.planner.worker import Reporter
from jaxalb.run.result import Result
from jaxalb.run.solve import solve
from jaxalb.sequencing.instance.instance import DEFAULT_DRIFT, MOST_DRIFT, line_instance
from jaxalb.sequencing.instance.pieces import MOST_PIECES
from jaxalb.sequencing.instance.rules import Rule, rules_of

_OPTIONS_OF_ANY_SEARCH = ("seconds", "generations", "seed", "islands")


def can_be_sequenced(draft: Draft) -> bool:
    kind = KINDS.get(draft.problem.get("kind", ""))
    return kind is not None and kind.lines == 1


def start_sequence(
    session: Session,
    pieces: Literal["orders", "count"],
    count: str = "",
    drift: str = "",
    rules: str = "",
) -> None:
    """`drift` is a percentage of the takt, and `rules` a list such as "NAV=1/3, Crew=1/4"."""
    keep_form(
        session, "sequence", {"pieces": pieces, "count": count, "drift": drift, "rules": rules}
    )
    plan = checked_result(session)
    if not can_be_sequenced(session.draft):
        raise InputError("a launch sequence is of a line that makes one product")
    orders = _orders(orders_table(session.draft)) if pieces == "orders" else None
    number = _count(count) if pieces == "count" else None
    share, ratios = _drift(drift), names_in(rules)
    try:  # here, so that the page hears of its faults and warnings at once
        line_instance(plan, 0, orders, number, share, rules_of(ratios))
    except InputError as error:
        raise InputError(_with_places_of_the_page(str(error))) from None

    def take(result: Result) -> None:
        session.update(tools=replace(session.tools, sequence=result))

    day = {"orders": orders, "count": number, "drift": share, "rule": ratios}
    task = partial(_search, plan, day, search_options(session.draft))
    session.start_job(Job("Sequencing", task, on_done=take, on_progress=take))


def _search(plan: Result, day: Record, options: Record, reporter: Reporter) -> Result:
    from jaxalb.sequencing.problems import Sequencing  # which starts JAX

    usual = {name: x for name, x in reporter.options.items() if name in _OPTIONS_OF_ANY_SEARCH}
    return solve(Sequencing(plan, **day), **usual | options, progress=reporter)


def orders_table(draft: Draft) -> Table:
    return draft.inputs.tables.get(ORDERS, NO_TABLE)


def _orders(table: Table) -> list[Record]:
    """One for each row, so that messages can name it. A blank row has no pieces."""
    if not table.rows:
        raise InputError("there are no orders yet: add the table of orders, or give a count")
    orders = []
    for number, row in enumerate(table.rows, 1):
        cells = {role: text.strip() for role, text in zip(table.roles, row, strict=False)}
        model = cells.get("model", "")
        quantity = cells.get("quantity") or ("1" if any(cells.values()) else "0")
        orders.append(
            {
                "order": cells.get("order") or model or f"row {number}",
                "model": model,
                "options": names_in(cells.get("options", "")),
                "quantity": typed_count(f"Orders, row {number}: the quantity", quantity),
            }
        )
    return orders


def _count(typed: str) -> int:
    count = typed_count("Pieces", typed or "0")
    if not 0 < count <= MOST_PIECES:
        raise InputError(f"Pieces: give a number from 1 to {MOST_PIECES:,}")
    return count


def _drift(typed: str) -> float:
    if not (percent := typed.strip().removesuffix("%")):
        return DEFAULT_DRIFT
    share = typed_number("Drift", percent) / 100
    if not 0 <= share <= MOST_DRIFT:
        raise InputError(f"Drift: give from 0 to {MOST_DRIFT:.0%} of the takt")
    return share


def _with_places_of_the_page(message: str) -> str:
    message = re.sub(r"(?m)^orders\[(\d+)\]", lambda x: f"Orders, row {int(x[1]) + 1}", message)
    return re.sub(r"(?m)^rule:", "Spacing rules:", message)


def why_outdated(sequence: Result, draft: Draft) -> str:
    """Blank if the sequence is of the plan and the orders that are shown."""
    if draft.input_faults or not _is_of_the_plan(sequence, draft.problem, draft.plan):
        return "The line or its plan has changed since this sequence was made."
    if "count" not in sequence.problem and not _is_of_the_orders(sequence, orders_table(draft)):
        return "The orders have changed since this sequence was made."
    return ""


@remembered()
def _is_of_the_plan(sequence: Result, problem: Record, plan: Record | None) -> bool:
    made_for = sequence.problem
    if plan is None or made_for["plan"]["workstations"] != plan["workstations"]:
        return False
    return bool(made_for["line"] == problem and made_for["cycle_time"] == plan["cycle_time"])


@remembered()
def _is_of_the_orders(sequence: Result, table: Table) -> bool:
    day = sequence.problem
    plan = Result(day["line"], {}, {}, None, [day["plan"]], version=day["plan_version"])
    rules = [Rule(rule["option"], rule["most"], rule["window"]) for rule in day["rules"]]
    try:
        now = line_instance(plan, 0, _orders(table), None, day["drift"], rules).description
    except InputError:
        return False
    return bool(now["pieces"] == day["pieces"] and now["options"] == day["options"])


def current_sequence(session: Session) -> Result:
    sequence = session.tools.sequence
    if sequence is None:
        raise InputError("there is no launch sequence yet")
    if cause := why_outdated(sequence, session.draft):
        raise InputError(f"{cause} Find it again.")
    return sequence
