import json
from pathlib import Path

from jaxalb.io.layouts.files import example_path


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
