import io
from dataclasses import replace

import pytest
from rich.console import Console

from jaxalb import InputError, Result, read_tasks, write_plan
from jaxalb.io.tables.workbook import read_sheets
from jaxalb.report.lines.sheets import line_sheets
from jaxalb.report.lines.table import line_table
from tests.report.conftest import LINES


def printed(result):
    console = Console(file=io.StringIO(), width=200)
    console.print(line_table(result))
    return console.file.getvalue()


def test_the_table_shows_every_workstation_and_objective(line_result):
    text = printed(line_result)
    for workstation in line_result.best["workstations"]:
        assert f"{workstation['load']:.5g}" in text
        assert all(task.get("description", task["id"]) in text for task in workstation["tasks"])
    assert f"efficiency {line_result.best['efficiency']:.1%}" in text
    assert ("plans to choose from" in text) == (len(line_result.solutions) > 1)


def test_each_kind_has_its_heading(stored):
    assert [printed(stored(kind)).split(":")[0] for kind in LINES] == [
        *("Straight line", "U line", "Two-sided line", "Parallel lines", "Parallel U lines")
    ]


def test_only_what_is_proved_is_called_optimal(stored):
    result = replace(stored("u"), run={})
    count = result.best["objectives"]["workstations"]
    assert printed(replace(result, notes={"proved": ["workstations"]})).count("optimal") == 1
    text = printed(replace(result, notes={}, lower_bound=count / 2))
    assert "optimal" not in text and "gap 50.0%" in text


def test_the_table_shows_today_and_the_moves(stored):
    text = printed(stored("straight"))
    assert "Today: workstations 4" in text
    assert "Move task" in text


def test_the_table_names_overloads(stored):
    result = stored("two-sided")
    first = result.best["workstations"][0]
    first.update(model_loads={"A": 1, "B": 99}, overloaded_by=["B"])
    assert f"model B overloads workstation 1{first['side']} (99)" in printed(result)


def test_text_is_no_markup_and_no_control_code(renamed):
    text = printed(renamed("straight", {"Fit base": "[/bold] :smile: \x1b[2J"}))
    assert "[/bold] :smile:" in text and "\x1b" not in text


def assert_same_line(tasks, result, number=1):
    line = result.problem["lines"][number - 1]
    assert (list(tasks.models), tasks.cycle_time) == (line["models"], result.problem["cycle_time"])
    read = {task.id: task for task in tasks.rows}
    assert len(read) == len(line["tasks"])
    for fields in line["tasks"]:
        task = read[fields["id"]]
        for name in ("times", "predecessors", "fixed"):
            assert list(getattr(task, name) or ()) == fields.get(name, [])
        for name in ("description", "side", "together", "apart"):
            assert getattr(task, name) == fields.get(name, "")
    places = set()
    for workstation in result.best["workstations"]:
        mine = {read[t["id"]].current for t in workstation["tasks"] if t.get("line", 1) == number}
        assert len(mine) <= 1 and places.isdisjoint(mine)
        assert all(
            p.startswith(f"{workstation['position']}{workstation.get('side', '')}") for p in mine
        )
        places |= mine


def test_the_workbook_reads_back_whole(line_result, tmp_path):
    write_plan(line_result, tmp_path / "plan.xlsx")
    lines = len(line_result.problem["lines"])
    for number in range(1, lines + 1):
        tasks = read_tasks(tmp_path / "plan.xlsx", sheet=f"Line {number}" if lines > 1 else None)
        assert_same_line(tasks, line_result, number)
    rows = read_sheets(tmp_path / "plan.xlsx")["Workstations"][1:]
    loads = [workstation["load"] for workstation in line_result.best["workstations"]]
    assert [float(row[1]) for row in rows] == pytest.approx(loads, abs=1e-5)


@pytest.mark.parametrize("name", ["plan.csv", "plan.xlsx"])
def test_awkward_names_read_back(renamed, tmp_path, name):
    names = {"OP1": "=1+1", "OP2": 'nut, "M8"; 2', "OP3": "-", "OP4": "ประกอบ", "Pack": "@home"}
    result = renamed("straight", names)
    write_plan(result, tmp_path / name)
    assert_same_line(read_tasks(tmp_path / name), result)


def test_a_wrong_suffix_or_solution_is_refused(stored, tmp_path):
    with pytest.raises(InputError, match=".xlsx or .csv"):
        write_plan(stored("u"), tmp_path / "plan.txt")
    with pytest.raises(InputError, match="solution"):
        write_plan(stored("u"), tmp_path / "plan.csv", solution=99)


@pytest.mark.parametrize("scale", [1e-14, 1e9])
def test_figures_keep_their_digits_at_any_scale(stored, scale):
    problem = stored("u").problem | {"cycle_time": 4 * scale}
    problem["lines"][0]["tasks"] = [{"id": "a", "times": [scale / 3], "predecessors": []}]
    plan = {"objectives": {}, "workstations": [{"position": 1, "tasks": [{"id": "a"}]}]}
    result = Result(problem, {}, {}, None, [plan])
    _, load, idle, *_ = line_sheets(result)["Workstations"][1]
    assert (load / scale, idle / scale) == pytest.approx((1 / 3, 11 / 3), rel=1e-5)
    assert ("idle time 3.67e-14" if scale < 1 else "idle time 3,666,666,667") in printed(result)
