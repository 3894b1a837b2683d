"""Checkpoints that a release wrote resume. Beside each is what that release made of it."""

import json
import shutil
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

import jaxalb
from tests.released import cases, second_cases

STORED = Path(__file__).parent / "checkpoints"
GENERAL = cases.GENERAL | second_cases.GENERAL


def resumed(name, case, generations):
    make, algorithm, options = case
    if not Path("run.npz").exists():
        shutil.copy(STORED / f"{name}.npz", "run.npz")
    return jaxalb.solve(make(), algorithm, generations=generations, checkpoint="run.npz", **options)


def placements(result):
    """Where each plan puts each task or machine."""
    return [
        [period["order"] for period in plan["periods"]]
        if "periods" in plan
        else [
            (station["position"], station.get("side"), [task["id"] for task in station["tasks"]])
            for station in plan["workstations"]
        ]
        for plan in result.solutions
    ]


def crews_and_boxes(result):
    """Who works at each workstation of each plan, or each machine's rectangle."""
    return [
        [
            [box[key] for key in ("x", "y", "length", "width")]
            for box in plan["periods"][0]["machines"]
        ]
        if "periods" in plan
        else [(station.get("workers"), station.get("staff")) for station in plan["workstations"]]
        for plan in result.solutions
    ]


def seconds_used(name):
    with np.load(STORED / f"{name}.npz") as archive:
        return round(json.loads(str(archive["header"]))["seconds"], 4)


@pytest.mark.parametrize("name", GENERAL)
def test_a_general_algorithm_resumes_exactly(name):
    first, whole = cases.GENERAL_GENERATIONS
    stored = jaxalb.read_result(STORED / f"{name}.json")
    result = resumed(name, GENERAL[name], whole)
    assert (result.run["resumed_from"], result.run["generations"]) == (first, whole)
    assert placements(result) == placements(stored)
    np.testing.assert_allclose(result.front, stored.front, rtol=1e-9)
    for objective, series in stored.history["objectives"].items():
        for key, values in series.items():  # sums in float32
            found = result.history["objectives"][objective][key]
            found, values = np.array(found, float), np.array(values, float)  # None: no valid plan
            assert found == pytest.approx(values, rel=1e-4, abs=1e-5, nan_ok=True), (objective, key)


@pytest.mark.parametrize("name", cases.OWN)
def test_a_search_keeps_its_plans_history_and_time_and_goes_on(name):
    held = cases.OWN_GENERATIONS
    stored = jaxalb.read_result(STORED / f"{name}.json")
    same = resumed(name, cases.OWN[name], held)
    assert (same.run["resumed_from"], same.run["evaluations"]) == (held, stored.run["evaluations"])
    assert same.history == stored.history
    if "moved" in stored.best["objectives"]:  # counted anew, so some plans may leave the front
        assert all(plan in placements(stored) for plan in placements(same))
        assert all((same.front <= point + 1e-9).all(1).any() for point in stored.front)
    else:
        assert placements(same) == placements(stored)
    assert same.run["seconds"] >= seconds_used(name)

    longer = resumed(name, cases.OWN[name], held + 1)
    assert longer.run["generations"] == held + 1 or longer.run["stopped_by"] == "proved"
    assert jaxalb.check(longer) == []
    assert longer.front[0].round(9).tolist() <= stored.front[0].round(9).tolist()
    for objective, series in stored.history["objectives"].items():
        assert longer.history["objectives"][objective]["best"][:held] == series["best"]


@pytest.mark.parametrize("name", second_cases.OWN)
def test_auto_of_the_second_release_keeps_its_plans_history_and_time_and_goes_on(name):
    """Nothing is promised of the state of its searches."""
    stored = jaxalb.read_result(STORED / f"{name}.json")
    held = stored.run["generations"]
    same = resumed(name, second_cases.OWN[name], held)
    assert (same.run["resumed_from"], same.history) == (held, stored.history)
    assert placements(same) == placements(stored)
    assert crews_and_boxes(same) == crews_and_boxes(stored)
    np.testing.assert_allclose(same.front, stored.front, rtol=1e-9)
    assert same.run["seconds"] >= seconds_used(name)

    longer = resumed(name, second_cases.OWN[name], held + 1)
    assert longer.run["generations"] == held + 1 or longer.run["stopped_by"] == "proved"
    assert jaxalb.check(longer) == []
    assert longer.front[0].round(9).tolist() <= stored.front[0].round(9).tolist()
    for objective, series in stored.history["objectives"].items():
        assert longer.history["objectives"][objective]["best"][:held] == series["best"]


def test_a_checkpoint_resumes_though_its_tiny_demand_is_now_drawn_with_more_digits():
    stored = jaxalb.read_result(STORED / "tiny-demand.json")
    result = resumed("tiny-demand", (cases.tiny_demand, "auto", {"islands": 1}), 1)
    assert result.problem["draws"] != stored.problem["draws"]
    assert result.run["resumed_from"] == 1 and placements(result) == placements(stored)


def test_a_checkpoint_resumes_though_its_table_now_has_a_unit_and_deviations():
    tasks = jaxalb.example_tasks("gunther")
    tasks = replace(tasks, unit="min", rows=[replace(task, deviation=1) for task in tasks.rows])
    case = lambda: jaxalb.StraightLine(tasks, 60), "auto", {"islands": 1}
    result = resumed("straight-auto", case, cases.OWN_GENERATIONS)
    assert result.problem["unit"] == "min" and result.run["resumed_from"] == cases.OWN_GENERATIONS
