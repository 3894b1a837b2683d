import csv
import json
from pathlib import Path

import numpy as np
import pytest

import jaxalb
from jaxalb.cli.probing import verdict
from tests.commands import run

HEADER = "task,time,predecessors\n"
PLAIN = HEADER + "a,4,\nb,5,a\nc,3,a\n"
MIXED = "task,time A,time B,predecessors\na,2,8,\nb,2,6,a\n"
RULES = "task,time,predecessors,together,apart,fixed position\n"
QUICK = ("--generations", 2, "--islands", 1)


@pytest.fixture
def balance(tmp_path, capsys, monkeypatch):
    monkeypatch.chdir(tmp_path)

    def call(text, *flags):
        (tmp_path / "line.csv").write_text(text)
        return run(capsys, "balance", "line.csv", *flags)

    return call


@pytest.mark.parametrize(
    ("text", "flags", "message"),
    [
        (
            HEADER + "a,1,c\nb,1,a\nc,1,b\n",
            "--cycle-time 9",
            "row 2: precedence loop a -> b -> c -> a",
        ),
        (
            HEADER + "a,1,z\n",
            "--cycle-time 9",
            "line.csv, row 2: task 'a' has the unknown predecessor 'z'",
        ),
        (HEADER + "a,1,\na,2,\n", "--cycle-time 9", "row 3: task id 'a' is repeated"),
        (HEADER + "a,-1,\n", "--cycle-time 9", "row 2: task 'a' has the negative time"),
        (HEADER + "a,1,\nb,soon,\n", "--cycle-time 9", "row 3"),
        (PLAIN, "--cycle-time 4.5", "row 3: task 'b' takes 5, longer than the cycle time 4.5"),
        (PLAIN, "--demand 300 --available-time 7:30", "7:30 is 450 s"),
        (PLAIN, "--cycle-time 1.5", "Most tasks are too long"),
        (PLAIN, "--cycle-time 9 --solution 0", "--solution"),
        ("task,time,station\na,9,1\n", "--cycle-time 1", "call it 'current workstation'"),
        ("", "--cycle-time 9", "line.csv: the file is empty"),
        (PLAIN, "", "no cycle time"),
        (PLAIN, "--cycle-time 0", "above 0"),
        (PLAIN, "--cycle-time nan", "--cycle-time"),
        (PLAIN, "--stations 0", "at least 1"),
        (PLAIN, "--cycle-time 9 --seconds -1", "seconds must be above 0"),
        (PLAIN, "--cycle-time 9 --population 0", "population"),
        (PLAIN, "--cycle-time 9 --seed x", "--seed"),
        (PLAIN, "--cycle-time 9 --algorithm best", "auto, bbo"),
        (PLAIN, "--cycle-time 9 --algorithm bbo --set rate=1", "known: population, migration"),
        (PLAIN, "--cycle-time 9 --algorithm tabu --set rate=1", "known: runs, orders"),
        (PLAIN, "--cycle-time 9 --algorithm tabu --line u", "straight lines"),
        (PLAIN, "--cycle-time 9 --algorithm bbo --population 9 --islands 2", "evenly"),
        (PLAIN, "--cycle-time 9 --algorithm ga --population 134217728", "would fit"),
        (PLAIN, "--cycle-time 9 --minimize speed", "unknown objective 'speed'"),
        (PLAIN, "--cycle-time 9 --minimize miwr,variance --minimize positions", "last tier"),
        (PLAIN, "--cycle-time 9 --learning-rate 1.2", "at most 1"),
        (PLAIN, "--cycle-time 9 --learning-rate 0", "above 0"),
        (PLAIN, "--cycle-time 9 --learning-rate 0.8 --line u", "straight and two-sided"),
        (PLAIN, "--workstations 2 --line two-sided", "give the most stations"),
        (PLAIN, "--cycle-time 9 --line parallel", "two files"),
        (PLAIN, "line.csv --cycle-time 9", "one file"),
        (PLAIN, "--demand 10", "--available-time"),
        (PLAIN, "--cycle-time 9 --json line.csv", "never overwrites"),
        (PLAIN, "--cycle-time 9 --report nowhere/r.html", "cannot be written"),
        (PLAIN, "--cycle-time 9 --device gpu", "no GPU"),
        (PLAIN, "--cycle-time 9 --processes 2", "together"),
        ("task,time,side,predecessors\na,1,Q,\n", "--cycle-time 9 --line two-sided", "side"),
        (MIXED, "--cycle-time 9 --mix=", "expected NAME=VALUE"),
        (MIXED, "--cycle-time 9 --mix C=1", "no model of line.csv"),
        (MIXED, "--cycle-time 9 --mix A=0,B=0", "sums to 0"),
        (MIXED, "--cycle-time 7 --mix-rule peak", "takes 8"),
        (RULES + "a,1,,t,x,\nb,1,,t,x,\n", "--cycle-time 9", "tasks 'a', 'b' must share"),
        (RULES + "a,4,,t,,\nb,4,a,,,\nc,4,b,t,,\n", "--cycle-time 9", "tasks 'a', 'b', 'c'"),
        (RULES + "a,1,,,,2\nb,1,a,,,1\n", "--cycle-time 9", "the other way"),
        (RULES + "a,1,,,x,1\nb,1,,,x,1\n", "--cycle-time 9", "all fixed to position 1"),
    ],
)
def test_bad_input_exits_2_with_its_cause(balance, text, flags, message):
    code, out, err = balance(text, *flags.split())
    assert (code, out) == (2, "")
    assert message in err


@pytest.mark.parametrize(
    ("flags", "message"),
    [("--stations 1 --cycle-time 9", "needs at least 2"), ("--stations 4", "cannot fill 4")],
)
def test_a_question_with_no_answer_exits_1(balance, flags, message):
    code, _, err = balance(PLAIN, *flags.split())
    assert code == 1 and message in err


@pytest.mark.parametrize(
    ("text", "workstations"),
    [(HEADER + "only,3,\n", 1), (HEADER + "a,0,\nb,0,a\n", 1), (HEADER + "a,5,\nb,5,\nc,0,\n", 2)],
)
@pytest.mark.parametrize("algorithm", ["auto", "comsoal"])
def test_one_task_no_arcs_and_no_time_are_ordinary(balance, text, workstations, algorithm):
    code, out, _ = balance(text, "--cycle-time", 9, "--json", "-", "--algorithm", algorithm, *QUICK)
    result = json.loads(out)
    assert (code, result["lower_bound"], result["run"]["stopped_by"]) == (0, workstations, "proved")
    assert len(result["solutions"][0]["workstations"]) == workstations


def test_the_cycle_time_follows_from_demand_and_a_side_column_warns(balance):
    text = "task,time,side,predecessors\na,40,L,\nb,50,R,a\n"
    code, out, err = balance(
        text, "--demand", 40, "--available-time", "1:00:00", "--json", "-", *QUICK
    )
    assert (code, json.loads(out)["problem"]["cycle_time"]) == (0, 90)
    assert "warning: line.csv: the side column has no effect" in err


@pytest.mark.parametrize(
    ("header", "cell", "flags", "expected"),
    [
        ("time (min)", "1", "--cycle-time 1:30", (1.5, "min")),
        ("time (min)", "1", "--cycle-time 1.5", (1.5, "min")),
        ("time (min)", "1", "--demand 300 --available-time 7.5h", (1.5, "min")),
        ("time (hours)", "1", "--cycle-time 90min", (1.5, "h")),
        ("time (min)", "52 s", "--cycle-time 1.5min", (90, "s")),
        ("time", "1", "--cycle-time 1:30", (90, None)),
        ("time A (min),time B (s)", "1,60", "--cycle-time 1:30", (90, "s")),
        ("time L,time H", "1,2", "--cycle-time 1:30", (90, None)),
    ],
)
def test_a_cycle_time_with_a_unit_is_put_in_that_of_the_tasks(
    balance, header, cell, flags, expected
):
    flags += " --json - --plan plan.csv"
    _, out, _ = balance(f"task,{header}\na,{cell}\n", *flags.split(), *QUICK)
    problem = json.loads(out)["problem"]
    assert (problem["cycle_time"], problem.get("unit")) == expected
    plan = jaxalb.read_tasks("plan.csv")
    assert (plan.cycle_time, plan.unit or None) == expected
    assert list(plan.rows[0].times) == problem["lines"][0]["tasks"][0]["times"]


def test_another_plan_of_the_front_is_printed_and_written(balance):
    text = "task,time,predecessors,current workstation\na,4,,1\nb,5,a,2\nc,3,a,3\n"
    flags = ("--cycle-time", 9, "--plan", "plan.csv", "--json", "r.json", *QUICK)
    _, out, err = balance(text, *flags, "--solution", 9)
    front = jaxalb.read_result("r.json").solutions
    assert f"plan {len(front)} is shown above" in out and "there is no plan 9" in err
    assert len(front) > 1 and len(front[0]["workstations"]) == 2
    assert [task.current for task in jaxalb.read_tasks("plan.csv").rows] == ["1", "2", "3"]


def test_average_names_the_overloading_model_and_peak_prevents_it(balance):
    def stations(*flags):
        _, out, _ = balance(MIXED, "--cycle-time", 9, "--json", "-", *QUICK, *flags)
        return json.loads(out)["solutions"][0]["workstations"]

    (only,) = stations("--mix", "A=3,B=1")
    assert (only["load"], only["model_loads"], only["overloaded_by"]) == (
        6.5,
        {"A": 4, "B": 14},
        ["B"],
    )
    assert [s.get("overloaded_by") for s in stations("--mix-rule", "peak")] == [None, None]


def test_parallel_lines_have_their_own_mixes_and_may_share_ids(balance):
    flags = "line.csv --line parallel --cycle-time 18 --mix A=1,B=0 --mix A=0,B=1 --json -"
    (station,) = json.loads(balance(MIXED, *flags.split(), *QUICK)[1])["solutions"][0][
        "workstations"
    ]
    assert [(t["line"], t["id"], t["time"]) for t in station["tasks"]] == [
        (1, "a", 2),
        (1, "b", 2),
        (2, "a", 8),
        (2, "b", 6),
    ]


def test_the_demo_prints_a_plan_whose_file_passes_check(tmp_path, capsys):
    path = tmp_path / "result.json"
    code, out, _ = run(capsys, "balance", "--example", "motorcycle", "--json", path)
    assert code == 0 and "workstations: 7 (optimal)" in out
    assert run(capsys, "check", path)[0] == 0
    result = json.loads(path.read_text())
    assert result["run"]["stopped_by"] == "proved"
    result["solutions"][0]["workstations"][0]["tasks"].pop()
    path.write_text(json.dumps(result))
    code, out, _ = run(capsys, "check", path)
    assert code == 1 and "has no workstation" in out


@pytest.mark.parametrize("example", ["eleven", "m10p3"])
def test_compare_writes_its_table_files_and_plot(tmp_path, capsys, example):
    runs, history, plot = (tmp_path / name for name in ("runs.csv", "history.csv", "plot.svg"))
    flags = (
        "--algorithms ga,big=bbo --seeds 3 --population 8 --generations 30"
        " --set big.population_size=16"
    )
    code, out, _ = run(
        capsys,
        "compare",
        "--example",
        example,
        *flags.split(),
        "--csv",
        runs,
        "--history",
        history,
        "--plot",
        plot,
    )
    assert code == 0 and "p against the best" in out
    rows = list(csv.DictReader(history.read_text("ascii").splitlines()))
    assert len(rows) == 3 * (30 + 15)
    assert {row["evaluations"] for row in csv.DictReader(runs.read_text("ascii").splitlines())} == {
        "240"
    }
    assert "final fronts" in plot.read_text()


def test_info_and_the_device_check(command, monkeypatch):
    assert "backend  cpu" in command("info")[1]
    assert command("gpu-check")[0] == command("gpu-check --device cpu --only none")[0] == 2
    monkeypatch.delenv("XLA_FLAGS", raising=False)  # its child processes are slow with these
    code, out, _ = command("gpu-check --device cpu --largest 256 --only sites")
    trials = json.loads(Path("gpu-check.json").read_text())["trials"]
    assert code == 0 and out.count("equal") == 2
    assert [trial["name"] for trial in trials] == ["evaluate sites", "auto sites"]
    for trial in trials:
        wrong = {**trial["tested"], "objectives": np.multiply(trial["cpu"]["objectives"], 2)}
        assert verdict(wrong, trial["cpu"]) == "DIFFERS"
        assert verdict({"error": "out of memory"}, trial["cpu"]) == "FAILED"
