"""Units, stopwatch readings, parts of a time, deviations and other values."""

import math

import pytest

from jaxalb import InputError
from tests.io.pump import times

READINGS = "1,4,5,4.5\n2,5.5,6.5,\n3,2,4,3\n"


@pytest.mark.parametrize(
    "header, cells, given, expected, unit",
    [
        ("SMV", "1;2", None, [1, 2], "min"),
        ("Std. SAM", "1;2", None, [1, 2], "min"),
        ("SAM (sec)", "1;2", None, [1, 2], "s"),
        ("SAM", "1;2", "s", [1, 2], "s"),
        ("time", "1;2", "h", [1, 2], "h"),
        ("time", "30 s;2", "min", [30, 120], "s"),
        ("Duration (days)", "1;2", None, [1, 2], "d"),
        ("DURATION (D)", "1;2", None, [1, 2], "d"),
        ("Days", "1;2", None, [1, 2], "d"),
        ("Süre (gün)", "1;2 gün", None, [1, 2], "d"),
        ("Duration", "1 day?;0 hrs;2.5d", None, [1, 0, 2.5], "d"),
        ("Duration", "1 day;2", "d", [1, 2], "d"),
        ("Waktu (menit)", "1;2", None, [1, 2], "min"),
        ("시간(분)", "1;2", None, [1, 2], "min"),
        ("Glue gun time", "1;2", None, [1, 2], ""),
        ("time,unit", "1,min;30,s", None, [60, 30], "s"),
    ],
)
def test_units(read, header, cells, given, expected, unit):
    body = "".join(f"{n},{cell}\n" for n, cell in enumerate(cells.split(";"), 1))
    tasks = read(f"task,{header}\n{body}", time_unit=given, in_order=True)
    assert (times(tasks), tasks.unit, tasks.models, read.warnings) == (expected, unit, (), "")


@pytest.mark.parametrize(
    "text, message",
    [
        ("task,time\n1,2 days\n2,4 hrs\n3,1 day\n", "row 3.*'4 hrs' mixes days"),
        ("task,time (h)\n1,2\n2,4\n3,1 day\n", "row 4.*'1 day' mixes days"),
        ("task,time\n1,1d 4h\n", "row 2.*mixes days"),
        ("task,time\n1,2 days\n2,4\n", "row 3.*no unit"),
        ("task,time,std\n1,2,0.1\n2,3,-0.1\n", "row 3.*'std'.*negative"),
        ("task,time,variance\n1,2,-4\n", "row 2.*negative"),
        ("task,time,cv\n1,2,0.1\n2,2,0.1\n3,2,low\n", "row 4.*'low'"),
        ("task,obs 1,obs 2\n1,2,3\n2,,-\n3,1,1\n", "row 3.*missing"),
        ("task,obs 1,obs 2\n1,2,3\n2,5,-1\n", "row 3.*negative"),
    ],
)
def test_refusals(read, text, message):
    with pytest.raises(InputError, match=message):
        read(text)


def test_a_unit_that_the_header_overrules_is_told(read):
    assert read("task,time (s)\n1,2\n", time_unit="min").unit == "s"
    assert "--time-unit min has no effect" in read.warnings


def test_a_stated_cycle_time_is_put_in_the_tasks_unit(read):
    assert read("task,SAM,takt time (s)\n1,0.5,90\n").cycle_time == 1.5
    assert read("Cycle time,1:30\ntask,time\n1,0.5\n").cycle_time == 90
    assert "--time-unit min" in read.warnings


@pytest.mark.parametrize(
    "header",
    [
        "Obs 1,Obs 2,Obs 3",
        "TRIAL_1,TRIAL_2,TRIAL_3",
        "Cycle 1 (s),Cycle 2 (s),Cycle 3 (s)",
        "1st reading,2nd reading,3rd reading",
        "Observed time 1,Observed time 2,Observed time 3",
        "Trial A,Trial B,Trial C",
        "T1,T2,T3",
        "Time 1,Time 2,Time 3",
        "1,2,3",
        "Observations,,",
        "Observed times (s),,\n,1,2,3",
        "Ölçüm 1,Ölçüm 2,Ölçüm 3",
        "Pengamatan ke-1,Pengamatan ke-2,Pengamatan ke-3",
        "1회,2회,3회",
        "Tiempo observado 1,Tiempo observado 2,Tiempo observado 3",
    ],
)
def test_readings_are_one_time(read, header):
    tasks = read(f"element,{header}\n{READINGS}")
    assert (times(tasks), tasks.models) == ([4.5, 6, 3], ())
    assert [task.deviation for task in tasks.rows] == pytest.approx([0.5, 0.5**0.5, 1])


def test_a_standard_time_beats_its_readings(read):
    (task,) = read("task,obs 1,obs 2,obs 3,total time,average,standard time\n1,3,4,5,12,4,6").rows
    assert (task.times, task.deviation) == ((6,), 1.5)
    (task,) = read("task,obs 1,obs 2,obs 3,total time,min,max,std (s)\n1,3,4,5,12,3,5,0.8").rows
    assert (task.times, task.deviation) == ((4,), 0.8)


def test_readings_and_parts_of_several_models(read):
    tasks = read("task,A obs 1,A obs 2,B obs 1,B obs 2\n1,1,3,5,7\n")
    assert (tasks.models, tasks.rows[0].times) == (("A", "B"), (2, 6))
    tasks = read("task,VA time A,NVA time A,VA time B,NVA time B\n1,1,3,5,7\n")
    assert (tasks.models, tasks.rows[0].times) == (("A", "B"), (4, 12))


def test_numbered_models_stay_models(read):
    header = "task,time 1,time 2,time 3\n"
    assert read(header + "1,4,4,4\n2,5,0,6\n3,2,2,2\n").models == ("1", "2", "3")
    assert read(header + READINGS, mixed_models=True).models == ("1", "2", "3")
    assert read("task,time 1,time 2\n1,4,5\n2,5,6\n").models == ("1", "2")
    assert times(read("task,time 1,time 2\n1,4,5\n", columns="readings=time 1+time 2")) == [4.5]


@pytest.mark.parametrize(
    "header, cells",
    [
        ("VA,NVA", "4,2"),
        ("Time VA (s),Time NVA (s),Time NNVA (s)", "3,2,1"),
        ("Value-added time,Non-value-added time,VA %", "4,2,67"),
        ("VALUE ADDED,WALK,WAIT", "3,,3"),
        ("VA time,NVA time,Machine time", "4,2,30"),
        ("VA time,NVA time,Total time", "3,2,6"),
        ("Time VA,Time NVA,Time", "4,2,6"),
        ("Manual time,Walk time", "4,2"),
        ("Work time,Walking time", "4,2"),
        ("Waktu VA,Waktu NVA", "4,2"),
        ("Katma değerli süre,Katma değersiz süre", "4,2"),
        ("time,walk time,wait time", "6,1,1"),
        ("time,VA/NVA", "6,VA"),
    ],
)
def test_parts_are_summed(read, header, cells):
    assert read(f"task,{header}\n1,{cells}\n").rows[0].times == (6,)


def test_named_parts_are_summed(read):
    assert read("task,x,y\n1,4,2\n", columns="time=x+y").rows[0].times == (6,)


@pytest.mark.parametrize(
    "header, cells, deviation",
    [
        ("time,std", "4,0.5", 0.5),
        ("time (s),Std (s)", "4,0.5", 0.5),
        ("time,Standard Deviation", "4,0.5", 0.5),
        ("mean_time,std_time", "4,0.5", 0.5),
        ("time,σ", "4,0.5", 0.5),
        ("time,VARIANCE", "4,0.25", 0.5),
        ("time,cv", "4,0.125", 0.5),
        ("time,CV (%)", "4,12.5", 0.5),
        ("time,cv", "4,12.5%", 0.5),
        ("time (min),sd (s)", "4,30", 0.5),
        ("time (min),sd", "0:04,0.5", 30),
        ("Süre,Standart Sapma", "4,0.5", 0.5),
        ("time,std", "4,", None),
        ("time,var", "4,red", None),
        ("time,cost variance", "4,-3", None),
    ],
)
def test_deviations(read, header, cells, deviation):
    (task,) = read(f"task,{header}\n1,{cells}\n").rows
    assert (task.times, task.deviation) == ((4,), deviation)


def test_other_numbers_are_values(read):
    tasks = read(
        "task;Area (m2);time;strain;tool\n1;1,5;4;0;saw\n2;;5;1;saw\n3;2;6;high;\n4;1;1;1;"
    )
    assert (times(tasks), tasks.models) == ([4, 5, 6, 1], ())
    assert [t.values["Area (m2)"] for t in tasks.rows] == [1.5, 0, 2, 1]
    assert list(tasks.rows[0].values) == ["Area (m2)", "strain"]
    assert math.isnan(tasks.rows[2].values["strain"])


def test_a_value_column_takes_no_role(read):
    table = "task,time A,time B,Time  Heat\n1,2,3,4\n"
    assert read(table).models == ("A", "B", "Heat")
    (task,) = read(table, value_columns=["timeheat"]).rows
    assert (task.times, task.values) == ((2, 3), {"timeheat": 4})
    assert read("a,b,c\nx,2,3\ny,5,4\n", value_columns=["B"]).rows[0].times == (3,)
