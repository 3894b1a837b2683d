"""A line's charts in Chromium: tasks and people are dragged, and moved by keys."""

import pytest

from tests.planner.clients import click
from tests.planner.test_line_work import STAFF, TASKS

expect = pytest.importorskip("playwright.sync_api").expect
expect.set_options(timeout=45_000)
VAN = """task,time,predecessors,zone,operators,current station,current worker
load,20,,,,Trim,A
left,35,load,left,,Trim,A
trim,10,load,left,,Trim,A
glue,25,load,front,2,Glass,A; B
cure,30,glue,front,0,Glass,
<b>,15,load,,,,
"""
STATIONS = "station,max operators\nTrim,2\nGlass,2\nFinal,1\n"


def drag(page, what, where):
    page.locator(what).first.hover()
    page.mouse.down()
    page.locator(where).hover()
    page.mouse.up()


def files(folder, **texts):
    for name, text in texts.items():
        (folder / f"{name}.csv").write_text(text)
    return [folder / f"{name}.csv" for name in texts]


def test_people_are_dragged_swapped_and_marked_absent(serve, page, tmp_path):
    tasks, staff = files(tmp_path, tasks=TASKS, staff=STAFF)
    page.goto(serve(tasks, "--staff", staff, "--algorithm", "ga"))

    def person(name, place=""):
        return f'{place} [data-person="{name}"]'

    drag(page, person("Bo"), "[data-absent]")
    expect(page.locator("#faults")).to_contain_text("workstation 2 has nobody")
    drag(page, person("Eve", "[data-bench]"), '[data-workstation="2"] .stack')
    expect(page.locator("#faults li")).to_have_count(0)
    drag(page, person("Cy"), person("Ann"))
    expect(page.locator("#faults")).to_contain_text("'Cy' cannot do task 'cut'")
    page.locator(person("Cy")).press("b")
    page.locator(person("Cy", "[data-bench]")).press("a")
    expect(page.locator("[data-absent] [data-person]")).to_have_text(["Bo", "Cy"])
    drag(page, person("Bo"), "[data-bench]")
    page.locator(person("Bo", "[data-bench]")).press("m")
    page.get_by_label("Move to").select_option("Swap with Ann")
    click(page, "Move")
    page.locator(person("Ann", "[data-bench]")).press("ArrowRight")
    expect(page.locator("[data-workstation] [data-person]")).to_have_text(
        ["Ann", "Eve", "Bo", "Di"]
    )
    click(page, "Make this today's line")
    expect(page.locator("#figures")).to_contain_text("changes from today0")


def test_tasks_are_moved_in_the_gantt_chart(serve, page, tmp_path):
    tasks, stations = files(tmp_path, tasks=VAN, stations=STATIONS)
    page.goto(serve(tasks, "--station-list", stations, "--cycle-time", 90, "--algorithm", "ga"))

    def work(number):
        return page.locator(f'[data-workstation="{number}"] [data-task] b')

    expect(page.locator("#faults")).to_have_text("task '<b>' has no place yet")
    drag(page, '.line-tray [data-task="<b>"]', '.name[data-station="1"]')
    expect(work(2)).to_have_text(["<b>"])
    expect(page.locator('[data-workstation="2"] .waiting')).to_have_attribute("title", "waiting 20")
    page.locator('[data-task="trim"]').press("ArrowLeft")
    expect(work(1)).to_have_text(["load", "trim", "left"])
    page.keyboard.press("ArrowDown")
    expect(work(2)).to_have_text(["<b>", "trim"])
    page.keyboard.press("l")
    expect(page.get_by_role("button", name="Free task")).to_be_visible()
    drag(page, '[data-task="left"]', '[data-workstation="2"] .waiting >> nth=0')
    expect(work(2)).to_have_text(["left", "<b>", "trim"])
    page.locator('[data-task="cure"]').press("ArrowDown")
    expect(page.locator(".line-place", has_text="Final").locator("[data-task]")).to_contain_text(
        "cure"
    )
    expect(page.locator('[data-task="glue"]')).to_have_count(2)
    expect(page.locator("#faults li")).to_have_count(0)
