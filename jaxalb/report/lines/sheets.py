"""A line's plan as the sheets of a workbook. The task sheet reads back as a task table."""

import json
import re
from typing import Any

from jaxalb.lines.instance.tasks import positions_text
from jaxalb.report import wording
from jaxalb.report.lines.plan import LinePlan, Placed, Record, Workstation
from jaxalb.report.lines.staff_sheet import staff_sheet
from jaxalb.run.result import Result

Sheet = list[list[Any]]
_ALWAYS = ("task", "predecessors", "current workstation")


def line_sheets(result: Result, solution: int = 0) -> dict[str, Sheet]:
    plan = LinePlan(result, result.solutions[solution])
    lines = range(1, len(result.problem["lines"]) + 1)
    sheets = {"Plan": _task_sheet(plan, lines)}
    if len(lines) > 1:
        sheets |= {f"Line {line}": _task_sheet(plan, range(line, line + 1)) for line in lines}
    sheets["Workstations"] = _workstation_sheet(plan)
    if plan.machines:
        sheets["Machines"] = [
            ["machine type", "to provide"],
            *map(list, plan.machines.most_common()),
        ]
    if result.problem.get("staff"):
        sheets["Staff"] = staff_sheet(result.problem)
    if plan.moves:
        sheets["Moves"] = [
            ["task", "description", "from", "to"],
            *([_id_cell(m.name), m.description, *map(_id_cell, m[2:])] for m in plan.moves),
        ]
    if len(result.solutions) > 1:
        names = list(plan.objectives)
        scores = ([entry["objectives"].get(name) for name in names] for entry in result.solutions)
        sheets["Front"] = [["plan", *names], *([i, *row] for i, row in enumerate(scores, 1))]
    return sheets | {"Summary": _summary(result, result.solutions[solution], plan)}


def _summary(result: Result, solution: Record, plan: LinePlan) -> Sheet:
    """The sheet of figures. In a rebalancing, today's stand in a last column."""
    today = [LinePlan(result, result.notes["today"])] if "today" in result.notes else []
    return [
        ["figure", "value", "remark", *(["today"] * len(today))],
        *(
            [name, value, wording.verdict(result, solution, name)]
            + [line.objectives.get(name, "") for line in today]
            for name, value in plan.objectives.items()
        ),
        [
            "efficiency",
            plan.efficiency,
            f"at {plan.pace_name}",
            *(line.efficiency for line in today),
        ],
        ["idle", _rounded(plan.idle), "", *(_rounded(line.idle) for line in today)],
        [wording.title(result.problem), "", ", ".join(wording.problem_facts(result.problem))],
    ]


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
    names += dict.fromkeys(name for task in plan.tasks.values() for name in task.get("values", ()))
    names += [
        "std",
        "machine",
        "staff",
        "predecessors",
        "start",
        "end",
        "side",
        "together",
        "apart",
        "fixed position",
    ]
    names += ["moved from", "cycle time"]
    names = [n for n in names if n in _ALWAYS or any(r.get(n, "") != "" for r in records)]
    return [names, *([record.get(name, "") for name in names] for record in records)]


def _time_headers(plan: LinePlan, line: int) -> list[str]:
    names = [f"time {model}" for model in plan.problem["lines"][line - 1]["models"]] or ["time"]
    unit = plan.problem.get("unit")
    return [f"{name} ({unit})" if unit else name for name in names]


def _record(plan: LinePlan, workstation: Workstation, placed: Placed, both_lines: bool) -> Record:
    task = plan.tasks[placed.line, placed.id]
    first, last = task.get("fixed", ("", ""))
    barred = task.get("barred", ())
    return {
        **{name: _exact(value) for name, value in task.get("values", {}).items()},
        "current workstation": _id_cell(workstation.label),
        "line": placed.line if both_lines else "",
        "leg": placed.leg,
        "task": _id_cell(placed.id),
        **dict(zip(_time_headers(plan, placed.line), map(_exact, task["times"]), strict=True)),
        "std": _exact(task.get("deviation", "")),
        "machine": task.get("machine", ""),
        "staff": ", ".join(workstation.staff),
        "predecessors": _listed(task["predecessors"]),
        "start": _rounded(placed.start),
        "end": _rounded(placed.start + placed.time),
        **{name: task.get(name, "") for name in ("description", "side", "together", "apart")},
        "fixed position": first if first == last else positions_text((first, last), barred),
        "moved from": _id_cell(task.get("current", "")) if placed.name in plan.moved else "",
        "cycle time": _exact(plan.problem["cycle_time"] or ""),
    }


def _id_cell(name: str) -> int | str:
    """An id as a cell. A whole number stays one, or a spreadsheet's lookups would miss it."""
    return int(name) if re.fullmatch("[1-9][0-9]{0,8}", name) else name


def _listed(ids: list[str]) -> str:
    if all(re.fullmatch(r"[\w.-]+", name) for name in ids):
        return ", ".join(ids)
    return json.dumps(ids, ensure_ascii=False)


def _workstation_sheet(plan: LinePlan) -> Sheet:
    models = list(dict.fromkeys(name for w in plan.workstations for name in w.model_loads))
    header = ["workstation", "load", "idle", "share of cycle", *(f"load {m}" for m in models)]
    return [
        # A heading with the word time would make this sheet pass for a task table.
        [*header, *(name.replace("on time", "chance") for name in plan.details), "tasks"],
        *(
            [
                _id_cell(w.label),
                *map(_rounded, (w.load, plan.spare(w.load, w.workers), plan.share(w.pace))),
                *(_rounded(w.model_loads[m]) if m in w.model_loads else "" for m in models),
                *(_rounded(w.details.get(name, "")) for name in plan.details),
                ", ".join(task.name for task in w.tasks),
            ]
            for w in plan.workstations
        ),
    ]


def _exact(value: Any) -> Any:
    return int(value) if isinstance(value, float) and value.is_integer() else value


def _rounded(value: float | str) -> Any:
    """Six decimals, or six significant digits of a number below 1."""
    if isinstance(value, str):
        return value
    return _exact(round(value, 6) if abs(value) >= 1 else float(f"{value:.6g}"))
