"""Between a layout's strings and its plans: `decode`, `encode`, the rules and `improve`."""

import itertools

import jax
import numpy as np
import pytest

import jaxalb
from jaxalb.core.decoding import decode, encode, rule_strings
from jaxalb.core.improving import improve
from jaxalb.layout.improving import orders
from jaxalb.layout.improving.encoding import _plan_of
from jaxalb.layout.improving.sequence_pairs import free_string
from jaxalb.layout.improving.slicing import blocks_string
from tests.layout.random_cases import plant, problems
from tests.problems import are_permutations

PROBLEMS = problems(6)
ORDERS = ["sites", "symmetric sites", "single row", "rows", "rows at risk"]
SEEDS = np.arange(8, dtype=np.int32)


def random_strings(problem, count=8):
    return np.random.default_rng(0).random((count, problem.size)).argsort().astype(np.int32)


def written(problem, string):
    """Valid or not."""
    return problem.host.write(problem.host.plans_of(string[None])[0])[0]


def costs(problem, strings):
    return problem.host.exact.score(problem.host.plans_of(strings)).objectives[:, 0]


@pytest.mark.parametrize(
    "name", ["symmetric sites", "single row", "rows at risk", "free", "blocks"]
)
def test_decode_gives_the_places_of_the_written_plan(name):
    problem = PROBLEMS[name]
    strings, form = random_strings(problem), problem.model.form
    plan = decode(problem, strings)
    periods = written(problem, strings[3])["periods"]
    for field, values in plan._asdict().items():
        assert (values is not None) == (field in periods[0]["machines"][0])
        for t in range(form.periods if values is not None else 0):
            by_name = {x["id"]: x[field] for x in periods[t % len(periods)]["machines"]}
            wanted = [by_name[x] - (field == "site") for x in problem.host.instance.names[:6]]
            np.testing.assert_allclose(values[3, t], wanted, rtol=1e-4)


@pytest.mark.parametrize("name", ORDERS)
def test_an_order_is_encoded_exactly(name):
    problem = PROBLEMS[name]
    for string in random_strings(problem, 3):
        solution = written(problem, string)
        assert written(problem, encode(problem, solution)) == solution


def test_blocks_that_fill_the_floor_are_encoded_exactly():
    data = plant(7, np.random.default_rng(1), arrange="blocks")
    area = sum(x["length"] * x["width"] for x in data["machines"])
    problem = jaxalb.Plant(**data | {"floor": {"length": 5, "width": area / 5, "gap": 0}})
    plans = problem.host.plans_of(random_strings(problem, 20))
    strings = np.array([blocks_string(problem.host.exact, plan[0]) for plan in plans])
    np.testing.assert_allclose(problem.host.plans_of(strings), plans, atol=1e-9)


def test_todays_floor_is_encoded_exactly():
    host = PROBLEMS["today"].host
    today = np.vstack([host.exact.arrays.floor.home, host.exact.arrays.floor.sizes])[None]
    np.testing.assert_allclose(host.plans_of(free_string(host.exact, today)[None])[0], today)


@pytest.mark.parametrize("name", ["today", "blocks"])
def test_the_string_of_a_floor_is_about_as_good_as_its_plan(name):
    problem = PROBLEMS[name]
    strings = random_strings(problem, 400)
    excess = problem.host.exact.score(problem.host.plans_of(strings)).violation
    string = strings[np.lexsort([costs(problem, strings), excess])[0]]
    found = encode(problem, written(problem, string))
    assert costs(problem, found[None])[0] <= costs(problem, string[None])[0] * (1 + 1e-5)


@pytest.mark.parametrize(
    ("change", "words"),
    [
        (lambda periods: periods.pop(), "it has 2 layouts"),
        (lambda periods: periods[0]["machines"].pop(), "placed 0 times"),
        (lambda periods: periods[0]["machines"][0].update(id="other"), "'other' is not a machine"),
        (lambda periods: periods[0]["machines"][0].pop("y"), "this kind of layout's plan"),
    ],
)
def test_another_problems_plan_is_refused(change, words):
    solution = written(PROBLEMS["rows"], random_strings(PROBLEMS["rows"])[0])
    change(solution["periods"])
    with pytest.raises(jaxalb.InputError, match=words):
        _plan_of(PROBLEMS["rows"].host, solution)


def test_the_rule_puts_the_busiest_machine_in_the_middle():
    flows = [[0, 5, 5], [0, 0, 0], [0, 0, 0]]
    distance = [[0, 1, 2], [1, 0, 1], [2, 1, 0]]
    for problem in (jaxalb.FixedSites(flows, distance), jaxalb.SingleRow([1, 1, 1], flows)):
        assert rule_strings(problem)[0, 1] == 0
    assert are_permutations(rule_strings(PROBLEMS["rows"]))


@pytest.mark.parametrize("name", ORDERS)
def test_a_kernels_own_proposals_beat_every_single_layout(name):
    problem = PROBLEMS[name]
    host, strings = problem.host, random_strings(problem)
    strings[0] = -7  # no permutation
    proposals, moves = jax.jit(lambda copy, rows: copy.improve(SEEDS, rows, 16))(problem, strings)
    every_layout = host.exact.score(np.array(list(itertools.permutations(range(6))))[:, None])
    least = every_layout.objectives[every_layout.violation == 0, 0].min()
    assert are_permutations(proposals) and moves.all()
    assert np.median(costs(problem, proposals)) <= least * (1.02 if "risk" in name else 1 + 1e-6)


def test_improve_follows_traced_values():
    problem = PROBLEMS["sites"]
    flows, strings = problem.model.arrays.flows, random_strings(problem)

    def best_cost(flows):
        copy = problem.with_values(flows=flows)
        return jaxalb.evaluate(copy, improve(jax.random.key(0), copy, strings, 8)).objectives.min()

    both = np.stack([flows, flows[:, ::-1]])
    distance, every_order = problem.model.arrays.distance, itertools.permutations(range(6))
    optima = np.min([(both[:, 0] * distance[np.ix_(x, x)]).sum((1, 2)) for x in every_order], 0)
    np.testing.assert_array_equal(jax.jit(jax.vmap(best_cost))(both), optima)


def test_a_plant_whose_indices_were_changed_reaches_no_kernel():
    model = PROBLEMS["rows"].host.exact
    routes = model.arrays.routes
    assert orders._is_sound(model)
    for name, table in routes._asdict().items():
        assert not orders._is_sound(model.with_arrays(routes=routes._replace(**{name: table + 99})))
