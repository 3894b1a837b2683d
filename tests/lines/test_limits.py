"""Limits on a column's sum over each workstation."""

import json

import numpy as np
import pytest

import jaxalb
from experiments.generated import table
from jaxalb.lines.problems import LINE_CLASSES
from tests.commands import run
from tests.lines.test_auto import assert_bounds_hold, assert_first_objective_is_optimal
from tests.small_lines import KINDS, all_plans, fewest, fewest_plans, random_tables, with_column

PUMP = "task,time,predecessors,Area (m2)\na,4,,0.1\nb,4,a,0.2\nc,1,b,0.3\nd,3,c,\n"


def with_areas(tables, areas):
    return with_column(tables, values={task: {"area": x} for task, x in enumerate(areas)})


def random_line(kind, random, size):
    return with_areas(random_tables(kind, random, size), random.integers(1, 6, size) / 10)


@pytest.mark.parametrize("kind", KINDS)
def test_auto_and_bounds_agree_with_brute_force_where_the_limit_binds(kind):
    random, options, cases = np.random.default_rng(0), {"minimize": ["workstations"]}, 0
    while cases < 3:
        tables = random_line(kind, random, 5)
        problem = LINE_CLASSES[kind](*tables, 14, limit={"area": 0.6}, **options)
        if fewest(problem) > fewest(LINE_CLASSES[kind](*tables, 14, **options)):
            plans, cases = fewest_plans(problem), cases + 1
            assert_bounds_hold(problem, plans)
            assert_first_objective_is_optimal(problem, plans)


@pytest.mark.parametrize("kind", KINDS)
def test_every_string_decodes_within_the_limit_and_scores_as_checked(kind):
    random = np.random.default_rng(1)
    tiers = ["workstations", "max_area"]
    tables = random_line(kind, random, 12)
    problem = LINE_CLASSES[kind](*tables, 14, limit={"area": 0.6}, minimize=tiers)
    strings = np.argsort(random.random((16, 12)))
    score, solutions = jaxalb.evaluate(problem, strings), problem.solutions(strings)
    assert not score.violation.any() and score.objectives[:, 1].max() == pytest.approx(0.6)
    checked = [list(solution["objectives"].values()) for solution in solutions]
    np.testing.assert_allclose(score.objectives, checked, rtol=1e-6)


@pytest.mark.parametrize(
    "options",
    [
        {"stations": 3, "limit": {"area": 0.7}},
        {"stations": 3, "cycle_time": 16, "minimize": ["max_area"]},
    ],
)
def test_a_given_number_of_workstations(options):
    problem = jaxalb.StraightLine(*random_line("straight", np.random.default_rng(2), 6), **options)
    assert_bounds_hold(problem, all_plans(problem))
    assert_first_objective_is_optimal(problem, all_plans(problem))


@pytest.mark.parametrize(
    ("areas", "columns", "message"),
    [
        ([1, 7, 1], {}, "area is 7 for task '2', above the limit 6"),
        ([1, -1, 1], {}, "task '2' needs a number from 0"),
        ([1, 1], {}, "task '3' needs a number from 0"),
        ([3, 2, 2], {"together": {0: "x", 2: "x"}}, "area is 7 for task '1' with '2' with '3'"),
    ],
)
def test_bad_input_is_named(areas, columns, message):
    tables = with_column(with_areas([table([1, 1, 1], [[], [0], [1]])], areas), **columns)
    with pytest.raises(jaxalb.InputError, match=message):
        jaxalb.StraightLine(*tables, 9, limit={"area": 6})


def test_from_the_flag_to_the_checker_and_back(capsys, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "pump.csv").write_text(PUMP)
    command = ["balance", "pump.csv", "--cycle-time", "12", "--generations", "2", "--limit"]
    code, out, _ = run(capsys, *command, "area=0.3", "--json", "r.json", "--plan", "plan.xlsx")
    document = json.loads((tmp_path / "r.json").read_text())
    sums = [station["sums"]["area"] for station in document["solutions"][0]["workstations"]]
    assert code == 0 and sums == pytest.approx([0.3, 0.3]) and "area at most 0.3" in out
    assert [task.values["area"] for task in jaxalb.read_tasks("plan.xlsx").rows][:2] == [0.1, 0.2]

    document["problem"]["limits"]["area"] = 0.29
    (tmp_path / "r.json").write_text(json.dumps(document))
    code, out, err = run(capsys, "check", "r.json")
    assert code == 1 and "has area 0.3, beyond the limit 0.29" in out + err
    for flag, said in ("area=0.25", "row 4: area is 0.3"), ("strain=1", "no column 'strain'"):
        code, _, err = run(capsys, *command, flag)
        assert code == 2 and said in err
