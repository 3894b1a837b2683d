import json
from pathlib import Path

import ezdxf
import numpy as np
import pytest

from jaxalb.io.layouts.files import example_path
from jaxalb.layout.instance.plant import DISTANCES
from jaxalb.report.layouts.flows import path_of


def test_from_template_to_checked_result(command):
    assert command("template plant plant.xlsx")[0] == 0
    code, out, _ = command("layout plant.xlsx --json r.json --plan p.csv --report r.html")
    assert code == 0 and "Lathe 1" in out and "(optimal)" in out
    assert command("check r.json")[:2] == (0, "r.json: 1 valid plan\n")
    assert len(Path("p.csv").read_text().splitlines()) == 1 + 7


def test_flags_reach_the_problem(command):
    flags = "--distance rectilinear --variation 0.3 --draw-demand --draw-seed 2"
    code, out, _ = command(f"layout --example maintenance {flags} --json -")
    problem = json.loads(out)["problem"]
    assert code == 0 and problem["distance"] == "rectilinear"
    assert problem["products"][0]["demand"] != problem["products"][0]["forecast"]


def test_exit_codes(command, tmp_path):
    text = example_path("maintenance").read_text()
    (tmp_path / "tight.json").write_text(text.replace('"width": 60', '"width": 8'))
    code, _, err = command("layout tight.json")
    assert code == 1 and "needs a depth of" in err
    for line in ("layout", "layout --example none", "layout tight.json --format qaplib"):
        assert command(line)[0] == 2


@pytest.mark.parametrize("kind", ["floor", "departments"])
def test_from_a_chart_to_a_drawing(command, kind, optimized):
    assert command(f"template {kind} f.xlsx")[0] == 0
    outputs = "--json r.json --plan p.xlsx --report r.html --picture f.dxf"
    code, _, err = command(f"layout f.xlsx --generations 4 {outputs}")
    assert code == 0 and "warning" not in err
    assert command("check r.json")[:2] == (0, "r.json: 1 valid plan\n")
    placed = json.loads(Path("r.json").read_text())["solutions"][0]["periods"][0]["machines"]
    boxes = ezdxf.readfile("f.dxf").modelspace().query("LWPOLYLINE[layer ? 'MACHINES|PINNED']")
    centres = [np.mean(box.get_points("xy"), 0) for box in boxes]
    assert len(placed) == 5
    np.testing.assert_allclose(centres, [[x["x"], x["y"]] for x in placed])


def test_the_template_of_sites(command):
    assert command("template sites s.xlsx")[0] == 0
    code, out, err = command("layout s.xlsx --cost-per-metre 2 --picture s.svg")
    assert code == 0 and "warning" not in err
    assert "South 3: Stores (fixed)" in out and "cost: 6,120 (optimal)" in out


def test_a_flow_is_drawn_along_the_path_that_is_costed():
    problem = {"floor": {"length": 20, "gap": 1}}
    paths = {x: path_of(problem | {"distance": x}, (3, 2), (6, 8)) for x in DISTANCES}
    assert paths == {
        "aisle": [(3, 2), (0.5, 2), (0.5, 8), (6, 8)],
        "rectilinear": [(3, 2), (6, 2), (6, 8)],
        "euclidean": [(3, 2), (6, 8)],
    }
