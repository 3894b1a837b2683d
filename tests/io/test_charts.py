import warnings

import pytest

import jaxalb
from tests.io.workbooks import save_workbook

SIZES = "Name,Length (m),Width (m)\nSaw,4,2\nOld mill,5,3\nPaint,6,5\n"
FLOWS = {("Saw", "Old mill"): 30, ("Saw", "Paint"): 10.5, ("Old mill", "Paint"): 25}
FORMS = {
    "title, totals and dashes": """Loads a week,,,,
        From \\ To,Saw,Old mill,Paint,Total
        Saw,-,30,10.5,40.5
        Old mill,,-,25,25
        Paint,,,-,0
        Total,0,30,35.5,65.5""",
    "a triangle": ",Old mill,Paint\nSaw,30,10.5\nOld mill,,25",
    "a marked diagonal": ",Saw,Old mill,Paint\nSaw,X,30,10.5\nOld mill,0,X,25\nPaint,0,0,X",
    "another case and spacing": ";SAW;oldmill; paint\nsaw;;30;10,5\nOld  Mill;;;25",
    "tabs": "\tSaw\tOld mill\tPaint\nSaw\t\t30\t10.5\nOld mill\t\t\t25",
    "numbers and names": "No,Department,1,2,3\n1,Saw,,30,10.5\n2,Old mill,,,25\n3,Paint,,,",
    "names and letters": ",,A,B,C\nSaw,A,,30,10.5\nOld mill,B,,,25\nPaint,C,,,",
    "totals under other words": """,Saw,Old mill,Paint,Leaving
        Saw,,30,10.5,40.5
        Old mill,,,25,25
        Paint,,,,0
        Arriving,0,30,35.5,""",
    "a list with a repeat": """Trips;From;To
        20;Saw;Old mill
        10,5;Saw;Paint
        25;Old mill;Paint
        10;Saw;Old mill""",
}


@pytest.fixture
def read(tmp_path):
    def read(chart, sizes=SIZES, encoding="utf-8", **options):
        lines = (line.lstrip(" ") for line in chart.splitlines())
        (tmp_path / "chart.csv").write_text("\n".join(lines), encoding)
        if sizes:
            (path := tmp_path / "sizes.csv").write_text(sizes, encoding)
            options["sizes"] = path
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            return jaxalb.read_layout(tmp_path / "chart.csv", **options).describe()

    return read


def flows_of(plant):
    return {tuple(x["routes"][0]): x["demand"][0] for x in plant["products"]}


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
@pytest.mark.parametrize("form", FORMS)
def test_forms_of_one_chart(read, form, encoding):
    plant = read(FORMS[form], encoding=encoding)
    assert flows_of(plant) == FLOWS
    assert (plant["arrange"], plant["floor"]["gap"]) == ("free", 0)


def test_sizes_may_go_by_the_numbers(read):
    plant = read(FORMS["numbers and names"], "id,area\n1,8\n2,15\n3,30")
    assert flows_of(plant) == {("1", "2"): 30, ("1", "3"): 10.5, ("2", "3"): 25}
    assert plant["arrange"] == "blocks"


def test_each_related_pair_counts_once(read):
    chart = ",Saw,Old mill,Paint\nSaw,,A,x\nOld mill,A/1,,U\nPaint,X,u,"
    assert flows_of(read(chart)) == {("Saw", "Old mill"): 64, ("Saw", "Paint"): -64}
    assert list(flows_of(read(chart, weights="A=5,X=-2")).values()) == [5, -2]
    with pytest.raises(jaxalb.InputError, match="row 3.*two ratings"):
        read(chart.replace("A/1", "E"))


def test_without_sizes_all_are_equal_squares(read):
    plant = read(FORMS["tabs"], None)
    assert plant["floor"] == {"length": 2, "width": 2, "gap": 0}
    assert {(x["length"], x["width"]) for x in plant["machines"]} == {(1, 1)}


def test_an_unknown_kind_is_not_passed_over(tmp_path):
    (tmp_path / "chart.csv").write_text("from,to,quantity\nSaw,Mill,3")
    rows = "name,length,width,x,y,kind\nSaw,2,2,,,machine\nMill,2,2,,,\nPost,1,1,5,5,obstakle"
    (tmp_path / "sizes.csv").write_text(rows)
    with pytest.warns(UserWarning, match="row 4.*the kind 'obstakle' is not known"):
        jaxalb.read_layout(tmp_path / "chart.csv", sizes=tmp_path / "sizes.csv")


def test_one_message_lists_every_fault(read):
    sizes = """name,length,width,x,y,kind
Saw,4,2,19,5,
Paint,2,2,5,5,
Column,1,1,5,5,obstacle
Store,30,9,,,
"""
    with pytest.raises(jaxalb.InputError) as error:
        read(FORMS["tabs"], sizes, floor="20x10")
    for fault in (
        "chart.csv, row 3: 'Old mill' has no size",
        "sizes.csv, row 2: machine 'Saw' at (19, 5) is outside",
        "sizes.csv, row 3: machine 'Paint' is pinned on obstacle 'Column'",
        "sizes.csv, row 5: machine 'Store' finds no room",
    ):
        assert fault in str(error.value)


@pytest.mark.parametrize(
    ("chart", "options", "cause"),
    [
        (",Saw,Paint\nSaw,,-3\nPaint,,", {}, "row 2, column 'Paint': the flow -3 is negative"),
        (",Saw,Paint\nSaw,,many\nPaint,4,", {}, "row 2, column 'Paint'"),
        (",Saw,Paint\nSaw,,3\nSaw,,4", {}, "row 3: 'Saw' is listed twice"),
        (SIZES, {}, "no chart was found"),
        (FORMS["tabs"], {"weights": "A=1"}, "is for a relationship chart"),
        (FORMS["tabs"], {"floor": "30"}, "as in 30x20"),
    ],
)
def test_refusals(read, chart, options, cause):
    with pytest.raises(jaxalb.InputError, match=cause):
        read(chart, **options)


def test_a_plant_workbook_holds_scenarios_and_pins(tmp_path):
    sheets = {
        "Floor": [["length", 20], ["width", 10], ["gap", 1]],
        "Machines": [["machine", "length", "width", "x", "y"], ["a", 2, 1, 5, 5], ["b", 2, 1]],
        "Products": [["product", "route", "demand 1"], ["p", "a > b", 10]],
        "Scenarios": [
            ["scenario", "probability", "product", "demand 1"],
            ["slump", 0.25, "p", 2],
            ["boom", 0.75, "p", 30],
        ],
    }
    save_workbook(tmp_path / "plant.xlsx", sheets)
    plant = jaxalb.read_layout(tmp_path / "plant.xlsx").describe()
    assert plant["products"][0]["demand"] == [23] and plant["arrange"] == "free"
    assert plant["tiers"] == [["cost", "worst_cost"]]
