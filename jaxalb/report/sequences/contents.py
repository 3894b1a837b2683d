"""What the report of a launch sequence holds."""

from typing import Any

from jaxalb.report.sequences import table
from jaxalb.report.sequences.launches import Launches
from jaxalb.report.wording import run_summary

_MOST_NAMED_PIECES = 12


def page_contents(day: Launches) -> dict[str, Any]:
    """The fields of the page's template, but for its cards and charts."""
    needy = table.helpers(day, _MOST_NAMED_PIECES)
    listings = needy, table.rules(day), table.workstations(day), table.launch_list(day)
    return {
        "source": day.problem.get("source", ""),
        "facts": table.facts(day),
        "comparison": table.comparison(day).as_text(),
        "listings": [listing.as_text() for listing in listings if listing.rows],
        "run": run_summary(day.result.run),
    }
