"""Warp keeps out of sight: it starts only for a search, says nothing, and keeps its settings."""

import subprocess
import sys

from tests.test_imports import PACKAGE, without_jax

SEARCHES = """
import jaxalb
line = jaxalb.StraightLine(jaxalb.example_tasks("eleven"), max_workers=2)
jaxalb.solve(line, generations=1, islands=2)
"""


def output_of(program):
    command = [sys.executable, "-c", program]
    done = subprocess.run(command, cwd=PACKAGE.parent, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    return done.stdout + done.stderr


def test_the_package_and_a_line_start_neither_jax_nor_warp():
    program = """
import jaxalb
jaxalb.StraightLine(jaxalb.example_tasks("eleven")), jaxalb.solve
assert "warp" not in sys.modules
"""
    without_jax(program)


def test_a_search_prints_nothing():
    assert output_of(SEARCHES) == ""


def test_a_callers_own_settings_of_warp_stay():
    program = f"""
import warp
warp.config.log_level = warp.LOG_INFO
warp.init()
def settings():
    return {{name: x for name, x in vars(warp.config).items() if not name.startswith("_")}}
before = settings()
{SEARCHES}
assert settings() == before, [name for name, x in settings().items() if x != before.get(name)]
"""
    assert "Module jaxalb" not in output_of(program)


def test_balance_needs_no_jax_for_any_feature_and_names_no_kernel(tmp_path):
    (tmp_path / "line.csv").write_text(
        "task,time,predecessors,side,deviation,machine,area,together,apart,fixed,current\n"
        "a,4,,L,0.5,saw,2,,x,1,1\nb,3,a,R,0.2,saw,1,y,,,1\n"
        "c,5,a,E,0.1,drill,2,y,,,2\nd,2,b,E,0.3,,3,,x,,2\n"
    )
    staff, eleven = (str(PACKAGE / "examples" / x) for x in ("shirt_staff.csv", "eleven.csv"))
    questions = [
        ["--example", "shirt", "--staff", staff],
        *(
            f"line.csv --cycle-time 12 {flags}".split()
            for flags in (
                "--line u --max-workers 2 --confidence 0.9 --max-machines 2 --limit area=6",
                "--line two-sided --learning-rate 0.8",
                "--stations 3 --population 8",
            )
        ),
        *(
            [eleven, eleven, "--cycle-time", "60", "--line", kind]
            for kind in ("parallel", "parallel-u")
        ),
        ["--example", "p12_mixed", "--mix-rule", "peak", "--cycle-time", "9"],
    ]
    program = f"""
import os
from jaxalb.cli.main import main
os.dup2(1, 2)
for question in {questions}:
    try:
        main(["balance", *question, "--generations", "1", "--islands", "1", "--report", "a.html"])
    except SystemExit as stop:
        assert stop.code == 0, question
"""
    said = without_jax(program, tmp_path)
    assert "orkstations" in said
    assert not [word for word in ("Warp", "CUDA", "Module") if word in said]
