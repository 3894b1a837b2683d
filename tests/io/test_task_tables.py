import logging
from pathlib import Path

import pytest

from jaxalb import InputError, read_tasks
from jaxalb.core.errors import InputWarning
from tests.io.pump import THREE, line

SAMPLES = Path(__file__).parent / "user_tables"
PUMP = {
    "1": (4.5, set()),
    "2": (6, {"1"}),
    "3": (3, {"1"}),
    "4": (5, {"2", "3"}),
    "5": (1.5, set()),
    "6": (4, {"4", "5"}),
}
ROWS = "1,4.5,\n2,6,1\n3,3,1 2\n"
HEADER = "task,time,predecessors\n"

pytestmark = pytest.mark.filterwarnings("ignore::jaxalb.core.errors.InputWarning")


@pytest.mark.parametrize(
    "path",
    [p for p in sorted(SAMPLES.iterdir()) if not p.name.startswith(("fault", "."))],
    ids=lambda path: path.name,
)
def test_each_sample_is_the_clean_line(path):
    tasks = read_tasks(path)
    assert line(tasks) == PUMP
    assert {task.description for task in tasks.rows if task.id == "3"} <= {"Route câble", ""}


def test_columns_by_header_or_number():
    path = SAMPLES / "needs_columns_flag.csv"
    assert line(read_tasks(path, columns="task=işlem,time=süre,predecessors=önce gelen")) == PUMP
    assert line(read_tasks(path, columns={"id": "1", "duration": "2", "preds": "3"})) == PUMP
    assert line(read_tasks(path, columns="task=işlem,time=süre")) == PUMP


def test_all_faulty_rows_are_named_at_once():
    with pytest.raises(InputError, match="(?s)row 3.*'six'.*row 4.*'OP1O'.*row 5.*repeated"):
        read_tasks(SAMPLES / "fault_three_at_once.csv")
    with pytest.raises(InputError, match="row 3.*its own predecessor"):
        read_tasks(SAMPLES / "fault_own_predecessor.csv")


def test_the_columns_used_are_told(caplog):
    with caplog.at_level(logging.INFO, "jaxalb"):
        read_tasks(SAMPLES / "decoy_columns.csv")
    assert "task = 'step_id'; time = 'std_duration'" in caplog.text
    assert "not used: 'sequence', 'skill_level'" in caplog.text
    assert caplog.messages[-1].startswith("decoy_columns.csv: ")


@pytest.mark.parametrize(
    "header",
    [
        "Operation No.,Standard Time (sec),Immediate Predecessor(s)",
        "Work element,Te (min),Must be preceded by",
        "STEP,SECONDS,DEPENDS ON",
        "taskId,durationSec,dependsOn",
        "TASKID,DURATIONSEC,PRECEDEDBY",
        "Activity,Performance time,Tasks that must precede",
        "#,SMV,Pred.",
        "Op,Cycle time [s],After",
        "Task,Time in seconds,Task must follow",
        "Task,Time per unit,Precedence",
        "Task,Time required,Predecessor IDs",
        "Task name,Time_s,Prerequisites",
        "Process step,Total time,Predecessor tasks",
        "Assembly step number,Estimated duration of the step,List of predecessors",
        "Task,Time to finish,Depends on (task numbers)",
        'Task,"Time\n(s)",Preds',
        "Nr,Dauer,Vorgänger",
        "งาน,เวลา (วินาที),งานก่อนหน้า",
        "工序,标准工时,紧前工序",
    ],
)
def test_usual_headers(read, header):
    tasks = read(f"{header}\n{ROWS}")
    assert (line(tasks), tasks.models) == (THREE, ())


@pytest.mark.parametrize(
    "extra, cells",
    [
        ("time variance", "1 2 3"),
        ("Time std", "1 2 3"),
        ("time max", "7 8 9"),
        ("start time", "0 4 10"),
        ("time unit", "s s s"),
        ("observed time", "4 5 2"),
        ("machine time", "4 5 2"),
        ("time study", "4 5 2"),
        ("number of predecessors", "0 1 2"),
        ("No", "3 2 1"),
        ("operator id", "3 1 2"),
        ("workstation", "1 1 2"),
    ],
)
def test_decoy_columns_are_passed_over(read, extra, cells):
    rows = [f"{cell},{row}" for cell, row in zip(cells.split(), ROWS.splitlines(), strict=True)]
    tasks = read(f"{extra},{HEADER}" + "\n".join(rows))
    assert (line(tasks), tasks.models, tasks.rows[0].current) == (THREE, (), "")


@pytest.mark.parametrize(
    "text",
    [
        "Task times, line 4\nBy: J. Smith,2024\n\n" + HEADER + ROWS,
        "Operation,Pump assembly,Time study,May\n" + HEADER + ROWS,
        HEADER + ROWS + "Total,13.5,\nEfficiency,0.8,\nChecked by J. Smith on 3 May\n",
        HEADER + ROWS + ",13.5,\n",
        HEADER + ROWS + "Итого,13.5,\n",
        HEADER + ROWS + "Average,4.5,\n",
        " ,\n" + HEADER + ROWS + "-,-,-\n",
        HEADER + ROWS + "Total (3 tasks),13.5,\n",
        HEADER + ROWS + "TOTAL WORK CONTENT:,13.5,-\n",
        HEADER + "-,[s],-\n" + ROWS,
        HEADER + "Frame,,\n1,4.5,\nSubtotal,4.5,\n" + HEADER + "2,6,1\n# checked\n3,3,1 2\n",
        "sep=;\ntask;time;predecessors\n1;4,5;\n2;6;1\n3;3;1,2",
        ",,,\n,task,time,predecessors\n,1,4.5,\n,2,6,1\n,3,3,1 2\n",
        ",task,time,predecessors\n0,1,4.5,\n1,2,6,1.0\n2,3,3,\"['1', '2']\"\n",
        "task,time,pred 1,pred 2\n1,4.5,,\n2,6,1,\n3,3,1,2\n",
        "task,time,pred,pred\n1,4.5,0,0\n2,6,1,0\n3,3,1,2\n",
        "task,time,predecessors,,\n1,4.5,,,\n2,6,1,,\n3,3,1,2,\n",
        HEADER + "1,4.5\n2,6,1\n3,3,1,2\n",
        "task,time,predecessors,successors\n1,4.5,,2 3\n2,6,1,3\n3,3,1 2,\n",
        '"task,time,predecessors"\n"1,4.5,"\n"2,6,1"\n"3,3,""1,2"""\n',
        HEADER + '1,4.5,\n2,6,1\n"3,3,""1,2"""\n',
        'task , time , predecessors\n1 , 4.5 ,\n2 , 6 , 1\n3 , 3 , "1, 2" \n',
        "| task | time | preds |\n|---|--:|---|\n| 1 | 4.5 | |\n| 2 | 6 | 1 |\n| 3 | 3 | 1, 2 |",
        "task  preds  time\n1            4.5\n2     1      6\n3     1 2    3\n",
        "task time predecessors\n1 4.5\n2 6 1\n3 3 1 2\n",
        HEADER + '1,4.5 s,None\n2,0:06,01\n3,0:00:03,"1\n2"\n',
        HEADER + "1.00E+00,4.5,–\n2.0,6,(1)\n３,3,1 and 2\n",
        HEADER + "1,4.5,Start\n2,6,Task 1\n3,3,1/2\n",
        HEADER + "1,4.5,n/a\n2,6,1FS\n3,3,1-2\n",
        HEADER + "1,4.5,{}\n2,6,1.\n3,3,1.2\n",
        "No,Task,Time,Preds\n1,Fit,4.5,\n2,Mount,6,1\n3,Pack,3,1+2\n,Total,13.5,\n",
        "preds;time;task\n;4,5;1\n1;6;2\n1,2;3;3\n;13,5;Total",
    ],
)
def test_forms_of_one_table(read, text):
    assert line(read(text)) == THREE


@pytest.mark.parametrize(
    "names, listed",
    [
        (("OP 10", "OP 20"), "OP 10 op 20"),
        (("OP-10", "OP-20"), "OP-10;OP-20"),
        (("Fit base", "Cut and fold"), "Fit base, Cut and fold"),
        (("Nut, M8", "Bolt (long)"), "Nut, M8, Bolt (long)"),
        (("1.0", "1.1"), "1.0 1.1"),
        (("0", "none"), "0,none"),
        (("007", "Total"), "7 Total"),
        (("ประกอบ", "装配"), "ประกอบ、装配"),
    ],
)
def test_ids_stay_as_written(read, names, listed):
    tasks = read(HEADER + "".join(f'"{name}",1,\n' for name in names) + f'z,1,"{listed}"')
    assert tasks.rows[-1].predecessors == names


@pytest.mark.parametrize(
    "text, message",
    [
        ("task,time,duration\n1,2,3\n", "'time' or 'duration'"),
        ("task,manual time,machine time\n1,2,3\n", "'manual time' or 'machine time'"),
        ("task,time,std time\n1,9,1\n", "'time' or 'std time'"),
        ("task,time,time\n1,2,3\n", r"'time' \(#2\) or 'time' \(#3\)"),
        (
            "task,time,time A,time B\n1,2,3,4\n",
            "'time', or one for each model in 'time A', 'time B'",
        ),
        ("id,task,time,preds\n1,2,5,\n2,3,5,\n3,1,5,2\n", "'id' or 'task'"),
        ("task,time,preds,successors\n1,1,,3\n2,1,1,\n3,1,,\n", "only one of 'preds' and"),
        (HEADER + ROWS + "4,1,1-3\n", "row 5.*1 and 3, or all of 1 to 3"),
        (HEADER + ROWS + "10,1,\n5,1,2.1\n", "row 6.*2 and 1, or 2 and 10"),
        (HEADER + '1,"1,234",\n', "1234 or 1,2340"),
        (HEADER + "1,2 min,\n2,30,\n", "row 3.*no unit"),
        (HEADER + "1,,\n2,-1,\n", "(?s)row 2.*missing.*row 3.*negative"),
        (HEADER + ROWS + "4\n", "row 5.*missing"),
        (HEADER + ROWS + ",2,\n", "row 5: the task id is missing"),
        (HEADER + ROWS + "#REF!,#REF!,\n", "row 5.*#REF!"),
        (HEADER + ROWS + "4,1,#N/A\n", "row 5.*#N/A"),
        (HEADER + "1,1,2\n2,1,1\n", "loop"),
        (HEADER + '1,1,"\n2,1,1\n', "row 2.*quotation mark"),
        ("task,predecessors,time\n1,,4\n2,1,4,5\n", "row 3.*more cells"),
        ("task,time,successors\n1,1,9\n", "row 2.*unknown successor '9'"),
        ("task,time,side,fixed position\n1,1,up,near\n", "(?s)'near'.*side 'up'"),
        (HEADER + ROWS + "4,1,X\n", "row 5.*unknown predecessor 'X'"),
        (HEADER + ROWS + "1.1,1,1.2\n", "row 5.*unknown predecessor '1.2'"),
        ("task,time A,time B\n1,2,NaN\n", "row 2.*'NaN'"),
        (HEADER, "no tasks"),
        (" \n", "empty"),
    ],
)
def test_refusals_name_the_cause(read, text, message):
    with pytest.raises(InputError, match=message):
        read(text)


@pytest.mark.parametrize(
    "header, models",
    [
        ("time A,time B", ("A", "B")),
        ("Time_A (s),Time_B (s)", ("A", "B")),
        ("Time (red),Time (blue)", ("red", "blue")),
        ("timeA,timeB", ("A", "B")),
        ("time S,time L", ("S", "L")),
        ("time Standard,time Deluxe", ("Standard", "Deluxe")),
        ("Model A,Model B", ("Model A", "Model B")),
        ("time รุ่นเล็ก,time 大型", ("รุ่นเล็ก", "大型")),
        ("Time,\n,A,B", ("A", "B")),
        ("time A,time B,time variance", ("A", "B")),
    ],
)
def test_models(read, header, models):
    spare = ",1" * ("variance" in header)
    tasks = read(f"task,{header}\n1,2,3{spare}\n2,,4{spare}\n")
    assert (tasks.models, [task.times for task in tasks.rows]) == (models, [(2, 3), (0, 4)])


@pytest.mark.parametrize(
    "columns, cells",
    [
        ("mean_time,std_time", "5,0.3"),
        ("average time,std time", "4.6,5"),
        ("time_min,time_mean,time_max,time_std", "1,5,9,2"),
        ("Normal time,Allowance,Standard time", "4.5,10%,5"),
    ],
)
def test_the_time_among_its_statistics(read, columns, cells):
    assert read(f"task,{columns}\n1,{cells}").rows[0].times == (5,)


def test_a_footnote_below_named_tasks(read):
    assert len(read(HEADER + "Fit,5,\nPack,6,Fit\n\nPrepared by J. Smith")) == 2


def test_columns_flag(read):
    text = 'a,"x, s",y,predecessors\n1,2,3,\n2,4,5,1\n'
    tasks = read(text, columns="task=a,time big=x, s,time small=y,predecessors=")
    assert tasks.models == ("big", "small")
    assert [(task.times, task.predecessors) for task in tasks.rows] == [((2, 3), ()), ((4, 5), ())]
    assert line(read(ROWS, columns="task=1,time=2,predecessors=3")) == THREE
    for columns in ("task", "colour=a", "task=b", "task=a,time=a", "time=", "task=a,task=y"):
        with pytest.raises(InputError, match="--columns"):
            read(text, columns=columns)


def test_shop_rule_columns(read):
    tasks = read(
        "Task,Time,Side,Together,Apart,Fixed position,Current workstation\n"
        "1,1,left,Glue,1.0,3.0,WS 3\n2,1,R,glue,1,2–4,3.0\n"
        "3,1,either,-,,WS 2 to WS 5,Station 02 left"
    )
    assert [(t.side, t.together, t.apart, t.fixed, t.current) for t in tasks.rows] == [
        ("L", "Glue", "1", (3, 3), "3"),
        ("R", "Glue", "1", (2, 4), "3"),
        ("E", "", "", (2, 5), "2L"),
    ]


@pytest.mark.parametrize(
    "text, times",
    [
        ("task;time\n1;1,250\n2;3", [1.25, 3]),
        ("task;time\n1;1.250\n2;3,5", [1250, 3.5]),
        ('task,time\n1,"1,250"\n2,3.5', [1250, 3.5]),
        ("task,time\n1,1.250\n2,3", [1.25, 3]),
        ("task,time (min)\n1,1.5\n2,3", [1.5, 3]),
        ("task,time (min)\n1,1:30\n2,3", [90, 180]),
    ],
)
def test_the_column_settles_marks_and_units(read, text, times):
    assert [task.times[0] for task in read(text).rows] == times


def test_a_stated_cycle_time(read):
    assert read("Cycle time,1:30\n" + HEADER + ROWS).cycle_time == 90
    assert read(HEADER + ROWS + "Takt time (s),9\n").cycle_time == 9
    assert read("task,time,cycle time\n1,2,9\n2,3,\n").cycle_time == 9
    assert read("task,time,cycle time\n1,2,9\n2,3,8\n").cycle_time is None


@pytest.mark.parametrize(
    "encoding, description",
    [
        ("utf-16-le", "Route câble"),
        ("utf-16-be", "ประกอบฐาน"),
        ("utf-32", "装配底座"),
        ("cp1252", "Größe prüfen – 5 µm"),
        ("mac_roman", "Route câble"),
        ("cp850", "Route câble"),
        ("cp1254", "Kapağı çalıştır"),
        ("cp1250", "Założyć pokrywę"),
        ("cp874", "ประกอบฐานเครื่อง"),
        ("gb18030", "安装电机并拧紧螺丝"),
        ("cp950", "安裝馬達並鎖緊螺絲"),
        ("cp932", "モーターを取り付ける"),
        ("cp949", "모터를 장착하고 나사를 조인다"),
        ("cp1251", "Установить двигатель"),
    ],
)
def test_encodings(read, encoding, description):
    tasks = read(f"task,description,time\r\n1,{description},2\r\n", encoding=encoding)
    assert tasks.rows[0].description == description


def test_a_guessed_encoding_is_told():
    with pytest.warns(InputWarning, match="cp1252"):
        read_tasks(SAMPLES / "european_excel.csv")
