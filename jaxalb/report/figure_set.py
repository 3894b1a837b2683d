"""Which figures a result has, and what each is called."""

from collections.abc import Callable
from functools import partial

from matplotlib.figure import Figure

from jaxalb.core.errors import InputError
from jaxalb.lines.instance.kinds import KINDS
from jaxalb.report import drawing, search_charts
from jaxalb.report.layouts.guard import refuse_wrong_layout
from jaxalb.report.lines.categories import categories
from jaxalb.report.lines.load_charts import gantt_chart, load_chart, model_chart
from jaxalb.report.lines.plan import LinePlan
from jaxalb.report.lines.precedence_graph import precedence_graph
from jaxalb.report.lines.shape import line_shape
from jaxalb.report.lines.station_charts import line_gantt, operator_loads
from jaxalb.report.lines.stations import StationPlan, plan_of
from jaxalb.report.lines.yamazumi import yamazumi
from jaxalb.report.sequences.charts import painters as sequence_painters
from jaxalb.report.sequences.launches import Launches
from jaxalb.run.result import Result

Painters = dict[str, Callable[[], Figure]]  # a figure is drawn only when it is wanted


def figures(result: Result, solution: int = 0) -> dict[str, Figure]:
    """All figures of one plan and of the search, by name."""
    painters = plan_painters(result, solution) | search_painters(result)
    return {name: paint(painter) for name, painter in painters.items()}


def main_figure(result: Result, solution: int = 0) -> Figure:
    for painter in (plan_painters(result, solution) | search_painters(result)).values():
        return paint(painter)
    raise InputError("this result has nothing to draw")


def paint(painter: Callable[[], Figure]) -> Figure:
    """Call a function that draws a figure, in the report's style and fonts."""
    with drawing.style():
        return drawing.with_fallback_fonts(painter())


def plan_painters(result: Result, solution: int) -> Painters:
    """The functions that draw one plan's figures, by name, the main one first."""
    kind = result.problem["kind"]
    if kind == "sequencing":
        return sequence_painters(Launches(result, solution))
    if kind == "custom":
        return {}
    if kind not in KINDS:
        from jaxalb.report.layouts.floor_plan import floor_plan

        refuse_wrong_layout(result, solution)
        return {"floor plan": partial(floor_plan, result.problem, result.solutions[solution])}
    plan = plan_of(result, result.solutions[solution])
    painters: Painters = {}
    if isinstance(plan, StationPlan):
        painters["gantt"] = partial(line_gantt, plan)
    elif plan.kind.sided:
        painters["gantt"] = partial(gantt_chart, plan)
    painters["loads"] = partial(_loads, plan)
    if any(workstation.model_loads for workstation in plan.workstations):
        painters["model loads"] = partial(model_chart, plan)
    if "gantt" not in painters:
        painters["shape"] = partial(line_shape, plan)
    painters["precedence"] = partial(precedence_graph, plan)
    return painters


def _loads(plan: LinePlan) -> Figure:
    """The load chart that suits the plan: by value category, by operator or by workstation."""
    if found := categories(plan):
        return yamazumi(plan, found)
    return operator_loads(plan) if isinstance(plan, StationPlan) else load_chart(plan)


def search_painters(result: Result) -> Painters:
    """The functions that draw what all plans share: today's loads, the front, the convergence."""
    painters: Painters = {}
    if "today" in result.notes and result.problem["kind"] in KINDS:
        painters["today"] = partial(_loads, plan_of(result, result.notes["today"]))
    if len(search_charts.front_columns(result)) > 1:
        painters["front"] = partial(search_charts.front_chart, result)
    if search_charts.recorded_objectives(result):
        painters["convergence"] = partial(search_charts.convergence_chart, result)
    return painters
