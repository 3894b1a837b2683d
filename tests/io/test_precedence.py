"""Precedence in a second file or sheet, by row numbers, and with a project plan's lags."""

import pytest

from jaxalb import InputError
from tests.io.pump import ARCS, LISTS, NAMES, TIMES, arcs, is_pump, rows

BARE = "task,description,time\n" + rows("{n},{name},{time}")
SHEET = [["task", "time"], *([n, time] for n, time in enumerate(TIMES, 1))]
PAIRS = sorted(ARCS)


def pairs(form):
    return "".join(
        form.format(a=a, b=b, first=NAMES[a - 1], second=NAMES[b - 1], n=n) + "\n"
        for n, (a, b) in enumerate(PAIRS, 1)
    )


def matrix(yes=1, no=0, back=None, corner="", labels=range(1, 7)):
    def cell(a, b):
        return yes if (a, b) in ARCS else back if back and (b, a) in ARCS else no

    body = [[label, *(cell(a, b) for b in range(1, 7))] for a, label in enumerate(labels, 1)]
    return [[corner, *labels], *body]


def text(table, separator=","):
    return "".join(separator.join(map(str, row)) + "\n" for row in table)


FORMS = [
    pairs("{a},{b}"),
    pairs("{a} {b}") + "-1 -1\n",
    pairs("{a} -> {b}"),
    "1 → 2 → 4 → 6\n1 → 3 → 4\n5 → 6\n",
    "AFTER;BEFORE\n" + pairs("{b};{a}"),
    "Arcs of the pump\n\nno\tfrom\tto\n" + pairs("{n}\t{a}\t{b}"),
    "id,Successor,Predecessor\n" + pairs("{n},{b},{a}"),
    "Öncül;Ardıl\n" + pairs("{a};{b}"),
    "edeltäjä,seuraaja\n" + pairs("{a},{b}"),
    "tehtävä,edeltäjä\n" + pairs("{b},{a}"),
    "task,predecessor\n" + pairs("{b},{a}"),
    "before,after\n" + pairs("{first},{second}"),
    "Predecessor,Successor,Type,Lag\n" + pairs("{a},{b},FS,0"),
    "Task;Immediate predecessors\n" + rows("{n};{before}").replace(" ", ","),
    "task,predecessors\n" + rows("{n},{before}").replace(" ", ","),
    "task,successors\n1,2 3\n2,4\n3,4\n4,6\n5,6\n6,-\n",
    "task,predecessors,successors\n1,,2 3\n2,1,4\n3,1,4\n4,2 3,6\n5,,6\n6,4 5,\n",
    rows("{n},{before}"),
    '{"arcs": [[1, 2], [1, 3], [2, 4], [3, 4], [4, 6], [5, 6]]}',
    '{"2": [1], "3": [1], "4": [2, 3], "6": [4, 5]}',
    text(matrix()),
    text(matrix("X", "", corner="from/to"), ";"),
    text(matrix("✓", "-", labels=NAMES), "\t"),
    text(matrix(back=-1, corner="task"), " "),
    "Precedence matrix\n" + text(matrix()) + "Total,0,1,1,2,0,2\n",
    text(row[1:] for row in matrix()),
    text(matrix(), "\t"),
    text(matrix(), " "),
    text(matrix()[1:]),
    text(row[1:] for row in matrix(no="")[1:]),
    *(text(matrix(*signs)) for signs in ("OX", "●○", "✓✗", "TF", ("Sim", "Não"), ("→", ""))),
    *map(pairs, ("({a}, {b})", "[{a},{b}],", "{a}-{b}", "{a} < {b}", "{a} before {b}")),
    rows("{n}: {before}"),
    "Task,Predecessor of\n" + pairs("{a},{b}"),
    "Task,Successor of\n" + pairs("{b},{a}"),
    "Start,End\n" + pairs("{a},{b}"),
    "Precedence relations\n" + pairs("{a},{b}"),
    text((row[1:] for row in matrix()[1:]), " "),
]


@pytest.mark.parametrize("encoding", ["utf-8", "utf-16"])
@pytest.mark.parametrize("form", FORMS)
def test_forms_of_a_second_file(read, form, encoding):
    assert is_pump(read(BARE, arcs=form, encoding=encoding))
    assert not read.warnings and "arcs.csv: 6 arcs" in read.notes


@pytest.mark.parametrize(
    "form, message",
    [
        ("before,after\n1,2\n3,9\n", "arcs.csv, row 3: the task table has no task '9'"),
        ("9,2\n1,2\n", "arcs.csv, row 1.*no task '9'"),
        ("1,2\n2,1\n", "loop"),
        (text(matrix(labels=[1, 2, 3, 4, 5, 9])), "arcs.csv, row 1.*no task '9'"),
        (text(matrix()).replace("5,0,0", "5,0,7"), "arcs.csv, row 6: '7' is no mark"),
        ("pred,succ,type\n1,2,Start to Start\n", "arcs.csv, row 2.*Start to Start.*no precedence"),
        ("hello,world\nx,y\n", "arcs.csv: no precedence between the tasks was found"),
    ],
)
def test_faults_of_a_second_file(read, form, message):
    with pytest.raises(InputError, match=message):
        read(BARE, arcs=form)


def test_all_sources_of_arcs_add_up(read):
    table = "task,time,predecessors\na,1,\nb,1,\nc,1,a\nd,1,\n"
    assert arcs(read(table, arcs="b,d\n", in_order=True)) == {
        (1, 3),
        (2, 4),
        (1, 2),
        (2, 3),
        (3, 4),
    }


def test_a_matrix_beside_the_times(read):
    table = [
        [row[0], time, *row[1:]]
        for row, time in zip(matrix(corner="task"), ["time", *TIMES], strict=True)
    ]
    tasks = read(text(table))
    assert is_pump(tasks) and not tasks.rows[0].values


@pytest.mark.parametrize(
    "title, sheet",
    [
        ("Sheet2", [["before", "after"], *PAIRS]),
        ("Sheet2", [["From", "To"], *PAIRS]),
        ("Sheet2", PAIRS),
        ("Sheet2", matrix("x", None, corner="Task")),
        ("Sheet2", [["작업", "선행작업"], *enumerate(LISTS, 1)]),
        ("Precedencias", [["Pump"], [], ["a", "b"], *PAIRS]),
    ],
)
def test_another_sheet_is_found(read, title, sheet):
    assert is_pump(read({title: sheet, "Notes": [["Made in May"]], "Tasks": SHEET}))
    assert not read.warnings and f"sheet '{title}': 6 arcs" in read.notes


@pytest.mark.parametrize(
    "sheet",
    [
        [["task", "station"], [1, 2], [2, 3], [3, 4]],
        [["task", "from", "to"], [1, 1, 2], [2, 2, 3]],
        [["task", "tool"], [1, 2], [2, 2], [3, 1]],
        [["worker", 1, 2, 3], [1, 1, 1, 0], [2, 1, 0, 1], [3, 1, 1, 1]],
        [["task", "time", "predecessors"], [1, 2, None], [2, 3, 1]],
    ],
)
def test_other_sheets_are_not_taken_for_precedence(read, sheet):
    assert not arcs(read({"Tasks": SHEET, "Other": sheet}, sheet="Tasks"))
    assert "no precedence was found" in read.warnings


def test_two_sheets_of_arcs(read):
    listed, short = [["before", "after"], *PAIRS], [["before", "after"], (1, 6)]
    assert is_pump(read({"Tasks": SHEET, "Arcs": listed, "Precedence matrix": matrix()}))
    book = {"Line A": SHEET, "Line B": SHEET, "Arcs A": short, "Arcs B": listed}
    assert is_pump(read(book, sheet="Line B"))
    with pytest.raises(InputError, match="'Old' or 'New'"):
        read({"Tasks": SHEET, "Old": short, "New": listed})


@pytest.mark.parametrize(
    "table, options, warns",
    [
        (BARE, {}, True),
        ("task,time,preds\n1,2,\n2,3,\n", {}, True),
        ("task,time,preds\n1,2,-\n2,3,none\n", {}, False),
        (BARE, {"columns": "predecessors="}, False),
        ("task,time\n1,2\n", {}, False),
    ],
)
def test_a_table_without_precedence(read, table, options, warns):
    assert not arcs(read(table, **options))
    assert ("--precedence" in read.warnings and "--in-order" in read.warnings) == warns


@pytest.mark.parametrize(
    "form, lists, remark",
    [
        ("{name},{time},{before}", LISTS, "count the rows of tasks, from 1"),
        ("{letter},{time},{before}", ["0", "1", "1", "2;3", "0", "4;5"], "from 1"),
        ("{name},{time},{before}", ["", "0", "0", "1 2", "", "3 4"], "from 0"),
        ("{name},{time},{before}", ["", "2", "2", "3 4", "", "5 6"], "row numbers of the sheet"),
        ("OP{n}0,{time},{before}", ["", "10", "10", "20 30", "", "40 50"], "ids that end in them"),
    ],
)
def test_numbers_that_are_no_ids(read, form, lists, remark):
    assert is_pump(read("operation,time,predecessors\n" + rows(form, lists)))
    assert remark in read.notes and not read.warnings


def test_a_number_past_the_last_row_is_refused(read):
    with pytest.raises(InputError, match="row 4: task 'c' has the unknown predecessor '9'"):
        read("task,time,preds\na,1,\nb,1,1\nc,1,9\n")


def planned(link):
    return "id;time;predecessors\n" + rows(
        "{n};{time};{before}", [*LISTS[:3], f'"{link}"', *LISTS[4:]]
    )


@pytest.mark.parametrize(
    "link, quoted",
    [
        ("2,3FS+2", "3FS+2"),
        ("3fs+1,2", "3fs+1"),
        ("3FS + 2 days, 2", "3FS + 2 days"),
        ("2;3FS-1,5 d", "3FS-1,5 d"),
        ("2FS+50%;3", "2FS+50%"),
        ("2;3FC+5 días", "3FC+5 días"),
        ("2, 3+4d", "3+4d"),
        ("2FS 3FS+0d", None),
        ("2 (FS), 3 (FS)", None),
        ("2+3", None),
    ],
)
def test_a_lag_is_dropped_with_a_warning(read, link, quoted):
    assert is_pump(read(planned(link)))
    assert f"row 5: the lag in {quoted!r}" in read.warnings if quoted else not read.warnings


@pytest.mark.parametrize("link", ["3SS", "3ff", "3SF+2 days", "3 SS-1", "3CC"])
def test_other_links_are_refused(read, link):
    with pytest.raises(InputError) as error:
        read(planned(f"2,{link}"))
    assert f"row 5: the link {link!r} is no precedence" in str(error.value)


def test_ids_that_end_like_links(read):
    tasks = read("task,time,preds\nPRE,1,\nPRESS,1,\n3,1,\n3SS,1,\nFF,1,\nz,1,PRESS 3SS FF\n")
    assert tasks.rows[-1].predecessors == ("PRESS", "3SS", "FF")


def test_a_matrix_that_may_be_transposed_is_told(read):
    tasks = read(BARE, arcs=text(zip(*matrix(), strict=True)))
    assert arcs(tasks) == {(b, a) for a, b in ARCS} and "transpose" in read.warnings


def test_a_sheet_headed_from_and_to_need_not_follow_the_rows(read):
    assert arcs(read({"Tasks": SHEET, "Sheet2": [["From", "To"], [2, 1]]})) == {(2, 1)}
    with pytest.raises(InputError, match="row 3: the task table has no task '7'"):
        read({"Tasks": SHEET, "Sheet2": [["From", "To"], [1, 2], [6, 7]]})


def test_pairs_below_or_beside_the_tasks(read):
    assert is_pump(read(BARE + "\nfrom,to\n" + pairs("{a},{b}")))
    assert is_pump(read(BARE + "\nArcs\ntask,predecessor\n" + pairs("{b},{a}")))
    ends = [("before", "after"), *PAIRS]
    beside = [[*row, None, *pair] for row, pair in zip(SHEET, ends, strict=True)]
    assert is_pump(read({"Tasks": beside}))
    with pytest.raises(InputError, match="row 11: the task table has no task '9'"):
        read(BARE + "\nfrom,to\n1,2\n3,9\n")


def test_row_numbers_beside_ids_that_are_numbers_too(read):
    assert is_pump(read("op,time,predecessors\n" + rows("{n}0,{time},{before}")))
    assert "count the rows" in read.notes


def test_a_schedule_beside_the_tasks_is_no_precedence(read):
    assert not arcs(read("task,name,time,,start,end\n1,Fit,1,,1,2\n2,Fix,1,,2,3\n3,Go,1,,3,4\n"))


def test_two_sheets_without_a_known_word(read):
    assert is_pump(read({"B": PAIRS, "A": SHEET[1:]}))


@pytest.mark.parametrize("glue", [" ", ";", ", "])
def test_every_earlier_task_as_a_predecessor(read, glue):
    size = 120
    lists = (glue.join(map(str, range(1, n))) for n in range(1, size + 1))
    body = "".join(f"{n}\t1\t{before}\n" for n, before in enumerate(lists, 1))
    tasks = read("task\ttime\tpredecessors\n" + body)
    assert len(arcs(tasks)) == size * (size - 1) // 2
