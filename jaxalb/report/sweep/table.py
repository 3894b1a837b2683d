"""A sweep as one table, in words for the terminal and the page, and in numbers for a workbook."""

import re
from collections.abc import Iterator
from typing import Any

from rich.console import Group, RenderableType
from rich.text import Text

from jaxalb.report import wording
from jaxalb.report.choices import counted
from jaxalb.report.wording import objective_name, printable, short_number, text_width
from jaxalb.run.result import Result
from jaxalb.run.sweep_outcome import Figures, Sweep

# The file and row at the start of an error message, which would be the same in every scenario.
_PLACE = re.compile(r"^.*?\b(row|line) \d+: ")
MARK = "*"
HEADINGS = {
    "cycle_time": "Cycle time",
    "operators": "Operators",
    "efficiency": "Efficiency",
    "pieces_an_hour": "Pieces an hour",
    "changes": "Changes",
}


def varied_name(found: Sweep) -> str:
    """The name of the setting that was varied, in words."""
    first, space, rest = found.name.partition(" ")
    return printable(first.replace("-", " ").replace("_", " ") + space + rest)


def title(found: Sweep) -> str:
    results = [scenario.result for scenario in found.scenarios if scenario.result]
    kind = wording.title(results[0].problem) if results else "Sweep"
    return f"{kind}: {counted(len(found.scenarios), 'scenario')} by {varied_name(found)}"


def columns(found: Sweep) -> list[str]:
    """The names of the figures that some scenario has, without the cycle time if that is varied."""
    planned = [figures for figures in found.figures if figures]
    names = [name for name in HEADINGS if any(getattr(x, name) is not None for x in planned)]
    return [name for name in names if (name, varied_name(found)) != ("cycle_time", "cycle time")]


def _cell(figures: Figures | None, name: str) -> str:
    if figures is None or (value := getattr(figures, name)) is None:
        return ""
    return f"{value:.1%}" if name == "efficiency" else short_number(value)


def _bounded(result: Result) -> str:
    """The objective whose bound is shown. Only those of the first tier hold for all plans."""
    first = result.problem["tiers"][0]
    return "workstations" if first[0] == "positions" and "workstations" in first else first[0]


def _remark(found: Sweep, result: Result | None, reason: str | None) -> str:
    """How good the plan is known to be, or why there is none."""
    if result is None:
        return printable(_PLACE.sub("", (reason or "").partition("\n")[0]))
    name = _bounded(result)
    if (bound := result.notes.get("bounds", {}).get(name)) is None:
        return ""
    is_met = found.plan(result)["objectives"][name] <= bound * (1 + 1e-9)
    return "proved" if is_met else f"bound {short_number(bound)}"


def rows(found: Sweep) -> tuple[list[str], list[list[str]]]:
    """The headers and the cells. The last cell of a row is its remark."""
    names, varied = columns(found), varied_name(found)
    headers = ["", varied[:1].upper() + varied[1:], *(HEADINGS[name] for name in names), "Remark"]
    return headers, [
        [MARK if efficient else "", f"{scenario.value:,.10g}"]
        + [_cell(figures, name) for name in names]
        + [_remark(found, scenario.result, scenario.reason)]
        for scenario, figures, efficient in zip(
            found.scenarios, found.figures, found.efficient, strict=True
        )
    ]


def remarks(found: Sweep) -> Iterator[str]:
    """The sentences under the table."""
    pairs = zip(found.scenarios, found.figures, strict=True)
    planned = [(scenario, figures) for scenario, figures in pairs if figures]
    if not planned:
        return
    also = " and changes" if "changes" in columns(found) else ""
    yield (
        f"{MARK} An efficient choice: no other row is faster with as few operators{also}, "
        "or as fast with fewer."
    )
    scenario, best = max(planned, key=lambda pair: pair[1].efficiency)
    yield (
        f"The efficiency is highest at {varied_name(found)} {scenario.value:,.10g}: "
        f"{best.efficiency:.1%} of the cycle time, with {counted(best.operators, 'operator')}."
    )
    if (result := scenario.result) and result.notes.get("bounds"):
        name = objective_name(_bounded(result), result.problem)
        yield f"A remark is about the {name}: proved to be the least possible, or a lower bound."
    if any(scenario.result and len(scenario.result.solutions) > 1 for scenario, _ in planned):
        yield f"Where a scenario has several plans, its row shows plan {found.solution + 1}."


def sweep_table(found: Sweep) -> RenderableType:
    """The sweep for the terminal, as plain lines: a reason can then run across the columns."""
    headers, cells = rows(found)
    headers = [header.replace("Pieces an", "An") for header in headers]
    widths = [max(map(text_width, column)) for column in zip(headers, *cells, strict=True)]

    def line(row: list[str], has_plan: bool = True) -> str:
        shown = zip(row[:-1] if has_plan else row[:2], widths, strict=False)
        return "  ".join([*(" " * (width - text_width(x)) + x for x, width in shown), row[-1]])

    lines = (line(row, bool(figures)) for row, figures in zip(cells, found.figures, strict=True))
    advice = "For one scenario's plan, with its loads evened, run jaxalb balance with its value."
    return Group(
        Text(f"{title(found)}\n", "bold"),
        Text(line(headers), "bold"),
        *map(Text, [*lines, "", *remarks(found)]),
        Text(advice, "dim"),
    )


def sweep_sheets(found: Sweep) -> dict[str, list[list[Any]]]:
    """The sheet of scenarios, and one with each task's workstation in each scenario."""
    from jaxalb.report.lines.stations import plan_of

    names, varied = columns(found), varied_name(found)
    table: list[list[Any]] = [
        [varied, *(HEADINGS[name].lower() for name in names), "efficient", "remark"]
    ]
    places: dict[str, dict[int, list[str]]] = {}  # by task and scenario
    for index, (scenario, figures) in enumerate(zip(found.scenarios, found.figures, strict=True)):
        numbers = [getattr(figures, name, None) for name in names]
        efficient = "yes" if found.efficient[index] else "no"
        remark = _remark(found, scenario.result, scenario.reason)
        table.append(
            [scenario.value, *("" if x is None else x for x in numbers), efficient, remark]
        )
        if scenario.result:
            for label, task in plan_of(scenario.result, found.plan(scenario.result)).placed():
                places.setdefault(task.name, {}).setdefault(index, []).append(label)
    plans: list[list[Any]] = [["task", *(f"{varied} {x.value:.10g}" for x in found.scenarios)]]
    for name, own in places.items():
        plans.append([name, *("; ".join(own.get(i, ())) for i in range(len(found.scenarios)))])
    return {"Sweep": table, "Workstations": plans}
