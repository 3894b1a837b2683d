"""Free layouts and departments by area: strings, searches and the checker."""

import copy
import itertools
from functools import cache

import jax
import numpy as np
import pytest

import jaxalb


def flows(*legs):
    return [{"from": a, "to": b, "quantity": quantity} for a, b, quantity in legs]


CHAIN = flows(("door", "a", 9), ("a", "b", 5), ("b", "c", 7), ("c", "d", 2), ("d", "a", 1))
DOOR = [{"id": "door", "x": 0, "y": 5}]


def free(**changes):
    machines = [
        {"id": "a", "length": 4, "width": 2},
        {"id": "b", "length": 3, "width": 1, "turn": False},
        {"id": "c", "length": 2, "width": 2, "x": 11, "y": 1},
        {"id": "d", "length": 1.5, "width": 2.5},
    ]
    given = {"floor": {"length": 12, "width": 10, "gap": 0.5}, "machines": machines}
    given |= {"flows": CHAIN, "points": DOOR}
    given |= {"obstacles": [{"x": 6, "y": 5, "length": 1, "width": 1}]}
    return jaxalb.Plant(**given | changes)


def blocks(**changes):
    rules = [{}, {"max_ratio": 2}, {"min_side": 3}, {"max_ratio": "none"}]
    machines = [
        {"id": name, "area": area, **rule}
        for name, area, rule in zip("abcd", (30, 20, 25, 9), rules, strict=True)
    ]
    given = {"floor": {"length": 12, "width": 10}, "machines": machines}
    return jaxalb.Plant(**given | {"flows": CHAIN, "points": DOOR} | changes)


def periods(**changes):
    """Two products in turn, one of which has a choice of routes while a machine is down."""
    machines = [{"id": name, "length": 3, "width": 1} for name in "abcd"]
    products = [
        {"id": "p", "routes": [["door", "a", "b"], ["door", "a", "c"]], "demand": [90, 0]},
        {"id": "q", "routes": [["door", "d", "c"]], "demand": [0, 80]},
    ]
    given = {"machines": machines, "flows": None, "products": products, "down": [["b"], []]}
    return free(**given | changes)


def today():
    places = {"a": (9, 8), "b": (3, 8), "c": (3, 2), "d": (9, 2)}
    machines = [
        {"id": name, "length": 2, "width": 1, "current_x": x, "current_y": y}
        for name, (x, y) in places.items()
    ]
    return free(machines=machines)


PLANTS = {
    "free": free,
    "euclidean": lambda: free(distance="euclidean"),
    "blocks": blocks,
    "relayout": lambda: periods(relayout=True, move_cost=5, move_cost_per_metre=1),
    "uncertain": lambda: periods(variation=0.3, draws=40),
    "uncertain blocks": lambda: blocks(variation=0.3, draws=40, distance="euclidean"),
    "today": today,
}


@cache
def solved(name):
    return jaxalb.solve(PLANTS[name](), generations=8)


def placed(result, period=0):
    return {x["id"]: x for x in result.best["periods"][period]["machines"]}


@pytest.mark.parametrize("name", PLANTS)
def test_strings_score_as_the_checker_finds(name):
    plant = PLANTS[name]()
    strings = np.random.default_rng(0).random((96, plant.size)).argsort()
    objectives, violation = jax.jit(jaxalb.evaluate)(plant, strings)
    valid = np.asarray(violation) == 0
    solutions = plant.solutions(strings)
    assert 3 < valid.sum() == len(solutions)
    stated = [list(solution["objectives"].values()) for solution in solutions]
    np.testing.assert_allclose(objectives[valid], stated, rtol=1e-4)


@pytest.mark.parametrize("name", ["free", "blocks"])
def test_a_general_algorithm_gains_and_auto_is_no_worse(name):
    plant = PLANTS[name]()
    general = jaxalb.solve(plant, jaxalb.nsga2(8), generations=30)
    auto = solved(name)
    first, last = general.history["objectives"]["cost"]["best_so_far"][::29][:2]
    assert auto.best["objectives"]["cost"] <= last + 1e-6 and last < first
    assert jaxalb.check(general) == jaxalb.check(auto) == []


@pytest.mark.parametrize("name", ["relayout", "blocks"])
def test_a_resumed_run_ends_alike(name, tmp_path):
    plant, path = PLANTS[name](), tmp_path / "run.ckpt"
    jaxalb.solve(plant, generations=4, checkpoint=path)
    resumed = jaxalb.solve(plant, generations=8, checkpoint=path)
    assert resumed.run["resumed_from"] == 4
    assert resumed.solutions == solved(name).solutions


def test_machines_turn_to_meet_and_keep_the_gap():
    machines = [{"id": name, "length": 6, "width": 1} for name in "ab"]
    plant = jaxalb.Plant(
        {"length": 4, "width": 8, "gap": 0.5}, machines, flows=flows(("a", "b", 2))
    )
    result = jaxalb.solve(plant, generations=4)
    assert result.best["objectives"]["cost"] == pytest.approx(2 * 1.5)
    assert [(x["length"], x["width"]) for x in placed(result).values()] == [(1, 6)] * 2


def test_a_grid_of_equal_machines_meets_its_optimum():
    cells = list(itertools.product(range(3), repeat=2))
    pairs = itertools.combinations(enumerate(np.random.default_rng(1).permutation(cells)), 2)
    legs = [(i, j, 1) for (i, a), (j, b) in pairs if abs(a - b).sum() == 1]
    machines = [{"id": i, "length": 2, "width": 2} for i in range(9)]
    plant = jaxalb.Plant({"length": 14, "width": 14, "gap": 1}, machines, flows=flows(*legs))
    assert jaxalb.solve(plant, generations=8).best["objectives"]["cost"] == pytest.approx(12 * 3)


def test_free_is_no_dearer_than_rows():
    data = jaxalb.generate_plant(6, 4) | {"distance": "rectilinear"}
    rows, anywhere = (
        jaxalb.solve(jaxalb.Plant(**data, arrange=x), generations=4) for x in ("rows", "free")
    )
    assert anywhere.best["objectives"]["cost"] < rows.best["objectives"]["cost"]


def test_a_negative_cost_is_no_proof():
    result = jaxalb.solve(free(flows=flows(("a", "b", -64), ("c", "d", 1))), generations=4)
    one, other = (placed(result)[name] for name in "ab")
    assert abs(one["x"] - other["x"]) + abs(one["y"] - other["y"]) > 14
    assert result.best["objectives"]["cost"] < 0 and not result.notes.get("proved")


def test_the_front_runs_from_today_to_the_greatest_saving():
    result = jaxalb.solve(today(), generations=16)
    cost = 9 * 12 + 5 * 6 + 7 * 6 + 2 * 6 + 1 * 6
    assert result.notes["today"]["objectives"] == {"cost": cost, "moved": 0}
    assert sorted(result.front[:, 1]) == [0, 1, 2, 3, 4]
    for solution in result.solutions:
        assert solution["saving"] == pytest.approx(cost - solution["objectives"]["cost"])
        assert len(solution["moved_from_today"]) == solution["objectives"]["moved"]


@pytest.mark.parametrize(("fee", "moves"), [(1, True), (1e6, False)])
def test_machines_move_between_periods_if_that_pays(fee, moves):
    result = jaxalb.solve(periods(relayout=True, move_cost=fee), generations=8)
    assert (result.best["machines_moved"] > 0) == moves
    assert result.best["objectives"]["cost"] <= result.notes["robust_cost"] + 1e-9
    assert result.best["routes"][0]["p"] == ["door", "a", "c"]


@pytest.mark.parametrize(
    ("name", "machine", "change", "fault"),
    [
        ("free", "a", {"x": 6, "y": 5}, "overlaps obstacle"),
        ("free", "a", {"x": 11, "y": 1}, "overlaps machine 'c'"),
        ("free", "b", {"x": 6, "y": 6.2}, "too near obstacle"),
        ("free", "b", {"y": 9.3}, "too near a wall"),
        ("free", "b", {"length": 1, "width": 3}, "may not be"),
        ("free", "c", {"x": 10.9}, "not at its pin"),
        ("blocks", "a", {"length": 5, "width": 5}, "has the area 25"),
        ("blocks", "b", {"length": 8, "width": 2.5}, "has the ratio 3.2"),
        ("blocks", "c", {"length": 10, "width": 2.5}, "below 3"),
        ("blocks", "d", {"x": 12}, "outside the floor"),
    ],
)
def test_the_checker_finds(name, machine, change, fault):
    result = copy.deepcopy(solved(name))
    placed(result)[machine].update(change)
    assert any(fault in found for found in jaxalb.check(result))


def test_areas_may_pass_the_floor_by_rounding_only():
    def plant(area):
        return blocks(machines=[{"id": name, "area": area} for name in "abcd"])

    assert jaxalb.check(jaxalb.solve(plant(30 * (1 + 5e-10)), generations=2)) == []
    with pytest.raises(jaxalb.InputError, match="finds no room"):
        plant(30.001)


def test_a_floor_that_holds_no_layout_says_why():
    machines = [{"id": name, "length": 6, "width": 6} for name in "ab"]
    plant = jaxalb.Plant({"length": 10, "width": 10}, machines, flows=flows(("a", "b", 1)))
    with pytest.raises(jaxalb.NoPlanError, match="overlaps|outside"):
        jaxalb.solve(plant, generations=2)


@pytest.mark.parametrize(
    ("build", "cause"),
    [
        (lambda: free(arrange="rows"), "is for --arrange free"),
        (lambda: free(arrange="blocks"), "gap|pin"),
        (lambda: free(distance="aisle"), "not for --arrange free"),
        (lambda: blocks(obstacles=[{"x": 1, "y": 1, "length": 1, "width": 1}]), "use free"),
        (lambda: blocks(relayout=True), "not blocks"),
        (lambda: free(minimize=["moved"]), "current x"),
    ],
)
def test_what_an_arrangement_refuses(build, cause):
    with pytest.raises(jaxalb.InputError, match=cause):
        build()
