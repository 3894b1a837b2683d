"""Task tables that were once misread or refused, through `jaxalb read`."""

import os
import re
import shlex
from pathlib import Path

import pytest

from jaxalb import read_tasks
from tests.commands import run

FOLDER = Path(__file__).parent / "more_files"
MIX = "--mix Day=20,Sleeper=41,Highroof=30,Crew=10"
NO_ARCS = "no precedence was found"


@pytest.fixture
def shown(capsys, monkeypatch):
    monkeypatch.chdir(FOLDER)
    return lambda line: run(capsys, "read", *shlex.split(line))


def totals(tasks, time, arcs):
    return f"tasks: {tasks}\ntotal time: {time}\narcs: {arcs}\n"


@pytest.mark.parametrize(
    "command, tasks, time, arcs, warning",
    [
        ("settings_sheet_wins.xlsx", 6, "24 for Lamp, 20 for Fan", 0, "'task_times'.*'takt'"),
        ("arcs_in_one_column.xlsx", 6, 24, 6, ""),
        ("work_content_as_id.csv --in-order", 5, "57 s", 4, ""),
        ("lost_decimal_point.tsv --in-order", 6, "30.12 min", 5, "row 4: the time 028"),
        ("sides_without_header.txt --line two-sided --in-order", 6, 24, 5, ""),
        ("arcs_between_groups.csv", 4, 18, 4, ""),
        ("unit_after_slash.csv --cycle-time 9min", 6, "24 min", 6, ""),
        ("ids_under_poste.csv", 6, "2.4 min", 6, ""),
        ("spare_formula_row.xlsx", 5, "2.4 min", 5, "row 8: left out as a total"),
        ("tasks_across.tsv", 6, "24 min", 0, NO_ARCS),
        ("two_halves_side_by_side.csv", 7, 27, 7, "side by side"),
        ("spaces_in_headers.txt", 6, 24, 6, ""),
        ("markdown_bold.md --in-order", 5, "24 s", 4, "row 8: left out as a total"),
        ("yamazumi_column_per_station.xlsx --in-order", 6, 24, 5, "today's workstation"),
        ("stations_by_name.csv --in-order", 6, 24, 5, ""),
        ("nested_value_and_waste.xlsx --in-order", 6, 24, 5, ""),
        ("times_then_pairs.txt", 5, 70, 5, ""),
        ("start_and_finish_only.csv --cycle-time 10", 6, 24, 0, "'finish' less 'start'"),
        ("begin_taken_for_time.csv --in-order", 6, "24 s", 5, "'End' less 'Begin'"),
        ("allowance_time_passed_over.csv --in-order", 5, 22, 4, ""),
        ("five_times.csv --precedence matrix_of_predecessors.csv", 5, 24, 5, "4 of 5.*transpose"),
        ("../jobs/polo.xlsx", 32, "15.05 min", 33, "row 38: left out as a total"),
    ],
)
def test_the_right_answer(shown, command, tasks, time, arcs, warning):
    code, out, err = shown(command)
    assert code == 0 and totals(tasks, time, arcs) in out
    assert re.search(f"warning: .*{warning}", err) if warning else "warning" not in err


def test_the_value_that_is_offered_gives_the_table(shown):
    code, _, err = shown("hint_picks_wrong_time.txt")
    (value,) = re.findall("--columns .*", err)
    assert code == 2 and totals(6, 104, 5) in shown(f"hint_picks_wrong_time.txt {value}")[1]


@pytest.mark.filterwarnings("ignore::jaxalb.core.errors.InputWarning")
@pytest.mark.parametrize(
    "file, field, values",
    [
        ("sides_without_header.txt", "side", list("LLRERL")),
        ("stations_by_name.csv", "current", list("112233")),
        ("yamazumi_column_per_station.xlsx", "current", list("112233")),
        ("ids_under_poste.csv", "id", ["21", "22", "23", "24", "25", "26"]),
        ("arcs_between_groups.csv", "predecessors", [(), (), *[("frame", "wiring")] * 2]),
        ("nested_value_and_waste.xlsx", "times", [(4,), (6,), (3,), (5,), (2,), (4,)]),
    ],
)
def test_each_task(file, field, values):
    assert [getattr(task, field) for task in read_tasks(FOLDER / file).rows] == values


def test_a_cab_line_with_models_under_their_names(shown):
    code, out, err = shown(f"../jobs/cab.xlsx {MIX}")
    times = "5772.8 s for Day, 6060.3 s for Sleeper, 6180.4 s for Highroof, 5872.1 s for Crew"
    assert code == 0 and totals(147, times, 193) in out and "warning" not in err
    assert re.search("not used: 'Part no.'.*'Key point'; sheets not used.*'Orders'\n", err)


def test_a_two_sided_cab_line(shown):
    code, out, err = shown(f"../jobs/cab_two_sided.csv --line two-sided {MIX}")
    assert code == 0 and "tasks: 137\n" in out and "arcs: 181\n" in out and "warning" not in err


@pytest.mark.filterwarnings("error")
def test_the_milestones_of_an_aircraft_line_keep_their_arcs():
    folder = Path(os.environ.get("JAXALB_DATA", "missing")) / "aircraft"
    if not folder.is_dir():
        pytest.skip("the benchmark sets are not here; set JAXALB_DATA")
    for path in folder.glob("*[0-9].csv"):
        rows = [line.split(",") for line in path.read_text().splitlines()[1:]]
        written = [(row[0], float(row[1]), set(re.findall(r"\d+", row[2]))) for row in rows]
        tasks = read_tasks(path).rows
        assert [(t.id, t.times[0], set(t.predecessors)) for t in tasks] == written
