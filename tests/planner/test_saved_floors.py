"""A floor's saved workbook opens as what it holds, or is refused."""

import pytest

import jaxalb
from jaxalb.core.errors import InputError
from jaxalb.outputs import write_plan
from tests.planner.clients import Planner
from tests.planner.test_floors import RESULTS


def test_flows_that_keep_apart_read_back_and_the_plan_is_said_to_be_today(tmp_path):
    planner = Planner(tmp_path)
    planner.upload(
        "floor.csv",
        "from,to,rating\nSaw,Mill,A\nMill,Oven,X\nSaw,Oven,I\n\n\n"
        "name,length,width,current x,current y\nSaw,2,2,1,1\nMill,2,2,4,1\nOven,2,2,7,1\n",
    )
    before = planner.session.draft
    assert min(product["demand"][0] for product in before.problem["products"]) < 0
    write_plan(before.result(), path := tmp_path / "plan.xlsx")
    state = planner.upload(path.name, path.read_bytes())
    assert planner.session.draft.problem["products"] == before.problem["products"]
    assert any(x.startswith("Warning: plan.xlsx: this is a saved plan") for x in state["notes"])


def test_the_routes_of_a_layout_in_rows_are_not_taken_for_its_flows(tmp_path):
    write_plan(jaxalb.read_result(RESULTS / "plant.json"), path := tmp_path / "plan.xlsx")
    with pytest.raises(InputError, match="lists only places"):
        jaxalb.read_layout(path)
