"""A floor with a vehicle and today's places as a picture, page, DXF and workbook."""

import io
import math
from dataclasses import replace

import ezdxf
import numpy as np
import pytest
from rich.console import Console

import jaxalb
from jaxalb.report.layouts.changes import choices
from jaxalb.report.layouts.dxf import dxf_bytes
from jaxalb.report.layouts.floor_plan import floor_plan
from jaxalb.report.layouts.table import layout_table
from jaxalb.report.page import report_html

PRICE, FEES = 0.02, {"Saw": 800, "<b>Mill": 2500}
TRIPS = [("Dock", "Saw", 4000), ("Saw", "<b>Mill", 3000), ("<b>Mill", "Oven", 2500)]


def plant(saw_y=2, **options):
    machines = [
        {"id": "Saw", "length": 4, "width": 2, "current_x": 17, "current_y": saw_y},
        {"id": "<b>Mill", "length": 5, "width": 3, "current_x": 4, "current_y": 10},
    ]
    return jaxalb.Plant(
        {"length": 20, "width": 12, "gap": 0.25},
        [
            *(machine | {"move_cost": FEES[machine["id"]]} for machine in machines),
            {"id": "Oven", "length": 3, "width": 3, "x": 12, "y": 10},
        ],
        flows=[{"from": a, "to": b, "quantity": trips} for a, b, trips in TRIPS],
        points=[{"id": "Dock", "x": 0, "y": 6}],
        obstacles=[{"id": "Office", "x": 10, "y": 1.5, "length": 4, "width": 3}],
        aisles=[{"x": 10, "y": 6, "length": 20, "width": 2}],
        **options,
    )


@pytest.fixture(scope="module")
def result():
    return jaxalb.solve(plant(vehicle_width=1.5, cost_per_metre=PRICE), generations=2)


def terminal(result):
    console = Console(file=io.StringIO(), width=300)
    console.print(layout_table(result))
    return console.file.getvalue()


def test_each_choice_has_its_saving_moving_cost_and_payback(result):
    today, found = result.notes["today"]["handling_distance"], choices(result)
    assert [len(choice.moves) for choice in found] == [0, 1, 2]
    assert found[0].sentence() == "0 moves: as far as today"
    page, text = report_html(result), terminal(result)
    for choice in found[1:]:
        solution = result.solutions[choice.number - 1]
        fees = sum(FEES[name] for name in solution["moved_from_today"])
        saved = today - solution["handling_distance"]
        assert choice.moving_cost == fees == solution["moving_cost"]
        assert choice.payback == pytest.approx(fees / (PRICE * saved))
        assert f"{saved / today:.1%} less distance" in choice.sentence()
        for said in (choice.headline, choice.payback_text, f"{fees:,}"):
            assert said in page and said in text
    headings = ["Today and the proposal", "<h2>Moves", "<h2>Choices", "<h2>Convergence"]
    assert sorted(headings, key=page.index) == headings
    assert "Cost is money" in page and "<b>Mill" not in page and "straight way" not in page


def test_without_a_vehicle_or_a_price_the_report_says_so():
    found = jaxalb.solve(plant(saw_y=1.1), generations=4)
    for text in (report_html(found), terminal(found)):
        assert "straight way" in text and "flow times metres" in text and "paid back" not in text
        assert "layout is not valid" in text and "too near a wall" in text
        assert "mends that with 1 move" in text


def test_a_new_machine_leaves_the_saving_unknown():
    machines = [{"id": "Old", "current_x": 1, "current_y": 1}, {"id": "New"}]
    machines = [machine | {"length": 2, "width": 2} for machine in machines]
    flows = [{"from": "Old", "to": "New", "quantity": 5}]
    floor = jaxalb.Plant({"length": 9, "width": 4}, machines, flows=flows)
    found = jaxalb.solve(floor, generations=1)
    for text in (report_html(found), terminal(found)):
        assert "no place today for New" in text and "less distance" not in text


def test_a_result_of_an_earlier_release_still_shows_today():
    found = jaxalb.solve(plant(), generations=2)
    earlier = replace(found, notes={"today": {"objectives": found.notes["today"]["objectives"]}})
    assert choices(earlier) == choices(found) and "Today and the proposal" in report_html(earlier)


def test_the_drawn_traffic_adds_up_to_the_distance_that_is_costed(result):
    (axes,) = floor_plan(result.problem, result.best).axes
    drawn = {collection.get_gid(): collection for collection in axes.collections}
    assert len(drawn["fronts"].get_paths()) == 3
    assert np.ptp(drawn["traffic"].get_linewidths()) > 1
    space = ezdxf.read(io.StringIO(dxf_bytes(result.problem, result.best).decode())).modelspace()
    ways = space.query("LWPOLYLINE[layer=='WAYS']")
    area = sum(math.dist(*way.get_points("xy")) * way.dxf.const_width for way in ways)
    unit = min(way.dxf.const_width for way in ways)
    loads = {
        sum(trips for (*_, trips), on in zip(TRIPS, used, strict=True) if on)
        for used in np.ndindex(2, 2, 2)
    }
    lightest = result.best["handling_distance"] / (area / unit)
    assert any(lightest == pytest.approx(load) for load in loads)


def test_the_drawing_opens_on_the_floor_and_has_its_layers(result):
    drawing = ezdxf.read(io.StringIO(dxf_bytes(result.problem, result.best).decode()))
    (view,) = drawing.viewports.get("*Active")
    assert tuple(view.dxf.center)[:2] == (10, 6) and 12 <= view.dxf.height <= 24
    assert (drawing.header["$EXTMIN"], drawing.header["$EXTMAX"]) == ((0, 0, 0), (20, 12, 0))
    space = drawing.modelspace()
    assert {"AISLES", "WAYS", "TODAY", "FRONTS"} <= {entity.dxf.layer for entity in space}
    assert [x.dxf.text for x in space.query("TEXT[layer=='OBSTACLE_NAMES']")] == ["Office"]
    today = [np.mean(x.get_points("xy"), 0) for x in space.query("LWPOLYLINE[layer=='TODAY']")]
    np.testing.assert_allclose(today, [[17, 2], [4, 10]])
    assert not drawing.audit().has_errors


@pytest.mark.parametrize("solution", [0, 1])
def test_a_written_workbook_reads_back_as_todays_floor(result, solution, tmp_path):
    jaxalb.write_plan(result, tmp_path / "plan.xlsx", solution)
    today = jaxalb.read_layout(tmp_path / "plan.xlsx").notes()["today"]
    cost = result.solutions[solution]["objectives"]["cost"]
    assert today["objectives"]["cost"] == pytest.approx(cost) and not today["faults"]


def test_fixed_sites_are_shown_by_name_and_read_back(tmp_path):
    flows, line = [[0, 5, 0], [0, 0, 0], [0, 0, 0]], np.arange(4)
    names = {"machines": ["Saw", "Mill", "Idle"], "sites": list("ABCD"), "fixed": {"Saw": "D"}}
    found = jaxalb.solve(jaxalb.FixedSites(flows, abs(line[:, None] - line), **names))
    for text in (terminal(found), report_html(found)):
        assert "C: Mill" in text and "D: Saw (fixed)" in text and ": empty" in text
    jaxalb.write_plan(found, tmp_path / "plan.xlsx")
    assert jaxalb.read_layout(tmp_path / "plan.xlsx").describe() == found.problem
