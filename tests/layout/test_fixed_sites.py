"""Fixed sites with spare ones, and with machines that must stay, against brute force."""

import itertools
from copy import deepcopy

import jax
import numpy as np
import pytest

import jaxalb
from jaxalb.layout.verify.checker import check_solution

MACHINES, FIXED = 6, {"1": "9", "4": "2"}


def charts(sites, periods=1):
    random = np.random.default_rng(sites)
    spots = random.integers(0, 30, (sites, 2))
    flows = random.integers(0, 9, (periods, MACHINES, MACHINES)) * (1 - np.eye(MACHINES))
    return flows, abs(spots[:, None] - spots).sum(-1)


def sites_of(period):
    return {machine["id"]: str(machine["site"]) for machine in period["machines"]}


@pytest.mark.parametrize(("sites", "fixed"), [(7, {"2": "7"}), (9, FIXED), (9, {})])
def test_auto_finds_the_best_assignment(sites, fixed):
    flows, distance = charts(sites)
    every = np.array(list(itertools.permutations(range(sites), MACHINES)))
    for machine, site in fixed.items():
        every = every[every[:, int(machine) - 1] == int(site) - 1]
    least = (flows[0] * distance[every[:, :, None], every[:, None]]).sum((1, 2)).min()
    problem = jaxalb.FixedSites(flows, distance, fixed=fixed)
    best = jaxalb.solve(problem, generations=2).best
    assert best["objectives"]["cost"] == least
    assert len(best["periods"][0]["order"]) == MACHINES
    assert fixed.items() <= sites_of(best["periods"][0]).items()
    assert problem.solutions(problem.encode(best)[None]) == [best]


def test_every_string_keeps_the_pins_and_a_spare_site_never_moves():
    options = {"fixed": FIXED, "relayout": True, "move_cost": 5, "move_cost_per_metre": 2}
    problem = jaxalb.FixedSites(*charts(9, periods=2), **options)
    strings = np.random.default_rng(0).random((8, problem.size)).argsort()
    solutions = problem.solutions(strings)
    costs = [solution["objectives"]["cost"] for solution in solutions]
    score = jax.jit(problem.score)(strings)
    assert score[0][:, 0].tolist() == costs and not score[1].any()
    for period in (period for solution in solutions for period in solution["periods"]):
        assert FIXED.items() <= sites_of(period).items()
    assert jaxalb.solve(problem, generations=2).best["objectives"]["cost"] < min(costs)


@pytest.mark.parametrize(
    ("site", "fault"),
    [(2, "shares its site"), (0, "on site 0, and there are 9"), (8, "not on its fixed site")],
)
def test_the_checker_sees_a_wrong_site(site, fault):
    problem = jaxalb.FixedSites(*charts(9), fixed=FIXED)
    (wrong,) = deepcopy(problem.solutions(np.arange(problem.size)[None]))
    next(x for x in wrong["periods"][0]["machines"] if x["id"] == "1")["site"] = site
    assert fault in " ".join(check_solution(problem.describe(), wrong))


@pytest.mark.parametrize(
    ("fixed", "cause"),
    [({"7": 1}, "no machine '7'"), ({"1": 10}, "no site '10'"), ({"1": 2, "2": 2}, "both fixed")],
)
def test_a_wrong_pin_is_refused(fixed, cause):
    with pytest.raises(jaxalb.InputError, match=cause):
        jaxalb.FixedSites(*charts(9), fixed=fixed)
