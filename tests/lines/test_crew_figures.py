"""The checker's figures for crews against worked values, and the faults that it must find."""

import copy
import math
from statistics import NormalDist

import pytest

import jaxalb
from jaxalb import Task, Tasks
from jaxalb.lines.verify.checker import check_solution, examine
from jaxalb.lines.verify.schedule import Line, Plan

TASKS = Tasks(
    [
        Task("a", [6], deviation=3, machine="press", row=2),
        Task("b", [12], ["a"], deviation=4, machine="oven", row=3),
        Task("c", [4], ["b"], machine="press", row=4),
    ]
)
STAFF = {"Ann": {"a": 6, "b": 12, "c": 4}, "Bo": {"a": 12, "b": 24}, "Cy": {"c": 8}}
ONE_SIGMA = NormalDist().cdf(1)


def stations(first, second):
    tasks = [{"id": "a"}, {"id": "b"}], [{"id": "c"}]
    return [
        {"position": 1, "tasks": tasks[0], **first},
        {"position": 2, "tasks": tasks[1], **second},
    ]


def examined(first, second, tasks=TASKS, **options):
    problem = jaxalb.StraightLine(tasks, **options).describe()
    return examine(Plan(Line(problem), stations(first, second)))


def test_several_workers():
    faults, figures, fields = examined({"workers": 2}, {}, cycle_time=10, max_workers=2)
    assert not faults and [x["pace"] for x in fields] == [9, 4]
    wanted = {
        "workers": 3,
        "copies": 2,
        "machines": 5,
        "cycle_time": 9,
        "variance": 6.25,
        "idle": 8,
    }
    wanted |= {"efficiency": 22 / 27, "imbalance": 2 * 2 * (1 / 7 - 1 / 2) ** 2}
    assert {name: figures[name] for name in wanted} == pytest.approx(wanted)


def test_a_margin_counts_in_the_cycle_and_not_in_the_pace():
    options = {"cycle_time": 14, "max_workers": 2, "confidence": ONE_SIGMA}
    _, figures, fields = examined({"workers": 2}, {}, **options)
    assert (figures["cycle_time"], figures["variance"]) == pytest.approx((11.5, 6.25))
    assert [x["on_time"] for x in fields] == pytest.approx([NormalDist().cdf(2), 1])


def test_each_person_takes_their_own_margin_before_the_paces_are_joined():
    crews = {"staff": ["Ann", "Bo"]}, {"staff": ["Cy"]}
    _, figures, fields = examined(*crews, staff=STAFF, max_workers=2, confidence=ONE_SIGMA)
    assert [x["pace"] for x in fields] == pytest.approx([12, 8])
    assert figures["cycle_time"] == pytest.approx(1 / (1 / 23 + 1 / 46))
    assert fields[0]["on_time"] == pytest.approx(ONE_SIGMA)


def test_a_persons_time_and_a_deviation_scale_with_the_model():
    rows = [Task("a", [3, 9], deviation=2), Task("b", [4, 4]), Task("c", [1, 1])]
    staff = {"Ann": {"a": 12, "b": 2}, "Bo": {"c": 1}}
    options = {"staff": staff, "mix_rule": "peak", "confidence": ONE_SIGMA}
    found = examined({"staff": ["Ann"]}, {"staff": ["Bo"]}, Tasks(rows, ["X", "Y"]), **options)
    assert found.objectives["cycle_time"] == pytest.approx(18 + 2 + 6)


@pytest.mark.parametrize(
    ("first", "second", "fault"),
    [
        ({"staff": ["Ann"]}, {}, "needs 18, beyond the cycle time 12"),
        ({}, {"staff": ["Bo"]}, "'Bo' cannot do task 'c'"),
        ({}, {"staff": ["Ann"]}, "'Ann' is listed 2 times"),
        ({}, {"staff": ["Di"]}, "'Di' is not of the staff"),
        ({}, {"staff": []}, "has nobody of the staff"),
        ({"staff": ["Ann", "Bo", "Cy"]}, {}, "has 3 workers, beyond the limit of 2"),
        ({"staff": ["Ann"]}, {}, "there are 2 workers, not the 3"),
        ({"workers": 1}, {}, "workers of workstation 1 (position 1) is given as 1, but is 2"),
        ({"pace": 9}, {}, "pace of workstation 1 (position 1) is given as 9, but is 12"),
        ({"machines": ["oven"]}, {}, "the machines of workstation 1 (position 1) are not"),
    ],
)
def test_the_checker_finds(first, second, fault):
    problem = jaxalb.StraightLine(TASKS, 12, staff=STAFF, max_workers=2, workers=3).describe()
    sound = {"staff": ["Ann", "Bo"]}, {"staff": ["Cy"]}
    solution = {"objectives": {"copies": 2, "variance": 4}, "workstations": stations(*sound)}
    assert check_solution(problem, solution) == []
    assert "limit of 1 machine types" in check_solution(problem | {"max_machines": 1}, solution)[0]
    wrong = copy.deepcopy(solution) | {
        "workstations": stations(sound[0] | first, sound[1] | second)
    }
    assert fault in "\n".join(check_solution(problem, wrong))


@pytest.mark.parametrize(
    ("options", "tiers"),
    [
        ({"cycle_time": 12, "max_workers": 2}, "workers copies variance"),
        ({"workers": 3, "max_workers": 2}, "cycle_time copies variance"),
        ({"workers": 3, "cycle_time": 12, "max_workers": 2}, "copies variance"),
        ({"staff": STAFF}, "cycle_time copies variance"),
        ({"cycle_time": 30, "confidence": 0.9, "max_machines": 1}, "workstations variance"),
    ],
)
def test_the_default_tiers(options, tiers):
    assert jaxalb.ULine(TASKS, **options).tiers == tuple((name,) for name in tiers.split())


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"cycle_time": 5}, r"row 3: task 'b' takes 12, longer(.|\n)*--max-workers 3"),
        ({"cycle_time": 5, "max_workers": 2}, r"takes 6 a piece with 2 workers(.|\n)*workers 3"),
        ({"cycle_time": 15, "confidence": ONE_SIGMA}, "row 3: task 'b' takes 16 with its margin"),
        ({"cycle_time": 15, "confidence": 95}, "at least 0.5 and below 1"),
        ({"stations": 2, "max_workers": 2}, "--stations cannot be combined with --max-workers"),
        ({"stations": 2, "workers": 3}, "--stations 2 and --workers 3 differ"),
        ({"staff": STAFF, "workers": 4}, "the staff has only 3 people"),
        ({"staff": {"Bo": STAFF["Bo"]}}, "row 4: nobody of the staff can do task 'c'"),
        ({"staff": {"Bo": {"a": 1, "b": 1, "c": math.inf}}}, "nobody of the staff can do task 'c'"),
        ({"staff": {"Bo": {"z": 1}}}, "unknown task 'z'"),
        ({"staff": {"Bo": {"a": -1}}}, "the time of 'Bo' for task 'a'"),
        ({"staff": STAFF, "learning_rate": 0.8}, "--staff cannot be combined with --learning-rate"),
    ],
)
def test_bad_input_is_named(options, message):
    with pytest.raises(jaxalb.InputError, match=message):
        jaxalb.StraightLine(TASKS, **options)


def test_no_flag_is_ignored():
    plain = Tasks([Task("a", [1])])
    for options, message in ({"confidence": 0.9}, "std"), ({"max_machines": 1}, "'machine'"):
        with pytest.raises(jaxalb.InputError, match=f"needs a column {message}"):
            jaxalb.StraightLine(plain, 5, **options)
    with pytest.raises(jaxalb.InputError, match="--max-workers is for .* --line two-sided"):
        jaxalb.TwoSidedLine(plain, 5, max_workers=2)


def test_too_few_people_are_no_plan():
    with pytest.raises(jaxalb.NoPlanError, match="1 workers cannot hold the work"):
        jaxalb.solve(jaxalb.StraightLine(TASKS, 12, staff={"Ann": STAFF["Ann"]}))
