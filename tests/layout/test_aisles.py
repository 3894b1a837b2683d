"""Floors that a vehicle serves: the drives against a search of a fine grid, and the searches."""

import copy
import itertools
from collections import deque
from functools import cache

import jax
import numpy as np
import pytest

import jaxalb
from jaxalb.layout.decode.drives import drives_of
from jaxalb.layout.verify.checker import check_solution, find_faults
from jaxalb.layout.verify.ways import paths, stops, traffic


def flows(*legs):
    return [{"from": a, "to": b, "quantity": quantity} for a, b, quantity in legs]


def shop(**changes):
    """A pin, a column, an aisle, a door, and a machine of each access."""
    machines = [
        {"id": "a", "length": 4, "width": 2},
        {"id": "b", "length": 3, "width": 1, "turn": False},
        {"id": "c", "length": 2, "width": 2, "x": 19, "y": 1, "front": "west"},
        {"id": "d", "length": 1.5, "width": 2.5, "access": "any"},
        {"id": "e", "length": 2.1, "width": 1.3, "access": "width", "turn": False},
    ]
    given = {
        "floor": {"length": 20, "width": 16, "gap": 0.5},
        "machines": machines,
        "flows": flows(
            ("door", "a", 9), ("a", "b", 5), ("b", "c", 7), ("c", "d", 2), ("d", "e", 1)
        ),
        "points": [{"id": "door", "x": 0, "y": 5}],
        "obstacles": [{"x": 6, "y": 5, "length": 1, "width": 1}],
        "aisles": [{"id": "main", "x": 10, "y": 15, "length": 20, "width": 2}],
        "vehicle_width": 2,
    }
    return jaxalb.Plant(**given | changes)


@cache
def solved():
    return jaxalb.solve(shop(), generations=2).best


def grid_drives(problem, entry):
    """By breadth-first search in steps of a half, for floors of whole numbers."""
    floor, half = problem["floor"], problem["vehicle_width"] / 2

    def is_free(x, y):
        inside = half <= x <= floor["length"] - half and half <= y <= floor["width"] - half
        return inside and not any(
            abs(x - t["x"]) < t["length"] / 2 + half and abs(y - t["y"]) < t["width"] / 2 + half
            for t in entry["machines"] + problem["obstacles"]
        )

    places, found = stops(problem, entry), {}
    for name, start in places.items():
        seen = {start: 0} if is_free(*start) else {}
        queue = deque(seen)
        while queue:
            x, y = here = queue.popleft()
            for near in ((x + 0.5, y), (x - 0.5, y), (x, y + 0.5), (x, y - 0.5)):
                if near not in seen and is_free(*near):
                    seen[near] = seen[here] + 0.5
                    queue.append(near)
        found |= {(name, other): seen.get(end) for other, end in places.items()}
    return found


def test_the_model_the_kernel_and_the_checker_find_the_drives_of_a_fine_grid():
    random, names = np.random.default_rng(0), "abcdef"
    sizes = random.integers(1, 5, (2, len(names)))
    machines = [
        {"id": name, "length": x, "width": y, "access": "any"}
        for name, x, y in zip(names, *sizes.tolist(), strict=True)
    ]
    legs = list(itertools.combinations(names, 2))
    plant = jaxalb.Plant(
        {"length": 13, "width": 12},
        machines,
        flows=flows(*((*leg, 1) for leg in legs)),
        obstacles=[{"x": 6, "y": 6, "length": 2, "width": 2}],
        vehicle_width=1,
    )
    layouts = np.array(
        [
            [*(random.integers(1, 9, sizes.shape) + sizes / 2), *sizes, random.integers(4, size=6)]
            for _ in range(24)
        ]
    )
    problem, arrays = plant.describe(), plant.model.arrays
    by_kernel = drives_of(arrays.floor, arrays.routes.pairs, jax.numpy.asarray(layouts))
    exact = drives_of(plant.host.exact.arrays.floor, arrays.routes.pairs, layouts)
    np.testing.assert_array_equal(by_kernel[0], exact[0])
    np.testing.assert_array_equal(by_kernel[1], exact[1])
    detours = 0
    for layout, drives, stranded in zip(layouts, *exact, strict=True):
        solution = plant.host.write(layout[None])[0]
        true = grid_drives(problem, solution["periods"][0])
        places = stops(problem, solution["periods"][0])
        for (a, b), drive in zip(legs, drives[1:], strict=True):
            straight = abs(np.subtract(places[a], places[b])).sum()
            assert drive == (straight if true[a, b] is None else true[a, b])
            detours += drive > straight
        assert stranded == min(sum(true[a, b] is None for b in names) for a in names)
        rules = [fault.rule for fault in find_faults(problem, solution)]
        assert rules.count("reach") == stranded and "stated" not in rules
    assert detours > 20 and exact[1].any()


def test_two_rows_face_each_other_in_the_best_order():
    lengths, random = [2, 3, 1, 4, 2], np.random.default_rng(1)
    weights = np.triu(random.integers(1, 9, (5, 5)), 1)
    least = np.inf
    for order, cut, shift in itertools.product(
        itertools.permutations(range(5)), (2, 3), np.arange(0, 4, 0.5)
    ):
        x = np.zeros(5)
        for row, start in ((list(order[:cut]), shift), (list(order[cut:]), 0)):
            own = np.take(lengths, row)
            x[row] = start + own.cumsum() - own / 2
        least = min(least, (weights * abs(x[:, None] - x)).sum())
    machines = [{"id": m, "length": x, "width": 2, "turn": False} for m, x in enumerate(lengths)]
    legs = flows(*((a, b, weights[a, b]) for a, b in np.argwhere(weights).tolist()))
    plant = jaxalb.Plant({"length": 12, "width": 5}, machines, flows=legs, vehicle_width=1)
    assert jaxalb.solve(plant, generations=3).best["objectives"]["cost"] <= least + 1e-4


def test_the_traffic_along_the_ways_adds_up_to_the_cost():
    problem, plan = shop().describe(), solved()
    pieces = traffic(problem, plan)
    total = sum(flow * abs(np.subtract(start, end)).sum() for start, end, flow in pieces)
    assert total == pytest.approx(plan["objectives"]["cost"])
    path = paths(problem, plan["periods"][0], [("door", "c")])[0]
    assert (path[0], path[-1]) == ((1, 5), (17, 1))


@pytest.mark.parametrize(
    ("machine", "change", "words"),
    [
        (1, {"front": "east"}, "against its access"),
        (2, {"front": "north"}, "pinned with its front to the west"),
        (1, {"x": 10, "y": 14}, "stands on aisle 'main'"),
        (1, {"x": 10, "y": 1, "front": "south"}, "no room at the front of machine 'b'"),
    ],
)
def test_the_checker_names_a_broken_rule(machine, change, words):
    plan = copy.deepcopy(solved())
    plan["periods"][0]["machines"][machine] |= change
    assert words in " ".join(check_solution(shop().describe(), plan))


def test_strings_score_alike_in_jax_and_on_the_host_and_come_back_from_their_plans():
    plant = shop()
    strings = np.random.default_rng(0).random((64, plant.size)).argsort()
    score, plans = jax.jit(lambda p, x: (p.score(x), p.decode(x)))(plant, strings)
    valid = np.asarray(score.violation) == 0
    solutions = plant.solutions(strings[valid])
    costs = [plan["objectives"]["cost"] for plan in solutions]
    assert valid.mean() > 0.3
    np.testing.assert_allclose(score.objectives[valid, 0], costs, rtol=1e-5)
    fronts = [box["front"] for box in solutions[0]["periods"][0]["machines"]]
    assert fronts == [("south", "north", "west", "east")[x] for x in plans.front[valid][0, 0]]
    again = plant.solutions(plant.encode(solutions[0])[None])[0]
    assert again["objectives"]["cost"] <= costs[0] * (1 + 1e-6)
    assert solved()["objectives"]["cost"] < min(costs)


def test_periods_and_routes():
    products = [
        {"id": "p", "routes": [["door", "a", "b"], ["door", "a", "d"]], "demand": [90, 0]},
        {"id": "q", "routes": [["door", "e", "d"]], "demand": [0, 80]},
    ]
    plant = shop(flows=None, products=products, down=[["b"], []], relayout=True, move_cost=1)
    plan = jaxalb.solve(plant, generations=4).best
    assert plan["routes"][0] == {"p": ["door", "a", "d"]} and len(plan["periods"]) == 2
    assert not check_solution(plant.describe(), plan)


def standing(places, floor=(24, 14), gap=1, **options):
    """Machines of 3 by 2 at today's places, with a flow from each to the next."""
    machines = [
        {"id": name, "length": 3, "width": 2, "current_x": x, "current_y": y} | more
        for name, (x, y, more) in places.items()
    ]
    legs = flows(*((a, b, 10) for a, b in itertools.pairwise(places)))
    return jaxalb.Plant(
        {"length": floor[0], "width": floor[1], "gap": gap}, machines, flows=legs, **options
    )


def test_todays_fronts_are_the_cheapest_unless_they_are_stated():
    places = {"a": (4, 4, {}), "b": (4, 10, {})}
    assert standing(places, vehicle_width=2).notes()["today"]["objectives"]["cost"] == 20
    plant = standing(places | {"a": (4, 4, {"front": "south", "move_cost": 7})}, vehicle_width=2)
    assert plant.notes()["today"]["objectives"]["cost"] == 110
    front = jaxalb.solve(plant, generations=2).solutions
    assert sorted((x["objectives"]["moved"], x["objectives"]["cost"]) for x in front) == [
        (0, 110),
        (1, 0),
    ]


def test_general_algorithms_start_from_todays_floor():
    places = {f"m{x}{y}": (x, y, {}) for x in (3, 9, 15, 21) for y in (2, 7, 12)}
    plant = standing(places, vehicle_width=2)
    plan = plant.solutions(plant.first_strings()[:1])[0]
    assert plan["objectives"] == plant.notes()["today"]["objectives"]


@pytest.mark.parametrize("options", [{}, {"vehicle_width": 2}])
def test_todays_faults_are_stated_and_mended_with_the_fewest_moves(options):
    """`b` is too near both `a` and `c`, and `e` is too near a wall."""
    places = {"a": (4, 4, {}), "b": (7.5, 4, {"move_cost": 5}), "c": (11, 4, {})}
    places |= {"d": (20, 9, {}), "e": (2, 10, {"move_cost": 30})}
    plant = standing(places, **options)
    assert len(plant.notes()["today"]["faults"]) == 3
    result = jaxalb.solve(plant, generations=1)
    smallest = min(result.solutions, key=lambda plan: plan["objectives"]["moved"])
    assert (smallest["moved_from_today"], smallest["moving_cost"]) == (["b", "e"], 35)
    assert plant.bounds(result.best["objectives"])["moved"] == 2


def test_a_front_that_is_shut_in_today_needs_one_move():
    places = {"a": (4, 1, {"front": "north"}), "b": (4, 3, {}), "c": (9, 3, {})}
    plant = standing(places, gap=0, vehicle_width=2)
    assert plant.notes()["today"]["faults"] == [
        "the vehicle has no room at the front of machine 'a'"
    ]
    front = jaxalb.solve(plant, generations=2).solutions
    assert min(plan["objectives"]["moved"] for plan in front) == plant.host.least_moved == 1


@pytest.mark.parametrize("cheap", "ab")
def test_the_cheaper_move_decides_between_equal_plans(cheap):
    prices = {name: {"move_cost": 1 if name == cheap else 9} for name in "ab"}
    plant = standing({"a": (4, 4, prices["a"]), "b": (18, 10, prices["b"])}, vehicle_width=2)
    assert jaxalb.solve(plant, generations=2).best["moved_from_today"] == [cheap]


def test_a_machine_may_touch_an_aisle_without_a_vehicle():
    machines = [{"id": "a", "length": 2, "width": 2}]
    plant = jaxalb.Plant(
        {"length": 10, "width": 10, "gap": 1},
        machines,
        flows=flows(("a", "door", 1)),
        points=[{"id": "door", "x": 5, "y": 5}],
        aisles=[{"x": 5, "y": 5, "length": 10, "width": 2}],
    )
    assert jaxalb.solve(plant, generations=2).best["objectives"]["cost"] == pytest.approx(2)


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"obstacles": [{"x": 1, "y": 5, "length": 1, "width": 1}]}, "cannot reach point 'door'"),
        ({"obstacles": [{"x": 16, "y": 1, "length": 1, "width": 1}]}, "pinned machine 'c'"),
        ({"vehicle_width": 15}, "too small for machine 'b' and a vehicle"),
        (
            {"obstacles": [{"x": 10, "y": 9, "length": 20, "width": 14}], "vehicle_width": 5},
            "their ways",
        ),
        ({"distance": "euclidean"}, "--vehicle-width cannot be combined with --distance"),
        ({"machines": [{"id": "a", "length": 2, "width": 1, "front": "north"}]}, "a pin or a cur"),
        ({"aisles": [{"x": 19, "y": 1, "length": 1, "width": 1}]}, "is pinned on an aisle"),
    ],
)
def test_bad_input_is_named(changes, words):
    with pytest.raises(jaxalb.InputError, match=words):
        shop(**changes)


@pytest.mark.parametrize("sites", [6, 9])  # by enumeration, and by the kernel
def test_fixed_machines_and_spare_sites_against_brute_force(sites):
    random = np.random.default_rng(sites)
    weights, distance = random.integers(9, size=(4, 4)), random.integers(1, 20, (sites, sites))
    names = [f"bay {site}" for site in range(sites)]
    problem = jaxalb.FixedSites(weights, distance, sites=names, fixed={"2": "bay 3"})
    least = min(
        (weights * distance[np.ix_(own, own)]).sum()
        for own in itertools.permutations(range(sites), 4)
        if own[1] == 3
    )
    plan = jaxalb.solve(problem, generations=3).best
    assert plan["objectives"]["cost"] == least
    assert problem.solutions(problem.encode(plan)[None])[0]["objectives"]["cost"] == least
    wrong = problem.describe() | {"fixed": {"2": "bay 1"}}
    assert "not on its fixed site" in check_solution(wrong, plan)[0]
