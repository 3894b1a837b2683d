import json
import signal
from functools import partial

import numpy as np
import openpyxl
import pytest

import jaxalb
from jaxalb import Task, Tasks
from jaxalb.cli.sweep_values import read_vary
from jaxalb.core.errors import InputError
from jaxalb.lines.search.incumbents import Incumbents
from jaxalb.report.choices import choices, fewest_changes, todays_gaps, who_goes_where
from jaxalb.run.result import Result
from jaxalb.run.sweep_sharing import relaxes, take_over
from tests.commands import run

BUXEY = jaxalb.example_tasks("buxey")
SWEEP = ("sweep", "--example", "buxey")


def random_tasks(seed, size=7):
    random = np.random.default_rng(seed)
    rows = []
    for task in range(size):
        before = [str(other) for other in range(task) if random.random() < 0.3]
        values = {"area": int(random.integers(1, 5))}
        rows.append(Task(str(task), [int(random.integers(2, 10))], before, values=values))
    return Tasks(rows)


def test_the_published_optima_and_the_efficient_choices():
    optima = {27: 13, 30: 12, 33: 11, 36: 10, 41: 8, 47: 7, 54: 7}  # of the public benchmark set
    found = jaxalb.sweep(partial(jaxalb.StraightLine, BUXEY), {"cycle_time": [*optima][::-1]})
    assert {x.value: x.result.lower_bound for x in found.scenarios} == optima
    assert [x.operators for x in found.figures] == [*optima.values()][::-1]
    assert found.efficient == [False] + [True] * 6
    assert found.figures[1].efficiency == pytest.approx(324 / (7 * 47))
    assert not any(jaxalb.check(x.result) for x in found.scenarios)


@pytest.mark.parametrize(
    ("line", "values"),
    [
        (lambda tasks, x: jaxalb.StraightLine(tasks, x), [9, 11, 12, 15, 20]),
        (lambda tasks, x: jaxalb.StraightLine(tasks, 100 / x), [5, 7, 9, 11]),
        (lambda tasks, x: jaxalb.StraightLine(tasks, stations=x), [2, 3, 4, 5]),
        (lambda tasks, x: jaxalb.ULine(tasks, 20, limit={"area": x}), [4, 5, 7, 12]),
        (lambda tasks, x: jaxalb.StraightLine(tasks, 9, max_workers=x), [1, 2, 3]),
        (lambda tasks, x: jaxalb.MultiMannedLine(tasks, 14, max_operators=x), [1, 2, 3]),
    ],
)
def test_sharing_gives_no_bound_above_a_plan_that_a_lone_run_finds(line, values):
    for seed in range(2):
        tasks, options = random_tasks(seed), {"generations": 2, "islands": 1}
        found = jaxalb.sweep(lambda x, tasks=tasks: line(tasks, x), {"x": values}, **options)
        for scenario in found.scenarios:
            alone = jaxalb.solve(line(tasks, scenario.value), **options)
            assert not jaxalb.check(scenario.result)
            assert scenario.result.lower_bound <= alone.front[0, 0] == scenario.result.front[0, 0]


def test_plans_go_to_longer_cycles_and_bounds_to_shorter_ones():
    tasks = Tasks([Task(name, [time]) for name, time in zip("abc", (6, 6, 6), strict=True)])
    tight, loose = (Incumbents(jaxalb.StraightLine(tasks, cycle)) for cycle in (12, 18))
    apart, together = (
        jaxalb.StraightLine(tasks, cycle).plans(np.arange(3)[None])[0] for cycle in (6, 18)
    )
    tight.offer(apart)
    tight.bounds.raise_to("workstations", 2, tight.best)
    take_over(loose, tight)
    assert loose.best["workstations"] == 3 and loose.bounds.of(loose.best)["workstations"] == 1
    loose.offer(together)
    loose.bounds.raise_to("workstations", 9, loose.best)  # false, so that it shows
    take_over(tight, loose)
    assert tight.best["workstations"] == 3 and tight.bounds.of(tight.best)["workstations"] == 9


def test_only_one_looser_limit_is_a_relaxation():
    line = {"kind": "straight", "cycle_time": 10, "stations": 3, "confidence": 0.9}
    assert relaxes(line | {"cycle_time": 11}, line) and relaxes(line | {"confidence": 0.8}, line)
    for other in {"cycle_time": 9}, {"stations": 4}, {"cycle_time": 11, "lines": []}:
        assert not relaxes(line | other, line)
    manned = line | {"kind": "multi-manned"}
    assert relaxes(manned | {"stations": 4}, manned)


def test_ctrl_c_keeps_what_is_done():
    def interrupt(done, count):
        if done == 2:
            signal.raise_signal(signal.SIGINT)

    line = partial(jaxalb.StraightLine, BUXEY)
    found = jaxalb.sweep(line, {"cycle_time": [41, 47, 54]}, progress=interrupt)
    assert found.interrupted and [bool(x.result) for x in found.scenarios] == [True, False, True]
    assert "interrupted" in found.scenarios[1].reason


@pytest.mark.parametrize(
    ("text", "values"),
    [
        ("stations=3..5", [3, 4, 5]),
        ("learning-rate=0.7..0.9:0.1", [0.7, 0.8, 0.9]),
        ("cycle-time=60..50:4,70", [60, 56, 52, 70]),
        ("cycle-time=1..2min:0.5", [1, 1.5, 2]),
        ("limit=Ergo score=0;17", [0, 17]),
    ],
)
def test_values(text, values):
    assert read_vary([text]).values == values


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        ("", "say what to vary"),
        ("--vary mix=1,2", "'mix' cannot be varied"),
        ("--vary stations=2.5", "whole numbers"),
        ("--vary cycle-time=1..9:0", "step must be above 0"),
        ("--vary cycle-time=1..99999", "at most 1,000"),
        ("--vary cycle-time=30,1min", "one unit"),
        ("--vary cycle-time=30 --cycle-time 40", "--cycle-time does not combine with --vary"),
        ("--vary cycle-time=30 --vary stations=3", "second --vary"),
        ("--vary cycle-time=30 --checkpoint run", "--checkpoint does not combine with sweep"),
        ("--vary cycle-time=30 --sheets a.html", "--sheets does not combine with sweep"),
        ("--vary learning-rate=2,3", "learning rate"),
        ("--vary demand=30,40", "--available-time"),
        ("--vary cycle-time=30,40 --algorithm nothing", "nothing"),
    ],
)
def test_bad_requests(flags, message, capsys):
    code, out, err = run(capsys, *SWEEP, *flags.split())
    assert (code, out) == (2, "") and message in err


def test_a_line_itself_is_refused_with_an_example():
    with pytest.raises(InputError, match="lambda cycle_time"):
        jaxalb.sweep(jaxalb.StraightLine(BUXEY), {"cycle_time": [50]})


def test_the_command_and_its_files(capsys, tmp_path):
    files = [tmp_path / name for name in ("a.json", "a.xlsx", "a.html", "a.svg")]
    flags = [
        x
        for pair in zip(("--json", "--plan", "--report", "--picture"), files, strict=True)
        for x in pair
    ]
    demands = "--vary", "demand=72,3600,66", "--available-time", "1h", "--time-unit", "s"
    code, out, _ = run(capsys, *SWEEP, *demands, *flags)
    lines = [" ".join(line.split()) for line in out.splitlines()]
    assert code == 0 and "* 72 50 7 92.6% 72 proved" in lines
    assert any(line.startswith("3,600 task") and "longer than" in line for line in lines)
    first, none, _ = json.loads(files[0].read_text())["scenarios"]
    assert (none["value"], none["result"]) == (3600, None)
    assert not jaxalb.check(Result.from_dict(first["result"]))
    book = openpyxl.load_workbook(files[1])
    assert [cell.value for cell in book["Sweep"][2]][:3] == [72, 50, 7]
    assert book["Workstations"].max_row == 30
    assert "92.6%" in files[2].read_text() and "efficient choice" in files[3].read_text()


def test_no_plan_at_all(capsys, tmp_path):
    flags = "--vary", "cycle-time=3,4", "--json", "-", "--report", tmp_path / "a.html"
    code, out, _ = run(capsys, *SWEEP, *flags)
    assert code == 1 and [x["result"] for x in json.loads(out)["scenarios"]] == [None, None]


def test_a_flag_of_the_search_is_varied(capsys):
    _, out, _ = run(capsys, *SWEEP, "--vary", "seed=3,4", "--generations", 1, "--json", "-")
    assert [x["result"]["run"]["seed"] for x in json.loads(out)["scenarios"]] == [3, 4]


def front(plans, tiers=(("cycle_time", "changes"),), **notes):
    names = [name for tier in tiers for name in tier]
    solutions = [{"objectives": dict(zip(names, plan, strict=True))} for plan in plans]
    return Result(
        {"kind": "straight", "unit": "min", "tiers": tiers}, {}, {}, None, solutions, notes
    )


def test_choices_in_words():
    found = choices(front([(0.818, 7), (0.857, 4)]))
    assert [(x.number, x.text) for x in found] == [
        (2, "4 changes: 70 an hour"),
        (1, "7 changes: 73 an hour"),
    ]
    close = choices(front([(0.84999, 9), (0.85, 5), (0.857, 1)]))
    assert [x.text for x in close] == ["1 change: 70 an hour", "5 changes: 70.6 an hour"]


def test_the_fewest_changes_are_called_proved_only_at_a_bound_for_all_plans():
    plans = [(0.818, 7), (0.857, 4)]
    assert "proved" in fewest_changes(front(plans, bounds={"changes": 4}))
    assert "at least 3" in fewest_changes(front(plans, bounds={"changes": 3}))
    later = front(plans[:1], (("cycle_time",), ("changes",)), bounds={"changes": 7})
    assert "not ruled out" in fewest_changes(later)


def test_people_and_tasks_without_a_place():
    moves = {"reassignments": [{"name": "Ann", "from": None, "to": "3"}]}
    assert who_goes_where(moves) == [("Ann", "off the line", "3")]
    result = front([(1, 1)], today={"unplaced": [{"id": "7"}]})
    assert todays_gaps(result) == ["1 task has no place today: 7"]
