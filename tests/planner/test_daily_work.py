"""A sewing line's workbook from day to day: opened, mended, saved and opened again."""

import openpyxl
import pytest

from jaxalb.cli.line_flags import LineFlags
from jaxalb.core.errors import InputError
from jaxalb.planner import downloads
from tests.planner.clients import Planner
from tests.planner.test_table_edits import POLO, cells, places, problem, type_in


def polo_with(folder, **texts):
    book = openpyxl.load_workbook(POLO)
    for cell, text in texts.items():
        book["Skill matrix"][cell] = text
    book.save(path := folder / "polo.xlsx")
    return path


@pytest.fixture
def polo(tmp_path):
    return Planner(tmp_path, LineFlags([str(POLO)]))


def test_a_workbook_that_is_named_without_flags_brings_its_staff(polo):
    assert len(problem(polo)["staff"]) == 25 and problem(polo)["max_workers"] == 2


@pytest.mark.parametrize("text, shown", [("good", "good"), (-1, "-1"), (70, "70?")])
def test_a_faulty_speed_is_mended_at_its_cell(tmp_path, text, shown):
    planner = Planner(tmp_path, LineFlags([str(polo_with(tmp_path, D2=text))]))
    assert places(planner.state) == {("staff", 0, "speed SNLS")}
    assert cells(planner, "speed SNLS", "staff")[:2] == [shown, "100%"]
    type_in(planner, 0, "speed SNLS", "50%", "staff")
    assert problem(planner)["staff"][0]["times"][2] == 1.1


def test_a_staff_that_cannot_be_read_is_not_left_out_in_silence(tmp_path):
    state = Planner(tmp_path).upload(
        "polo.xlsx", polo_with(tmp_path, B2=None, A2=None).read_bytes()
    )
    assert any("is left out: polo.xlsx" in x and "name is missing" in x for x in state["notes"])


def test_a_machine_is_known_in_any_case_and_the_workbook_opens_again(polo):
    type_in(polo, 0, "machine", "snls")
    assert cells(polo, "machine")[0] == "SNLS"
    for row in (5, 10, 12):
        type_in(polo, row, "present", "yes", "staff")
    before = problem(polo)
    saved = downloads.workbook(polo.session)
    polo.upload(saved.name, saved.data)
    assert len(problem(polo)["staff"]) == len(before["staff"]) == 28


@pytest.mark.parametrize("save", [downloads.result, downloads.workbook])
def test_a_plan_with_faults_is_not_saved_with_a_cells_old_value(polo, save):
    assert save(polo.session).name == "plan-with-faults.xlsx"
    type_in(polo, 0, "time", "soon")
    with pytest.raises(InputError, match="soon"):
        save(polo.session)


@pytest.mark.parametrize("kind", ["u", "two-sided", "parallel"])
def test_a_saved_workbook_opens_as_its_kind_of_line(tmp_path, kind):
    (path := tmp_path / "line.csv").write_text("task,time,predecessors\na,2,\nb,5,a\nc,3,b\n")
    files = [str(path)] * (2 if kind == "parallel" else 1)
    planner = Planner(tmp_path, LineFlags(files, line=kind, cycle_time="6"), generations=1)
    planner.act("solve", close=False)
    saved, before = downloads.workbook(planner.session), planner.session.draft.plan
    state = planner.upload(saved.name, saved.data)
    assert state["name"] == saved.name and problem(planner)["kind"] == kind
    assert not state["plan"]["faults"]
    assert len(planner.session.draft.plan["workstations"]) == len(before["workstations"])
