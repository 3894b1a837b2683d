"""Balancing lines, as a user of release 0.1.0 wrote it."""

from pathlib import Path

import jaxalb

tasks = jaxalb.read_tasks("pump.csv", sheet=None, columns="task=task,time=time")
assert isinstance(tasks, jaxalb.Tasks) and len(tasks) == 6
assert (tasks.models, tasks.cycle_time, tasks.unit, tasks.source) == ((), None, "", "pump.csv")
motor = tasks.rows[1]
assert (motor.id, motor.times, motor.predecessors) == ("2", (6,), ("1",))
assert (motor.description, motor.side, motor.together, motor.apart) == ("Mount motor", "", "", "")
assert (motor.fixed, motor.current) == (None, "")

line = jaxalb.StraightLine(tasks, cycle_time=9)
assert isinstance(line, jaxalb.Problem)
assert (line.size, line.objective_names) == (6, ("workstations", "variance"))
seen = []
result = jaxalb.solve(line, "auto", seconds=30, seed=0, target=3, progress=seen.append)
assert isinstance(result, jaxalb.Result) and jaxalb.check(result) == []
assert result.best["objectives"]["workstations"] == result.lower_bound == 3
assert result.front.shape == (1, 2) and result.best is result.solutions[0]
assert (result.best["cycle_time"], result.best["idle"]) == (9, 3)
assert [station["position"] for station in result.best["workstations"]] == [1, 2, 3]
assert sum(station["load"] for station in result.best["workstations"]) == 24
assert {"id", "start", "time", "description"} <= set(result.best["workstations"][0]["tasks"][0])
assert (result.problem["kind"], result.run["algorithm"]) == ("straight", "auto")
assert result.notes["gap"] == 0 and "workstations" in result.notes["proved"]
assert result.notes["bounds"]["workstations"] == 3
assert result.history["objectives"]["workstations"]["best_so_far"][-1] == 3
assert seen[-1].best["workstations"] == 3 and seen[-1].generations == result.run["generations"]
assert seen[-1].evaluations == result.run["evaluations"] and seen[-1].seconds < 30

jaxalb.write_result(result, "pump.json")
again = jaxalb.read_result("pump.json")
assert again.solutions == result.solutions
assert jaxalb.Result.from_dict(again.to_dict()).solutions == result.solutions
parts = again.problem, again.run, again.history, again.lower_bound, again.solutions, again.notes
assert jaxalb.check(jaxalb.Result(*parts)) == []
jaxalb.write_report(again, "pump.html", solution=0)
jaxalb.write_plan(again, "plan.xlsx", solution=0)
jaxalb.write_picture(again, "loads.svg", solution=0)
assert "Mount motor" in Path("pump.html").read_text("utf-8")
assert "<svg" in Path("loads.svg").read_text("utf-8")
assert all(task.current for task in jaxalb.read_tasks("plan.xlsx").rows)
assert jaxalb.figures(again, solution=0)["precedence"].axes

rows = [
    jaxalb.Task("base", [4, 5], description="Base", together="t", fixed=(1, 1)),
    jaxalb.Task("motor", [6, 0], ["base"], together="t", apart="noisy"),
    jaxalb.Task(id="test", times=[2, 2], predecessors=["motor"], apart="noisy", current=""),
]
own = jaxalb.Tasks(rows, models=["A", "B"], unit="s")
shop = jaxalb.ULine(
    own, 12, mix={"A": 1, "B": 2}, mix_rule="peak", decoder="sequence", minimize=["workstations"]
)
assert jaxalb.to_result(shop, [[0, 1, 2], [2, 1, 0]]).best["objectives"] == {"workstations": 2}

p12 = jaxalb.example_tasks("p12_mixed")
for problem, names in [
    (jaxalb.StraightLine(tasks=tasks, stations=3), ("cycle_time", "variance")),
    (
        jaxalb.TwoSidedLine(p12, learning_rate=0.8, mix={"A": 1, "B": 2}),
        ("positions", "workstations", "miwr", "imbalance"),
    ),
    (
        jaxalb.ParallelLines(first=tasks, second=tasks, cycle_time=10),
        ("workstations", "positions", "miwr", "imbalance"),
    ),
    (
        jaxalb.ParallelULines(tasks, tasks, 10, minimize=["workstations", ["variance", "miwr"]]),
        ("workstations", "variance", "miwr"),
    ),
]:
    assert problem.objective_names == names

for error, call in [
    (jaxalb.InputError, lambda: jaxalb.read_tasks("absent.csv")),
    (jaxalb.NoPlanError, lambda: jaxalb.solve(jaxalb.StraightLine(tasks, 9, stations=2))),
]:
    try:
        call()
    except error:
        continue
    raise AssertionError(f"no {error.__name__}")
