"""What an engineer meets on the cab line: its feeder, its orders, and tomorrow's today."""

import pytest

from jaxalb.cli.line_flags import LineFlags
from jaxalb.planner.lines.judging import judged
from jaxalb.planner.lines.today import todays_plan
from jaxalb.planner.tables.cells import column_of
from tests.planner.clients import Planner


@pytest.fixture
def cab(tmp_path):
    return Planner(tmp_path, LineFlags(example="cab"), generations=2)


def faults_of_today(planner):
    problem = planner.session.draft.problem
    return judged(problem, todays_plan(problem))[1]


def test_a_valid_plan_is_valid_as_todays_line(cab):
    assert faults_of_today(cab) and cab.act("solve")["plan"]["faults"] == []
    state = cab.act("today")
    assert "order of work" in state["messages"][0] and state["plan"]["faults"] == []
    assert faults_of_today(cab) == []
    inputs = cab.session.draft.inputs
    assert cab.act("today")["messages"] == [] and cab.session.draft.inputs == inputs


def test_a_feeder_still_feeds_when_its_last_station_is_deleted(cab):
    state = cab.act("delete_rows", table="stations", rows=[13])
    assert state["refusal"] == [] and "DS1 now feeds ST07." in state["messages"]
    assert column_of(cab.session.draft.inputs, "stations", "feeds")[-1] == "ST07"
    assert state["has_feeders"] and not state["can_simulate"]


@pytest.mark.parametrize(
    ("role", "text"), [("model", "Van"), ("model", ""), ("options", "nav, X"), ("quantity", "1.5")]
)
def test_a_fault_of_an_order_stands_at_its_cell(cab, role, text):
    assert cab.state["order_marks"] == []
    state = cab.act("cells", table="orders", row=2, role=role, cells=[[text]])
    assert [(x["row"], x["role"]) for x in state["order_marks"]] == [(2, role)]
    assert state["refusal"] == []


def test_a_two_sided_line_keeps_its_order_of_work_as_todays(tmp_path):
    table = "task,time,predecessors,side,current workstation\na,4,,L,1L\nb,4,,L,1L\nc,4,,R,1R\n"
    (tmp_path / "line.csv").write_text(table)
    planner = Planner(tmp_path, LineFlags(files=[str(tmp_path / "line.csv")], line="two-sided"))
    planner.act("set", settings={"cycle_time": "10"})
    planner.act("move", task="1:b", workstation=0, before="1:a")
    planner.act("today")
    left = todays_plan(planner.session.draft.problem)["workstations"][0]
    assert [task["id"] for task in left["tasks"]] == ["b", "a"]
