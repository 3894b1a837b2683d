import chex
import jax
import jax.numpy as jnp
import numpy as np
import pytest

import jaxalb
from experiments import plain
from experiments.generated import disguised, table
from jaxalb.io.lines.examples import example_tasks
from jaxalb.lines.decode.objectives import OBJECTIVES
from jaxalb.lines.problems import LINE_CLASSES
from tests.small_lines import KINDS, random_tables, random_tasks, with_column

SEVEN = [
    [
        name
        for name in OBJECTIVES
        if name not in ("moved", "reassigned", "changes", "workers", "copies")
    ]
]


def strings(count, size, seed=0):
    return np.random.default_rng(seed).permuted(np.tile(np.arange(size), (count, 1)), axis=1)


def by_position(problem, plan, side=0):
    order = [task for task in plan.order[: problem.size] if plan.worker[task] == side]
    return [[t for t in order if plan.position[t] == p + 1] for p in range(plan.position.max())]


@pytest.mark.parametrize("decoder", ["fill", "sequence"])
@pytest.mark.parametrize(("size", "density"), [(40, 0.0), (90, 0.08), (70, 0.6)])
def test_straight_decoder_equals_the_plain_rule(decoder, size, density):
    tasks = disguised(random_tasks(np.random.default_rng(size), size, density=density), 0)
    problem, population = jaxalb.StraightLine(tasks, 17, decoder=decoder), strings(16, size)
    line = plain.Precedence(tasks)
    for string, plan in zip(population, problem.plans(population), strict=True):
        assert by_position(problem, plan) == plain.straight(line, string, 17, decoder == "fill")


def test_long_chains_that_wait_for_each_other_are_split_into_shorter_ones():
    before = [sorted({max(t - 2, 0), t - 3} - {t, -1, -2, -3}) for t in range(200)]
    tasks = table(np.arange(200) % 7 + 1, before)
    problem, population = jaxalb.StraightLine(tasks, 17), strings(16, 200)
    assert len(problem._model.chains.waits) > 2
    for string, plan in zip(population, problem.plans(population), strict=True):
        assert by_position(problem, plan) == plain.straight(plain.Precedence(tasks), string, 17)


@pytest.mark.parametrize(
    ("kind", "decoder"), [("two-sided", "fill"), ("two-sided", "sequence"), ("straight", "fill")]
)
def test_learning_decoders_equal_the_plain_rule(kind, decoder):
    tasks = random_tasks(np.random.default_rng(5), 30, sided=kind == "two-sided", density=0.15)
    problem = LINE_CLASSES[kind](tasks, 15.5, learning_rate=0.8, decoder=decoder)
    population = strings(16, 30)
    for string, plan in zip(population, problem.plans(population), strict=True):
        rule = (15.5, 0.8, decoder == "fill", kind == "straight")
        expected = plain.two_sided(plain.Precedence(tasks), string, *rule)
        assert [by_position(problem, plan, side) for side in (0, 1)] == [
            *map(list, zip(*expected, strict=True))
        ]


def test_the_papers_five_worked_strings():
    """The paper's strings, orders, positions and workstations, and then our miwr."""
    rows = [
        ("7 2 5 6 8 1 11 3 9 10 4 12", "1 4 3 2 5 7 8 10 6 9 11 12", 2, 4, 3.3333),
        ("1 6 3 9 5 8 10 4 2 7 12 11", "2 5 8 3 6 9 11 12 1 4 7 10", 3, 5, 4.2857),
        ("7 2 3 4 5 6 1 9 8 10 11 12", "1 4 3 6 2 5 8 9 11 12 7 10", 2, 4, 3.3333),
        ("4 2 3 7 9 6 8 1 5 10 11 12", "1 4 3 6 2 5 7 9 11 12 8 10", 2, 4, 3.3333),
        ("7 3 11 4 5 6 8 1 9 10 2 12", "3 1 6 4 2 5 9 7 11 12 8 10", 2, 4, 3.4286),
    ]
    population, orders = (np.array([row[i].split() for row in rows], int) - 1 for i in (0, 1))
    problem = jaxalb.TwoSidedLine(example_tasks("p12_mixed"), learning_rate=0.8, decoder="sequence")
    assert [plan.order[:12].tolist() for plan in problem.plans(population)] == orders.tolist()
    objectives = np.asarray(jaxalb.evaluate(problem, population).objectives)
    np.testing.assert_allclose(objectives[:, :3], [row[2:] for row in rows], atol=1e-4)
    # Not reproduced, as docs/studies.md says: the paper's miwr of string 2, and every imbalance.
    papers_miwr = [3.3333, 4.1667, 3.3333, 3.3333, 3.4286]
    papers_imbalance = [0.0332, 0.0209, 0.1786, 0.1076, 0.0468]
    assert np.flatnonzero(abs(objectives[:, 2] - papers_miwr) > 1e-4).tolist() == [1]
    ours = [0.2368, 0.1014, 0.2875, 0.2073, 0.1992]
    np.testing.assert_allclose(objectives[:, 3], ours, atol=1e-4)
    assert (objectives[:, 3] - papers_imbalance > 0.08).all()


@pytest.mark.parametrize(
    ("kind", "options"),
    [
        *((kind, {}) for kind in KINDS),
        ("parallel-u", {"mix_rule": "peak", "decoder": "sequence"}),
        ("two-sided", {"mix_rule": "peak", "learning_rate": 0.7}),
        ("u", {"stations": 9, "mix_rule": "peak"}),
        ("straight", {"stations": 9, "learning_rate": 0.8}),
    ],
)
def test_decoded_plans_pass_the_checker_with_the_same_objectives(kind, options):
    tables = random_tables(kind, np.random.default_rng(7), 14, models=2, density=0.2)
    problem = LINE_CLASSES[kind](*tables, 18, mix={"A": 1, "B": 2}, minimize=SEVEN, **options)
    population = strings(32, 14)
    objectives, violation = jaxalb.evaluate(problem, population)
    solutions = problem.solutions(population)
    assert not violation.any()
    checked = [list(solution["objectives"].values()) for solution in solutions]
    np.testing.assert_allclose(objectives, checked, rtol=1e-3, atol=1e-4)


@pytest.mark.parametrize("kind", ["u", "two-sided", "parallel"])
def test_a_violation_means_that_the_checker_finds_a_broken_rule(kind):
    tables = random_tables(kind, np.random.default_rng(8), 12, density=0.1, longest=5)
    sides = {"side": {1: "E", 7: "E"}} if kind == "two-sided" else {}
    rules = {"together": {1: "t", 7: "t"}, "apart": {2: "a", 3: "a", 9: "a"}, "fixed": {11: (2, 3)}}
    problem = LINE_CLASSES[kind](*with_column(tables, **rules, **sides), 9)
    population = strings(48, 12)
    valid = [not problem.write(plan)[1] for plan in problem.plans(population)]
    assert (jaxalb.evaluate(problem, population).violation == 0).tolist() == valid
    assert any(valid)


@pytest.mark.parametrize("cycle_time", [50, None])
def test_strings_are_cut_into_exactly_m_workstations(cycle_time):
    population = strings(64, 29)
    for stations in range(7, 30):
        problem = jaxalb.StraightLine(example_tasks("buxey"), cycle_time, stations=stations)
        valid = population[np.asarray(jaxalb.evaluate(problem, population).violation) == 0]
        assert len(problem.solutions(valid[:1])[0]["workstations"]) == stations
        assert stations < 9 or len(valid) == 64


def test_cycle_times_and_task_times_are_traced():
    tasks, population = example_tasks("eleven"), jnp.array(strings(8, 11))
    line = jaxalb.StraightLine(tasks, 10)
    apart = [jaxalb.evaluate(jaxalb.StraightLine(tasks, c), population) for c in (10, 12.5, 23)]
    expected = np.stack([score.objectives for score in apart])
    built = jax.vmap(lambda c: jaxalb.evaluate(jaxalb.StraightLine(tasks, c), population))
    np.testing.assert_allclose(built(jnp.array([10, 12.5, 23])).objectives, expected, rtol=1e-4)
    halved = line.with_values(times=jnp.array([task.times[0] for task in tasks.rows]) / 2.3)
    assert (jaxalb.evaluate(halved, population).objectives[:, 0] <= expected[2, :, 0] + 1).all()
    assert jaxalb.evaluate(halved, population).objectives[:, 0].max() < expected[0, :, 0].min()
    once = jax.jit(chex.assert_max_traces(lambda p: p.size + p._model.cycle, 1))
    assert len({int(once(jaxalb.StraightLine(tasks, c))) for c in (10, 11, 12.25)}) == 3


@pytest.mark.parametrize(
    ("rule", "stations", "expected"),
    [
        ({"together": {1: "t", 2: "t"}}, 2, [1, 1, 1, 2]),
        ({"apart": {0: "x", 1: "x"}}, 2, [1, 2, 2, 2]),
        ({"fixed": {2: (1, 1)}}, 2, [1, 1, 1, 2]),
        ({"fixed": {2: (3, 3)}}, None, [1, 2, 3, 3]),
    ],
)
def test_cuts_and_closings_follow_the_rules(rule, stations, expected):
    chain = with_column([table([5] * 4, [[], [0], [1], [2]])], **rule)
    problem = jaxalb.StraightLine(*chain, 20, stations=stations)
    assert problem.plans(strings(1, 4))[0].position[:4].tolist() == expected


def test_new_values_keep_exact_fits():
    line = jaxalb.StraightLine(table([[2, 0, 0]] * 3, [[]] * 3), 3)
    assert jaxalb.evaluate(line.with_values(cycle_time=2), [[0, 1, 2]]).objectives[0, 0] == 1
