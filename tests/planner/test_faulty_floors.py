"""A floor's file with faulty cells opens, and gives the sound file's problem once mended."""

import io

import openpyxl
import pytest

import jaxalb
from jaxalb.core.errors import InputError
from jaxalb.io.layouts.files import example_path
from jaxalb.planner.floor_tables.building import build
from jaxalb.planner.floor_tables.roles import FILE_FAULTS
from jaxalb.planner.tables.cells import column_of, with_cells
from jaxalb.planner.tools.input_differences import differing_cells
from tests.commands import run
from tests.planner.clients import Planner

SIZES = "name,length,width\nSaw,4,2\nMill,3,2\nOven,2,2\n"
FLOWS = "from,to,quantity\nSaw,Mill,30\nMill,Oven,20\nSaw,Oven,5\n"


def opened(folder, flows=FLOWS, sizes=SIZES):
    planner = Planner(folder)
    planner.upload("floor.csv", f"{flows}\n\n{sizes}")
    return planner


def places(planner):
    return [fault[1:] for fault in planner.session.draft.input_faults]


@pytest.mark.parametrize("text", ["3o", "", "0", "-3"])
def test_a_faulty_size_is_shown_in_its_cell(tmp_path, text):
    planner = opened(tmp_path, sizes=SIZES.replace("Mill,3", f"Mill,{text}"))
    assert places(planner) == [("machines", 1, "length")]
    assert column_of(planner.session.draft.inputs, "machines", "length") == ["4", text, "2"]


def test_a_misspelt_machine_is_shown_in_its_flow(tmp_path):
    planner = opened(tmp_path, flows=FLOWS.replace("Mill,Oven", "Mill,Ovn"))
    assert places(planner) == [("flows", 1, "to")]
    assert column_of(planner.session.draft.inputs, "machines", "name") == ["Saw", "Mill", "Oven"]


@pytest.mark.parametrize(
    ("flows", "sizes"), [(FLOWS.replace("20", "2o"), SIZES), (FLOWS, SIZES + "Saw,1,1\n")]
)
def test_a_row_that_is_left_out_blocks_the_plan_until_it_is_seen(tmp_path, flows, sizes):
    planner = opened(tmp_path, flows, sizes).reopened()
    assert places(planner) == [(FILE_FAULTS, 0, "fault")]
    assert planner.state["refusal"][0].startswith("floor.csv, row ")
    planner.act("delete_rows", table=FILE_FAULTS, rows=[0])
    assert not places(planner) and planner.session.draft.problem


def test_the_mended_shop_is_the_shop_and_python_still_refuses_the_file(tmp_path):
    book = openpyxl.load_workbook(example_path("shop"))
    row = next(x for x in book["Machines"].iter_rows() if x[0].value == "SAW2")
    cell = next(x for x in row if x.value == 3)
    cell.value = "three"
    book.save(path := tmp_path / "shop.xlsx")
    planner = Planner(tmp_path)
    planner.upload(path.name, path.read_bytes())
    mended = with_cells(planner.session.draft.inputs, "machines", "length", {1: "3"})
    assert build(mended).problem == jaxalb.read_layout(example_path("shop")).describe()
    with pytest.raises(InputError, match="three"):
        jaxalb.read_layout(path)


def test_a_misspelt_step_is_shown_in_its_route(tmp_path, capsys):
    run(capsys, "template", "plant", path := tmp_path / "plant.xlsx")
    book = openpyxl.load_workbook(path)
    cell = next(x for row in book["Products"].iter_rows() for x in row if ">" in str(x.value))
    cell.value += " > Nowhere"
    book.save(data := io.BytesIO())
    planner = Planner(tmp_path)
    planner.upload(path.name, data.getvalue())
    assert places(planner) == [("products", 0, "route")]


def test_no_stand_in_stays_as_a_pin_or_a_move_cost(tmp_path):
    sizes = (
        "name,length,width,current x,current y,fixed,move cost\n"
        "Saw,2,2,1o,2,yes,5\nMill,3,2,,,,much\nOven,2,2,8,8,,7\n"
    )
    saw, mill, _ = opened(tmp_path, sizes=sizes).session.draft.inputs.tables["machines"].rows
    assert saw.count("1o") == 2 and "much" in mill and "1" not in saw + mill


def test_sizes_that_are_made_up_are_warned_of(tmp_path):
    planner = opened(tmp_path, sizes="")
    assert any(
        x.startswith("Warning: floor.csv: it gives no sizes") for x in planner.state["notes"]
    )
    assert not any("no sizes" in x for x in planner.upload("sizes.csv", SIZES, "sizes")["notes"])


def test_a_deleted_flow_is_the_only_difference_between_two_floors(tmp_path):
    planner = opened(tmp_path)
    before = planner.session.draft.inputs
    planner.act("delete_rows", table="flows", rows=[0])
    differences = differing_cells([before, planner.session.draft.inputs])
    assert differences == [["Flow Saw > Mill", "listed", "left out"]]
