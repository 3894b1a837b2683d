"""What counts as a change: literal moves, tasks with no place, people, absence and their limit."""

import itertools

import jax
import numpy as np
import pytest

import jaxalb
from experiments.generated import table
from jaxalb.core.errors import InputWarning
from jaxalb.lines.instance.restoring import options_of, tables_of
from jaxalb.lines.problems import LINE_CLASSES
from jaxalb.lines.verify.checker import check_solution
from jaxalb.lines.verify.moves import changes
from jaxalb.lines.verify.schedule import Line, Plan
from jaxalb.lines.verify.writer import with_figures
from tests.small_lines import random_tables, with_column

ALL_THREE = [["moved", "reassigned", "changes"]]


def loose(today, **columns):
    return table([1] * len(today), [[]] * len(today), current=list(today), **columns)


def stations_of(places, staff=None):
    """From each task's place, such as `2` or `2L`."""
    return [
        {
            "position": int(place[0]),
            "tasks": [{"id": str(i)} for i, x in enumerate(places, 1) if x == place],
        }
        | ({"side": place[1]} if place[1:] else {})
        | ({"staff": list(staff[int(place) - 1])} if staff else {})
        for place in sorted(set(places))
    ]


def scored(problem, places, staff=None):
    return with_figures(Line(problem.describe()), stations_of(places, staff))


def staffed(today, workers, people, **options):
    tasks = loose(today, current_worker=[" / ".join(x) for x in workers])
    staff = {name: {task.id: 1 for task in tasks.rows} for name in people}
    return jaxalb.StraightLine(tasks, 9, staff=staff, **options)


def test_a_fixed_position_bolts_the_stations_down_from_version_3():
    tasks = loose(["1L", "1L", "2L", "2L", "1R"], fixed=[None] * 4 + [(1, 1)])
    problem = jaxalb.TwoSidedLine(tasks, 9)
    places = ["2L", "2L", "3L", "3L", "1R"]
    solution, faults = scored(problem, places)
    assert not faults and solution["objectives"]["moved"] == 4
    assert solution["moves"][0] == {"id": "1", "from": "1L", "to": "2L"}
    assert check_solution(problem.describe(), solution, 3) == []
    stored = solution | {"moves": [], "objectives": solution["objectives"] | {"moved": 0}}
    assert check_solution(problem.describe(), stored, 2) == []
    assert len(check_solution(problem.describe(), stored, 3)) == 2


@pytest.mark.parametrize(
    ("today", "places", "to"),
    [("1122333", "1112222", "2 (today's 3)"), ("11222", "11233", "2 (new)")],
)
def test_no_move_reads_as_staying(today, places, to):
    solution, _ = scored(jaxalb.StraightLine(loose(today), 9), places)
    assert solution["moves"][-1]["from"] == "2" and solution["moves"][-1]["to"] == to


@pytest.mark.parametrize("kind", ["straight", "u", "two-sided", "multi-manned"])
def test_today_is_not_blamed_for_tasks_with_no_place(kind):
    tasks = table([6, 9, 6, 7], [[], [0], [1], []], current=["2", "", "1", ""])
    options = {"max_operators": 2} if kind == "multi-manned" else {}
    today = LINE_CLASSES[kind](tasks, 9, **options).notes()["today"]
    assert today["faults"] == [] and today["unplaced"] == [{"id": "2"}, {"id": "4"}]
    assert [x["load"] for x in today["workstations"]] == [6, 6]
    assert all(x.get("leg") != "back" for one in today["workstations"] for x in one["tasks"])


def test_one_of_two_lines_may_be_new():
    today = jaxalb.ParallelLines(loose("12"), loose([""]), 9).notes()["today"]
    assert today["unplaced"] == [{"id": "1", "line": 2}] and today["faults"] == []
    assert today["objectives"] == {"workstations": 2, "positions": 2, "moved": 0}


def test_people_who_change_places_count_though_no_task_moves():
    problem = staffed("1234", "ABCD", "ABCDE", absent=["b"], minimize=ALL_THREE)
    assert problem.instance.todays_posts == [1, 3, 4, 0]
    solution, faults = scored(problem, "1234", "ACED")
    assert not faults and solution["objectives"] == {"moved": 0, "reassigned": 2, "changes": 2}
    assert solution["reassignments"] == [
        {"name": "C", "from": "3", "to": "2"},
        {"name": "E", "from": None, "to": "3"},
    ]
    assert check_solution(problem.describe(), solution | {"reassignments": []}) == [
        "the list of reassignments is not what the plan changes"
    ]
    assert problem.notes()["today"]["faults"] == [
        "workstation 2 (position 2) has nobody of the staff (absent: 'B')"
    ]


def test_the_matching_keeps_most_tasks_and_people_together():
    random = np.random.default_rng(0)
    for _ in range(40):
        today, plan = (random.permutation([1, 2, 3, *random.integers(1, 4, 3)]) for _ in "ab")
        posts, new_posts = (random.permutation([1, 2, 3, *random.integers(0, 4, 3)]) for _ in "ab")
        crews, new_crews = (
            [[name for name, x in zip("ABCDEF", at, strict=True) if x == p] for p in (1, 2, 3)]
            for at in (posts, new_posts)
        )
        problem = staffed(map_text(today), [crews[p - 1] for p in today], "ABCDEF", max_workers=4)
        kept = [
            [
                sum(((x == a) & (y == b)).sum() for a, b in zip(old, new, strict=True))
                for x, y in ((today, plan), (posts, new_posts))
            ]
            for count in (1, 2, 3)
            for old, new in itertools.product(itertools.combinations((1, 2, 3), count), repeat=2)
        ]
        tasks, people = max(kept, key=lambda x: (sum(x), x[0]))
        found = changes(Plan(Line(problem.describe()), stations_of(map_text(plan), new_crews)), 3)
        assert len(found.moves) == 6 - tasks
        assert len(found.reassignments) == 6 - people - (posts + new_posts == 0).sum()


def map_text(positions):
    return list(map(str, positions))


@pytest.mark.parametrize(("places", "broken"), [("1122", []), ("1222", ["max_moves"])])
def test_the_most_changes_are_a_rule(places, broken):
    _, faults = scored(jaxalb.StraightLine(loose("1122"), 9, max_moves=0), places)
    assert [fault.rule for fault in faults] == broken


def crewed_line(fixed=None, **options):
    times, today = [3, 2, 4, 1, 2, 5, 3, 2, 2], [*"11223344", ""]
    workers = ["A", "A", "B / C", "B / C", "D", "D", "E", "E", ""]
    tasks = table(
        times,
        [[], [0], [0], [], [2], [], [4], [], [7]],
        current=today,
        current_worker=workers,
        fixed=[fixed] + [None] * 8,
    )
    staff = {
        name: {task.id: task.times[0] * (1 + person / 8) for task in tasks.rows}
        for person, name in enumerate("ABCDEFG")
    }
    return jaxalb.StraightLine(tasks, 14, staff=staff, max_workers=2, minimize=ALL_THREE, **options)


def assert_scored_as_checked(problem, most):
    strings = np.argsort(np.random.default_rng(1).random((16, problem.size)))
    strings[0] = problem.first_strings()[0]
    score, written = (
        jaxalb.evaluate(problem, strings),
        list(map(problem.write, problem.plans(strings))),
    )
    checked = [list(solution["objectives"].values()) for solution, _ in written]
    assert score.objectives.tolist() == checked
    assert (score.violation == 0).tolist() == [not faults for _, faults in written]
    assert {row[-1] > most for row in checked} == {True, False}
    return checked


@pytest.mark.parametrize("fixed", [None, (1, 1)])
def test_strings_are_scored_as_checked_and_one_keeps_todays_people(fixed):
    assert assert_scored_as_checked(crewed_line(fixed, max_moves=7), 7)[0] == [0, 0, 0]


@pytest.mark.parametrize("kind", ["u", "two-sided", "parallel"])
def test_literal_moves_are_scored_as_checked(kind):
    random = np.random.default_rng(1)
    letters = ["L", "R", ""] if kind == "two-sided" else [""]
    today = {task: f"{1 + task * 7 % 4}{random.choice(letters)}" for task in range(11)}
    tables = with_column(
        random_tables(kind, random, 12, density=0.1), current=today, fixed={0: (1, 3)}
    )
    assert_scored_as_checked(LINE_CLASSES[kind](*tables, 14, minimize=["changes"], max_moves=7), 7)


def test_a_stack_counts_each_line_for_itself():
    lines = [crewed_line(max_moves=7), crewed_line(max_moves=2, absent=["A", "G"])]
    stacked = jaxalb.stack(lines)
    strings = np.argsort(np.random.default_rng(2).random((16, stacked.size)))
    together = jax.vmap(jaxalb.evaluate, (0, None))(stacked, strings)
    alone = jaxalb.evaluate(lines[1], strings[:, : lines[1].size].argsort().argsort())
    assert together.objectives[1].tolist() == alone.objectives.tolist()
    assert together.violation[1].tolist() == alone.violation.tolist()


def test_a_result_gives_back_its_people():
    problem = crewed_line(absent="D, F", max_moves=0).describe()
    assert jaxalb.StraightLine(*tables_of(problem), **options_of(problem)).describe() == problem
    assert [(x["name"], x.get("current")) for x in problem["absent"]] == [("D", 3), ("F", None)]


def test_names_may_hold_commas():
    problem = staffed(
        "12", [["Doe, Jo"], ["doe", "Li"]], ["Doe", "Doe, Jo", "Li"], absent="Li, Doe, Jo"
    )
    assert problem.instance.todays_people == {"Doe, Jo": 1, "Doe": 2, "Li": 2}
    assert problem.instance.todays_posts == [2] and problem.tiers == (
        ("workers", "variance", "changes"),
    )


@pytest.mark.parametrize(
    ("workers", "posts", "warning"),
    [
        ("AZB", [1, 2], "'Z' are not of the staff, and count as absent"),
        ("XYZ", None, "tell nothing of who stands where"),
        ("AAA", [2, 0], "'A' at several workstations"),
    ],
)
def test_odd_current_workers_are_named(workers, posts, warning):
    with pytest.warns(InputWarning, match=warning):
        assert staffed("122", workers, "AB").instance.todays_posts == posts


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"absent": ["Ann"]}, "--absent names people of the staff"),
        ({"staff": {"Ann": {"1": 1}}, "absent": ["Anne"]}, "nobody called 'Anne'; is 'Ann' meant"),
        ({"staff": {"Ann": {"1": 1}}, "absent": ["Ann"]}, "all of the staff are absent"),
        ({"staff": {"Ann": {"1": 1}, "Bo": {}}, "absent": "Ann"}, "can do task '1', only 'Ann'"),
        ({"staff": {"Ann": {"1": 1}}, "absent": 3}, "absent must be a list of names"),
        ({"minimize": ["reassigned"]}, "'reassigned' needs --staff"),
        ({"max_moves": -1}, "at least 0"),
    ],
)
def test_refusals(options, message):
    with pytest.raises(jaxalb.InputError, match=message):
        jaxalb.StraightLine(loose("1"), 9, **options)


def test_a_limit_on_changes_needs_a_today():
    with pytest.raises(
        jaxalb.InputError, match="--max-moves needs the column 'current workstation'"
    ):
        jaxalb.StraightLine(loose([""]), 9, max_moves=1)
