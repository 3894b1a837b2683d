"""The architecture page's walk through adding a constraint, followed in a copy of the package."""

import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

ROOT = Path(__file__).parents[1]
EDIT = re.compile(r"^```(py|diff) (jaxalb/\S+)\n(.*?)\n^```", re.DOTALL | re.MULTILINE)
PROGRAM = """
from pathlib import Path
import numpy as np, jaxalb
from jaxalb.cli.line_flags import LineFlags
from jaxalb.cli.layout import LayoutOptions
from jaxalb.cli.sources import opened
from jaxalb.lines.instance.restoring import options_of
from jaxalb.planner.reading import Source

assert "/copy/" in jaxalb.__file__
result, tasks = jaxalb.read_result("r.json"), jaxalb.example_tasks("eleven")
assert len(jaxalb.solve(jaxalb.StraightLine(tasks)).best["workstations"]) < 6
assert len(result.best["workstations"]) == 6 and result.run["stopped_by"] == "proved"
assert options_of(result.problem)["max_tasks"] == 2
assert opened(LineFlags(), LayoutOptions(), Source(Path("r.json"))).settings["max_tasks"] == "2"

# No exact search covers two lines, so here the beam and the annealing must keep the limit.
pair = jaxalb.solve(jaxalb.ParallelLines(tasks, tasks, max_tasks=2), generations=1, islands=1)
assert len(pair.best["workstations"]) < 22 and jaxalb.check(pair) == []

line = jaxalb.ULine(tasks, max_tasks=2)
score = jaxalb.evaluate(line, np.random.default_rng(0).random((32, 11)).argsort())
assert score.objectives[:, 0].min() == 6 and not score.violation.any()

assert jaxalb.check(result) == []
result.problem["max_tasks"] = 1
assert sum("too many tasks" in fault for fault in jaxalb.check(result)) == 5
"""


def patched(text, diff):
    for hunk in diff.split("\n@@\n"):
        old, new = (
            "\n".join(row[1:] for row in hunk.splitlines() if row[0] in kept)
            for kept in (" -", " +")
        )
        assert text.count(old) == 1, old
        text = text.replace(old, new)
    return text


def test_the_walk_adds_a_constraint(tmp_path):
    copy = tmp_path / "copy"
    shutil.copytree(ROOT / "jaxalb", copy / "jaxalb")
    for language, name, block in EDIT.findall((ROOT / "docs" / "architecture.md").read_text()):
        path = copy / name
        path.write_text(block if language == "py" else patched(path.read_text(), block))
    command = ["-m", "jaxalb", "balance", "--example", "eleven", "--max-tasks", "2"]
    for arguments in [*command, "--json", "r.json"], ["-c", PROGRAM]:
        environment = {**os.environ, "PYTHONPATH": str(copy)}
        subprocess.run([sys.executable, *arguments], cwd=tmp_path, env=environment, check=True)
