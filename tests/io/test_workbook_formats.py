"""The same cells mean the same in every format of workbook, and in every country's Excel."""

import io
import random
import re
import zipfile
from pathlib import Path

import pytest

from jaxalb import InputError, StraightLine, read_layout, read_tasks
from jaxalb.io.layouts.template import FLOOR_TEMPLATE, PLANT_TEMPLATE
from jaxalb.io.lines.template import LINE_TEMPLATE
from jaxalb.io.tables.workbook import parse_sheets, parse_workbook, workbook_bytes
from tests.io.other_workbooks import WRITERS, cell, ods, row, table, xls

FILES = Path(__file__).parent / "more_files"
DAY = 86_400


def times(path, **options):
    return [task.times[0] for task in read_tasks(path, **options).rows]


def changed(name, *replacements):
    buffer = io.BytesIO()
    with zipfile.ZipFile(FILES / name) as old, zipfile.ZipFile(buffer, "w") as new:
        for part in old.namelist():
            xml = old.read(part).decode()
            for pattern, replacement in replacements:
                xml = re.sub(pattern, replacement, xml)
            new.writestr(part, xml)
    return buffer.getvalue()


@pytest.mark.parametrize(
    "name, options, total, arcs",
    [
        ("named_sheet_is_hidden.xlsx", {"sheet": "Old", "in_order": True}, 24, 5),
        ("time_format_chinese.xlsx", {}, 165, 3),
        ("time_format_thai.xlsx", {}, 165, 3),
        ("typed_25_minutes.xlsx", {}, 1675, 3),
        ("epoch_1904.xlsx", {}, 1675, 3),
        ("strict_ooxml.xlsx", {}, 165, 3),
        ("escaped_line_break.xlsx", {}, 18, 4),
    ],
)
def test_the_files_of_other_excels(name, options, total, arcs):
    rows = read_tasks(FILES / name, **options).rows
    assert sum(task.times[0] for task in rows) == total
    assert sum(len(task.predecessors) for task in rows) == arcs


@pytest.mark.parametrize("format_id", [32, 33, 34, 35, 55, 56, 75, 76, 78, 79, 80])
def test_each_asian_time_format(tmp_path, format_id):
    data = changed("time_format_chinese.xlsx", ('Id="33"', f'Id="{format_id}"'))
    (tmp_path / "line.xlsx").write_bytes(data)
    assert times(tmp_path / "line.xlsx") == [45, 30, 50, 40]


@pytest.mark.parametrize("format_id, first", [(32, "0:45:00"), (75, "0:45")])
def test_hours_that_are_named_are_hours(format_id, first):
    data = changed("typed_25_minutes.xlsx", ('Id="20"', f'Id="{format_id}"'))
    assert parse_sheets(data, "line")["S"][1][1] == first


@pytest.mark.parametrize("format_id", [27, 31, 34, 56, 58, 71, 81])
def test_an_asian_date_is_no_number(format_id):
    edits = ('Id="33"', f'Id="{format_id}"'), (r"<v>0\.\d+", "<v>45325")
    assert parse_sheets(changed("time_format_chinese.xlsx", *edits), "")["S"][1][1] == "2024-02-03"


@pytest.mark.parametrize(
    "iso, text",
    [
        ("00:00:44.99999999999999625", "0:00:45"),
        ("1899-12-31T01:00:00", "25:00:00"),
        ("PT1M30S", "0:01:30"),
    ],
)
def test_strict_workbooks_write_times_in_iso_8601(iso, text):
    data = changed("strict_ooxml.xlsx", (r"><v>0\.\d+", f' t="d"><f>A1</f><v>{iso}'))
    assert parse_sheets(data, "line")["S"][1][1] == text


def test_text_like_an_escape_reads_back():
    rows = [["a_x000A_b", "_x005F_", "two\nlines"]]
    assert parse_sheets(workbook_bytes({"S": rows}), "plan") == {"S": rows}


def test_an_xls_keeps_what_its_formats_say(tmp_path):
    def change(book):
        first = book.get_sheet(0)
        first.row(2).hidden = first.col(2).hidden = book.get_sheet(1).visibility = 1
        first.merge(1, 2, 3, 3)
        first.row(1).set_cell_error(4, "#DIV/0!")

    rows = [
        ["task", "time", "predecessors", "zone", "x"],
        [(7, "000"), (5400 / DAY, "h:mm"), "", "Süd"],
        [(1.1, "0.00"), (90_000 / DAY, "[h]:mm:ss"), "007"],
        [(0.25, "0%"), (4.5, '0.0 "min"'), (45325, "d-mmm"), True],
    ]
    data = xls({"Tasks": rows, "Old": [["task", "time"], [1, 4]]}, change)
    (grid,) = parse_workbook(data, "line.xls")
    assert grid.rows[1:] == [
        ["007", "1:30", "", "Süd", "#DIV/0!"],
        ["1.1", "25:00", "007", "Süd"],
        ["0.25", "4.5", "2024-02-03", "TRUE"],
    ]
    assert (grid.shown, grid.units) == ({(3, 0): "1.10", (4, 0): "25%"}, {(4, 1): 60})
    assert (grid.hidden_rows, grid.hidden_columns, grid.merged_down) == ({3}, {2}, {(3, 3)})
    (tmp_path / "line.xls").write_bytes(data)
    assert times(tmp_path / "line.xls", sheet="old") == [4]


def test_an_xls_with_an_asian_time_format():
    data = xls({"S": [[(45 / DAY, "h:mm:ss")]]})
    style = re.compile(rb"(\xe0\x00\x14\x00..)\x15\x00", re.DOTALL)  # with format 21
    for format_id in (33, 76):
        asian, count = style.subn(rb"\g<1>%c\0" % format_id, data)
        assert count and parse_sheets(asian, "line") == {"S": [["0:00:45"]]}


def test_an_ods_keeps_what_its_formats_say(tmp_path):
    blanks = '<table:table-cell table:number-columns-repeated="{}"/>'.format
    tasks = table(
        "Tasks",
        '<table:table-column table:number-columns-repeated="2"/>',
        '<table:table-column table:visibility="collapse"/>',
        row(blanks(1024), more='table:number-rows-repeated="2"'),
        row(
            blanks(1),
            cell("007", "float", 7),
            cell("01:30", "time", "PT01H30M00S"),
            cell("01:30", "time", "PT00H01M30S"),
            cell('a<text:s text:c="2"/>b</text:p><text:p>c', more='table:number-rows-spanned="2"'),
            blanks(1000),
        ),
        row(
            cell("1,10", "float", 1.1),
            cell("4.5 min", "float", 4.5),
            cell("25:00:00", "time", "PT25H00M00S"),
            cell("25%", "percentage", 0.25),
            "<table:covered-table-cell/>",
            more='table:visibility="filter"',
        ),
        row(
            cell("#DIV/0!", "float", 0),
            cell("3 Feb", "date", "2024-02-03"),
            cell("2", "float", 2, 'table:number-columns-repeated="2"'),
            '<table:table-cell table:formula="of:=1+1"/>',
        ),
        row(blanks(1024), more='table:number-rows-repeated="1048000"'),
    )
    old = row(cell("task"), cell("time")), row(cell("a"), cell("4", "float", 4))
    data = ods(tasks, table("Empty"), table("Old", *old, more='table:style-name="hidden"'))
    grid, empty = parse_workbook(data, "line.ods")
    assert grid.rows[2:] == [
        ["", "007", "1:30", "0:01:30", "a  b\nc"],
        ["1.1", "4.5", "25:00", "0.25", "a  b\nc"],
        ["#DIV/0!", "2024-02-03", "2", "2", "=1+1"],
    ]
    assert (grid.shown, grid.units) == ({(4, 0): "1.10", (4, 3): "25%"}, {(4, 1): 60})
    assert (grid.hidden_rows, grid.hidden_columns, grid.uncalculated) == ({4}, {2}, {(5, 4)})
    assert empty.rows == []
    (tmp_path / "line.ods").write_bytes(data)
    assert times(tmp_path / "line.ods", sheet="Old") == [4]


@pytest.mark.parametrize(
    "rows",
    [
        row(cell("1"), more='table:number-rows-repeated="1000000000"'),
        row(cell("1", more='table:number-columns-repeated="1000000000"')),
        row(cell('<text:s text:c="2000000000"/>')),
        row(cell("1", more='table:number-columns-repeated="9000"')) + row(cell("1")) * 500,
    ],
    ids=["rows", "columns", "spaces", "padding"],
)
def test_an_ods_is_measured_before_it_is_unfolded(rows):
    with pytest.raises(InputError, match="more cells than the limit"):
        parse_workbook(ods(table("S", rows)), "line.ods")


def test_an_xls_is_limited_in_cells(monkeypatch):
    monkeypatch.setattr("jaxalb.io.tables.spreadsheets.sheet.MOST_CELLS", 50)
    with pytest.raises(InputError, match="more cells than the limit"):
        parse_workbook(xls({"S": [[1] * 10] * 10}), "line.xls")


def test_a_damaged_xls_is_read_or_refused(capsys):
    whole, draw, messages = xls({"S": [["task", "time"], [1, 4]]}), random.Random(0), []
    for _ in range(200):
        data = bytearray(whole)
        for _ in range(8):
            data[draw.randrange(4, len(data))] = draw.randrange(256)
        try:
            parse_workbook(bytes(data), "line.xls")
        except InputError as error:
            messages.append(str(error))
    assert all(message.startswith("line.xls") for message in messages)
    assert len(messages) > 20 and capsys.readouterr().out == ""


@pytest.mark.parametrize("suffix", WRITERS)
def test_tasks_staff_and_floors_are_the_same_in_every_format(tmp_path, suffix):
    staff = {
        "Staff": [["worker", 1, 2, 3, 4, 5, 6], *([x, 1, 0.9, 1.1, 1, 0.8, 1] for x in "ABCDE")]
    }

    def problems(write, ending):
        files = {"line": LINE_TEMPLATE, "staff": staff}
        files |= {"floor": FLOOR_TEMPLATE, "plant": PLANT_TEMPLATE}
        paths = {name: tmp_path / f"{name}.{ending}" for name in files}
        for name, sheets in files.items():
            paths[name].write_bytes(write(sheets))
        line = StraightLine(read_tasks(paths["line"]), 20, staff=paths["staff"])
        read = line, read_layout(paths["floor"]), read_layout(paths["plant"])
        return repr([problem.describe() for problem in read]).replace(f".{ending}", "")

    assert problems(WRITERS[suffix], suffix) == problems(workbook_bytes, "xlsx")


def test_a_floor_reads_a_hidden_sheet_that_is_named(tmp_path):
    def hide(book):
        book.get_sheet(list(FLOOR_TEMPLATE).index("From-to")).visibility = 1

    (tmp_path / "hidden.xls").write_bytes(xls(FLOOR_TEMPLATE, hide))
    assert read_layout(tmp_path / "hidden.xls", sheet="From-to").describe()["kind"] == "plant"
