"""The command line's way to a line with stations, operators and set-ups."""

import re
from pathlib import Path

import pytest

import jaxalb
from jaxalb.cli.layout import LayoutOptions
from jaxalb.cli.line_flags import LineFlags
from jaxalb.cli.line_problem import inputs, problem
from jaxalb.cli.sources import read_flags
from jaxalb.io.lines.examples import example_path
from jaxalb.planner.line_tables.building import build

FILES = {
    "t.csv": "task,time (min),predecessors,zone,equipment,operators,take rate,Tool\n"
    "1,4,,LH,hoist,2,,M8\n2,5,1,RH,,,40%,m8\n3,6,1,LH,,,,M10\n",
    "s.csv": "station,max operators,equipment\nA,2,hoist\nB,1,\n",
    "m.csv": "zone (s),LH,RH\nLH,0,30\nRH,90,0\n",
}
ALL = "t.csv --station-list s.csv --setups m.csv --changeover tool=15s"


@pytest.fixture(autouse=True)
def files(command):
    for name, text in FILES.items():
        Path(name).write_text(text)


def described(**flags):
    return problem(LineFlags(**flags)).describe()


def test_the_flags_give_the_line_that_the_keywords_give():
    given = {"station_list": "s.csv", "setups": ["m.csv"]}
    flags = LineFlags(files=["t.csv"], cycle_time="20", changeover=["tool=15s"], **given)
    tasks = jaxalb.read_tasks("t.csv")
    line = jaxalb.MultiMannedLine(tasks, 20, changeover={"tool": 0.25}, **given)
    assert problem(flags).describe() == line.describe()
    assert inputs(flags) == ["t.csv", "s.csv", "m.csv"]


def test_the_kind_follows_the_list_or_the_most_operators_unless_it_is_given():
    def kind(**flags):
        return described(files=["t.csv"], cycle_time="20", **flags)["kind"]

    assert (kind(), kind(max_operators=2)) == ("straight", "multi-manned")
    assert kind(station_list="s.csv", line="two-sided", columns="side=") == "two-sided"


def test_the_cab_brings_its_job_and_flags_replace_it(capsys):
    job = described(example="cab")
    assert (job["kind"], job["cycle_time"], job["changeovers"]) == (
        "multi-manned",
        267,
        {"Tool": 3},
    )
    assert job["lines"][0]["mix"] == pytest.approx([20 / 101, 41 / 101, 30 / 101, 10 / 101])
    assert "cab is a made-up line" in capsys.readouterr().err
    assert job == jaxalb.MultiMannedLine(jaxalb.example_tasks("cab")).describe()
    mix = ["Day=1,Sleeper=1,Highroof=1,Crew=1"]
    other = described(example="cab", cycle_time="300", changeover=["tool=5"], mix=mix)
    assert (other["cycle_time"], other["changeovers"]) == (300, {"Tool": 5})
    assert other["lines"][0]["mix"] == [0.25] * 4


def test_a_workbooks_sheets_can_be_named_again_or_left_out():
    cab = str(example_path("cab"))
    again = described(files=[cab], cycle_time="267", station_list=cab, setups=[cab])
    assert (len(again["setups"]), len(again["station_list"])) == (1, 14)
    plain = described(files=[cab], cycle_time="267", station_list="none", setups=["none"])
    assert plain["kind"] == "straight" and not plain.keys() & {"station_list", "setups"}
    assert plain["lines"][0]["tasks"][0]["machine"] == "Skid lift"


def test_the_planner_takes_the_flags_too(tmp_path):
    cab = example_path("cab")
    line = LineFlags(files=[str(cab)], cycle_time="267", station_list="none", setups=["none"])
    inputs = read_flags(line, LayoutOptions(), tmp_path).inputs
    expected = problem(line).describe()
    expected["lines"][0]["source"] = "cab.xlsx, sheet 'Work elements'"
    assert build(inputs).problem == expected


def test_read_shows_all_of_it(command):
    code, out, err = command(f"read {ALL}")
    assert code == 0 and "not used" not in err
    assert re.search(r"\n1 +4 +LH +hoist +2 +M8\n2 +5 +1 +RH +40% +M8\n", out)
    assert re.search(r"#4 +zone +zone, and set-ups\n", out)
    assert re.search(r"of a multi-manned line\n\n.*\n1 +A +2 +hoist\n", out)
    assert re.search(r"\nLH +0 +0.5\nRH +1.5 +0\n", out) and "changeover of Tool: 0.25 min" in out


def test_read_shows_a_column_as_the_line_takes_it(command):
    out = command("read t.csv")[1]
    assert re.search(r"#5 +equipment +machine\n#6 +operators +not used; its numbers", out)


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("read t.csv --changeover colour=3", "--changeover colour=3: 'colour' is no filled column"),
        ("read t.csv --changeover tool=soon", "--changeover tool=soon: 'soon' is not a number"),
        ("read t.csv --changeover tool=-1", "'-1' is not a time from 0"),
        ("read t.csv --changeover tool=1 --changeover Tool=2", "'Tool' is given twice"),
        ("read t.csv --station-list m.csv", "m.csv: no station list was found"),
        (
            "read t.csv --station-list bare.csv",
            "t.csv, row 2: task '1' needs the equipment 'hoist'",
        ),
        ("balance t.csv --line u --setups m.csv", "--setups is for .*, not for --line u"),
        ("balance t.csv --line u --station-list s.csv", "--station-list is for .*--line u"),
    ],
)
def test_bad_input_exits_2(command, line, message):
    Path("bare.csv").write_text("station\nA\nB\n")
    code, out, err = command(line)
    assert (code, out) == (2, "") and re.search(message, err)
