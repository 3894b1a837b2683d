"""The default search and the bounds against a brute force over plans."""

import itertools
import warnings
from unittest.mock import patch

import numpy as np
import pytest

import jaxalb
from experiments.generated import disguised, planted, table, with_rules
from jaxalb.io.lines.examples import example_tasks
from jaxalb.lines.problems import LINE_CLASSES
from jaxalb.lines.search.annealing import Annealing
from jaxalb.lines.search.method import STEP_EFFORT
from tests.small_lines import (
    KINDS,
    all_plans,
    fewest,
    fewest_plans,
    least,
    random_tables,
    with_column,
)

SIZES = {"straight": 7, "u": 6, "two-sided": 5, "parallel": 6, "parallel-u": 5}


def assert_first_objective_is_optimal(problem, plans):
    name = problem.objective_names[0]
    optimum = least(plans, name)
    with patch("jaxalb.lines.search.exact_objectives.MOST_TASKS", 0):  # without the exact search
        result = jaxalb.solve(problem, generations=40, target=optimum + 1e-9, islands=1)
    assert jaxalb.check(result) == []
    assert result.best["objectives"][name] == pytest.approx(optimum)


def assert_bounds_hold(problem, plans):
    for tier in problem.tiers:
        bounds = problem.bounds(min(plans, key=lambda plan: plan[tier[0]]))
        for name in tier:
            assert bounds[name] <= least(plans, name) + 1e-9, name
        optimum = least(plans, tier[0])
        plans = [plan for plan in plans if plan[tier[0]] <= optimum + 1e-12]


@pytest.mark.parametrize(
    ("kind", "rate"), [*((kind, 1.0) for kind in KINDS), ("straight", 0.8), ("two-sided", 0.8)]
)
def test_auto_and_bounds_agree_with_brute_force(kind, rate):
    random = np.random.default_rng(1)
    for _ in range(4):
        tables = random_tables(kind, random, SIZES[kind] - (rate < 1 and kind == "straight"))
        problem = LINE_CLASSES[kind](*tables, int(random.integers(9, 14)), learning_rate=rate)
        plans = fewest_plans(problem)
        assert_bounds_hold(problem, plans)
        assert_first_objective_is_optimal(problem, plans)


@pytest.mark.parametrize("kind", ["straight", "u"])
@pytest.mark.parametrize("cycle_time", [None, 18])
def test_questions_with_a_given_number_of_workstations(kind, cycle_time):
    random = np.random.default_rng(2)
    for stations in (3, 4, 3):
        tables = random_tables(kind, random, SIZES[kind] - 1)
        problem = LINE_CLASSES[kind](*tables, cycle_time, stations=stations)
        plans = fewest_plans(problem)
        assert_bounds_hold(problem, plans)
        assert_first_objective_is_optimal(problem, plans)


@pytest.mark.parametrize("kind", KINDS)
def test_bounds_hold_under_peak_and_in_any_order_of_tiers(kind):
    random = np.random.default_rng(3)
    names = ["workstations", "positions", "cycle_time", "variance", "imbalance", "miwr"]
    for _ in range(4):
        tables = random_tables(kind, random, 4, models=2)
        plans = all_plans(LINE_CLASSES[kind](*tables, 12.5, mix_rule="peak"))
        for tiers in itertools.permutations(names, 2):
            problem = LINE_CLASSES[kind](*tables, 12.5, mix_rule="peak", minimize=tiers)
            assert_bounds_hold(problem, plans)


@pytest.mark.parametrize(
    ("times", "cycle_time", "expected"), [((8, 1, 9, 3), 10, [1, 3]), ((5, 1, 10), 9, [1, 2])]
)
def test_learning_chains_that_need_a_workstation_closed_early(times, cycle_time, expected):
    chain = table(times, [[task - 1] if task else [] for task in range(len(times))])
    problem = jaxalb.StraightLine(chain, cycle_time, learning_rate=0.8)
    result = jaxalb.solve(problem, generations=20, target=2, islands=1)
    assert [len(station["tasks"]) for station in result.best["workstations"]] == expected


def random_rule(rule, random, size):
    first, second, third = random.permutation(size)[:3].tolist()
    if rule == "fixed":
        position = int(random.integers(1, 4))
        return {first: (position, position + int(random.integers(2)))}
    return dict.fromkeys([first, second, third][: 2 + (rule == "apart")], "x")


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("rule", ["together", "apart", "fixed"])
def test_each_rule_where_it_changes_the_optimum(kind, rule):
    random, size, cases = np.random.default_rng(4), 4 + (kind in ("straight", "u")), 0
    name = "positions" if kind == "two-sided" or rule == "fixed" else "workstations"
    for _ in range(300):
        tables = random_tables(kind, random, size)
        ruled = with_column(tables, **{rule: random_rule(rule, random, size)})
        try:
            problem = LINE_CLASSES[kind](*ruled, 11, minimize=[name])
        except jaxalb.InputError:
            continue
        if fewest(problem) > fewest(LINE_CLASSES[kind](*tables, 11, minimize=[name])):
            plans = fewest_plans(problem)
            assert_bounds_hold(problem, plans)
            assert_first_objective_is_optimal(problem, plans)
            cases += 1
        if cases == 2:
            return
    pytest.fail("no line was found on which the rule matters")


@pytest.mark.parametrize("kind", KINDS)
def test_rebalancing_front_equals_brute_force(kind):
    random = np.random.default_rng(5)
    size = 5 if kind in ("straight", "u") else 4
    tables = random_tables(kind, random, size, longest=7)
    today = {task: str(task + 1) for task in range(size)}
    with warnings.catch_warnings(action="error"):
        problem = LINE_CLASSES[kind](*with_column(tables, current=today), 11)
    points = {
        tuple(round(plan[n], 6) for n in problem.objective_names) for plan in all_plans(problem)
    }
    front = {p for p in points if not any(q != p and np.less_equal(q, p).all() for q in points)}
    result = jaxalb.solve(problem, generations=6, islands=1)
    assert jaxalb.check(result) == []
    assert {tuple(round(x, 6) for x in s["objectives"].values()) for s in result.solutions} == front
    assert len(front) > 1
    assert result.notes["today"]["objectives"]["moved"] == 0
    assert all(len(plan["moves"]) == plan["objectives"]["moved"] for plan in result.solutions)


@pytest.mark.parametrize(
    ("name", "stations", "variance"), [("buxey", 8, 0.25), ("eleven", 6, 5 / 9)]
)
def test_even_loads_reach_the_proved_optimum(name, stations, variance):
    tasks = example_tasks(name)
    problem = jaxalb.StraightLine(tasks, tasks.cycle_time, stations=stations)
    result = jaxalb.solve(problem, generations=30, target=variance + 1e-9, islands=1)
    assert result.best["objectives"]["variance"] == pytest.approx(variance)
    assert result.notes["proved"] == ["variance"]


@pytest.mark.parametrize("cycle_time", [50, None])
def test_buxey_on_few_and_many_workstations(cycle_time):
    for stations in (7, 8, 13, 20, 28, 29):
        problem = jaxalb.StraightLine(example_tasks("buxey"), cycle_time, stations=stations)
        result = jaxalb.solve(problem, generations=2, islands=1)
        assert len(result.best["workstations"]) == stations
        assert jaxalb.check(result) == []


def test_planted_line_with_rules():
    tasks, positions = planted(6, seed=0, load=970)
    problem = jaxalb.StraightLine(with_rules(tasks, positions, 6, seed=0), 1000)
    result = jaxalb.solve(problem, generations=20, target=6, islands=1)
    assert result.best["objectives"]["workstations"] == 6


def test_heights_recover_the_order_of_a_long_narrow_line():
    spec = jaxalb.StraightLine(disguised(planted(50, seed=0)[0], 0), 1000).instance
    hidden = disguised(table(range(spec.size), [[]] * spec.size), 0)
    order = [task.times[0] for task in hidden.rows]
    assert np.corrcoef(spec.graph.heights, order)[0, 1] > 0.99


def test_the_beam_packs_a_tight_line_also_across_a_checkpoint(tmp_path, monkeypatch):
    monkeypatch.setattr("jaxalb.lines.search.exact_objectives.MOST_TASKS", 0)
    monkeypatch.setattr(Annealing, "step", lambda *_: STEP_EFFORT)
    problem = jaxalb.StraightLine(disguised(planted(30, 0, (3, 3))[0], 0), 1002)
    options = {"target": 30, "islands": 1}
    unbroken = jaxalb.solve(problem, generations=30, **options)
    assert unbroken.best["objectives"]["workstations"] == 30
    options["checkpoint"] = tmp_path / "run.npz"
    jaxalb.solve(problem, generations=max(1, unbroken.run["generations"] - 1), **options)
    assert jaxalb.solve(problem, generations=30, **options).solutions == unbroken.solutions


def test_rules_that_no_plan_keeps_are_named():
    line = with_column([table([6, 6, 6], [[], [0], [1]])], fixed={2: (1, 2)})
    with pytest.raises(jaxalb.NoPlanError, match="fixed position 1 to 2: task '3'"):
        jaxalb.solve(jaxalb.StraightLine(*line, 10), generations=2, islands=1)


def test_a_generous_cycle_time_does_not_coarsen_the_times():
    problem = jaxalb.StraightLine(example_tasks("buxey"), 1e12, stations=8)
    result = jaxalb.solve(problem, generations=30, islands=1)
    assert (result.best["objectives"]["variance"], result.run["stopped_by"]) == (0.25, "proved")
