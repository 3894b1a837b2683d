"""Staff files in both forms, and the column of machine types."""

import logging

import pytest

import jaxalb
from jaxalb.io.results.files import write_sheets

TASKS = "task,time (s),M/C,predecessors\ncut,8,Saw,\nsew,6,lock stitch,cut\npack,4,,sew\n"
TIMES = {"Ann": [10, 6, 4], "Sam": [None, 5, 4]}


@pytest.fixture
def staff_of(tmp_path):
    (tmp_path / "tasks.csv").write_text(TASKS)

    def read(contents):
        path = tmp_path / ("staff.csv" if isinstance(contents, str) else "staff.xlsx")
        path.write_text(contents) if isinstance(contents, str) else write_sheets(contents, path)
        line = jaxalb.StraightLine(jaxalb.read_tasks(tmp_path / "tasks.csv"), staff=path)
        return {person["name"]: person["times"] for person in line.describe()["staff"]}

    return read


@pytest.mark.parametrize(
    "contents",
    [
        *(f"task,Ann,Sam\ncut,10,{x}\nsew,6,5\npack,4,4\n" for x in ("", "0", "-", "Inf", "0.0")),
        "Skills\n\n;Task;Description;Ann;Sam\n;PACK;Box;4,0;4\n;sew;Seam;0,1 min;5\n;cut;;10\n",
        "worker,saw,Lock Stitch\nAnn,0.8,1\nSam,,1.2\n",
        "worker,saw,Lock Stitch,Remarks\nAnn,0.8,1,new\nSam,,1.2,\n",
        "Operator\tcut\tsew\tpack\nAnn\t80%\t100%\t1\nSam\t–\t120%\t100 %\n",
        "worker,saw,lock stitch,sew\nAnn,80,50,100\nSam,0,50,120\n",
        {
            "Tasks": [["task", "time", "predecessors"], ["cut", 8, ""]],
            "Matrix": [["worker", "Saw", "sew"], ["Ann", 0.8, 1], ["Sam", "", 1.2]],
        },
    ],
)
def test_every_form_gives_the_same_times(staff_of, contents):
    assert staff_of(contents) == TIMES


def test_a_row_without_speeds_may_be_no_person(staff_of):
    with pytest.warns(UserWarning, match="row 3.*'As of May' has no speeds"):
        staff = staff_of("worker,saw,lock stitch\nAnn,0.8,1\nAs of May,,\n")
    assert staff["As of May"] == [None, None, 4]


def test_percent_is_noted_and_ones_are_no_levels(staff_of, caplog):
    with caplog.at_level(logging.INFO, "jaxalb"):
        assert staff_of("worker,saw\nAnn,80\n") == {"Ann": [10, 6, 4]}
    assert "in percent" in caplog.text
    assert staff_of("worker,saw,sew\nAnn,1,0\nBo,0,1\n")["Ann"] == [8, None, 4]


@pytest.mark.parametrize(
    ("contents", "message"),
    [
        ("task,Ann\ncut,1\nsow,1\npack,1\n", "staff.csv, row 3: task 'sow' is not in"),
        ("task,Ann\ncut,1\nsew,-\npack,1\n", "staff.csv, row 3: nobody can do task 'sew'"),
        ("task,Ann\ncut,1\npack,1\n", "tasks.csv, row 3: nobody of the staff can do task 'sew'"),
        ("task,Ann\ncut,1\ncut,2\n", "row 3: task 'cut' is listed twice"),
        ("task,Ann,Ann\ncut,1,2\n", "row 1: the column 'Ann' is repeated"),
        ("task,Ann\ncut,-3\nsew,x\n", r"row 2: in column 'Ann', the time.*\n.*row 3: in column"),
        ("task,Ann\ncut,80%\n", "row 2: in column 'Ann', '80%' is a speed"),
        ("worker,drill\nAnn,1\n", "row 1: no column names a task or a machine type.*such as 'Saw'"),
        ("worker,saw,sew\nAnn,3,4\nBo,1,\n", "row 1: these look like skill levels"),
        ("worker,saw,sew\nAnn,80,90\nBo,0.9,\n", "row 3: in column 'saw', 0.9 is on another scale"),
        ("worker,saw\nAnn,1\nAnn,0.9\n", "row 3: 'Ann' is listed twice"),
        ("worker,saw\nAnn,-0.5\n", "row 2: in column 'saw', the speed must be above 0"),
        ("worker,saw\nAnn,\n", "tasks.csv, row 2: nobody of the staff can do task 'cut'"),
        ("Dear all,\nAnn is off today.\n", "no staff were found; a staff table has[^\n]*$"),
        ("task,Ann\nx,1\ny,2\nz,3\n", "row 1: 'task' lists no task of[^\n]*$"),
        (TASKS, "this is a task table"),
    ],
)
def test_bad_input_is_named_with_its_row(staff_of, contents, message):
    with pytest.raises(jaxalb.InputError, match=message):
        staff_of(contents)


@pytest.mark.parametrize(
    ("header", "cells", "types"),
    [
        *(
            (x, ["OL", "ol", "-"], ["OL", "OL", ""])
            for x in ("machine", "Machine Type", "Equipment")
        ),
        ("m/c", ["1", "2", ""], ["1", "2", ""]),
        ("machine", ["1.5", "2", ""], [""] * 3),
        ("no of machines", ["1", "2", ""], [""] * 3),
    ],
)
def test_the_column_of_machine_types(tmp_path, header, cells, types):
    rows = (f"t{i},5,{cell},{f't{i - 1}' * bool(i)}" for i, cell in enumerate(cells))
    (tmp_path / "a.csv").write_text("\n".join([f"task,time,{header},predecessors", *rows]))
    assert [task.machine for task in jaxalb.read_tasks(tmp_path / "a.csv").rows] == types
