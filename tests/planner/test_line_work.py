"""A day's work on a line through the planner's actions: people, today's line, and Solve."""

import pytest

from jaxalb.cli.line_flags import LineFlags
from jaxalb.planner.tables.cells import column_of
from tests.planner.clients import Planner
from tests.planner.plan_rows import plan_rows

TASKS = """task,time (min),predecessors,machine,current workstation,current worker
cut,4,,saw,1,Ann
bore,3,cut,drill,1,Ann
sand,5,bore,,2,Bo
glue,4,sand,,3,Cy
pack,3,glue,,4,Di
"""
STAFF = "worker,saw,drill\nAnn,1,1\nBo,0.8,\nCy,,1.1\nDi,1,0.9\nEve,0.7,0.7\n"


@pytest.fixture
def planner(tmp_path):
    (tmp_path / "line.csv").write_text(TASKS)
    (tmp_path / "staff.csv").write_text(STAFF)
    flags = LineFlags(files=[str(tmp_path / "line.csv")], staff=str(tmp_path / "staff.csv"))
    return Planner(tmp_path, flags)


def people(state):
    return ["+".join(workstation["staff"]) for workstation in state["plan"]["workstations"]]


def tile(state, name):
    return next(figure[1:] for figure in state["plan"]["figures"] if figure[0] == name)


def test_one_who_is_absent_leaves_their_post_and_comes_back_to_it(planner):
    state = planner.act("attend", person="Bo", present=False)
    assert people(state) == ["Ann", "", "Cy", "Di"] and state["plan"]["people"]["absent"] == ["Bo"]
    assert state["plan"]["faults"] == ["workstation 2 has nobody of the staff (absent: 'Bo')"]
    assert "Bo is absent" in planner.act("post", person="Bo", workstation=0)["messages"][0]
    assert people(planner.act("attend", person="Bo", present=True)) == ["Ann", "Bo", "Cy", "Di"]

    planner.act("attend", person="Bo", present=False)
    assert tile(planner.act("post", person="Eve", workstation=1), "changes from today")[0] == "1"
    state = planner.act("attend", person="Bo", present=True, workstation=3)
    assert people(state) == ["Ann", "Eve", "Cy", "Di+Bo"]
    assert planner.act("undo")["plan"]["people"]["absent"] == ["Bo"]


def test_tomorrow_starts_from_the_plan_that_was_made_todays(planner):
    planner.act("swap", person="Bo", other="Eve")
    before = planner.act("move", task="1:pack", workstation=2)
    assert tile(before, "changes from today") == ["4", "3 people, 1 task"]
    planner.act("today")
    inputs, state = planner.session.draft.inputs, planner.reopened().state
    assert column_of(inputs, "tasks", "current workstation") == ["1", "1", "2", "3", "3"]
    assert column_of(inputs, "tasks", "current worker") == ["Ann", "Ann", "Eve", "Cy", "Cy"]
    assert people(state) == people(before) and tile(state, "changes from today")[0] == "0"


def test_solve_counts_from_the_real_today_after_an_edit_and_a_lock(planner):
    planner.act("attend", person="Bo", present=False)
    planner.act("move", task="1:bore", workstation=1)
    planner.act("lock", task="1:bore")
    state = planner.act("solve")
    draft = planner.session.draft
    assert state["plan"]["faults"] == [] and draft.locks == {"1:bore": "task"}
    assert {"id": "bore", "from": "1", "to": "2"} in draft.plan["moves"]
    assert draft.plan["objectives"] in [plan["objectives"] for plan in draft.front.solutions]
    assert "optimal" not in [remark for _, _, remark in state["plan"]["figures"]]


def test_the_cab_keeps_a_locked_operator_and_becomes_todays_line(tmp_path):
    planner = Planner(tmp_path, LineFlags(example="cab"), generations=2)
    locked = plan_rows(planner.session.draft)[0]
    planner.act("lock", workstation=0)
    state = planner.act("solve")
    rows = plan_rows(planner.session.draft)
    assert state["plan"]["faults"] == [] and tile(state, "changes from today")[0] != "0"
    assert sorted(locked["tasks"]) in [sorted(x["tasks"]) for x in rows if "ST01" in x["place"]]
    assert tile(planner.act("today"), "changes from today")[0] == "0"
    assert plan_rows(planner.session.draft) == rows
