"""The planner marks what a fault's record names, whatever words the ids hold."""

import jaxalb
from jaxalb.planner.draft import Draft
from jaxalb.planner.floors import family as floors
from jaxalb.planner.lines import family as lines
from jaxalb.planner.plan_views import plan_view


def judged(family, problem, plan):
    return plan_view(Draft(problem.describe(), *family.judged(problem.describe(), plan)))


def test_only_the_task_and_the_workstation_at_fault_are_marked():
    odd = "after task 'a' {station}"
    rows = [jaxalb.Task("a", [4]), jaxalb.Task("b", [4]), jaxalb.Task(odd, [1], ["b"])]
    stations = [[odd], ["a", "b"]]
    plan = [
        {"position": position, "tasks": [{"id": name} for name in names]}
        for position, names in enumerate(stations, 1)
    ]
    view = judged(lines, jaxalb.StraightLine(jaxalb.Tasks(rows), 5), {"workstations": plan})
    assert view["faults"] == [
        f"task {odd!r} comes before its predecessor 'b'",
        "workstation 2 ends at 8, beyond the cycle time 5",
    ]
    assert [station["faulty"] for station in view["workstations"]] == [False, True]
    tasks = [task for station in view["workstations"] for task in station["tasks"]]
    assert [task["id"] for task in tasks if "faulty" in task] == [odd]


def test_only_the_machines_at_fault_are_marked():
    places = {"saw": 2, "by 'mill'": 3, "mill": 8}
    machines = [{"id": name, "length": 2, "width": 2} for name in places]
    flows = [{"from": "saw", "to": "mill", "quantity": 1}]
    floor = {"length": 10, "width": 4, "gap": 0}
    plant = jaxalb.Plant(floor, machines, flows=flows, arrange="free")
    boxes = [{"id": name, "x": x, "y": 2} for name, x in places.items()]
    view = judged(floors, plant, {"periods": [{"machines": boxes}]})
    assert view["faults"] == ["machine 'saw' overlaps machine \"by 'mill'\""]
    assert [box["faulty"] for box in view["periods"][0]["machines"]] == [True, True, False]
