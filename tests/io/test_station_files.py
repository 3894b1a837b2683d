"""Station lists and set-ups, as files and as sheets."""

import pytest

from jaxalb import example_tasks
from jaxalb.core.errors import InputError, InputWarning
from jaxalb.io.lines.setup_matrices import read_setups
from jaxalb.io.lines.station_lists import read_station_list

TASKS = [
    ["Op No", "time (min)", "predecessors", "Zone", "Tool no."],
    [1, 4, "", "LH", 7],
    [2, 5, 1, "RH", 8],
    [3, 6, 2, "", 7],
]
WALKS = [["Zone", "LH", "RH"], ["LH", 0, 2], ["RH", 3, 0]]
PAIRS = {("LH", "LH"): 0, ("LH", "RH"): 2, ("RH", "LH"): 3, ("RH", "RH"): 0}
ALB = "<task times>\n1 4\n2 5\n<precedence relations>\n1,2\n<setup times forward>\n{}\n<end>\n"


@pytest.fixture
def stations(tmp_path):
    def stations(text):
        (path := tmp_path / "stations.csv").write_text(text)
        return read_station_list(path)

    return stations


@pytest.fixture
def setups(read, tmp_path):
    def setups(text):
        (path := tmp_path / "setups.csv").write_text(text)
        return read_setups([path], read({"Tasks": TASKS}))

    return setups


def test_the_cab_is_read_whole():
    tasks = example_tasks("cab")
    assert (len(tasks), tasks.cycle_time, tasks.changeovers) == (147, 267, {"Tool": 3})
    assert tasks.station_list.fed == {"Doors": 6} and len(tasks.station_list) == 14
    (walks,) = tasks.setups
    assert (walks.column, walks.forward["LH", "RH"], walks.forward["IN", "RH"]) == ("zone", 6, 4)


def test_a_list_as_people_type_it(stations):
    listed = stations(
        "Stations\n\nNo;Station name;Max. operators;Equipment;Line;Feeds\n"
        "1;ST01;2,0;Hoist, jig;Main;-\n2;ST02;;hoist;;\n3;D1;1;;Doors;st2\n;Total;3;;;\n"
        "\nDrawn up in May\n"
    )
    assert [(x.name, x.max_operators, x.equipment, x.line, x.feeds) for x in listed.rows] == [
        ("ST01", 2, ("Hoist", "jig"), "", ""),
        ("ST02", None, ("Hoist",), "", ""),
        ("D1", 1, (), "Doors", "ST02"),
    ]
    assert list(stations("station\nTrim 1\nTrim 2\n").index) == ["Trim 1", "Trim 2"]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("station,max operators\nA,2\nB,0\n", "row 3: '0' is not a whole number of operators"),
        ("station,max operators\nA,2\n,1\n", "row 3: the station's name is missing"),
        ("station,max operators\nA,2\nA,1\n", "row 3: station 'A' is listed twice"),
        ("station,equipment\nA,hoist,jig\n", "row 2: more cells than the header has"),
        ("station,line,feeds\nA,,\nD,doors,\n", "row 3: the feeder 'doors' feeds nothing"),
        ("station,max operators\n", "row 1: no station is listed"),
        ("task,time,predecessors,station\n1,4,,A\n", "no station list was found"),
    ],
)
def test_a_faulty_list_is_named_with_its_row(stations, text, message):
    with pytest.raises(InputError, match=f"stations.csv.*{message}"):
        stations(text)


def test_sheets_come_with_the_tasks(read):
    tasks = read(
        {
            "Stations": [["station", "max operators"], ["A", 2], ["B", 1]],
            "Setups": WALKS,
            "Setups backward": [["zone", "LH", "RH"], ["LH", 1, 1], ["RH", 1, 1]],
            "Set-ups 2": [["task", 1, 2, 3], [1, 0, 1, 1], [2, 0, 0, 1], [3, 0, 0, 0]],
            "Changeovers": [["column", "time (s)"], ["tool no.", 30]],
            "Work": TASKS,
            "Orders": [["order"], ["C1"]],
        }
    )
    assert list(tasks.station_list.index) == ["A", "B"] and tasks.changeovers == {"Tool no.": 0.5}
    walks, by_task = tasks.setups
    assert (walks.forward, set(walks.backward.values())) == (PAIRS, {1})
    assert (by_task.column, by_task.backward) == ("task", None)
    assert tasks.rows[2].predecessors == ("2",)  # the matrix by task is no precedence
    assert "sheets not used for the tasks: 'Orders'" in read.notes and not read.warnings


@pytest.mark.parametrize(
    "sheets",
    [
        {"Stations": [["station", "operators", "load"], [1, 1, 9], [2, 1, 6]]},
        {"Stations": [["station", "tasks"], [1, "1, 2"], [2, "3"]]},
        {"Setups": [["machine", "minutes"], ["press", 30], ["lathe", 20]]},
        {"Setups": [["product", "A", "B"], ["A", 0, 30], ["B", 20, 0]]},
    ],
)
def test_a_sheet_of_another_form_is_left_alone(read, sheets):
    tasks = read({"Tasks": TASKS, **sheets})
    assert (tasks.station_list, tasks.setups) == (None, ())
    assert "left alone" in read.notes + read.warnings


def test_sheets_with_only_a_header_stand_for_nothing(read):
    tasks = read({"Tasks": TASKS, "Stations": [["station", "max operators"]], "Setups": [["zone"]]})
    assert (tasks.station_list, tasks.setups, read.warnings) == (None, (), "")
    assert "Stations" not in read.notes


@pytest.mark.parametrize(
    "text",
    [
        "zone,LH,RH\nLH,0,2\nRH,3,0\n",
        "Walking\n\nZones;rh;lh\nLH;2,0;-\n\nRH;;3\nMeasured in May;;\n",
        "Zone (s),LH,RH\nLH,x,120\nRH,180,x\n",
        "From zone / to zone,LH,RH\nLH,0,2:00\nRH,0.05 h,0\n",
        ",,To,\n,zone,LH,RH\nFrom,LH,0,2\n,RH,3,0\n",
        "zone,LH,RH,Remarks\nLH,0,2,measured\nＲＨ,3,0,\n",
        "zone,LH,RH,Total\nLH,0,2,2\nRH,3,0,3\nTotal,3,2,5\n",
    ],
)
def test_a_matrix_is_read_from_row_to_column_in_the_tasks_unit(setups, text):
    (matrix,) = setups(text)
    assert (matrix.column, matrix.forward) == ("zone", PAIRS)


def test_several_matrices_in_one_file(setups):
    _, tools = setups("zone,LH,RH\nLH,0,2\nRH,3,0\n\ntool no.,7,8\n7.0,0,1\n8,5,0\n")
    assert (tools.column, tools.forward["8", "7"]) == ("Tool no.", 5)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("zone,LH,RH\nLH,0,\nRH,3,0\n", "setups.csv, row 2: from 'LH' to 'RH', the time is miss"),
        ("zone,LH,RH\nLH,0,2\nRH,-3,0\n", "setups.csv, row 3: from 'RH' to 'LH', '-3' is not a"),
        ("zone,LH,RH\nLH,0,2\n", "setups.csv, row 1: 'RH' has a column, but no row"),
        ("zone,LH,RH\nLH,0,2\nRH,3,0\nIN,1,1\n", "setups.csv, row 4: 'IN' has a row, but no col"),
        ("zone,LH,RH\nLH,0,2\nRH,3,0\nrh,1,1\n", "setups.csv, row 4: 'rh' heads two rows"),
        ("zone,LH,RH\nLH,0,2,5\nRH,3,0\n", "setups.csv, row 2: more cells than the header"),
        ("zone,LH,IN\nLH,0,2\nIN,3,0\n", "line.xlsx, row 3: task '2' has the zone 'RH', which"),
        ("colour,LH,RH\nLH,0,2\nRH,3,0\n", "row 1: in the corner cell, 'colour' is no filled"),
        (",LH,RH\nLH,0,2\nRH,3,0\n", "row 1: in the corner cell, no column is named"),
        ("zone backward,LH,RH\nLH,0,2\nRH,3,0\n", "no forward set-ups by 'zone'"),
        ("from,to,time\nLH,RH,2\n", "setups.csv: no set-ups were found"),
    ],
)
def test_a_faulty_matrix_is_named_with_its_row(setups, text, message):
    with pytest.raises(InputError, match=message):
        setups(text)


def test_a_unit_beside_bare_tasks_earns_a_warning(read, tmp_path):
    (path := tmp_path / "setups.csv").write_text("task (min),1,2\n1,0,1\n2,2,0\n")
    with pytest.warns(InputWarning, match="taken for seconds"):
        (matrix,) = read_setups([path], read("task,time,predecessors\n1,4,\n2,5,1\n"))
    assert matrix.forward["2", "1"] == 120


def test_a_workbooks_own_sheet_counts_once(read, tmp_path, monkeypatch):
    tasks = read({"Tasks": TASKS, "Setups": WALKS})
    monkeypatch.chdir(tmp_path)
    assert read_setups(["line.xlsx"], tasks) == list(tasks.setups) != []
    assert read_setups(["none"], tasks) == []
    (tmp_path / "copy.csv").write_text("zone,LH,RH\nLH,0,2\nRH,3,0\n")
    (tmp_path / "more.csv").write_text("zone,LH,RH\nLH,0,1\nRH,1,0\n")
    assert [x.forward["RH", "LH"] for x in read_setups(["copy.csv", "more.csv"], tasks)] == [3, 1]


def test_a_sheet_gives_the_mix(read):
    rows = [["task", "time A", "time B", "predecessors"], [1, 4, 5], [2, 3, 0, 1]]
    mix = [["model", "share"], ["A", 3], ["B", 1]]
    assert read({"Tasks": rows, "Mix of models": mix}).mix == {"A": 3, "B": 1}
    with pytest.raises(InputError, match="sheet 'Mix of models', row 4: 'C' is no model"):
        read({"Tasks": rows, "Mix of models": [*mix, ["C", 1]]})


def test_an_alb_file_gives_both_ways_and_a_missing_section_is_0(read):
    (matrix,) = read(ALB.format("1,2:3\n<setup times backward>\n2,1:1.5"), "line.alb").setups
    assert (matrix.forward, matrix.backward) == ({("1", "2"): 3}, {("2", "1"): 1.5})
    (matrix,) = read(ALB.format("1,2:3"), "line.alb").setups
    assert (matrix.backward, matrix.complete) == ({}, False)


@pytest.mark.parametrize(
    ("entry", "message"),
    [
        ("1,9:3", "row 7: the set-up names the unknown task '9'"),
        ("1,2", "row 7: expected from,to:time"),
        ("1,2:-3", "row 7: '-3' is not a time"),
        ("1,2:3\n1,2:4", "row 8: the set-up from 1 to 2 has two times"),
    ],
)
def test_a_faulty_alb_set_up_is_named_with_its_row(read, entry, message):
    with pytest.raises(InputError, match=message):
        read(ALB.format(entry), "line.alb")
