"""What `solve` chooses and says by itself: tournaments, a start from a result, a missing front."""

import warnings

import numpy as np
import pytest

import jaxalb
from jaxalb.run.methods import choose_method
from tests.commands import run
from tests.problems import salesman


@pytest.mark.parametrize(
    ("algorithm", "settings", "population", "tournament"),
    [
        ("nsga2", {}, 128, None),
        ("nsga2", {}, None, 16),
        ("bbo", {"archive_size": 1}, 4096, 32),
        ("nsga2", {}, 2**20, 64),
        ("moead", {}, 2048, None),
        ("moead", {}, 4096, 3),
        ("dpso", {}, 4096, None),
        ("nsga2", {"mutation_rate": 0.9}, 4096, None),
        (jaxalb.ga(4096), {}, None, 32),
        (jaxalb.bbo(4096, mutants="one-count"), {}, None, None),
        (jaxalb.bbo(4096, mutation_rate=0.1), {}, None, None),
        (jaxalb.bbo(4096, tournament=3), {}, None, None),
    ],
)
def test_a_tournament_is_chosen_where_only_sizes_are_set(
    algorithm, settings, population, tournament
):
    method = choose_method(salesman(), algorithm, settings, population, timed=False)
    assert method.tournament == tournament


def test_no_tournament_is_chosen_where_a_count_comes_first():
    tasks = jaxalb.example_tasks("eleven")
    for line, size in (
        (jaxalb.StraightLine(tasks), None),
        (jaxalb.StraightLine(tasks, stations=4), 16),
    ):
        assert choose_method(line, "bbo", {}, None, timed=False).tournament == size


def test_rivals_from_afar_speed_moead():
    near, far = (
        jaxalb.solve(salesman(30), jaxalb.moead(256, tournament=size), generations=20).front[0, 0]
        for size in (None, 3)
    )
    assert far < near


def test_the_tournament_speeds_a_large_population_and_a_stored_run_keeps_its_own(tmp_path):
    def solved(generations, **options):
        return jaxalb.solve(salesman(30), "bbo", population=256, generations=generations, **options)

    chosen, plain = solved(20), solved(20, islands=1)
    assert chosen.run["tournament"] == 16 and "tournament" not in plain.run
    assert chosen.front[0, 0] < 0.9 * plain.front[0, 0]
    for whole, first, then in ((plain, 1, None), (chosen, None, 1)):
        path = tmp_path / f"{first}.npz"
        solved(5, islands=first, checkpoint=path)
        assert solved(20, islands=then, checkpoint=path).history == whole.history


def test_a_run_starts_from_a_result_in_any_form():
    problem = salesman()
    earlier = jaxalb.solve(problem, "ga", population=32, generations=30)
    for start in (earlier, earlier.to_dict(), earlier.best, earlier.solutions):
        again = jaxalb.solve(problem, "ga", population=32, generations=1, start=start, seed=1)
        assert again.best == earlier.best
    for start, message in [("r.json", "read_result"), ({"solutions": []}, "no solution")]:
        with pytest.raises(jaxalb.InputError, match=f"start: .*{message}"):
            jaxalb.solve(problem, "ga", start=start)


@pytest.mark.parametrize("algorithm", ["auto", "nsga2"])
def test_a_line_keeps_the_plan_that_it_starts_from_only_while_that_is_valid(algorithm):
    tasks = jaxalb.example_tasks("buxey")
    earlier = jaxalb.solve(jaxalb.StraightLine(tasks, 50))
    options = {"generations": 1, "population": 8, "start": earlier}
    same = jaxalb.solve(jaxalb.StraightLine(tasks, 50), algorithm, **options)
    np.testing.assert_allclose(same.front, earlier.front)
    assert same.history["objectives"]["workstations"]["best_so_far"] == [7]
    faster = jaxalb.solve(jaxalb.StraightLine(tasks, 41), algorithm, **options)
    assert jaxalb.check(faster) == [] and faster.front[0, 0] > 7
    with pytest.raises(jaxalb.InputError, match="start: "):
        jaxalb.solve(jaxalb.StraightLine(jaxalb.example_tasks("eleven")), algorithm, **options)


@pytest.mark.parametrize(
    ("minimize", "algorithm", "is_told"),
    [
        (["workstations", "variance"], "nsga2", True),
        (["stations", "variance"], "moead", True),
        (["workstations", "variance"], "ga", False),
        (["workstations", "variance"], "auto", False),
        ([["workstations"], ["variance"]], "nsga2", False),
        (["workstations,variance"], "nsga2", False),
        (None, "nsga2", False),
    ],
)
def test_only_who_may_expect_a_front_is_told_of_tiers(minimize, algorithm, is_told):
    line = jaxalb.StraightLine(jaxalb.example_tasks("eleven"), minimize=minimize)
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        choose_method(line, algorithm, {}, None, timed=False)
    assert any("[['workstations', 'variance']]" in str(x.message) for x in caught) == is_told


def test_the_command_line_says_how_to_ask_for_a_front(capsys):
    flags = "--minimize workstations --minimize variance --algorithm nsga2 --population 8"
    code, _, err = run(capsys, "balance", "--example", "buxey", "--generations", 1, *flags.split())
    assert code == 0 and "--minimize workstations,variance" in err
