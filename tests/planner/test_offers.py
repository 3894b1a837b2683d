"""No plan: its reason, its rules and its offers, in the page's words."""

from jaxalb.cli.layout import LayoutOptions
from jaxalb.cli.line_flags import LineFlags
from tests.planner.clients import Planner
from tests.planner.test_tools import error_of, opened

TIGHT = """task,time (s),predecessors,strain,fixed position
lift,20,,6,
bolt,25,lift,5,
wire,15,lift,4,
test,20,bolt; wire,3,2
"""
CHAIN = "task,time,predecessors\na,5,\nb,5,a\nc,5,b\nd,5,c\n"


def offers(state):
    return [offer["text"] for offer in state["no_plan"]["offers"]]


def take(planner, text):
    state = planner.act("offer", index=offers(planner.state).index(text))
    assert not error_of(state) and state["no_plan"] is None and state["plan"]["faults"] == []
    return planner.session.draft


def test_each_offer_changes_its_setting_or_cell_and_shows_a_checked_plan(tmp_path):
    planner = opened(tmp_path, TIGHT, cycle_time="60", limit=["strain=8"])
    state = planner.act("solve")
    assert state["no_plan"]["proved"] and "--" not in str(state["no_plan"])
    assert state["no_plan"]["rules"] == ["a limit of 8 on strain", "fixed position 2: task 'test'"]
    assert take(planner, "Allow strain up to 10").problem["limits"] == {"strain": 10}
    planner.act("undo")
    assert planner.session.draft.plan is None
    assert "no longer stands" in error_of(planner.act("offer", index=0))
    planner.act("solve")
    draft = take(planner, "Clear “fixed position” of task test")
    assert draft.problem["limits"] == {"strain": 8} and len(draft.plan["workstations"]) == 3


def test_one_who_gave_a_demand_is_offered_a_demand(tmp_path):
    planner = opened(tmp_path, TIGHT, demand=100, available_time="1h")
    assert "Lower the demand to 80" in offers(planner.act("solve"))  # a takt of 45 s
    assert take(planner, "Lower the demand to 80").inputs.settings["demand"] == "80"


def test_locks_that_collide_are_called_locks_and_can_be_freed(tmp_path):
    planner = opened(tmp_path, CHAIN, cycle_time="10")
    planner.act("solve")
    planner.act("lock", task="1:b")
    planner.act("set", settings={"cycle_time": "6"})
    state = planner.act("solve")
    assert "your lock on task b" in state["no_plan"]["rules"]
    assert "fixed" not in str(state["no_plan"])
    freeing = next(text for text in offers(state) if text.startswith("Free"))
    draft = take(planner, freeing)
    assert draft.locks == {} and len(draft.plan["workstations"]) == 4


def test_a_locked_workstation_is_never_called_a_limit(tmp_path):
    planner = opened(tmp_path, CHAIN, cycle_time="10")
    planner.act("solve")
    planner.act("move", task="1:b", workstation=1)
    planner.act("lock", workstation=0)
    planner.act("lock", task="1:d")
    state = planner.act("solve")
    assert "room in" not in str(state["no_plan"]) and "limit" not in str(state["no_plan"])
    assert take(planner, "Free all locks and solve").locks == {}


def test_a_floor_that_is_too_small_is_offered_more_room(tmp_path):
    (tmp_path / "flows.csv").write_text("from,to,flow\nA,B,3\nB,C,2\nA,C,1\n")
    (tmp_path / "sizes.csv").write_text("machine,length,width\nA,4,4\nB,4,4\nC,4,4\n")
    plant = LayoutOptions(sizes=str(tmp_path / "sizes.csv"))
    planner = Planner(tmp_path, LineFlags(files=[str(tmp_path / "flows.csv")]), plant)
    planner.act("set", settings={"floor_length": "11", "floor_width": "5"})
    assert "Use a floor of 12 by 5" in offers(planner.act("solve"))
    assert take(planner, "Use a floor of 12 by 5").problem["floor"]["length"] == 12
    state = planner.act("compare")
    assert planner.reopened().state["scenarios"] == state["scenarios"]
