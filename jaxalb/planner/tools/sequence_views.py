"""The launch sequence's form, figures, drift chart and lists, as the page draws them."""

import math
from contextlib import suppress

import numpy as np

from jaxalb.core.errors import InputError
from jaxalb.io.tables.cells import parse_number
from jaxalb.planner.draft import Draft
from jaxalb.planner.inputs import Record
from jaxalb.planner.remembering import remembered
from jaxalb.planner.tools.sequences import orders_table
from jaxalb.report.sequences import table
from jaxalb.report.sequences.launches import Launches
from jaxalb.report.wording import has_operators, short_number
from jaxalb.run.result import Result
from jaxalb.sequencing.instance.instance import DEFAULT_DRIFT

_USUAL_COUNT = 100
_MOST_LISTED_ROWS = 500  # the saved list has them all
_MOST_NAMED_PIECES = 6
_MOST_COLUMNS = 250  # beyond them, a column of the chart stands for several launches
_MOST_LANES = 60


def sequence_defaults(draft: Draft) -> Record:
    """What the form holds until the user types, and the names that a spacing rule may use."""
    count = _USUAL_COUNT
    with suppress(InputError):
        count = math.ceil(parse_number(draft.inputs.settings.get("demand", "")))
    has_orders = bool(orders_table(draft).rows)
    fields = {
        "pieces": "orders" if has_orders else "count",
        "count": str(count),
        "drift": f"{100 * DEFAULT_DRIFT:g}",
        "rules": "",
    }
    product = draft.problem["lines"][0]
    options = dict.fromkeys(task["option"] for task in product["tasks"] if task.get("option"))
    has_take_rates = any("take_rate" in task for task in product["tasks"])
    return {
        "fields": fields,
        "has_orders": has_orders,
        "pieces_differ": bool(options) or has_take_rates or len(product["models"]) > 1,
        "names": [*options, *product["models"]],
    }


@remembered()
def sequence_view(sequence: Result) -> Record:
    day = Launches(sequence, 0)
    noun = "Operator" if has_operators(sequence.problem["line"]) else "Workstation"
    listings = table.helpers(day, _MOST_NAMED_PIECES), table.rules(day), table.launch_list(day)
    facts = [fact.replace("workstation", noun.lower()) for fact in table.facts(day)]
    figures = [
        (name, value, remark.replace("workstation", noun.lower()))
        for name, value, remark in table.key_figures(day)
    ]
    return {
        "facts": facts,
        "figures": figures,
        "comparison": _listing(table.comparison(day), noun),
        "listings": [_listing(listing, noun) for listing in listings if listing.rows],
        "drift": _drift_chart(day),
    }


def _listing(listing: table.Listing, noun: str) -> Record:
    shown = listing._replace(rows=listing.rows[:_MOST_LISTED_ROWS]).as_text()
    headers = [noun if header == "Workstation" else header for header in shown.headers]
    more = len(listing.rows) - len(shown.rows)
    return {"title": shown.title, "headers": headers, "rows": shown.rows, "more": more}


def _drift_chart(day: Launches) -> Record:
    """For the busiest workstations: the drift as a percentage of its limit, and where helped."""
    reach = day.day.limit - day.day.cycle_time
    drifts = (day.ends - day.day.cycle_time).clip(0, reach)
    overloads = day.overloads.sum(1)
    busiest = np.sort(np.lexsort((-drifts.sum(1), -overloads))[:_MOST_LANES])
    step = math.ceil(len(day.order) / _MOST_COLUMNS)
    firsts = np.arange(0, len(day.order), step)
    percents = 100 * np.maximum.reduceat(drifts[busiest], firsts, axis=1) / (reach or 1)
    helped = np.maximum.reduceat(day.overloads[busiest], firsts, axis=1) > 0
    lanes = [
        {
            "label": day.labels[index],
            "drift": percents[lane].round().astype(int).tolist(),
            "helped": np.flatnonzero(helped[lane]).tolist(),
            "overload": short_number(overloads[index]) if overloads[index] else "",
        }
        for lane, index in enumerate(busiest)
    ]
    left_out = len(day.labels) - len(lanes)
    return {"lanes": lanes, "step": step, "limit": day.time(reach), "left_out": left_out}
