import csv

import pytest

from jaxalb import InputError, read_tasks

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
