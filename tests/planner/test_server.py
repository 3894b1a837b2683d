"""The planner without a browser: its guard, its searches and its drafts."""

import http.client
import json
import os
import signal
import time
from pathlib import Path
from urllib.parse import urlsplit

import pytest

import jaxalb
from jaxalb.planner.draft import Draft
from jaxalb.planner.families import family_of
from tests.commands import run
from tests.io.other_workbooks import WRITERS

RESULTS = Path(__file__).parents[1] / "released" / "results"


def request(address, path="", body=None, **headers):
    url = urlsplit(address)
    connection = http.client.HTTPConnection(url.netloc, timeout=120)
    connection.request("GET" if body is None else "POST", url.path + path, body, headers)
    answer = connection.getresponse()
    return answer.status, answer.read(), answer.headers


def act(address, **action):
    return json.loads(request(address, "action", json.dumps(action))[1])


def until(address, reached):
    for _ in range(2400):
        if reached(state := json.loads(request(address, "state")[1])):
            return state
        time.sleep(0.05)
    pytest.fail(f"the planner is stuck: {state}")


def solved(address, **more):
    act(address, do="solve", **more)
    return until(address, lambda state: not state["job"])


def members(state):
    return [[task["id"] for task in x["tasks"]] for x in state["plan"]["workstations"]]


def test_the_guard(serve, tmp_path):
    address = serve("--example", "eleven")
    bare = address.rsplit("/", 2)[0]
    status, _, headers = request(address)
    assert status == 200 and "default-src 'none'" in headers["Content-Security-Policy"]
    assert {request(f"{bare}/{x}")[0] for x in ("", "state", "main.js", "0" * 32 + "/state")} == {
        403
    }
    for foreign in (
        {"Host": "example.test"},
        {"Origin": "http://example.test"},
        {"Origin": "null"},
    ):
        assert request(address, "state", **foreign)[0] == 403
    assert request(address, "../server.py")[0] == request(address, "%2e%2e/server.py")[0] == 404
    for body in ("", "[", '{"do": "what"}', '{"do": "set", "settings": 3}'):
        assert request(address, "action", body)[0] == 400
    state = act(address, do="set", settings={"staff": __file__, "files": __file__})
    assert state["refusal"] == [] and "staff" not in state["settings"]
    assert "motorcycle" in act(address, do="example", name="../../pyproject")["refusal"][0]
    state = json.loads(request(address, f"upload?name={tmp_path}/a.csv", "task,time\n1,2\n")[1])
    assert "/" not in state["name"] and not list(tmp_path.iterdir())
    assert request(address, "upload?name=big.csv", b"x" * (2**26 + 1))[0] == 413


def test_older_and_open_workbooks_are_uploaded(serve):
    address = serve()
    for suffix, write in WRITERS.items():
        tasks = {"Tasks": [["task", "time", "predecessors"], ["a", 4], [f"from {suffix}", 5, "a"]]}
        status, state, _ = request(address, f"upload?name=line.{suffix}", write(tasks))
        assert status == 200 and f"from {suffix}" in state.decode()


def test_a_locked_workstation_stays_whole_and_a_lock_claims_no_proof(serve, tmp_path):
    address = serve("--example", "eleven", "--generations", 5, "--json", tmp_path / "out.json")
    state = solved(address)
    assert [x[2] for x in state["plan"]["figures"]] == ["optimal"] * 2
    assert jaxalb.read_result(tmp_path / "out.json").notes["proved"] == ["workstations", "variance"]
    act(address, do="move", task="1:2", gap=1)
    act(address, do="lock", workstation=1)
    state = solved(address, close=True)
    assert members(state)[1] == ["2"] and state["plan"]["faults"] == []
    assert state["plan"]["figures"][0][1:] == ["6", "lower bound 5, gap 16.7%"]
    tighter = act(address, do="set", settings={"cycle_time": "7"})
    assert members(tighter) == members(state) and tighter["plan"]["faults"]
    assert act(address, do="undo")["settings"]["cycle_time"] == ""


def test_stop_keeps_the_plan_and_a_killed_search_leaves_the_server(serve):
    address = serve("--example", "m20p5", "--seconds", 600)
    act(address, do="solve")
    until(address, lambda state: "plan" in state)
    act(address, do="stop")
    assert until(address, lambda state: not state["job"])["plan"]["faults"] == []
    act(address, do="solve")
    for children in Path(f"/proc/{serve.pid}/task").glob("*/children"):
        for child in children.read_text().split():
            if "spawn_main" in Path(f"/proc/{child}/cmdline").read_text():
                os.kill(int(child), signal.SIGKILL)
    assert "without an answer" in until(address, lambda state: not state["job"])["messages"][0]
    act(address, do="example", name="eleven")
    assert len(members(solved(address))) == 5


@pytest.mark.parametrize("path", sorted(RESULTS.glob("*.json")), ids=lambda path: path.stem)
def test_a_stored_plan_is_judged_and_edited(path):
    result = jaxalb.read_result(path)
    if not ("lines" in result.problem or result.problem["kind"] == "plant"):
        with pytest.raises(jaxalb.InputError, match="lines and floors"):
            family_of(result.problem)
        return
    family, first = family_of(result.problem), result.problem["tiers"][0][0]
    assert family.problem_of(result.problem).tiers == tuple(map(tuple, result.problem["tiers"]))
    plan, faults = family.judged(result.problem, result.best)
    assert faults == [] and plan["objectives"][first] == pytest.approx(
        result.best["objectives"][first]
    )
    draft = Draft(result.problem, plan)
    if "lines" in result.problem:
        name = family.view(draft)["workstations"][0]["tasks"][0]["key"]
        action = {"do": "move", "task": name, "gap": len(plan["workstations"])}
    else:
        action = {"do": "move", "machine": result.problem["machines"][0]["id"], "x": -5, "y": 0}
    after = family.edited(draft, action)
    assert family.view(after) != family.view(draft)
    # A workstation that only changes its number has not moved.
    assert len(family.differences(draft, after)) == (path.stem != "waiting")
    assert bool(after.faults) == bool(jaxalb.check(after.result()))


def test_flags_that_cannot_hold_are_refused(capsys):
    for flags in ("--example eleven --gap 1", "--cycle-time 9", "missing.csv", "--checkpoint a"):
        assert run(capsys, "open", *flags.split(), "--no-browser")[0] == 2


def test_fixed_sites_are_refused_with_a_reason(serve):
    chart = (Path(__file__).parents[1] / "io/more_files/floor_flows_then_distances.tsv").read_text()
    state = json.loads(request(serve("--example", "eleven"), "upload?name=a.tsv", chart)[1])
    assert "no fixed sites" in state["refusal"][0]
