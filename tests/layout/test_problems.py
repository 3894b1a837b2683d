"""Copies of a problem, and a plan on which the search and the checker disagree."""

import gc
import pickle

import jax
import numpy as np
import pytest

from jaxalb import InputError, NoPlanError, Plant, SingleRow, solve, to_result
from jaxalb.core.errors import BugWarning
from jaxalb.layout import host


def row(names):
    return SingleRow([1, 2, 3], [[0, 1, 0], [1, 0, 2], [0, 2, 0]], machines=list(names))


def names_of(problem):
    return "".join(to_result(problem, [0, 1, 2]).best["periods"][0]["order"])


def test_a_problem_that_jit_returns_has_its_own_names():
    same = jax.jit(lambda problem: problem)
    first, second = row("abc"), row("xyz")
    assert [names_of(same(problem)) for problem in (first, second)] == ["abc", "xyz"]
    assert same._cache_size() == 1

    orphan = same(row("pqr"))
    gc.collect()
    with pytest.raises(InputError, match="pass the original"):
        names_of(orphan)


@pytest.mark.parametrize("copy", [jax.device_put, lambda p: pickle.loads(pickle.dumps(p))])
def test_other_copies_keep_their_names_without_the_original(copy):
    assert names_of(copy(row("klm"))) == "klm"


def test_the_cost_can_be_differentiated():
    slopes = jax.grad(lambda problem: problem.score(np.array([[0, 1, 2]])).objectives.sum())
    assert slopes(row("abc")).model.arrays.lengths.tolist() == [0.5, 1.5, 1]


@pytest.mark.parametrize("options", [{}, {"algorithm": "ga", "population": 8}], ids=["auto", "ga"])
def test_a_plan_that_the_checker_rejects_gives_a_warning(monkeypatch, options):
    monkeypatch.setattr(host, "check_solution", lambda *_: ["it is wrong"])
    with pytest.warns(BugWarning, match="it is wrong"), pytest.raises(NoPlanError, match="wrong"):
        solve(row("abc"), generations=1, **options)


def test_a_plan_that_never_fitted_is_dropped_without_one(recwarn):
    sizes = zip("abc", (1, 2, 2.5), strict=True)
    machines = [{"id": name, "length": length, "width": 1} for name, length in sizes]
    products = [{"id": "p", "routes": [["a", "b"]], "demand": 1}]
    plant = Plant({"length": 3, "width": 2, "gap": 0}, machines, products)
    (only,) = plant.solutions(np.array([[0, 2, 1], [0, 1, 2]]))
    assert only["periods"][0]["order"] == ["a", "b", "c"] and not recwarn
