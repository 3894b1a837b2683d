"""Free floors and blocks, as a user of the second release wrote them."""

from pathlib import Path

import jaxalb

plant = jaxalb.Plant(
    {"length": 12, "width": 8, "gap": 0.5},
    [
        {"id": "saw", "length": 4, "width": 2, "turn": False},
        {"id": "oven", "length": 3, "width": 3, "x": 10, "y": 6},
    ],
    flows=[
        {"from": "door", "to": "saw", "quantity": 9},
        {"from": "saw", "to": "oven", "quantity": 4},
    ],
    points=[{"id": "door", "x": 0, "y": 4}],
    obstacles=[{"x": 6, "y": 4, "length": 1, "width": 1}],
    arrange="free",
)
result = jaxalb.solve(plant, generations=1, islands=1)
saw, oven = sorted(result.best["periods"][0]["machines"], key=lambda box: box["id"], reverse=True)
assert (saw["length"], saw["width"], oven["x"], oven["y"]) == (4, 2, 10, 6)
assert jaxalb.check(result) == []
jaxalb.write_picture(result, "floor.dxf")
assert "oven" in Path("floor.dxf").read_text()

today = jaxalb.read_layout("chart.csv", sizes="sizes.csv", floor="12x8", gap=0.5)
assert today.objective_names == ("cost", "moved")
departments = jaxalb.read_layout(
    "closeness.csv", sizes="areas.csv", floor="12x8", weights={"X": -9}
)
assert departments.objective_names == ("cost",)
