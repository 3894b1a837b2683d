"""The scenarios beside the present work: in a table, and one of them as a chart with its moves."""

from jaxalb.planner.draft import Draft
from jaxalb.planner.families import family_of
from jaxalb.planner.inputs import Record
from jaxalb.planner.plan_views import plan_view
from jaxalb.planner.remembering import remembered
from jaxalb.planner.tools.input_differences import differing_cells, differing_settings
from jaxalb.planner.tools.state import MOST_SCENARIOS, Tools
from jaxalb.report.scenarios import Group, SideBySide

PRESENT = "Present plan"


@remembered()
def side_by_side(scenarios: dict[str, Draft], present: Draft) -> SideBySide:
    """A column for each scenario, and a last one for the present work."""
    drafts = [*scenarios.values(), present]
    columns = [*map(_figures_of_scenario, scenarios.values()), _figures(present)]
    names = dict.fromkeys(name for figures in columns for name in figures)
    all_inputs = [draft.inputs for draft in drafts]
    groups = [
        Group("Figures", [[name, *(x.get(name, "") for x in columns)] for name in names]),
        Group("Settings that differ", differing_settings(all_inputs)),
        Group("Cells that differ", differing_cells(all_inputs)),
    ]
    return SideBySide([*scenarios, PRESENT], [group for group in groups if group.rows])


def _figures(draft: Draft) -> dict[str, str]:
    if draft.input_faults:
        return {"Rules": "its tables have faults"}
    if draft.plan is None:
        return {"Rules": "no plan yet"}
    figures = {
        name[:1].upper() + name[1:]: f"{value} (optimal)" if remark == "optimal" else value
        for name, value, remark in family_of(draft.problem).tiles(draft)
    }
    if draft.locks:
        figures["Locks"] = f"{len(draft.locks):,}"
    return figures | {"Rules": f"{len(draft.faults):,} broken" if draft.faults else "all kept"}


_figures_of_scenario = remembered(calls=2 * MOST_SCENARIOS)(_figures)
_chart_of_scenario = remembered()(plan_view)


def comparison(tools: Tools, present: Draft) -> Record | None:
    """The scenario that is drawn beside the plan. `moves` is None if the two are too unlike."""
    scenario = tools.scenarios.get(tools.compared)
    if scenario is None or scenario.plan is None or present.plan is None:
        return None
    if scenario.inputs.family != present.inputs.family:
        return None
    plan = _chart_of_scenario(scenario)
    return {"name": tools.compared, "plan": plan, "moves": _moves(scenario, present)}


@remembered()
def _moves(scenario: Draft, present: Draft) -> list[Record] | None:
    return family_of(present.problem).differences(scenario, present)
