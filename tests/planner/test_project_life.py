"""A project across commands, and what a file from someone else can name."""

import json
import os
import shutil
from pathlib import Path

import pytest

from jaxalb.cli.first_project import beginning
from jaxalb.cli.layout import LayoutOptions
from jaxalb.cli.line_flags import LineFlags
from jaxalb.core.errors import InputError
from jaxalb.planner import downloads
from jaxalb.planner.project import project_of
from jaxalb.planner.project_files import data_folder
from tests.commands import run
from tests.planner.clients import Planner, act

TODAY = "task,time,predecessors,current workstation\na,4,,1\nb,3,a,2\nc,5,b,3\nd,3,c,4\n"


@pytest.fixture
def flags(tmp_path):
    (path := tmp_path / "line.csv").write_text(TODAY)
    return LineFlags(files=[str(path)], cycle_time="8")


@pytest.fixture
def planner(tmp_path, flags):
    planner = Planner(tmp_path, flags)
    planner.act("solve")
    return planner


def test_a_command_with_a_solution_that_is_repeated_leaves_the_edited_plan(planner, tmp_path):
    front = planner.session.draft.front
    planner.act("pick", index=0)
    (result := tmp_path / "result.json").write_bytes(downloads.result(planner.session).data)
    (folder := tmp_path / "other").mkdir()

    def begun(solution, files=(str(result),)):
        line, path = LineFlags(files=list(files)), str(folder / "work.jaxalb")
        first = beginning(path, line, LayoutOptions(), None, solution, folder)
        first.file.save(first.project)
        first.file.close()
        return first.project.work.draft.plan["workstations"]

    assert begun(2) == front.solutions[1]["workstations"]
    other = Planner(folder)
    other.act("move", task="1:a", gap=3)
    other.session.file.close()
    edited = other.session.draft.plan["workstations"]
    assert begun(2) == edited != front.solutions[1]["workstations"]
    assert begun(1) == front.best["workstations"] and begun(2) == edited
    with pytest.raises(InputError, match="--solution picks a plan of a result file"):
        begun(2, files=())


def test_a_found_plan_is_kept_after_an_edit_that_was_typed_back(planner):
    for time in "34":
        plan = planner.act("cells", table="tasks", row=0, role="time", cells=[[time]])["plan"]
    assert len(planner.act("example", name="eleven")["earlier"]) == 1
    assert planner.act("earlier", index=0)["plan"] == plan


@pytest.mark.skipif(not hasattr(os, "mkfifo"), reason="there are no named pipes here")
def test_a_project_takes_the_place_of_no_pipe_input_or_output(tmp_path, flags, capsys):
    os.mkfifo(tmp_path / "pipe.jaxalb")
    (tmp_path / "link.jaxalb").symlink_to(flags.files[0])
    for name, more, cause in [
        ("pipe.jaxalb", [], "a pipe"),
        ("link.jaxalb", [], "it is an input"),
        ("both.jaxalb", ["--json", tmp_path / "both.jaxalb"], "named for two outputs"),
    ]:
        arguments = [*flags.files, "--project", tmp_path / name, *more, "--no-browser"]
        code, _, err = run(capsys, "open", *arguments)
        assert code == 2 and cause in err
    assert Path(flags.files[0]).read_text() == TODAY and (tmp_path / "pipe.jaxalb").is_fifo()


def test_work_that_cannot_be_saved_goes_to_the_data_folder_at_the_end(serve, tmp_path, flags):
    (folder := tmp_path / "stick").mkdir()
    address = serve(*flags.files, "--cycle-time", 8, "--project", folder / "work.jaxalb")
    shutil.rmtree(folder)
    assert act(address, do="lock", task="1:a")["saved"]["trouble"]
    _, _, err = serve.end()
    (kept,) = data_folder().iterdir()
    assert str(kept) in err and project_of(kept.read_bytes(), "kept").work.draft.locks


def test_no_name_in_a_project_is_taken_for_a_path(planner, tmp_path):
    (private := tmp_path / "private.csv").write_text("worker,a\nHidden,1\n")
    for part in (
        {"example": str(private)},
        {"reading": dict.fromkeys(["files", "staff", "precedence", "setups"], str(private))},
        {"files": {"main": {"name": str(private), "data": "dGFzayx0aW1lCmEsMQo="}}},
    ):
        document = json.loads(planner.path.read_text())
        document["work"]["draft"]["inputs"]["source"] |= part
        planner.upload("sent.jaxalb", json.dumps(document))
        state = planner.act("read_again", reading={})
        assert ("there is no example" in str(state["messages"])) == ("example" in part)
        assert "Hidden" not in str(state) and "Hidden" in private.read_text()
        planner.act("earlier", index=0)


def test_a_project_with_endless_earlier_work_is_refused(planner):
    document = json.loads(planner.path.read_text())
    document["earlier"] = [document["work"]] * 101
    with pytest.raises(InputError, match="at most 100 files"):
        project_of(json.dumps(document).encode(), "sent.jaxalb")


def test_a_stored_bound_that_the_plan_refutes_proves_nothing(tmp_path, flags):
    planner = Planner(tmp_path, flags)
    claim = json.loads(downloads.result(planner.session).data) | {"lower_bound": 4}
    planner.upload("claim.json", json.dumps(claim))
    figures = planner.act("move", task="1:b", workstation=0)["plan"]["figures"]
    result = downloads.checked_result(planner.session)
    assert result.best["objectives"]["workstations"] == 3 and result.lower_bound is None
    assert "optimal" not in str(figures)
