"""The project file: nothing is lost, and a file from someone else is not trusted."""

import copy
import errno
import json
import random
from pathlib import Path

import pytest

from jaxalb.cli.line_flags import LineFlags
from jaxalb.core.errors import InputError
from jaxalb.planner import project_files
from jaxalb.planner.project import Project, project_of
from jaxalb.planner.project_files import ProjectFile, data_folder
from jaxalb.planner.session import Session
from jaxalb.planner.views import Views
from tests.commands import run
from tests.planner.clients import Planner, act, until

TABLE = "task,time,predecessors\na,6,\nb,4,a\nc,5,b\nd,5,c\n"
OF_THE_RUN = ("version", "messages", "undo", "redo")


def work_in(state):
    return {name: part for name, part in state.items() if name not in OF_THE_RUN and part}


@pytest.fixture
def table(tmp_path):
    (path := tmp_path / "line.csv").write_text(TABLE)
    return path


@pytest.fixture
def flags(table):
    return LineFlags(files=[str(table)], cycle_time="10")


@pytest.fixture
def planner(tmp_path, flags):
    """With a plan, a move and a lock."""
    planner = Planner(tmp_path, flags)
    planner.act("solve")
    planner.act("move", task="1:d", gap=2)
    assert planner.act("lock", task="1:d")["messages"] == []
    return planner


def test_the_work_opens_as_it_was_left_when_the_input_is_gone(planner, table):
    before = planner.state
    assert table.read_text() == TABLE
    table.unlink()
    assert work_in(planner.reopened().state) == work_in(before)
    document = json.loads(planner.path.read_text())
    assert (document["format"], document["version"]) == ("jaxalb-project", 1)
    assert str(table.parent) not in planner.path.read_text()


def test_a_proof_is_kept(tmp_path, flags):
    planner = Planner(tmp_path, flags)
    assert "optimal" in str(planner.act("solve")["plan"]["figures"])
    assert "optimal" in str(planner.reopened().state["plan"]["figures"])


def test_the_same_command_takes_the_work_up_and_a_changed_file_keeps_it(planner, flags, table):
    before = planner.state["plan"]
    planner.session.file.close()
    again = Planner(table.parent, flags)
    assert again.state["plan"] == before
    again.session.file.close()
    table.write_text(TABLE + "e,1,d\n")
    changed = Planner(table.parent, flags)
    assert changed.state["plan"] is None and len(changed.state["earlier"]) == 1
    assert changed.act("earlier", index=0)["plan"] == before


@pytest.mark.parametrize("data", [b"\x00\x01\x02", b"task,time\na,6\nb,soon\nc,4\n", b"{}"])
def test_a_refused_file_leaves_the_plan_the_locks_and_undo(planner, data):
    before = planner.session.project
    state = planner.upload("other.csv", data)
    assert state["refused"] or state["messages"][-1].startswith("Error")
    assert planner.session.project is before and state["undo"]


def test_opening_another_file_is_undone_and_survives_a_restart(planner):
    before = planner.state["plan"]
    assert planner.act("example", name="buxey")["name"] == "buxey"
    assert planner.act("undo")["plan"] == before
    planner.act("redo")
    assert planner.reopened().act("earlier", index=0)["plan"] == before


def test_a_project_is_opened_from_the_page(planner, tmp_path_factory):
    other = Planner(tmp_path_factory.mktemp("other"))
    assert other.upload("sent.jaxalb", planner.path.read_bytes())["plan"] == planner.state["plan"]


def test_a_failed_save_is_shown_keeps_the_old_file_and_is_tried_again(planner, monkeypatch):
    def full(*_):
        raise OSError(errno.ENOSPC, "No space left on device")

    saved = planner.path.read_bytes()
    with monkeypatch.context() as patch:
        patch.setattr(project_files, "replace_file", full)
        state = planner.act("lock", task="1:a")
    assert "no space left" in state["saved"]["trouble"] and planner.path.read_bytes() == saved
    assert planner.act("stop")["saved"]["trouble"] == ""
    assert planner.reopened().state["plan"] == state["plan"]


def test_two_planners_never_write_over_each_other(planner):
    with pytest.raises(InputError, match="another planner has this project open"):
        ProjectFile(planner.path).read()
    planner.path.unlink()
    planner.path.write_text("someone else's")
    state = planner.act("lock", task="1:a")
    assert planner.path.read_text() == "someone else's" and "now saved in" in state["messages"][0]
    assert [str(path) for path in data_folder().iterdir()] == [state["saved"]["path"]]


def test_without_the_flag_the_next_start_offers_the_work(serve, table):
    address = serve(table, "--cycle-time", 10)
    assert not data_folder().exists()
    act(address, do="solve")
    before = until(address, lambda state: not state["job"])
    serve.kill()
    state = until(address := serve(), lambda state: True)
    assert [recent["title"] for recent in state["recent"]] == ["line.csv"]
    after = act(address, do="recent", file=state["recent"][0]["file"])
    assert (after["plan"], after["saved"]) == (before["plan"], before["saved"])
    assert Path(after["saved"]["path"]).stat().st_mode & 0o077 == 0


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ('{"format": "jaxalb-project", "version": 2}', "newer than this jaxalb reads"),
        ('{"format": "jaxalb-project", "version": 1, "work": {"dra', "not valid JSON"),
        ('{"format": "jaxalb-project", "version": 1, "work": 3}', "damaged"),
        ("[" * 10_000, "nested deeper"),
        ("\x80\x04K\x01.", "not valid JSON"),
        ("{}", "not a project file"),
    ],
    ids=lambda text: text[-20:],
)
def test_a_file_that_is_no_sound_project_is_refused_and_left(tmp_path, capsys, text, cause):
    (path := tmp_path / "sent.jaxalb").write_text(text)
    for arguments in [path], ["--example", "eleven", "--project", path]:
        code, _, err = run(capsys, "open", *arguments, "--no-browser")
        assert code == 2 and cause in err and "sent.jaxalb" in err
    assert path.read_text() == text


def test_flags_that_do_not_go_with_a_project_are_refused(planner, table, capsys):
    planner.session.file.close()
    for arguments, cause in [
        ([planner.path, "--cycle-time", 9], "--cycle-time: a project brings its own settings"),
        ([planner.path, table], "name it alone"),
        ([planner.path.with_stem("missing")], "no such file"),
        ([table, "--project", table], "must end in .jaxalb"),
        ([table, "--project", table.parent / "none" / "a.jaxalb"], "there is no folder"),
    ]:
        code, _, err = run(capsys, "open", *arguments, "--no-browser")
        assert code == 2 and cause in err, err
    assert table.read_text() == TABLE


def test_stored_figures_are_not_taken_on_trust(planner):
    document = json.loads(planner.path.read_text())
    draft = document["work"]["draft"]
    draft["plan"]["solutions"][0]["objectives"]["workstations"] = 1
    project = project_of(json.dumps(document).encode(), "sent.jaxalb")
    assert project.work.draft.plan["objectives"]["workstations"] == 3
    draft["front"]["solutions"][0]["objectives"]["workstations"] = 1
    with pytest.raises(InputError, match="the last search"):
        project_of(json.dumps(document).encode(), "sent.jaxalb")


def places_in(part):
    entries = part.items() if isinstance(part, dict) else enumerate(part)
    for key, value in entries:
        yield part, key
        if isinstance(value, dict | list) and key != "history":
            yield from places_in(value)


def damaged_copies(document, count):
    chance = random.Random(0)
    for _ in range(count):
        damaged = copy.deepcopy(document)
        part, key = chance.choice(list(places_in(damaged["work"])))
        part[key] = chance.choice([None, "x", "", -1, 0, 1e300, [], {}, ["x"], True])
        if chance.random() < 0.2:
            del part[key]
        yield json.dumps(damaged).encode()


@pytest.mark.parametrize("family", ["line", "floor"])
def test_a_damaged_project_is_refused_or_shown(planner, tmp_path_factory, family):
    if family == "floor":
        folder = tmp_path_factory.mktemp("floor")
        planner = Planner(folder)
        planner.act("example", name="m10p3")
        planner.act("set", settings={"arrange": "free"})
        planner.act("solve")
    refused = 0
    for data in damaged_copies(json.loads(planner.path.read_text()), 200):
        try:
            project = project_of(data, "sent.jaxalb")
        except InputError:
            refused += 1
        else:
            assert isinstance(project, Project)
            session = Session(project, ProjectFile(), planner.session.reader, planner.worker)
            assert Views(session, {}).since(None)["family"] == family
    assert 20 < refused < 200
