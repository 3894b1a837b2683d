"""The planner over HTTP: its guard, its own faults, two tabs, and its searches' process."""

import json
import mimetypes
import os
import signal
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import pytest
from starlette.applications import Starlette

import jaxalb
from jaxalb.cli.line_flags import LineFlags
from jaxalb.planner import actions, views
from jaxalb.planner.routes import Routes
from jaxalb.planner.session import Job
from tests.commands import run
from tests.io.other_workbooks import WRITERS
from tests.planner.clients import Planner, act, call, request, until

ROUTES = ("", "state", "main.js", "download/project", "download/report", "show/sheets")


def solved(address, **more):
    act(address, do="solve", **more)
    return until(address, lambda state: not state["job"])


def members(state):
    return [[task["id"] for task in x["tasks"]] for x in state["plan"]["workstations"]]


def workers_of(pid):
    files = Path(f"/proc/{pid}/task").glob("*/children")
    children = [child for file in files for child in file.read_text().split()]
    return [int(x) for x in children if "spawn_main" in Path(f"/proc/{x}/cmdline").read_text()]


def test_the_guard(serve, tmp_path):
    address = serve("--example", "eleven")
    bare = address.rsplit("/", 2)[0]
    status, _, headers = request(address)
    assert status == 200 and "default-src 'none'" in headers["Content-Security-Policy"]
    assert "script" not in request(address, "show/sheets")[2]["Content-Security-Policy"]
    for route in ROUTES:
        assert request(f"{bare}/{route}")[0] == request(f"{bare}/{'0' * 32}/{route}")[0] == 403
    for foreign in {"Host": "example.test"}, {"Origin": "http://example.test"}, {"Origin": "null"}:
        assert {request(address, route, **foreign)[0] for route in ROUTES} == {403}
        assert request(address, "action", '{"do": "undo"}', **foreign)[0] == 403
    assert request(address, "../server.py")[0] == request(address, "%2e%2e/server.py")[0] == 404
    for body in ("", "[", "[]", '{"do": "what"}', '{"do": "pick", "index": "1"}', "[" * 10**5):
        assert request(address, "action", body)[0] == 400
    assert "no example" in act(address, do="example", name="../../pyproject")["messages"][0]
    assert "no such project" in act(address, do="recent", file=__file__)["messages"][0]
    table = "task,time\n1,2\n2,3\n"
    state = json.loads(request(address, f"upload?name={tmp_path}/a.csv", table)[1])
    assert state["name"].endswith("_a.csv") and not list(tmp_path.iterdir())
    assert request(address, "upload?name=big.csv", b"x" * (2**26 + 1))[0] == 413


@pytest.fixture
def planner(tmp_path):
    return Planner(tmp_path, LineFlags(example="eleven"))


@pytest.fixture
def app(planner):
    return Starlette(routes=Routes(planner.session, planner.views).all())


def test_our_files_have_their_types_whatever_the_system_says(app, monkeypatch):
    monkeypatch.setattr(mimetypes, "guess_type", lambda *_, **__: ("text/plain", None))
    for path, kind in ("/", "html"), ("/main.js", "javascript"), ("/planner.css", "css"):
        assert call(app, path)[2]["content-type"] == f"text/{kind}; charset=utf-8"


def test_a_fault_of_ours_is_logged_and_called_ours(planner, app, monkeypatch, capsys):
    before = planner.act("solve")["plan"]
    monkeypatch.setitem(actions.ACTIONS, "undo", lambda session: {}["lost"])
    status, text, _ = call(app, "/action", '{"do": "undo"}')
    assert status == 500 and "a fault in jaxalb" in text and "malformed" not in text
    assert "KeyError: 'lost'" in capsys.readouterr().err
    with planner.session.changing("tab"):
        planner.session.start_job(Job("Searching", lambda _: None, on_done=lambda _: 1 / 0))
    planner.worker.finish()
    assert "a fault in jaxalb" in planner.state["messages"][0]
    assert "ZeroDivisionError" in capsys.readouterr().err
    assert planner.state["plan"] == before


def test_a_change_that_cannot_be_shown_is_taken_back_and_not_saved(planner, app, monkeypatch):
    planner.act("solve")
    saved, project = planner.path.read_bytes(), planner.session.project
    with monkeypatch.context() as patch:
        patch.setattr(views, "plan_view", lambda draft: 1 / 0)
        assert call(app, "/action", '{"do": "move", "task": "1:2", "gap": 1}')[0] == 500
    assert planner.session.project is project and planner.path.read_bytes() == saved
    assert json.loads(call(app, "/state")[1])["plan"]["faults"] == []


def test_a_tab_that_is_behind_changes_nothing_and_is_brought_up_to_date(planner, app):
    def send(tab, version, **action):
        return json.loads(call(app, f"/action?tab={tab}&version={version}", json.dumps(action))[1])

    seen = planner.act("solve")["version"]
    assert not send("b", seen, do="example", name="buxey")["behind"]
    opened = planner.session.project
    late = send("a", seen, do="move", task="1:2", gap=1)
    assert "Another tab" in late["behind"] and late["name"] == "buxey"
    assert call(app, f"/download/project?tab=a&version={seen}")[0] == 409
    assert json.loads(call(app, f"/upload?tab=a&version={seen}", "task,time\na,1\n")[1])["behind"]
    assert planner.session.project is opened
    # A tab's own steps follow each other without waiting for their answers.
    assert not send("a", late["version"], do="undo")["behind"]
    assert send("a", late["version"], do="redo")["name"] == "buxey"


def test_a_search_overtakes_a_move_but_no_other_step(planner, app):
    seen = planner.state["version"]
    planner.act("solve")
    query = f"/action?tab=own&version={seen}"
    move = json.dumps({"do": "move", "task": "1:2", "gap": 1})
    assert "search had just changed" in json.loads(call(app, query, move)[1])["behind"]
    assert json.loads(call(app, query, '{"do": "undo"}')[1])["plan"] is None


def test_older_and_open_workbooks_are_uploaded(planner):
    for suffix, write in WRITERS.items():
        tasks = {"Tasks": [["task", "time", "predecessors"], ["a", 4], [f"from {suffix}", 5, "a"]]}
        assert f"from {suffix}" in str(planner.upload(f"line.{suffix}", write(tasks)))


def test_a_locked_workstation_stays_whole_and_a_lock_claims_no_proof(serve, tmp_path):
    address = serve("--example", "eleven", "--generations", 5, "--json", tmp_path / "out.json")
    assert ["5", "optimal"] in [x[1:] for x in solved(address)["plan"]["figures"]]
    assert jaxalb.read_result(tmp_path / "out.json").notes["proved"] == ["workstations", "variance"]
    act(address, do="move", task="1:2", gap=1)
    act(address, do="lock", workstation=1)
    state = solved(address, close=True)
    assert members(state)[1] == ["2"] and state["plan"]["faults"] == []
    assert len(members(state)) == 6 and "optimal" not in str(state["plan"]["figures"])
    tighter = act(address, do="set", settings={"cycle_time": "7"})
    assert members(tighter) == members(state) and tighter["plan"]["faults"]
    assert act(address, do="undo")["plan"] == state["plan"]


def test_stop_keeps_the_plan_and_a_killed_search_leaves_the_server(serve):
    address = serve("--example", "m20p5", "--seconds", 600)
    act(address, do="solve")
    until(address, lambda state: state["plan"])
    act(address, do="stop")
    assert until(address, lambda state: not state["job"])["plan"]["faults"] == []
    act(address, do="solve")
    os.kill(*workers_of(serve.pid), signal.SIGKILL)
    assert "without an answer" in until(address, lambda state: not state["job"])["messages"][0]
    act(address, do="example", name="eleven")
    assert len(members(solved(address))) == 5


def has_ended(pid):
    try:
        return Path(f"/proc/{pid}/stat").read_text().rpartition(")")[2].split()[0] == "Z"
    except FileNotFoundError:
        return True


def test_a_killed_server_takes_its_search_with_it(serve):
    address = serve("--example", "shirt", "--seconds", 600)
    act(address, do="solve")
    until(address, lambda state: state["plan"])
    (worker,) = workers_of(serve.pid)
    serve.kill()
    for _ in range(600):
        if has_ended(worker):
            break
        time.sleep(0.05)
    assert has_ended(worker)


@pytest.mark.parametrize("number", [signal.SIGHUP, signal.SIGTERM])
def test_a_closed_terminal_removes_the_uploads_and_keeps_the_work(
    serve, tmp_path, monkeypatch, number
):
    monkeypatch.setenv("TMPDIR", tempfile.mkdtemp(dir=tmp_path))
    address = serve("--project", tmp_path / "work.jaxalb")
    request(address, "upload?name=mine.csv", "task,time\na,2\nb,3\n")
    assert list(Path(os.environ["TMPDIR"]).glob("jaxalb-uploads-*"))
    code, _, err = serve.end(number)
    assert code == 0 and "Traceback" not in err
    assert not list(Path(os.environ["TMPDIR"]).glob("jaxalb-uploads-*"))
    assert Planner(tmp_path).state["name"] == "mine.csv"


SIGNALLED_AT_BAD_MOMENTS = """
import signal, sys
from starlette.responses import Response
from starlette.routing import Route
from jaxalb.cli.main import main
from jaxalb.planner.project_files import ProjectFile
from jaxalb.planner.routes import Routes

async def signal_inside_a_request(request):
    signal.raise_signal(int(sys.argv[1]))
    return Response("{}")

def signal_while_tidying(file):
    signal.raise_signal(signal.SIGHUP)
    print("tidied")

Routes.all = lambda routes: [Route("/state", signal_inside_a_request)]
ProjectFile.close = signal_while_tidying
main(["open", "--port", "0", "--no-browser"])
"""


@pytest.mark.parametrize("number", [signal.SIGHUP, signal.SIGTERM, signal.SIGINT])
def test_a_signal_inside_a_request_ends_the_server_and_a_second_cuts_nothing_short(number):
    command = [sys.executable, "-c", SIGNALLED_AT_BAD_MOMENTS, str(int(number))]
    process = subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True)
    try:
        request(process.stdout.readline().split()[-1], "state")
        out, err = process.communicate(timeout=30)
    finally:
        process.kill()
    assert (process.returncode, out) == (0, "tidied\n") and "Traceback" not in err, err


def test_flags_that_cannot_hold_are_refused(capsys):
    for flags in ("--example eleven --gap 1", "--cycle-time 9", "missing.csv", "--checkpoint a"):
        assert run(capsys, "open", *flags.split(), "--no-browser")[0] == 2


def test_fixed_sites_are_refused_with_a_reason(planner):
    chart = (Path(__file__).parents[1] / "io/more_files/floor_flows_then_distances.tsv").read_text()
    state = planner.upload("a.tsv", chart)
    assert "fixed sites" in state["messages"][-1] and state["name"] == "eleven"
