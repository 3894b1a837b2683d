"""Laying out machines, as a user of release 0.1.0 wrote it."""

import jax
import numpy as np

import jaxalb

data = jaxalb.generate_plant(
    machines=5, products=4, periods=3, seed=0, turnover=0.9, routes=1, alternates=0.0
)
plant = jaxalb.Plant(**data, relayout=True, move_cost=100, move_cost_per_metre=1, distance="aisle")
assert plant.size == 5 * 3 + 2
result = jaxalb.solve(plant, seconds=30)
assert result.run["stopped_by"] == "proved" and jaxalb.check(result) == []
assert result.best["objectives"]["cost"] <= result.notes["robust_cost"]
assert sorted(result.best["periods"][0]["order"]) == ["M1", "M2", "M3", "M4", "M5"]
assert sum(p["machines_moved"] for p in result.best["periods"]) == result.best["machines_moved"]

strings = np.random.default_rng(0).random((16, plant.size)).argsort()
sweep = jax.vmap(lambda fee: jaxalb.evaluate(plant.with_values(move_cost=fee), strings))
cheap, dear = sweep(np.array([0.0, 1000.0])).objectives.mean(axis=(1, 2))
assert cheap < dear

risky = jaxalb.read_layout("plant.json", format="plant", variation=0.2, draws=20, draw_seed=1)
assert isinstance(risky, jaxalb.Plant) and risky.objective_names == ("cost", "worst_cost")
drawn = jaxalb.read_layout("plant.json", variation=0.2, draw_demand=True, minimize=["cost"])
assert drawn.objective_names == ("cost",)

sites = jaxalb.FixedSites([[0, 3], [1, 0]], [[0, 2], [5, 0]], machines=["a", "b"], handling_cost=2)
best = jaxalb.solve(sites, generations=1).best
assert (best["objectives"], best["periods"][0]["order"]) == ({"cost": 22}, ["a", "b"])

row = jaxalb.SingleRow(lengths=[2, 4, 6], weights=[[0, 1, 0], [1, 0, 2], [0, 2, 0]])
assert jaxalb.to_result(row, [0, 1, 2]).best["objectives"] == {"cost": 13}
assert isinstance(jaxalb.read_layout("row.txt"), jaxalb.SingleRow)
assert isinstance(jaxalb.read_layout("sites.json"), jaxalb.FixedSites)
