"""Totals, summaries and signatures are no tasks, and tasks are none of these."""

import pytest

from jaxalb import InputError
from tests.io.pump import TIMES, is_pump, rows, times

NAMED = "operation,time\n" + rows("{name},{time}")
NUMBERED = "no,description,time,predecessors\n" + rows("{n},{name},{time},{before}")
SECTIONS = "operation,time\nFit,4.5\nMount,6\nRoute,3\n{}\nClose,5\nLabel,1.5\nPack,4\n{}\n"


@pytest.mark.parametrize(
    "text, left_out",
    [
        (NAMED + "Yhteensä,24\n", "row 8"),
        (NAMED + "Whole garment,24.02\n", "row 8"),
        (NAMED + "GENEL TOPLAM,24\n", "row 8"),
        (NAMED + "합계,24\n", "row 8"),
        (NAMED + "Total with allowance,27.6\n", "row 8"),
        (NAMED + "Total SAM,24\nNo of operators,3\nTarget / hr,400\n", "rows 8, 9, 10"),
        (NAMED + "Kokku,24\nEfficiency,0.8\n", "rows 8, 9"),
        (NAMED + "Average,4\n", "row 8"),
        (NAMED.replace("time\n", "time\nWater pump,24\n"), "row 2"),
        (SECTIONS.format("Front,13.5", "Back,10.5"), "rows 5, 9"),
        (SECTIONS.format("Front,13.5", "Back,10.5\nGarment,24"), "rows 5, 9, 10"),
        (SECTIONS.format("Subtotal front,13.5", "Subtotal back,10.5\nTotal,24"), "rows 5, 9, 10"),
        (SECTIONS.format("Subtotal,13.5", "Subtotal,10.5\nGarment,24"), "rows 5, 9, 10"),
        (SECTIONS.format("Back,10.5", "").replace("time\n", "time\nFront,13.5\n"), "rows 2, 6"),
        (NUMBERED + "7,Total,24,\n", "row 8"),
        (NUMBERED + "7,Whole pump,24,\n", "row 8"),
        (NUMBERED + ",Whole pump,24,-\n", "row 8"),
        (NUMBERED + "Σ,,24,0\n", "row 8"),
        (NUMBERED.replace("sors\n", "sors\n0,Pump,19.5,\n"), "row 2"),  # the longest path
    ],
)
def test_totals_are_left_out_with_a_warning(read, text, left_out):
    assert times(read(text, in_order=True)) == TIMES
    assert f"{left_out}: left out as a total" in read.warnings


@pytest.mark.parametrize(
    "text",
    [
        "task,time\nCut,2\nSew,3\nPack,5\n",
        "task,time\nCut,5\nSew,3\nPack,2\n",
        "task,time\n1,2\n2,3\n3,5\n",
        "no,name,time\n1,Cut,1\n2,Sew,2\n3,Press,3\n4,Pack,6\n",
        "task,time\nCut,2\nSew,3\nPress,5\nFold,1\nPack,4\n",
        "task,time\nCut,2\nCheck total length,3\nPress,4\nBalance,1\n",
        "task,time\nCut,2\nSew,3\nPress,4\nCheck total length,1\n",
        "task,time\nCut,2\nSew,2\nPress,2\nDate stamp,1\nReview,2\nSign,3\n",
        "task,time\n1,4\n1.1,2\n1.2,3\n2,1\n",
        "task,level,time\n1,1,4\n2,2,2\n3,2,3\n4,1,1\n",
        "task,time,preds\nCut,1,\nSew,2,\nPress,3,\nFold,4,\nPack,10,Fold\n",
        "task,time,preds\nCut,1,\nSew,2,\nTotal,3,Sew\n",
    ],
)
def test_tasks_that_look_like_totals_stay(read, text):
    assert len(read(text, in_order=True)) == text.count("\n") - 1
    assert not read.warnings


@pytest.mark.parametrize(
    "text",
    ["task,time\nCut,1\nSew,2\nPress,3\nPack,6\n", "task,time\n" + rows("{n},{time}") + "7,24\n"],
)
def test_a_doubtful_row_stays_with_a_warning(read, text):
    assert len(read(text, in_order=True)) == text.count("\n") - 1
    assert "may be a total" in read.warnings


def test_a_row_in_an_arc_of_a_second_file_stays(read):
    assert len(read(NAMED + "Cure,24\n", arcs="Pack,Cure\n")) == 7


def test_a_total_must_hold_for_every_model(read):
    table = "task,time A,time B\n" + rows("{name},{time},1")
    assert [len(read(table + f"Pump,24,{b}\n")) for b in (6, 2)] == [6, 7]


PLAN = [
    ("1", "Pump", 1, 19.5, ""),
    ("1.1", "Body", 2, 10.5, ""),
    ("1.1.1", "Fit", 3, 4.5, ""),
    ("1.1.2", "Mount", 3, 6, "3"),
    ("1.1.3", "Route", 3, 3, "3"),
    ("1.2", "Finish", 2, 9, ""),
    ("1.2.1", "Close", 3, 5, "4 5"),
    ("1.2.2", "Label", 3, 1.5, ""),
    ("1.2.3", "Pack", 3, 4, "7 8"),
]


@pytest.mark.parametrize(
    "header, form",
    [
        ("ID;Name;Outline Level;Duration;Predecessors", "{n};{name};{level};{time} days;{before}"),
        ("ID;WBS;Name;Duration;Predecessors", "{n};{code};{name};{time}d;{before}"),
        ("ID;Name;Level;Duration;Predecessors", "{n};{name};{level};{time};{before}"),
        ("ID;Name;Summary;Duration;Predecessors", "{n};{name};{summary};{time};{before}"),
        (
            "Id;Nombre;Nivel de esquema;Duración;Predecesoras",
            "{n};{name};{level};{time} días;{before}",
        ),
        ("ID;Task Name;Duration;Predecessors", "{n};{name};{time} days?;{before}"),
    ],
)
def test_summary_rows_of_a_project_plan(read, header, form):
    lines = [
        form.format(n=n, code=c, name=name, level=level, time=t, before=b, summary=level < 3)
        for n, (c, name, level, t, b) in enumerate(PLAN, 1)
    ]
    assert is_pump(read("\n".join([header, *lines])))
    assert "rows 2, 3, 7: left out" in read.warnings


def test_a_summary_in_an_arc_stays_with_a_warning(read):
    tasks = read("id,outline level,time,preds\n1,1,5,\n2,2,2,\n3,2,3,2\n4,1,1,1\n")
    assert len(tasks) == 4 and "row 2: looks like a summary" in read.warnings


@pytest.mark.parametrize(
    "below",
    [
        "Prepared by:,Ann,Approved by:,Bob\n",
        "\nHazırlayan,,Onaylayan,\nAli Kaya,,Ayşe Demir,\n",
        "\n,,Signature,________\n,,(Plant manager),\n",
        "Form no: QA-12,,issue B,page 1 of 1\n",
        "\nDibuat oleh,Diperiksa oleh,Disetujui oleh,\n(Budi),(Sari),(Agus),\n",
    ],
)
@pytest.mark.parametrize(
    "table", [NUMBERED, "operation,machine,time,preds\n" + rows("{name},,{time},{before}")]
)
def test_signatures_are_left_out_quietly(read, table, below):
    assert is_pump(read(table + below))
    assert not read.warnings and "left out as headings or notes: row" in read.notes


def test_a_signature_with_a_number_for_a_time_is_named(read):
    assert is_pump(read(NUMBERED + "\nDate:,today,,\nRev:,,2,\n"))
    assert "row 10: left out" in read.warnings


@pytest.mark.parametrize(
    "text", [NAMED + "Ship,soon\n", NUMBERED + "\n7,Ship,,\n", NUMBERED + "Ship,,soon,6\n"]
)
def test_a_faulty_last_task_is_no_footnote(read, text):
    with pytest.raises(InputError, match="row [89]: in column 'time'"):
        read(text)


@pytest.mark.parametrize(
    "text",
    [
        NUMBERED + "-,,24,\n",
        NAMED + "\nDemand,480\nAvailable time,28800\n",
        NAMED + "Number of stations,3\n",
        NUMBERED + "\n,Pieces wanted,480,\n,Working hours,8,\n",
        SECTIONS.format("Front,13.5", "Garment,24"),
        "no,operation,time\n1,Fit,4.5\n,Base,4.5\n2,Mount,6\n3,Route,3\n,Front,9\n"
        "4,Close,5\n5,Label,1.5\n6,Pack,4\n,Back,10.5\n,Shirt,24\n",
    ],
)
def test_figures_and_subtotals_without_a_known_label(read, text):
    assert times(read(text)) == TIMES
    assert "left out as a total" in read.warnings


def test_many_digits_make_a_short_sum_a_total(read):
    assert len(read("task,time\nCut,12.3\nSew,7.4\nPack,3.1\nKokku,22.8\n")) == 3
    assert len(read("task,time\nCut,12.3\nSew,7.4\nKokku,19.7\n")) == 3
    assert "row 4: kept as a task" in read.warnings


def test_an_unknown_total_above_unknown_figures_is_told(read):
    assert len(read(NAMED + "Yhteensä,24\nTahti,9\nAsemat,3\n")) == 9
    assert "rows 8, 9, 10: kept as a task" in read.warnings


@pytest.mark.parametrize("number", [0, 7])
def test_the_row_of_a_project_that_a_lag_has_stretched(read, number):
    body = rows("{n},{name},{time},{before}", ["", "1", "1", "2FS+2 3", "", "4 5"])
    assert is_pump(read(f"ID,Name,Duration,Predecessors\n{number},Pump,21.5,\n{body}"))
    assert "row 2: left out" in read.warnings


def test_phases_are_known_by_indentation_or_else_doubted(read):
    def sheet(indent):
        body = [[n, indent * d + name, f"{t} days", b] for n, (_, name, d, t, b) in plan]
        return {"Tasks": [["ID", "Task Name", "Duration", "Predecessors"], *body]}

    plan = list(enumerate([(c, n, d, t + 2 * (d < 3), b) for c, n, d, t, b in PLAN], 1))
    assert is_pump(read(sheet("   ")))
    read(sheet(""))
    assert "rows 3, 7: kept as a task" in read.warnings


@pytest.mark.parametrize(
    "text",
    [
        NUMBERED + "작성,검토,승인,\n김,이,박,\n",
        NUMBERED + "Notes:,,,\n1,Times are observed,,\n",
        NAMED + "* measured in May,\n",
        "```csv\n" + NAMED + "```\n",
    ],
)
def test_footnotes(read, text):
    assert times(read(text)) == TIMES


def test_a_formula_in_a_text_file_is_no_id(read):
    with pytest.raises(InputError, match=r"row 3.*=A2\+1 was never calculated"):
        read("task,time\n1,2\n=A2+1,3\n")


def test_a_single_phase_without_an_outline_is_doubted(read):
    plan = "ID,Name,Duration,Predecessors\n9,Body,10.5,\n"
    assert len(read(plan + rows("{n},{name},{time},{before}"))) == 7
    assert "row 2: kept as a task" in read.warnings


def test_a_kept_row_needs_no_id(read):
    assert read(NUMBERED + ",Kokku,24,\n", keep_rows=True).rows[-1].id == "row 8"
