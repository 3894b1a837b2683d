"""The tools' parts of the page's state. A part is None where its tool does not apply."""

from jaxalb.planner.draft import Draft
from jaxalb.planner.inputs import Record
from jaxalb.planner.session import Session
from jaxalb.planner.tools.changes import changes_view
from jaxalb.planner.tools.choices import choices_view
from jaxalb.planner.tools.no_plan import no_plan_view
from jaxalb.planner.tools.order_marks import order_marks
from jaxalb.planner.tools.scenarios import name_of
from jaxalb.planner.tools.sequence_views import sequence_defaults, sequence_view
from jaxalb.planner.tools.sequences import can_be_sequenced, orders_table, why_outdated
from jaxalb.planner.tools.side_by_side import comparison, side_by_side
from jaxalb.planner.tools.simulations import (
    can_be_simulated,
    current_simulation,
    has_feeders,
    simulation_view,
)
from jaxalb.planner.tools.state import Tools
from jaxalb.planner.tools.sweep_views import sweep_settings, sweep_view


def parts(session: Session) -> Record:
    draft, tools = session.draft, session.tools
    found = {
        "no_plan": session.no_plan and no_plan_view(session.no_plan, draft),
        "choices": choices_view(draft),
        "changes": changes_view(draft),
        "scenarios": _scenarios(tools, draft),
        "comparison": comparison(tools, draft),
        "forms": tools.forms,
    }
    if draft.inputs.family == "line":
        found |= _sweep_parts(tools, draft) | _sequence_parts(tools, draft)
        found |= _simulation_parts(tools, draft)
    return found


def _scenarios(tools: Tools, draft: Draft) -> Record | None:
    if not tools.scenarios:
        return None
    table = side_by_side(tools.scenarios, draft)
    return {
        "columns": [
            {"name": name, "has_plan": bool(x.plan)} for name, x in tools.scenarios.items()
        ],
        "groups": [group._asdict() for group in table.groups],
        "present": name_of(tools, draft),
    }


def _sweep_parts(tools: Tools, draft: Draft) -> Record:
    swept = tools.sweep
    return {
        "sweep_settings": sweep_settings(draft),
        "sweep": swept and sweep_view(swept),
        "sweep_outdated": swept is not None and not swept.variation.holds_for(draft.inputs),
        "locked": bool(draft.locks),
    }


def _sequence_parts(tools: Tools, draft: Draft) -> Record:
    if not can_be_sequenced(draft):
        return {}
    defaults, sequence = sequence_defaults(draft), tools.sequence
    # Where all pieces are alike, their order does not matter.
    if not (defaults["has_orders"] or defaults["pieces_differ"] or sequence):
        return {}
    rules = tools.forms.get("sequence", {}).get("rules", "")
    return {
        "order_marks": order_marks(draft.problem, orders_table(draft), rules),
        "sequence_defaults": defaults,
        "sequence": sequence and sequence_view(sequence),
        "sequence_outdated": sequence and why_outdated(sequence, draft),
    }


def _simulation_parts(tools: Tools, draft: Draft) -> Record:
    outcome = current_simulation(tools, draft)
    return {
        "can_simulate": draft.plan is not None and can_be_simulated(draft),
        "has_feeders": draft.plan is not None and has_feeders(draft),
        "simulation": outcome and simulation_view(outcome),
    }
