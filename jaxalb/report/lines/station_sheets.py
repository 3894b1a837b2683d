"""The sheets of a line with scheduled stations. Together they read back as the same problem."""

from jaxalb.lines.instance.restoring import tables_of
from jaxalb.lines.instance.setup_times import values_of
from jaxalb.lines.instance.setups import PairTimes, SetupMatrix
from jaxalb.lines.instance.tasks import Tasks
from jaxalb.report import wording
from jaxalb.report.lines import timeline
from jaxalb.report.lines.cells import (
    Sheet,
    exact,
    filled_columns,
    id_cell,
    other_columns,
    rounded,
    task_cells,
    time_headers,
    with_unit,
)
from jaxalb.report.lines.plan import Placed, Record, Workstation
from jaxalb.report.lines.stations import Station, StationPlan

_ALWAYS = ("current station", "task", "predecessors")
_WHERE = ("current station", "current worker", "task", "description")
_RULES = (
    "std",
    "machine",
    "staff",
    "predecessors",
    "start",
    "end",
    "setup",
    "side",
    "together",
    "apart",
    "fixed position",
    "zone",
    "blocks",
    "equipment",
    "operators",
    "line",
    "option",
    "take rate",
)
_OUTPUTS = ("staff", "start", "end", "setup", "moved from")
_LAST = ("moved from", "cycle time")


def task_sheet(plan: StationPlan) -> Sheet:
    """A row for each task. Its rows give today's order of work when the sheet is read back."""
    records = [
        _record(plan, station, task)
        for station in plan.in_flow
        for task in station.tasks
        if plan.fields(task)
    ]
    first = [*_WHERE, *time_headers(plan, 1)]
    own = {name.casefold() for name in (*first, *_RULES, *_LAST) if _is_filled(name, records)}
    others = dict.fromkeys(
        name
        for task in plan.tasks.values()
        for name in (*task.get("values", ()), *task.get("labels", ()))
        if name.casefold() not in own
    )
    return filled_columns([*dict.fromkeys([*first, *_RULES, *others, *_LAST])], records, _ALWAYS)


def _is_filled(name: str, records: list[Record]) -> bool:
    return any(record.get(name, "") != "" for record in records)


def _record(plan: StationPlan, station: Station, placed: Placed) -> Record:
    """A task's row, by header."""
    task, team = plan.fields(placed), plan.teams[placed.id]
    cells = task_cells(plan, placed)
    sided = plan.kind.sided and len(team) == 1
    cells["current station"] = id_cell(team[0].label if sided else station.name)
    if plan.manned and not plan.kind.sided:
        cells["current worker"] = " / ".join(operator.operator for operator in team)
    if staff := [name for operator in team for name in operator.staff]:
        cells["current worker"] = " / ".join(staff)
        cells["staff"] = ", ".join(staff)
    if plan.has_setups:
        cells["setup"] = rounded(max((x.setup for x in _copies(placed, team)), default=""))
    for name in ("zone", "blocks", "equipment"):
        if name in task:
            cells[name] = "; ".join(task[name])
    cells |= {name: task[name] for name in ("operators", "line") if name in task}
    if "fixed" in task and plan.problem.get("station_list"):
        first, last = task["fixed"]
        allowed = sorted(set(range(first, last + 1)).difference(task.get("barred", ())))
        cells["fixed position"] = id_cell("; ".join(map(plan.station_name, allowed)))
    if placed.name in plan.moved:
        cells["moved from"] = id_cell(next(x.origin for x in plan.moves if x.name == placed.name))
    return _with_labels(plan, cells, other_columns(plan, placed))


def _with_labels(plan: StationPlan, cells: Record, labels: dict[str, str]) -> Record:
    """Add the table's other columns to the cells, except outputs of a plan that was read back."""
    heading_setups = wording.setup_columns(plan.problem)
    for name, text in labels.items():
        if name in heading_setups or (name not in _OUTPUTS and cells.get(name, "") == ""):
            cells[name] = id_cell(text)
    return cells


def _copies(task: Placed, team: list[Workstation]) -> list[Placed]:
    """The task as each of its operators has it, since each has a set-up of their own after it."""
    return [own for operator in team for own in operator.tasks if own.id == task.id]


def operator_sheet(plan: StationPlan) -> Sheet:
    """A row for each operator, for each station's unattended tasks, and for each empty station."""
    records = []
    for station in plan.stations:
        name = {"station": id_cell(station.name)}
        records += [name | _operator_record(plan, operator) for operator in station.operators]
        if station.unattended:
            tasks = ", ".join(task.name for task in station.unattended)
            records.append(name | {"operator": timeline.UNATTENDED, "tasks": tasks})
        if station.empty:
            records.append(name | {"operator": "empty"})
    names = dict.fromkeys(name for record in records for name in record if name != "tasks")
    order = ["station", "operator", *names, "tasks"]
    return filled_columns([*dict.fromkeys(order)], records, ())


def _operator_record(plan: StationPlan, operator: Workstation) -> Record:
    figures: Record = {"load": operator.load}
    if plan.has_setups:
        figures |= {"work": operator.work, "set-ups": operator.setups}
    figures["idle"] = plan.spare(operator.load, operator.workers)
    if plan.manned:
        figures["of which waiting"] = timeline.waiting(plan, operator)
    figures["share of cycle"] = plan.share(operator.pace)
    figures |= {f"load {model}": load for model, load in operator.model_loads.items()}
    # A heading with the word time would make this sheet pass for a task table.
    figures |= {name.replace("on time", "chance"): x for name, x in operator.details.items()}
    return {name: rounded(value) for name, value in figures.items()} | {
        "operator": operator.operator if plan.manned else "",
        "tasks": ", ".join(task.name for task in operator.tasks),
    }


def input_sheets(plan: StationPlan) -> dict[str, Sheet]:
    """The station list, the sources of set-ups and the mix, as they are read."""
    sheets = {}
    if rows := plan.problem.get("station_list"):
        sheets["Stations"] = _station_sheet(plan, rows)
    (tasks,) = tables_of(plan.problem)
    for number, matrix in enumerate(tasks.setups, 1):
        sheets |= _matrix_sheets(
            plan, tasks, matrix, f"Setups {number}" if number > 1 else "Setups"
        )
    if changeovers := plan.problem.get("changeovers"):
        times = ([column, exact(time)] for column, time in changeovers.items())
        sheets["Changeovers"] = [["column", with_unit(plan, "time")], *times]
    (line,) = plan.problem["lines"]
    if len(line["models"]) > 1:
        shares = zip(line["models"], line["mix"], strict=True)
        sheets["Mix of models"] = [["model", "share"], *map(list, shares)]
    return sheets


def _station_sheet(plan: StationPlan, rows: list[Record]) -> Sheet:
    """The station list.

    A straight line states no operators, or it would read back as a multi-manned one.
    """
    records = [
        {
            "station": id_cell(row["name"]),
            "max operators": row.get("max_operators", "") if plan.manned else "",
            "equipment": "; ".join(row.get("equipment", ())),
            "line": row.get("line", ""),
            "feeds": id_cell(row.get("feeds", "")),
        }
        for row in rows
    ]
    return filled_columns(list(records[0]), records, ("station", "max operators"))


def _matrix_sheets(
    plan: StationPlan, tasks: Tasks, matrix: SetupMatrix, title: str
) -> dict[str, Sheet]:
    """The sheets of a set-up matrix, forward and backward.

    A matrix that is read must hold every value that a task has, so a sparse one is filled.
    """
    used = [value for task in tasks.rows for value in values_of(task, matrix.column)]
    values = list(dict.fromkeys(matrix.values if matrix.complete else [*used, *matrix.values]))

    def sheet(times: PairTimes) -> Sheet:
        rows = ([id_cell(a), *(exact(times.get((a, b), 0)) for b in values)] for a in values)
        return [[with_unit(plan, matrix.column), *map(id_cell, values)], *rows]

    sheets = {title: sheet(matrix.forward)}
    if matrix.backward is not None:
        sheets[f"{title} backward"] = sheet(matrix.backward)
    return sheets
