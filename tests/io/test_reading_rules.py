"""Silence needs strong evidence, an offer has been tried, and a spare column is never fatal."""

import random
import re
import shlex

import pytest

import jaxalb
from jaxalb import InputError
from tests.io.pump import ARCS, LISTS, TIMES, is_pump, rows, times

PUMP = rows("{n},{time},{before}")
HEADER = "task,time,predecessors"


def offers(message):
    return [shlex.split(value)[0] for value in re.findall(r"\): --columns (.*)", str(message))]


def with_cells(header, cells):
    lines = zip([HEADER, *PUMP.splitlines()], [header, *cells], strict=True)
    return "".join(f"{line},{cell}\n" for line, cell in lines)


@pytest.mark.parametrize(
    "table, totals",
    [
        ("task,Hand (s),Robot (s)\n1,4,2\n2,5,3\n", [[9], [5], [14], [9, 5]]),
        ("task,time,time A,time B\n1,4,2,1\n2,5,3,1\n", [[9], [5, 2]]),
        ("task,time,time\n1,4,2\n2,5,x\n3,1,1\n", [[10]]),
        ("task,time,jig\n1,4,\n2,5,1\n3,5,1\n", [[14], [14]]),
        ("id,task,time,time,preds\n1,2,5,1,\n2,3,5,2,\n3,1,5,3,2\n", [[15], [6], [21]]),
    ],
)
def test_each_offer_gives_a_table(read, table, totals):
    with pytest.raises(InputError) as error:
        read(table)
    found = [read(table, columns=value).rows for value in offers(error.value)]
    assert [[*map(sum, zip(*(t.times for t in x), strict=True))] for x in found] == totals


def test_an_offer_keeps_what_the_user_has_named(read):
    table = "Vaihe,Kesto,Hinta,Ennen\n" + rows("{n},{time},7,{before}")
    with pytest.raises(InputError) as error:
        read(table, columns="predecessors=Ennen")
    (value,) = offers(error.value)
    assert "predecessors=Ennen" in value and is_pump(read(table, columns=value))


def test_whatever_is_offered_for_any_table_can_be_pasted(read):
    draw, pasted = random.Random(0), 0
    headers = ["task", "time", "time", "Kesto", "x", "time A", "Cut (s)", "start", "end", "after"]
    kinds = [range(1, 7), TIMES, LISTS, "ABCDEF", [0, 1, 1, 3, 0, 5], [7, 2, 9, "", 4, 4], "LRELRE"]
    for _ in range(120):
        width = draw.randint(2, 5)
        table = list(zip(*draw.choices(kinds, k=width), strict=True))
        table = [draw.choices(headers, k=width)] * draw.randint(0, 1) + table
        text = "".join(",".join(map(str, row)) + "\n" for row in table)
        try:
            read(text)
            said = read.warnings
        except InputError as error:
            said = str(error)
        for value in offers(said):
            pasted += 1
            assert any(times(read(text, columns=value)))
    assert pasted > 20


@pytest.mark.parametrize(
    "text",
    [
        "Dear all,\nthe line has 4 stations, and we need 6.\nPlease call me.\nRegards, planning\n",
        "9\n14\n16\n13\n1 2\n1 3\n2 4\n3 4\n",
        "0,1,0,0\n0,0,1,1\n0,0,0,1\n0,0,0,0\n",
        "name,town\nAda,Leeds\nBo,York\nCy,Hull\n".replace("name", "who"),
        "<html>\n<body>\n<p>Not found 404</p>\n</body>\n</html>\n",
        "import os\nx = 1\nfor i in range(3):\n    print(i)\n",
        "task,time\ncut,soon\nweld,later\npack,never\n",
    ],
)
def test_what_is_no_table_gets_one_line(read, text, caplog):
    with pytest.raises(InputError, match="no task table.*`task,time,predecessors`") as error:
        read(text)
    assert "\n" not in str(error.value) and not caplog.messages


def test_a_table_without_durations_gets_no_offer(read):
    with pytest.raises(InputError, match="none holds a duration") as error:
        read("task,start,station\na,0,1\nb,4,1\nc,0,2\n")
    assert "--columns" not in str(error.value)


def test_a_time_under_an_unknown_header_earns_a_warning_until_it_is_named(read):
    table = "task,Kesto,predecessors\n" + PUMP
    assert is_pump(read(table)) and "'Kesto' is taken for it" in read.warnings
    assert is_pump(read(table, columns=offers(read.warnings)[0])) and not read.warnings


@pytest.mark.parametrize("header", ["Time + PFD", "Time+12%", "Lisätty", "Rated time"])
def test_a_column_a_little_above_the_time_is_named(read, header):
    table = with_cells(header, [round(1.12 * time, 1) for time in TIMES])
    assert is_pump(read(table)) and repr(header) in read.warnings
    assert times(read(table, columns=offers(read.warnings)[0]))[1] == 6.7


@pytest.mark.parametrize(
    "header", ["Time with allowance", "time incl. 12% allowance", "Vorgabezeit"]
)
def test_a_time_with_its_allowance_wins(read, header):
    assert times(read(with_cells(header, [9] * 5 + [8])))[0] == 9 and not read.warnings


@pytest.mark.parametrize(
    "header, unit",
    [
        *(("Time/min", "min"), ("Time [m]", "min"), ("t/s", "s"), ("Duration / h", "h")),
        *(("Dauer/sek", "s"), ("Time /pc", ""), ("manual_work_s", "s"), ("content_min", "min")),
    ],
)
def test_a_unit_at_the_end_of_a_header(read, header, unit):
    tasks = read(f"task,{header},predecessors,yield\n" + rows("{n},{time},{before},0.9{n}"))
    assert is_pump(tasks) and tasks.unit == unit and not read.warnings


@pytest.mark.parametrize(
    "cells, row",
    [
        ("12 15 1400 11 18", 4),
        ("0.4 0.35 0.5 62 0.45", 5),
        ("40 35 0.5 62 45", 4),
        ("1.2 2.5 015", 4),
        ("0.4 0.35 45 0.62 3.5 5.2 0.5", 4),
        ("2 5 3 40 9 160 600", None),
        ("1 2 300", None),
        ("0 0 0 5 6 7", None),
    ],
)
def test_a_time_far_from_its_neighbours(read, cells, row):
    read("task,time\n" + "".join(f"t{n},{x}\n" for n, x in enumerate(cells.split())), in_order=True)
    assert f"row {row}: the time" in read.warnings if row else not read.warnings


@pytest.mark.parametrize(
    "table, total, warning",
    [
        ("task,Kesto,repair time\na,14,5\nb,9,4\nc,11,2\n", 11, "'Kesto' may be meant"),
        ("task,work content,mttr_min\na,14,5\nb,9,4\nc,11,2\n", 34, "'mttr_min' may be meant"),
        ("task,time,Allowance %\na,4,10\nb,6,12\n", 10, "without 'Allowance %'"),
        (
            "task time Huom ja muut\na 4 fit the base\nb 6 mount the motor\n",
            10,
            "each word is read",
        ),
    ],
)
def test_a_likely_column_that_is_left_over(read, table, total, warning):
    assert sum(times(read(table))) == total and warning in read.warnings


def test_sides_on_a_two_sided_line(read):
    table = with_cells("Access", ["left", "right", "", "either", "left", "left"])
    assert [task.side for task in read(table, two_sided=True).rows] == ["L", "R", "", "E", "L", "L"]
    assert "'Access' is taken for the side" in read.warnings
    assert not any(task.side for task in read(table).rows) and not read.warnings
    read(f"{HEADER}\n{PUMP}", two_sided=True)
    assert "no side was found" in read.warnings


@pytest.mark.parametrize(
    "header, cells",
    [
        ("Side", ["front", "back", "front", "top", "L", "back"]),
        ("Fixed", ["Y", "N", "N", "Y", "N", "N"]),
        ("Variance", [-0.2, 0.1, -0.4, 0, 0.3, 0.1]),
        ("Cycle time", ["tbd"] * 6),
        ("", ["", "ask the planner", "", "", "", ""]),
    ],
)
def test_a_column_of_no_use_is_named_and_passed_over(read, header, cells):
    table = with_cells(header, cells).replace(",\n", "\n", 1 if not header else 0)
    assert is_pump(read(table)) and f"not used: {repr(header) if header else '#4'}" in read.notes


def test_a_weak_header_of_arcs_needs_cells_that_fit(read):
    assert len(read("task,time,Previous\n1,4,4.2\n2,5,5.5\n3,6,6.1\n", in_order=True)) == 3
    assert "'Previous' names no tasks" in read.warnings


def test_all_unused_columns_and_sheets_are_named_in_one_line(read):
    table = [["task", "time", *"vwxyz"], [1, 4, *"abcde"], [2, 5, *"fghij"]]
    read({"Line": table, "Arcs": [["before", "after"], [1, 2]], "Notes": [["hello"]], "Blank": []})
    assert (
        "not used: 'v', 'w', 'x', 'y', 'z'; sheets not used for the tasks: 'Notes'\n" in read.notes
    )


@pytest.mark.parametrize("form", ["{} (s)", "{}", "{} time", "SMV {}", "{} [min]", "t_{}"])
def test_the_mix_names_the_models(read, form):
    names = ["Day", "High roof", "Crew"]
    table = f"task,area,{','.join(map(form.format, names))}\n1,2,4,5,\n2,1,3,9,6\n"
    tasks = read(table, mixed_models=names, in_order=True)
    assert tasks.models == tuple(names) and tasks.unit != "d" and not read.warnings
    assert [task.times for task in tasks.rows] == [(4, 5, 0), (3, 9, 6)]


def test_a_model_that_the_mix_leaves_out_and_marks_that_are_no_times(read):
    read("task,Van (s),Bus (s),Cab (s)\n1,4,5,6\n2,3,9,2\n", mixed_models=["Van", "Bus"])
    assert "'Cab (s)' may be meant too" in read.warnings
    assert not read("task,time,A,B\n1,4,1,1\n2,3,0,1\n3,2,1,0\n", mixed_models=["A", "B"]).models


def test_a_sheet_of_settings_never_wins_in_silence(read):
    settings = [["Item", "Cycle time"], ["Lamp", 9], ["Fan", 8]]
    table = [["Task", "Kesto", "Predecessors"], *zip(range(1, 7), TIMES, LISTS, strict=True)]
    assert is_pump(read({"Settings": settings, "Operations": table}))
    shifts = [["Name", "Duration"], ["Early", 480], ["Late", 450]]
    assert is_pump(read({"Shifts": shifts, "Tasks": table})) and "'Shifts'" in read.warnings
    read({"Sheet1": settings, "Sheet2": table})
    assert re.search("read from sheet 'Sheet.', but may be on 'Sheet.'", read.warnings)


@pytest.mark.parametrize("header", ["Station", "Pos", "Paikka"])
def test_the_ids_are_what_the_lists_refer_to(read, header):
    lists = [re.sub(r"(\d)", r"\g<1>0", cell) for cell in LISTS]
    table = f"Operation,Time,{header},Predecessors\n" + rows("{name},{time},{n}0,{before}", lists)
    assert is_pump(read(table))


def test_pairs_that_mostly_run_backwards(read):
    pairs = "".join(f"{b},{a}\n" for a, b in sorted(ARCS)[:-1]) + "5,6\n"
    table = "task,time\n" + rows("{n},{time}")
    read(table, arcs=pairs)
    assert "in 5 of 6" in read.warnings and "`after,before`" in read.warnings
    assert is_pump(read(table, arcs="after,before\n" + pairs.replace("5,6", "6,5")))


@pytest.mark.parametrize(
    "table, said",
    [
        ("task,Time before,Time after\n1,10,8\n2,12,9\n", "total time 17, 0 arcs): --columns"),
        ("task,time,Frequency\n1,3,4\n2,5,1\n", "not multiplied by 'Frequency'"),
        ("task,time,Qty per unit\n1,3,4\n2,5,1\n", "not multiplied by 'Qty per unit'"),
        ("Name,Saw,Mill\nAna,3,2\nBo,1,4\nCy,2,\nDi,4,\n", "if the rows are people"),
    ],
)
def test_a_likely_other_reading_earns_a_warning(read, table, said):
    read(table)
    assert said in read.warnings


def test_a_frequency_of_one_and_named_models_earn_none(read):
    read("task,time old,time new,freq,preds\n1,3,4,1,\n2,5,1,1,1\n", mixed_models=["old", "new"])
    assert not read.warnings


@pytest.mark.parametrize(
    "table, said",
    [
        ("task,model,time\n1,A,4\n1,B,5\n2,A,3\n2,B,6\n", "one for each 'model'; give each model"),
        ("task,time,pred\n1,4,\n2,3,\n3,6,1\n3,6,2\n", "one for each 'pred'; list them in one"),
        ("worker,task,time\nAna,1,4\nAna,2,5\nBo,1,3\nBo,2,6\n", "read TASKS --staff FILE"),
        ("Employee,Years,Saw,Mill\nAna,4,100%,80%\nBo,11,50%,\n", "looks like a staff file"),
        ("Mitarbeiter;1;2;3\nAnna;1;0,5;1\nBernd;-;1;1\n", "looks like a staff file"),
        ("Operator,Operation,Efficiency\nAna,Hem,90\nAna,Join,80\n", "looks like a staff file"),
        ("Dear Ann,\nthe line has 12 tasks, and takes 40 s.\nRegards, Bo\n", "is no task table"),
    ],
)
def test_another_kind_of_table_gets_one_line(read, table, said):
    with pytest.raises(InputError, match=said) as error:
        read(table)
    assert "\n" not in str(error.value)


def test_a_question_says_how_to_choose_another_time(read):
    table = "1 96 4 0\n2 93 7 1\n3 98 2 1\n4 91 9 2\n5 95 5 3,4\n"
    with pytest.raises(InputError, match="(?s)may be #2 or #3.*its column after time=") as error:
        read(table)
    (value,) = offers(error.value)
    assert sum(times(read(table, columns=value.replace("time=2", "time=3")))) == 27


def test_a_table_without_durations_is_told_what_to_add(read):
    with pytest.raises(InputError, match="Add a column 'time'"):
        read("Task,Cumulative time,Predecessor\n1,5,\n2,12,1\n3,16,2\n")


def test_tasks_with_their_operators_are_no_staff_file(read):
    table = "Moment,Operator,Tid,Efter\n" + rows("{n},Person {n},{time},{before}")
    assert is_pump(read(table))


def test_a_plan_whose_workstations_are_all_full_reads_back_with_its_cycle_time(tmp_path):
    rows = [jaxalb.Task(name, [time]) for name, time in zip("abcd", (6, 4, 5, 5), strict=True)]
    result = jaxalb.solve(jaxalb.StraightLine(jaxalb.Tasks(rows), 10))
    jaxalb.write_plan(result, tmp_path / "plan.csv")
    tasks = jaxalb.read_tasks(tmp_path / "plan.csv")
    assert tasks.cycle_time == 10 and sorted(task.times[0] for task in tasks.rows) == [4, 5, 5, 6]
