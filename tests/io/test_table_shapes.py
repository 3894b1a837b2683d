"""Task tables that are not a header above a row for each task."""

import pytest

from jaxalb import InputError, StraightLine
from tests.io.pump import ARCS, LISTS, NAMES, TIMES, arcs, is_pump, rows, times

IDS = [1, 2, 3, 4, 5, 6]
LETTERS = ["-", "A", "A", "B, C", "-", "D, E"]
TASKS = [["task", "time"], *zip(IDS, TIMES, strict=True)]


def text(table, glue=","):
    return "".join(glue.join(map(str, row)) + "\n" for row in table)


@pytest.mark.parametrize(
    "table",
    [
        [["Task", *IDS], ["Time", *TIMES], ["Predecessors", *LISTS]],
        [["Pump"], [], ["Op", *IDS], ["Name", *NAMES], ["Duration (s)", *TIMES], ["Preds", *LISTS]],
        [["", "Tarea", *IDS], ["", "Precedentes", *LISTS], ["", "Tiempo", *TIMES]],
        [["Task:", *IDS, "Total"], ["Seconds:", *TIMES, 24], ["After:", *LISTS]],
    ],
)
def test_tasks_across(read, table):
    assert is_pump(read(text(table))) and "run across" in read.notes
    assert is_pump(read(text(table, "\t")))
    assert is_pump(read({"Cover": [["Pump"]], "Data": table}))


@pytest.mark.parametrize("table", [",A,B,C,D\nTime,4,6,3,5\n", "A B C D\n4 6 3 5\n"])
def test_tasks_across_without_a_label(read, table):
    assert [(t.id, *t.times) for t in read(table).rows] == [*zip("ABCD", [4, 6, 3, 5], strict=True)]


def test_a_format_stays_with_its_cell_when_the_table_is_turned(read):
    def in_minutes(sheet):
        for cell in sheet[2][1:]:
            cell.number_format = '0.0 "min"'

    assert read({"S": [["Task", *"ABC"], ["Time", 1, 2, 3]]}, change=in_minutes).unit == "min"


@pytest.mark.parametrize("parts, gap", [(2, []), (2, [""]), (3, [""])])
def test_parts_side_by_side(read, parts, gap):
    body, size = [list(row) for row in zip(IDS, TIMES, LISTS, strict=True)], 6 // parts
    table = [["Pump"], ["No", "Time", "Predecessors", *gap] * parts]
    table += [[x for row in body[i::size] for x in row + gap] for i in range(size)]
    assert is_pump(read(text(table))) and "side by side" in read.warnings
    assert is_pump(read({"S": table}))


def test_one_part_may_be_named(read):
    table = "task,time,task,time\n1,4,1,7\n2,5,2,8\n"
    assert times(read(table, columns="task=3,time=4")) == [7, 8]
    with pytest.raises(InputError, match="'1' is repeated"):
        read(table)


@pytest.mark.parametrize(
    "table",
    [
        "Task Task Time (s) Immediate Predecessors\n" + rows("{letter} {time} {before}", LETTERS),
        "Work Element Preceded By Time in minutes\n" + rows("{letter} {before} {time}", LETTERS),
        "Table 3\nTask No. Immediate Predecessor(s) Duration\n" + rows("{n} {before} {time}"),
        "Task Description Time Predecessors\n" + rows("{letter} {name} {time} {before}", LETTERS),
        "No Operation Predecessors Standard Time\n" + rows("{n} {name} {before} {time}"),
        "Task Time (s) Must Follow\n" + rows("{letter} {time} {before}", LETTERS) + "Total 24\n",
        "Element number Time Te (min) Must be preceded by\n" + rows("{n} {time} {before}"),
        "Task Time (s) Name Tasks That Must Precede\n" + rows("{n} {time} {name} {before}"),
        "Tarea Tareas precedentes Tiempo\n" + rows("{letter} {before} {time}", LETTERS),
        rows("{n} {name} {time} {before}"),
    ],
)
def test_single_spaces_between_and_inside_cells(read, table):
    assert is_pump(read(table, "line.txt"))


def test_spaces_in_names_and_a_fault_among_them(read):
    assert [t.id for t in read("Task Name Task Time\n" + rows("{name} {time}")).rows][:2] == NAMES[
        :2
    ]
    with pytest.raises(InputError, match="row 5: task 'D' has the unknown predecessor 'X'"):
        lists = [*LETTERS[:3], "B, X", *LETTERS[4:]]
        read("Task Immediate Predecessor Task Time\n" + rows("{letter} {before} {time}", lists))


@pytest.mark.parametrize("mark", ["**", "*", "__", "_", "`", "***"])
def test_emphasis_is_no_part_of_a_cell(read, mark):
    head = "# Pump\n\n| ~Task~ | ~Time~ | ~Predecessors~ |\n|:--|--:|---|\n"
    lists = [", ".join(f"~{x}~" for x in cell.split()) for cell in LISTS]
    table = head + rows("| ~{n}~ | ~{time}~ | {before} |", lists)
    assert is_pump(read(table.replace("~", mark), "line.md"))


def test_marks_inside_a_name_stay(read):
    tasks = read("| task | time |\n|---|---|\n| fit_left_door | 2 |\n| 2*3 and 4*5 | 3 |\n")
    assert [task.id for task in tasks.rows] == ["fit_left_door", "2*3 and 4*5"]


@pytest.mark.parametrize("glue, end", [(" ", ""), (",", "-1,-1\nnotes\n"), ("\t", "\n"), (";", "")])
def test_a_count_then_times_then_pairs(read, glue, end):
    table = text([[6], *([time] for time in TIMES), [], *sorted(ARCS)], glue) + end
    assert is_pump(read(table, "line.txt"))


@pytest.mark.parametrize("listed", [rows("{n} {time}"), text([TIMES], " ")])
def test_a_count_then_times_in_other_forms(read, listed):
    assert is_pump(read(f"6\n{listed}" + text(sorted(ARCS), " "), "line.txt"))


@pytest.mark.parametrize("form", ["{};{}", "{}, {}", "{} -> {}", "({}, {})", "{}-{}", "{} {}"])
@pytest.mark.parametrize("header", [[], [["relation"]]])
def test_a_pair_in_each_cell(read, form, header):
    pairs = [[form.format(*arc)] for arc in sorted(ARCS)]
    assert is_pump(read({"Tasks": TASKS, "Sheet2": header + pairs}))
    counted = [[n, *pair] for n, pair in enumerate(pairs, 1)]
    assert is_pump(read({"Tasks": TASKS, "Precedence": [["No", "Pair"], *counted]}))


def test_text_pasted_into_one_column(read):
    lines = ("task;time;predecessors\n" + rows("{n};{time};{before}")).splitlines()
    assert is_pump(read({"Sheet1": [[line] for line in lines]}))


@pytest.mark.parametrize("header", ["Station 1,Station 2,Station 3", "Cut,Weld,End", "1,2,3"])
@pytest.mark.parametrize("none", ["", "0", "-"])
def test_a_column_for_each_station(read, header, none):
    table = f"No,Task,{header}\n1,Cut,4,~,~\n2,Bend,6,~,~\n3,Weld,~,3,~\n4,Pack,~,~,5\n"
    tasks = read(table.replace("~", none) + ",Total,10,3,5\n", in_order=True)
    assert times(tasks) == [4, 6, 3, 5] and [task.current for task in tasks.rows] == list("1123")


def test_columns_that_take_turns_are_no_stations(read):
    tasks = read("Task,Red,Green\na,4,\nb,,6\nc,3,\nd,,5\n", in_order=True)
    assert times(tasks) == [4, 6, 3, 5] and not any(task.current for task in tasks.rows)
    assert "one filled cell" in read.warnings


@pytest.mark.parametrize("header", ["Start time,End time", "Début,Fin", "In,Out", "Alku,Loppu"])
def test_start_and_finish(read, header):
    table = f"Task,{header}\na,8:00:00,8:00:04\nb,8:00:04,8:00:10\nc,8:00:10,8:01:13\n"
    assert times(read(table, in_order=True)) == [4, 6, 63] and "less" in read.warnings


def test_a_duration_beats_start_and_finish(read):
    assert times(read("task,start,end,duration\na,0,5,4\nb,5,9,3\n")) == [4, 3]
    assert times(read("task,Alku,Loppu,Kesto\na,1,5,4\nb,5,8,3\nc,8,14,6\n")) == [4, 3, 6]
    with pytest.raises(InputError, match="row 3.*3 is before the start, 5"):
        read("task,start,end\na,0,5\nb,5,3\n")


@pytest.mark.parametrize("filled_down", [False, True])
def test_a_column_of_subtotals_is_not_the_time(read, filled_down):
    table = "Group,Time,Step,Time\nBody,10,a,4\n,~1,b,6\nLid,12,c,3\n,~2,d,5\n,~2,e,4\n"
    table = table.replace("~1", "10" * filled_down).replace("~2", "12" * filled_down)
    assert times(read(table, in_order=True)) == [4, 6, 3, 5, 4]


@pytest.mark.parametrize(
    "table, expected",
    [
        (
            "task,type,time,after\nA,Phase,,\na,task,1,\nb,task,2,a\nB,Phase,,A\nc,task,3,\n"
            "d,task,4,\ne,task,1,d\n",
            {(1, 2), (2, 3), (2, 4), (4, 5)},
        ),
        (
            "WBS,time,predecessors\n1,0,\n1.1,2,\n1.2,3,\n2,0,1\n2.1,4,\n2.2,4,2.1\n3,5,2\n",
            {(1, 3), (2, 3), (3, 4), (4, 5)},
        ),
    ],
)
def test_the_arcs_of_a_group_hold_for_its_tasks(read, table, expected):
    tasks = read(table)
    assert arcs(tasks) == expected and all(times(tasks)) and not read.warnings


def test_a_milestone_keeps_its_arcs(read):
    tasks = read("task,time,predecessors\nStart,0,\na,4,Start\nGate,0,a\nDone,0,Gate\nb,3,Done\n")
    assert arcs(tasks) == {(1, 2), (2, 3), (3, 4), (4, 5)} and not read.warnings


def test_arcs_that_order_no_work_earn_a_warning(read):
    assert len(read("task,time,predecessors\nG1,0,\na,4,\nG2,0,G1\nb,3,\n")) == 4
    assert "rows 2, 4: 'G1', 'G2' take no time" in read.warnings
    read("task,time,predecessors\nG1,0,\na,4,\nG2,0,G1\nb,3,\nc,1,G2\n")
    assert "'G1', 'G2' take no time" in read.warnings


@pytest.mark.parametrize("spare", [",,0,,0,9\n", "0,0,0:00,0,0%,9\n", "7,,,,#DIV/0!,9\n8,,,,0,9\n"])
def test_unused_rows_of_a_form(read, spare):
    table = "No,Description,Time,Predecessors,Share,Takt\n" + rows(
        "{n},{name},{time},{before},1{n},9"
    )
    assert is_pump(read(table + spare)) and "unused rows" in read.notes


@pytest.mark.parametrize(
    "cells, options, places",
    [
        ("Base,base,Body,,Body,End", {}, ["1", "1", "2", "", "2", "3"]),
        ("OP20,OP10,OP10,OP30,OP30,OP100", {}, list("211334")),
        ("ST01,ST03,ST02,ST03,Doors,Doors", {}, list("132344")),
        (
            "In L,In R,In L,Out left,Out-R,Out R",
            {"two_sided": True},
            ["1L", "1R", "1L", "2L", "2R", "2R"],
        ),
    ],
)
def test_stations_by_name(read, cells, options, places):
    table = "task,time,current station\n" + rows("{n},{time},{before}", cells.split(","))
    assert [task.current for task in read(table, **options).rows] == places


def test_a_fixed_position_by_name_and_a_slip_among_numbers(read):
    head = "task,time,current station,fixed position\n"
    assert read(head + "a,1,Base,\nb,1,Body,body\n").rows[1].fixed == (2, 2)
    with pytest.raises(InputError, match="row 3.*not 'tow'"):
        StraightLine(read(head + "a,1,1,\nb,1,tow,\n"), 5)


@pytest.mark.parametrize(
    "cell, fixed, barred",
    [
        *((cell, (1, 3), (2,)) for cell in ("1,3", "3; 1", "1 / 3", "1 or 3", "1 3", "WS1, WS3")),
        ("1,2", (1, 2), ()),
        ("{1, 4-5}", (1, 5), (2, 3)),
        ("[2, 4]", (2, 4), ()),
        ("3,0", (3, 3), ()),
    ],
)
def test_a_list_of_positions(read, cell, fixed, barred):
    (task,) = read(f'task,time,fixed position\na,1,"{cell}"\n').rows
    assert (task.fixed, task.barred) == (fixed, barred)


@pytest.mark.parametrize(
    "table, ids, total, arcs",
    [
        ("1,5,,4,7,2\n2,3,1,5,4,3\n3,6,1,6,2,4 5\n", "1 2 3 4 5 6", 27, 6),
        ("A\t12\t-\t\tD\t9\tC\nB\t7\tA\t\tE\t14\tB,D\nC\t5\tA\t\t\t\t\n", "A B C D E", 47, 5),
        ("Table 3\n\n1 45 2 15\n3 11 4 12\n5 9 6 12\n", "1 3 5 2 4 6", 104, 0),
        ("10;4;30;6;50;2\n20;5;40;1\n", "10 20 30 40 50", 18, 0),
        ("Vaihe;Kesto;Vaihe;Kesto\n1;4;4;6\n2;5;5;1\n3;3;;\n", "1 2 3 4 5", 19, 0),
        ("cut,4,-,sew,6,pin\npin,5,cut,hem,1,sew\n", "cut pin sew hem", 16, 3),
    ],
)
def test_parts_side_by_side_without_a_known_header(read, table, ids, total, arcs):
    tasks = read(table).rows
    assert [task.id for task in tasks] == ids.split()
    assert sum(task.times[0] for task in tasks) == total
    assert sum(len(task.predecessors) for task in tasks) == arcs
    assert "parts side by side" in read.warnings


def test_columns_that_only_may_be_parts_are_asked_about(read):
    with pytest.raises(InputError, match="(?s)may be #2 or #4.*one below the other"):
        read("cut,4,sew,6\npin,5,hem,1\nfold,3,iron,2\n")
    assert len(read("1,5,4,7\n2,3,5,4\n3,6,6,2\n", columns="task=1,time=4")) == 3


def test_a_caption_above_bare_rows_is_no_task(read):
    assert len(read("Problem 7\n1 45\n2 11\n3 9\n4 50\n")) == 4
    assert "row 1: left out as a title" in read.warnings


def test_a_latex_table(read):
    lines = [
        r"\begin{tabular}{lrl} \toprule",
        r"\textbf{Task} & Time & Predecessors \\ \midrule",
        r"1 & $6$ & -- \\",
        r"2 & 2 & 1 \\",
        r"3 & 7 & 1, 2 \\",
        r"\end{tabular}",
    ]
    tasks = [(task.times[0], task.predecessors) for task in read("\n".join(lines)).rows]
    assert tasks == [(6, ()), (2, ("1",)), (7, ("1", "2"))]
