"""What stays of a plan and its locks when the tables or the settings change."""

from collections.abc import Hashable, Mapping
from typing import Any, TypeVar

from jaxalb.lines.verify.line import Key, Line, key_of
from jaxalb.planner.draft import Draft
from jaxalb.planner.inputs import Built, Record
from jaxalb.planner.lines.judging import judged
from jaxalb.planner.lines.locks import sound_locks
from jaxalb.planner.lines.naming import line_of, name_of
from jaxalb.planner.lines.today import is_todays, todays_plan

Name = TypeVar("Name", bound=Hashable)


def carried(draft: Draft, built: Built) -> tuple[Record | None, dict[str, str]]:
    """The plan and its locks as far as they fit. A plan that is today's line follows today's."""
    assert built.problem is not None
    plan = draft.plan and translated(draft.plan, draft.problem, built.problem)
    if not (plan and draft.plan):
        return todays_plan(built.problem), {}
    old, new = line_of(draft.problem), line_of(built.problem)
    if is_todays(old, draft.plan) and _has_left_today(old, built.problem, plan):
        plan = todays_plan(built.problem) or plan
    if not draft.locks:
        return plan, {}
    renamed = {name_of(a): name_of(b) for a, b in _renamed_tasks(old, new).items()}
    locks = {renamed.get(name, name): how for name, how in draft.locks.items()}
    return plan, sound_locks(judged(built.problem, plan)[0], locks)


def translated(plan: Record, problem: Record, other: Record) -> Record | None:
    """A plan in another problem's names, without what that lacks. None if nothing is left."""
    old, new = line_of(problem), line_of(other)
    tasks, positions = _renamed_tasks(old, new), _positions(old, new)
    people = _renamed(_people(problem), _people(other))

    def entries(listed: list[Record]) -> list[Record]:
        if tasks:
            listed = [x | {"id": tasks.get(key_of(x), key_of(x))[1]} for x in listed]
        return [entry for entry in listed if key_of(entry) in new.tasks]

    def relocated(places: list[Record]) -> list[Record]:
        if positions is None:
            return places
        return [
            x | {"position": positions[x["position"]]} for x in places if x["position"] in positions
        ]

    workstations = [
        x | {"tasks": entries(x["tasks"]), "staff": [people.get(n, n) for n in x.get("staff", ())]}
        for x in relocated(plan["workstations"])
    ]
    if not any(workstation["tasks"] for workstation in workstations):
        return None
    return {
        "workstations": workstations,
        "unattended": entries(relocated(plan.get("unattended", []))),
    }


def _renamed(old: Mapping[Name, Any], new: Mapping[Name, Any]) -> dict[Name, Name]:
    """Each name that has gone, with one that has come for something that looks the same."""
    gone = [name for name in old if name not in new]
    come: dict[Any, list[Name]] = {}
    for name, looks in new.items():
        if name not in old:
            come.setdefault(looks, []).append(name)
    return {name: come[old[name]].pop(0) for name in gone if come.get(old[name])}


def _renamed_tasks(old: Line, new: Line) -> dict[Key, Key]:
    def looks(line: Line) -> dict[Key, Any]:
        return {key: (key[0], x.get("description"), *x["times"]) for key, x in line.tasks.items()}

    return {} if old.tasks.keys() <= new.tasks.keys() else _renamed(looks(old), looks(new))


def _people(problem: Record) -> dict[str, Any]:
    everybody = (*problem.get("staff", ()), *problem.get("absent", ()))
    return {person["name"]: tuple(person["times"]) for person in everybody}


def _positions(old: Line, new: Line) -> dict[int, int] | None:
    """The new position of each station that is still there. None if there is no list to go by."""
    if not new.listed:
        return None
    if not old.listed:
        return {position: position for position in new.position_named.values()}
    renamed = _renamed(old.position_named, new.position_named)
    names = {position: renamed.get(name, name) for name, position in old.position_named.items()}
    return {at: new.position_named[x] for at, x in names.items() if x in new.position_named}


def _has_left_today(old: Line, problem: Record, plan: Record) -> bool:
    """Whether today's line is now another than the plan, which it was before the change."""
    new = line_of(problem)
    if old.kind != new.kind or bool(old.staff) != bool(new.staff):
        return True
    return _today(old) != _today(new) and not is_todays(new, judged(problem, plan)[0])


def _today(line: Line) -> tuple[Any, ...]:
    tasks = {
        key: (task["current"], task.get("current_worker"))
        for key, task in line.tasks.items()
        if task.get("current")
    }
    people = {x["name"]: x.get("current") for x in line.problem.get("staff", ())}
    return tasks, people, line.position_named
