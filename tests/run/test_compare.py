"""`compare`: several problems, a time limit, `auto`, local search and the hypervolume."""

import csv
import json

import jax.numpy as jnp
import numpy as np
import pytest

import jaxalb
from tests.commands import run as run_command

SIZES = {"seeds": 2, "population": 8, "generations": 30}
POINT = (200.0, 200.0)


def two_costs(order, data):
    weights, violation = data
    return jaxalb.Score(weights @ order.astype(jnp.float32), violation)


def pulled(seed, violation=0.0):
    weights = np.random.default_rng(seed).integers(0, 9, (2, 7)).astype(np.float32)
    return jaxalb.custom_problem(two_costs, 7, data=(weights, np.float32(violation)))


@pytest.fixture(scope="module")
def found():
    problems = {"a": pulled(0), "b": pulled(1), "hopeless": pulled(0, 1.0)}
    settings = {"low": {"mutation_rate": 0.1}, "none": {"mutation_rate": 0.0}}
    algorithms = dict.fromkeys(["low", "none", "usual"], "nsga2")
    return jaxalb.compare(problems, algorithms, settings=settings, reference_point=POINT, **SIZES)


def test_the_strings_give_the_front(found):
    for run in found["b"].runs:
        assert jaxalb.evaluate(pulled(1), run.strings).objectives.tolist() == run.front.tolist()
    assert found["hopeless"].runs[0].strings.shape == (0, 7)


def test_the_hypervolume_of_a_generation_is_that_of_a_run_that_ends_there(found):
    whole = found["a"].runs_of("usual")[1]
    for generations in (1, 4, 26):
        sizes = SIZES | {"generations": generations}
        early = jaxalb.compare(pulled(0), ["nsga2"], reference_point=POINT, **sizes).runs[1]
        assert whole.course.hypervolume[generations - 1] == early.indicators.hypervolume
        assert whole.course.least[generations - 1].tolist() == early.front.min(0).tolist()
    assert whole.course.hypervolume[0] < whole.course.hypervolume[-1]


def test_a_problem_without_a_valid_plan_counts_as_a_tie_and_is_named(found):
    assert [places[2] for places in found.ranks().values()] == [2, 2, 2]
    assert sum("On hopeless" in note for note in found.notes()) == 3
    assert found.friedman().p > 0.1


def test_a_reference_point_that_no_plan_beats_is_named():
    comparison = jaxalb.compare(pulled(0), ["nsga2"], reference_point=(0, 0), **SIZES)
    assert "In 2 of 2 runs no plan is better than the reference point" in comparison.notes()[0]


def test_a_time_limit_gives_each_run_the_time_and_the_same_course(found):
    timed = jaxalb.compare(pulled(0), ["nsga2"], seeds=2, population=8, seconds=0.05)
    assert timed.evaluations is None and timed.time_limit == 0.05
    for run, counted in zip(timed.runs, found["a"].runs_of("usual"), strict=True):
        assert run.course.seconds[-1] >= 0.05
        shared = min(len(run.course.least), 30)
        assert run.course.least[:shared].tolist() == counted.course.least[:shared].tolist()
    both = jaxalb.compare(pulled(0), ["nsga2"], **SIZES, seconds=1000)
    assert both.runs[1].front.tolist() == found["a"].runs_of("usual")[1].front.tolist()


def test_local_search_is_counted_apart():
    settings = {"steps": 1}
    comparison = jaxalb.compare(pulled(0), ["nsga2", "memetic_nsga2"], settings=settings, **SIZES)
    rows = {row["algorithm"]: row for row in comparison.summary()}
    assert rows["nsga2"]["evaluations"] == rows["memetic_nsga2"]["evaluations"] == 240
    assert rows["nsga2"]["local_search_moves"] == 0
    assert rows["memetic_nsga2"]["local_search_moves"] >= 240
    assert "local search of memetic_nsga2 is work on top" in comparison.notes()[0]
    wrapped = jaxalb.compare(pulled(0), ["nsga2"], settings=settings, local_search=True, **SIZES)
    assert wrapped.runs[0].front.tolist() == comparison.runs_of("memetic_nsga2")[0].front.tolist()


def test_auto_runs_as_in_solve_and_its_plans_become_strings():
    line = jaxalb.StraightLine(jaxalb.example_tasks("eleven"))
    (run,) = jaxalb.compare(line, ["auto"], seeds=1, seed=3, generations=2).runs
    result = jaxalb.solve(line, seed=3, generations=2, islands=1)
    assert run.front.tolist() == result.front.tolist()
    assert run.course.evaluations[-1] == result.run["evaluations"]
    assert jaxalb.evaluate(line, run.strings).objectives[0, 0] == run.front[0, 0]


@pytest.mark.parametrize(
    ("problem", "options", "message"),
    [
        ([], {}, "at least one"),
        ([pulled(0), "b"], {}, "problem 2: expected a jaxalb.Problem"),
        ([pulled(0)], {"reference_point": (1, 2, 3)}, "problem 1: reference_point: expected 2"),
        ([pulled(0)], {"reference_point": {"b": POINT}}, "no problem has the label 'b'"),
        (jaxalb.custom_problem(jnp.sum, 3), {"reference_point": [1]}, "has only objective"),
        (pulled(0), {"seconds": 0}, "seconds must be above 0"),
        (pulled(0), {"settings": {"steps": 2}}, "needs local_search"),
        (pulled(0), {"settings": {"sa": {}}}, "a label in settings must be one of"),
        (pulled(0), {"algorithms": ["auto"], "local_search": True}, "does not go with auto"),
        (pulled(0), {"algorithms": ["memetic_auto"]}, "not 'auto'"),
        ([pulled(0)], {"algorithms": ["tabu"]}, "problem 1: algorithm must be one of"),
    ],
)
def test_bad_arguments_are_refused_before_any_run(problem, options, message):
    with pytest.raises(jaxalb.InputError, match=message):
        jaxalb.compare(problem, **options)


def test_the_command_takes_several_problems(capsys, tmp_path):
    flags = "--example eleven,buxey --algorithms auto,wide=auto --set wide.population=4"
    flags += " --seeds 1 --seconds 0.02 --json - --csv"
    code, out, _ = run_command(capsys, "compare", *flags.split(), tmp_path / "runs.csv")
    document = json.loads(out)
    assert code == 0 and list(document["problems"]) == ["eleven", "buxey"]
    assert document["friedman"] is None and "3 algorithms, not 2" in document["notes"][0]
    rows = list(csv.DictReader((tmp_path / "runs.csv").read_text().splitlines()))
    assert [row["problem"] for row in rows] == ["eleven"] * 2 + ["buxey"] * 2
    (string,) = document["problems"]["buxey"]["runs"][1]["strings"]
    assert sorted(string) == list(range(29)) and rows[3]["string"].split() == list(map(str, string))


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        ("--example eleven,eleven", "eleven is named twice"),
        ("a.csv b.csv c.csv --line parallel", "in pairs, not 3"),
        ("--example p12_mixed --reference-point 1,x", "expected numbers"),
        ("--example eleven --reference-point 1 --reference-point 2", "2 times for 1 problem"),
        ("--example eleven,m10p3 --algorithms tabu", "m10p3: algorithm must be one of"),
    ],
)
def test_the_command_refuses(capsys, flags, message):
    code, _, err = run_command(capsys, "compare", *flags.split())
    assert code == 2 and message in err
