import json
import re
import warnings

import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from jaxalb import InputError, read_layout
from jaxalb.core.errors import InputWarning
from jaxalb.io.layouts.files import EXAMPLES, example_path
from jaxalb.io.layouts.template import PLANT_TEMPLATE
from jaxalb.io.results.files import write_sheets
from jaxalb.io.tables.workbook import read_sheets, workbook_bytes

PLANT = example_path("maintenance").read_text()
QAP = "3\n\n0 1 2\n1 0 3\n2 3 0\n\n0 5 6\n5 0 7\n6 7 0\n"
ROW = "3\n2,1.5,4\n0,1,2\n1,0,3\n2,3,0\n"
SITES = '{"distance": [[0, 1], [2, 0]], "flows": [[[0, 3], [4, 0]]], "move_cost": [1, 2]}'
ANY = settings(
    max_examples=150,
    derandomize=True,
    deadline=None,
    database=None,
    suppress_health_check=list(HealthCheck),
)


@pytest.fixture
def read(tmp_path):
    def read(data, **options):
        (tmp_path / "input").write_bytes(data.encode() if isinstance(data, str) else data)
        return read_layout(tmp_path / "input", **options).describe()

    return read


@pytest.fixture
def sheets(tmp_path):
    write_sheets(PLANT_TEMPLATE, tmp_path / "plant.xlsx")
    return read_sheets(tmp_path / "plant.xlsx")


def test_formats_are_detected(read):
    kinds = [read(text)["kind"] for text in (PLANT, QAP, ROW, SITES)]
    assert kinds == ["plant", "sites", "single-row", "sites"]
    assert read(QAP)["flows"][0][0] == [0, 1, 2] and read(QAP)["distance"][0] == [0, 5, 6]
    assert all(read_layout(example_path(name)).size >= 7 for name in EXAMPLES)


def test_other_spellings_of_a_matrix(read):
    assert read(ROW.replace(",", ";").replace(".", ",").encode("utf-16")) == read(ROW)
    assert read("3\n2 1.5 4\n0 1 2\n0 0 3\n0 0 0") == read(ROW)
    assert read("# a row\n" + ROW.replace(",", "|")) == read(ROW)
    assert read(QAP.replace(" ", ";").replace("3\n\n", "3;;\n;;\n", 1)) == read(QAP)
    assert read(";".join(QAP.split())) == read(QAP)
    assert read(" ".join(QAP.split())) == read(QAP.replace("\n", "\r\n"))


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ('"length": 5.0, "width": 2.0', '"length": 13, "width": 2', "'M1' cannot fit the floor"),
        ('"width": 2.0', '"width": -2', "'M1': width must be above 0"),
        ('"width": 2.0', '"width": NaN', "'M1': width must be a finite"),
        ('"width": 2.0', '"width": true', "'M1': width must be"),
        ('["M6", "M5"', '["M9", "M5"', "'P1', route 1: there is no machine 'M9'"),
        ("[113, 214, 225, 32]", "[113]", "'P2': demand has 1 periods"),
        ("[113,", "[-113,", "'P2': demand, period 1 must be at least 0"),
        (', "alternate": "M7"', "", "'M2' is down and has no alternate"),
        ('["M2", "M5"]]', '["M2", "M7"]]', "so is its alternate 'M7'"),
        ("[[], ", "[", "down: 3 periods"),
        ('"id": "M2"', '"id": "M1"', "'M1' is listed twice"),
        ('"handling_cost"', '"handling"', "unknown field 'handling'"),
        ('"down"', '"scenarios": [{"probability": 0.9, "demand": {}}], "down"', "sum to 0.9"),
        ('"down"', "down", "not valid JSON"),
        ("[51, 96, 241, 63]", str([1] * 121), "limit is 120"),
    ],
)
def test_bad_plants(read, old, new, message):
    with pytest.raises(InputError, match=f"input.*{message}"):
        read(PLANT.replace(old, new, 1))


@pytest.mark.parametrize(
    ("text", "options", "message"),
    [
        (QAP[:-6], {}, "18 .qaplib"),
        (QAP.replace("1 0 3", "1 0"), {}, "row 4: 2 numbers, expected 3"),
        (QAP.replace("5 6", "x 6"), {}, "row 7: 'x' is not a number"),
        (QAP.replace("5 6", "-5 6"), {}, "row 7: -5 is negative"),
        (QAP, {"format": "single-row"}, "need 12"),
        (QAP, {"distance": "aisle"}, "distance does not apply"),
        ("999999999 1 2", {}, "limit is 500"),
        (ROW.replace("1,0,3", "9,0,3"), {}, "symmetric"),
        (ROW, {"relayout": True}, "relayout does not apply"),
        (SITES.replace("[4, 0]", "[4]"), {}, "flows, period 1, row 2: 1 entries"),
        (SITES.replace("[1, 2]", "[1]"), {}, "move_cost: 1 entries"),
        (PLANT, {"minimize": ["worst_cost"]}, "needs uncertain demand"),
        (PLANT, {"draw_demand": True}, "no demand is uncertain"),
    ],
)
def test_bad_matrices_and_options(read, text, options, message):
    with pytest.raises(InputError, match=message):
        read(text, **options)


def test_a_move_cost_without_relayout_is_remarked_on(read):
    with pytest.warns(InputWarning, match="without relayout"):
        read(PLANT, move_cost=5)


def test_the_template_reads_back_whole(read, sheets):
    plant = read(workbook_bytes(sheets))
    assert plant["floor"] == {"length": 15, "width": 14, "gap": 1}
    assert plant["machines"][1] == {
        "id": "Lathe 1",
        "length": 3,
        "width": 2,
        "alternate": "Lathe 2",
    }
    assert plant["down"] == [[], ["Lathe 1"], []] and plant["move_cost"][:2] == [300, 500]
    assert [len(product["routes"]) for product in plant["products"]] == [1, 2, 1]
    assert plant["products"][2]["demand"] == [20, 110, 300]


def test_a_workbook_as_people_keep_it(read, sheets):
    clean = read(workbook_bytes(sheets))
    sheets["Machines"][0][:2] = ["MACHINE ", "Length (m)"]
    sheets["Machines"][1][2] = "1,5"
    sheets["Machines"][2][:2] = ["Lathe\n1", "3 m"]
    sheets["Machines"][2][5] = "$500"
    sheets["Machines"][1:1] = [["", "m", "m", "-"]]
    sheets["Machines"].append(["Total", "25", "14.5"])
    sheets["Machines"][:0] = [["Hall 2"], []]
    sheets["Products"][1][1] = "Saw, Lathe 1, Grinder, Washer"
    sheets["Products"][3][0] = ""
    sheets["Routes and demand"] = sheets.pop("Products")
    assert read(workbook_bytes(sheets)) == clean


@pytest.mark.parametrize(
    ("sheet", "row", "column", "text", "message"),
    [
        ("Machines", 2, 1, "long", "'Machines', row 3, length: 'long' is not a number"),
        ("Machines", 2, 4, "7", "row 3, down: expected periods from 1 to 3"),
        ("Products", 1, 3, "", "row 2, demand 2: the cell is empty"),
    ],
)
def test_bad_workbooks(read, sheets, sheet, row, column, text, message):
    sheets[sheet][row][column] = text
    with pytest.raises(InputError, match=message):
        read(workbook_bytes(sheets))


@pytest.mark.parametrize(
    ("sheet", "header", "cell", "warning"),
    [
        ("Machines", "Power kW", "7", None),
        ("Machines", "Supplier", "Acme", None),
        ("Machines", "spare", "Mill", "'spare' names machines.*is it 'alternate'"),
        ("Machines", "move costs", "5", "is it 'move cost'"),
        ("Products", "Customer", "Acme", None),
        ("Products", "", "call first", None),
        ("Products", "Q4", "50", "the numbers in 'Q4' have no effect"),
    ],
)
def test_a_column_of_no_use_is_named_and_passed_over(
    read, sheets, caplog, sheet, header, cell, warning
):
    clean = read(workbook_bytes(sheets))
    sheets[sheet][0].insert(2, header)
    for row in sheets[sheet][1:]:
        row.insert(2, cell if row is sheets[sheet][1] else "")
    sheets["Read me"] = [["Ask the planner"]]
    with warnings.catch_warnings(record=True) as caught, caplog.at_level("INFO", "jaxalb"):
        warnings.simplefilter("always")
        assert read(workbook_bytes(sheets)) == clean
    assert f"not used: {repr(header) if header else '#3'}" in caplog.text
    assert "sheet 'Read me'" in caplog.text
    said = "".join(str(x.message) for x in caught)
    assert re.search(warning, said) if warning else not said


def test_an_unknown_setting_is_passed_over_with_a_warning(read, sheets):
    clean = read(workbook_bytes(sheets))
    sheets["Floor"] += [["height", "6"], ["Drawn by", "the planner"]]
    with pytest.warns(InputWarning, match="row 7: the setting 'height' is not known"):
        assert read(workbook_bytes(sheets)) == clean


def test_a_plant_takes_columns_and_millimetres(read, sheets):
    clean = read(workbook_bytes(sheets))
    sheets["Machines"][0][:3] = ["Asset", "A (mm)", "B (mm)"]
    for row in sheets["Machines"][1:]:
        row[1:3] = [f"{float(side) * 1000:g}" for side in row[1:3]]
    assert read(workbook_bytes(sheets), columns="length=A (mm),width=B (mm)") == clean


def test_either_matrix_of_qaplib_may_be_the_flows(read, caplog):
    with caplog.at_level("INFO", "jaxalb"):
        read(QAP)
    assert "either matrix may be the flows" in caplog.text
    with pytest.warns(InputWarning, match="the first looks like distances"):
        read(QAP.replace("5 0 7", "0 0 7"))


def test_all_faulty_rows_of_a_workbook_are_named_at_once(read, sheets):
    sheets["Floor"][1][1] = "long"
    sheets["Products"][1][1:3] = ["Saw > Lathe1 > Kiln", ""]
    sheets["Machines"][2][3] = "Lathe 3"
    with pytest.raises(InputError) as caught:
        read(workbook_bytes(sheets))
    assert [line.split("input, ", 1)[1] for line in str(caught.value).splitlines()] == [
        "sheet 'Floor', row 2, length: 'long' is not a number",
        "sheet 'Products', row 2, demand 1: the cell is empty",
        "sheet 'Products', row 2, route: there is no machine 'Lathe1' (is it 'Lathe 1'?) or 'Kiln'",
        "sheet 'Machines', row 3, alternate: there is no machine 'Lathe 3' (is it 'Lathe 2'?)",
    ]


def problem_or_error(read, data):
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("error", RuntimeWarning)
            warnings.simplefilter("ignore", InputWarning)
            json.dumps(read(data), allow_nan=False)
    except InputError as error:
        assert "input" in str(error)


@ANY
@given(
    st.sampled_from([PLANT, QAP, ROW, SITES, ""]),
    st.integers(0, 999),
    st.integers(0, 9),
    st.binary(),
)
def test_any_bytes(read, sample, at, cut, noise):
    at %= len(sample) + 1
    problem_or_error(read, sample[:at].encode() + noise + sample[at + cut :].encode())


def slots(value):
    keys = (
        value if isinstance(value, dict) else range(len(value)) if isinstance(value, list) else ()
    )
    for key in keys:
        yield value, key
        yield from slots(value[key])


@pytest.mark.parametrize("odd", [None, True, "", "M1", -1, 0, 1e-300, 10**400, [], [[]], [0], {}])
def test_any_value_in_any_place(read, odd):
    plant = json.loads(PLANT)
    scenarios = {**plant, "scenarios": [{"id": "a", "probability": 1, "demand": {"P1": 3}}]}
    varied = json.loads(PLANT)
    varied["products"][0]["uncertainty"] = {"distribution": "normal", "std": 4}
    row = {"lengths": [1, 2], "weights": [[0, 1], [1, 0]], "machines": ["a", "b"]}
    for document, part in (
        (scenarios,) * 2,
        (varied, varied["products"][0]),
        (json.loads(SITES),) * 2,
        (row, row),
    ):
        for holder, key in list(slots(part)):
            usual, holder[key] = holder[key], odd
            problem_or_error(read, json.dumps(document))
            holder[key] = usual


@settings(ANY, max_examples=40)
@given(st.data(), st.text(max_size=8) | st.sampled_from(["", "0", "demand", "1-", ">", "normal"]))
def test_any_cell(read, sheets, data, text):
    row = data.draw(st.sampled_from([row for sheet in sheets.values() for row in sheet]))
    column = data.draw(st.integers(0, len(row) - 1))
    usual, row[column] = row[column], text
    problem_or_error(read, workbook_bytes(sheets))
    row[column] = usual
