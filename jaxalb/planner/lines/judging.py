"""The checker's figures and faults for a plan, in which some tasks may have no place yet."""

from collections.abc import Collection
from dataclasses import replace

from jaxalb.lines.instance.kinds import OBJECTIVE_NAMES
from jaxalb.lines.verify.faults import Fault, digits_apart, of_plan, of_tasks
from jaxalb.lines.verify.line import Key, Line, key_of
from jaxalb.lines.verify.writer import with_figures
from jaxalb.planner.draft import Draft
from jaxalb.planner.inputs import Record
from jaxalb.planner.lines.arrangement import Arrangement, arrangement_of
from jaxalb.planner.lines.naming import labels, line_of
from jaxalb.planner.lines.writing import written


def judged(problem: Record, plan: Record) -> tuple[Record, list[Fault]]:
    """The plan with the figures and the faults that the checker finds under this problem."""
    return _judged(arrangement_of(line_of(problem), plan))


def plan_of(draft: Draft) -> Record:
    assert draft.plan is not None
    return draft.plan


def editable(draft: Draft) -> Arrangement:
    return arrangement_of(line_of(draft.problem), plan_of(draft))


def edited(draft: Draft, arrangement: Arrangement) -> Draft:
    """The draft after a change by hand; the very same one if the plan is as it was."""
    plan, faults = _judged(arrangement)
    if plan["workstations"] == plan_of(draft)["workstations"] and plan == draft.plan:
        return draft
    return replace(draft, plan=plan, faults=faults, edited=True)


def unplaced(plan: Record) -> list[Key]:
    return [key_of(entry) for entry in plan.get("unplaced", ())]


def _judged(arrangement: Arrangement) -> tuple[Record, list[Fault]]:
    line, bare = arrangement.line, written(arrangement)
    waiting = [key for key in line.tasks if key not in arrangement.positions]
    if bare.workstations:
        plan, faults = with_figures(_line_to_judge(line, arrangement.positions), *bare)
        faults = _with_empty_stations_named(line, plan, faults)
    else:
        plan = {"objectives": {}, "workstations": [], "unattended": bare.unattended}
        faults = [of_plan("listing", "the plan has no workstations")]
    names = [name for tier in line.problem["tiers"] for name in tier]
    plan["objectives"] = {name: plan["objectives"].get(name, 0) for name in names}
    if waiting:
        plan["unplaced"] = [{"id": name, "line": number} for number, name in waiting]
    return plan, [
        *(of_tasks("unplaced", [x], "{tasks} has no place yet") for x in waiting),
        *faults,
    ]


def _line_to_judge(line: Line, placed: Collection[Key]) -> Line:
    """The line of the tasks that have a place, with the objectives that they can have."""
    known = set(OBJECTIVE_NAMES)
    for task in (line.tasks[key] for key in placed):
        if task.get("machine"):
            known.add("machines")
        if "values" in task:
            known.update(f"max_{column}" for column in task["values"])
    tiers = [[name for name in tier if name in known] for tier in line.problem["tiers"]]
    if len(placed) == len(line.tasks) and tiers == line.problem["tiers"]:
        return line
    lines = [{**one, "tasks": []} for one in line.problem["lines"]]
    for key, task in line.tasks.items():
        if key in placed:
            before = [other[1] for other in line.before[key] if other in placed]
            lines[key[0] - 1]["tasks"].append({**task, "predecessors": before})
    staff = [
        {**person, "times": [x for key, x in line.staff[person["name"]].items() if key in placed]}
        for person in line.problem.get("staff", ())
    ]
    part = Line({**line.problem, "lines": lines, "staff": staff, "tiers": tiers})
    part.bolted = line.bolted
    return part


def empty_positions(plan: Record) -> list[int]:
    used = {x["position"] for x in (*plan["workstations"], *plan.get("unattended", ()))}
    return [position for position in range(1, max(used, default=0)) if position not in used]


def _with_empty_stations_named(line: Line, plan: Record, faults: list[Fault]) -> list[Fault]:
    """Without a station list no station may be empty. The checker does not say which one is."""
    if line.listed or not (empty := empty_positions(plan)):
        return faults
    wording = "position {position} is empty, and a line with fixed positions keeps its numbers"
    others = [x for x in faults if x.rule != "positions" or x.station is not None]
    return [of_plan("positions", wording, position=position) for position in empty] + others


def faults_of(draft: Draft) -> list[Fault]:
    return [fault for fault in draft.faults if isinstance(fault, Fault)]


def sentences(draft: Draft) -> list[str]:
    """The draft's faults in words."""
    line, workstations = line_of(draft.problem), plan_of(draft)["workstations"]
    faults = faults_of(draft)
    has_names = line.timed or line.listed  # which the checker uses already
    names = labels(line, workstations) if faults and not has_names else []
    return [_for_the_page(fault, names).sentence(line, workstations) for fault in faults]


def _for_the_page(fault: Fault, names: list[str]) -> Fault:
    """With few digits and no flag, and with a plain line's workstations named as in its chart."""
    wording, details = fault.wording.removesuffix(" (--max-moves)"), dict(fault.details)
    if fault.rule == "cycle_time":
        details["digits"] = digits_apart(details["end"], details["cycle"])
    if names and fault.station is not None:
        wording = wording.replace("{station}", "workstation {shown_as}")
        details["shown_as"] = names[fault.station]
    return fault._replace(wording=wording, details=details)
