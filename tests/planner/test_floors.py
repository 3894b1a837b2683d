"""A floor in the planner: edits by hand, figures against today's, and edits of the tables."""

import json
import math
from dataclasses import replace
from pathlib import Path
from types import SimpleNamespace

import pytest

import jaxalb
from jaxalb.io.layouts.files import example_path
from jaxalb.outputs import write_plan
from jaxalb.planner import downloads
from jaxalb.planner.drafting import first_draft, with_inputs, with_search
from jaxalb.planner.floor_tables.reading import inputs_of
from jaxalb.planner.floors import family
from jaxalb.planner.floors.figures import change_of, choices
from jaxalb.planner.floors.judging import is_drivable
from jaxalb.planner.inputs import Opened, Source, Table
from jaxalb.planner.listening import listening
from jaxalb.planner.tables.cells import row_of, with_cells, with_settings, with_table
from jaxalb.report.layouts.changes import changes
from jaxalb.report.page import report_html
from tests.planner.clients import Planner

RESULTS = Path(__file__).parents[1] / "released/results"
PRICE = 0.02


def summary(draft):
    """The plan's figures by name. One that cannot be known is left out."""
    change = change_of(draft)
    figures = {}
    if is_drivable(draft):
        figures = {"distance": draft.plan["handling_distance"], **draft.plan["objectives"]}
    if change:
        figures |= {"moved": len(change.moves), "moving_cost": change.moving_cost}
    if change and is_drivable(draft):
        share = None if change.share is None else 1 - change.share
        figures |= {"share_of_today": share, "saving": change.money, "payback": change.payback}
    return {name: x for name, x in figures.items() if x is not None and math.isfinite(x)}


def opened(problem, stored=None):
    return first_draft(Opened(inputs_of(problem, Source()), stored), [])


def edited(draft, do, **fields):
    """As the server does it. The tables must give the problem that the edit has judged under."""
    after = family.EDITS[do](draft, **fields)
    assert family.build(after.inputs).problem == after.problem
    return after


def tiles(draft):
    return {name: (value, remark) for name, value, remark in family.tiles(draft)}


def boxes(draft, period=0):
    return {box["id"]: box for box in family.view(draft)["periods"][period]["machines"]}


def unmoved(draft):
    return {name: box | {"moved": False} for name, box in boxes(draft).items()}


def with_cell(draft, machine, role, text):
    row = row_of(draft.inputs, "machines", "name", machine)
    return with_inputs(draft, with_cells(draft.inputs, "machines", role, {row: text}))


def with_machine(draft, **cells):
    table = draft.inputs.tables["machines"]
    rows = (*table.rows, tuple(cells.get(role, "") for role in table.roles))
    return with_inputs(draft, with_table(draft.inputs, "machines", Table(table.roles, rows)))


def hall(**mill):
    """A dock, a saw and a mill along the south wall, where only north fronts have room."""
    machines = [
        {"id": "Saw", "length": 4, "width": 2, "current_x": 10, "current_y": 1, "move_cost": 300},
        {"id": "Mill", "length": 4, "width": 2, "current_x": 26, "current_y": 1, "move_cost": 800},
    ]
    machines[1] |= mill
    flows = [
        {"from": "Dock", "to": "Saw", "quantity": 100},
        {"from": "Saw", "to": "Mill", "quantity": 1000},
    ]
    return jaxalb.Plant(
        {"length": 30, "width": 12},
        machines,
        flows=flows,
        points=[{"id": "Dock", "x": 0, "y": 3}],
        vehicle_width=2,
        cost_per_metre=PRICE,
    ).describe()


@pytest.fixture(scope="module")
def today():
    return opened(hall())


@pytest.fixture(scope="module")
def nearer(today):
    return edited(today, "move", machine="Mill", x=16, y=1)


@pytest.fixture(scope="module")
def shop():
    return opened(jaxalb.read_layout(example_path("shop"), cost_per_metre=0.05).describe())


def test_a_floor_opens_on_todays_layout(today):
    assert family.view(today)["is_today"] and not today.faults
    assert tiles(today)["driving"] == ("16,900 m", "as today")  # 100 loads go 9, and 1,000 go 16


def test_a_move_by_hand_gives_the_payback(nearer):
    assert summary(nearer) == pytest.approx(
        {"distance": 6900, "cost": 138, "moved": 1, "moving_cost": 800}
        | {"share_of_today": 69 / 169, "saving": 200, "payback": 4}
    )
    assert tiles(nearer)["driving"] == ("6,900 m", "59.2% less than today")
    assert tiles(nearer)["payback"] == ("4 periods", "")
    (change,) = changes(family.against_today(nearer.result()))
    assert change.sentence().endswith("moving costs 800, paid back in 4 periods")
    (move,) = family.view(nearer)["moves"]
    assert (move["id"], move["today"]["x"], move["text"]) == ("Mill", 26, "10 m, costs 800")


def test_the_drawn_traffic_is_what_is_costed(shop):
    moved = edited(shop, "move", machine="SAW1", x=6, y=16)
    stretches = family.view(moved)["periods"][0]["traffic"]
    driven = sum(loads * (b[0] - a[0] + b[1] - a[1]) for a, b, loads in stretches)
    assert driven == pytest.approx(moved.plan["handling_distance"])


def test_a_preview_is_what_the_drop_gives(today, nearer):
    preview = family.PREVIEWS["move"](today, machine="Mill", x=16, y=1)
    assert preview == {"figures": family.tiles(nearer), "faults": [], **family.view(nearer)}


def test_a_moved_machine_gets_a_front_that_can_be_reached(today):
    moved = edited(today, "move", machine="Mill", x=16, y=11)
    assert boxes(moved)["Mill"]["front"] == "south" and not moved.faults
    assert boxes(edited(moved, "turn", machine="Mill"))["Mill"]["fronts"] == ["east", "west"]


def test_a_chosen_front_stays_through_steps_and_through_moves_of_others(today):
    draft = edited(today, "move", machine="Mill", x=16, y=7)
    assert boxes(draft)["Mill"]["front"] == "south"
    draft = edited(draft, "face", machine="Mill")
    draft = edited(draft, "shift", machine="Mill", dx=0.5, dy=0)
    draft = edited(draft, "move", machine="Saw", x=8, y=1)
    assert boxes(draft)["Mill"]["front"] == "north" and boxes(draft)["Mill"]["x"] == 16.5


def test_the_same_places_cost_the_same_however_they_were_reached(shop):
    steps = [("WSH", 18, 22.5), ("CMM", 12, 27), ("SAW1", 4, 9)]
    plans = []
    for order in (steps, [("CMM", 7, 34.5), *steps[::-1]]):
        draft = shop
        for machine, x, y in order:
            draft = edited(draft, "move", machine=machine, x=x, y=y)
        plans.append(draft.plan)
    assert plans[0] == plans[1] and len(plans[0]["moved_from_today"]) == 3


def test_a_layout_that_cannot_be_driven_has_no_cost(nearer):
    walled = edited(nearer, "face", machine="Mill")
    assert family.sentences(walled) == ["the vehicle has no room at the front of machine 'Mill'"]
    assert [tiles(walled)[name][0] for name in ("driving", "saving", "payback")] == ["–"] * 3
    assert summary(walled) == {"moved": 1, "moving_cost": 800}
    assert tiles(walled).keys() == tiles(nearer).keys()


@pytest.mark.parametrize("x, y", [(10, 1), (-50, 3), (1e12, -1e12), (0, 3), (15, 6.001)])
def test_no_place_is_a_crash(today, x, y):
    draft = edited(today, "move", machine="Mill", x=x, y=y)
    json.dumps([family.view(draft), family.tiles(draft), summary(draft)], allow_nan=False)
    assert bool(draft.faults) == bool(jaxalb.check(draft.result())) == (x != 15)


@pytest.mark.parametrize(
    "do, fields",
    [
        ("move", {"machine": "Lathe", "x": 1, "y": 1}),
        ("move", {"machine": "Mill", "x": 1e99, "y": 1}),
        ("turn", {"machine": "Mill", "period": 1}),
        ("pin", {"machine": "Mill", "period": -1}),
        ("put_back", {"machine": "Dock"}),
    ],
)
def test_a_wrong_edit_is_refused(today, do, fields):
    with pytest.raises(jaxalb.InputError):
        family.EDITS[do](today, **fields)


def test_a_plan_of_another_floor_is_refused(today, shop):
    twice = {"periods": today.plan["periods"] * 2}
    for plan in (shop.plan, twice, {"periods": [{"order": ["Saw", "Mill"]}]}):
        with pytest.raises(jaxalb.InputError, match="not one of this floor"):
            family.judged(today.problem, plan)


def test_putting_back_gives_today_again(shop):
    draft = edited(shop, "move", machine="SAW1", x=6, y=16)
    assert edited(draft, "put_back", machine="SAW1").plan["periods"] == shop.plan["periods"]
    draft = edited(edited(draft, "turn", machine="LT1"), "pin", machine="LT1")
    back = edited(draft, "put_all_back")
    assert back.plan["periods"] == shop.plan["periods"] and boxes(back)["LT1"]["pinned"]


def test_a_pin_never_hides_a_move(today, nearer):
    pinned = edited(nearer, "pin", machine="Mill")
    assert boxes(pinned)["Mill"]["pinned"] and summary(pinned) == summary(nearer)
    assert family.question(pinned, close=False)["machines"][1]["x"] == 16
    at_home = edited(today, "pin", machine="Mill")
    assert at_home.problem["machines"][1]["x"] == 26 and not at_home.locks
    dragged = edited(at_home, "move", machine="Mill", x=16, y=1)
    assert boxes(dragged)["Mill"]["pinned"] and summary(dragged) == summary(nearer)
    assert edited(dragged, "put_back", machine="Mill").problem == at_home.problem
    assert edited(at_home, "pin", machine="Mill").problem == today.problem


def test_another_front_than_the_stated_one_is_a_move():
    draft = opened(hall(current_y=7, front="north"))
    faced = edited(draft, "face", machine="Mill")
    assert family.view(faced)["moves"][0]["text"] == "now faces south, costs 800"
    assert boxes(edited(faced, "move", machine="Saw", x=8, y=1))["Mill"]["front"] == "south"
    assert family.view(edited(faced, "put_back", machine="Mill"))["is_today"]


def test_the_layout_becomes_todays(today):
    draft = edited(edited(today, "move", machine="Mill", x=16, y=6), "turn", machine="Mill")
    draft = edited(edited(draft, "face", machine="Mill"), "pin", machine="Mill")
    adopted = edited(draft, "make_today")
    assert family.view(adopted)["is_today"] and not adopted.faults and not adopted.locks
    assert tiles(adopted)["driving"] == (tiles(draft)["driving"][0], "as today")
    assert boxes(adopted) == unmoved(draft)


def test_a_search_around_a_pin_offers_choices_counted_from_today(today):
    draft = edited(edited(today, "move", machine="Mill", x=16, y=6), "turn", machine="Mill")
    draft = edited(draft, "pin", machine="Mill")
    found = jaxalb.solve(family.problem_of(family.question(draft, close=False)), generations=2)
    after = with_search(draft, found, whole_problem=False)
    assert boxes(after)["Mill"] == boxes(draft)["Mill"] and not after.faults
    few, more = choices(after)
    assert (few["title"], more["title"], more["shown"]) == ("1 move", "2 moves", True)
    share = summary(after)["share_of_today"]
    assert more["text"].startswith(f"{share:.0%} of today's driving, pays back in ")
    assert family.preferred(after, found) is None
    for most, wanted in (("0", few), ("1", few), ("2", more)):
        limited = replace(after, inputs=with_settings(after.inputs, max_moves=most))
        assert family.preferred(limited, found) == wanted["index"]
        assert ("more than" in tiles(limited)["machines moved"][1]) == (most != "2")


def test_the_layout_is_carried_through_edits_of_the_tables(nearer):
    pinned = edited(nearer, "pin", machine="Mill")
    longer = with_cell(pinned, "Mill", "length", "5")
    assert [boxes(longer)["Mill"][key] for key in ("x", "length", "pinned")] == [16, 5, True]
    assert boxes(with_cell(nearer, "Saw", "current x", "9"))["Saw"]["x"] == 9
    assert boxes(with_cell(nearer, "Mill", "current x", "25"))["Mill"]["x"] == 16
    on_foot = with_inputs(nearer, with_settings(nearer.inputs, vehicle_width=""))
    assert tiles(on_foot)["handling distance"][0] == "7,200"
    assert with_inputs(on_foot, nearer.inputs).plan == nearer.plan


def test_a_new_machine_gets_a_free_spot(shop):
    with listening() as said:
        draft = with_machine(shop, name="NEW", length="5", width="3")
    assert "a free spot was found for NEW" in said[0] and not draft.faults
    assert family.differences(shop, draft)[0]["from"] == "not on the floor"
    assert len(family.differences(shop, draft)) == 1
    assert "no place today for NEW" in family.view(draft)["remarks"][0]
    assert "saving" not in summary(draft)
    assert boxes(opened(draft.problem))["NEW"]["x"] == boxes(draft)["NEW"]["x"]


@pytest.mark.parametrize("name", ["plant", "relayout", "uncertain"])
def test_rows_become_a_free_floor_when_a_machine_is_moved(name):
    result = jaxalb.read_result(RESULTS / f"{name}.json")
    draft = opened(result.problem, result)
    assert draft.found is result
    assert draft.plan["objectives"] == pytest.approx(result.best["objectives"])
    first, last = result.problem["machines"][0]["id"], len(draft.plan["periods"]) - 1
    after = edited(draft, "move", machine=first, x=-5, y=0, period=last)
    assert after.problem["arrange"] == "free" and after.found is None
    assert [box["id"] for box in boxes(after, last).values() if box["faulty"]] == [first]
    assert len(family.differences(draft, after)) == (last == 0)
    pinned = edited(draft, "pin", machine=first, period=last)
    assert boxes(pinned)[first]["x"] == boxes(draft, last)[first]["x"]
    longer = with_machine(draft, name="NEW", length="1", width="1")
    assert longer.plan["periods"][0]["order"] == [*draft.plan["periods"][0]["order"], "NEW"]


def test_departments_are_moved_resized_and_pinned():
    departments = [{"id": "A", "area": 8}, {"id": "B", "area": 8}]
    flows = [{"from": "A", "to": "B", "quantity": 1}]
    problem = jaxalb.Plant({"length": 12, "width": 6}, departments, flows=flows).describe()
    placed = [{"id": x, "x": at, "y": 3, "length": 4, "width": 2} for x, at in (("A", 2), ("B", 6))]
    plan, _ = family.judged(problem, {"periods": [{"machines": placed}]})
    draft = edited(replace(opened(problem), plan=plan), "move", machine="B", x=9, y=3)
    assert draft.problem == problem and tiles(draft)["cost"][0] == "7"
    larger = with_cell(draft, "B", "area", "18")
    assert (boxes(larger)["B"]["length"], larger.faults) == (6, [])
    pinned = edited(edited(draft, "turn", machine="B"), "pin", machine="B")
    assert pinned.problem["machines"][1] == {"id": "B", "length": 2, "width": 4, "x": 9, "y": 3}


def test_saved_sheets_read_back_as_the_same_floor(shop, tmp_path):
    valid = edited(edited(shop, "move", machine="SAW1", x=54, y=5), "turn", machine="SAW1")
    faulty = edited(valid, "move", machine="LT1", x=48, y=32)
    assert faulty.faults and not valid.faults
    write_plan(family.against_today(valid.result()), tmp_path / "valid.xlsx")
    session = SimpleNamespace(draft=faulty, planned_draft=faulty, sound_draft=faulty)
    (tmp_path / "faulty.xlsx").write_bytes(downloads.workbook(session).data)
    for name, draft in (("valid", valid), ("faulty", faulty)):
        again = opened(jaxalb.read_layout(tmp_path / f"{name}.xlsx").describe())
        assert boxes(again) == unmoved(draft)
        assert again.plan["objectives"]["cost"] == pytest.approx(draft.plan["objectives"]["cost"])
        for part in ("floor", "obstacles", "aisles", "points", "move_cost", "vehicle_width"):
            assert again.problem[part] == draft.problem[part]


def page_on(problem, folder):
    """The planner with a plant file of this problem."""
    fields = ("floor", "machines", "points", "vehicle_width", "cost_per_metre", "products")
    planner = Planner(folder, generations=2)
    planner.upload("hall.json", json.dumps({name: problem[name] for name in fields}))
    return planner


def test_a_hand_made_layout_reaches_the_report_and_the_next_day(tmp_path):
    planner = page_on(hall(), tmp_path)
    planner.act("move", machine="Mill", x=16, y=1)
    plan = planner.act("pin", machine="Mill")["plan"]
    report = report_html(downloads.checked_result(planner.session))
    assert "4 periods" in report and "Today and the proposal" in report
    assert planner.reopened().state["plan"] == plan


def test_a_search_keeps_to_the_most_moves(tmp_path):
    planner = page_on(hall(), tmp_path)
    assert len(planner.act("solve")["plan"]["moves"]) == 2
    planner.act("set", settings={"max_moves": "1"})
    assert len(planner.act("solve")["plan"]["moves"]) == 1


def test_a_machine_keeps_its_place_and_flows_under_a_new_name_and_takes_them_along(tmp_path):
    planner = page_on(hall(), tmp_path)
    before = planner.act("move", machine="Mill", x=16, y=1)["plan"]
    plan = planner.act("cells", table="machines", row=1, role="name", cells=[["Lathe"]])["plan"]
    assert plan["figures"] == before["figures"] and plan["moves"][0]["id"] == "Lathe"
    state = planner.act("delete_rows", table="machines", rows=[1])
    assert state["plan"]["figures"][0][1] == "900 m" and "went with it" in state["messages"][0]


def test_a_saved_workbook_of_departments_reads_back(tmp_path):
    departments = [
        {"id": "A", "area": 8, "max_ratio": "none"},
        {"id": "B", "area": 6, "min_side": 2},
        {"id": "C", "area": 5, "max_ratio": 3},
    ]
    legs = [("Door", "A", 2), ("A", "B", 5), ("B", "C", 3)]
    flows = [{"from": a, "to": b, "quantity": loads} for a, b, loads in legs]
    door = {"id": "Door", "x": 0, "y": 1}
    plant = jaxalb.Plant({"length": 9, "width": 4}, departments, flows=flows, points=[door])
    write_plan(jaxalb.solve(plant, generations=1), tmp_path / "plan.xlsx")
    assert jaxalb.read_layout(tmp_path / "plan.xlsx").describe() == plant.describe()
