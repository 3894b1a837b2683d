import io
import json
import logging
import math
import random
import re
from contextlib import suppress
from dataclasses import replace

import numpy as np
import pytest
from rich.console import Console

from jaxalb import (
    InputError,
    check,
    read_result,
    read_tasks,
    write_plan,
    write_report,
    write_result,
)
from jaxalb.cli.main import main
from jaxalb.io.layouts.files import read_layout
from jaxalb.io.results.files import result_json
from jaxalb.report.lines.table import line_table

VALUES = [None, True, -1, 0, 1, 2, 0.5, 10**9, 1e99, 10**400, math.nan, "", "1", "L", "back"]
VALUES += [[], [[]], [1], ["1"], {}]


def test_a_result_reads_back_the_same(any_result, tmp_path):
    write_result(any_result, tmp_path / "result.json")
    assert read_result(tmp_path / "result.json") == any_result
    assert any_result.problem["kind"] == "custom" or check(any_result) == []


def test_sorted_keys_keep_the_order_of_the_objectives(stored, tmp_path):
    (tmp_path / "result.json").write_text(json.dumps(stored("u").to_dict(), sort_keys=True))
    assert list(read_result(tmp_path / "result.json").best["objectives"])[0] == "workstations"


def test_the_json_is_strict(stored):
    result = replace(stored("u"), notes={"gap": math.inf, "extra": np.array([np.nan, 1])})
    document = json.loads(result_json(result), parse_constant=pytest.fail)
    assert (document["gap"], document["extra"]) == (None, [None, 1])


@pytest.mark.parametrize(
    "change, message",
    [
        ({"format": "other"}, "not a result file"),
        ({"version": 4}, "version 4 .* newer"),
        ({"solutions": [{"objectives": {}}]}, r"solutions\[0\].workstations is missing"),
        ({"lower_bound": "7"}, "lower_bound must be a number, not '7'"),
    ],
)
def test_a_malformed_result_is_refused(stored, tmp_path, change, message):
    (tmp_path / "result.json").write_text(json.dumps(stored("u").to_dict() | change))
    with pytest.raises(InputError, match=message):
        read_result(tmp_path / "result.json")


def test_the_documented_fields_are_enough(line_result, tmp_path):
    def only(record, *names):
        return {name: record[name] for name in names if name in record}

    workstations = [
        only(w, "position", "side")
        | {"tasks": [only(t, "id", "line", "leg", "start", "time") for t in w["tasks"]]}
        for w in line_result.best["workstations"]
    ]
    bare = {"objectives": line_result.best["objectives"], "workstations": workstations}
    write_result(replace(line_result, solutions=[bare], history={}, notes={}), tmp_path / "a.json")
    result = read_result(tmp_path / "a.json")
    assert check(result) == []
    write_report(result, tmp_path / "a.html")
    assert f"{line_result.best['efficiency']:.1%}" in (tmp_path / "a.html").read_text("utf-8")


@pytest.mark.parametrize("write, name", [(write_report, "a.html"), (write_plan, "a.csv")])
def test_a_wrong_layout_is_refused(stored, tmp_path, write, name):
    result = stored("plant")
    result.best["periods"].pop()
    with pytest.raises(InputError, match="solution 1 is not valid"):
        write(result, tmp_path / name)


def damage(document, chance):
    """Replace, drop or repeat one value, anywhere."""
    node = document
    while True:
        key = chance.choice(list(node) if isinstance(node, dict) else range(len(node)))
        if node is document and chance.random() < 0.8:
            key = chance.choice(["problem", "solutions"])
        if not (isinstance(node[key], dict | list) and node[key] and chance.random() < 0.9):
            break
        node = node[key]
    action = chance.random()
    if action < 0.2:
        del node[key]
    elif action < 0.3 and isinstance(node, list):
        node.append(node[key])
    else:
        alike = [value for value in VALUES if isinstance(value, str) == isinstance(node[key], str)]
        node[key] = chance.choice(alike if action < 0.8 else VALUES)


def test_a_damaged_result_never_gives_a_traceback(any_result, tmp_path):
    tries, drawn = 100, 2
    chance, path, accepted = random.Random(0), tmp_path / "result.json", []
    text = result_json(replace(any_result, solutions=any_result.solutions[:1]))
    for _ in range(tries):
        document = json.loads(text)
        damage(document, chance)
        path.write_text(json.dumps(document))
        with suppress(InputError):
            accepted.append(read_result(path))
            assert all(isinstance(fault, str) for fault in check(accepted[-1]))
    assert 0 < len(accepted) < tries
    for result in accepted[:drawn]:
        with suppress(InputError):
            write_report(result, tmp_path / "report.html")
        with suppress(InputError):  # by itself, or a refused report would skip it
            write_plan(result, tmp_path / "plan.xlsx")
        if "lines" in result.problem and result.solutions:
            Console(file=io.StringIO()).print(line_table(result))


def run(*arguments):
    with pytest.raises(SystemExit) as stop:
        main([str(argument) for argument in arguments])
    return stop.value.code


@pytest.fixture
def command_line(monkeypatch, tmp_path):
    """An empty folder, and the logger put back after `main` has taken it over."""
    monkeypatch.chdir(tmp_path)
    for name in ("handlers", "propagate", "level"):
        monkeypatch.setattr(
            logging.getLogger("jaxalb"), name, getattr(logging.getLogger("jaxalb"), name)
        )


def test_the_report_command_checks_and_then_draws(command_line, stored, tmp_path, capsys):
    result = stored("u")
    write_result(result, "good.json")
    assert run("report", "good.json") == 0
    assert run("report", "good.json", "-o", "plan.csv", "-o", "loads.svg") == 0
    assert run("report", "good.json", "-o", "plan.txt") == 2
    assert run("report", "good.json", "--solution", 9) == 2
    result.best["workstations"][0]["tasks"].pop()
    write_result(result, "bad.json")
    assert run("report", "bad.json") == 1
    assert "has no workstation" in capsys.readouterr().err
    written = {path.name for path in tmp_path.iterdir()} - {"good.json", "bad.json"}
    assert written == {"good.html", "plan.csv", "loads.svg"}


def test_the_template_command_never_overwrites_unasked(command_line, tmp_path):
    (tmp_path / "line.xlsx").write_text("mine")
    assert run("template") == 2
    assert (tmp_path / "line.xlsx").read_text() == "mine"
    assert run("template", "line", "--force") == run("template", "plant") == 0
    assert len(read_tasks("line.xlsx")) == 6
    assert read_layout("plant.xlsx").describe()["kind"] == "plant"
    assert run("template", "factory") == run("template", "plant", "plant.csv") == 2


@pytest.mark.parametrize(
    ("kind", "place", "value", "message"),
    [
        ("u", "problem.kind", "ring", "problem.kind must be one of custom, multi-manned,"),
        (
            "u",
            "problem.mix_rule",
            "low",
            "problem.mix_rule must be one of average, peak, not 'low'",
        ),
        ("u", "problem.unit", "week", "problem.unit must be one of"),
        ("u", "problem.tiers.0.0", "speed", "problem.tiers[0][0] must be one of changes,"),
        ("u", "problem.lines.0.tasks.2.id", 3, "problem.lines[0].tasks[2].id must be text, not 3"),
        ("u", "problem.limits", {"a": 1, "b": "2"}, "limits['b'] must be a number, not '2'"),
        ("u", "solutions.0.workstations.1.position", 1.5, "must be a whole number, not 1.5"),
        ("u", "solutions.0.workstations", {}, "solutions[0].workstations must be a list, not {}"),
        ("u", "solutions.0.moves", [{"id": "1", "to": "2"}], "moves[0].from is missing"),
        ("u", "history.objectives.workstations.std.0", "x", "['workstations']['std'][0] must be"),
        ("u", "gap", 1e200, "gap must be a finite number, not 1e+200"),
        ("plant", "problem.floor", [], "problem.floor must be an object, not []"),
        ("plant", "problem.relayout", 1, "problem.relayout must be true or false, not 1"),
        ("sites", "problem.flows.0.1.2", None, "problem.flows[0][1][2] must be a number, not None"),
    ],
)
def test_a_wrong_value_is_named_with_its_place(stored, tmp_path, kind, place, value, message):
    node = document = stored(kind).to_dict()
    *steps, last = (int(step) if step.isdigit() else step for step in place.split("."))
    for step in steps:
        node = node[step]
    node[last] = value
    (tmp_path / "result.json").write_text(json.dumps(document))
    with pytest.raises(InputError, match=f"result.json: .*{re.escape(message)}"):
        read_result(tmp_path / "result.json")


def test_unknown_fields_pass_through_whole(stored, tmp_path):
    document = stored("u").to_dict()
    problem, plan = document["problem"], document["solutions"][0]
    task, workstation = problem["lines"][0]["tasks"][0], plan["workstations"][0]
    for record in (document, problem, task, plan, workstation, workstation["tasks"][0]):
        record["later"] = {"list": [1, 2.5, None]}
    problem["tiers"].insert(0, ["max_area"])
    (tmp_path / "a.json").write_text(json.dumps(document))
    write_result(read_result(tmp_path / "a.json"), tmp_path / "b.json")
    assert json.loads((tmp_path / "b.json").read_text()) == document
