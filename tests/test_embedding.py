"""What a JAX programmer gets wrong, and the way from their own loop to a result."""

import jax
import numpy as np
import pytest

import jaxalb
from jaxalb import InputError, Score, StraightLine, Task, Tasks, evaluate
from tests.problems import salesman

KEY = jax.random.key(0)
TASKS = jaxalb.example_tasks("buxey")
LINE = StraightLine(TASKS, 50, minimize=["workstations,variance"])
PLANT = jaxalb.Plant(**jaxalb.generate_plant(6, 4, 3))
STRINGS = np.random.default_rng(0).random((16, 29)).argsort()


@pytest.mark.parametrize("problem", [LINE, PLANT, salesman()], ids=["line", "plant", "custom"])
@pytest.mark.parametrize("function", [evaluate, jaxalb.to_result])
def test_strings_that_are_no_permutations_are_refused(function, problem):
    good = np.arange(problem.size)
    for bad in (good + 1, good - 1, good // 2):
        with pytest.raises(InputError, match="string 1 is no permutation"):
            function(problem, np.stack([good, bad]))


def test_strings_become_a_checked_result_of_their_front(tmp_path):
    result = jaxalb.to_result(LINE, np.vstack([STRINGS, STRINGS]))
    scores = np.asarray(evaluate(LINE, STRINGS).objectives)
    front = {tuple(s) for s in scores if not ((scores <= s).all(1) & (scores < s).any(1)).any()}
    np.testing.assert_allclose(result.front, sorted(front), rtol=1e-5)
    assert (jaxalb.check(result), result.lower_bound) == ([], 7)
    jaxalb.write_result(result, tmp_path / "result.json")
    jaxalb.write_plan(jaxalb.read_result(tmp_path / "result.json"), tmp_path / "plan.csv")
    assert len(jaxalb.read_tasks(tmp_path / "plan.csv")) == 29


def test_no_valid_string_gives_no_result():
    problem = jaxalb.custom_problem(lambda string: Score(string[0], 1), 3)
    with pytest.raises(jaxalb.NoPlanError, match="breaks a constraint"):
        jaxalb.to_result(problem, [0, 1, 2])


def test_scaled_times_give_the_plans_of_a_line_built_with_them():
    line, times = StraightLine(TASKS, stations=7), np.array([t.times[0] for t in TASKS.rows])
    doubled = evaluate(line.with_values(times=2 * times), STRINGS).objectives
    np.testing.assert_allclose(doubled, evaluate(line, STRINGS).objectives * np.array([2, 4]), 1e-4)


def tell(strings, score):
    problem, algorithm = salesman(3), jaxalb.ga(2)
    return algorithm.tell(KEY, algorithm.init(KEY, problem), strings, score, problem)


@pytest.mark.parametrize(
    ("mistake", "message"),
    [
        (
            lambda: PLANT.with_values(handling_cost=9).solutions(np.arange(6)[None]),
            "as it was built",
        ),
        (lambda: jaxalb.to_result(LINE.with_values(cycle_time=60), STRINGS), "pass the original"),
        (lambda: PLANT.with_values(handling_cost=-1), "at least 0"),
        (lambda: PLANT.with_values(move_cost=5), "without relayout"),
        (lambda: LINE.with_values(cycle_time=np.array([40, 50])), "sweep with vmap"),
        (lambda: LINE.with_values(cycle_time=0), "above 0"),
        (lambda: LINE.with_values(times=np.ones(3)), r"\(29,\), got \(3,\)"),
        (lambda: LINE.with_values(times=-np.ones(29)), "at least 0"),
        (lambda: StraightLine(TASKS, 50, learning_rate=0.8).with_values(learning_rate=2), "most 1"),
        (lambda: Task("c", [3], "12"), r"predecessors must be a list, such as \['12'\]"),
        (lambda: Task("c", 3), "times must be a list"),
        (lambda: Tasks([Task("c", ["3"])]), "must be a number"),
        (lambda: StraightLine([Task("c", [3])], 5), r"Tasks\(rows\)"),
        (lambda: evaluate(TASKS, STRINGS), "expected a jaxalb.Problem, got Tasks"),
        (lambda: jaxalb.check([]), "to_result"),
        (lambda: jaxalb.custom_problem(lambda s: {"cost": s[0]}, 3), "not dict"),
        (lambda: jaxalb.custom_problem(lambda s: Score(s[0], s[1:]), 3), "sum its parts"),
        (lambda: tell([[0, 1, 2]] * 2, np.zeros((2, 1))), "expected a jaxalb.Score"),
        (lambda: tell([[1, 2, 3]] * 2, Score(np.zeros((2, 1)), np.zeros(2))), "no permutation"),
        (lambda: jaxalb.ga(3).ask(KEY, jaxalb.ga(2).init(KEY, salesman(3)), salesman(3)), "state:"),
        (lambda: jaxalb.compare(LINE, "bbo,ga"), "expected a list"),
        (lambda: jaxalb.compare(LINE, ["bbo", jaxalb.bbo(8)]), "listed twice"),
        (lambda: jaxalb.compare(LINE, {"a": jaxalb.bbo()}, generations=1), "population of 1024"),
        (lambda: jaxalb.front_indicators([[{"cost": 1}]]), "a result's `front`"),
    ],
)
def test_mistakes_are_named(mistake, message):
    with pytest.raises(InputError, match=message):
        mistake()
