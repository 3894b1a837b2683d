"""The sweep's form, table and chart, as the page draws them."""

from contextlib import suppress

from jaxalb.core.errors import InputError
from jaxalb.io.tables.cells import parse_number
from jaxalb.planner.draft import Draft
from jaxalb.planner.inputs import Record
from jaxalb.planner.language import in_page_words
from jaxalb.planner.remembering import remembered
from jaxalb.planner.tables.settings import settings_of
from jaxalb.planner.tools.swept import WORDS, Swept, Varied
from jaxalb.report.sweep import table
from jaxalb.run.sweep_outcome import Sweep

_FACTORS = (0.9, 0.95, 1, 1.05, 1.1)  # of the present takt or demand, for the values first offered
_STEPS = (-2, -1, 0, 1, 2)  # from the present count
_LEAST_WHOLE = 20  # from here on, offered takts and demands are whole numbers
_CHARTED = ("operators", "pieces_an_hour", "efficiency", "changes")


def sweep_settings(draft: Draft) -> list[Record]:
    """What can be varied on this line, each with values round the present one."""
    known, typed = settings_of(draft.inputs), draft.inputs.settings
    names = [name for name in WORDS if name in known]
    if not typed.get("available_time") and not typed.get("demand"):
        names = [name for name in names if name != "demand"]
    if draft.problem.get("station_list") or draft.problem.get("max_workers", 1) > 1:
        names = [name for name in names if name != "stations"]
    if len(draft.problem.get("lines", ())) > 1:  # parallel lines need a takt
        names = [name for name in names if name not in ("stations", "workers")]
    if draft.problem.get("staff"):  # the headcount is then the main question
        names.sort(key=lambda name: name != "workers")
    return [
        {"name": name, "label": WORDS[name].capitalize(), "values": _offered(draft, name)}
        for name in names
    ]


def _offered(draft: Draft, setting: Varied) -> str:
    present = _present_value(draft, setting)
    if not present:
        return ""
    if setting in ("stations", "workers"):
        values = [present + step for step in _STEPS if present + step > 0]
    else:
        values = [_rounded(present * factor) for factor in _FACTORS]
    return ", ".join(dict.fromkeys(f"{value:.10g}" for value in values))


def _rounded(value: float) -> float:
    return round(value) if value >= _LEAST_WHOLE else float(f"{value:.3g}")


def _present_value(draft: Draft, setting: Varied) -> float | None:
    plan = draft.plan or {}
    if setting == "cycle_time":
        return draft.problem.get("cycle_time") or plan.get("cycle_time")
    with suppress(InputError):
        return parse_number(draft.inputs.settings.get(setting, ""))
    workstations = plan.get("workstations", ())
    if setting == "stations":
        return len({workstation["position"] for workstation in workstations})
    if setting == "workers":
        return sum(workstation.get("workers", 1) for workstation in workstations)
    return None


@remembered()
def sweep_view(swept: Swept) -> Record:
    outcome = swept.outcome
    headers, cells = table.rows(outcome)
    rows = [
        {
            "value": scenario.value,
            "efficient": efficient,
            "cells": [*texts[1:-1], _remark(texts[-1], bool(figures), swept)],
            "figures": figures and figures._asdict(),
        }
        for scenario, figures, efficient, texts in zip(
            outcome.scenarios, outcome.figures, outcome.efficient, cells, strict=True
        )
    ]
    charted = [name for name in _CHARTED if name in table.columns(outcome)]
    if charted and "pieces_an_hour" not in charted and swept.variation.setting != "cycle_time":
        charted.insert(1, "cycle_time")
    return {
        "headers": headers[1:],
        "rows": rows,
        "charts": [{"name": name, "title": table.HEADINGS[name]} for name in charted],
        "remarks": _remarks(outcome),
        "interrupted": outcome.interrupted,
    }


def _remark(text: str, has_plan: bool, swept: Swept) -> str:
    if has_plan:
        return text.replace("bound", "lower bound")
    reason = in_page_words(text, swept.variation.inputs)
    if reason.startswith(("no plan", "no valid plan", "not searched")):
        return reason[:1].upper() + reason[1:]
    return f"No plan: {reason}"


def _remarks(outcome: Sweep) -> list[str]:
    remarks = [text for text in table.remarks(outcome) if not text.startswith("Where a scenario")]
    results = [scenario.result for scenario in outcome.scenarios if scenario.result]
    if results:
        remarks.append(
            "A row's figures are at its cycle time; the tiles are at the shortest cycle."
        )
    if any(len(result.solutions) > 1 for result in results):
        remarks.append("A row shows the plan that gains most. Use offers the others too.")
    return remarks
