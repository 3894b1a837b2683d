import shutil
from pathlib import Path

import numpy as np
import optax
import pytest

import jaxalb
from experiments.generated import layered
from tests.problems import salesman

STORED = Path(__file__).parent / "format_1"


def line(cycle_time=60):
    return jaxalb.StraightLine(jaxalb.example_tasks("gunther"), cycle_time, stations=10)


@pytest.mark.parametrize(
    "algorithm", ["auto", "comsoal", "tabu", "bbo", "nsga2", "moead", "dpso", "ga", "bbo_single"]
)
def test_a_run_in_two_parts_equals_an_unbroken_one(tmp_path, algorithm):
    general = algorithm not in ("auto", "comsoal", "tabu")
    maps = 2 if algorithm in ("moead", "dpso") else 1  # their memories depend on the objectives
    problem, (first, whole) = (salesman(maps=maps), (7, 30)) if general else (line(), (6, 9))
    if algorithm == "auto":  # a line that the exact search does not settle at once
        problem, (first, whole) = jaxalb.StraightLine(layered(40, 3), stations=17), (2, 3)
    options = {"settings": {"runs": 1, "orders": 20}} if algorithm == "tabu" else {"population": 16}
    options = {"islands": 2, "seed": 5} | ({} if algorithm == "auto" else options)
    path = tmp_path / "run.npz"
    jaxalb.solve(problem, algorithm, generations=first, checkpoint=path, **options)
    resumed = jaxalb.solve(problem, algorithm, generations=whole, checkpoint=path, **options)
    unbroken = jaxalb.solve(problem, algorithm, generations=whole, **options)
    assert (resumed.solutions, resumed.history) == (unbroken.solutions, unbroken.history)
    assert (resumed.run["resumed_from"], resumed.run["generations"]) == (first, whole)
    again = jaxalb.solve(problem, algorithm, generations=whole, checkpoint=path, **options)
    assert (again.solutions, again.run["evaluations"]) == (
        unbroken.solutions,
        unbroken.run["evaluations"],
    )


def test_a_foreign_or_damaged_checkpoint_is_refused_and_untouched(tmp_path):
    path = tmp_path / "run.npz"
    schedule = {"mutation_rate": optax.linear_schedule(1, 0, 50)}
    same = {
        "algorithm": "ga",
        "population": 16,
        "generations": 2,
        "checkpoint": path,
        "settings": schedule,
    }
    jaxalb.solve(salesman(), **same)
    saved = path.read_bytes()
    middle = saved.index(b"population.strings") + 300
    for data, problem, changes, reason in [
        (saved, salesman(seed=1), {}, "another problem"),
        (saved, salesman(), {"seed": 1}, "seed was 0"),
        (saved, salesman(), {"population": 32}, "population was 16"),
        (saved, salesman(), {"islands": 2}, "islands was 1"),
        (
            saved,
            salesman(),
            {"settings": {"mutation_rate": optax.linear_schedule(1, 0, 60)}},
            "mutation_rate",
        ),
        (saved[:-99], salesman(), {}, "damaged"),
        (
            saved[:middle] + b"\x07" + saved[middle + 1 :] if saved[middle] != 7 else b"",
            salesman(),
            {},
            "damaged",
        ),
        (b"", salesman(), {}, "damaged"),
        (b"task,time\n", salesman(), {}, "damaged"),
    ]:
        path.write_bytes(data)
        with pytest.raises(jaxalb.InputError, match=reason):
            jaxalb.solve(problem, **{**same, **changes})
        assert path.read_bytes() == data


def test_a_checkpoint_past_the_budget_says_so(tmp_path):
    options = {"population": 16, "checkpoint": tmp_path / "run.npz"}
    jaxalb.solve(salesman(), "ga", generations=5, **options)
    with pytest.warns(UserWarning, match="already holds 5 generations"):
        assert jaxalb.solve(salesman(), "ga", generations=2, **options).run["generations"] == 5


def test_a_pickle_in_a_checkpoint_is_not_loaded(tmp_path):
    np.savez(tmp_path / "run.npz", header=np.array([{}], object))
    with pytest.raises(jaxalb.InputError, match="no checkpoint"):
        jaxalb.solve(salesman(), checkpoint=tmp_path / "run.npz")


@pytest.mark.parametrize(("algorithm", "population"), [("auto", None), ("nsga2", 16)])
def test_stored_checkpoints_of_format_1_resume(tmp_path, algorithm, population):
    path = shutil.copy(STORED / f"{algorithm}.npz", tmp_path)
    stored = jaxalb.read_result(STORED / f"{algorithm}.json")
    assert jaxalb.check(stored) == []
    options = {"population": population, "checkpoint": path}
    assert jaxalb.solve(line(), algorithm, generations=6, **options).solutions == stored.solutions
    result = jaxalb.solve(line(), algorithm, generations=8, **options)
    assert result.run["resumed_from"] == 6 < result.run["generations"]
    assert result.run["generations"] == 8 or result.run["stopped_by"] == "proved"


def test_a_setting_that_is_left_out_later_is_another_setting(tmp_path):
    options = {"population": 16, "islands": 2, "generations": 1, "checkpoint": tmp_path / "run.npz"}
    jaxalb.solve(line(), "comsoal", settings={"rule": "longest-time"}, **options)
    with pytest.raises(jaxalb.InputError, match="rule was longest-time"):
        jaxalb.solve(line(), "comsoal", **options)
