"""What the planner does with a line: judge it, move a task, and ask for a plan around the locks."""

import heapq
from copy import deepcopy
from dataclasses import replace
from graphlib import TopologicalSorter
from typing import Any

from jaxalb.core.errors import InputError
from jaxalb.core.problem import Problem
from jaxalb.lines.instance.kinds import CHANGE_NAMES
from jaxalb.lines.instance.restoring import options_of, tables_of
from jaxalb.lines.problems import LINE_CLASSES
from jaxalb.lines.verify.checker import RULES_VERSION, track
from jaxalb.lines.verify.faults import Fault
from jaxalb.lines.verify.moves import changes
from jaxalb.lines.verify.schedule import Key, Line, Plan, key_of
from jaxalb.lines.verify.writer import with_figures
from jaxalb.planner.draft import Draft
from jaxalb.planner.inputs import Built, Record
from jaxalb.planner.line_tables.building import build as build
from jaxalb.report import wording
from jaxalb.report.lines.plan import LinePlan
from jaxalb.run.result import Result

_SEAL = "room in a locked workstation"


def problem_of(problem: Record) -> Problem:
    return LINE_CLASSES[problem["kind"]](*tables_of(problem), **options_of(problem))


def name_of(key: Key) -> str:
    return f"{key[0]}:{key[1]}"


def judged(problem: Record, plan: Record) -> tuple[Record, list[Fault]]:
    """The plan with the figures and the faults that the checker finds under this problem."""
    line = Line(problem)
    return with_figures(line, _in_order_of_work(line, plan["workstations"]))


def _faults(draft: Draft) -> list[Fault]:
    return [fault for fault in draft.faults if isinstance(fault, Fault)]


def sentences(draft: Draft) -> list[str]:
    """The draft's faults in words."""
    assert draft.plan is not None
    line = Line(draft.problem)
    return [fault.sentence(line, draft.plan["workstations"]) for fault in _faults(draft)]


def fits(problem: Record, draft: Draft) -> bool:
    """Whether the draft's plan is one of this problem too."""
    same = problem["kind"] == draft.problem["kind"]
    return same and Line(problem).tasks.keys() == Line(draft.problem).tasks.keys()


def _in_order_of_work(line: Line, stations: list[Record]) -> list[Record]:
    """Bare workstations, with no position left empty and each task after its predecessors."""
    stations = sorted(
        (x for x in stations if x["tasks"]), key=lambda x: (x["position"], x.get("side", ""))
    )
    numbers = {old: new for new, old in enumerate(sorted({x["position"] for x in stations}), 1)}
    wish = {
        key_of(entry): (entry.get("leg") == "back", station["position"], entry.get("start", 0), row)
        for station in stations
        for row, entry in enumerate(station["tasks"])
    }
    sorter, ready, rank = TopologicalSorter(line.before), list[Any](), dict[Key, int]()
    sorter.prepare()
    while sorter.is_active():
        for key in sorter.get_ready():
            heapq.heappush(ready, (wish[key], key))
        rank[key := heapq.heappop(ready)[1]] = len(rank)
        sorter.done(key)
    crewed = ["staff"] * bool(line.staff) + ["workers"] * line.has_crews
    return [
        {"position": numbers[station["position"]]}
        | {name: station[name] for name in ("side", *crewed) if name in station}
        | {
            "tasks": [
                {
                    name: entry[name]
                    for name in ("id", "line", "leg", "description")
                    if name in entry
                }
                for entry in sorted(
                    station["tasks"], key=lambda x: (x.get("leg") == "back", rank[key_of(x)])
                )
            ]
        }
        for station in stations
    ]


def _legs(line: Line, stations: list[Record], key: Key) -> Any:
    """A function from a position to the legs on which a task would break no arc there."""
    last = max(station["position"] for station in stations) + 1
    tracks = {
        key_of(e): track(x["position"], e.get("leg"), last) for x in stations for e in x["tasks"]
    }
    low = max((tracks[other] for other in line.before[key]), default=0)
    high = min((tracks[x] for x, before in line.before.items() if key in before), default=3 * last)
    legs = ("front", "back") if line.kind.folded else (None,)
    return lambda position: [leg for leg in legs if low <= track(position, leg, last) <= high]


def _key(line: Line, name: Any) -> Key:
    for key in line.tasks:
        if name_of(key) == name:
            return key
    raise InputError(f"there is no task {name!r}")


def allowed(draft: Draft, name: str) -> Record:
    """The workstations, and the gaps for a new one, that precedence leaves to a task."""
    assert draft.plan is not None
    line, stations = Line(draft.problem), draft.plan["workstations"]
    legs, positions = _legs(line, stations, _key(line, name)), [x["position"] for x in stations]
    return {
        "workstations": [index for index, at in enumerate(positions) if legs(at)],
        "gaps": [index for index, at in enumerate([0, *positions]) if legs(at + 0.5)],
    }


def edited(draft: Draft, action: Record) -> Draft:
    assert draft.plan is not None
    line, stations = Line(draft.problem), deepcopy(draft.plan["workstations"])
    if action["do"] == "lock":
        return replace(draft, locks=_locked(draft, stations, action))
    if action["do"] == "workers":
        station = stations[action["workstation"]]
        station["workers"] = max(1, station.get("workers", 1) + action["more"])
        return _changed(draft, stations, draft.locks)
    key = _key(line, action["task"])
    source, entry = next((x, e) for x in stations for e in x["tasks"] if key_of(e) == key)
    legs = _legs(line, stations, key)
    target = (
        _opened(line, stations, action["gap"], key)
        if "gap" in action
        else stations[action["workstation"]]
    )
    if target is source:
        return draft
    if (open_legs := legs(target["position"])) and entry.get("leg") not in open_legs:
        entry["leg"] = open_legs[0]
    joins = [draft.locks.get(name_of(key_of(x))) for x in target["tasks"]]
    locks = {
        name: how for name, how in draft.locks.items() if name != name_of(key) or how == "task"
    }
    source["tasks"].remove(entry)
    target["tasks"].append(entry | {"start": float("inf")})
    return _changed(
        draft, stations, locks | {name_of(key): how for how in joins if how == "workstation"}
    )


def _changed(draft: Draft, stations: list[Record], locks: dict[str, str]) -> Draft:
    plan, faults = judged(draft.problem, {"workstations": stations})
    return replace(draft, plan=plan, faults=faults, locks=locks, edited=True)


def _opened(line: Line, stations: list[Record], gap: int, key: Key) -> Record:
    """A new workstation after so many: on the free side of the last one, or at a new position."""
    position = stations[gap - 1]["position"] if gap else 0
    station: Record = {"position": position + 0.5, "tasks": []}
    if line.kind.sided:
        sides = {"L": "L", "R": "R"}.get(line.tasks[key].get("side"), "LR")
        taken = [x["side"] for x in stations if x["position"] == position]
        free = [side for side in sides if side not in taken and gap]
        station |= {"position": position, "side": free[0]} if free else {"side": sides[0]}
    if line.staff:
        posted = {name for other in stations for name in other.get("staff", ())}
        spare = [
            (x[key], name)
            for name, x in line.staff.items()
            if name not in posted and x[key] is not None
        ]
        station["staff"] = [name for _, name in sorted(spare)[:1]]
    stations.append(station)
    return station


def _locked(draft: Draft, stations: list[Record], action: Record) -> dict[str, str]:
    """A lock is set, or taken off if it is there. Freeing a task opens its workstation."""
    members = [[name_of(key_of(entry)) for entry in station["tasks"]] for station in stations]
    if "task" in action:
        names = next(names for names in members if action["task"] in names)
        locks = draft.locks | {x: "task" for x in names if x in draft.locks}
        names, how, off = [action["task"]], "task", action["task"] in locks
    else:
        locks, names, how = draft.locks, members[action["workstation"]], "workstation"
        off = all(locks.get(name) == how for name in names)
    others = {name: x for name, x in locks.items() if name not in names}
    return others if off else others | dict.fromkeys(names, how)


def _with_today(problem: Record, plan: Record) -> Record:
    problem = deepcopy(problem)
    tasks = Line(problem).tasks
    for station in LinePlan(Result(problem, {}, {}, None, [plan]), plan).workstations:
        for task in station.tasks:
            tasks[task.line, task.id]["current"] = station.label
    if Line(problem).knows_people:
        _set_todays_people(problem, plan)
    return problem


def _set_todays_people(problem: Record, plan: Record) -> None:
    tasks, posts = Line(problem).tasks, dict[str, int]()
    for station in plan["workstations"]:
        posts |= dict.fromkeys(staff := station.get("staff", ()), station["position"])
        for entry in station["tasks"]:
            tasks[key_of(entry)]["current_worker"] = " / ".join(staff)
    for person in (*problem["staff"], *problem.get("absent", ())):
        person.pop("current", None)
        person |= {"current": posts[person["name"]]} if person["name"] in posts else {}


def question(draft: Draft, close: bool) -> Record:
    """The problem with the locks as rules; and if `close`, with this plan as today's."""
    if draft.plan is None or not (close or draft.locks):
        return draft.problem
    problem = _with_today(draft.problem, draft.plan) if close else deepcopy(draft.problem)
    line, sealed = Line(problem), "workstation" in draft.locks.values()
    if close:
        names = [x for tier in problem["tiers"] for x in tier if x not in (*CHANGE_NAMES, "copies")]
        problem["tiers"] = [[*names[:2], "changes" if line.knows_people else "moved"]]
    for number, station in enumerate(draft.plan["workstations"]):
        for row, key in enumerate(map(key_of, station["tasks"])):
            task, lock = line.tasks[key], draft.locks.get(name_of(key))
            if lock:
                task["fixed"] = [station["position"]] * 2
                task.pop("barred", None)
                task |= {"side": station["side"]} if line.kind.sided else {}
            if lock == "workstation" and line.kind.lines > 1 and station["tasks"][1:]:
                task["together"] = f"locked workstation {number + 1}"
            if (
                sealed
            ):  # its first task uses up an allowance, of which every stranger needs a little
                share = len(line.tasks) * (row == 0) if lock == "workstation" else 1
                task["values"] = task.get("values", {}) | {_SEAL: share}
    if sealed:
        problem["limits"] = problem.get("limits", {}) | {_SEAL: len(line.tasks)}
    return problem


def differences(before: Draft, after: Draft) -> list[Record]:
    assert before.plan is not None and after.plan is not None
    line = Line(_with_today(after.problem, before.plan))
    line.bolted |= bool(after.locks)  # as in the question, where a lock is a fixed position
    found = changes(Plan(line, after.plan["workstations"]), RULES_VERSION).moves
    return [
        {"key": name_of(key_of(x)), "id": x["id"], "from": x["from"], "to": x["to"]} for x in found
    ]


def view(draft: Draft) -> Record:
    assert draft.plan is not None
    plan, line = LinePlan(draft.result(), draft.plan), Line(draft.problem)
    faulty_stations = {fault.station for fault in _faults(draft)}
    faulty_tasks = {key for fault in _faults(draft) for key in fault.tasks}
    stations = [
        {
            **{
                name: getattr(station, name)
                for name in ("label", "pace", "workers", "staff", "machines")
            },
            "faulty": index in faulty_stations,
            "tasks": [
                {
                    "key": (name := name_of(key := (task.line, task.id))),
                    **{
                        field: getattr(task, field)
                        for field in ("id", "name", "description", "leg", "time")
                    },
                    "start": task.start,
                    "before": [name_of(other) for other in line.before[key]],
                    "lock": draft.locks.get(name, ""),
                    "faulty": key in faulty_tasks,
                }
                for task in station.tasks
            ],
        }
        for index, station in enumerate(plan.workstations)
    ]
    hires = draft.problem.get("max_workers", 1) > 1 and not line.staff
    return {
        "cycle": plan.cycle_time,
        "efficiency": plan.efficiency,
        "hires": hires,
        "workstations": stations,
    }


def editable_sheets(draft: Draft) -> dict[str, list[list[Any]]]:
    from jaxalb.report.lines.sheets import line_sheets

    sheets = line_sheets(draft.result())
    return {
        name: rows for name, rows in sheets.items() if name.startswith(("Plan", "Line", "Staff"))
    }


def carried(draft: Draft, built: Built) -> tuple[Record | None, dict[str, str]]:
    assert built.problem is not None
    if draft.plan and fits(built.problem, draft):
        return draft.plan, draft.locks
    return built.today, {}


def tiles(draft: Draft) -> list[list[str]]:
    result = draft.result()
    return [
        [
            wording.objective_name(name),
            wording.number(value),
            "" if draft.faults else wording.verdict(result, result.best, name),
        ]
        for name, value in result.best["objectives"].items()
    ]


def move(draft: Draft, task: str, workstation: int | None = None, gap: int | None = None) -> Draft:
    place = {"workstation": workstation} if gap is None else {"gap": gap}
    return edited(draft, {"do": "move", "task": task, **place})


def places(draft: Draft, task: str) -> Record:
    return allowed(draft, task)


EDITS = {"move": move}
PREVIEWS = {"places": places}
