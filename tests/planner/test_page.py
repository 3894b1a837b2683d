"""The planner in Chromium."""

import json
import re

import openpyxl
import pytest

import jaxalb
from tests.commands import run
from tests.planner.clients import click, download, settled, solve

expect = pytest.importorskip("playwright.sync_api").expect
expect.set_options(timeout=45_000)
SCRIPT = "<script>alert(1)</script>"
CELLS = f"Task\tTime\tPredecessors\na\t6\t\nb\t4\ta\nc\t5\tb\nd\t5\tc\n{SCRIPT}\t3\t\nf\t4\td\n"


def paste(page, text):
    script = """text => {
        const clipboardData = new DataTransfer();
        clipboardData.setData("text/plain", text);
        document.body.dispatchEvent(new ClipboardEvent("paste", {clipboardData, bubbles: true}));
    }"""
    page.evaluate(script, text)


def task(page, name, workstation=None):
    within = f'[data-workstation="{workstation}"] ' if workstation else ""
    return page.locator(f'{within}[data-task="{name}"]')


def test_a_line_from_pasted_cells_to_a_checked_download(serve, page, tmp_path, capsys):
    page.goto(serve())
    paste(page, CELLS)
    page.get_by_label("Cycle time").fill("10")
    solve(page)
    expect(page.locator("[data-workstation]")).to_have_count(3)
    expect(task(page, SCRIPT)).to_contain_text(SCRIPT)
    faults, last = page.locator("#faults li"), page.locator('[data-workstation="3"]')

    task(page, "a").hover()
    page.mouse.down()
    last.hover()
    expect(page.locator("[data-workstation].allowed")).to_have_count(2)
    page.mouse.up()
    expect(faults.filter(has_text="'b' comes before its predecessor 'a'")).to_have_count(1)
    page.reload()
    expect(task(page, "a", 3)).to_be_visible()
    marked = download(page, tmp_path)
    assert marked.name == "plan-with-faults.xlsx" and "Faults" in openpyxl.load_workbook(marked)
    assert {x.id: x.current for x in jaxalb.read_tasks(marked).rows}["a"] == "3"
    click(page, "Undo")
    expect(faults).to_have_count(0)

    click(page, "Compare")
    task(page, SCRIPT).press("ArrowRight")
    expect(task(page, SCRIPT, 2)).to_be_visible()
    page.keyboard.press("l")
    expect(task(page, SCRIPT)).to_have_class(re.compile("locked"))
    expect(page.locator("#moves td").first).to_have_text(SCRIPT)
    solve(page)
    expect(faults).to_have_count(0)
    expect(task(page, SCRIPT, 2)).to_be_visible()
    assert run(capsys, "check", path := download(page, tmp_path))[0] == 0
    stations = json.loads(path.read_text())["solutions"][0]["workstations"]
    assert SCRIPT in [x["id"] for x in stations[1]["tasks"]] and len(stations) == 3
    assert SCRIPT not in download(page, tmp_path, "Save report").read_text()
    click(page, "Simulate")
    expect(page.locator("#simulation")).to_contain_text("95% interval")


def test_a_file_with_faults_asks_before_it_takes_the_place_of_a_plan(serve, page):
    page.goto(serve("--example", "eleven"))
    solve(page)
    paste(page, "Task\tTime\na\t6\nb\tsoon\nc\t4\n")
    expect(page.locator("#asking")).to_contain_text("soon")
    expect(page.locator("[data-task]")).to_have_count(11)
    click(page, "Open it, and mend it here")
    expect(page.locator('[data-cell="b:time"]')).to_have_attribute("aria-invalid", "true")
    expect(page.locator("[data-task]")).to_have_count(0)
    click(page, "eleven")
    expect(page.locator("[data-task]")).to_have_count(11)


def test_a_tab_that_is_behind_edits_nothing_and_catches_up(serve, page, browser):
    page.goto(address := serve("--example", "buxey"))
    solve(page)
    held = []
    page.route("**/state?*", lambda route: held.append(route))  # as in a tab that sleeps
    while not held:
        page.wait_for_timeout(100)
    with browser.new_page() as other:
        other.goto(address)
        other.locator("#example").select_option("eleven")
        solve(other)
        chart = other.locator("#chart").inner_text()
        expect(page.locator("[data-task]")).to_have_count(29)
        task(page, "2").press("ArrowRight")
        expect(page.locator("[data-task]")).to_have_count(11)
        expect(page.locator("#messages")).to_contain_text("Another tab")
        settled(page)
        other.reload()
        expect(other.locator("#chart")).to_have_text(chart, use_inner_text=True)
        page.locator(".stack:has([data-task] + [data-task]) [data-task]").first.press("n")
        expect(other.locator("[data-workstation]")).to_have_count(6)


def test_a_floor_from_a_workbook_to_a_checked_download(serve, page, tmp_path, capsys):
    run(capsys, "template", "floor", tmp_path / "floor.xlsx")
    before = (tmp_path / "floor.xlsx").read_bytes()
    page.goto(serve(tmp_path / "floor.xlsx", "--generations", 4))
    solve(page)
    saw, faults = page.locator('[data-machine="Saw"]'), page.locator("#faults li")
    saw.hover()
    page.mouse.down()
    page.locator('[data-machine="Oven"]').hover(force=True)
    expect(faults.filter(has_text="'Saw' overlaps machine 'Oven'")).to_have_count(1)
    page.mouse.up()
    expect(saw).to_contain_text("⚠")
    click(page, "Undo")
    expect(faults).to_have_count(0)
    saw.press("p")
    expect(saw).to_contain_text("pinned")
    place = saw.get_attribute("transform")
    solve(page)
    assert saw.get_attribute("transform") == place
    assert run(capsys, "check", path := download(page, tmp_path))[0] == 0
    assert "x" in jaxalb.read_result(path).problem["machines"][0]
    assert (tmp_path / "floor.xlsx").read_bytes() == before
