"""The checker on plans that are written by hand."""

import pytest

from jaxalb.io.lines.examples import example_tasks
from jaxalb.lines.problems import LINE_CLASSES
from jaxalb.lines.verify.checker import check_solution, examine
from jaxalb.lines.verify.schedule import Line, Plan


def problem(kind="straight", tasks="a:2 b:3:a c:4:b", cycle_time=7, lines=1, **changes):
    """Tasks are id:time[:predecessor]. A change is a field of the problem, or a task's fields."""
    rows = [
        {
            "id": name,
            "times": [float(t) for t in time.split("/")],
            "predecessors": before,
            **changes.get(name, {}),
        }
        for name, time, *before in (task.split(":") for task in tasks.split())
    ]
    models = ["A", "B"] if "/" in tasks else []
    line = {"models": models, "mix": [0.5, 0.5] if models else [1], "tasks": rows}
    fields = {"stations": None, "learning_rate": 1, "mix_rule": "average", "tiers": []}
    return {"kind": kind, "cycle_time": cycle_time, "lines": [line] * lines, **fields, **changes}


def plan(text, **objectives):
    """Workstations such as "1L:a,b". A task is id, then < or > for its leg, then its line."""
    legs = {"<": "front", ">": "back"}

    def entry(task):
        fields = {"leg": legs[task[1]]} if task[1:2] in legs else {}
        return {"id": task[0], **fields, **({"line": int(task[-1])} if task[-1].isdigit() else {})}

    stations = [
        {
            "position": int(place[0]),
            "tasks": [entry(t) for t in tasks.split(",") if t],
            **({"side": place[1]} if place[1:] else {}),
        }
        for place, tasks in (station.split(":") for station in text.split())
    ]
    return {"objectives": objectives, "workstations": stations}


SIDED = problem("two-sided", cycle_time=9, a={"side": "L"})
PARALLEL_U = problem("parallel-u", "a:1 b:1:a", lines=2)
CASES = [
    (problem(), "1:a,b 2:c", None),
    (problem(), "1:a,b", "'c' has no workstation"),
    (problem(), "1:a,b 2:c,b", "listed 2 times"),
    (problem(), "1:a,b 2:c,z", "not in the problem"),
    (problem(), "1:a,b 2:c 3:", "is empty"),
    (problem(), "1:a,b 3:c", "none left empty"),
    (problem(), "1:a,b 1:c", "shares its place"),
    (problem(), "1:a,c 2:b", "before its predecessor 'b'"),
    (problem(), "1:b,a 2:c", "before its predecessor 'a'"),
    (problem(), "1:a,b,c", "beyond the cycle time"),
    (problem(), "1:a,b 2:c>", "on no leg"),
    (problem(stations=3), "1:a,b 2:c", "not the 3"),
    (problem(learning_rate=0.8), "1:a,b,c", None),
    (problem(tasks="a:2/8 b:1/1"), "1:a,b", None),
    (problem(tasks="a:2/7 b:1/1", mix_rule="peak"), "1:a,b", "for model B"),
    (problem(a={"together": "t"}, c={"together": "t"}), "1:a,b 2:c", "together 't'"),
    (problem(a={"apart": "x"}, b={"apart": "x"}), "1:a,b 2:c", "apart 'x'"),
    (problem(b={"fixed": [2, 3]}), "1:a,b 2:c", "fixed position 2-3"),
    (problem("u"), "1:a<,c> 2:b<", None),
    (problem("u"), "1:a<,c< 2:b<", "before its predecessor"),
    (problem("u"), "1:a<,b> 2:c>", "before its predecessor"),
    (problem("u", cycle_time=9), "1:a<,b< 1:c>", "shares its place"),
    (SIDED, "1L:a,c 1R:b", None),
    (SIDED | {"cycle_time": 8}, "1L:a,c 1R:b", "ends at 9"),
    (SIDED, "1L:c,a 1R:b", "cannot be done before"),
    (SIDED, "1R:a,b,c", "must be on side L"),
    (SIDED, "1:a,b,c", "no valid side"),
    (problem("parallel", "a:1 b:1", lines=2), "1:a1,b1 1:a2 2:b2", None),
    (problem("parallel", "a:1 b:1", lines=2), "1:a1,b1,a2 1:b2", "shares its place"),
    (PARALLEL_U, "1:a<1 1:a<2,b>2 1:b>1", None),
    (PARALLEL_U, "1:a<1,b>1 1:a<2,b>2", "not neighbours"),
]


@pytest.mark.parametrize(("document", "text", "fault"), CASES)
def test_each_kind_of_broken_plan(document, text, fault):
    faults = check_solution(document, plan(text))
    assert any(fault in found for found in faults) if fault else faults == []


def test_wrong_numbers_are_found():
    assert "variance is given as 1" in check_solution(problem(), plan("1:a,b 2:c", variance=1))[0]
    for name, value in (("start", 0), ("time", 1)):
        solution = plan("1L:a,c 1R:b")
        solution["workstations"][1]["tasks"][0][name] = value
        assert f"the {name} of task 'b'" in check_solution(SIDED, solution)[0]


def test_wrong_numbers_are_found_at_any_scale():
    tiny = problem(tasks="a:2e-9 b:3e-9:a c:4e-9:b", cycle_time=7e-9)
    assert check_solution(tiny, plan("1:a,b 2:c", variance=0.25e-18, cycle_time=5e-9)) == []
    assert len(check_solution(tiny, plan("1:a,b 2:c", variance=0, cycle_time=4e-9))) == 2


def test_waiting_is_idle_time_but_not_in_a_result_of_version_1():
    waiting = problem("two-sided", "a:5 b:5:a", cycle_time=10)
    for version, right, wrong in ((2, 0.5, 1), (1, 1, 0.5)):
        assert not check_solution(waiting, plan("1L:a 1R:b") | {"efficiency": right}, version)
        assert check_solution(waiting, plan("1L:a 1R:b") | {"efficiency": wrong}, version)


def test_worked_figures_of_the_eleven_task_line():
    document = LINE_CLASSES["straight"](example_tasks("eleven")).describe()
    stations = [
        {"position": number, "tasks": [{"id": task} for task in tasks.split(",")]}
        for number, tasks in enumerate(["1,2", "7,8", "6,9", "3,10", "4", "5,11"], 1)
    ]
    figures = examine(Plan(Line(document), stations)).objectives
    worked = {"variance": 0.8889, "idle": 14, "efficiency": 0.8519, "miwr": 6 - 6 / 9}
    assert {name: figures[name] for name in worked} == pytest.approx(worked, abs=1e-4)


def test_worked_learning_times():
    document = LINE_CLASSES["two-sided"](example_tasks("p12_mixed"), learning_rate=0.8).describe()
    schedule = Plan(
        Line(document), [{"position": 1, "tasks": [{"id": task} for task in "147"]}]
    ).weighted
    assert list(schedule.time.values()) == pytest.approx([2.5, 1.67, 1.47], abs=0.005)


@pytest.mark.parametrize(
    "stated",
    [{"model_loads": {"A": 3, "B": 9}}, {"model_loads": {"A": 4, "B": 9}, "overloaded_by": ["B"]}],
)
def test_wrong_loads_of_models_are_found(stated):
    solution = plan("1:a,b")
    solution["workstations"][0].update(stated)
    assert "models' loads" in check_solution(problem(tasks="a:2/8 b:1/1"), solution)[0]
