"""A line with every feature, from the flags to the table, the report and the workbook."""

import json

import openpyxl
import pytest

import jaxalb
from tests.commands import run


def test_the_shirt_and_its_workbook_read_back(capsys, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    outputs = "--json", "r.json", "--report", "r.html", "--plan", "r.xlsx"
    asked = "--confidence", 0.6, "--generations", 3, "--islands", 1
    code, out, err = run(capsys, "balance", "--example", "shirt", *asked, *outputs)
    assert code == 0 and "made-up" in err + out and run(capsys, "check", "r.json")[0] == 0
    result = jaxalb.read_result("r.json")
    stations, page = result.best["workstations"], (tmp_path / "r.html").read_text()
    for station in stations:
        assert len(station["staff"]) == station["workers"] <= 3 and len(station["machines"]) <= 2
        assert station["pace"] <= 0.6 and station["on_time"] >= 0.6
        assert all(name in out and name in page for name in station["staff"])
    lockstitch = sum(x["workers"] for x in stations if "lockstitch" in x["machines"])
    assert f"{lockstitch} lockstitch" in out and "Machines to provide" in page
    assert ("lockstitch", lockstitch) in openpyxl.load_workbook("r.xlsx")["Machines"].values
    notes = [text.get_text() for text in jaxalb.figures(result)["loads"].axes[0].texts]
    assert all(any(x["staff"][0] in note for note in notes) for x in stations)

    limits = {"max_workers": 3, "max_machines": 2, "confidence": 0.6}
    again = jaxalb.StraightLine(jaxalb.read_tasks("r.xlsx"), staff="r.xlsx", **limits)
    today = again.notes()["today"]
    assert (
        again.tiers == (("workers", "copies", "changes"),) and today["objectives"]["changes"] == 0
    )
    times = [sorted(filter(None, x["times"])) for x in again.describe()["staff"]]
    assert times == [
        pytest.approx(sorted(filter(None, x["times"]))) for x in result.problem["staff"]
    ]


def test_the_template_is_its_own_staff_file(capsys, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    run(capsys, "template", "line")
    flags = [
        "--staff",
        "line.xlsx",
        "--max-machines",
        "1",
        "--confidence",
        "0.6",
        "--generations",
        "4",
        "--json",
        "-",
    ]
    code, out, _ = run(capsys, "balance", "line.xlsx", *flags)
    assert code == 0 and json.loads(out)["solutions"][0]["objectives"]["workers"] == 3
