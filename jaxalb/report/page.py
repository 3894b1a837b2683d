"""The report: one HTML page with its figures inside it, and no script or outside file."""

import re
from collections.abc import Callable
from functools import cache
from pathlib import PureWindowsPath
from typing import Any, NamedTuple

from jinja2 import Environment, PackageLoader, StrictUndefined
from markupsafe import Markup
from matplotlib.figure import Figure

from jaxalb.lines.instance.kinds import CHANGE_NAMES, KINDS
from jaxalb.report import wording
from jaxalb.report.comparison.charts import painters as comparison_painters
from jaxalb.report.comparison.tables import summaries
from jaxalb.report.drawing import figure_bytes
from jaxalb.report.figure_set import paint, plan_painters, search_painters
from jaxalb.report.layouts.page import layout_page
from jaxalb.report.lines import timeline
from jaxalb.report.lines.options import option_note, options
from jaxalb.report.lines.overview import front_choices, overview
from jaxalb.report.lines.plan import Record
from jaxalb.report.lines.station_views import station_views, task_notes
from jaxalb.report.lines.stations import StationPlan, plan_of
from jaxalb.report.lines.work_pages import BAR_KEY, page_of
from jaxalb.report.lines.work_sheets import work_sheets
from jaxalb.report.scenarios import SideBySide
from jaxalb.report.sequences.charts import painters as sequence_painters
from jaxalb.report.sequences.contents import page_contents
from jaxalb.report.sequences.launches import Launches
from jaxalb.report.sequences.table import key_figures
from jaxalb.report.simulation import table as simulated
from jaxalb.report.simulation.charts import painters as simulation_painters
from jaxalb.report.sweep import table as swept
from jaxalb.report.sweep.chart import sweep_chart
from jaxalb.report.wording import number, objective_name
from jaxalb.run.comparison import Comparison
from jaxalb.run.comparisons import Comparisons
from jaxalb.run.result import Result
from jaxalb.run.sweep_outcome import Sweep
from jaxalb.simulation.outcome import Simulation

# A long front would make the page slow to write and to open, so its later plans get less.
_MOST_DRAWN_PLANS = 4
_MOST_DRAWN_TASKS = 400
_MOST_DETAILED_TASKS = 10_000
_MOST_SCHEDULED_TASKS = 2_000


class Card(NamedTuple):
    """A key figure in a box at the top of a page."""

    name: str
    value: str
    remark: str = ""


def report_html(result: Result, solution: int = 0, scenarios: SideBySide | None = None) -> str:
    """The report of a result, with the given plan of its front shown first."""
    if result.problem["kind"] == "sequencing":
        return _sequence_html(Launches(result, solution))
    problem = result.problem
    if problem["kind"] in ("plant", "sites", "single-row"):
        variables = layout_page(result, solution, _inline)
        return _templates().get_template("layout.html").render(variables, scenarios=scenarios)
    is_line = problem["kind"] in KINDS
    lines = problem["lines"] if is_line else []
    size = sum(len(line["tasks"]) for line in lines) or _MOST_DRAWN_TASKS // 2
    drawn = min(_MOST_DRAWN_PLANS, _MOST_DRAWN_TASKS // size)
    order = [solution, *(i for i in range(len(result.solutions)) if i != solution)]
    stations = wording.has_stations(problem)
    most_detailed = _MOST_SCHEDULED_TASKS if stations else _MOST_DETAILED_TASKS
    plans = [
        _plan(result, index, drawn=rank < max(drawn, 1), detailed=rank * size < most_detailed)
        for rank, index in enumerate(order)
    ]
    today = result.notes.get("today") if is_line else None
    return (
        _templates()
        .get_template("report.html")
        .render(
            problem=problem,
            stations=stations,
            title=wording.title(problem),
            sources=_sources(problem),
            facts=wording.problem_facts(problem),
            names=wording.objective_names(result),
            solutions=result.solutions,
            plans=plans,
            scenarios=scenarios,
            choices=front_choices(result) if is_line else [],
            shared=_inline(search_painters(result), "all"),
            today=today and plan_of(result, today),
            today_faults=today.get("faults", []) if today else [],
            run=wording.run_summary(result.run),
        )
    )


def work_sheets_html(result: Result, index: int = 0) -> str:
    """The printable work sheets, a page for each operator. The plan must be valid."""
    return (
        _templates()
        .get_template("work_sheets.html")
        .render(
            pages=list(map(page_of, work_sheets(result, index))),
            key=BAR_KEY,
            sources=_sources(result.problem),
            unit=result.problem.get("unit", ""),
            number=index + 1 if len(result.solutions) > 1 else None,
        )
    )


def _sources(problem: Record) -> list[str]:
    """The names of the files that a line's tasks were read from, without their folders."""
    lines = problem["lines"] if problem["kind"] in KINDS else []
    return [PureWindowsPath(line["source"]).name for line in lines if "source" in line]


def _sequence_html(day: Launches) -> str:
    figures = [Card(*figure) for figure in key_figures(day)]
    charts = _inline(sequence_painters(day) | search_painters(day.result), "all")
    template = _templates().get_template("sequence.html")
    return template.render(figures=figures, charts=charts, **page_contents(day))


def comparison_html(found: Comparison | Comparisons) -> str:
    charts = _inline(comparison_painters(found), "all")
    *of_problems, last = summaries(found)  # the ranks end a terminal's output, and open the page
    sections = zip([last, *of_problems], charts, strict=True)
    return _templates().get_template("comparison.html").render(sections=sections, charts=charts)


def sweep_html(found: Sweep) -> str:
    headers, rows = swept.rows(found)
    charts = _inline({"sweep": lambda: sweep_chart(found)}, "all")
    about = {"title": swept.title(found), "remarks": list(swept.remarks(found))}
    return (
        _templates()
        .get_template("sweep.html")
        .render(about, headers=headers, rows=rows, charts=charts)
    )


def simulation_html(found: Simulation) -> str:
    return (
        _templates()
        .get_template("simulation.html")
        .render(
            figures=[Card(*figure) for figure in simulated.key_figures(found)],
            charts=_inline(simulation_painters(found), "all"),
            workstations=simulated.workstation_rows(found),
            ranking=simulated.ranking_rows(found),
            remarks=simulated.remarks(found),
        )
    )


def _plan(result: Result, index: int, drawn: bool, detailed: bool) -> dict[str, Any]:
    """The template's variables for one plan. `drawn` adds its figures, `detailed` its tables."""
    plan = {"number": index + 1, "detailed": detailed, **_contents(result, result.solutions[index])}
    painters = plan_painters(result, index) if drawn else {}
    if isinstance(line := plan.get("line"), StationPlan):
        painters.pop("gantt", None)  # each station has its own
        plan |= {"views": station_views(line) if detailed else [], "key": timeline.key(line)}
    return plan | {"figures": _inline(painters, index)}


def _contents(result: Result, solution: Record) -> dict[str, Any]:
    """A solution's key figures and, for a line, its plan, options and overview."""
    shown = wording.digits(result.problem)
    cards = [
        Card(
            objective_name(name, result.problem),
            shown(value),
            wording.verdict(result, solution, name),
        )
        for name, value in solution["objectives"].items()
    ]
    if result.problem["kind"] == "custom":
        return {"cards": cards, "string": solution.get("string", [])}
    plan = plan_of(result, solution)
    cards.append(Card("efficiency", f"{plan.efficiency:.1%}", f"at {plan.pace_name}"))
    cards.append(Card("idle time", shown(plan.idle), f"in a cycle of {number(plan.cycle_time)}"))
    if "cycle_time" not in solution["objectives"]:
        cards.append(Card(plan.largest_name, shown(plan.largest_load)))
    for name, value in solution.get("figures", {}).items():
        cards.append(Card(objective_name(name), "not a number" if value is None else shown(value)))
    for name in result.problem.get("own", {}).get("constraints", ()):
        cards.append(Card(objective_name(name), "kept", "your own constraint, as the run found it"))
    if isinstance(plan, StationPlan) and plan.has_setups:
        cards.append(Card("set-ups", shown(plan.setups), f"{plan.setup_share:.1%} of the load"))
    first_page = overview(result, solution, plan)
    return {"cards": cards, "line": plan, "options": options(plan), "overview": first_page}


def _inline(painters: dict[str, Callable[[], Figure]], owner: object) -> dict[str, Markup]:
    """Draw each figure as inline SVG. `owner` keeps their ids apart from other plans' figures."""
    return {
        name: _svg(paint(painter), f"f{owner}-{index}-")
        for index, (name, painter) in enumerate(painters.items())
    }


def _svg(figure: Figure, prefix: str) -> Markup:
    """The figure as markup whose ids no other figure shares. Matplotlib has escaped its text."""
    svg = figure_bytes(figure, "svg").decode()
    svg = re.sub(r"<!--.*?-->", "", svg[svg.index("<svg") :], flags=re.DOTALL)
    own_ids = re.compile(r'( id="|url\(#|href="#)')
    return Markup(re.sub(r"<[^<>]+>", lambda tag: own_ids.sub(rf"\1{prefix}", tag[0]), svg))


def _spread(entries: list[Any], most: int) -> list[Any]:
    """At most `most` entries: half of them from the start, and the rest evenly to the end."""
    if len(entries) <= most:
        return entries
    first, others = entries[: most // 2], entries[most // 2 :]
    count = most - len(first)
    return first + [others[(step + 1) * len(others) // count - 1] for step in range(count)]


def _printable_if_text(value: Any) -> Any:
    return wording.printable(value) if type(value) is str else value


@cache
def _templates() -> Environment:
    environment = Environment(
        loader=PackageLoader("jaxalb.report"),
        autoescape=True,
        undefined=StrictUndefined,
        finalize=_printable_if_text,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters |= {
        "number": lambda value: "" if value is None else number(value),
        "figure": lambda value, problem: "" if value is None else wording.digits(problem)(value),
        "short": wording.short_number,
        "place": lambda share: f"{share:.3%}",
        "task_notes": task_notes,
        "option_note": option_note,
        "detail": wording.detail,
        "percent": lambda share: f"{share:.1%}",
        "objective": objective_name,
        "colour": wording.colour,
        "spread": _spread,
    }
    environment.globals["change_names"] = CHANGE_NAMES
    return environment
