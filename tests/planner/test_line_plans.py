"""A line's plan in the planner, without tables or a page: edits, locks, and what is carried."""

import random
from dataclasses import replace

import pytest

import jaxalb
from jaxalb import Station, Task, Tasks
from jaxalb.core.errors import InputError
from jaxalb.io.results.files import result_of
from jaxalb.lines.verify.checker import check_solution
from jaxalb.planner.draft import Draft
from jaxalb.planner.inputs import Built
from jaxalb.planner.lines import family
from jaxalb.planner.lines.changes import changes_from_today
from jaxalb.planner.lines.figures import summary
from jaxalb.planner.lines.today import with_plan_as_today
from tests.planner.plan_rows import plan_rows

move, lock = family.EDITS["move"], family.EDITS["lock"]
pytestmark = pytest.mark.filterwarnings("ignore::jaxalb.core.errors.InputWarning")


def tasks(**changes):
    """Six tasks on three workstations today, with these fields of some of them changed."""
    rows = [
        Task("a", [4], current="1"),
        Task("b", [3], ["a"], current="1"),
        Task("c", [5], ["a"], current="2"),
        Task("d", [2], ["b"], current="2"),
        Task("e", [6], ["c"], current="3"),
        Task("f", [1], ["d"], current="3"),
    ]
    return Tasks([replace(row, **changes.get(row.id, {})) for row in rows], unit="min")


def with_line(draft, line):
    problem = line.describe()
    plan, locks = family.carried(draft, Built(problem))
    return Draft(problem, *family.judged(problem, plan), locks=locks)


def opened(line):
    return with_line(Draft({}), line)


def work(draft):
    return {row["place"]: "".join(row["tasks"]) for row in plan_rows(draft)}


def listed(*names):
    return [Station(name, max_operators=2) for name in names]


TEAMS = {"c": {"operators": 2}, "d": {"operators": 0}, "a": {"zone": ["x"]}, "b": {"zone": ["x"]}}
TOOLS = {name: {"machine": machine} for name, machine in zip("abcdef", "xyxyxy", strict=True)}
STAFF = {name: dict.fromkeys("abcde", 3) | {"f": 1 if name < "C" else None} for name in "ABCD"}
LINES = {
    "straight": lambda: jaxalb.StraightLine(tasks(), 12),
    "bolted": lambda: jaxalb.StraightLine(tasks(c={"fixed": (2, 2)}), 12),
    "u": lambda: jaxalb.ULine(tasks(), 12),
    "two-sided": lambda: jaxalb.TwoSidedLine(tasks(b={"side": "R"}), 12),
    "two-sided teams": lambda: jaxalb.TwoSidedLine(tasks(**TEAMS), 12),
    "parallel": lambda: jaxalb.ParallelLines(tasks(), tasks(), 14),
    "parallel-u": lambda: jaxalb.ParallelULines(tasks(), tasks(), 14),
    "workers": lambda: jaxalb.StraightLine(tasks(), 12, max_workers=2),
    "staff": lambda: jaxalb.StraightLine(tasks(), 12, staff=STAFF, max_workers=2),
    "set-ups": lambda: jaxalb.StraightLine(tasks(**TOOLS), 14, changeover={"machine": 1}),
    "listed": lambda: jaxalb.StraightLine(tasks(), 12, station_list=list("PQRS")),
    "manned": lambda: jaxalb.MultiMannedLine(tasks(**TEAMS), 12, max_operators=3),
    "manned, listed": lambda: jaxalb.MultiMannedLine(
        tasks(**TOOLS | TEAMS), station_list=listed(*"PQRS"), changeover={"machine": 1}
    ),
}


def random_edit(draft, chance):
    names = [
        f"{n}:{x['id']}" for n, one in enumerate(draft.problem["lines"], 1) for x in one["tasks"]
    ]
    task, index = chance.choice(names), chance.randrange(-1, len(draft.plan["workstations"]) + 1)
    do, fields = chance.choice(
        [
            ("move", {"task": task, "workstation": index}),
            ("move", {"task": task, "workstation": index, "before": chance.choice(names)}),
            ("move", {"task": task, "workstation": index, "last": True, "source": 0}),
            ("move", {"task": task, "station": index}),
            ("move", {"task": task, "gap": index}),
            ("lock", {"task": task}),
            ("lock", {"workstation": index}),
            ("workers", {"workstation": index, "more": chance.choice([-1, 1])}),
            ("post", {"person": chance.choice("ABCDE"), "workstation": index}),
            ("swap", {"person": chance.choice("ABCD"), "other": chance.choice("ABCD")}),
        ]
    )
    family.places(draft, task)
    try:
        return family.EDITS[do](draft, **fields)
    except InputError:
        return draft


@pytest.mark.parametrize("name", LINES)
def test_after_any_edits_the_planner_and_the_checker_agree(name):
    chance, verdicts = random.Random(name), set()
    start = opened(LINES[name]())
    for _ in range(12):
        draft = start
        for _ in range(8):
            draft = random_edit(draft, chance)
            assert bool(check_solution(draft.problem, draft.plan)) == bool(draft.faults)
            assert family.judged(draft.problem, draft.plan) == (draft.plan, draft.faults)
            assert family.view(draft)["unplaced"] == [] and len(family.tiles(draft)) <= 6
            verdicts.add(bool(draft.faults))
        if not draft.faults:
            assert family.differences(draft, draft) == []
            for close in False, True:  # a valid plan keeps its own locks
                question = family.question(draft, close)
                assert family.problem_of(question).describe()["tiers"] == question["tiers"]
                assert family.judged(question, draft.plan)[1] == []
    assert verdicts == {False, True}


@pytest.mark.parametrize("name", LINES)
def test_a_plan_is_carried_to_every_other_kind_of_line(name):
    chance, draft = random.Random(name), opened(LINES[name]())
    for _ in range(10):
        draft = random_edit(draft, chance)
    draft = move(draft, "1:f", workstation=0)
    for line in LINES.values():
        other = with_line(draft, line())
        view = family.view(other)
        places = [x["tasks"] for x in view["workstations"]] + [view["unplaced"]]
        places += [x.get("unattended", []) for x in view["stations"]]
        shown = {task["key"] for place in places for task in place}
        assert len(shown) == 6 * len(other.problem["lines"])
        assert bool(check_solution(other.problem, other.plan)) == bool(other.faults)
        result_of(other.result().to_dict(), "the plan")
        assert family.differences(draft, other) is not None and family.editable_sheets(other)


def test_a_plan_from_a_file_may_hold_anything():
    problem = LINES["manned, listed"]().describe()
    workstations = [
        {"position": 1, "operator": "A", "tasks": [{"id": "a"}, {"id": "a"}, {"id": "ghost"}]},
        {"position": 1, "operator": "A", "staff": ["X"], "tasks": [{"id": "b", "leg": "up"}]},
        {"position": 2, "tasks": [{"id": "a"}, {"id": "c"}, {"id": "d"}]},
        {"position": 99, "tasks": [{"id": "e"}]},
        {"position": 0, "tasks": []},
    ]
    locks = {"1:a": "workstation", "1:b": "bolt", "1:e": "task", "ghost": "task"}
    draft = Draft(problem, *family.judged(problem, {"workstations": workstations}), locks=locks)
    assert work(draft) == {"P A": "a", "P B": "b", "Q A": "c", "Q B": "c"}
    assert family.sentences(draft) == ["task 'e' has no place yet", "task 'f' has no place yet"]
    fixed = [x["id"] for x in family.question(draft, False)["lines"][0]["tasks"] if "fixed" in x]
    assert fixed == ["a"]
    empty = Draft(problem, *family.judged(problem, {"workstations": []}))
    assert summary(empty)["pieces_an_hour"] is None and family.tiles(empty)
    assert work(move(empty, "1:e", station=3)) == {"R A": "e"} and family.view(empty)


def test_listed_and_bolted_stations_keep_their_numbers():
    def emptied(name):
        return move(move(opened(LINES[name]()), "1:a", workstation=1), "1:b", workstation=1)

    assert list(work(emptied("straight"))) == ["1", "2"]
    assert list(work(emptied("listed"))) == ["Q", "R"]
    bolted = emptied("bolted")
    assert list(work(bolted)) == ["2", "3"]
    assert family.sentences(bolted)[0].startswith("position 1 is empty")
    assert list(work(move(bolted, "1:a", station=1))) == ["1", "2", "3"]
    with pytest.raises(InputError, match="keeps its numbers"):
        move(bolted, "1:a", gap=2)
    asked = family.problem_of(family.question(bolted, close=True))
    assert asked.instance.tasks[2].fixed == (2, 2)


def test_a_task_takes_a_turn_as_far_as_precedence_allows():
    draft = opened(LINES["set-ups"]())
    assert work(move(draft, "1:d", workstation=1, before="1:c"))["2"] == "dc"
    assert work(move(draft, "1:b", workstation=0, before="1:a"))["1"] == "ab"
    moved = move(draft, "1:c", workstation=0, before="1:b")
    assert [x["setup"] for x in moved.plan["workstations"][0]["tasks"]] == [0, 1, 1]


def test_a_task_of_two_operators_moves_with_both_or_changes_one():
    draft = opened(LINES["manned"]())
    assert work(draft) == {"1A": "ab", "2A": "c", "2B": "c", "3A": "ef"}
    there = move(draft, "1:c", workstation=0)
    assert work(there) == {"1A": "abc", "1B": "c", "3A": "ef"}
    assert work(move(there, "1:c", station=1, source=0)) == {
        "1A": "ab",
        "1B": "c",
        "1C": "c",
        "3A": "ef",
    }
    assert move(draft, "1:d", workstation=0).plan["unattended"][0]["position"] == 1


def test_the_places_that_suit_a_task():
    stations = [Station("P", 2), Station("Q", 2, ["hoist"]), Station("R", 1, ["hoist"])]
    line = jaxalb.MultiMannedLine(tasks(c={"equipment": ["hoist"]}), 12, station_list=stations)
    assert family.places(opened(line), "1:c") == {
        "workstations": [1, 2],
        "stations": [2],
        "gaps": [],
    }


def test_a_changed_table_keeps_the_plan_and_its_locks():
    draft = lock(lock(move(opened(LINES["straight"]()), "1:d", workstation=0), "1:f"), "1:e")
    rows = [*tasks().rows[:4], Task("z", [1], ["d"]), Task("new", [2], ["c"])]
    draft = with_line(draft, jaxalb.StraightLine(Tasks(rows), 12))
    assert work(draft) == {"1": "abd", "2": "c", "3": "z"} and draft.locks == {"1:z": "task"}
    assert family.sentences(draft) == ["task 'new' has no place yet"]
    assert family.editable_sheets(draft)["Plan"][-1][:2] == ["", "new"]
    assert not move(draft, "1:new", workstation=1).faults


def test_stations_are_followed_by_name():
    def line(*names):
        blank = {name: {"current": ""} for name in "abcdef"}
        return jaxalb.StraightLine(tasks(**blank), 12, station_list=list(names))

    draft = opened(LINES["listed"]())
    assert work(with_line(draft, line("O", "P", "Q", "R"))) == {"P": "ab", "Q": "cd", "R": "ef"}
    assert work(with_line(draft, line("P", "Mid", "R", "S"))) == {"P": "ab", "Mid": "cd", "R": "ef"}
    assert [x["id"] for x in with_line(draft, line("P", "R")).plan["unplaced"]] == ["c", "d"]


def test_only_a_plan_that_is_todays_follows_today():
    draft, changed = opened(LINES["straight"]()), jaxalb.StraightLine(tasks(d={"current": "3"}), 12)
    assert work(with_line(draft, changed)) == {"1": "ab", "2": "c", "3": "def"}
    edited = move(draft, "1:b", workstation=1)
    assert work(with_line(edited, changed)) == work(edited)


def test_a_lock_makes_no_move_of_a_workstation_that_is_only_renumbered():
    line = jaxalb.StraightLine(tasks(b={"current": "2"}), 14)
    closed = move(opened(line), "1:a", workstation=1)
    draft = lock(closed, "1:f")
    assert summary(draft)["changes"] == 1
    assert [x["id"] for x in family.differences(opened(line), draft)] == ["a"]
    assert family.judged(family.question(draft, close=False), draft.plan)[0]["moves"] == []


def test_a_lock_against_a_tasks_own_rule_is_refused():
    draft = lock(move(opened(LINES["bolted"]()), "1:c", workstation=0), "1:c")
    with pytest.raises(InputError, match="locked where it may not be.*'c'"):
        family.question(draft, close=False)


@pytest.mark.parametrize("name", ["straight", "two-sided", "parallel", "manned"])
def test_a_locked_workstation_neither_gains_nor_loses_a_task(name):
    draft = opened(LINES[name]())
    first = family.view(draft)["workstations"][0]["tasks"]
    question = family.question(lock(draft, workstation=0), close=False)
    rules = lambda edit: {x.rule for x in family.judged(question, edit.plan)[1]}  # noqa: E731
    assert not rules(draft)
    assert "limit" in rules(move(draft, "1:f", workstation=0))
    elsewhere = {"station": 1} if name == "manned" else {"workstation": -1 + len(work(draft))}
    assert rules(move(draft, first[0]["key"], **elsewhere)) & {"fixed", "together"}


def test_people_who_move_are_listed_and_counted():
    draft = opened(LINES["staff"]())
    problem = with_plan_as_today(draft.problem, draft.plan)
    draft = Draft(problem, *family.judged(problem, draft.plan))
    (last,) = draft.plan["workstations"][2]["staff"]
    benched = family.EDITS["post"](draft, last)
    assert family.sentences(benched) == ["workstation 3 has nobody of the staff"]
    assert family.tiles(benched)[0] == ["pieces an hour", "–", "a workstation has nobody"]
    rows = family.differences(draft, benched)
    assert [(x["id"], x["from"], x["to"]) for x in rows] == [(last, "3", "off the line")]
    assert rows == changes_from_today(benched) and summary(benched)["changes"] == 1
    assert family.view(family.EDITS["swap"](draft, last, "D"))["people"]["unskilled"] == ["D"]


def test_the_summary_is_of_the_cycle_that_the_plan_keeps():
    numbers = summary(move(opened(LINES["straight"]()), "1:d", workstation=0))
    assert numbers == pytest.approx(
        {"operators": 3, "stations": 3, "pieces_an_hour": 60 / 9, "cycle_time": 9, "takt": 12}
        | {"efficiency": 21 / 27, "changes": 1}
    )
