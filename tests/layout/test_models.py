import copy
import itertools
import subprocess
import sys

import jax
import numpy as np
import pytest

from jaxalb import (
    FixedSites,
    InputError,
    NoPlanError,
    Plant,
    SingleRow,
    evaluate,
    generate_plant,
    solve,
)
from jaxalb.layout.decode.encoding import encode
from jaxalb.layout.verify.checker import check_solution
from tests.layout import brute

RANDOM = np.random.default_rng(0)
TABLES = RANDOM.integers(0, 9, (4, 6, 6))
RICH = generate_plant(10, 3, 3, routes=2, alternates=1)
PROBLEMS = {
    "plain": Plant(**generate_plant(10, 3), distance="rectilinear", handling_cost=0.3),
    "everything": Plant(
        **RICH, relayout=True, move_cost=7, move_cost_per_metre=2, variation=0.6, breakdowns=0.1
    ),
    "sites": FixedSites(TABLES[:3], TABLES[3], relayout=True, move_cost=3, move_cost_per_metre=1),
    "row": SingleRow([1, 2.5, 3, 1, 4, 2], TABLES[0] + TABLES[0].T),
}


def strings(problem, count=8):
    return np.random.default_rng(1).random((count, problem.size)).argsort()


def best_order(result):
    return tuple(result.best["periods"][0]["order"])


@pytest.mark.parametrize("problem", PROBLEMS.values(), ids=PROBLEMS)
def test_scores_equal_checked_solutions(problem):
    score = evaluate(problem, strings(problem))
    exact = [list(plan["objectives"].values()) for plan in problem.solutions(strings(problem))]
    np.testing.assert_allclose(score.objectives, exact, rtol=1e-5)
    assert not score.violation.any()


def test_a_string_can_hold_any_plan_and_keep_a_layout():
    problem = PROBLEMS["sites"]
    plans = RANDOM.random((5, 3, 6)).argsort()
    assert (problem.host.plans_of(encode(plans)) == plans).all()
    assert (problem.host.plans_of(np.roll(encode(plans), 2, axis=1)) == plans[:, :1]).all()


def test_decimals_fit_exactly_and_excess_is_in_metres():
    machines = [
        {"id": n, "length": x, "width": 0.7} for n, x in zip("abc", (0.1, 0.2, 0.25), strict=True)
    ]
    products = [{"id": "p", "routes": [["a", "b"]], "demand": 1}]
    plant = Plant({"length": 0.3, "width": 1.4, "gap": 0}, machines, products)
    both = np.array([[0, 1, 2], [0, 2, 1]])
    np.testing.assert_allclose(evaluate(plant, both).violation, [0, 0.7], rtol=1e-6)
    assert [plan["objectives"]["cost"] for plan in plant.solutions(both)] == [pytest.approx(0.15)]
    assert "depth of 2.1" in plant.explain_failure(both[1])


def test_new_values_and_names_compile_nothing():
    traces = []

    @jax.jit
    def total(problem):
        traces.append(1)
        return problem.model.arrays.demand.sum() * problem.model.arrays.handling_cost

    data = generate_plant(6, 2)
    other = copy.deepcopy(data)
    other["products"][0].update(id="renamed", demand=[1, 2, 3, 4])
    assert total(Plant(**data)) != total(Plant(**other, handling_cost=2))
    assert len(traces) == 1


def test_costs_sweep_under_vmap():
    problem = PROBLEMS["sites"]
    sweep = jax.vmap(lambda fee: evaluate(problem.with_values(move_cost=fee), strings(problem)))
    free, dear = sweep(np.array([0.0, 10.0])).objectives[..., 0]
    moved = [plan["machines_moved"] for plan in problem.solutions(strings(problem))]
    np.testing.assert_allclose(dear - free, 10 * np.array(moved))
    with pytest.raises(InputError, match="as it was built"):
        solve(problem.with_values(move_cost=1))


@pytest.mark.parametrize("feature", ["maintenance", "routes"])
def test_feature_changes_the_best_layout_as_enumeration_says(feature):
    plain = generate_plant(6, 3, 2, seed=3, alternates=1)
    data = {**plain, "down": [["M1"], ["M4"]]}
    if feature == "routes":
        data = generate_plant(6, 3, 2, seed=3, routes=3)
    costs = brute.robust_costs(data)
    result = solve(Plant(**data))
    assert result.best["objectives"]["cost"] == min(costs.values()) == costs[best_order(result)]
    assert costs[best_order(solve(Plant(**plain)))] > min(costs.values())
    assert result.run["stopped_by"] == "proved" and any(result.best["routes"])


def test_relayout_equals_enumeration():
    data = generate_plant(5, 4, 2, seed=1, turnover=1)
    costs = {order: brute.period_costs(data, order) for order in brute.orders(data)}
    spots = {order: brute.centres(data, order) for order in costs}

    def total(a, b):
        far = [abs(x - spots[b][m][0]) + abs(y - spots[b][m][1]) for m, (x, y) in spots[a].items()]
        return costs[a][0] + costs[b][1] + 50 * np.count_nonzero(far) + 3 * sum(far)

    result = solve(Plant(**data, relayout=True, move_cost=50, move_cost_per_metre=3))
    assert result.best["objectives"]["cost"] == min(
        itertools.starmap(total, itertools.product(costs, costs))
    )
    assert result.best["objectives"]["cost"] < result.notes["robust_cost"]
    assert result.notes["robust_cost"] == min(map(sum, costs.values()))


def test_the_front_of_mean_and_worst_equals_enumeration():
    data = generate_plant(5, 3, 1, seed=0)
    usual = [product["demand"][0] for product in data["products"]]
    cases = [(0.97, usual), (0.03, [usual[0], usual[1], 3000])]
    scenarios = [{"probability": p, "demand": {"P3": [demand[2]]}} for p, demand in cases]
    points = set()
    for order in brute.orders(data):
        calm, rush = (brute.period_costs(data, order, [demand])[0] for _, demand in cases)
        points.add((round(0.97 * calm + 0.03 * rush, 6), round(0.4 * calm + 0.6 * rush, 6)))
    front = sorted(
        p for p in points if not any(q != p and q[0] <= p[0] and q[1] <= p[1] for q in points)
    )
    found = solve(Plant(**data, scenarios=scenarios)).solutions
    assert len(front) > 1
    np.testing.assert_allclose([list(plan["objectives"].values()) for plan in found], front)


@pytest.mark.parametrize(
    ("law", "std"),
    [
        ({"distribution": "normal", "std": 100}, 86.7),
        ({"distribution": "uniform", "half_range": 60}, 34.6),
        ({"distribution": "exponential"}, 100),
    ],
)
def test_draws_follow_their_distribution(law, std):
    data = generate_plant(4, 1, 1)
    data["products"][0].update(demand=[100], uncertainty=law)
    exact = Plant(**data, draws=20_000).host.exact.arrays
    assert exact.draws.min() >= 0
    assert exact.draws.mean() == pytest.approx(exact.demand.item(), rel=0.02)
    assert exact.draws.std() == pytest.approx(std, rel=0.03)
    one, same, other = (Plant(**data, draw_demand=True, draw_seed=s).describe() for s in (1, 1, 2))
    assert one == same != other and one["tiers"] == [["cost"]]


def test_breakdowns_are_seeded_and_need_a_stand_in():
    down = [Plant(**RICH, breakdowns=0.2, draw_seed=s).describe()["down"] for s in (0, 0, 1)]
    assert down[0] == down[1] != down[2] and [len(period) for period in down[0]] == [2, 2, 2]
    with pytest.raises(InputError, match="breakdowns: .* alternate"):
        Plant(**generate_plant(6, 9), breakdowns=0.5)


@pytest.mark.parametrize("width", [6, 12.5])
def test_machines_that_do_not_fit_together(width):
    machines = [{"id": m, "length": 5, "width": 3} for m in range(3)]
    products = [{"id": "p", "routes": [[0, 1]], "demand": 1}]
    with pytest.raises(NoPlanError, match="depth of 13,"):
        solve(Plant({"length": 12, "width": width, "gap": 1}, machines, products))


@pytest.mark.parametrize(
    ("change", "fault"),
    [
        (lambda s: s["objectives"].update(cost=1), "cost is given as 1"),
        (lambda s: s["objectives"].update(worst_cost=1), "worst_cost is given"),
        (lambda s: s["objectives"].clear(), "objectives should be"),
        (lambda s: s["periods"][1]["order"].pop(), "placed 0 times"),
        (lambda s: s["periods"][1]["order"].append("M99"), "no machine 'M99'"),
        (lambda s: s["periods"][0]["order"].reverse(), "cost is given"),
        (lambda s: s["periods"].pop(), "needs 3"),
        (lambda s: s["periods"][0]["machines"][0].update(x=0), "x is given"),
        (lambda s: s["periods"][1]["moves"].append({"id": "M0", "metres": 1}), "list of moves"),
        (lambda s: s.update(metres_moved=-1), "metres_moved is given"),
        (lambda s: s["routes"][0].update(P1=["M1"]), "cannot take the route"),
        (lambda s: s.update(periods=None), "malformed"),
    ],
)
def test_the_checker_finds(change, fault):
    problem = PROBLEMS["everything"]
    (solution,) = problem.solutions(strings(problem, 1))
    change(solution)
    assert any(fault in found for found in check_solution(problem.describe(), solution))


def test_building_a_problem_starts_no_backend():
    code = (
        "import jaxalb, jax._src.xla_bridge as b; jaxalb.Plant(**jaxalb.generate_plant(9, 2));"
        "assert not b.backends_are_initialized()"
    )
    subprocess.run([sys.executable, "-c", code], check=True)
