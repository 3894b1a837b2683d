"""A line's plan as the sheets of a workbook. The task sheet reads back as a task table."""

from jaxalb.report import wording
from jaxalb.report.choices import who_goes_where
from jaxalb.report.lines import station_sheets
from jaxalb.report.lines.cells import (
    Sheet,
    filled_columns,
    id_cell,
    other_columns,
    rounded,
    task_cells,
    time_headers,
)
from jaxalb.report.lines.options import Option, options
from jaxalb.report.lines.overview import front_choices
from jaxalb.report.lines.plan import LinePlan, Placed, Record, Workstation
from jaxalb.report.lines.staff_sheet import staff_sheet
from jaxalb.report.lines.stations import StationPlan, plan_of
from jaxalb.run.result import Result

_ALWAYS = ("task", "predecessors", "current workstation")


def line_sheets(result: Result, solution: int = 0) -> dict[str, Sheet]:
    """All sheets of one plan, by title. The first is the task sheet."""
    plan = plan_of(result, result.solutions[solution])
    sheets = _main_sheets(plan)
    if found := options(plan):
        sheets["Options"] = _option_sheet(found)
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
            *([id_cell(m.name), m.description, *map(id_cell, m[2:])] for m in plan.moves),
        ]
    if people := who_goes_where(result.solutions[solution]):
        rows = ([name, id_cell(origin), id_cell(to)] for name, origin, to in people)
        sheets["Who goes where"] = [["who", "from", "to"], *rows]
    if len(result.solutions) > 1:
        words = {choice.number: choice.text for choice in front_choices(result)}
        names = list(plan.objectives)
        scores = ([entry["objectives"].get(name) for name in names] for entry in result.solutions)
        sheets["Front"] = [
            ["plan", *(_objective(plan, name) for name in names), "in words"],
            *([i, *row, words.get(i, "")] for i, row in enumerate(scores, 1)),
        ]
    return sheets | {"Summary": _summary(result, result.solutions[solution], plan)}


def _objective(plan: LinePlan, name: str) -> str:
    """An objective's header. Only counts of places are put in the plant's words."""
    counts = name in ("workstations", "positions")
    return wording.objective_name(name, plan.problem) if counts else name


def _main_sheets(plan: LinePlan) -> dict[str, Sheet]:
    """The sheets of tasks and workstations, and any others that the problem is read from."""
    if isinstance(plan, StationPlan):
        return {
            "Plan": station_sheets.task_sheet(plan),
            "Workstations": station_sheets.operator_sheet(plan),
            **station_sheets.input_sheets(plan),
        }
    lines = range(1, len(plan.problem["lines"]) + 1)
    sheets = {"Plan": _task_sheet(plan, lines)}
    if len(lines) > 1:
        sheets |= {f"Line {line}": _task_sheet(plan, range(line, line + 1)) for line in lines}
    return sheets | {"Workstations": _workstation_sheet(plan)}


def _summary(result: Result, solution: Record, plan: LinePlan) -> Sheet:
    """The sheet of figures. In a rebalancing, today's stand in a last column."""
    today = [plan_of(result, result.notes["today"])] if "today" in result.notes else []
    header = ["figure", "value", "remark"]
    if today:
        header.append("today")
    sheet: Sheet = [header]
    for name, value in plan.objectives.items():
        row = [_objective(plan, name), value, wording.verdict(result, solution, name)]
        sheet.append(row + [line.objectives.get(name, "") for line in today])
    row = ["efficiency", plan.efficiency, f"at {plan.pace_name}"]
    sheet.append(row + [line.efficiency for line in today])
    sheet.append(["idle", rounded(plan.idle), "", *(rounded(line.idle) for line in today)])
    facts = ", ".join(wording.problem_facts(result.problem))
    sheet.append([wording.title(result.problem), "", facts])
    return sheet


def _task_sheet(plan: LinePlan, lines: range) -> Sheet:
    """One row a task, in the order of the work. Columns that no task fills are left out."""
    placed = [
        (workstation, task)
        for workstation in plan.workstations
        for task in workstation.tasks
        if task.line in lines and (task.line, task.id) in plan.tasks
    ]
    records = [_record(plan, *pair, len(lines) > 1) for pair in placed]
    times = [name for line in lines for name in time_headers(plan, line)]
    names = ["current workstation", "current worker", "line", "leg", "task", "description"]
    names += dict.fromkeys(times)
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
    names += [name for name in ("option", "take rate") if name not in names]
    others = _with_other_columns(plan, [task for _, task in placed], records)
    names = [*dict.fromkeys([*names, *others, "moved from", "cycle time"])]
    return filled_columns(names, records, _ALWAYS)


def _with_other_columns(plan: LinePlan, tasks: list[Placed], records: list[Record]) -> list[str]:
    """Add the table's other columns to the records, and return their headers.

    A column is left out if the sheet has its own of that name.
    """
    own = {name.casefold() for record in records for name in record}
    headers: dict[str, None] = {}
    for task, record in zip(tasks, records, strict=True):
        for header, text in other_columns(plan, task).items():
            if header.casefold() not in own:
                record[header] = id_cell(text)
                headers[header] = None
    return list(headers)


def _record(plan: LinePlan, workstation: Workstation, placed: Placed, both_lines: bool) -> Record:
    """A task's row, by header."""
    return task_cells(plan, placed) | {
        "current workstation": id_cell(workstation.label),
        "line": placed.line if both_lines else "",
        "leg": placed.leg,
        "current worker": " / ".join(workstation.staff),
        "staff": ", ".join(workstation.staff),
    }


def _option_sheet(found: list[Option]) -> Sheet:
    header = ["option", "take rate", "work if taken", "work on average", "at", "tasks"]
    rows = (
        [x.name, *map(rounded, (x.take_rate, x.full_time, x.mean_time))]
        + [", ".join(x.places), ", ".join(x.tasks)]
        for x in found
    )
    return [header, *rows]


def _workstation_sheet(plan: LinePlan) -> Sheet:
    models = list(dict.fromkeys(name for w in plan.workstations for name in w.model_loads))
    header = ["workstation", "load", "idle", "share of cycle", *(f"load {m}" for m in models)]
    return [
        # A heading with the word time would make this sheet pass for a task table.
        [*header, *(name.replace("on time", "chance") for name in plan.details), "tasks"],
        *(
            [
                id_cell(w.label),
                *map(rounded, (w.load, plan.spare(w.load, w.workers), plan.share(w.pace))),
                *(rounded(w.model_loads[m]) if m in w.model_loads else "" for m in models),
                *(rounded(w.details.get(name, "")) for name in plan.details),
                ", ".join(task.name for task in w.tasks),
            ]
            for w in plan.workstations
        ),
    ]
