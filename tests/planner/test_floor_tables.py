"""A floor's tables give back the very problem that was read, and name each fault's cell."""

import json
import warnings
from pathlib import Path

import msgspec
import pytest
from msgspec.structs import replace

import jaxalb
from jaxalb.core.errors import InputWarning
from jaxalb.io.layouts.files import EXAMPLES, example_path
from jaxalb.planner.floor_tables.building import build
from jaxalb.planner.floor_tables.forms import after_edit, table_forms
from jaxalb.planner.floor_tables.reading import inputs_of, read_floor
from jaxalb.planner.floor_tables.routes import route_text, steps_in
from jaxalb.planner.inputs import Inputs, Source, StoredFile
from jaxalb.planner.tables.cells import column_of, row_of, with_cells, with_settings
from jaxalb.planner.tables.forms import Change
from tests.commands import run

TESTS = Path(__file__).parents[1]
STORED = [
    path
    for path in sorted(TESTS.glob("released/*/*.json"))
    if json.loads(path.read_text()).get("problem", {}).get("kind") == "plant"
]
pytestmark = pytest.mark.filterwarnings("ignore::jaxalb.core.errors.InputWarning")


def through_tables(problem):
    """As a project file would keep them."""
    inputs = msgspec.json.decode(msgspec.json.encode(inputs_of(problem, Source())), type=Inputs)
    for form in table_forms(inputs):
        known = {column.role for column in form.columns}
        roles = inputs.tables[form.name].roles if form.name in inputs.tables else ()
        assert all(role in known or role.startswith("quantity ") for role in roles)
    built = build(inputs)
    assert not built.faults
    return built.problem


def example(name, **flags):
    return read_floor(Source(name), example_path(name), flags, None)


@pytest.fixture(scope="module")
def shop():
    return example("shop")


@pytest.mark.parametrize(
    "name, flags",
    [
        *((name, {}) for name in EXAMPLES),
        ("shop", {"gap": 1, "cost_per_metre": 0.05, "move_cost": 70}),
        ("shop", {"minimize": ["moved", "cost"], "variation": 0.2}),
        ("m10p3", {"relayout": True, "move_cost": 5, "move_cost_per_metre": 2}),
        ("m10p3", {"handling_cost": 0.1, "distance": "rectilinear"}),
        ("m10p3", {"variation": 0.3, "draws": 20, "draw_seed": 4}),
        ("m20p5", {"variation": 0.3, "draw_demand": True, "arrange": "free"}),
        ("m20p5", {"breakdowns": 0.05}),
        ("m10p3", {"arrange": "blocks", "gap": 0, "distance": "euclidean"}),
    ],
)
def test_the_tables_of_an_example_give_its_problem(name, flags):
    problem = jaxalb.read_layout(example_path(name), **flags).describe()
    assert through_tables(problem) == problem


@pytest.mark.parametrize("name", ["floor", "departments"])
def test_the_tables_of_a_template_give_its_problem(name, tmp_path, capsys):
    run(capsys, "template", name, tmp_path / "a.xlsx")
    problem = jaxalb.read_layout(tmp_path / "a.xlsx").describe()
    assert through_tables(problem) == problem


def test_the_tables_of_a_stored_result_give_its_problem():
    assert len(STORED) >= 3
    for path in STORED:
        problem = json.loads(path.read_text())["problem"]
        assert through_tables(problem) == problem, path.name


def test_a_chart_with_more_flows_than_a_plant_may_have_products_opens():
    machines = [{"id": f"m{m}", "length": 1, "width": 1} for m in range(46)]
    names = [machine["id"] for machine in machines]
    flows = [{"from": a, "to": b, "quantity": 1} for a in names for b in names if a != b]
    problem = jaxalb.Plant({"length": 9, "width": 9}, machines, flows=flows).describe()
    assert len(flows) > 2000 and through_tables(problem) == problem


def test_any_name_survives_in_a_route():
    steps = ["a > b", 'say "x"', "plain name", '">"', "a,b"]
    assert steps_in(route_text(steps)) == steps
    assert steps_in(" Saw>Mill  > ") == ["Saw", "Mill"]


def test_a_vehicle_entered_on_the_page_is_that_of_the_flag():
    entered = with_settings(example("shop"), vehicle_width="1,5", gap="0.25", cost_per_metre="2")
    flagged = jaxalb.read_layout(
        example_path("shop"), vehicle_width=1.5, gap=0.25, cost_per_metre=2
    )
    assert build(entered).problem == flagged.describe()


@pytest.mark.parametrize(
    "table, row, role, text, cause",
    [
        ("machines", 1, "length", "wide", "'wide' is not a number"),
        ("machines", 1, "width", "", "missing"),
        ("machines", 1, "width", "-2", "above 0"),
        ("machines", 1, "length", "99", "cannot fit"),
        ("machines", 1, "current y", "", "missing"),
        ("machines", 1, "front", "up", "south"),
        ("machines", 1, "front", "east", "served at a side of its length"),
        ("machines", 1, "alternate", "SAW2", "no other machine"),
        ("machines", 21, "x", "48", "pinned on obstacle 'Offices'"),
        ("flows", 3, "to", "Nowhere", "no machine or door 'Nowhere'"),
        ("flows", 3, "quantity", "", "missing"),
        ("obstacles", 2, "x", "?", "not a number"),
        ("points", 0, "x", "70", "outside"),
    ],
)
def test_a_fault_stands_at_its_cell(shop, table, row, role, text, cause):
    built = build(with_cells(shop, table, role, {row: text}))
    (fault,) = built.faults
    assert built.problem is None and fault[1:] == (table, row, role) and cause in fault.text


@pytest.mark.parametrize(
    "name, text",
    [
        ("gap", "-1"),
        ("floor_width", ""),
        ("max_moves", "1.5"),
        ("vehicle_width", "45"),
        ("distance", "euclidean"),
        ("arrange", "rows"),
        ("arrange", "blocks"),
    ],
)
def test_a_wrong_setting_is_a_fault_that_names_no_flag(shop, name, text):
    faults = build(with_settings(shop, **{name: text})).faults
    assert faults and all(fault.role and "--" not in fault.text for fault in faults)


def test_a_changed_quantity_scales_what_was_drawn():
    inputs = example("m10p3", variation=0.3, draws=20)
    twice = str(2 * float(column_of(inputs, "products", "quantity")[0]))
    old, new = (
        build(x).problem for x in (inputs, with_cells(inputs, "products", "quantity", {0: twice}))
    )
    for before, after in zip(old["draws"]["demand"], new["draws"]["demand"], strict=True):
        assert after == [[2 * before[0][0], *before[0][1:]], *before[1:]]
    assert new["products"][0]["demand"][0] == 2 * old["products"][0]["demand"][0] > 0


@pytest.mark.parametrize(
    "others",
    [
        {"down": 3},
        {"down": {"quantity": ["nobody"]}},
        {"tiers": [["cost"], ["cost"]]},
        {"uncertain": {"DOCK > SAW1": {"forecast": [1], "planned": [1, 2]}}},
        {"uncertain": {"DOCK > SAW1": {"forecast": [1], "planned": [1]}}, "probabilities": [1]},
    ],
)
def test_damage_beside_the_tables_is_a_fault(shop, others):
    assert build(replace(shop, others=others)).faults


@pytest.mark.parametrize("name, old", [("shop", "SAW1"), ("maintenance", None)])
def test_flows_routes_and_breakdowns_follow_a_new_name(name, old):
    before = example(name)
    old = old or next(iter(before.others["down"].values()))[0]
    after = with_cells(before, "machines", "name", {row_of(before, "machines", "name", old): "A>"})
    stand_ins = column_of(before, "machines", "alternate")
    texts = {row: "A>" for row, other in enumerate(stand_ins) if other == old}
    after = with_cells(after, "machines", "alternate", texts)
    problem = build(after_edit(before, after, Change("machines", {old: "A>"}))).problem
    assert json.dumps(old) not in json.dumps(problem)
    assert len(problem["products"]) == len(build(before).problem["products"])


def test_a_pin_away_from_todays_place_is_warned_of(shop):
    with pytest.warns(InputWarning, match="'HT1' is pinned away from today's place"):
        build(with_cells(shop, "machines", "x", {21: "19"}))
    with warnings.catch_warnings(action="error"):
        build(shop)


def test_fixed_sites_are_refused_without_a_flag():
    path = TESTS / "io/more_files/floor_flows_then_distances.tsv"
    with pytest.raises(jaxalb.InputError, match="a.tsv holds fixed sites") as raised:
        read_floor(Source(files={"main": StoredFile("a.tsv", b"")}), path, {}, None)
    assert "--" not in str(raised.value)
