"""Floors in the shapes that people's own files have."""

import json
import re
import shlex
from pathlib import Path

import pytest

import jaxalb
from jaxalb import InputError
from jaxalb.io.tables.workbook import read_sheets
from tests.io.floors import flows_of, sizes_of

FILES = Path(__file__).parent / "more_files"
FLOWS = {"Saw>Mill": 30, "Saw>Oven": 10, "Mill>Oven": 25}
CHART = ",Saw,Mill,Oven\nSaw,0,30,10\nMill,0,0,25\nOven,0,0,0"
LIST = "Saw,Mill,30\nSaw,Oven,10\nMill,Oven,25"
SIZES = "name,length,width\nSaw,4,2\nMill,5,3\nOven,3,3"
SIDES = {"Saw": (4, 2), "Mill": (5, 3), "Oven": (3, 3)}
DISTANCES = ",1,2,3\n1,,10,20\n2,,,10\n3,,,"


def with_columns(table, headers, *cells):
    top, *rows = table.split("\n")
    return "\n".join([f"{top},{headers}", *map(",".join, zip(rows, cells, strict=True))])


@pytest.mark.parametrize(
    ("name", "sizes", "machines", "total", "flows"),
    [
        ("floor_second_sheet_of_vehicles.xlsx", None, 5, 140, 6),
        ("floor_chart.csv", "floor_sizes_w_h.csv", 5, 140, 6),
        ("floor_chart.csv", "floor_sizes_footprint.csv", 5, 140, 6),
        ("floor_routing_sheet.csv", None, 5, 135, 7),
        ("floor_list_indonesian.tsv", None, 5, 110, 5),
        ("floor_list.json", None, 5, 135, 5),
        ("floor_bare_matrix_in_text.txt", None, 5, 140, 6),
        ("floor_chart_with_remarks.csv", None, 5, 1700.75, 9),
    ],
)
def test_the_files(floor, name, sizes, machines, total, flows):
    plant = floor(FILES / name, sizes and FILES / sizes)
    found = flows_of(plant)
    assert (len(plant["machines"]), sum(found.values()), len(found)) == (machines, total, flows)
    assert not sizes or sizes_of(plant)["Saw"] == (4, 2)
    assert ("Clearance" in floor.warnings) if "footprint" in str(sizes) else not floor.warnings


def test_flows_then_distances_are_fixed_sites():
    sites = jaxalb.read_layout(FILES / "floor_flows_then_distances.tsv").describe()
    assert sites["machines"] == ["Saw", "Mill", "Oven"]
    assert sites["flows"] == [[[0, 30, 10], [5, 0, 25], [0, 0, 0]]]
    assert sites["distance"] == [[0, 10, 20], [10, 0, 10], [20, 10, 0]]


@pytest.mark.parametrize(
    "chart",
    [
        f"Distance (m)\n{DISTANCES}\n\nTrips\n{CHART}",
        f"{CHART}\nDistances\n{DISTANCES}",
        f"{CHART}\n\nDistance,Saw,Mill,Oven\nSaw,0,10,20\nMill,10,0,10\nOven,20,10,0",
        f"{CHART}\nDistance,Saw,Mill,Oven\nSaw,0,10,20\nMill,10,0,10\nOven,20,10,0",
        f"from,to,trips\n{LIST}\n\nEntfernungen\n{DISTANCES}",
        "Flow matrix\n0 30 10\n0 0 25\n0 0 0\nDistance matrix\n0 10 20\n10 0 10\n20 10 0",
        {"Flows": f"{CHART}\n\nMetres between bays\n{DISTANCES}"},
        {"Distances": DISTANCES, "Sheet1": CHART},
    ],
)
def test_distances_in_any_place(floor, chart):
    sites = floor(chart)
    assert sites["flows"] == [[[0, 30, 10], [0, 0, 25], [0, 0, 0]]] and not floor.warnings
    assert sites["distance"] == [[0, 10, 20], [10, 0, 10], [20, 10, 0]]


@pytest.mark.parametrize(
    "chart",
    [
        with_columns(CHART, "Notes,Owner,Checked by,Vehicle", "ok,A B,x y,cart", ",C D,,", ",,,"),
        with_columns(CHART, "Remarks", "", "", ""),
        with_columns(CHART, "", "see drawing", "", ""),
        "Dept,Remark,Saw,Mill,Oven\nSaw,old,,30,10\nMill,new,,,25\nOven,hot,,,",
        f"{CHART}\n\nSource: the stores,May,by hand\nPrepared by,the planner",
        f"Plant,North\nDate,May\n\n{CHART}",
        CHART.replace("\n", "\n\n"),
        "To \\ From,Saw,Mill,Oven\nSaw,,,\nMill,30,,\nOven,10,25,",
        "Saw,Mill,Oven\n0,30,10\n0,0,25\n0,0,0",
        "Saw Mill Oven\nSaw 0 30 10\nMill 0 0 25\nOven 0 0 0",
        "     Saw  Mill  Oven\nSaw    0    30    10\nMill   0     0    25\nOven   0     0     0",
        "Saw,Mill,Oven,\n0,30,10,Saw\n0,0,25,Mill\n0,0,0,Oven",
        "Oven,From,Saw,Mill\n10,Saw,0,30\n25,Mill,0,0\n0,Oven,0,0",
        with_columns(CHART, "Class", "A", "E", "A"),
        "Saw,-,30,10\nMill,0,-,25\nOven,0,0,-",
        "| | Saw | Mill | Oven |\n|---|---|---|---|\n| **Saw** | | 30 | 10 |\n"
        "| Mill | | | 25 |\n| Oven | | | |",
        f"Origen,Destino,Viajes\n{LIST}",
        f"Dari,Ke,Jumlah\n{LIST}",
        f"De,Vers,Quantité\n{LIST}",
        f"Von,Nach,Menge\n{LIST}\n\nStand: Mai",
        f"起点,终点,物流量\n{LIST}",
        f"Source machine,Target machine,Moves a day\n{LIST}",
        ",from,to,weight\n0,Saw,Mill,30\n1,Saw,Oven,10\n2,Mill,Oven,25",
        "From no,From,To no,To,Trips\n1,Saw,2,Mill,30\n1,Saw,3,Oven,10\n2,Mill,3,Oven,25",
        json.dumps({"Saw": {"Mill": 30, "Oven": 10}, "Mill": {"Oven": 25}, "Oven": {"Saw": 0}}),
        json.dumps(
            {"from": ["Saw", "Saw", "Mill"], "to": ["Mill", "Oven", "Oven"], "qty": [30, 10, 25]}
        ),
        "\n".join(json.dumps({"src": x[:-5], "dst": x[-4:], "flow": n}) for x, n in FLOWS.items()),
        {
            "Notes": "Ask the stores",
            "Flows": CHART,
            "By": CHART.replace("30", "cart")
            .replace("10", "lift")
            .replace("25", "cart")
            .replace("0", ""),
        },
        "Part,Route,Volume\nP,Saw > Mill > Oven,25\nQ,Saw > Mill,5\nR,Saw > Oven,10",
        'Part no,Part name,Routing,Demand\n1,P,"Saw, Mill, Oven",25\n2,Q,"Saw, Mill",5\n'
        '3,R,"Saw, Oven",10',
        "Product,Sequence,Qty,Pieces per load\nP,Saw Mill Oven,250,10\nQ,Saw Mill,10,2\n"
        "R,Saw Oven,10,1",
        "Part,Op 1,Op 2,Op 3,Volume\nP,Saw,Mill,Oven,25\nQ,Saw,Mill,,5\nR,Saw,Oven,-,10\n"
        "Total,,,,40",
        "Part,Oven,Saw,Mill,Volume\nP,3,1,2,25\nQ,,1,2,5\nR,2,1,,10",
        "Part,Op,Machine,Volume\nP,10,Saw,25\n,20,Mill,\n,30,Mill,\n,40,Oven,\nQ,1,Saw,5\n"
        ",2,Mill,\nR,1,Saw,10\n,2,Oven,",
        "Item,Step,Work center\nP,100,Oven\nR,2,Oven\nP,9,Saw\nP,20,Mill\nQ,1,Saw\nQ,2,Mill\n"
        "R,1,Saw\n\nItem,Demand,Qty/pallet\nP,50,2\nQ,5,1\nR,40,4",
        {
            "Routes": "Product,Route\nP,Saw-Mill-Oven\nQ,Saw-Mill\nR,Saw-Oven",
            "Demand": "Product,Demand\nR,10\nQ,5\nP,25",
        },
    ],
)
def test_forms_that_are_read_in_silence(floor, chart):
    assert flows_of(floor(chart)) == FLOWS and floor.warnings == ""


@pytest.mark.parametrize(
    ("chart", "warning"),
    [
        (with_columns(CHART, "Area", "8", "15", "9"), "'Area' are not read as flows"),
        (with_columns(CHART, ",,Saw,Mill", ",Saw,0,4", ",Mill,4,0", ",,,"), "not read as flows"),
        (f"{CHART}\nArea,8,15,9", "row 5: no column has this name"),
        (f"{CHART}\n\nCost a metre\n{CHART}", "nothing is read at .*row 7"),
        ({"Costs": CHART.replace("30", "2"), "Loads": CHART}, "nothing is read at .*'Costs'"),
        (f"{CHART}\n\n{DISTANCES}", "nothing is read at .*row 6"),
        ("Tuote,Reitti,Määrä\nP,Saw-Mill-Oven,25\nQ,Saw-Mill,5\nR,Saw-Oven,10", "taken for routes"),
        (f"Distances\n{CHART}", "speaks of distances"),
        (LIST, "#1 and #2 are taken for where flows start and end"),
        (f"Mistä,Mihin,Määrä\n{LIST}", "'Määrä' is taken for the quantity"),
        (
            with_columns(f"from,to,trips\n{LIST}", "metres", "4", "5", "6"),
            "'metres' have no effect",
        ),
        (f"from,to,trips\n{LIST}\n,,65", "row 5: it has no ends"),
        (f"from,to,trips\n{LIST}\nOven,Saw,", "row 5: the quantity is blank"),
    ],
)
def test_forms_that_are_read_with_a_warning(floor, chart, warning):
    assert flows_of(floor(chart)) == FLOWS and re.search(warning, floor.warnings)


def test_what_is_not_used_is_named_in_one_line(floor):
    floor({"Flows": with_columns(CHART, "Remarks", "a b", "", ""), "Log": "who,when"})
    assert "not used: 'Remarks', sheet 'Log'" in floor.notes


def test_a_value_far_from_its_neighbours(floor):
    floor(f"from,to,trips\n{LIST}\nOven,Saw,2500")
    assert "row 5: the flow of 2500 from 'Oven' to 'Saw' is far above" in floor.warnings
    floor(CHART, SIZES.replace("5,3", "500,300"))
    assert "row 3: the length 500 of 'Mill' is far from the other sizes" in floor.warnings


def offers(message):
    """The keywords of each choice that a message offers."""
    choices = map(shlex.split, re.findall(r"\): (--.*)", message))
    return [{flag.strip("-"): x for flag, x in zip(c[::2], c[1::2], strict=True)} for c in choices]


@pytest.mark.parametrize(
    ("chart", "sizes", "offered"),
    [
        ({"May": CHART, "June": CHART.replace("30", "3")}, None, ["May", "June"]),
        ({"May": CHART, "June": CHART.replace("30", "-3")}, None, ["May"]),
        ({"F": CHART, "Old": SIZES, "New": SIZES.replace("4", "6")}, None, ["Old", "New"]),
        (
            with_columns(f"from,to,trips\n{LIST}", "volume,loads", "1,-1", "2,2", "3,3"),
            None,
            ["quantity=trips", "quantity=volume"],
        ),
        ("a,b,c\n1,2,30\n1,3,10\n2,3,25", None, ["from=a,to=b"]),
        (CHART, "Kone,Pituus,Leveys\nSaw,4,2\nMill,5,3\nOven,3,3", ["length=Pituus,width=Leveys"]),
        (CHART, "Saw,4,2\nMill,5,3\nOven,3,3", ["length=2,width=3"]),
        (
            CHART,
            "Dept,Best area,Least area,Old area\nSaw,8,6,0\nMill,9,7,1\nOven,4,3,1",
            ["area=Best area", "area=Least area"],
        ),
    ],
)
def test_only_choices_that_work_are_offered(floor, chart, sizes, offered):
    with pytest.raises(InputError) as error:
        floor(chart, sizes)
    choices = offers(str(error.value))
    assert [value for choice in choices for value in choice.values()] == offered
    assert all(len(floor(chart, sizes, **choice)["machines"]) == 3 for choice in choices)


def test_columns_and_sheets_are_named(floor):
    book = {
        "A": CHART.replace("30", "1"),
        "B": "p,q,r,s\nSaw,Mill,30,1\nSaw,Oven,10,2\nMill,Oven,25,3",
    }
    book["C"] = "code,what,u,v\nSaw,x,4,2\nMill,y,5,3\nOven,z,3,3"
    columns = {"from": "p", "to": "q", "quantity": "r", "name": "code", "length": "u", "width": "v"}
    plant = floor(book, sheet="b", columns=columns)
    assert flows_of(plant) == FLOWS and sizes_of(plant) == SIDES
    assert flows_of(floor(book["B"], columns="from=1,to=2,quantity=r+s"))["Saw>Mill"] == 31


@pytest.mark.parametrize(
    ("chart", "options", "cause"),
    [
        (FILES / "floor_areas_taken_for_chart.tsv", {}, "list of areas .* after --sizes"),
        ("1,Dock,3,2,4\n2,Store,4,3,2\n3,Press,2,4,3\n4,Paint,3,2,2", {}, "no chart was found"),
        ("Dear all,\nthe saw, the mill and the oven\nwill move in May.", {}, "Saw,Mill,30"),
        ("task,time,predecessors\n1,4,\n2,3,1\n3,2,2", {}, "headers here are 'task', 'time'"),
        ("Part,Op,Work centre,Volume\nP,10,,5\nP,20,,5\nQ,10,,5", {}, "no chart was found"),
        ("[1, 2, 3]", {}, "no chart was found"),
        (f"{CHART}\n\n{SIZES}\n\nid,area\nSaw,8", {}, "the tables at rows 6 and 11; keep one"),
        (CHART, {"sizes": "name,length,width\nA,1,1\nB,2,2"}, "no name of the flows has a size"),
        (CHART, {"sizes": "Dear all"}, "no table of sizes"),
        (CHART, {"sheet": "A"}, "--sheet is for workbooks"),
        ({"A": CHART, "B": "x,y"}, {"sheet": "C"}, "there is no sheet 'C'"),
        ({"A": CHART, "B": "x,y"}, {"sheet": "B"}, "--sheet B: it holds nothing"),
        (CHART, {"columns": "quantity=Trips"}, "there is no column 'Trips'"),
        (CHART, {"columns": "quantity=Saw"}, "no table here has a use for it"),
        (CHART, {"columns": "time=Saw"}, "'time' is not one of from, to, quantity, name"),
        ("2\n0 1\n1 0\n0 1\n1 0", {"columns": "from=1"}, "are for tables"),
        (
            "Part,Op,Machine,Qty\nP,1,Saw,5\nP,1,Mill,5",
            {},
            "row 3: operation '1' of 'P' is listed twice",
        ),
        ("Part,Op,Machine,Qty\nP,1,Saw,5\nP,2,Mill,6", {}, "row 2: 'Qty' of 'P' differs"),
        ("Part,Route\nP,a>b\nQ,b>c\n\nPart,Volume\nP,4", {}, "row 3: 'Q' has no volume"),
        ("Part,Route,Volume,Per load\nP,a>b,4,0", {}, "'Per load' of 'P' must be above 0"),
    ],
)
def test_a_refusal_is_one_line(floor, chart, options, cause):
    with pytest.raises(InputError, match=cause) as error:
        floor(chart, **options)
    assert "\n" not in str(error.value)


@pytest.mark.parametrize(
    "sizes",
    [
        "Machine,Width,Depth,Height\nSaw,4,2,1\nMill,5,3,1\nOven,3,3,1",
        "Machine,L,W,H\nSaw,4,2,1\nMill,5,3,1\nOven,3,3,1",
        "id,size_x,size_y\nSaw,4,2\nMill,5,3\nOven,3,3",
        "id,length_cm,width_cm\nSaw,400,200\nMill,500,300\nOven,300,300",
        "id,Length (m),Width (mm)\nSaw,4,2000\nMill,5,3000\nOven,3,3000",
        "id,Length,Width\n,mm,mm\nSaw,4000,2000\nMill,5000,3000\nOven,3000,3000",
        "id,Length,Width\nSaw,4 m,2000 mm\nMill,5m,3m\nOven,300 cm,3 m",
        "id,Dimensions (mm)\nSaw,4000x2000x900\nMill,5000 X 3000\nOven,3000*3000",
        "Kone,Mitat\nSaw,4x2\nMill,5x3\nOven,3x3",
        "id;Size\nSaw;4,0 x 2,0 m\nMill;5 by 3\nOven;3×3",
        "Nr,Anlage,Länge,Breite\n1,Saw,4,2\n2,Mill,5,3\n3,Oven,3,3\n\nStand: Mai",
        "Asset,Area,Machine length,Machine width,Short\nA1,North,4,2,Saw\nA2,North,5,3,Mill\n"
        "A3,East,3,3,Oven",
        json.dumps([{"id": name, "w": a, "h": b} for name, (a, b) in SIDES.items()]),
    ],
)
def test_forms_of_sizes(floor, sizes):
    assert sizes_of(floor(CHART, sizes)) == SIDES and floor.warnings == ""


def test_sizes_below_the_chart_or_beside_it_in_json(floor):
    assert sizes_of(floor(f"{CHART}\n\n{SIZES}")) == SIDES
    machines = [{"id": name, "length": a, "width": b} for name, (a, b) in SIDES.items()]
    flows = [{"from": "Saw", "to": "Mill", "quantity": 3}]
    assert sizes_of(floor(json.dumps({"machines": machines, "flows": flows}))) == SIDES


def test_millimetres_stay_where_the_floor_is_in_them_too(floor):
    chart, sizes = FILES / "floor_chart.csv", FILES / "floor_sizes_w_h.csv"
    assert sizes_of(floor(chart, sizes, floor="20000x15000"))["Saw"] == (4000, 2000)
    assert sizes_of(floor(chart, sizes, gap=500))["Saw"] == (4000, 2000)
    assert sizes_of(floor(chart, sizes, floor="20x15", gap=1))["Saw"] == (4, 2)


@pytest.mark.parametrize(
    "square",
    ["3\n0 30 10\n0 0 25\n4 0 0", "Week 12\n,30,10\n,,25\n4,,", "[[0,30,10],[0,0,25],[4,0,0]]"],
)
def test_bare_squares(floor, square):
    assert flows_of(floor(square)) == {"1>2": 30, "1>3": 10, "2>3": 25, "3>1": 4}


@pytest.mark.parametrize(
    "routes", [("ABC", "AB", "BC"), ("A B C", "A B", "B C"), ("A/B/C", "A/B", "B/C")]
)
def test_routes_of_letters(floor, routes):
    rows = (f"P{n},{route},{n}" for n, route in enumerate(routes, 1))
    assert flows_of(floor("\n".join(["Product,Sequence,Units", *rows]))) == {"A>B": 3, "B>C": 4}


def test_names_that_are_nearly_the_same(floor):
    plant = floor("from,to,trips\nSäge,Mill,3\nSage,Ｍｉｌｌ,4\nMill.,1.1,5\nMill,11,6")
    assert {x["id"] for x in plant["machines"]} == {"Säge", "Mill", "Sage", "Mill.", "1.1", "11"}
    assert re.findall("'(.*)' and '(.*)' are", floor.warnings) == [
        ("Säge", "Sage"),
        ("Mill", "Mill."),
    ]


def test_a_symmetric_square_has_no_header(floor):
    assert sum(flows_of(floor("0,30,10\n30,0,25\n10,25,0")).values()) == 130


def test_a_bare_square_takes_the_names_of_the_sizes(floor):
    assert flows_of(floor("0 30 10\n0 0 25\n0 0 0", SIZES)) == FLOWS
    assert "in the order of the sizes" in floor.warnings


def test_names_with_hyphens_in_a_route(floor):
    sizes = "name,length,width\nCNC-1,1,1\nCNC-2,1,1\nSaw,1,1"
    plant = floor("Part,Route,Qty\nP,Saw-CNC-1-CNC-2,4", sizes)
    assert flows_of(plant) == {"Saw>CNC-1": 4, "CNC-1>CNC-2": 4}


def test_a_shop_with_routings_volumes_and_a_building(floor):
    path = Path(__file__).parent / "jobs" / "shop.xlsx"
    plant = floor(path, gap=0.5)
    machines = {machine["id"]: machine for machine in plant["machines"]}
    assert len(machines) == 25 and plant["floor"] == {"length": 60, "width": 40, "gap": 0.5}
    assert [name for name, x in machines.items() if "x" in x] == ["HT1", "PNT"]
    assert (machines["HT1"]["x"], machines["HT1"]["y"], plant["move_cost"][0]) == (18, 28, 4800)
    assert plant["points"] == [{"id": "DOCK", "x": 0, "y": 12}] and len(plant["obstacles"]) == 11
    assert plant["obstacles"][0] == {"id": "Offices", "x": 48, "y": 32, "length": 24, "width": 16}
    sheets = read_sheets(path)
    parts = [row[0] for row in sheets["Routings"][1:]]
    loads = sum((parts.count(x) - 1) * int(n) / int(per) for x, n, per in sheets["Volumes"][1:])
    assert sum(flows_of(plant).values()) == pytest.approx(loads)
    assert not floor.warnings and "'Power kW'" in floor.notes
    assert plant["aisles"] == [{"id": "Forklift aisle", "x": 30, "y": 12, "length": 60, "width": 4}]
    assert machines["SAW1"]["move_cost"] == 4800
    assert not any("x" in x for x in floor(path, columns="movable=")["machines"])


def test_flows_in_several_units_earn_a_warning(floor):
    floor("from,to,qty,Unit\nA,B,10,pallets\nB,C,50,kg\nA,C,1,pallet")
    assert "'Unit' differs between rows" in floor.warnings
    floor("from,to,qty,Unit\nA,B,10,pallets\nB,C,50,Pallets\nA,C,1,pallet")
    assert "'Unit'" not in floor.warnings
