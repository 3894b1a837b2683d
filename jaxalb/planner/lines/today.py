"""Today's line as a plan, and a plan as today's line."""

import logging
from collections.abc import Mapping
from dataclasses import replace
from typing import NamedTuple

from jaxalb.core.errors import InputError
from jaxalb.core.problem import Problem
from jaxalb.lines.instance.restoring import options_of, tables_of
from jaxalb.lines.instance.tasks import warn
from jaxalb.lines.problems import LINE_CLASSES
from jaxalb.lines.verify.line import Key, Line, key_of
from jaxalb.planner.draft import Draft
from jaxalb.planner.inputs import Record
from jaxalb.planner.line_tables.edits import with_tasks_in_order, with_today
from jaxalb.planner.lines.judging import empty_positions, judged, plan_of, unplaced
from jaxalb.planner.lines.naming import line_of, operator_names, place_name, station_name
from jaxalb.planner.listening import listening
from jaxalb.run.result import Result


class Place(NamedTuple):
    """A task's cells about today."""

    workstation: str
    worker: str  # its people, or its operators within a multi-manned station


def problem_of(problem: Record) -> Problem:
    return LINE_CLASSES[problem["kind"]](*tables_of(problem), **options_of(problem))


def has_today(line: Line) -> bool:
    return any(task.get("current") for task in line.tasks.values())


def todays_plan(problem: Record) -> Record | None:
    """Without the tasks that have no place today. None if no task has one."""
    if not has_today(line_of(problem)):
        return None
    try:
        with listening():  # the tables have given these warnings already
            plan: Record = problem_of(problem).notes()["today"]
    except InputError as error:
        warn(f"today's line cannot be shown: {error}")
        return None
    return plan


def against_today(result: Result) -> Result:
    """The result with today's line among its notes, from which a report states what changes."""
    notes = {name: note for name, note in result.notes.items() if name != "today"}
    if today := todays_plan(result.problem):
        notes["today"] = today
    return replace(result, notes=notes)


def is_todays(line: Line, plan: Record) -> bool:
    """Whether a judged plan is today's line and no more."""
    if "moves" not in plan or plan["moves"] or plan.get("reassignments"):
        return False
    return set(unplaced(plan)) == {key for key, x in line.tasks.items() if not x.get("current")}


def places_in(line: Line, plan: Record) -> dict[Key, Place]:
    """What the table would say of each task, if this plan were today's line."""
    workstations = plan["workstations"]
    teams: dict[Key, list[tuple[Record, str]]] = {}
    for workstation, operator in zip(workstations, operator_names(line, workstations), strict=True):
        for entry in workstation["tasks"]:
            teams.setdefault(key_of(entry), []).append((workstation, operator))
    places = {key: _place(line, team) for key, team in teams.items()}
    for entry in plan.get("unattended", ()):
        places[key_of(entry)] = Place(station_name(line, entry["position"]), "")
    return places


def _place(line: Line, team: list[tuple[Record, str]]) -> Place:
    workstation, operator = team[0]
    station = station_name(line, workstation["position"])
    if line.kind.manned and not line.kind.sided:
        return Place(station, "; ".join(label for _, label in team))
    if len(team) > 1:
        return Place(station, "")
    people = " / ".join(workstation.get("staff", ()))
    return Place(place_name(line, workstation["position"], operator), people)


def make_today(draft: Draft) -> Draft:
    """Write the plan into the tables' columns about today."""
    line, plan = line_of(draft.problem), plan_of(draft)
    if not line.listed and (empty := empty_positions(plan)):
        raise InputError(f"position {empty[0]} is empty: move a task there, or press Solve")
    inputs = with_today(draft.inputs, places_in(line, plan))
    if line.kind.manned and not _is_in_the_tables_order(draft.problem, plan):
        inputs = with_tasks_in_order(inputs, _order_of_work(plan))
        logging.getLogger("jaxalb").info("The tasks' rows now stand in this plan's order of work.")
    return replace(draft, inputs=inputs)


def _is_in_the_tables_order(problem: Record, plan: Record) -> bool:
    """Today's order of work has no column: it is that of the rows."""
    today = todays_plan(with_plan_as_today(problem, plan))
    return today is not None and _rounds(judged(problem, today)[0]) == _rounds(plan)


def _rounds(plan: Record) -> list[list[Key]]:
    return [list(map(key_of, workstation["tasks"])) for workstation in plan["workstations"]]


def _order_of_work(plan: Record) -> list[str]:
    """Station after station, and within one by the tasks' starts."""
    placed = [(x["position"], entry) for x in plan["workstations"] for entry in x["tasks"]]
    placed += [(entry["position"], entry) for entry in plan.get("unattended", ())]
    placed.sort(key=lambda pair: (pair[0], pair[1]["start"]))
    return list(dict.fromkeys(entry["id"] for _, entry in placed))


def copy_of(problem: Record) -> Record:
    """A copy in which the fields of the problem, of its tasks and of its people may be replaced."""
    lines = [{**line, "tasks": list(map(dict, line["tasks"]))} for line in problem["lines"]]
    copy = {**problem, "lines": lines}
    for name in ("staff", "absent"):
        if name in problem:
            copy[name] = list(map(dict, problem[name]))
    return copy


def set_place(task: Record, place: Place | None) -> None:
    for name, text in zip(("current", "current_worker"), place or ("", ""), strict=True):
        task.pop(name, None)
        if text:
            task[name] = text


def set_posts(problem: Record, posts: Mapping[str, int]) -> None:
    for person in (*problem.get("staff", ()), *problem.get("absent", ())):
        person.pop("current", None)
        if person["name"] in posts:
            person["current"] = posts[person["name"]]


def with_plan_as_today(problem: Record, plan: Record) -> Record:
    places, problem = places_in(line_of(problem), plan), copy_of(problem)
    for key, task in Line(problem).tasks.items():
        set_place(task, places.get(key))
    workstations = plan["workstations"]
    set_posts(problem, {name: x["position"] for x in workstations for name in x.get("staff", ())})
    return problem
