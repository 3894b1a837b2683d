"""Local search around any algorithm, and the count of its work."""

import json

import chex
import jax
import numpy as np
import pytest

import jaxalb
from jaxalb.algorithms.table import ALGORITHMS
from tests.commands import run
from tests.problems import are_permutations, salesman

KEY = jax.random.key(0)
SWAPS = 8 * 2 * 12  # in a generation: strings, steps, and a swap for each entry


@pytest.mark.parametrize("name", ["bbo", "moead", "dpso"])
def test_the_children_are_improved_and_the_work_is_counted(name):
    problem, plain = salesman(), ALGORITHMS[name](8)
    algorithm = jaxalb.memetic(plain, steps=2)
    state, info = algorithm.step(KEY, algorithm.init(KEY, problem), problem)
    assert info.mean[0] < plain.step(KEY, plain.init(KEY, problem), problem)[1].mean[0]
    assert are_permutations(state.population.strings) and state.memory.moves == SWAPS
    score = jaxalb.evaluate(problem, state.population.strings)
    chex.assert_trees_all_close(score, state.population.score, rtol=1e-6)


def test_a_batch_of_scans_equals_steps_one_by_one():
    problem, algorithm = salesman(), jaxalb.memetic(jaxalb.nsga2(8), steps=2)
    keys = jax.random.split(KEY, (2, 3))

    def scanned(keys):
        first = algorithm.init(keys[0], problem)
        return jax.lax.scan(lambda state, key: algorithm.step(key, state, problem), first, keys)[0]

    state = algorithm.init(keys[1, 0], problem)
    for key in keys[1]:
        state, _ = algorithm.step(key, state, problem)
    batch = jax.jit(jax.vmap(scanned))(keys)
    chex.assert_trees_all_close(jax.tree.map(lambda x: x[1], batch), state, rtol=1e-5)


def test_the_first_population_holds_the_given_strings_and_then_the_rules():
    line = jaxalb.StraightLine(jaxalb.example_tasks("eleven"))
    rules, given = np.asarray(jaxalb.rule_strings(line)), np.arange(11)[None]
    first = jaxalb.memetic(jaxalb.nsga2(32)).init(KEY, line, given).population.strings
    assert (first[: 1 + len(rules)] == np.vstack([given, rules])).all()
    assert (jaxalb.memetic(jaxalb.nsga2(2)).init(KEY, line).population.strings == rules[:2]).all()


def test_solve_reports_the_work_apart_and_resumes_exactly(tmp_path):
    options = {"population": 8, "islands": 2, "local_search": True, "settings": {"steps": 2}}
    problem, path = salesman(), tmp_path / "run.npz"
    whole = jaxalb.solve(problem, "bbo", generations=27, **options)
    assert (whole.run["algorithm"], whole.run["evaluations"]) == ("bbo", 8 * 27)
    scored = SWAPS + 8  # the local search first scores each child again
    work = {"steps": 2, "moves": 27 * SWAPS, "evaluations": 27 * scored}
    assert whole.run["local_search"] == work
    jaxalb.solve(problem, "bbo", generations=3, checkpoint=path, **options)
    resumed = jaxalb.solve(problem, "bbo", generations=27, checkpoint=path, **options)
    assert (resumed.history, resumed.run["local_search"]) == (whole.history, work)
    with pytest.raises(jaxalb.InputError, match="of a run with local search"):
        jaxalb.solve(problem, "bbo", generations=27, population=8, checkpoint=path)


def test_the_flag(capsys, tmp_path):
    flags = ["--algorithm", "nsga2", "--local-search", "--set", "steps=4", "--generations", "3"]
    code, out, _ = run(capsys, "balance", "--example", "buxey", *flags, "--json", tmp_path / "r")
    work = json.loads((tmp_path / "r").read_text())["run"]["local_search"]
    assert code == 0 and work["steps"] == 4 and f"{work['moves']:,} moves" in " ".join(out.split())


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        ("--local-search", "does not go with the algorithm auto"),
        ("--local-search --algorithm tabu", "does not go with the algorithm tabu"),
        ("--algorithm bbo --set steps=3", "only with local_search"),
        ("--algorithm bbo --local-search --set steps=-1", "steps must be a whole number"),
    ],
)
def test_what_does_not_go_with_local_search(flags, message, capsys):
    code, _, err = run(capsys, "balance", "--example", "buxey", *flags.split())
    assert code == 2 and message in err
