"""A plan's main figures, as numbers and as the page's tiles."""

import math

from jaxalb.lines.verify.line import Line, workers_of
from jaxalb.planner.draft import Draft
from jaxalb.planner.inputs import Record
from jaxalb.planner.lines.judging import faults_of, plan_of
from jaxalb.planner.lines.naming import line_of
from jaxalb.planner.lines.today import has_today
from jaxalb.report import wording
from jaxalb.report.choices import counted, pieces_an_hour
from jaxalb.run.result import Result

_MOST_TILES = 6
_NO_FIGURE = "–"
_ALWAYS_SHOWN = ("workstations", "workers", "positions", "cycle_time", "changes", "moved")
_STOPPING = {  # the broken rules under which no piece is finished
    "unplaced": "tasks have no place",
    "listing": "tasks have no place",
    "staff": "a workstation has nobody",
    "skill": "someone lacks a skill",
}


def shortest_cycle(plan: Record) -> float:
    """The cycle time that the plan could keep, which is what its efficiency is measured against."""
    workstations = plan["workstations"]
    work = math.fsum(workstation["load"] for workstation in workstations)
    return work / sum(map(workers_of, workstations)) / plan["efficiency"] if work else 0.0


def _standstill(draft: Draft) -> str:
    return next((_STOPPING[x.rule] for x in faults_of(draft) if x.rule in _STOPPING), "")


def summary(draft: Draft) -> Record:
    """Plain numbers. One that means nothing for this plan is None."""
    line, plan = line_of(draft.problem), plan_of(draft)
    workstations, runs = plan["workstations"], not _standstill(draft)
    cycle = shortest_cycle(plan) if runs else None
    changes = len(plan.get("moves", ())) + len(plan.get("reassignments", ()))
    return {
        "operators": sum(len(x["staff"]) if line.staff else workers_of(x) for x in workstations),
        "stations": len({x["position"] for x in (*workstations, *plan.get("unattended", ()))}),
        "pieces_an_hour": pieces_an_hour(draft.problem, cycle),
        "cycle_time": cycle,
        "takt": draft.problem["cycle_time"],
        "efficiency": plan["efficiency"] if runs else None,
        "changes": changes if has_today(line) else None,
    }


def tiles(draft: Draft) -> list[list[str]]:
    """Each with its name, its value and a remark."""
    line, numbers, verdicts = line_of(draft.problem), summary(draft), _verdicts(draft)
    found = []
    if line.problem.get("unit"):
        found.append(_output_tile(draft, numbers))
    found.append(_operators_tile(draft, numbers["operators"], verdicts))
    if numbers["changes"] is not None:
        found.append(["changes from today", f"{numbers['changes']:,}", _changes_remark(draft)])
    found.append(_cycle_tile(line, numbers, verdicts))
    efficiency = numbers["efficiency"]
    found.append(["efficiency", _NO_FIGURE if efficiency is None else f"{efficiency:.1%}", ""])
    objectives = plan_of(draft)["objectives"]
    for name in _further_objectives(line):
        value = wording.short_number(objectives[name])
        found.append([wording.objective_name(name), value, verdicts.get(name, "")])
    if line.kind.width > 1:
        found.append(["stations", f"{numbers['stations']:,}", verdicts.get("positions", "")])
    elif (count := len(plan_of(draft)["workstations"])) != numbers["operators"]:
        found.append(["workstations", f"{count:,}", verdicts.get("workstations", "")])
    return found[:_MOST_TILES]


def _verdicts(draft: Draft) -> dict[str, str]:
    """For each objective "optimal", a bound, or nothing. A plan with faults has none."""
    if draft.faults:
        return {}
    result = draft.result()
    return {name: _verdict(result, name) for name in result.best["objectives"]}


def _verdict(result: Result, name: str) -> str:
    """As in a report, but short. The reports' wording decides whether a bound applies."""
    text = wording.verdict(result, result.best, name)
    if text in ("", "optimal"):
        return text
    is_first = name == result.problem["tiers"][0][0]
    bound = result.lower_bound if is_first else result.notes["bounds"][name]
    return "" if bound is None else f"lower bound {wording.short_number(bound)}"


def _rate(rate: float | None) -> str:
    if rate is None:
        return _NO_FIGURE
    return f"{rate:,.0f}" if rate >= 99.95 else f"{rate:.3g}"


def _output_tile(draft: Draft, numbers: Record) -> list[str]:
    asked = pieces_an_hour(draft.problem, numbers["takt"])
    remark = _standstill(draft) or (f"{_rate(asked)} needed" if asked else "")
    each = " on each line" if len(draft.problem["lines"]) > 1 else ""
    return [f"pieces an hour{each}", _rate(numbers["pieces_an_hour"]), remark]


def _operators_tile(draft: Draft, operators: int, verdicts: dict[str, str]) -> list[str]:
    """The fewest workstations are the fewest operators only where each has one."""
    remark = verdicts.get("workers", "")
    if draft.problem.get("max_workers", 1) == 1:
        remark = remark or verdicts.get("workstations", "")
    if staff := draft.problem.get("staff"):
        remark = remark or f"of {len(staff):,} present"
    return ["operators", f"{operators:,}", remark]


def _changes_remark(draft: Draft) -> str:
    plan = plan_of(draft)
    people, tasks = len(plan.get("reassignments", ())), len(plan.get("moves", ()))
    if people and tasks:
        return f"{counted(people, 'person', 'people')}, {counted(tasks, 'task')}"
    if people:
        return "person moves" if people == 1 else "people move"
    if tasks:
        return "task moves" if tasks == 1 else "tasks move"
    return ""


def _cycle_tile(line: Line, numbers: Record, verdicts: dict[str, str]) -> list[str]:
    cycle, takt, unit = numbers["cycle_time"], numbers["takt"], line.problem.get("unit", "")
    value = _NO_FIGURE if cycle is None else f"{wording.short_number(cycle)} {unit}".strip()
    remark = verdicts.get("cycle_time") or (f"takt {wording.short_number(takt)}" if takt else "")
    return ["shortest cycle", value, remark]


def _further_objectives(line: Line) -> list[str]:
    """Those that the user has asked for. Evenness after a count is only the kind's own default."""
    names = [name for tier in line.problem["tiers"] for name in tier]
    usual = {name for tier in line.kind.tiers for name in tier} | {"variance", "copies"}
    asked = [name for name in names if name == names[0] or name not in usual]
    return [name for name in asked if name not in _ALWAYS_SHOWN]
