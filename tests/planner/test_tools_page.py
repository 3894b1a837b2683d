"""The tools in a browser."""

import pytest

from tests.planner.clients import click, download, settled, solve
from tests.planner.test_offers import TIGHT
from tests.planner.test_tools import SCRIPT

expect = pytest.importorskip("playwright.sync_api").expect


def test_from_an_offer_by_a_sweep_and_scenarios_to_the_work_sheets(serve, page, tmp_path):
    (tmp_path / "tight.csv").write_text(TIGHT)
    flags = "--cycle-time", 60, "--limit", "strain=8", "--generations", 2
    page.goto(serve(tmp_path / "tight.csv", *flags, "--project", tmp_path / "work.jaxalb"))
    solve(page)
    expect(page.locator("#no-plan")).to_contain_text("That is proved")
    click(page, "Allow strain up to 10")
    expect(page.locator("#no-plan")).to_be_hidden()

    page.get_by_role("tab", name="Sweep").click()
    page.get_by_label("Values").fill("20, 45")
    page.keyboard.press("Enter")
    settled(page)
    expect(page.locator("#sweep [data-value='20']")).to_contain_text("No plan")
    page.locator("#sweep [data-value='45']").get_by_text("Keep as scenario").click()

    page.get_by_role("tab", name="Scenarios").click()
    page.get_by_label("Rename Takt 45").fill(SCRIPT)
    page.keyboard.press("Enter")
    click(page, f"Beside {SCRIPT}")
    expect(page.locator("#kept h2")).to_contain_text(SCRIPT)
    expect(page.get_by_role("row", name="Cycle time 45 60")).to_be_visible()

    page.get_by_role("tab", name="Work sheets").click()
    expect(page.frame_locator("#sheets").locator("[data-sheet]")).to_have_count(2, timeout=60_000)
    page.evaluate(
        "document.querySelector('#sheets').contentWindow.print = () => (window.printed = 1)"
    )
    click(page, "Print")
    assert page.evaluate("window.printed") == 1
    assert download(page, tmp_path, "Save work sheets").read_text().count("data-sheet") == 2

    page.reload()
    page.get_by_role("tab", name="Sweep").click()
    expect(page.get_by_label("Values")).to_have_value("20, 45")
