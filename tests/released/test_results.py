"""Result files that the release wrote open whole, check and report."""

import csv
import json
from pathlib import Path

import pytest

import jaxalb
from tests.released.cases import RESULTS

HERE = Path(__file__).parent
FILES = sorted([*HERE.glob("results/*.json"), *HERE.glob("checkpoints/*.json")])


@pytest.mark.parametrize("path", FILES, ids=lambda path: f"{path.parent.name}-{path.stem}")
def test_a_file_checks_and_is_written_back_unchanged(path):
    result = jaxalb.read_result(path)
    assert jaxalb.check(result) == []
    jaxalb.write_result(result, "again.json")
    assert json.loads(Path("again.json").read_text()) == json.loads(path.read_text())


@pytest.mark.parametrize("name", RESULTS)
def test_a_changed_figure_is_found(name):
    result = jaxalb.read_result(HERE / "results" / f"{name}.json")
    objective = result.problem["tiers"][0][0]
    result.best["objectives"][objective] += 1
    assert any(objective in fault for fault in jaxalb.check(result))


@pytest.mark.parametrize("name", RESULTS)
def test_the_plan_and_the_report_name_every_task_or_machine(name):
    result = jaxalb.read_result(HERE / "results" / f"{name}.json")
    if "periods" in result.best:
        ids = result.best["periods"][0]["order"]
    else:
        ids = [task["id"] for station in result.best["workstations"] for task in station["tasks"]]
    jaxalb.write_plan(result, "plan.csv")
    jaxalb.write_report(result, "report.html")
    rows = csv.reader(Path("plan.csv").read_text("utf-8-sig").splitlines())
    assert set(ids) <= {cell for row in rows for cell in row}
    page = Path("report.html").read_text("utf-8")
    assert "<svg" in page and all(f">{name}<" in page for name in ids)


def test_waiting_keeps_the_efficiency_of_its_day():
    assert jaxalb.read_result(HERE / "results" / "waiting.json").best["efficiency"] == 1
