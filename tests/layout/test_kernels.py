"""The kernels against the plain model, and what a run on them promises."""

import subprocess
import sys
from pathlib import Path

import jax
import numpy as np
import pytest

import jaxalb
from experiments.floors import random_floor
from jaxalb.core import launcher
from jaxalb.core.islands import Islands
from jaxalb.core.search import Clock, Setup
from jaxalb.io.layouts.files import example_path
from jaxalb.layout.search import walkers
from jaxalb.layout.search.auto import LayoutSearch
from jaxalb.layout.search.settling import cheapest, pushed_apart, sides_of
from tests.layout import random_cases

PROBLEMS = random_cases.problems(11)
KINDS = ["sites", "single row", "rows", "free", "blocks"]


@pytest.fixture
def short(monkeypatch):
    monkeypatch.setattr(walkers, "GENERATION_WORK", walkers.GENERATION_WORK / 20)


def search_of(problem, population=None):
    islands = Islands(1)
    return LayoutSearch(problem.host, problem, Setup(0, islands, Clock(islands, None), population))


def last_launch(problem, generations, monkeypatch):
    """The search, the round of its last launch, and what the kernel left."""
    seen, launch = [], walkers.Walkers.launch

    def watched(self, now, *arguments, **keywords):
        seen[:] = now, launch(self, now, *arguments, **keywords)
        return dict(seen[1])

    monkeypatch.setattr(walkers.Walkers, "launch", watched)
    search = search_of(problem)
    for generation in range(generations):
        search.advance(generation, 1)
    return search._walkers, *seen


def plain_costs(model, now, layouts):
    """Each walker's cost for its team's subproblem."""
    costs = []
    for layout, team in zip(layouts, now.team_of(len(layouts)), strict=True):
        periods, risk, *_, neighbours, linked = (column[team] for column in now.subproblems)
        own, (before, after) = model.locations(layout[None, None]), neighbours[:, None, None]
        cost = getattr(model.arrays, "handling_cost", 1) * periods @ model.handling(own)[:, 0]
        if risk:
            cost += risk * (model.handling_costs(own)["worst_cost"][0] - cost)
        cost += linked[0] * model.moving_cost(model.locations(before), own).item()
        costs.append(cost + linked[1] * model.moving_cost(own, model.locations(after)).item())
    return np.array(costs)


@pytest.mark.parametrize("name", [name for name in PROBLEMS if name not in ("free", "today")])
def test_a_kernel_keeps_the_cost_that_the_model_finds(name, short, monkeypatch):
    method, now, ends = last_launch(PROBLEMS[name], 2, monkeypatch)
    if "sites" in ends:
        layouts, costs = ends["sites"].argsort(), ends["cost"] / method._tables._cost_scale
    elif "best_order" in ends:
        layouts, costs = ends["best_order"], ends["best_cost"] * method._tables._unit
    elif "best_rectangles" in ends:
        layouts = method._layouts(ends["best_rectangles"])
        costs = ends["best_cost"] * method._cost_unit
    else:
        lengths, weights = method.model.arrays
        layouts, costs = ends["order"], ends["cost"] * lengths.sum() * weights.sum()
    assert now.warm
    np.testing.assert_allclose(costs, plain_costs(method.model, now, layouts), rtol=2e-5)


def test_no_kernel_reads_outside_its_arrays():
    command = [sys.executable, "-m", random_cases.__name__]
    run = subprocess.run(command, cwd=Path(__file__).parents[2], capture_output=True, text=True)
    assert run.returncode == 0, run.stdout[-2000:] + run.stderr[-2000:]
    assert int(run.stdout) > 0.9 * len(PROBLEMS) * len(random_cases.SIZES)


@pytest.mark.parametrize("name", KINDS)
def test_the_result_depends_on_the_islands_and_not_on_the_cores(name, short, monkeypatch):
    def on_cores(count):
        monkeypatch.setattr(launcher, "_processor_names", lambda: ["cpu"] * count)
        return jaxalb.solve(PROBLEMS[name], generations=3, islands=3, population=60)

    one, three = on_cores(1), on_cores(3)
    assert (one.solutions, one.history) == (three.solutions, three.history)


def test_auto_compiles_no_jax_program(short):
    events = []
    listener = lambda event, *_, **__: events.append(event)  # noqa: E731
    jax.monitoring.register_event_duration_secs_listener(listener)
    try:
        for name in KINDS:
            jaxalb.solve(PROBLEMS[name], generations=2, seconds=600)
    finally:
        jax.monitoring.unregister_event_duration_listener(listener)
    assert not [event for event in events if "compile" in event]


@pytest.mark.parametrize("name", KINDS)
def test_a_search_goes_on_from_its_plans_alone(name, short):
    first, second = search_of(PROBLEMS[name]), search_of(PROBLEMS[name])
    first.advance(0, 1)
    second.restore({key: first.save()[key] for key in ("front", "robust", "pool")})
    assert second.solutions() == first.solutions()
    assert second.advance(1, 1) and second.best()["cost"] <= first.best()["cost"]


@pytest.mark.parametrize("name", ["front", "walkers.order"])
def test_a_changed_checkpoint_does_not_reach_a_kernel(name, short):
    search = search_of(PROBLEMS["rows"])
    search.advance(0, 1)
    saved = {key: x - 1 if key.endswith(name) else x for key, x in search.save().items()}
    with pytest.raises(ValueError, match="changed|no permutation"):
        search.restore(saved)


def test_a_wide_generation_gives_up_when_the_run_is_interrupted(short):
    search = search_of(PROBLEMS["sites"], population=40)
    search.advance(0, 1)
    before = search.save()
    search._setup.clock.interrupt_requested = True
    assert search.advance(1, 1) == []
    np.testing.assert_equal(search.save(), before)


def test_settling_removes_overlap_and_closes_gaps():
    centres, sizes = np.array([[1.0, 1], [2.9, 1.2], [8, 1]]), np.full((3, 2), 2.0)
    held = np.array([True, False, False])
    sides = sides_of(centres, sizes, ~held, held, np.array([10, 4]), 0)
    apart = pushed_apart(centres, sides)
    assert apart.tolist() == [[1, 1], [3, 1.2], [8, 1]]
    best = cheapest(apart, sides, np.array([[0, 1], [1, 2]]), np.ones(2), euclidean=False)
    np.testing.assert_allclose(best, [[1, 1], [3, 1], [5, 1]])
    assert (
        pushed_apart(centres, sides_of(centres, sizes, ~held, held, np.array([5.9, 4]), 0)) is None
    )


def test_quality_of_rows_at_fixed_work():
    result = jaxalb.solve(jaxalb.read_layout(example_path("m20p5")), generations=9, islands=2)
    assert result.front[0, 0] <= 1.02 * 314_435  # the best known


def test_a_large_free_floor_is_much_cheaper_than_rows():
    data = random_floor(70, 0)
    data["machines"] = [
        {key: x[key] for key in ("id", "length", "width")} for x in data["machines"]
    ]
    flows = [flow for flow in data["flows"] if flow["from"] < 70]
    rows, free = (
        jaxalb.solve(
            jaxalb.Plant(
                data["floor"], data["machines"], flows=flows, arrange=x, distance="rectilinear"
            ),
            generations=7,
            islands=1,
        ).front[0, 0]
        for x in ("rows", "free")
    )
    assert free < 0.9 * rows
