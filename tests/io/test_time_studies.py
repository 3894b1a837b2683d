"""Time studies and operation bulletins: what is one time, and what may not be."""

import pytest

from jaxalb import InputError
from tests.io.pump import times

READINGS = "1,4,5,4.5\n2,5.5,6.5,6\n3,2,4,3\n"


@pytest.mark.parametrize(
    "header, cell, unit",
    [
        ("S.A.M.", "2", "min"),
        ("S.M.V", "2", "min"),
        ("SAMs", "2", "min"),
        ("Temps （s）", "2", "s"),
        ("Days required", "2", "d"),
        ("Dauer in Tagen", "2", "d"),
        ("duration day", "2", "d"),
        ("Dauer", "2 Tag", "d"),
        ("Duration", "2 working days", "d"),
        ("Duration", "2 edays", "d"),
    ],
)
def test_units(read, header, cell, unit):
    tasks = read(f"task,tag,{header}\n1,7,{cell}\n")
    assert (times(tasks), tasks.unit) == ([2], unit)


@pytest.mark.parametrize(
    "header, warns",
    [
        ("Timing 1,Timing 2,Timing 3", False),
        ("Time try 1,Time try 2,Time try 3", False),
        ("1ª medição,2ª medição,3ª medição", False),
        ("T1,T2,T3", False),
        ("Time 1,Time 2,Time 3", True),
        ("SAM 1,SAM 2,SAM 3", True),
        ("Time I,Time II,Time III", True),
        ("Time 1st,Time 2nd,Time 3rd", True),
        ("X1,X2,X3", True),
        ("Time (s),,", True),
        ("time,time,time", True),
    ],
)
def test_readings_that_might_be_models_are_told(read, header, warns):
    tasks = read(f"task,{header}\n{READINGS}", in_order=True)
    assert (times(tasks), tasks.models, tasks.rows[0].deviation) == ([4.5, 6, 3], (), 0.5)
    assert ("taken for readings" in read.warnings) == warns


def test_other_numbered_columns_are_no_readings(read):
    assert times(read("task,time,X1,X2,X3\n1,9,4,5,4.5\n2,8,5,6,7\n")) == [9, 8]
    with pytest.raises(InputError, match="more than one way"):
        read(f"task,M1,M2,M3\n{READINGS}")


@pytest.mark.parametrize(
    "header",
    [
        "Value add,Non value add",
        "Time V.A.,Time N.V.A.",
        "Time productive,Time unproductive",
        "Time assembly,Time handling",
        "Time load,Time unload",
        "Tempo AV,Tempo NAV",
        "Hauptzeit,Nebenzeit",
    ],
)
def test_parts_are_summed(read, header):
    assert read(f"task,{header}\n1,4,2\n").rows[0].times == (6,)


def test_the_whole_is_not_added_to_its_parts(read):
    table = "task,load time,unload time,manual time\n1,1,2,3\n2,2,2,4\n3,4,1,5\n"
    assert times(read(table)) == [3, 4, 5]


def test_each_row_fills_one_of_two_times(read):
    tasks = read("operation,M/C SMV,Helper SMV\nJoin,0.5,\nTrim,,0.2\nHem,0.4,-\n")
    assert (times(tasks), tasks.unit) == ([0.5, 0.2, 0.4], "min")
    assert times(read("task,time,machine time\n1,4,\n2,0,30\n")) == [4, 0]


@pytest.mark.parametrize(
    "text, expected, warning",
    [
        ("task,time 1,time 2\n1,4,5\n", (4, 5), "taken for models"),
        ("task,time manual,time automatic\n1,4,5\n", (4, 5), "taken for models"),
        ("task,process time,handling time\n1,4,5\n", (4,), "'handling time' is not added"),
        ("task,obs 1,obs 2,rating\n1,4,5,110%\n", (4.5,), "without 'rating'"),
        ("task,obs 1,obs 2,obs 3\n1,4,5,0\n", (3,), "row 2: a reading of 0"),
        ("task,time (hh:mm)\n1,1:30\n", (90,), "row 2: 1:30 is read as 90 s"),
    ],
)
def test_a_doubtful_time_is_told(read, text, expected, warning):
    assert read(text).rows[0].times == expected
    assert warning in read.warnings


def test_values_are_kept_under_the_name_that_was_asked_for(read):
    tasks = read("task;Area (m2);time\n1;1,5;4\n2;;5\n", value_columns=("area",))
    assert [task.values for task in tasks.rows] == [{"area": 1.5}, {"area": 0}]


@pytest.mark.parametrize(
    "text, message",
    [
        ("task,time,size\n1,4,2\n", "no column 'area' among 'task', 'time', 'size'"),
        ("task,time,area\n1,4,2\n2,4,big\n", "row 3: in column 'area', 'big' is not a number"),
        ("task,time,area (m2),area (ft2)\n1,4,2,21\n", "'area' may be any of"),
    ],
)
def test_faults_of_a_value_column(read, text, message):
    with pytest.raises(InputError, match=message):
        read(text, value_columns=("area",))


@pytest.mark.parametrize("header", ["Operator's time", "Time (1/100 min)", "Time (0.01 min)"])
def test_headers_that_state_no_known_unit(read, header):
    assert read(f"task,{header}\n1,40\n").unit == ""


def test_numbered_columns_beside_their_mean_give_the_deviation(read):
    (task,) = read("task,X1,X2,X3,Waktu rata-rata\n1,4,5,4.5,4.5\n").rows
    assert (task.times, task.deviation) == ((4.5,), 0.5)
