"""Reading aisles, vehicles, fronts and move costs, and fixed sites with pins and spare sites."""

import pytest

import jaxalb
from jaxalb import InputError
from jaxalb.io.layouts.files import example_path

CHART = ",Saw,Mill,Oven\nSaw,0,30,10\nMill,0,0,25\nOven,0,0,0"
MACHINES = (
    "name,length,width,current x,current y,movable,move cost,access,front\n"
    "Saw,4,2,3,2,yes,100,,North\nMill,5,3,10,2,no,,any,E\nOven,3,3,10,10,yes,300,length,"
)
BUILDING = (
    "name,kind,x from,y from,x to,y to\n"
    "Hall,floor,0,0,20,14\nMain,aisle,0,5,20,7\nGate,point,0,5,0,7"
)
SHOP = {"Flows": CHART, "Machines": MACHINES, "Building": BUILDING}
DISTANCES = "Distance,A,B,C,D\nA,,10,20,30\nB,,,10,20\nC,,,,10\nD,,,,"


def changed(sheet, old, new):
    assert old in SHOP[sheet]
    return SHOP | {sheet: SHOP[sheet].replace(old, new)}


def test_a_floor_with_a_vehicle(floor):
    plant = floor(SHOP, vehicle_width=2, cost_per_metre=0.5)
    saw, mill, oven = plant["machines"]
    assert (plant["vehicle_width"], plant["handling_cost"]) == (2, 0.5) and not floor.warnings
    assert plant["aisles"] == [{"id": "Main", "x": 10, "y": 6, "length": 20, "width": 2}]
    assert plant["points"] == [{"id": "Gate", "x": 0, "y": 6}]
    assert (saw["front"], mill["front"], mill["access"], mill["x"]) == ("north", "east", "any", 10)
    assert (saw["move_cost"], oven["move_cost"]) == (100, 300)


def test_the_floor_sheet_holds_the_vehicle_and_flags_override_it(floor):
    settings = "setting,value,note\nVehicle width (mm),1500,\nCost per metre,0.2,\ngap,0.5,"
    plant = floor(SHOP | {"Floor": settings})
    assert (plant["vehicle_width"], plant["handling_cost"]) == (1.5, 0.2)
    plant = floor(SHOP | {"Floor": settings}, vehicle_width=1, handling_cost=3, move_cost=7)
    assert (plant["vehicle_width"], plant["handling_cost"]) == (1, 3) and not floor.warnings
    assert {machine["move_cost"] for machine in plant["machines"]} == {7}


def test_aisles_in_millimetres_are_converted(floor):
    building = "name,kind,x from (mm),y from (mm),x to (mm),y to (mm)\nMain,aisle,0,5000,20000,7000"
    plant = floor(SHOP | {"Building": building}, floor="20x14", vehicle_width=2)
    assert plant["aisles"] == [{"id": "Main", "x": 10, "y": 6, "length": 20, "width": 2}]


def test_an_aisle_off_the_floor_earns_a_warning(floor):
    floor(changed("Building", "0,5,20,7", "0,500,20,700"), vehicle_width=2)
    assert "'Main' at (10, 600) is outside the floor" in floor.warnings


def test_fronts_without_a_vehicle_are_named(floor):
    plant = floor(SHOP)
    assert "'front'" in floor.warnings and "without --vehicle-width" in floor.warnings
    assert not any("front" in machine for machine in plant["machines"]) and plant["aisles"]


def test_a_column_front_of_clearances_is_still_no_side(floor):
    floor(CHART, "name,length,width,front\nSaw,4,2,1.5\nMill,5,3,1\nOven,3,3,2")
    assert "nothing in 'front' has an effect" in floor.warnings


@pytest.mark.parametrize(
    ("sheets", "cause"),
    [
        (changed("Machines", "North", "up"), "'Machines', row 2, front: write south, north"),
        (changed("Machines", "any", "top"), "'Machines', row 3, access: write length"),
        (changed("Machines", "North", "west"), "'Machines', row 2.*west"),
        (changed("Machines", "300", "-300"), "row 4, move cost: -300 is negative"),
        (changed("Machines", "10,2,no", "10,6,no"), "row 3: machine 'Mill' is pinned on aisle"),
        (changed("Building", "0,5,20,7", "0,5,20,5"), "'Building', row 3: an aisle needs"),
    ],
)
def test_a_faulty_row_is_named(floor, sheets, cause):
    with pytest.raises(InputError, match=cause):
        floor(sheets, vehicle_width=2)


def test_a_vehicle_needs_sizes(floor):
    with pytest.raises(InputError, match="--vehicle-width needs each machine's length and width"):
        floor({"Flows": CHART, "Distances": DISTANCES}, vehicle_width=2)


def test_the_bundled_shop():
    shop = jaxalb.read_layout(example_path("shop")).describe()
    assert (len(shop["machines"]), shop["vehicle_width"], shop["floor"]["gap"]) == (25, 2, 0.5)


@pytest.mark.parametrize(
    "pins",
    [
        "machine,fixed site\nsaw,d",
        "Name,Site\nSaw,D\nMill,\nOven,-",
        "Machine,Owner,Location,Fixed\nSaw,Al,D,yes\nMill,Bo,A,no\nOven,Cy,B,",
        "Machine,Current bay,Movable\nSaw,D,no\nMill,A,yes",
    ],
)
def test_fixed_machines_and_spare_sites(floor, pins):
    sheets = {"Flows": CHART, "Distances": DISTANCES, "Machines": pins}
    for file in (sheets, "\n\n".join(sheets.values())):
        sites = floor(file)
        assert sites["machines"] == ["Saw", "Mill", "Oven"] and sites["sites"] == list("ABCD")
        assert sites["fixed"] == {"Saw": "D"} and sites["distance"][3] == [30, 20, 10, 0]
        assert not floor.warnings


def test_an_empty_row_does_not_cut_a_sparse_chart(floor):
    whole = floor(f"{CHART}\n\n{DISTANCES}")
    assert floor(f"{CHART}\n\n" + DISTANCES.replace("\nB,", "\n\nB,")) == whole


@pytest.mark.parametrize(
    ("distances", "pins", "cause"),
    [
        (DISTANCES, "Saw,E", "'Fixed', row 2: the distances have no site 'E'"),
        (DISTANCES, "Saw,A\nLathe,B", "row 3: the flows have no machine 'Lathe'"),
        (DISTANCES, "Saw,A\nMill,A", "row 3: 'Mill' and 'Saw' are both fixed to the site 'A'"),
        (DISTANCES, "Saw,A\nSaw,B", "row 3: 'Saw' is listed twice"),
        (DISTANCES.replace("B,,,10,20", "B,,,10,"), "Saw,A", "row 3: no distance .* 'B' and 'D'"),
        ("Distance,A,B\nA,,4\nB,4,", "Saw,A", "2 sites are too few for 3 machines"),
    ],
)
def test_faulty_sites_are_named(floor, distances, pins, cause):
    with pytest.raises(InputError, match=cause):
        floor({"Flows": CHART, "Distances": distances, "Fixed": f"machine,site\n{pins}"})
