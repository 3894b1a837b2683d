"""Algorithms that a user writes, after the manual's example, and the mistakes that they make."""

import re
from dataclasses import dataclass, field
from pathlib import Path

import jax
import jax.numpy as jnp
import numpy as np
import pytest

import jaxalb
from jaxalb import operators
from tests.problems import are_permutations, salesman

KEY = jax.random.key(0)
MANUAL = (Path(__file__).parents[2] / "docs" / "algorithms.md").read_text()
NAMES = {"jax": jax, "jaxalb": jaxalb, "__name__": __name__}
exec(re.search(r"^from dataclasses.*?(?=^mine =)", MANUAL, re.DOTALL | re.MULTILINE)[0], NAMES)
Elitist = NAMES["Elitist"]


def variant(**methods):
    made = dataclass(frozen=True)(type("Variant", (Elitist,), methods))
    return jax.tree_util.register_dataclass(made)(8, 1)


def test_the_manuals_algorithm_searches_on_islands_and_resumes_exactly(tmp_path):
    problem, options = salesman(), {"islands": 2, "checkpoint": tmp_path / "run.npz"}
    whole = jaxalb.solve(problem, Elitist(16, 1), generations=30, islands=2)
    jaxalb.solve(problem, Elitist(16, 1), generations=10, **options)
    resumed = jaxalb.solve(problem, Elitist(16, 1), generations=30, **options)
    assert (resumed.best, resumed.history) == (whole.best, whole.history)
    course = whole.history["objectives"]["objective"]
    assert course["mean"][-1] < course["best"][0]
    with pytest.raises(jaxalb.InputError, match=r"mutation_rate was 0\.5"):
        jaxalb.solve(problem, Elitist(16, 1, 0.1), generations=30, **options)


def test_solve_takes_an_overridden_step_and_sends_it_migrants():
    def step(self, key, state, problem):
        """Scores the population and changes nothing, so only migrants can improve it."""
        strings = state.population.strings
        return self.tell(key, state, strings, jaxalb.evaluate(problem, strings), problem)

    def absorb(self, seed, state, children, outline):
        return state._replace(population=children)

    idle = variant(step=step, absorb=absorb)
    history = jaxalb.solve(salesman(), idle, generations=27, islands=2).history
    course = history["objectives"]["objective"]
    assert len(set(course["best"])) == len(set(course["mean"][:25])) == 1
    assert course["mean"][25] != course["mean"][24]
    with pytest.raises(jaxalb.InputError, match="step of its own"):
        jaxalb.memetic(idle)


def zeros(self, seed, state, outline):
    return state.population.strings.at[0].set(0)


def test_a_broken_permutation_stops_solve_and_ranks_last_in_a_step():
    problem, broken = salesman(), variant(breed=zeros)
    with pytest.raises(jaxalb.InputError, match="Variant .* no permutation, in generation 2"):
        jaxalb.solve(problem, broken, generations=5)
    state = broken.init(KEY, problem)
    for _ in range(2):
        state, info = broken.step(KEY, state, problem)
    assert info.valid == 7 and info.best_so_far[0] > 0 and are_permutations(state.archive.strings)


@pytest.mark.parametrize(
    ("methods", "message"),
    [
        ({"breed": lambda _, seed, state, __: state.population.strings[0]}, r"not int32 \(12,\)"),
        ({"breed": lambda _, seed, state, __: state.population.strings / 1}, "not float32"),
        ({"breed": lambda *_: None}, "breed must return integers .* not NoneType"),
        ({"absorb": lambda _, seed, state, children, __: children}, "must return a jaxalb.State"),
        ({"absorb": lambda _, seed, state, *__: state._replace(memory=seed)}, "state.memory"),
        ({"step": lambda _, key, state, problem: state}, "must return a state and an info"),
    ],
)
def test_a_method_that_returns_the_wrong_thing_is_named(methods, message):
    with pytest.raises(jaxalb.InputError, match=message):
        jaxalb.solve(salesman(), variant(**methods), generations=2)


def test_a_class_that_jit_cannot_take_is_told_what_it_lacks():
    class Unregistered(Elitist):
        pass

    @jax.tree_util.register_dataclass
    @dataclass(frozen=True)
    class Worded(Elitist):
        mode: str = "fast"

    for algorithm, message in [
        (Unregistered(8, 1), "register_dataclass"),
        (Worded(8, 1), r"Worded\.mode .*static"),
        (Elitist, "is a class"),
        (Elitist(0, 4), "population must be"),
    ]:
        with pytest.raises(jaxalb.InputError, match=message):
            jaxalb.solve(salesman(), algorithm, generations=1)


def test_a_checkpoint_tells_one_operator_among_the_settings_from_another(tmp_path):
    @jax.tree_util.register_dataclass
    @dataclass(frozen=True)
    class Crossing(Elitist):
        crossover: object = field(default=operators.weight_mapping, metadata={"static": True})

    options = {"generations": 1, "checkpoint": tmp_path / "run.npz"}
    jaxalb.solve(salesman(), Crossing(8, 1), **options)
    with pytest.raises(jaxalb.InputError, match="crossover was weight_mapping"):
        jaxalb.solve(salesman(), Crossing(8, 1, crossover=operators.partially_mapped), **options)


@pytest.mark.parametrize("seed", [KEY, jax.random.PRNGKey(0), jnp.uint32(5)])
def test_operators_take_keys_and_numpy_strings(seed):
    strings = np.asarray(operators.random_strings(seed, 6, 9))
    parents = operators.roulette(seed, 6, (6, 2))
    for changed in (
        operators.swap_once(seed, strings),
        operators.swap_entries(seed, strings, 0.5),
        operators.cross(operators.two_point_centre, seed, strings, parents),
        operators.migrate(seed, strings, jnp.ones(6), 0.5),
    ):
        assert are_permutations(changed) and (changed != strings).any()


def test_are_permutations_sees_repeats_and_strays():
    rows = jnp.array([[2, 0, 1, 3], [0, 0, 3, 3], [1, 2, 3, 4], [-1, 1, 2, 3], [0, 0, 0, 0]])
    assert operators.are_permutations(rows).tolist() == [True, False, False, False, False]


@pytest.mark.parametrize("size", [1, 2, 5, 64])
def test_a_tournament_is_won_by_the_best_of_its_size(size):
    rows = np.asarray(operators.tournament(KEY, 100, 20_000, size))
    expected = 1 - (1 - np.arange(1, 101) / 100) ** size
    assert np.bincount(rows, minlength=100).cumsum() / 20_000 == pytest.approx(expected, abs=0.015)
