"""A line's plan as the sheets of a workbook. The task sheet reads back as a task table."""

import json
import re
from typing import Any

from jaxalb.report import wording
from jaxalb.report.line_plan import LinePlan, Placed, Record, Workstation
from jaxalb.run.result import Result

Sheet = list[list[Any]]
_ALWAYS = ("task", "predecessors", "current workstation")


def line_sheets(result: Result, solution: int = 0) -> dict[str, Sheet]:
    plan = LinePlan(result.problem, result.solutions[solution])
    lines = range(1, len(result.problem["lines"]) + 1)
    sheets = {"Plan": _task_sheet(plan, lines)}
    if len(lines) > 1:
        sheets |= {f"Line {line}": _task_sheet(plan, range(line, line + 1)) for line in lines}
    sheets["Workstations"] = _workstation_sheet(plan)
    if plan.moves:
        sheets["Moves"] = [["task", "description", "from", "to"], *map(list, plan.moves)]
    if len(result.solutions) > 1:
        names = list(plan.objectives)
        scores = ([entry["objectives"].get(name) for name in names] for entry in result.solutions)
        sheets["Front"] = [["plan", *names], *([i, *row] for i, row in enumerate(scores, 1))]
    sheets["Summary"] = [
        ["figure", "value", "remark"],
        *(
            [name, value, wording.verdict(result, result.solutions[solution], name)]
            for name, value in plan.objectives.items()
        ),
        ["efficiency", plan.efficiency, ""],
        ["idle", _rounded(plan.idle), ""],
        [wording.KINDS[plan.kind], "", ", ".join(wording.problem_facts(result.problem))],
    ]
    return sheets


def _task_sheet(plan: LinePlan, lines: range) -> Sheet:
    """One row a task, in the order of the work. Columns that no task fills are left out."""
    records = [
        _record(plan, workstation, task, len(lines) > 1)
        for workstation in plan.workstations
        for task in workstation.tasks
        if task.line in lines and (task.line, task.id) in plan.tasks
    ]
    times = [name for line in lines for name in _time_headers(plan, line)]
    names = ["current workstation", "line", "leg", "task", "description", *dict.fromkeys(times)]
    names += ["predecessors", "start", "end", "side", "together", "apart", "fixed position"]
    names += ["moved from", "cycle time"]
    names = [n for n in names if n in _ALWAYS or any(r.get(n, "") != "" for r in records)]
    return [names, *([record.get(name, "") for name in names] for record in records)]


def _time_headers(plan: LinePlan, line: int) -> list[str]:
    return [f"time {model}" for model in plan.problem["lines"][line - 1]["models"]] or ["time"]


def _record(plan: LinePlan, workstation: Workstation, placed: Placed, both_lines: bool) -> Record:
    task = plan.tasks[placed.line, placed.id]
    first, last = task.get("fixed", ("", ""))
    return {
        "current workstation": workstation.label,
        "line": placed.line if both_lines else "",
        "leg": placed.leg,
        "task": placed.id,
        **dict(zip(_time_headers(plan, placed.line), map(_exact, task["times"]), strict=True)),
        "predecessors": _listed(task["predecessors"]),
        "start": _rounded(placed.start),
        "end": _rounded(placed.start + placed.time),
        **{name: task.get(name, "") for name in ("description", "side", "together", "apart")},
        "fixed position": first if first == last else f"{first} to {last}",  # 2-4 becomes a date
        "moved from": task.get("current", "") if placed.name in plan.moved else "",
        "cycle time": _exact(plan.problem["cycle_time"] or ""),
    }


def _listed(ids: list[str]) -> str:
    if all(re.fullmatch(r"[\w.-]+", name) for name in ids):
        return ", ".join(ids)
    return json.dumps(ids, ensure_ascii=False)


def _workstation_sheet(plan: LinePlan) -> Sheet:
    models = list(dict.fromkeys(name for w in plan.workstations for name in w.model_loads))
    header = ["workstation", "load", "idle", "share of cycle", *(f"load {m}" for m in models)]
    return [
        [*header, "tasks"],
        *(
            [
                w.label,
                *map(_rounded, (w.load, plan.cycle_time - w.load, plan.share(w.load))),
                *(_rounded(w.model_loads[m]) if m in w.model_loads else "" for m in models),
                ", ".join(task.name for task in w.tasks),
            ]
            for w in plan.workstations
        ),
    ]


def _exact(value: Any) -> Any:
    return int(value) if isinstance(value, float) and value.is_integer() else value


def _rounded(value: float) -> float:
    return _exact(round(value, 6))
