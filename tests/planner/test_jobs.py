"""Three whole jobs in Chromium. Each ends by killing the server and opening the project again."""

import re
import shutil

import openpyxl
import pytest

import jaxalb
from jaxalb.io.lines.examples import example_path
from tests.planner.clients import click, download, settled, solve
from tests.planner.test_floor_page import hold_over

expect = pytest.importorskip("playwright.sync_api").expect
expect.set_options(timeout=45_000)
EXAMPLES = example_path("cab").parent
ABSENT = ["Op 06", "Op 11", "Op 13"]


def tab(page, name):
    page.get_by_role("tab", name=name, exact=True).click()


def type_into(page, label, text):
    page.get_by_label(label, exact=True).fill(text)
    page.get_by_label(label, exact=True).blur()
    settled(page)


def tile(page, name):
    return page.locator("#figures > div", has_text=re.compile(f"^{name}", re.I)).locator("dd").first


def shown(page):
    """What a user reads off the page, which must name no flag."""
    settled(page)
    assert not re.search(r"--[a-z]", page.locator("body").inner_text())
    return [page.locator(part).inner_text() for part in ("#figures", "#front", "#chart")]


def kill_and_open_again(serve, page, project, workbook):
    before, data = shown(page), workbook.read_bytes()
    serve.kill(page)
    assert data == workbook.read_bytes()
    workbook.unlink()
    page.goto(serve(project))
    page.locator("#figures > div").first.wait_for()
    assert shown(page) == before


def with_everyone_present(path):
    book = openpyxl.load_workbook(EXAMPLES / "polo.xlsx")
    cells = [cell for sheet in book for row in sheet.iter_rows() for cell in row]
    marks = [cell for cell in cells if cell.value == "N"]
    assert len(marks) == len(ABSENT)
    for cell in marks:
        cell.value = "Y"
    book.save(path)


def test_three_are_absent_and_the_line_is_staffed_with_few_changes(serve, page, tmp_path):
    workbook, project = tmp_path / "polo.xlsx", tmp_path / "polo.jaxalb"
    with_everyone_present(workbook)
    flags = "--staff", workbook, "--max-workers", 2, "--max-machines", 2, "--generations", 6
    page.goto(serve(workbook, *flags, "--project", project))
    expect(tile(page, "operators")).to_have_text("28")
    expect(page.locator("#faults li")).to_have_count(0)
    tab(page, "Staff")
    for name in ABSENT:
        page.locator(f'[data-cell="{name}:present"]').uncheck()
    expect(page.locator("[data-absent] [data-person]")).to_have_text(ABSENT)
    expect(page.locator("#faults")).to_contain_text("has nobody")

    solve(page)
    page.get_by_role("button", name=re.compile("^4 changes")).click()
    expect(tile(page, "changes from today")).to_have_text("4")
    expect(tile(page, "pieces an hour")).to_have_text("70")
    expect(page.locator("#faults li")).to_have_count(0)
    result = jaxalb.read_result(download(page, tmp_path))
    assert jaxalb.check(result) == [] and result.best["objectives"]["changes"] == 4
    tab(page, "Changes")
    for entry in result.best["reassignments"]:
        expect(page.get_by_role("tabpanel", name="Changes")).to_contain_text(entry["name"])
    page.locator('[data-task="16"]').press("l")

    kill_and_open_again(serve, page, project, workbook)
    expect(page.locator('[data-task="16"]')).to_have_class(re.compile("locked"))
    tab(page, "Staff")
    expect(page.locator('[data-cell$=":present"]:not(:checked)')).to_have_count(len(ABSENT))


def test_the_cabs_demand_rises_and_its_day_is_sequenced_and_printed(serve, page, tmp_path):
    workbook, project = tmp_path / "cab.xlsx", tmp_path / "cab.jaxalb"
    shutil.copy(EXAMPLES / "cab.xlsx", workbook)
    flags = "--mix", "Day=20,Sleeper=41,Highroof=30,Crew=10", "--changeover", "tool=3"
    page.goto(serve(workbook, *flags, "--generations", 4, "--project", project))
    type_into(page, "in the time", "7.5 h")
    operators = {}
    for demand in "90", "101":
        type_into(page, "Or demand", demand)
        solve(page)
        expect(page.locator("#faults li")).to_have_count(0)
        operators[demand] = int(tile(page, "operators").inner_text())
        tab(page, "Scenarios")
        page.get_by_label("Name", exact=True).fill(f"{demand} a day")
        click(page, "Keep as scenario")
    assert operators["90"] < operators["101"] <= 26
    expect(page.locator("[data-scenario]")).to_have_count(2)
    report = download(page, tmp_path, "Save report").read_text()
    assert "90 a day" in report and "101 a day" in report

    tab(page, "Launch sequence")
    click(page, "Find sequence")
    settled(page)
    sequence = page.locator("#sequence").inner_text()
    launches = openpyxl.load_workbook(download(page, tmp_path, "Save launch list")).worksheets[0]
    assert launches.max_row == 1 + 101

    tab(page, "Work sheets")
    sheets = page.frame_locator("#sheets")
    expect(sheets.locator("[data-sheet]")).to_have_count(operators["101"])
    sheets.locator("body").evaluate("body => print = () => body.dataset.printed = 'yes'")
    click(page, "Print")
    expect(sheets.locator("body")).to_have_attribute("data-printed", "yes")

    kill_and_open_again(serve, page, project, workbook)
    expect(page.get_by_label("Or demand")).to_have_value("101")
    tab(page, "Scenarios")
    expect(page.locator("[data-scenario]")).to_have_count(2)
    tab(page, "Launch sequence")
    expect(page.locator("#sequence")).to_have_text(sequence, use_inner_text=True)
    expect(page.get_by_role("button", name="Save launch list")).to_be_enabled()


def test_three_machines_are_moved_and_the_payback_is_read(serve, page, tmp_path):
    workbook, project = tmp_path / "shop.xlsx", tmp_path / "shop.jaxalb"
    shutil.copy(EXAMPLES / "shop.xlsx", workbook)
    page.goto(serve("--project", project, "--generations", 2))
    page.locator("#file").set_input_files(workbook)
    type_into(page, "Vehicle width", "2")
    type_into(page, "Gap between machines", "0.5")
    type_into(page, "Cost per metre", "0.05")
    today = float(tile(page, "driving").inner_text().removesuffix(" m").replace(",", ""))
    for name, x, y in ("SAW1", 4, 9), ("CMM", 12, 27), ("WSH", 18, 22.5):
        hold_over(page, name, x, y)
        page.mouse.up()
        settled(page)
    expect(page.locator("#faults li")).to_have_count(0)
    expect(tile(page, "machines moved")).to_have_text("3")
    expect(tile(page, "moving cost")).to_have_text("13,800")
    result = jaxalb.read_result(download(page, tmp_path))
    saving = 0.05 * today - result.best["objectives"]["cost"]
    assert jaxalb.check(result) == [] and saving > 0
    payback = tile(page, "payback").inner_text()
    assert float(payback.split()[0]) == pytest.approx(13_800 / saving, abs=0.06)
    assert payback in download(page, tmp_path, "Save report").read_text()

    kill_and_open_again(serve, page, project, workbook)
    expect(page.locator("[data-move]")).to_have_count(3)
