"""Project files of format 1 keep opening whole. They are never made anew."""

import json
import shutil
from pathlib import Path

import pytest

from jaxalb.planner import downloads
from tests.planner.clients import Planner

PROJECTS = Path(__file__).parent / "projects"


def opened(name, folder):
    shutil.copyfile(PROJECTS / f"{name}.jaxalb", folder / "work.jaxalb")
    return Planner(folder)


def figures(state):
    return {name: rest for name, *rest in state["plan"]["figures"]}


@pytest.mark.parametrize("name", ["staffed", "stations", "floor"])
def test_tables_settings_locks_and_plans_are_as_they_were_stored(name, tmp_path):
    stored = json.loads((PROJECTS / f"{name}.jaxalb").read_text())["work"]["draft"]
    planner = opened(name, tmp_path)
    planner.session.save()
    for session in planner.session, planner.reopened().session:
        draft = session.draft
        tables = {title: list(map(list, x.rows)) for title, x in draft.inputs.tables.items()}
        assert tables == {title: x["rows"] for title, x in stored["inputs"]["tables"].items()}
        assert (draft.inputs.settings, draft.locks) == (
            stored["inputs"]["settings"],
            stored["locks"],
        )
        assert len(draft.front.solutions) == len(stored["front"]["solutions"])
        objectives = downloads.checked_result(session).best["objectives"]
        assert objectives == pytest.approx(stored["plan"]["solutions"][0]["objectives"])


def test_a_staffed_line_keeps_its_locks_its_absence_and_its_scenario(tmp_path):
    planner = opened("staffed", tmp_path)
    assert planner.session.draft.locks.keys() == {"1:cut", "1:bore", "1:pack"}
    assert planner.state["plan"]["people"]["absent"] == ["Bo"]
    assert planner.state["comparison"]["name"] == "Monday"
    monday = planner.act("open_scenario", name="Monday")["plan"]["workstations"]
    assert [x["staff"] for x in monday] == [["Ann"], ["Bo"], ["Cy"], ["Di"]]


def test_a_line_of_stations_keeps_its_proof_its_sweep_and_its_sequence(tmp_path):
    planner = opened("stations", tmp_path)
    state = planner.state
    assert figures(state)["operators"] == ["4", "optimal"]
    rows = [row["figures"] for row in state["sweep"]["rows"]]
    assert [row and row["operators"] for row in rows] == [None, 4, 2]
    objectives = planner.session.tools.sequence.best["objectives"]
    assert objectives == pytest.approx({"spacing": 0, "overload": 29.2})
    assert not state["sweep_outdated"] and not state["sequence_outdated"]


def test_a_floor_keeps_its_pin_and_its_moves(tmp_path):
    planner = opened("floor", tmp_path)
    assert planner.session.draft.locks == {"Mill": "pinned"}
    assert {move["id"] for move in planner.state["plan"]["moves"]} == {"Saw", "Mill"}
    assert figures(planner.state)["moving cost"][0] == "1,100"
