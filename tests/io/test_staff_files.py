"""Staff files in the shapes that people's own have, and the Staff sheet that a plan writes."""

import logging
import re
import warnings
from pathlib import Path

import openpyxl
import pytest

import jaxalb
from jaxalb import InputError, Task, Tasks
from jaxalb.io.results.files import write_sheets
from jaxalb.lines.instance.crews import make_crews
from jaxalb.report.lines.staff_sheet import staff_sheet
from tests.io.floors import rows_of
from tests.io.workbooks import save_workbook

HERE = Path(__file__).parent
TASKS = Tasks(
    [
        Task("1", [8], description="Cut cloth", machine="saw"),
        Task("2", [6], description="Join seam", machine="overlock"),
        Task("3", [4], description="Fold"),
    ]
)
TIMES = {"Ann": {"1": 10, "2": 6, "3": 4}, "Max": {"2": 5, "3": 4}}
SPEEDS = "worker,saw,overlock\nAnn,0.8,1\nMax,,1.2"
BY_TASK = "task,Ann,Max\n1,10,\n2,6,5\n3,4,4"


@pytest.fixture
def staff(tmp_path, caplog):
    """Reads a path, a text, or sheets of texts. What was said is in `.warnings` and `.notes`."""

    def read(content, tasks=TASKS, mix=(1,), **options):
        path = content
        if isinstance(content, str):
            (path := tmp_path / "staff.csv").write_text(content, "utf-8")
        elif isinstance(content, dict):
            path = tmp_path / "staff.xlsx"
            save_workbook(path, {title: rows_of(text) for title, text in content.items()})
        caplog.clear()
        with (
            warnings.catch_warnings(record=True) as caught,
            caplog.at_level(logging.INFO, "jaxalb"),
        ):
            warnings.simplefilter("always")
            crews = make_crews(tasks, list(mix), {"staff": path, **options})
        read.warnings = "\n".join(str(warning.message) for warning in caught)
        read.notes = "\n".join(caplog.messages)
        return crews.staff

    return read


@pytest.mark.parametrize("name", ["staff_total.csv", "staff_names_last.csv"])
def test_the_files(staff, name):
    tasks = jaxalb.read_tasks(HERE / "more_files" / "sew.csv")
    assert (len(tasks), sum(task.times[0] for task in tasks.rows)) == (6, 146.75)
    found = staff(HERE / "more_files" / name, tasks)
    assert list(found) == ["W1", "W2", "W3", "W4"]
    assert found["W1"] == pytest.approx({"1": 18.5 / 1.1, "3": 54.5 / 1.1, "4": 34.375, "5": 9.5})


def test_a_skill_matrix_with_ids_grades_and_attendance(staff):
    path = HERE / "jobs" / "polo.xlsx"
    found = staff(path, jaxalb.read_tasks(path))
    assert list(found) == [f"Op {n:02}" for n in range(1, 29) if n not in (6, 11, 13)]
    assert found["Op 01"]["3"] == pytest.approx(0.55 / 0.7) and "30" not in found["Op 01"]
    assert "not used: 'Emp ID', 'Grade', sheet 'OB'" in staff.notes
    assert (
        "absent by the column 'Present': Op 06, Op 11, Op 13" in staff.notes and not staff.warnings
    )


@pytest.mark.parametrize(
    "content",
    [
        "Sl No,Emp ID,Name,Grade,Age,saw,overlock,Average\n1,7,Ann,A,31,0.8,1,0.9\n"
        "2,9,Max,B,44,,1.2,1.2",
        "ID,Name,saw,overlock\n1,Ann,0.8,1\n2,Max,,1.2",
        "No,Operator name,Shift,saw,overlock,Hobby\n1,Ann,2,80%,100%,chess\n2,Max,1,,120%,",
        "Worker,Name,saw,overlock\n,,-,-\n,Ann,0.8,1\n,Max,,1.2",
        "saw,Name,overlock\n0.8,Ann,1\n,Max,1.2",
        ",saw,overlock\nAnn,0.8,1\nMax,,1.2",
        "Skill matrix\nOperators,2\nName,Line 7\n\n" + SPEEDS + "\n\nPrepared by: the office",
        "Name,Cut cloth,Join seam\nAnn,0.8,1\nMax,,1.2",
        "No,Name,1,2\n1,Ann,0.8,1\n2,Max,,1.2",
        "Operator,Op 1,Op 2\nAnn,0.8,1\nMax,N,1.2",
        "Machine type,Ann,Max\nsaw,0.8,\noverlock,1,1.2",
        "Operator,Machine,Efficiency\nAnn,saw,80%\n,overlock,100%\nMax,overlock,120%",
        "Task,Worker,Time\n1,Ann,10\n2,Ann,6\n3,Ann,4\n2,Max,5\n3,Max,4",
        '[{"name": "Ann", "saw": 0.8, "overlock": 1}, {"name": "Max", "overlock": 1.2}]',
        "Section,Op No,Operation,SMV,Ann,Max,Remarks\nA,1,Cut,8,10,,new\nA,2,Join,6,6,5,\n"
        "B,3,Fold,4,4,4,",
        BY_TASK + "\nTotal,20,9\n\nTimed in May",
        "Ann,Max,task\n10,,1\n6,5,2\n4,4,3",
        "Operation,Ann,Max\nCut cloth,10,\nJoin seam,6,5\nFold,4,4",
        {"Tasks": "task,time,predecessors\n1,8,", "Leave": "Name,Days\nAnn,3", "Line 7": SPEEDS},
    ],
)
def test_forms_that_are_read_in_silence(staff, content):
    assert staff(content) == TIMES and staff.warnings == ""


@pytest.mark.parametrize(
    ("content", "warning"),
    [
        *(
            (f"{SPEEDS}\n{row}", "row 4: a total or an average is no person")
            for row in ("Average,0.8,1.1", "Team avg.,0.8,1.1", "No. of operators,1,2", "Summe,1,2")
        ),
        (f"{SPEEDS}\nCapacity,0.8,2.2", "row 4: a total"),
        (f"{SPEEDS}\n,0.8,1.1", "row 4: a total"),
        (f"{SPEEDS}\nTotal,0.8,2.2\nMin,0.8,1\nA dash means untrained", "rows 4, 5: a total"),
        ("ID,Name,saw,overlock\n1,Ann,0.8,1\n2,Max,,1.2\nTotal,,1,2", "row 4: a total"),
        ("worker,saw,overlock,drill\nAnn,0.8,1,1\nMax,,1.2,", "is called 'drill', so those cells"),
        ("worker,saw,overlock,Efficiency\nAnn,0.8,1,70%\nMax,,1.2,90%", "called 'Efficiency'"),
        ("worker,saw,overlock,Leave\nAnn,0.8,1,\nMax,,1.2,Y", "row 3: .*'Leave' has no effect"),
        (SPEEDS.replace("worker", "Wer"), "'Wer' is taken for the people's names"),
        ("task,Ann,Max,Average\n1,10,,10\n2,6,5,5.5\n3,4,4,4", "'Average' are taken for no person"),
        ("task,time,Ann,Max\n1,8,10,\n2,7,6,5\n3,4,4,4", "row 3: 'time' is not the task table's"),
        ({"Staff": SPEEDS, "Old": SPEEDS.replace("0.8", "0.5")}, "'Old' may hold the staff too"),
    ],
)
def test_forms_that_are_read_with_a_warning(staff, content, warning):
    assert staff(content) == TIMES and re.search(warning, staff.warnings)


@pytest.mark.parametrize(
    ("content", "warning"),
    [
        ("worker,saw,overlok\nAnn,0.8,1", "is 'overlok' 'overlock'?"),
        (BY_TASK.replace("6,5", "600,5"), "row 3: 600 in column 'Ann' is far from the other times"),
        ("worker,saw,overlock\nAnn,80%,9000%\nMax,90%,70%", "9000% in column 'overlock' is far"),
        ("worker,1,2,3\nAnn,12,15,11\nMax,14,13,12", "if these are times"),
        ("task,Ann\n1,480\n2,360\n3,240", "typically 60 times those of the tasks"),
        ("worker,saw,overlock\nAnn,x,x\nMax,,x", "'x' is taken to say that a person can"),
    ],
)
def test_doubtful_values(staff, content, warning):
    staff(content)
    assert warning in staff.warnings


def test_two_people_of_one_name(staff):
    found = staff("Emp ID,Name,saw\nE1,Ann,1\nE2,Ann,0.8\nE3,Max,1")
    assert list(found) == ["Ann (E1)", "Ann (E2)", "Max"]


def test_sheets_and_columns_are_named(staff):
    book = {"Day": SPEEDS, "Night": SPEEDS.replace("Ann", "Eve"), "Bad": SPEEDS.replace("1.2", "?")}
    with pytest.raises(InputError, match="--staff-sheet Day\n.*--staff-sheet Night$"):
        staff(book)
    assert staff(book, staff_sheet="day") == TIMES
    content = "Name,Called,saw,overlock,3\nx,Ann,0.8,1,7\ny,Max,,1.2,9"
    assert staff(content, staff_columns="worker=Called,unused=3") == TIMES and not staff.warnings
    with pytest.raises(InputError, match="no staff were found with --staff-columns worker=Who"):
        staff(content, staff_columns="worker=Who")
    with pytest.raises(InputError, match="are for a file given with --staff"):
        staff(None, staff_sheet="Day")


@pytest.mark.parametrize("by_task", [False, True])
def test_a_staff_past_the_limit_is_refused_before_its_cells_are_read(staff, by_task):
    people = [f"W{n}" for n in range(17_000)]
    rows = ["worker,saw", *(f"{name},faulty" for name in people)]
    rows = [",".join(["task", *people]), "1" + ",-1" * len(people)] if by_task else rows
    with pytest.raises(InputError, match="^[^\n]*more than the limit of 16,000$"):
        staff("\n".join(rows))


def test_an_edit_of_a_written_workbook_counts(staff, tmp_path):
    path = tmp_path / "plan.xlsx"
    line = jaxalb.StraightLine(TASKS, 20, staff=TIMES)
    jaxalb.write_plan(jaxalb.to_result(line, [list(range(line.size))]), path)
    assert staff(path, jaxalb.read_tasks(path)) == TIMES and not staff.warnings
    book = openpyxl.load_workbook(path)
    header = [cell.value for cell in book["Plan"][1]]
    for row in book["Plan"].iter_rows(min_row=2):
        if row[header.index("task")].value == 2:
            row[header.index("time")].value = 12
    new = {"task": 4, "time": 2, "machine": "saw", "current workstation": 1}
    book["Plan"].append([new.get(name) for name in header])
    book.save(path)
    assert staff(path, jaxalb.read_tasks(path)) == {
        "Ann": {"1": 10, "2": 12, "3": 4, "4": 2.5},
        "Max": {"2": 10, "3": 4},
    }


def test_any_times_come_back_from_their_speeds(staff, tmp_path):
    rows = [Task("1", [3, 5], machine="2"), Task("2", [1, 1], machine="2"), Task("z", [0, 0])]
    tasks = Tasks(rows, ["A", "B"])
    times = {"Ann": {"1": 7, "2": 0.05, "z": 0}, "Max": {"1": 2.25, "z": 1.5}, "Eve": {"2": 0.5}}
    line = {"mix": [0.25, 0.75], "tasks": [vars(task) for task in rows]}
    people = [{"name": x, "times": [own.get(t.id) for t in rows]} for x, own in times.items()]
    write_sheets({"Staff": staff_sheet({"lines": [line], "staff": people})}, tmp_path / "s.xlsx")
    assert staff(tmp_path / "s.xlsx", tasks, line["mix"]) == times


def test_a_written_workbook_of_times_warns_that_an_edit_has_no_effect(staff):
    plan = "task,time,predecessors\n1,8,"
    book = {"Plan": plan, "Workstations": "workstation,load", "Staff": BY_TASK, "Summary": "figure"}
    assert staff(book) == TIMES and "changed on the sheet Plan has no effect" in staff.warnings


def test_what_may_be_no_person_earns_a_warning(staff):
    staff(f"{SPEEDS}\nTotal,0.8,2.2\nWanted,3,1")
    assert "row 5: 'Wanted' stands below the totals" in staff.warnings
    staff("task,Ann,Max,Difficulty\n1,10,,1\n2,6,5,1\n3,4,4,0.5")
    assert "'Difficulty' counts as a person, but is far from the others" in staff.warnings


def test_a_count_of_machines_is_no_person(staff):
    assert staff("machine,Ann,Max,Machines available\nsaw,0.8,,6\noverlock,1,1.2,3") == TIMES


def test_a_grade_of_average_makes_no_total(staff):
    pairs = "Ann,saw,0.8,Average\nAnn,overlock,1,Good\nMax,overlock,1.2,Good\nAverage,saw,0.8,"
    assert staff(f"worker,machine,speed,grade\n{pairs}") == TIMES
