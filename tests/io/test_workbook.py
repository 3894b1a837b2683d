import datetime
import re
import zipfile

import pytest

from jaxalb import InputError, read_tasks
from jaxalb.core.errors import InputWarning
from jaxalb.io.lines.template import LINE_TEMPLATE
from jaxalb.io.results.files import write_sheets
from jaxalb.io.tables import workbook
from tests.io.workbooks import save_workbook

TABLE = [["Task", "Time", "Predecessors"], [1.0, 4.5, None], [2, 6, 1], [3, 3, "1, 2"]]


def save(path, change=None, **sheets):
    save_workbook(path / "line.xlsx", sheets, change)
    return path / "line.xlsx"


def test_the_sheet_with_the_tasks_is_found(tmp_path):
    path = save(tmp_path, Cover=[["Pump line", "May"]], Data=[["Title"], [], *TABLE])
    tasks = read_tasks(path)
    assert [(task.id, task.predecessors, task.row) for task in tasks.rows] == [
        ("1", (), 4),
        ("2", ("1",), 5),
        ("3", ("1", "2"), 6),
    ]


def test_two_likely_sheets_need_a_choice(tmp_path):
    path = save(tmp_path, Old=TABLE, New=TABLE[:3])
    with pytest.raises(
        InputError, match="(?s)'Old' or 'New'.*3 tasks.*--sheet Old.*2 tasks.*--sheet New"
    ):
        read_tasks(path)
    assert len(read_tasks(path, sheet="new")) == len(read_tasks(path, sheet="2")) == 2
    with pytest.raises(InputError, match="no sheet 'Other'.*'Old', 'New'"):
        read_tasks(path, sheet="Other")


@pytest.mark.parametrize(
    "value, number_format, seconds",
    [
        (datetime.time(1, 30), "h:mm", 90),
        (datetime.time(0, 1, 30), "h:mm:ss", 90),
        (datetime.time(0, 1, 30), "mm:ss", 90),
        (datetime.time(0, 1, 30), "[$-F400]h:mm:ss\\ AM/PM", 90),
        (datetime.time(0, 0, 4, 500_000), "mm:ss.0", 4.5),
        (datetime.timedelta(seconds=90), "[ss]", 90),
        (datetime.timedelta(hours=25, minutes=30), "[h]:mm", 1530),
        (datetime.timedelta(hours=25, minutes=30), "[h]:mm:ss", 91_800),
        (1.234, "General", 1.234),
    ],
)
def test_a_time_cell_is_read_as_displayed(tmp_path, value, number_format, seconds):
    def change(sheet):
        sheet["B2"], sheet["B2"].number_format = value, number_format

    assert read_tasks(save(tmp_path, change, Tasks=TABLE)).rows[0].times == (seconds,)


@pytest.mark.parametrize("value, message", [("=A2", "=A2"), (datetime.date(2024, 1, 2), "date")])
def test_a_list_that_excel_has_spoiled_is_refused(tmp_path, value, message):
    with pytest.raises(InputError, match=f"row 5.*{message}"):
        read_tasks(save(tmp_path, Tasks=[*TABLE, [4, 1, value]]))


def test_a_cell_merged_downwards_holds_for_each_row(tmp_path):
    rows = [["current workstation", "task", "time"], [1, "a", 1], [None, "b", 1], [2, "c", 1]]
    path = save(tmp_path, lambda sheet: sheet.merge_cells("A2:A3"), Tasks=rows)
    assert [task.current for task in read_tasks(path).rows] == ["1", "1", "2"]


@pytest.mark.parametrize("name", ["line.xlsx", "line.csv"])
def test_text_is_never_a_formula_and_reads_back(tmp_path, name):
    texts = ["=1+1", "+A1", "-2", "@SUM(A1)", "'=quoted", "ประกอบ 装配"]
    rows = [["task", "description", "time"], *([i, text, 1] for i, text in enumerate(texts))]
    write_sheets({"Tasks": rows}, tmp_path / name)
    assert [task.description for task in read_tasks(tmp_path / name).rows] == texts
    if name.endswith("xlsx"):
        assert b"<f>" not in zipfile.ZipFile(tmp_path / name).read("xl/worksheets/sheet1.xml")
    else:
        lines = (tmp_path / name).read_text("utf-8").splitlines()
        assert all(line.split(",")[1][0] not in "=+-@" for line in lines)


def test_the_template_reads_back_whole(tmp_path):
    write_sheets(LINE_TEMPLATE, tmp_path / "line.xlsx")
    tasks = read_tasks(tmp_path / "line.xlsx")
    assert (len(tasks), tasks.cycle_time) == (6, 9)
    assert sum(task.times[0] for task in tasks.rows) == 24
    close = tasks.rows[3]
    assert (close.description, close.predecessors) == ("Close cover", ("2", "3"))
    assert (close.together, close.apart, tasks.rows[4].fixed) == ("closing", "lifting", (2, 3))


def test_the_unpacked_size_is_limited(tmp_path):
    path = save(tmp_path, Tasks=TABLE)
    with zipfile.ZipFile(path, "a", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        archive.writestr("padding", bytes(workbook.MOST_UNPACKED_BYTES))
    with pytest.raises(InputError, match="unpacks past the limit of 128 MiB"):
        read_tasks(path)


@pytest.mark.parametrize(
    "values, number_format, seconds",
    [
        ([90, 120, 45], "h:mm", [90, 120, 45]),
        ([90, 120, 5400], "h:mm", [90, 120, 90]),  # the last was typed as 1:30
        ([90, 120, 45], "[mm]", [90, 120, 45]),
        ([4.25, 6, 3], "h:mm:ss", [4.25, 6, 3]),
        ([4.25, 6, 3], "mm:ss.0", [4.25, 6, 3]),
        ([3700, 6, 3], "mm:ss", [3700, 6, 3]),
    ],
)
def test_a_format_never_drops_part_of_a_time(read, values, number_format, seconds):
    def change(sheet):
        for row, value in enumerate(values, 2):
            sheet.cell(row, 2, value / 86400).number_format = number_format

    assert [task.times[0] for task in read({"Tasks": TABLE}, change=change).rows] == seconds


def test_cells_merged_across(read):
    def change(sheet):
        for area in ("A1:D1", "A3:D3", "B4:D5", "C6:D6"):
            sheet.merge_cells(area)

    rows = [["Pump"], ["task", "time A", "time B", "time C"], ["Frame"], [1, 2], [2], [3, 1, 4]]
    tasks = read({"Tasks": rows}, change=change)
    assert [task.times for task in tasks.rows] == [(2, 2, 2), (2, 2, 2), (1, 4, 4)]


def test_only_hidden_columns_that_are_used_are_told(read):
    def hide(letter):
        return lambda sheet: setattr(sheet.column_dimensions[letter], "hidden", True)

    rows = [[*row, "remark"] for row in TABLE]
    read({"Tasks": rows}, change=hide("B"))
    assert "column B is hidden" in read.warnings
    read({"Tasks": rows}, change=hide("D"))
    assert not read.warnings


def test_only_uncalculated_formulas_that_are_used_are_refused(read):
    assert len(read({"Tasks": [*([*row, "=1+1"] for row in TABLE), ["Total", "=SUM(B2:B4)"]]})) == 3
    with pytest.raises(InputError, match="cell C2 was never calculated"):
        read({"Tasks": [["task", "observed time", "standard time"], [1, 4, "=B2*1.1"]]})


@pytest.mark.parametrize("saved, time", [(b"0", None), (b"8", 8)])
def test_a_zero_saved_for_every_formula_is_no_value(tmp_path, saved, time):
    path = save(tmp_path, Tasks=[["task", "time"], [1, "=2*4"]])
    with zipfile.ZipFile(path) as old, zipfile.ZipFile(tmp_path / "new.xlsx", "w") as new:
        for name in old.namelist():
            new.writestr(name, re.sub(b"<v ?/>|<v></v>", b"<v>%b</v>" % saved, old.read(name)))
    if time:
        assert read_tasks(tmp_path / "new.xlsx").rows[0].times == (time,)
    else:
        with pytest.raises(InputError, match="B2 was never calculated"):
            read_tasks(tmp_path / "new.xlsx")


def test_an_id_that_lost_its_zero(read):
    rows = [["task", "time", "preds"], [1.1, 1], [1.9, 2, 1.1], [1.1, 4], [1.11, 1, "1.10"]]
    tasks = read({"Tasks": rows})
    assert [task.predecessors for task in tasks.rows] == [(), ("1.1",), (), ("1.10",)]
    assert "row 4: the second 1.1, after 1.9, is read as 1.10" in read.warnings


def test_a_cv_formatted_as_percent(read):
    def change(sheet):
        sheet["C2"].number_format = "0%"

    tasks = read({"Tasks": [["task", "time", "CV %"], [1, 4, 0.25]]}, change=change)
    assert tasks.rows[0].deviation == 1


def test_text_too_long_for_a_cell_is_told():
    with pytest.warns(InputWarning, match="sheet 'Plan'.*B2 is cut to the 32,767"):
        workbook.workbook_bytes({"Plan": [["task", "description"], [1, "x" * 40_000]]})


def test_a_unit_in_the_number_format(read):
    def change(sheet):
        for row in (2, 3, 4):
            sheet.cell(row, 2).number_format = '0.0 "min"'

    tasks = read({"Tasks": TABLE}, change=change)
    assert (tasks.unit, tasks.rows[0].times) == ("min", (4.5,))


def test_a_time_that_may_be_typed_or_true_is_told(read):
    def change(sheet):
        for row, seconds in enumerate([45, 120, 1200], 2):
            sheet.cell(row, 2, seconds / 86400).number_format = "h:mm"

    read({"Tasks": TABLE}, change=change)
    assert "row 4: the format hides seconds" in read.warnings


def test_a_task_merged_down_has_the_predecessors_of_all_its_rows(read):
    def change(sheet):
        sheet.merge_cells("A4:A5")
        sheet.merge_cells("B4:B5")

    tasks = read({"Tasks": [*TABLE[:3], [3, 3, 1], [None, None, 2]]}, change=change)
    assert [task.predecessors for task in tasks.rows] == [(), ("1",), ("1", "2")]
    assert not read.warnings


def test_a_time_merged_down_over_two_tasks_is_told(read):
    tasks = read({"Tasks": TABLE}, change=lambda sheet: sheet.merge_cells("B3:B4"))
    assert tasks.rows[2].times == (6,) and "row 4: a time that is merged down" in read.warnings
