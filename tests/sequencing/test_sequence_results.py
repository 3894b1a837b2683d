"""The checker on changed result files, and the command with its outputs."""

import json

import openpyxl
import pytest

import jaxalb
from tests.commands import run
from tests.sequencing.days import small_orders, small_plan

PLAN = small_plan(0)
DAY = jaxalb.Sequencing(PLAN, small_orders(0, 12), drift=0.05, rule="NAV=1/3")
DOCUMENT = json.dumps(jaxalb.to_result(DAY, [range(12)]).to_dict())


@pytest.mark.parametrize(
    ("path", "value", "code", "message"),
    [
        ("gap", 0.5, 0, "1 valid plan"),
        ("solutions 0 objectives overload", 1, 1, "overload is stated as 1,"),
        ("solutions 0 objectives spacing", 99, 1, "spacing is stated as 99"),
        ("solutions 0 sequence 0", "N1", 1, "'N0' is launched 0 times"),
        ("solutions 0 sequence", [f"N{11 - i}" for i in range(12)], 1, "another order"),
        ("solutions 0 helpers", [], 1, "`helpers` is wrong from launch"),
        ("problem drift", 0.5, 1, "overload is stated"),
        ("problem cycle_time", 99, 1, "the cycle time is 99"),
        ("problem plan workstations 0 tasks 0 id", "7", 1, "the line's plan"),
        ("level objectives overload", 1, 1, "level: overload is stated"),
        ("bounds overload", 1e6, 1, "the lower bound 1e+06"),
        ("problem pieces 0 model", "Z", 2, "pieces[0].model must be one of"),
        ("problem rules 0 window", 0, 2, "problem.rules[0].window"),
        ("problem line lines", [], 2, "the line of the sequence"),
    ],
)
def test_the_checker_finds_each_change(tmp_path, capsys, path, value, code, message):
    holder = document = json.loads(DOCUMENT)
    *steps, last = [int(step) if step.isdigit() else step for step in path.split()]
    for step in steps:
        holder = holder[step]
    holder[last] = value
    (file := tmp_path / "day.json").write_text(json.dumps(document))
    found, out, err = run(capsys, "check", file)
    assert (found, message in out + err) == (code, True), out + err


def test_the_command_and_its_outputs(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    jaxalb.write_result(PLAN, "line.json")
    rows = "=1+1,A,NAV;FRG,2\n<b>x</b>,B,,3\nX3,C,FRG,3"
    (tmp_path / "orders.csv").write_text(f"order,model,options,quantity\n{rows}")
    command = "sequence line.json --orders orders.csv --drift 0 --rule B=1/4 --json day.json"
    code, out, _ = run(capsys, *command.split(), "--plan", "launch.xlsx")
    assert code == 0
    for words in ("Level sequence", "Orders as they came", "Where a helper is needed", "optimal"):
        assert words in out
    assert run(capsys, "report", "day.json")[0] == 0
    page = (tmp_path / "day.html").read_text()
    assert "Drift through the day" in page
    assert "&lt;b&gt;x" in page
    assert "<b>x" not in page
    best = jaxalb.read_result("day.json").best
    header, *launches = openpyxl.load_workbook("launch.xlsx", data_only=True)["Launch list"].values
    assert [row[header.index("Order")] for row in launches] == best["sequence"]
    overload = sum(row[header.index("Overload")] or 0 for row in launches)
    assert overload == pytest.approx(best["objectives"]["overload"], abs=1e-4)
    again = jaxalb.Sequencing(PLAN, "launch.xlsx", drift=0, rule="B=1/4")
    assert again.notes()["as_given"]["objectives"] == pytest.approx(best["objectives"])


def test_cars_are_reported_without_a_line(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "cars.txt").write_text("4 1 2\n1\n2\n0 3 1\n1 1 0\n")
    code, out, _ = run(capsys, "sequence", "cars.txt", "--picture", "cars.svg", "--plan", "a.csv")
    assert (code, "spacing: 1 (optimal)" in out) == (0, True)
    assert "too many in a row" in (tmp_path / "cars.svg").read_text()
    assert (tmp_path / "a.csv").read_text().count("option 1 1/2") == 1
