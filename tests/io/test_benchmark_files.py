import csv
import itertools
import random

import pytest

from jaxalb import InputError, ParallelLines, StraightLine, check, read_tasks, solve
from jaxalb.core.errors import InputWarning

ALB = """<number of tasks>
3

<cycle time>
7
<order strength>
0,667
<task times>
1 2
2 3,5
3 4
<task directions>
1 L
2 R
3 E
<precedence relations>
1,2
1,3
<end>"""
IN2 = "3\r\n2\r\n3.5\r\n4\r\n1,2\r\n1,3\r\n-1,-1\r\nA comment, 1972\r\n\x1a"


def with_sections(text):
    return ALB.replace("<end>", f"{text}\n<end>")


def read(tmp_path, name, text):
    (tmp_path / name).write_bytes(text.encode())
    return read_tasks(tmp_path / name)


@pytest.mark.parametrize("name, text", [("a.alb", ALB), ("a.txt", ALB), ("a.IN2", IN2)])
def test_both_formats(tmp_path, name, text):
    tasks = read(tmp_path, name, text)
    assert [(task.id, *task.times, *task.predecessors) for task in tasks.rows] == [
        ("1", 2),
        ("2", 3.5, "1"),
        ("3", 4, "1"),
    ]
    sides = "".join(task.side for task in tasks.rows)
    assert (tasks.cycle_time, sides) == ((7, "LRE") if text is ALB else (None, ""))


@pytest.mark.parametrize(
    "name, text, message",
    [
        ("a.alb", ALB.replace("1,3", "1,9"), "row 18.*unknown task '9'"),
        ("a.alb", ALB.replace("3 4\n", ""), "row 2: 3 tasks are stated, 2 given"),
        ("a.alb", ALB.replace("3 4", "3 x"), "row 11.*'x' is not a number"),
        ("a.alb", ALB.replace("1 L", "1 Q"), "unknown side"),
        ("a.alb", ALB.replace("1,3", "2,1"), "loop"),
        ("a.alb", ALB.replace("<order strength>", "<setup times>"), "row 6.*not supported"),
        ("a.alb", ALB[: ALB.index("<prec")], "stops before"),
        ("a.alb", with_sections("<linked tasks>\n1,9"), "row 20.*unknown task '9'"),
        ("a.alb", with_sections("<incompatible tasks>\n1,2,3"), "row 20: expected two tasks"),
        ("a.alb", with_sections("<task attribute values>\n1:4"), "row 20: expected task,attr"),
        ("a.alb", with_sections("<attribute bounds per station>\n1:2,5"), "lower bound 2"),
        ("a.in2", IN2.replace("4\r\n", ""), "row 4.*not the arc"),
        ("a.in2", "99999999\n1\n", "limit"),
    ],
)
def test_faults(tmp_path, name, text, message):
    with pytest.raises(InputError, match=message):
        read(tmp_path, name, text)


def test_a_number_of_stations(tmp_path):
    text = ALB.replace("cycle time", "number of stations")
    tasks = read(tmp_path, "a.txt", text)
    assert (tasks.stations, tasks.cycle_time) == (7, None)
    with pytest.raises(InputError, match="row 5: the number of stations"):
        read(tmp_path, "a.txt", text.replace("\n7\n", "\n0\n"))


def test_scholls_cases_with_stations(benchmarks):
    folder = benchmarks / "salbp2"
    for case in csv.DictReader((folder / "reference.csv").read_text().splitlines()):
        tasks = read_tasks(folder / case["file"])
        assert (len(tasks), tasks.stations) == (int(case["tasks"]), int(case["stations"]))


RULES = """<number of tasks>
4
<cycle time>
10
<task times>
1:1
2:1
3:1
4:1
<precedence relations>
<linked tasks>
1,2
<incompatible tasks>
1,3
<number of task attributes>
2
<task attribute values>
3,1:2
4,1:2
4,2:9
1,1:2
<attribute bounds per station>
1:3
2:n.a.,n.a.
<end>
<optimal SALBP-1 value>
1"""


def test_the_rules_of_an_alb_file_are_kept(tmp_path, caplog):
    caplog.set_level("INFO", "jaxalb")
    tasks = read(tmp_path, "a.alb", RULES)
    assert "attribute 1=3" in caplog.text and "not used: <optimal SALBP-1 value>" in caplog.text
    for limit, expected in (None, 3), ({"attribute 1": 6}, 2):
        line = StraightLine(tasks, limit=limit, minimize=["workstations"])
        result = solve(line, generations=3)
        plan = [{x["id"] for x in one["tasks"]} for one in result.solutions[0]["workstations"]]
        assert len(plan) == expected and check(result) == []
        assert any({"1", "2"} <= ids and "3" not in ids for ids in plan)
    with pytest.raises(InputError, match="linked tasks.*--line parallel"):
        ParallelLines(tasks, tasks)


@pytest.mark.parametrize("seed", range(20))
def test_labels_and_limits_forbid_just_the_incompatible_pairs(tmp_path, seed):
    draw, ids = random.Random(seed), "1234567"
    pairs = draw.sample(list(itertools.combinations(ids, 2)), draw.randint(1, 15))
    rows = ["<task times>", *(f"{x} 1" for x in ids), "<incompatible tasks>", *map(",".join, pairs)]
    tasks = read(tmp_path, "a.alb", "\n".join([*rows, "<end>"]))
    for size in range(1, len(ids) + 1):
        for station in itertools.combinations(tasks.rows, size):
            labels = [task.apart for task in station if task.apart]
            allowed = len(set(labels)) == len(labels) and all(
                sum(task.values[name] for task in station) <= most
                for name, most in tasks.limits.items()
            )
            here = {task.id for task in station}
            assert allowed == (not any(here.issuperset(pair) for pair in pairs))


def test_a_section_after_the_end_is_named(tmp_path):
    with pytest.warns(InputWarning, match="row 20: <linked tasks> stands after <end>"):
        assert not read(tmp_path, "a.alb", f"{ALB}\n<linked tasks>\n1,2").rows[0].together
