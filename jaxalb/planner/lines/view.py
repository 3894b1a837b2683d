"""What the page needs in order to draw a line: its stations, workstations, tasks and people."""

from jaxalb.lines.verify.line import Key, Line, key_of, workers_of
from jaxalb.planner.draft import Draft
from jaxalb.planner.inputs import Record
from jaxalb.planner.lines.figures import shortest_cycle
from jaxalb.planner.lines.judging import faults_of, plan_of, unplaced
from jaxalb.planner.lines.locks import is_locked, locks_of
from jaxalb.planner.lines.naming import (
    line_of,
    name_of,
    operator_names,
    place_name,
    shown_id,
    station_name,
)
from jaxalb.planner.lines.people import hires
from jaxalb.planner.lines.places import room
from jaxalb.planner.lines.today import has_today, is_todays
from jaxalb.planner.remembering import remembered


def view(draft: Draft) -> Record:
    line, plan = line_of(draft.problem), plan_of(draft)
    tasks = _Tasks(draft)
    return {
        "chart": "gantt" if line.scheduled else "loads",
        "caption": "Stations" if line.scheduled else "Loads",
        "help": _help(line),
        "cycle": line.problem["cycle_time"] or shortest_cycle(plan),
        "takt": line.problem["cycle_time"] is not None,
        "unit": line.problem.get("unit", ""),
        "listed": bool(line.listed),
        "bolted": line.bolted,
        "manned": line.kind.manned,
        "sided": line.kind.sided,
        "hires": hires(line),
        "most_workers": line.problem.get("max_workers", 1),
        "today": has_today(line),
        "is_today": is_todays(line, plan) and (line.knows_people or not line.staff),
        "workstations": _workstations(draft, tasks),
        "stations": _stations(line, plan, tasks),
        "unplaced": [tasks.shown(key, {}) for key in unplaced(plan)],
        "people": _people(draft) if line.staff else None,
    }


def _help(line: Line) -> str:
    dragged = "Drag a task or a person." if line.staff else "Drag a task."
    if line.timed:
        dragged = "Drag a task to an operator, or onto a station's + for a new one."
    if line.scheduled:
        return f"{dragged} Keys: ↑ ↓ move it, ← → change the order, L locks it."
    return f"{dragged} Or choose one: ← → move it, N opens a workstation, L locks it."


@remembered()
def _task_facts(line: Line) -> dict[Key, Record]:
    """What no move changes. Here and below, a field that would be empty is left out."""
    facts = {}
    for key, task in line.tasks.items():
        facts[key] = own = {"key": name_of(key), "id": key[1], "name": shown_id(line, key)}
        fields: Record = {
            "description": task.get("description"),
            "before": [name_of(other) for other in line.before[key]],
        }
        if line.scheduled:
            fields |= {"zone": " + ".join(task.get("zone", ())), "option": task.get("option")}
            fields["team"] = line.operators(key) > 1 and line.operators(key)
            fields["unattended"] = not line.operators(key)
        own |= {name: value for name, value in fields.items() if value}
    return facts


class _Tasks:
    """The tasks of one draft, as the page shows them."""

    def __init__(self, draft: Draft) -> None:
        self._line = line_of(draft.problem)
        self._facts = _task_facts(self._line)
        self.locks = locks_of(draft)
        self._faulty = {key for fault in faults_of(draft) for key in fault.tasks}
        self._moved = set(map(key_of, plan_of(draft).get("moves", ())))

    def shown(self, key: Key, entry: Record) -> Record:
        task = self._facts[key].copy()
        task["start"] = entry.get("start", 0)
        task["time"] = entry["time"] if "time" in entry else self._line.weighted_times[key]
        if entry.get("setup"):
            task["setup"] = entry["setup"]
        if entry.get("leg") == "back":
            task["back"] = True
        if lock := self.locks.get(task["key"]):
            task["lock"] = lock
        if key in self._faulty:
            task["faulty"] = True
        if key in self._moved:
            task["moved"] = True
        return task


def _workstations(draft: Draft, tasks: _Tasks) -> list[Record]:
    line, workstations = line_of(draft.problem), plan_of(draft)["workstations"]
    faulty = {fault.station for fault in faults_of(draft)}
    operators = operator_names(line, workstations)
    return [
        {
            "label": place_name(line, x["position"], operators[index]),
            "operator": operators[index],
            "position": x["position"],
            "pace": x["load"] / workers_of(x),
            "workers": workers_of(x),
            "staff": x.get("staff", []),
            "machines": x.get("machines", []),
            "faulty": index in faulty,
            "locked": is_locked(x, tasks.locks),
            "tasks": [tasks.shown(key_of(entry), entry) for entry in x["tasks"]],
        }
        for index, x in enumerate(workstations)
    ]


def _stations(line: Line, plan: Record, tasks: _Tasks) -> list[Record]:
    """Every station in the order of the positions, empty ones too."""
    unattended = plan.get("unattended", ())
    last = max((x["position"] for x in (*plan["workstations"], *unattended)), default=0)
    stations: list[Record] = [
        {"position": position, "name": station_name(line, position), "room": room(line, position)}
        for position in range(1, (len(line.listed) or last) + 1)
    ]
    for station, listed in zip(stations, line.listed, strict=False):
        station |= {name: listed[name] for name in ("equipment", "line", "feeds") if name in listed}
    for entry in unattended:
        alone = stations[entry["position"] - 1].setdefault("unattended", [])
        alone.append(tasks.shown(key_of(entry), entry))
    return stations


def _people(draft: Draft) -> Record:
    line, plan = line_of(draft.problem), plan_of(draft)
    posted = {name for workstation in plan["workstations"] for name in workstation["staff"]}
    return {
        "bench": [name for name in line.staff if name not in posted],
        "absent": [person["name"] for person in line.problem.get("absent", ())],
        "moved": [entry["name"] for entry in plan.get("reassignments", ())],
        "unskilled": sorted({x.details["name"] for x in faults_of(draft) if x.rule == "skill"}),
    }
