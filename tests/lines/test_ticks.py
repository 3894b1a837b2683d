"""Times as whole ticks: exact fits stay exact, at any scale, and no sum wraps round."""

from pathlib import Path

import jax
import numpy as np
import pytest

import jaxalb
from experiments.generated import table
from jaxalb.core.errors import BugWarning
from jaxalb.lines import line_problem
from jaxalb.lines.decode.objectives import Figures
from jaxalb.lines.instance.arrays import Plans
from jaxalb.lines.problems import LINE_CLASSES
from tests.small_lines import KINDS

FILES = Path(__file__).parents[1] / "io" / "more_files"


def free(times):
    return table(times, [[]] * len(times))


def in_order(size):
    return np.arange(size)[None, ::-1]


def pairs(count, cycle, decimals):
    """Times that fill so many workstations exactly, two by two."""
    whole = round(cycle * 10**decimals)
    first = np.random.default_rng(count).integers(whole // 4, whole // 2, count)
    return np.stack([first, whole - first], 1).ravel() / 10**decimals


def test_a_tenth_and_two_tenths_fit_in_three_tenths():
    problem = jaxalb.StraightLine(free([0.1, 0.2, 0]), 0.3)
    assert jaxalb.evaluate(problem, [[0, 1, 2]]).objectives.tolist() == [[1, 0]]
    assert len(problem.solutions(np.array([[0, 1, 2]]))) == 1


def test_times_with_too_many_digits_are_rounded_to_the_safe_side():
    problem = jaxalb.StraightLine(free([np.pi, np.e, 0]), np.pi + np.e - 1e-11)
    assert jaxalb.evaluate(problem, [[0, 1, 2]]).objectives[0, 0] == 2
    assert problem.bounds({"workstations": 2, "variance": 0})["workstations"] <= 2


@pytest.mark.parametrize(("cycle", "decimals"), [(100, 7), (999.999999, 6), (1, 9), (9e8, 0)])
@pytest.mark.parametrize("count", [6, 400])
def test_nine_digits_of_the_cycle_time_fit_exactly(cycle, decimals, count):
    times = pairs(count, cycle, decimals)
    for load, fewest in ((cycle, count), (cycle - 10**-decimals, count + 1)):
        problem = jaxalb.StraightLine(free(times), load, decoder="sequence")
        assert problem.bounds({"workstations": count, "variance": 0})["workstations"] == fewest
        ticks = problem.instance.ticks
        assert (ticks.up[0].reshape(-1, 2).sum(1) <= ticks.cycle).all() == (fewest == count)


@pytest.mark.parametrize(
    ("kind", "options"),
    [
        *((kind, {}) for kind in KINDS),
        ("straight", {"learning_rate": 0.8}),
        ("straight", {"stations": 8, "minimize": ["workstations", "cycle_time"]}),
    ],
)
def test_exact_fits_are_decoded_on_every_kind_of_line(kind, options):
    # The two sides of a position are filled by turns.
    times = np.repeat(pairs(4, 100, 7), 2) if kind == "two-sided" else pairs(8, 100, 7)
    tables = [free(x) for x in np.split(times, 1 + kind.startswith("parallel"))]
    options = {"minimize": ["workstations", "variance"], **options}
    problem = LINE_CLASSES[kind](*tables, 100, **options)
    objectives, violation = jaxalb.evaluate(problem, in_order(16))
    assert (objectives[0, 0], violation[0]) == (8, 0)
    assert objectives[0, 1] == pytest.approx(100 if "stations" in options else 0)


@pytest.mark.parametrize("times", [[33.333333, 66.666667] * 6, pairs(14, 100, 7)])
def test_auto_finds_and_proves_exact_fits(times):
    result = jaxalb.solve(jaxalb.StraightLine(free(times), 100), generations=20, islands=1)
    assert result.best["objectives"] == {"workstations": len(times) // 2, "variance": 0}
    assert result.run["stopped_by"] == "proved"


@pytest.mark.parametrize("line", [jaxalb.StraightLine, jaxalb.TwoSidedLine])
def test_an_overload_beyond_int32_is_a_violation(line):
    model = line(free(pairs(4, 100, 7)), 100)._model
    tasks = np.arange(9)[:, None]
    plans = Plans((tasks < 8).astype(np.int32), 0 * tasks, tasks < 0, tasks)
    assert Figures(*jax.device_put((model, plans)), 1).score().violation[0] > 0


def test_the_shortest_cycle_of_many_models_with_long_times():
    """Here four channels times a load of 2**29 ticks pass int32."""
    times = [[500_000_001, 500_000_000, 499_999_999, 499_999_998]] + [[1, 2, 3, 4]] * 7
    problem = jaxalb.StraightLine(
        free(times), stations=6, mix_rule="peak", mix={"A": 1} | dict.fromkeys("BCD", 0)
    )
    (plan,) = problem.solutions(in_order(8))
    assert [task["id"] for task in plan["workstations"][0]["tasks"]] == ["1"]
    assert plan["objectives"]["cycle_time"] == 500_000_001


@pytest.mark.parametrize("scale", [1e-9, 1, 1e9])
def test_only_the_true_optimum_is_called_proved_at_any_scale(scale):
    problem = jaxalb.StraightLine(free(np.array([3, 3, 2, 2, 2]) * scale), 7 * scale, stations=2)
    even, uneven = (jaxalb.to_result(problem, [x]) for x in ([4, 3, 2, 1, 0], [4, 2, 3, 1, 0]))
    assert (even.best["objectives"]["variance"], even.notes["proved"]) == (0, ["variance"])
    assert uneven.best["objectives"]["variance"] == pytest.approx(scale**2, rel=1e-9, abs=0)
    assert uneven.notes["proved"] == []


@pytest.mark.parametrize("algorithm", ["auto", "comsoal", "ga"])
def test_a_plan_that_the_checker_rejects_is_reported(algorithm, monkeypatch):
    write = line_problem.write_solution
    monkeypatch.setattr(line_problem, "write_solution", lambda *x: (write(*x)[0], ["it is wrong"]))
    problem = jaxalb.StraightLine(jaxalb.example_tasks("eleven"))
    with pytest.warns(BugWarning, match="it is wrong"), pytest.raises(jaxalb.NoPlanError):
        jaxalb.solve(problem, algorithm, generations=1, islands=1)


@pytest.mark.parametrize("given", [{}, {"workers": 3}])
def test_three_workers_hold_three_cycles_that_end_in_a_third(given):
    tasks = jaxalb.read_tasks(FILES / "cycle_in_thirds.csv")
    problem = jaxalb.StraightLine(tasks, 6.66666667, max_workers=4, minimize=["workers"], **given)
    problem.refuse_impossible()
    result = jaxalb.to_result(problem, [[0, 1]])
    assert (result.best["objectives"], result.notes["proved"]) == ({"workers": 3}, ["workers"])


def test_a_cycle_above_all_the_work_holds_its_margin():
    tasks = jaxalb.read_tasks(FILES / "margin_above_total.csv")
    problem = jaxalb.StraightLine(tasks, 80, confidence=0.99, stations=1)
    problem.refuse_impossible()
    assert len(jaxalb.to_result(problem, [[0, 1]]).best["workstations"]) == 1


@pytest.mark.parametrize(
    ("cycle", "plan_fits", "may_fit"),
    [(6.66666667, True, True), (20 / 3, True, True), (6.666666666, False, True), (6.66666, 0, 0)],
)
def test_the_room_of_several_workers_is_rounded_once(cycle, plan_fits, may_fit):
    ticks = jaxalb.StraightLine(free([20]), cycle, max_workers=4).instance.ticks
    assert (ticks.up.sum() <= ticks.room(3)) == plan_fits
    assert (ticks.down.sum() <= ticks.proof_room(3)) == may_fit
    assert (ticks.room(1), ticks.room(10**6)) == (ticks.cycle, 2**31 - 1)


def test_a_refusal_shows_the_digits_that_differ():
    with pytest.raises(jaxalb.InputError, match=r"takes 10, longer than .* 9\.99999999999\b"):
        jaxalb.StraightLine(free([10]), 9.99999999999)
