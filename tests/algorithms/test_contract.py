"""What every general algorithm promises, on every kind of problem."""

import chex
import jax
import numpy as np
import pytest

import jaxalb
from jaxalb.algorithms.table import ALGORITHMS
from jaxalb.core.ranking import beats
from jaxalb.core.survival import take
from jaxalb.lines.problems import LINE_CLASSES
from tests.problems import are_permutations, salesman
from tests.small_lines import KINDS, random_tables

SIZE, POPULATION, ARCHIVE = 9, 11, 12


def make_problem(kind):
    """All have strings of one length and one of two shapes of tiers."""
    random = np.random.default_rng(0)
    numbers = random.integers(1, 9, (SIZE, SIZE)) * ~np.eye(SIZE, dtype=bool)
    if kind in KINDS:
        tables = random_tables(kind, random, SIZE, density=0.2)
        return LINE_CLASSES[kind](
            *tables, 13, minimize=["workstations", "positions,imbalance,miwr"]
        )
    return {
        "custom": lambda: salesman(SIZE),
        "plant": lambda: jaxalb.Plant(**jaxalb.generate_plant(SIZE, 3)),
        "re-layout": lambda: jaxalb.Plant(
            **jaxalb.generate_plant(4, 3, 2), relayout=True, move_cost=9
        ),
        "sites": lambda: jaxalb.FixedSites(numbers.tolist(), numbers.T.tolist()),
        "single-row": lambda: jaxalb.SingleRow(
            list(range(1, SIZE + 1)), (numbers + numbers.T).tolist()
        ),
    }[kind]()


def stepped(algorithm, key, state, problem):
    """A step in its three parts, which problems share: sixty whole ones would compile for long."""
    ask_key, tell_key = jax.random.split(key)
    strings = algorithm.ask(ask_key, state, problem)
    score = jaxalb.evaluate(problem, strings)
    return algorithm.tell(tell_key, state, strings, score, problem)[0], strings, score


def assert_front_is_kept(archive, seen, tiers):
    rows = take(seen, (slice(None), None))
    matched = (rows.objectives == archive.objectives).all(-1) & (
        rows.violation == archive.violation
    )
    covered = (matched | beats(archive, rows, tiers)).any(1) | np.isinf(seen.violation)
    assert covered.all() or np.isfinite(archive.violation).sum() == ARCHIVE


@pytest.mark.parametrize("name", ALGORITHMS)
@pytest.mark.parametrize("kind", [*KINDS, "custom", "plant", "re-layout", "sites", "single-row"])
def test_contract(kind, name):
    problem, algorithm = make_problem(kind), ALGORITHMS[name](POPULATION, archive_size=ARCHIVE)
    keys = jax.random.split(jax.random.key(0), (2, 5))
    firsts = [algorithm.init(row[0], problem) for row in keys]
    lasts = []
    for row, state in zip(keys, firsts, strict=True):
        for key in row[1:]:
            before = state.archive.score
            state, strings, score = stepped(algorithm, key, state, problem)
            assert are_permutations(strings) and are_permutations(state.population.strings)
            for seen in jax.device_get((before, score)):
                assert_front_is_kept(jax.device_get(state.archive.score), seen, problem.tiers)
        assert jax.tree.map(jax.typeof, state) == jax.tree.map(jax.typeof, firsts[0])
        lasts.append(state)

    states = jax.tree.map(lambda *x: np.stack(x), *firsts)
    for column in range(1, 5):
        states, _, _ = jax.vmap(stepped, (None, 0, 0, None))(
            algorithm, keys[:, column], states, problem
        )
    chex.assert_trees_all_close(
        states, jax.tree.map(lambda *x: np.stack(x), *lasts), rtol=1e-5, atol=1e-5
    )

    chex.clear_trace_counter()
    step = jax.jit(chex.assert_max_traces(algorithm.step, 1))
    for state in (firsts[0], lasts[0]):
        traced = step.trace(keys[0, 0], state, problem)
    # The parts of a step depend on the problem, or on the algorithm and the outline, never on both.
    if name == "nsga2" or kind in ("straight", "custom"):
        assert "callback" not in traced.lower(lowering_platforms=("cuda",)).as_text()


@pytest.mark.parametrize("name", ALGORITHMS)
def test_a_whole_step_equals_its_parts_jitted_or_not_and_exports_for_cuda(name):
    problem, algorithm = make_problem("custom"), ALGORITHMS[name](POPULATION, archive_size=ARCHIVE)
    key = jax.random.key(0)
    state = stepped(algorithm, key, algorithm.init(key, problem), problem)[0]
    expected = stepped(algorithm, key, state, problem)[0]
    for step in (algorithm.step, jax.jit(algorithm.step)):
        chex.assert_trees_all_close(step(key, state, problem)[0], expected, rtol=1e-5, atol=1e-5)
    flat = jax.jit(lambda key: jax.tree.leaves(algorithm.step(key, state, problem)))
    assert jax.export.export(flat, platforms=["cuda"])(key).platforms == ("cuda",)
