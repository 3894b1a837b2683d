"""`moved` matches today's workstations with the plan's, in order."""

import itertools

import numpy as np
import pytest

import jaxalb
from experiments.generated import table
from jaxalb.lines.problems import LINE_CLASSES
from jaxalb.lines.verify.moves import changes
from jaxalb.lines.verify.schedule import Line, Plan
from tests.small_lines import KINDS, random_tables, with_column


def moves(plan, version):
    return changes(plan, version).moves


def written(today, positions):
    tasks = table([1] * len(today), [[]] * len(today), current=list(map(str, today)))
    stations = [
        {"position": p, "tasks": [{"id": str(i + 1)} for i, x in enumerate(positions) if x == p]}
        for p in sorted(set(positions))
    ]
    return Plan(Line(jaxalb.StraightLine(tasks, 99).describe()), stations)


def test_closing_a_workstation_moves_its_own_tasks_only():
    plan = written([1, 1, 2, 3, 3, 4, 4], [1, 1, 1, 2, 2, 3, 3])
    assert moves(plan, 2) == [{"id": "3", "from": "2", "to": "1"}]
    assert len(moves(plan, 1)) == 5


def test_no_matching_in_order_keeps_more_tasks():
    random = np.random.default_rng(0)
    for _ in range(60):
        today, plan = (random.permutation([1, 2, 3, 4, *random.integers(1, 5, 7)]) for _ in "ab")
        most = max(
            sum(((today == a) & (plan == b)).sum() for a, b in zip(old, new, strict=True))
            for count in range(1, 5)
            for old, new in itertools.product(itertools.combinations(range(1, 5), count), repeat=2)
        )
        assert len(moves(written(today, plan.tolist()), 2)) == 11 - most


@pytest.mark.parametrize("kind", KINDS)
def test_the_kernel_counts_as_the_checker_does(kind):
    random = np.random.default_rng(1)
    letters = ["L", "R", ""] if kind == "two-sided" else [""]
    today = {task: f"{1 + task * 7 % 4}{random.choice(letters)}" for task in range(11)}
    tables = with_column(random_tables(kind, random, 12, density=0.1), current=today)
    problem = LINE_CLASSES[kind](*tables, 14, minimize=["moved"])
    strings = np.argsort(random.random((16, 12)))
    checked = [x["objectives"]["moved"] for x in problem.solutions(strings)[:16]]
    assert jaxalb.evaluate(problem, strings).objectives[:, 0].tolist() == checked
    assert len(set(checked)) > 1


@pytest.mark.parametrize("crews", [{}, {"max_workers": 2}])
def test_auto_closes_a_workstation_in_the_middle(crews):
    times, today = [5, 5, 5, 3, 2, 5, 5, 5, 5, 5, 5], "11223445566"
    tasks = table(times, [[]] + [[i] for i in range(10)], current=list(today))
    result = jaxalb.solve(jaxalb.StraightLine(tasks, 10, **crews), generations=6, islands=1)
    assert result.front[0].tolist() == [5, 0, 1] and result.best["moves"][0]["id"] == "5"


@pytest.mark.parametrize(("fixed", "mark"), [(None, "matched_moves"), ((1, 6), "literal_moves")])
def test_an_old_checkpoint_is_scored_again(tmp_path, fixed, mark):
    tasks = table([4, 3, 5, 2, 6, 4], [[]] * 6, current=list("123456"), fixed=[fixed] * 6)
    problem, path = jaxalb.StraightLine(tasks, 10), tmp_path / "run.npz"
    jaxalb.solve(problem, "nsga2", population=16, generations=1, checkpoint=path)
    with np.load(path) as saved:
        arrays = {name: x for name, x in saved.items() if not name.endswith(mark)}
    for name in (name for name in arrays if name.endswith("score.objectives")):
        arrays[name][..., -1] = -7
    np.savez(path, **arrays)
    jaxalb.solve(problem, "nsga2", population=16, generations=2, checkpoint=path)
    with np.load(path) as saved:
        scores = [x for name, x in saved.items() if name.endswith("score.objectives")]
    assert len(scores) == 2 and all(x.min() >= 0 for x in scores)
