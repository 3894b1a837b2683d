"""Editing a line's tables and settings: what follows from an edit, and where its faults show."""

import random
from pathlib import Path

import pytest
from msgspec.structs import replace

from jaxalb.cli.line_flags import LineFlags
from jaxalb.io.lines.examples import example_path
from jaxalb.planner.inputs import Table
from jaxalb.planner.line_tables.building import build
from jaxalb.planner.listening import listening
from jaxalb.planner.tables.cells import column_of, names_in, names_text
from tests.planner.clients import Planner

POLO = example_path("cab").with_name("polo.xlsx")
PUMP = "task,time,predecessors,machine,area\na,4,,press,1\nb,5,a,press,2\nc,3,b,,3\nd,2,a;c,,1\n"


@pytest.fixture
def pump(tmp_path):
    (path := tmp_path / "pump.csv").write_text(PUMP)
    return Planner(tmp_path, LineFlags([str(path)], cycle_time="9"))


def type_in(planner, row, role, text, table="tasks"):
    return planner.act("cells", table=table, row=row, role=role, cells=[[text]])


def cells(planner, role, table="tasks"):
    return column_of(planner.session.draft.inputs, table, role)


def problem(planner):
    return planner.session.sound_draft.problem


def tasks(planner, field):
    return [task.get(field) for task in problem(planner)["lines"][0]["tasks"]]


def places(state):
    return {(mark["table"], mark["row"], mark["role"]) for mark in state["marks"]}


def test_a_time_may_be_typed_as_in_a_file(pump):
    for row, text in enumerate(["4,5", "0:06", "0.05 min"]):
        type_in(pump, row, "time", text)
    assert tasks(pump, "times") == [[4.5], [6], [3], [2]]
    assert cells(pump, "time") == ["4,5", "0:06", "0.05 min", "2"]


def test_all_faults_show_at_their_cells_and_survive_a_restart(pump):
    type_in(pump, 0, "predecessors", "c")
    type_in(pump, 1, "time", "soon")
    type_in(pump, 3, "predecessors", "zz")
    state = pump.act("set", settings={"stations": "2.5"})
    loop, time, unknown = (0, "predecessors"), (1, "time"), (3, "predecessors")
    assert places(state) == {("tasks", *x) for x in (loop, time, unknown)} | {
        (None, None, "stations")
    }
    assert any(text.startswith("Tasks, row 2, Time: 'soon' is not") for text in state["refusal"])
    again = pump.reopened()
    assert again.state["marks"] == state["marks"] and cells(again, "time")[1] == "soon"


def test_messages_name_the_file_without_its_folder_and_a_task_by_its_id(pump, tmp_path):
    pump.act("add_column", table="tasks", role="apart")
    notes = type_in(pump, 1, "apart", "x")["notes"]
    assert notes[0].startswith("pump.csv: ") and notes[-1].startswith("Warning: task 'b': ")
    assert str(tmp_path) not in pump.path.read_text()


def test_a_task_longer_than_the_cycle_is_marked_at_its_time(pump):
    assert places(type_in(pump, 2, "time", "10")) == {("tasks", 2, "time")}


def test_predecessors_follow_a_rename_and_keep_their_order_past_a_deletion(pump):
    type_in(pump, 0, "task", "a, b")
    assert tasks(pump, "predecessors") == [[], ["a, b"], ["b"], ["a, b", "c"]]
    pump.act("delete_rows", table="tasks", rows=[1, 2], ids=["b", "c"])
    assert tasks(pump, "predecessors") == [[], ["a, b"]]
    pump.act("undo")
    pump.act("delete_rows", table="tasks", rows=[1])
    assert tasks(pump, "predecessors") == [[], ["a, b"], ["a, b", "c"]]


def test_an_edit_finds_its_row_after_a_deletion(pump):
    pump.act("delete_rows", table="tasks", rows=[0])
    pump.act("cells", table="tasks", row=2, id="c", role="time", cells=[["1"]])
    assert cells(pump, "time") == ["5", "1", "2"]
    state = pump.act("delete_rows", table="tasks", rows=[0], ids=["a"])
    assert "none was deleted" in state["messages"][0] and len(cells(pump, "task")) == 3


def test_a_block_grows_the_table_in_one_step(pump):
    block = [["d", "1", "c"], ["e", "2", "d"], ["f", "3", "d e"]]
    pump.act("cells", table="tasks", row=3, role="task", cells=block)
    assert tasks(pump, "predecessors")[3:] == [["c"], ["d"], ["d", "e"]]
    pump.act("undo")
    assert tasks(pump, "id") == list("abcd")
    state = pump.act("cells", table="tasks", row=0, role="column area", cells=[["1", "2"]])
    assert "wider" in state["messages"][0]


def test_demand_and_cycle_time_give_way_to_each_other(pump):
    assert places(pump.act("set", settings={"demand": "360"})) == {(None, None, "available_time")}
    state = pump.act("set", settings={"available_time": "1 h"})
    assert problem(pump)["cycle_time"] == 10 and "cycle_time" not in state["settings"]
    assert "demand" not in pump.act("set", settings={"cycle_time": "8"})["settings"]
    assert problem(pump)["cycle_time"] == 8


@pytest.mark.parametrize(
    "name, text",
    [
        *[("cycle_time", "-1"), ("cycle_time", ""), ("limit", "weight=2"), ("limit", "area")],
        *[("mix", "A=1"), ("changeover", "colour=1"), ("confidence", "2"), ("max_moves", "1")],
        *[("minimize", "noise"), ("max_workers", "0"), ("line", "parallel"), ("seconds", "x")],
        *[("learning_rate", "7"), ("max_operators", "2"), ("max_machines", "0")],
    ],
)
def test_a_bad_setting_is_marked_at_its_field(pump, name, text):
    state = pump.act("set", settings={name: text})
    assert places(state) == {(None, None, name)} and "--" not in str(state["marks"])


def test_a_limit_counts_a_column_of_ones_own(pump):
    pump.act("add_column", table="tasks", role="column Weight (kg)")
    type_in(pump, 1, "column Weight (kg)", "2,5")
    pump.act("set", settings={"limit": "weight=3,5, area=4"})
    assert problem(pump)["limits"] == {"weight": 3.5, "area": 4}
    assert tasks(pump, "values")[1] == {"weight": 2.5, "area": 2}


def test_models_and_a_second_line_can_be_added(pump):
    pump.act("add_column", table="tasks", role="time Small")
    pump.act("add_column", table="tasks", role="time Large")
    assert tasks(pump, "times")[0] == [4, 0]
    assert places(pump.act("start_table", table="second tasks")) == {("second tasks", 0, "time")}
    type_in(pump, 0, "time", "3", "second tasks")
    assert problem(pump)["kind"] == "parallel"
    pump.act("remove_table", table="second tasks")
    assert problem(pump)["kind"] == "straight"


def test_a_staff_is_started_in_the_page_and_serves_new_tasks_by_machine(pump):
    pump.act("start_table", table="staff")
    people = [["Ann", "y", "80%", "1"], ["Bo", "y", "", "125"]]
    pump.act("cells", table="staff", row=0, role="name", cells=people)
    pump.act("cells", table="tasks", row=4, role="task", cells=[["e", "2", "", "press"]])
    state = pump.act("cells", table="tasks", row=5, role="task", cells=[["f", "1", "", "saw"]])
    assert "'saw' at 100%" in state["messages"][0]
    ann, bo = (person["times"] for person in problem(pump)["staff"])
    assert (ann, bo) == ([5, 6.25, 3, 2, 2.5, 1], [None, None, 2.4, 1.6, None, 1])
    assert ("tasks", 0, "task") in places(type_in(pump, 0, "present", "no", "staff"))


def test_stations_and_set_ups_are_started_and_follow_a_rename(pump):
    pump.act("start_table", table="stations")
    pump.act("add_row", table="stations")
    pump.act("add_column", table="tasks", role="fixed position")
    assert places(type_in(pump, 0, "fixed position", "S9")) == {("tasks", 0, "fixed position")}
    type_in(pump, 0, "fixed position", "S1")
    type_in(pump, 0, "station", "Press shop", "stations")
    assert cells(pump, "fixed position")[0] == "Press shop" and tasks(pump, "fixed")[0] == [1, 1]
    pump.act("start_table", table="setups task")
    type_in(pump, 0, "to b", "0.5", "setups task")
    type_in(pump, 1, "task", "bolt")
    pump.act("delete_rows", table="tasks", rows=[3])
    assert problem(pump)["setups"][0]["forward"]["a"] == {"a": 0, "bolt": 0.5, "c": 0}


def test_the_orders_are_kept_and_an_edit_of_them_builds_nothing(tmp_path):
    cab = Planner(tmp_path, LineFlags(example="cab"))
    before = cab.session.draft
    assert len(cells(cab, "order", "orders")) == 101
    type_in(cab, 0, "quantity", "2", "orders")
    assert cab.session.draft.warnings is before.warnings
    assert cells(cab, "quantity", "orders")[0] == "2"


def test_a_dropped_workbook_brings_its_staff(tmp_path):
    polo = Planner(tmp_path)
    polo.upload("polo.xlsx", POLO.read_bytes())
    assert (len(problem(polo)["absent"]), problem(polo)["max_workers"]) == (3, 2)
    assert problem(polo)["lines"][0]["source"] == "polo.xlsx, sheet 'OB'"
    type_in(polo, 0, "name", "Doe, Jo", "staff")
    assert problem(polo)["staff"][0]["current"] == 1


def test_the_staff_is_added_with_a_click_and_the_edits_stay(tmp_path):
    (path := tmp_path / "polo.xlsx").write_bytes(POLO.read_bytes())
    polo = Planner(tmp_path, LineFlags([str(path)], cycle_time="2"))
    path.unlink()
    assert type_in(polo, 0, "time", "0.33")["reading"]["staff_sheet"] == "Skill matrix"
    polo.act("use_staff_sheet")
    first = problem(polo)["staff"][0]
    assert (first["times"][0], first["current"], problem(polo)["cycle_time"]) == (0.33, 1, 2)


def test_a_faulty_file_opens_with_its_faults_at_their_cells(tmp_path):
    planner = Planner(tmp_path)
    text = "task,time,predecessors\na,4,\nb,slow,a\nc,3,b;zz\nd,,c\ne,1,f\nf,1,e\ng,2,a,9\n"
    state = planner.upload("bad.csv", text)
    marked = [(1, "time"), (2, "predecessors"), (3, "time"), (4, "predecessors")]
    assert places(state) == {("tasks", *x) for x in (*marked, (6, "fault in the file"))}
    assert cells(planner, "time")[:4] == ["4", "slow", "3", ""]
    for (row, role), mended in zip(marked, ["5", "b", "2", "d"], strict=True):
        type_in(planner, row, role, mended)
    assert places(type_in(planner, 6, "fault in the file", "")) == {(None, None, "cycle_time")}
    planner.act("set", settings={"cycle_time": "9"})
    assert tasks(planner, "predecessors") == [[], ["a"], ["b"], ["c"], ["d"], ["e"], ["a"]]


def test_a_question_is_answered_and_the_file_is_read_again_later(tmp_path):
    planner = Planner(tmp_path)
    text = "task,alpha,beta,predecessors\na,4,7,\nb,5,1,a\nc,3,2.5,b\n"
    reading = planner.upload("two.csv", text)["reading"]
    assert reading["question"].startswith("two.csv") and "--" not in str(reading["question"])
    planner.act("read_again", reading=reading["offers"][0]["reading"])
    planner.act("set", settings={"cycle_time": "9"})
    assert tasks(planner, "times") == [[4], [5], [3]]
    again = planner.reopened()
    state = again.act("read_again", reading={"columns": "time=#3"})
    assert tasks(again, "times") == [[7], [1], [2.5]] and str(tmp_path) not in str(state["notes"])
    again.act("read_again", reading={"columns": "time=#3,task=#9"})
    assert tasks(again, "times") == [[7], [1], [2.5]]


def test_the_mix_and_the_kind_of_line_tell_how_to_read_the_columns(tmp_path):
    planner = Planner(tmp_path)
    planner.upload("two.csv", "task,alpha,beta,where\na,4,7,L\nb,5,1,R\nc,3,2.5,E\n")
    planner.act("set", settings={"cycle_time": "9"})
    planner.act("set", settings={"mix": "alpha=1, beta=3"})
    assert tasks(planner, "times") == [[4, 7], [5, 1], [3, 2.5]]
    planner.act("set", settings={"line": "two-sided"})
    assert tasks(planner, "side") == list("LRE") and problem(planner)["cycle_time"] == 9


def test_files_are_added_in_their_roles(pump):
    type_in(pump, 0, "time", "1")
    pump.upload("s.csv", "station,max operators\nA,2\nB,1\n", "station_list")
    pump.upload("o.csv", "order,quantity\nfirst,3\n", "orders")
    assert (problem(pump)["kind"], tasks(pump, "times")[0]) == ("multi-manned", [1])
    assert cells(pump, "quantity", "orders") == ["3"]
    before = pump.session.draft
    assert pump.upload("no.csv", "nothing", "staff")["messages"][0].startswith("Error: no.csv")
    assert pump.session.draft is before


def test_a_file_with_nothing_to_edit_leaves_the_work(pump):
    state = pump.upload("letter.txt", "Dear all,\nthe line stops at noon.\n")
    assert state["messages"][0].startswith("Error: letter.txt") and state["name"] == "pump.csv"


def test_a_source_names_no_path(pump, tmp_path):
    (staff := tmp_path / "staff.csv").write_text("worker,press\nAnn,1\n")
    source = pump.session.draft.inputs.source
    files = {"main": replace(source.files["main"], name="../../pump2.csv")}
    named = {"staff": str(staff), "files": str(staff), "example": "cab"}
    with listening():
        inputs = pump.session.reader(replace(source, files=files, reading=named)).inputs
    assert set(inputs.tables) == {"tasks"} and not list(Path(tmp_path).rglob("pump2.csv"))


def test_any_names_come_back_from_their_cell():
    chance = random.Random(1)
    for _ in range(500):
        names = ["".join(chance.choices('ab ,;"', k=chance.randint(1, 4))) for _ in range(3)]
        assert names_in(names_text(names)) == names


@pytest.mark.parametrize("example", ["shirt", "p12_mixed", "cab"])
def test_any_text_anywhere_gives_a_problem_or_faults(example, tmp_path):
    sound = Planner(tmp_path, LineFlags(example=example)).session.draft.inputs
    texts = ["", "0", "-1", "1e300", "nan", '"', "a=b", "1e-300", "99999", "%", "=;=", "1-99999"]
    names = [*sound.settings, "limit", "minimize", "workers", "changeover", "mix", "line", "noise"]
    chance, faulty = random.Random(2), 0
    for _ in range(60):
        name, table = chance.choice(sorted(sound.tables.items()))
        column, text = chance.randrange(len(table.roles)), chance.choice(texts)

        def put(row, text=text, column=column):
            return (*row[:column], text, *row[column + 1 :])

        changed = chance.choice(
            [
                Table(table.roles, (put(table.rows[0]), *table.rows[1:])),
                Table(put(table.roles), table.rows),
                Table(table.roles, ()),
                Table((), ((),)),
            ]
        )
        inputs = replace(sound, tables=sound.tables | {name: changed})
        if chance.random() < 0.3:
            inputs = replace(sound, settings=sound.settings | {chance.choice(names): text})
        with listening():
            built = build(inputs)
        assert (built.problem is None) == bool(built.faults)
        faulty += bool(built.faults)
    assert faulty > 20
