"""The searches and the bounds, against enumeration and the manual's formulas."""

import jax
import numpy as np
import pytest
from jax import export

import jaxalb
from jaxalb.core.processor import Processor
from jaxalb.sequencing.search import auto
from jaxalb.sequencing.search.classes import Classes, Walk
from tests.sequencing.days import all_strings, figures_of, small_orders, small_plan

RULES = {"NAV": (1, 3), "A": (1, 2), "FRG": (2, 5)}
PLAN, ORDERS = small_plan(0), small_orders(0, 30)
DAY = jaxalb.Sequencing(PLAN, ORDERS, drift=0.1, rule=RULES)
STRINGS = np.random.default_rng(0).random((16, 30)).argsort().astype(np.int32)


@pytest.mark.filterwarnings("ignore::jaxalb.core.errors.InputWarning")
@pytest.mark.parametrize("seed", range(27))
def test_the_overload_is_that_of_enumeration(seed, monkeypatch):
    size, drift = 1 + seed % 9, (0, 0.1, 0.25, 0.6)[seed % 4]
    plan, orders, rules = small_plan(seed), small_orders(seed, size), RULES if seed % 2 else {}
    figures = figures_of(plan, orders, all_strings(size), drift, rules)
    least = figures[np.lexsort(figures.T[::-1])[0]]
    day = jaxalb.Sequencing(plan, orders, drift=drift, rule=rules)
    assert (list(day.bounds({}).values()) <= figures.min(0) + 1e-9).all()
    result = jaxalb.solve(day)
    assert result.front[0] == pytest.approx(least, abs=1e-9)
    assert (result.run["stopped_by"], result.notes["proved"]) == ("proved", ["spacing", "overload"])
    assert jaxalb.check(result) == []
    monkeypatch.setattr(auto, "_MOST_ENUMERATION_WORK", 1e-9)
    annealed = jaxalb.solve(day, generations=2, islands=1)
    assert annealed.front[0] == pytest.approx(least, abs=1e-9)


@pytest.mark.parametrize("price", [0.0, 0.5])
def test_a_walker_follows_its_own_figures(price):
    """With one seed, a longer walk repeats a shorter one, so each shows one more state."""
    classes, seeds = Classes(DAY._host.instance.arrays), np.arange(16)
    orders, prices = classes.of_piece[STRINGS], np.full(16, price)
    seen = [figures_of(PLAN, ORDERS, STRINGS, 0.1, RULES)]
    for moves in range(1, 120):
        walked = classes.walk(Processor(), Walk(moves, True, 1.0, 1.0), orders, seeds, prices)
        seen.append(figures_of(PLAN, ORDERS, classes.strings_of(walked.orders), 0.1, RULES))
        assert walked.spacings.tolist() == seen[-1][:, 0].tolist()
    least = [min(map(tuple, states)) for states in np.array(seen).swapaxes(0, 1)]
    assert walked.best_figures == pytest.approx(np.array(least))


def test_evaluate_and_decode_follow_the_formulas():
    true = figures_of(PLAN, ORDERS, STRINGS, 0.1, RULES)
    score, plan = jaxalb.evaluate(DAY, STRINGS), jaxalb.decode(DAY, STRINGS)
    assert np.allclose(score.objectives, true, rtol=1e-5)
    assert not score.violation.any()
    assert np.allclose(plan.overload.sum((1, 2)), true[:, 1], rtol=1e-5)
    assert plan.excess.sum((1, 2)).tolist() == true[:, 0].tolist()
    assert plan.launch.tolist() == STRINGS.argsort().tolist()
    stored = export.export(jax.jit(jaxalb.evaluate))(DAY, STRINGS).serialize()
    assert np.allclose(export.deserialize(stored).call(DAY, STRINGS).objectives, true, rtol=1e-5)


def test_a_copy_finds_its_own_pieces():
    other = jaxalb.Sequencing(PLAN, small_orders(1, 30), drift=0.1, rule=RULES)
    copy = jax.jit(lambda day: day)
    assert copy(DAY).describe() == DAY.describe() != other.describe() == copy(other).describe()


def test_improve_lowers_every_string():
    better = np.asarray(jaxalb.improve(jax.random.key(0), DAY, STRINGS, 4))
    before, after = (figures_of(PLAN, ORDERS, x, 0.1, RULES) for x in (STRINGS, better))
    assert (np.sort(better) == np.arange(30)).all()
    assert all(tuple(new) < tuple(old) for new, old in zip(after, before, strict=True))


def test_a_general_algorithm_starts_from_the_level_sequence():
    result = jaxalb.solve(DAY, "ga", generations=3, population=16, islands=1)
    assert jaxalb.check(result) == []
    assert tuple(result.front[0]) <= tuple(result.notes["level"]["objectives"].values())
    assert jaxalb.encode(DAY, result).tolist() == result.best["string"]
    assert jaxalb.rule_strings(DAY).tolist() == [list(range(30)), result.notes["level"]["string"]]


def test_a_resumed_run_ends_alike(tmp_path):
    day = jaxalb.Sequencing(small_plan(3, size=30), small_orders(3, 150), rule=RULES)
    whole = jaxalb.solve(day, generations=8, islands=2)
    jaxalb.solve(day, generations=3, islands=2, checkpoint=tmp_path / "run")
    resumed = jaxalb.solve(day, generations=8, islands=2, checkpoint=tmp_path / "run")
    assert resumed.run["resumed_from"] == 3
    assert (resumed.solutions, resumed.history) == (whole.solutions, whole.history)
    again = jaxalb.solve(day, generations=1, islands=1, start=whole)
    assert tuple(again.front[0]) <= tuple(whole.front[0])


@pytest.mark.parametrize(("name", "known"), [("6-76", 6), ("19-71", 2), ("90-05", 0)])
def test_car_sequencing_reaches_the_best_known(benchmarks, name, known):
    cars = jaxalb.Sequencing(benchmarks / "carseq" / f"{name}.txt")
    result = jaxalb.solve(cars, generations=100, islands=1, target=known)
    assert result.best["objectives"] == {"spacing": known, "overload": 0}
    assert jaxalb.check(result) == []
