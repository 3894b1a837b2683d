"""Machine types, crews and simulation, as a user of the second release wrote them."""

import jax
import jax.numpy as jnp
import numpy as np

import jaxalb

tasks = jaxalb.read_tasks("shirt.csv")
hem = tasks.rows[0]
assert (tasks.unit, hem.machine, hem.deviation, hem.values["area"]) == (
    "min",
    "lockstitch",
    0.03,
    1,
)

line = jaxalb.StraightLine(tasks, 1.2, max_machines=2, limit={"area": 5}, confidence=0.9)
result = jaxalb.solve(line, "auto", seconds=30, target=5)
assert jaxalb.check(result) == [] and result.run["algorithm"] == "auto"
assert result.best["objectives"]["workstations"] == 5
for station in result.best["workstations"]:
    assert len(station["machines"]) <= 2 and station["sums"]["area"] <= 5
    assert station["on_time"] >= 0.9

rows = [
    jaxalb.Task("cut", [4], machine="knife", deviation=0.5, values={"area": 2}),
    jaxalb.Task("sew", [9], ["cut"], machine="lockstitch", deviation=1, values={"area": 1}),
]
shared = jaxalb.StraightLine(jaxalb.Tasks(rows), 5, max_workers=2)
assert (shared.size, shared.objective_names) == (4, ("workers", "copies", "variance"))
best = jaxalb.to_result(shared, np.arange(4)[None]).best
assert [(x["workers"], x["pace"]) for x in best["workstations"]] == [(1, 4), (2, 4.5)]

staff = {"A": {"cut": 3, "sew": 10}, "B": {"sew": 8}}
staffed = jaxalb.StraightLine(jaxalb.Tasks(rows), staff=staff, workers=2)
best = jaxalb.to_result(staffed, [[0, 1, 2, 3], [3, 2, 1, 0]]).best
assert [x["staff"] for x in best["workstations"]] == [["A"], ["B"]]
assert best["objectives"]["cycle_time"] == 8
assert jaxalb.ULine(tasks, staff="skills.csv").size == 12 + 6

found = jaxalb.simulate(result, 0, buffers=1, units=200, replications=4, seed=1)
low, high = found.throughput_interval
assert 0 < low <= found.throughput <= high and found.planned_rate > 0

flow = jaxalb.flow_line(result, solution=0)


def rate(buffers):
    return flow.replicate(jax.random.key(0), buffers, units=200, most_buffers=4).throughput


tight, loose = jax.jit(jax.vmap(rate))(jnp.array([0, 4]))
assert tight <= loose
