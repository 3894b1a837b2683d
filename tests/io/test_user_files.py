"""Files in the shapes that people's own have, through the command's flags."""

import csv
import re
from pathlib import Path

import pytest

from tests.commands import run

FOLDER = Path(__file__).parent / "user_files"
CASES = list(csv.DictReader((FOLDER / "expected.csv").read_text("utf-8").splitlines()))
WARNINGS = {
    "total_row.csv": "row 8: left out.*Temps total de la gamme",
    "project_lag.csv": r"row 5: the lag in '3FS\+2' is dropped",
    "project_summary.csv": "row 2: left out.*Build pump",
    "times_only.csv --cycle-time 9": "no precedence.*--precedence.*--in-order",
    "hidden_row.xlsx": "row 6: hidden",
}


@pytest.fixture
def balance(capsys, monkeypatch):
    """Runs the command as far as reading."""
    monkeypatch.chdir(FOLDER)
    asked = {}

    def read_only(kind, tables, cycle_time, *_, **__):
        asked.update(tasks=tables[0], cycle_time=cycle_time)
        raise SystemExit(0)

    monkeypatch.setattr("jaxalb.lines.problems.make_instance", read_only)

    def call(command):
        code, _, err = run(capsys, "balance", *command.split())
        return code, err, asked

    return call


@pytest.mark.parametrize("case", CASES, ids=lambda case: f"{case['file']} {case['flags']}")
def test_the_right_answer(balance, case):
    command = f"{case['file']} {case['flags']}"
    code, err, asked = balance(command)
    if not case["tasks"]:
        assert code == 2 and re.search("cell A3.*open the file.*save", err)
        return
    assert code == 0, err
    rows = asked["tasks"].rows
    assert len(rows) == int(case["tasks"])
    total = sum(sum(task.times) / len(task.times) for task in rows)
    assert total == pytest.approx(float(case["total_time"]))
    assert sum(len(task.predecessors) for task in rows) == int(case["arcs"])
    warning = WARNINGS.get(case["file"]) or WARNINGS.get(command)
    assert re.search(f"warning: .*{warning}", err) if warning else "warning" not in err


@pytest.mark.parametrize(
    "command, cycle_time, unit",
    [
        ("sam_is_minutes.csv --demand 480 --available-time 8h", 1, "min"),
        ("days.csv --cycle-time 9", 9, "d"),
        ("days.csv --demand 10 --available-time 90d", 9, "d"),
        ("no_header.txt --time-unit min --cycle-time 540s", 9, "min"),
        ("no_header.txt --cycle-time 9s", 9, ""),
        ("--example eleven --time-unit h --cycle-time 600min", 10, "h"),
    ],
)
def test_the_cycle_time_is_in_the_tasks_unit(balance, command, cycle_time, unit):
    _, err, asked = balance(command)
    assert (asked["cycle_time"], asked["tasks"].unit) == (cycle_time, unit)
    assert "warning" not in err


@pytest.mark.parametrize(
    "command, code, message",
    [
        ("no_header.txt --demand 48 --available-time 8h", 0, "warning: .*--time-unit min"),
        ("days.csv --cycle-time 72h", 2, "--cycle-time 72h mixes days"),
        ("sam_is_minutes.csv --demand 480 --available-time 1d", 2, "no fixed length"),
        ("no_header.txt --cycle-time 9d", 2, "--time-unit d"),
        ("no_header.txt --time-unit weeks", 2, "one of s, min, h, d"),
        ("--example eleven --in-order", 2, "--example.*--in-order"),
        ("times_only.csv --precedence none.csv", 2, "none.csv: cannot be read"),
        ("row_numbers_as_predecessors.csv", 0, "count the rows"),
    ],
)
def test_what_the_command_says(balance, command, code, message):
    got, err, _ = balance(command)
    assert got == code and re.search(message, err)


def test_keep_rows_keeps_the_total(balance):
    _, err, asked = balance("total_row.csv --in-order --keep-rows")
    assert len(asked["tasks"]) == 7 and "warning" not in err


def test_an_id_keeps_its_zero(balance):
    last = balance("id_with_trailing_zero.xlsx")[2]["tasks"].rows[-1]
    assert (last.id, last.predecessors) == ("1.11", ("1.9", "1.10"))
