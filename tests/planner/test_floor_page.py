"""A floor with a vehicle in a real browser."""

import pytest

from tests.planner.clients import click, settled

expect = pytest.importorskip("playwright.sync_api").expect


def hold_over(page, machine, x, y):
    """Picks a machine of the shop up, and holds it with its centre at this place."""
    page.locator(f'[data-machine="{machine}"] rect').hover(force=True)
    ground = page.locator(".ground").bounding_box()
    metre = ground["width"] / 60
    page.mouse.down()
    page.mouse.move(ground["x"] + x * metre, ground["y"] + (40 - y) * metre, steps=2)


def test_a_machine_is_dragged_faced_pinned_and_put_back(serve, page):
    expect.set_options(timeout=60_000)
    page.goto(serve("--example", "shop", "--cost-per-metre", 0.05))
    tiles, saw = page.locator("#figures"), page.locator('[data-machine="SAW1"]')
    expect(tiles).to_contain_text("as today")
    assert page.locator(".traffic polyline").count() > 25 == page.locator(".machine .front").count()
    assert page.locator(".ground").bounding_box()["height"] > 400

    hold_over(page, "SAW1", 48, 32)
    expect(page.locator("#faults")).to_contain_text("overlaps obstacle 'Offices'")
    expect(tiles).to_contain_text("the vehicle is blocked")
    page.keyboard.press("Escape")
    page.mouse.up()
    expect(tiles).to_contain_text("as today")

    hold_over(page, "SAW1", 4, 9)
    expect(tiles).to_contain_text("less than today")
    page.mouse.up()
    settled(page)
    expect(tiles).to_contain_text("periods")
    expect(page.locator('[data-move="SAW1"]')).to_have_count(1)
    for key in ("ArrowRight", "ArrowRight", "f", "p"):
        page.keyboard.press(key)
    expect(saw).to_contain_text("at (5, 9) · front to the south · pinned")
    click(page, "Put SAW1 back")
    expect(tiles).to_contain_text("as today")
    expect(page.locator("[data-move]")).to_have_count(0)
