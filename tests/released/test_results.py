"""Result files that a release wrote open whole, check and report."""

import csv
import json
from dataclasses import replace
from pathlib import Path

import openpyxl
import pytest
from rich.console import Console

import jaxalb
from jaxalb.report.lines.table import line_table
from tests.released import second_cases
from tests.released.cases import RESULTS

HERE = Path(__file__).parent
FILES = sorted([*HERE.glob("results/*.json"), *HERE.glob("checkpoints/*.json")])
EACH_KIND = {name: HERE / "results" / f"{name}.json" for name in RESULTS}
EACH_KIND |= {name: HERE / "checkpoints" / f"{name}.json" for name in second_cases.OWN}


@pytest.mark.parametrize("path", FILES, ids=lambda path: f"{path.parent.name}-{path.stem}")
def test_a_file_checks_and_is_written_back_unchanged(path):
    result = jaxalb.read_result(path)
    assert jaxalb.check(result) == []
    jaxalb.write_result(result, "again.json")
    assert json.loads(Path("again.json").read_text()) == json.loads(path.read_text())


@pytest.mark.parametrize("name", EACH_KIND)
def test_a_changed_figure_is_found(name):
    result = jaxalb.read_result(EACH_KIND[name])
    objective = result.problem["tiers"][0][0]
    result.best["objectives"][objective] += 1
    assert any(objective in fault for fault in jaxalb.check(result))


@pytest.mark.parametrize("name", EACH_KIND)
def test_the_plan_and_the_report_name_every_task_or_machine(name):
    result = jaxalb.read_result(EACH_KIND[name])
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


def test_a_new_result_has_version_3_and_counts_waiting_as_idle(capsys):
    old = jaxalb.read_result(HERE / "results" / "waiting.json")
    new = jaxalb.to_result(RESULTS["waiting"](), [0, 1])
    assert (old.version, new.version, new.best["efficiency"]) == (1, 3, 0.5)
    assert jaxalb.check(new) == [] and "efficiency" in jaxalb.check(replace(old, version=2))[0]
    for result, words in ((old, "100.0% at the largest load, 5"), (new, "50.0% at the shortest")):
        del result.best["efficiency"]  # the report works it out by the same rule
        Console(width=200).print(line_table(result))
        assert f"efficiency {words}" in capsys.readouterr().out


def test_the_rounding_noise_of_equal_loads_is_not_shown():
    result = jaxalb.read_result(HERE / "results" / "noise.json")
    assert 0 < result.best["objectives"]["variance"] < 1e-30
    jaxalb.write_plan(result, "plan.xlsx")
    rows = openpyxl.load_workbook("plan.xlsx")["Summary"].values
    assert ("variance", 0, "optimal") in rows
