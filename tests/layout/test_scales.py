"""The unit of length or of demand changes no plan, and hides no fault."""

from dataclasses import replace

import numpy as np
import pytest

import jaxalb
from jaxalb import FixedSites, Plant, SingleRow, check, evaluate, solve, to_result
from jaxalb.layout.search import enumeration

SCALES = [1e-4, 1, 1e9 / 7, 1e11 / 3, 1e12 / 9]


def exact_fit(scale=1.0, demand=1.0, **options):
    """Three machines that fill the floor's one row to the last digit."""
    sizes = zip("abc", (0.1, 0.2, 0.4), strict=True)
    machines = [{"id": name, "length": x * scale, "width": 0.7 * scale} for name, x in sizes]
    products = [{"id": "p", "routes": [["a", "b", "c"]], "demand": [demand, demand]}]
    floor = {"length": 0.7 * scale, "width": 0.7 * scale, "gap": 0}
    return Plant(floor, machines, products, **options)


@pytest.mark.parametrize("scale", SCALES)
def test_an_exact_fit_fits(scale):
    result = solve(exact_fit(scale))
    assert result.front[0, 0] / scale == pytest.approx(2 * (0.15 + 0.3)) and check(result) == []


def test_an_exact_fit_of_large_round_numbers_fits_on_the_device_too():
    machines = [{"id": m, "length": 3e7, "width": 3e7} for m in range(5)]
    products = [{"id": "p", "routes": [[0, 1]], "demand": 1}]
    plant = Plant({"length": 15e7, "width": 3e7, "gap": 0}, machines, products)
    assert evaluate(plant, [range(5)]).violation.tolist() == [0]


def test_what_is_too_long_by_a_ten_thousandth_does_not_fit_a_tiny_floor():
    machines = [{"id": m, "length": 2.0002e-6, "width": 2e-6} for m in range(2)]
    products = [{"id": "p", "routes": [[0, 1]], "demand": 1}]
    with pytest.raises(jaxalb.NoPlanError, match="depth of 4e-06"):
        solve(Plant({"length": 4e-6, "width": 2e-6, "gap": 0}, machines, products))


@pytest.mark.parametrize("scale", SCALES)
def test_a_machine_does_not_move_when_those_before_it_change_places(scale):
    lengths = np.random.default_rng(0).uniform(0.05, 0.1, 7) * scale
    machines = [{"id": m, "length": x, "width": scale} for m, x in enumerate(lengths)]
    products = [{"id": "p", "routes": [[0, 1]], "demand": [1, 1]}]
    plant = Plant({"length": scale, "width": scale, "gap": 0}, machines, products, relayout=True)
    for order in np.random.default_rng(1).random((20, 6)).argsort():
        (plan,) = to_result(plant, [*range(7), *(7 + order), 13, 14]).solutions
        assert "6" not in [move["id"] for move in plan["periods"][1]["moves"]]


@pytest.mark.parametrize("demand", [1e-15, 1, 1e11])
def test_a_wrong_cost_is_found(demand):
    result = solve(exact_fit(demand=demand))
    result.best["objectives"]["cost"] *= 1.001
    assert "cost is given as" in check(result)[0]


def test_version_1_keeps_its_absolute_tolerance():
    result = solve(exact_fit(demand=1e-15))
    result.best["objectives"]["cost"] *= 2
    assert check(result) and check(replace(result, version=1)) == []


def test_a_lower_bound_above_a_tiny_cost_is_found():
    result = solve(exact_fit(demand=1e-15))
    assert "is above the first objective" in check(replace(result, lower_bound=2e-15))[0]


def test_tiny_machines_beside_a_huge_one_pass_the_checker():
    row = SingleRow([1e6, 1e-5 / 3, 1e-5 / 7], [[0, 0, 0], [0, 0, 1], [0, 1, 0]])
    assert to_result(row, [0, 1, 2]).front[0, 0] == pytest.approx(1e-5 * (1 / 6 + 1 / 14), 1e-3)


@pytest.mark.parametrize("demand", [1e-8, 1e10])
def test_the_worst_cost_follows_the_demand(demand):
    usual, scaled = (solve(exact_fit(demand=d, variation=0.2)).front for d in (1, demand))
    np.testing.assert_allclose(scaled / demand, usual, rtol=1e-3)


@pytest.mark.parametrize("scale", [1e-25, 1e9])
def test_tabu_search_finds_the_same_optimum(scale, monkeypatch):
    flows, distance = np.random.default_rng(0).integers(0, 50, (2, 7, 7))
    optimum = solve(FixedSites(flows, distance)).front[0, 0]
    monkeypatch.setattr(enumeration, "_MOST_MACHINES", 0)
    found = solve(FixedSites(flows * scale, distance * scale), generations=1, islands=1)
    assert found.front[0, 0] / scale**2 == pytest.approx(optimum)
