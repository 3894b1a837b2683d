"""Scenarios, sweeps, sequences, work sheets and the simulation, in a session without a server."""

import io
import json

import openpyxl
import pytest

from jaxalb.cli.line_flags import LineFlags
from jaxalb.core.errors import InputError
from jaxalb.planner import actions
from jaxalb.planner.project import project_bytes, project_of
from jaxalb.planner.tools import files, state
from tests.planner.clients import Planner

VANS = """task,time Short (s),time Long (s),predecessors,option,take rate
Floor,40,70,,,
Roof,35,60,Floor,,
Fridge,30,30,Floor,FRG,30%
Doors,45,50,Roof,,
"""
ORDERS = [["A1", "Long", "FRG", "2"], ["A2", "Long", "", "2"], ["A3", "Short", "", "6"]]
TODAY = """task,time,predecessors,current workstation
cut,4,,1
bore,3,cut,2
sand,5,bore,3
glue,3,sand,4
pack,1,glue,5
"""
SCRIPT = "<script>alert(1)</script>"


def opened(folder, text, **flags):
    (folder / "line.csv").write_text(text)
    return Planner(folder, LineFlags(files=[str(folder / "line.csv")], **flags))


def saved(planner, name):
    return files.DOWNLOADS[name](planner.session).data


def error_of(state):
    return "\n".join(message for message in state["messages"] if message.startswith("Error"))


def side_by_side(state):
    return {row[0]: row[1:] for group in state["scenarios"]["groups"] for row in group["rows"]}


def operators(planner):
    return len(planner.session.draft.plan["workstations"])


@pytest.fixture
def line(tmp_path):
    planner = opened(tmp_path, TODAY, cycle_time="8")
    planner.act("solve")
    return planner


def test_choices_say_what_changes_buy_and_mark_the_one_that_is_shown(line):
    plans = line.state["choices"]["plans"]
    assert plans[0]["title"] == "0 moves" and plans[0]["text"].startswith("5 workstations")
    assert [plan["shown"] for plan in plans] == [False] * (len(plans) - 1) + [True]
    moves = line.state["changes"]["lists"][0]["rows"]
    assert plans[-1]["title"] == f"{len(moves)} moves"
    state = line.act("pick", index=plans[0]["index"])
    assert state["choices"]["plans"][0]["shown"] and state["changes"]["lists"][0]["rows"] == []
    state = line.act("move", task="1:pack", workstation=3)
    assert [row[0] for row in state["changes"]["lists"][0]["rows"]] in (["pack"], ["glue"])


def test_scenarios_stand_side_by_side_with_what_differs_and_reach_the_report(line):
    line.act("keep_scenario", name=SCRIPT)
    line.act("set", settings={"cycle_time": "20"})
    line.act("cells", table="tasks", row=0, role="time", cells=[["6"]])
    line.act("solve")
    state = line.act("compare", name=SCRIPT)
    rows = side_by_side(state)
    assert rows["Operators"][0].startswith("3") and rows["Operators"][1].startswith("1")
    assert ["8", "20"] in rows.values() and rows["Task cut: Time"] == ["4", "6"]
    assert state["comparison"]["moves"]
    assert side_by_side(line.reopened().state) == rows
    report = saved(line, "report").decode()
    assert "Scenarios side by side" in report and "Task cut: Time" in report
    assert "Moves from “&lt;script&gt;" in report and SCRIPT not in report


def test_opening_a_scenario_keeps_the_work_that_no_scenario_holds(line):
    line.act("keep_scenario", name="Eight")
    line.act("set", settings={"cycle_time": "20"})
    line.act("solve")
    state = line.act("open_scenario", name="Eight")
    assert state["scenarios"]["present"] == "Eight" and operators(line) == 3
    again = line.reopened()
    assert again.state["scenarios"]["present"] == "Eight"
    state = again.act("open_scenario", name="Scenario 2")
    assert operators(again) == 1 and len(state["scenarios"]["columns"]) == 2
    assert again.session.draft.inputs.source.files["main"].data == TODAY.encode()


def test_a_scenario_is_renamed_and_deleted_and_no_name_is_taken_twice(line):
    assert line.act("compare")["comparison"]["name"] == "Scenario 1"
    line.act("keep_scenario", name="Monday")
    assert "already" in error_of(line.act("keep_scenario", name=" Monday "))
    assert "already" in error_of(line.act("rename_scenario", name="Scenario 1", to="Monday"))
    assert line.act("rename_scenario", name="Scenario 1", to="A")["comparison"]["name"] == "A"
    assert line.act("delete_scenario", name="A")["comparison"] is None
    assert "no scenario" in error_of(line.act("open_scenario", name="A"))
    assert [x["name"] for x in line.act("undo")["scenarios"]["columns"]] == ["A", "Monday"]


def test_an_edit_encodes_no_scenario_again(line, monkeypatch):
    line.act("keep_scenario")
    monkeypatch.setattr(state, "stored_scenario", None)
    assert not error_of(line.act("set", settings={"cycle_time": "9"}))
    assert side_by_side(line.reopened().state)


def test_a_sweep_has_a_row_for_each_value_whose_plan_can_be_used_or_kept(line):
    state = line.act("sweep", setting="cycle_time", values="4, 8 to 16 by 4")
    rows = state["sweep"]["rows"]
    assert [row["figures"] and row["figures"]["operators"] for row in rows] == [None, 3, 2, 1]
    assert "'sand'" in rows[0]["cells"][-1] and operators(line) == 3
    assert "no plan" in error_of(line.act("use_row", value=4))
    line.act("keep_row", value=16)
    state = line.act("use_row", value=12)
    assert line.session.draft.problem["cycle_time"] == 12 and operators(line) == 2
    assert not state["sweep_outdated"] and side_by_side(state)["Operators"][0].startswith("1")
    again = line.reopened()
    assert again.state["sweep"] == state["sweep"]
    assert again.state["forms"]["sweep"]["cycle_time"] == "4, 8 to 16 by 4"
    sheet = openpyxl.load_workbook(io.BytesIO(saved(again, "sweep-workbook")))["Sweep"]
    assert [row[0] for row in sheet.values] == ["cycle time", 4, 8, 12, 16]
    assert b"by cycle time" in saved(again, "sweep-report")


def test_a_sweep_of_stations_finds_the_shortest_takt_whatever_takt_was_typed(line):
    rows = line.act("sweep", setting="stations", values="1, 3")["sweep"]["rows"]
    assert [row["figures"]["cycle_time"] for row in rows] == [16, 7]
    assert not line.act("use_row", value=1)["sweep_outdated"]
    assert "cycle_time" not in line.session.draft.inputs.settings and operators(line) == 1


def test_a_sweep_of_other_tables_says_so_and_is_neither_saved_nor_used(line):
    line.act("sweep", setting="stations", values="2")
    assert line.act("cells", table="tasks", row=0, role="time", cells=[["5"]])["sweep_outdated"]
    assert "have changed" in error_of(line.act("use_row", value=2))
    with pytest.raises(InputError, match="have changed"):
        saved(line, "sweep-workbook")
    assert not line.act("undo")["sweep_outdated"]


def test_a_sweep_that_is_stopped_keeps_the_rows_that_were_done(line):
    def stop_after_one(message):
        line.worker.value = int(message[1:] != ("progress", 1)) and line.worker.value
        line.worker.hear(*message[1:])

    line.worker.send = stop_after_one
    sweep = line.act("sweep", setting="cycle_time", values="8, 12, 16")["sweep"]
    assert sweep["interrupted"]
    assert [bool(row["figures"]) for row in sweep["rows"]] == [True, False, False]


@pytest.mark.parametrize(
    ("setting", "values", "cause"),
    [
        ("cycle_time", "", "Takt: give values"),
        ("cycle_time", "soon", "Takt: expected numbers"),
        ("cycle_time", "1 to 100", "at most 50"),
        ("stations", "2.5", "Stations: expected whole numbers"),
        ("workers", "0", "Headcount: the values must be above 0"),
    ],
)
def test_bad_values_of_a_sweep_are_refused_by_their_label(tmp_path, setting, values, cause):
    planner = opened(tmp_path, TODAY, cycle_time="8")
    assert cause in error_of(planner.act("sweep", setting=setting, values=values))


def test_no_stored_figure_of_a_scenario_or_a_sweep_is_shown_unchecked(line):
    line.act("keep_scenario", name="A")
    line.act("sweep", setting="cycle_time", values="8")

    def tampered(change):
        document = json.loads(project_bytes(line.session.project))
        change(document["work"]["tools"])
        return project_of(json.dumps(document).encode(), "p").work.tools

    def fewer(plan):
        plan["solutions"][0]["objectives"]["workstations"] = 1

    with pytest.raises(InputError, match="the scenario 'A'"):
        tampered(lambda tools: fewer(tools["scenarios"]["A"]["plan"]))
    tools = tampered(lambda tools: fewer(tools["sweep"]["rows"][0]["result"]))
    assert tools.sweep.outcome.figures == [None]
    tools = tampered(lambda tools: tools["sweep"]["rows"][0].update(value=5))
    assert tools.sweep.outcome.figures == [None]
    with pytest.raises(InputError, match="not one of a line"):
        tampered(lambda tools: tools.update(sequence=line.session.draft.result().to_dict()))


@pytest.fixture
def vans(tmp_path):
    planner = opened(tmp_path, VANS, cycle_time="57", mix=["Short=6,Long=4"])
    planner.act("solve")
    planner.act("start_table", table="orders")
    planner.act("cells", table="orders", row=0, role="order", cells=ORDERS)
    return planner


def test_a_sequence_beats_the_orders_as_they_came_and_belongs_to_its_plan_and_orders(vans):
    state = vans.act("sequence", pieces="orders", drift="10", rules="FRG=1/3")
    overloads = {row[0]: float(row[2]) for row in state["sequence"]["comparison"]["rows"]}
    assert overloads["This sequence"] < overloads["Orders as they came"]
    assert "62.7 s" in " ".join(state["sequence"]["facts"])
    sheet = openpyxl.load_workbook(io.BytesIO(saved(vans, "launch-list")))["Launch list"]
    assert sorted(row[1] for row in list(sheet.values)[1:]) == ["A1"] * 2 + ["A2"] * 2 + ["A3"] * 6
    again = vans.reopened()
    assert again.state["sequence"] == state["sequence"] and not again.state["sequence_outdated"]
    state = again.act("cells", table="orders", row=0, role="quantity", cells=[["3"]])
    assert "orders have changed" in state["sequence_outdated"]
    again.act("undo")
    assert (
        "plan has changed" in again.act("set", settings={"cycle_time": "60"})["sequence_outdated"]
    )
    with pytest.raises(InputError, match="Find it again"):
        saved(again, "launch-list")


def test_faults_of_a_sequence_are_named_by_the_page_s_rows_and_labels(vans):
    assert "Pieces:" in error_of(vans.act("sequence", pieces="count", count="0"))
    assert "Drift:" in error_of(vans.act("sequence", pieces="orders", drift="-1"))
    assert "Spacing rules:" in error_of(vans.act("sequence", pieces="orders", rules="FRG"))
    vans.act("cells", table="orders", row=1, role="model", cells=[["Wide"]])
    assert "Orders, row 2" in error_of(vans.act("sequence", pieces="orders"))


def test_only_a_valid_plan_has_work_sheets(line):
    assert saved(line, "sheets").count(b"data-sheet") == 3
    line.act("set", settings={"cycle_time": "5"})
    with pytest.raises(InputError, match="breaks rules"):
        files.PAGES["sheets"](line.session)


def test_a_simulation_is_shown_only_with_the_plan_that_it_ran(line):
    assert "Buffers:" in error_of(line.act("simulate", buffers="1.5"))
    state = line.act("simulate", cv="0.2", buffers="1")
    assert "95% interval" in state["simulation"]["figures"][0][2]
    assert b"95% interval" in saved(line, "simulation-report")
    assert line.act("set", settings={"cycle_time": "9"})["simulation"] is None


def test_a_result_that_comes_after_an_edit_is_dropped(line):
    sweep = {"do": "sweep", "setting": "cycle_time", "values": "8"}
    actions.act(line.session, actions.Sender("tab", None), sweep)
    assert line.state["job"]["name"] == "Sweeping"
    assert line.act("set", settings={"cycle_time": "9"})["sweep"] is None


@pytest.mark.parametrize(
    "step", [{"do": "lock", "task": "1:cut"}, {"do": "undo"}, {"do": "stop", "now": True}], ids=str
)
def test_a_sweep_that_a_step_ends_is_said_to_be_stopped(line, step):
    sweep = {"do": "sweep", "setting": "stations", "values": "2"}
    actions.act(line.session, actions.Sender("tab own", None), sweep)
    state = line.act(**step)
    assert "stopped this before it had an answer: Sweeping" in state["messages"][0]
    assert line.session.tools.sweep is None
