"""What Solve asks: the draft's problem, with the locks as rules."""

from collections import Counter
from collections.abc import Mapping

from jaxalb.core.errors import InputError
from jaxalb.lines.instance.kinds import CHANGE_NAMES
from jaxalb.lines.instance.tasks import split_place
from jaxalb.lines.verify.line import Key, Line, key_of
from jaxalb.lines.verify.placement import Placement
from jaxalb.planner.draft import Draft
from jaxalb.planner.inputs import Record
from jaxalb.planner.lines.judging import faults_of, plan_of
from jaxalb.planner.lines.locks import is_locked, locks_of
from jaxalb.planner.lines.naming import line_of, name_of
from jaxalb.planner.lines.today import Place, copy_of, set_place, set_posts, with_plan_as_today
from jaxalb.run.result import Result

_SEAL = "room in a locked workstation"


def question(draft: Draft, close: bool) -> Record:
    """The problem with the locks as rules; and if `close`, with this plan as today's."""
    if draft.plan is None:
        return draft.problem
    plan, locks = plan_of(draft), locks_of(draft)
    close = close and bool(plan["workstations"])
    if not (close or locks):
        return draft.problem
    _refuse_locks_against_rules(draft, locks)
    problem = with_plan_as_today(draft.problem, plan) if close else copy_of(draft.problem)
    line = Line(problem)
    placement = Placement(line, plan["workstations"], plan.get("unattended", ()))
    if close:
        names = [x for tier in problem["tiers"] for x in tier if x not in (*CHANGE_NAMES, "copies")]
        problem["tiers"] = [[*names[:2], "changes" if line.knows_people else "moved"]]
    elif not line.bolted:
        _number_today_as_the_plan(problem, placement, plan)
    if not line.listed:
        _fill_todays_gaps(placement)
    _fix_locked_tasks(placement, locks)
    if sealed := [x for x in plan["workstations"] if is_locked(x, locks)]:
        _seal(line, sealed)
        problem["limits"] = problem.get("limits", {}) | {_SEAL: len(line.tasks)}
    return problem


def preferred(draft: Draft, front: Result) -> int | None:
    """None, since a line's most changes are a rule of the question, and no choice after it."""
    return None


def _refuse_locks_against_rules(draft: Draft, locks: Mapping[str, str]) -> None:
    """A lock takes the place of a task's own position and side, so it must agree with them."""
    line = line_of(draft.problem)
    for fault in faults_of(draft):
        if (
            fault.rule in ("fixed", "side", "equipment", "feeder")
            and name_of(fault.tasks[0]) in locks
        ):
            cause = fault.sentence(line, plan_of(draft)["workstations"])
            raise InputError(f"a task is locked where it may not be, so move or free it: {cause}")


def _todays_places(line: Line) -> dict[Key, tuple[int, str]]:
    return {
        key: x for key, task in line.tasks.items() if (x := split_place(task.get("current", "")))
    }


def _number_today_as_the_plan(problem: Record, placement: Placement, plan: Record) -> None:
    """A lock is a fixed position, and with one a search counts moves by the stations' numbers.

    So that a station which the plan has only renumbered is no move, today's take the plan's
    numbers. The tasks of one that the plan has closed move in any case, and are left out.
    """
    line, moved = placement.line, set(map(key_of, plan.get("moves", ())))
    today = _todays_places(line)
    staying = (key for key in today if key in placement.position_of and key not in moved)
    numbers = {today[key][0]: placement.position_of[key] for key in staying}
    if all(old == new for old, new in numbers.items()):
        return
    for key, (position, letter) in today.items():
        task = line.tasks[key]
        if position in numbers:
            task["current"] = f"{numbers[position]}{letter}"
        else:
            set_place(task, None)
            if problem.get("max_moves"):
                problem["max_moves"] -= 1
    people = (*problem.get("staff", ()), *problem.get("absent", ()))
    posts = {x["name"]: numbers[x["current"]] for x in people if x.get("current") in numbers}
    set_posts(problem, posts)


def _fill_todays_gaps(placement: Placement) -> None:
    """A gap in today's numbers would be closed, and shift the fixed positions after it.

    So the nearest task that can be spared counts as standing there.
    """
    line, positions = placement.line, placement.position_of
    today = {key: place[0] for key, place in _todays_places(line).items()}
    sizes = Counter(today.values())
    for gap in [x for x in range(1, max(sizes, default=0)) if x not in sizes]:
        spare = [key for key in positions if key not in today or sizes[today[key]] > 1]
        if not spare:
            raise InputError(f"position {gap} is empty: move a task there first")
        key = min(spare, key=lambda key: abs(positions[key] - gap))
        sizes[today.get(key, 0)] -= 1
        today[key], sizes[gap] = gap, 1
        set_place(line.tasks[key], Place(str(gap), ""))


def _fix_locked_tasks(placement: Placement, locks: Mapping[str, str]) -> None:
    line = placement.line
    for key, position in placement.position_of.items():
        if name_of(key) in locks:
            task, team = line.tasks[key], placement.team_of[key]
            task["fixed"] = [position, position]
            task.pop("barred", None)
            if line.kind.sided and len(team) == 1:
                task["side"] = placement.stations[team[0]]["side"]


def _seal(line: Line, workstations: list[Record]) -> None:
    """One task of a locked workstation uses up an allowance, of which each stranger needs some."""
    shares = dict.fromkeys(line.tasks, 1)
    rounds = [[key_of(entry) for entry in x["tasks"]] for x in workstations]
    counts = Counter(key for keys in rounds for key in keys)
    for number, keys in enumerate(rounds, 1):
        shares |= dict.fromkeys(keys, 0)
        if alone := [key for key in keys if line.operators(key) == 1]:
            shares[alone[0]] = len(line.tasks)
        if line.kind.width > 1:  # where a position does not say who does a task
            _keep_together(line, [key for key in keys if counts[key] == 1], f"lock {number}")
    for key, task in line.tasks.items():
        task["values"] = task.get("values", {}) | {_SEAL: shares[key]}


def _keep_together(line: Line, keys: list[Key], label: str) -> None:
    """The tasks get one label, and so do all that had to be together with one of them."""
    if len(keys) < 2:
        return
    joined = {line.tasks[key].get("together") for key in keys} - {None}
    for key, task in line.tasks.items():
        if key in keys or task.get("together") in joined:
            task["together"] = f"{label} of the planner"
