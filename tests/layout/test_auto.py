import itertools

import jax
import numpy as np
import pytest

from jaxalb import FixedSites, Plant, SingleRow, generate_plant, read_layout, solve
from jaxalb.core.islands import Islands
from jaxalb.core.search import Clock, Setup
from jaxalb.io.layouts.files import example_path
from jaxalb.layout.decode.encoding import encode
from jaxalb.layout.search import auto, enumeration

TABLES = np.random.default_rng(0).integers(0, 50, (4, 7, 7))
TURNOVER = generate_plant(20, 6, 3, turnover=1)
PROBLEMS = {
    "plant": Plant(**TURNOVER, relayout=True, move_cost=10),
    "risk": Plant(**generate_plant(7, 4, 1, seed=4, routes=2), variation=2, draws=40),
    "sites": FixedSites(TABLES[:3], TABLES[3], relayout=True, move_cost=90, move_cost_per_metre=2),
    "row": SingleRow([1, 2.5, 3, 1, 4, 2, 7], TABLES[0] + TABLES[0].T),
}


@pytest.fixture(autouse=True)
def no_enumeration(monkeypatch):
    monkeypatch.setattr(enumeration, "_MOST_MACHINES", 0)


def run(problem, generations, **options):
    return solve(problem, generations=generations, islands=1, **options)


def search(problem):
    islands = Islands(1)
    return auto.LayoutSearch(problem.host, problem, Setup(0, islands, Clock(islands, None)))


def every_score(problem):
    orders = np.array(list(itertools.permutations(range(problem.model.form.machines))))
    return problem.host.exact.score(orders[:, None]).objectives


@pytest.mark.parametrize(
    "problem",
    [
        PROBLEMS["row"],
        FixedSites(TABLES[0], TABLES[1]),
        FixedSites(TABLES[0] * np.pi * 1e6, TABLES[1] / 7),
        FixedSites(TABLES[0] + TABLES[0].T, TABLES[1]),
        FixedSites(TABLES[0], TABLES[1] + TABLES[1].T),
    ],
)
def test_local_search_finds_the_optimum(problem):
    cost = run(problem, 1).best["objectives"]["cost"]
    assert cost == pytest.approx(every_score(problem).min(), rel=1e-12)


def test_the_front_of_risk_is_whole():
    points = every_score(PROBLEMS["risk"]).round(6)
    found = [list(plan["objectives"].values()) for plan in run(PROBLEMS["risk"], 12).solutions]
    assert len(found) > 1
    assert (points[:, None] >= np.array(found) - 1e-5).all(2).any(1).all()


def optima_on_sites(flows, distance):
    """With re-layout and without, by dynamic programming over every assignment of sites."""
    sites = np.array(list(itertools.permutations(range(len(distance)))))
    handling = (flows[:, None] * distance[sites[:, :, None], sites[:, None]]).sum((2, 3))
    identity = np.eye(len(distance))
    fees = (90 + 2 * distance) * (1 - identity)
    moving = fees[sites].reshape(len(sites), -1) @ identity[sites].reshape(len(sites), -1).T
    cheapest = handling[0]
    for period in handling[1:]:
        cheapest = (cheapest[:, None] + moving).min(0) + period
    return cheapest.min(), handling.sum(0).min()


@pytest.mark.parametrize(("size", "enumerated"), [(7, 0), (6, 8)], ids=["search", "enumeration"])
def test_relayout_on_sites_reaches_the_optimum(monkeypatch, size, enumerated):
    monkeypatch.setattr(enumeration, "_MOST_MACHINES", enumerated)
    flows, distance = TABLES[:3, :size, :size], TABLES[3, :size, :size]
    found = run(FixedSites(flows, distance, relayout=True, move_cost=90, move_cost_per_metre=2), 9)
    assert (found.front[0, 0], found.notes["robust_cost"]) == optima_on_sites(flows, distance)
    assert (found.run["stopped_by"] == "proved") == bool(enumerated)


def test_moving_pays_only_when_it_is_cheap():
    cheap = run(PROBLEMS["plant"], 8)
    assert cheap.best["objectives"]["cost"] < cheap.notes["robust_cost"]
    dear = run(Plant(**TURNOVER, relayout=True, move_cost=1e6), 8)
    assert dear.best["machines_moved"] == 0
    assert dear.best["objectives"]["cost"] == dear.notes["robust_cost"]


def test_a_start_is_never_lost():
    problem = PROBLEMS["plant"]
    good = run(problem, 18).best
    plan = [
        [problem.host.instance.names.index(name) for name in period["order"]]
        for period in good["periods"]
    ]
    again = run(problem, 1, seed=5, start=encode(np.array([plan]))).best
    assert again["objectives"]["cost"] <= good["objectives"]["cost"]


def test_population_is_the_number_of_walkers():
    one, three = (run(PROBLEMS["row"], 1, population=n).run["evaluations"] for n in (1, 3))
    assert three == 3 * one
    assert solve(PROBLEMS["row"], generations=1, population=3).run["population"] == 4  # islands


@pytest.mark.parametrize("problem", PROBLEMS.values(), ids=PROBLEMS)
def test_a_restored_search_goes_on_alike_with_no_hidden_transfer(problem):
    with jax.transfer_guard("disallow"):
        first, second = search(problem), search(problem)
        for generation in range(3):
            first.advance(generation, 1)
        second.restore(first.save())
        for generation, each in itertools.product(range(3, 7), (first, second)):
            each.advance(generation, 1)
    np.testing.assert_equal(first.save(), second.save())
    assert first.solutions() == second.solutions() != []


def test_a_general_algorithm_runs_on_relayout():
    result = solve(PROBLEMS["sites"], "ga", generations=30, population=32)
    course = result.history["objectives"]["cost"]["best_so_far"]
    assert result.best["objectives"]["cost"] == course[-1] < course[0]


def test_the_proved_optimum_of_the_maintenance_example(monkeypatch):
    monkeypatch.setattr(enumeration, "_MOST_MACHINES", 8)
    assert solve(read_layout(example_path("maintenance"))).best["objectives"]["cost"] == 105472.5


@pytest.mark.parametrize(
    ("name", "relayout", "robust"),
    [("rosenblatt_6x5", 71187, 73982), ("baykasoglu_6x3", 8000, 8028)],
)
def test_published_dynamic_cases(benchmarks, monkeypatch, name, relayout, robust):
    monkeypatch.setattr(enumeration, "_MOST_MACHINES", 8)
    result = solve(read_layout(benchmarks / "dynamic" / f"{name}.json", relayout=True))
    assert (result.best["objectives"]["cost"], result.notes["robust_cost"]) == (relayout, robust)
