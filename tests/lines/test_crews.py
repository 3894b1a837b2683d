"""Machines, several workers, staff and uncertain times, against a brute force over plans."""

import jax
import numpy as np
import pytest

import jaxalb
from experiments.real_cases import as_staff
from jaxalb.lines.problems import LINE_CLASSES
from jaxalb.lines.search.staffing import StaffSearch, suits
from tests.lines.test_auto import assert_bounds_hold, assert_first_objective_is_optimal
from tests.lines.workbench import bench_of
from tests.small_lines import KINDS, all_plans, fewest, fewest_plans, random_tables, with_column

ALL = {"max_workers": 2, "staff": 4, "confidence": 0.9, "max_machines": 2}
QUESTIONS = {
    "workers": ("straight", {"cycle_time": 6, "max_workers": 3}),
    "so many workers": ("u", {"workers": 5, "max_workers": 3}),
    "both": ("straight", {"cycle_time": 7, "workers": 6, "max_workers": 3}),
    "staff": ("straight", {"staff": 3}),
    "fewest staff": ("u", {"cycle_time": 13, "staff": 3}),
    "some of the staff": ("straight", {"stations": 2, "staff": 3, "confidence": 0.9}),
    "confidence": ("straight", {"cycle_time": 14, "confidence": 0.95}),
    "all": ("straight", {"cycle_time": 10, "mix_rule": "peak", "limit": {"area": 9}, **ALL}),
    "all, shortest": ("u", {"rules": True, **ALL}),
}


def random_line(kind, options, random, size):
    options = dict(options)
    tables = random_tables(kind, random, size, models=2 * ("mix_rule" in options))
    columns = {
        "deviation": random.integers(0, 4, size) / 2,
        "machine": random.choice(["", "A", "B", "C"], size),
        "values": [{"area": x} for x in random.integers(1, 6, size)],
    }
    columns = {name: dict(enumerate(np.array(x).tolist())) for name, x in columns.items()}
    if options.pop("rules", False):
        columns |= {"apart": {0: "x", 2: "x"}, "together": {1: "y", 3: "y"}, "fixed": {2: (1, 2)}}
    if people := options.get("staff"):
        times = random.integers(1, 10, (people, size))
        barred = random.random(times.shape) < 0.15
        options["staff"] = as_staff(np.where(barred & ~barred.all(0), np.inf, times))
    return LINE_CLASSES[kind](*with_column(tables, **columns), **options)


def solvable_lines(name, seed, count):
    random = np.random.default_rng(seed)
    while count:
        try:
            problem = random_line(*QUESTIONS[name], random, 4 + (QUESTIONS[name][0] != "u"))
        except jaxalb.InputError:  # a task is too long
            continue
        if plans := all_plans(problem):
            count -= 1
            yield problem, plans


@pytest.mark.parametrize("name", QUESTIONS)
def test_auto_and_bounds_agree_with_brute_force(name):
    for problem, plans in solvable_lines(name, 0, 1 if name.startswith("all") else 3):
        assert_bounds_hold(problem, plans)
        assert_first_objective_is_optimal(problem, plans)


@pytest.mark.parametrize("name", QUESTIONS)
def test_strings_score_as_checked_and_reach_the_optimum(name):
    ((problem, plans),) = solvable_lines(name, 1, 1)
    strings = np.argsort(np.random.default_rng(0).random((512, problem.size)))
    objectives, violation = jax.jit(jaxalb.evaluate)(problem, strings)
    first = problem.objective_names[0]
    found, optimum = objectives[violation == 0, 0].min(), min(plan[first] for plan in plans)
    # Fewest copies may need a workstation that closes early, which no string asks for.
    assert found >= optimum if first == "copies" else found == pytest.approx(optimum, 1e-5)
    checked = [list(x["objectives"].values()) for x in problem.solutions(strings[:48])]
    np.testing.assert_allclose(objectives[:48][violation[:48] == 0], checked, rtol=1e-4, atol=1e-4)


@pytest.mark.parametrize("kind", KINDS)
def test_machine_types_on_every_kind_of_line(kind):
    random, cases = np.random.default_rng(0), 0
    options = {"cycle_time": 16, "max_machines": 1, "minimize": ["workstations", "machines"]}
    while cases < 2:
        problem = random_line(kind, options, random, 5)
        work = sum(x["times"][0] for line in problem.describe()["lines"] for x in line["tasks"])
        if fewest(problem) > -(-work // 16):
            plans, cases = fewest_plans(problem), cases + 1
            assert_bounds_hold(problem, plans)
            assert_first_objective_is_optimal(problem, plans)
    strings = np.argsort(random.random((16, 5)))
    checked = [list(x["objectives"].values()) for x in problem.solutions(strings)]
    assert jaxalb.evaluate(problem, strings).objectives.tolist() == checked


@pytest.mark.parametrize("algorithm", ["nsga2", "comsoal", "auto"])
def test_a_run_with_every_feature_resumes_from_its_checkpoint(algorithm, tmp_path):
    ((problem, _),) = solvable_lines("all", 1, 1)
    options = {"islands": 1} | ({} if algorithm == "auto" else {"population": 64})
    whole = jaxalb.solve(problem, algorithm, generations=3, **options)
    for count in (1, 3):
        parts = jaxalb.solve(
            problem, algorithm, generations=count, checkpoint=tmp_path / "c", **options
        )
    assert parts.solutions == whole.solutions and jaxalb.check(parts) == []


@pytest.mark.parametrize("kind", ["straight", "u"])
def test_the_annealing_of_staff_alone_finds_the_shortest_cycle(kind):
    problem = random_line(kind, {"staff": 3}, np.random.default_rng(5), 5)
    optimum = min(plan["cycle_time"] for plan in all_plans(problem))
    bench = bench_of(problem)
    search = StaffSearch(bench)
    assert suits(bench.instance, bench.line, tier=0)
    for _ in range(100):
        search.step(effort_left=1e9)
    assert bench.incumbents.best["cycle_time"] == optimum


def test_a_traced_cycle_time_changes_the_workers():
    tasks = jaxalb.Tasks([jaxalb.Task("a", [9]), jaxalb.Task("b", [3], ["a"])])
    line = jaxalb.StraightLine(tasks, 3, max_workers=3)
    count = jax.vmap(lambda c: jaxalb.evaluate(line.with_values(cycle_time=c), [[0, 1, 2, 3]]))
    assert count(np.array([3.0, 4.5, 12.0])).objectives[:, 0, 0].tolist() == [4, 3, 1]
