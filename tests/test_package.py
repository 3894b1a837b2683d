"""The public face, and the installed package."""

import os
import shutil
import subprocess
import sys
import tomllib
from pathlib import Path

import pytest
import typer

import jaxalb
from jaxalb.cli.main import app, main

PACKAGE = Path(jaxalb.__file__).parent
NAMES = """FixedSites InputError NoPlanError ParallelLines ParallelULines Plant Result Score
SingleRow StraightLine Task Tasks TwoSidedLine ULine bbo bbo_single check compare custom_problem
dpso evaluate example_tasks figures front_indicators ga generate_plant moead nsga2 read_layout
read_result read_tasks solve write_picture write_plan write_report write_result
Algorithm Comparison Info Problem State to_result flow_line simulate
Comparisons LinePlan MultiMannedLine Sequencing SetupMatrix Station StationList Sweep decode encode
improve line_arrays line_from_arrays memetic operators random_line rule_strings stack sweep
write_work_sheets"""
HARDWARE = "device devices coordinator processes process-id"
SEARCH = """algorithm population population-size generations seconds target seed set islands
checkpoint json report plan picture solution local-search sheets"""
LINE = """example line cycle-time stations demand available-time learning-rate mix mix-rule decoder
limit workstations minimize sheet columns precedence in-order time-unit keep-rows
max-machines max-workers workers staff staff-sheet staff-columns confidence
max-operators station-list setups changeover absent max-moves"""
LAYOUT = """sizes sheet columns floor gap arrange weights
example format relayout move-cost move-cost-per-metre distance variation draw-demand
draws breakdowns draw-seed minimize vehicle-width cost-per-metre"""
COMPARE = """algorithms algorithm seeds seed population population-size generations set csv history
plot seconds local-search reference-point report json"""
FLAGS = {
    "balance": f"{LINE} {SEARCH} {HARDWARE}",
    "sweep": f"vary {LINE} {SEARCH} {HARDWARE}",
    "sequence": f"orders count drift rule {SEARCH} {HARDWARE}",
    "layout": f"{LAYOUT} {SEARCH} {HARDWARE}",
    "compare": f"{LINE} {LAYOUT} {COMPARE} {HARDWARE}",
    "read": f"{LINE} {LAYOUT}",
    "check": "",
    "report": "output solution report plan picture sheets",
    "template": "force",
    "info": HARDWARE,
    "open": f"project port no-browser {LINE} {LAYOUT} {SEARCH} {HARDWARE}",
    "simulate": "solution buffers buffer-budget units replications cv seed rank json report",
    "gpu-check": "device largest only json",
}


def test_public_names_and_flags():
    assert sorted(jaxalb.__all__) == sorted(NAMES.split())
    assert all(hasattr(jaxalb, name) for name in jaxalb.__all__)
    flags = {
        name: {flag[2:] for option in command.params for flag in option.opts if flag[:2] == "--"}
        for name, command in typer.main.get_command(app).commands.items()
    }
    assert flags == {name: set(text.split()) for name, text in FLAGS.items()}


def test_the_version_is_the_packages(capsys):
    project = tomllib.loads((PACKAGE.parent / "pyproject.toml").read_text())["project"]
    with pytest.raises(SystemExit) as stop:
        main(["--version"])
    assert (stop.value.code, capsys.readouterr().out) == (0, f"jaxalb {project['version']}\n")


def test_importing_starts_no_backend_and_loads_nothing_heavy():
    program = """
import sys, jax
before = dict(jax.config.values)
import jaxalb
jaxalb.StraightLine(jaxalb.example_tasks("eleven")), jaxalb.bbo()
assert all(jax.config.values[name] == value for name, value in before.items())
jax.config.update("jax_num_cpu_devices", 3)  # refused once a backend runs
assert jax.device_count() == 3
assert not {"matplotlib", "openpyxl", "jinja2", "optax", "typer"} & set(sys.modules)
"""
    subprocess.run([sys.executable, "-c", program], check=True)


def test_a_wheel_runs_outside_the_checkout(tmp_path):
    source, site = tmp_path / "source", tmp_path / "site"
    shutil.copytree(PACKAGE, source / "jaxalb", ignore=shutil.ignore_patterns("__pycache__"))
    for name in ("pyproject.toml", "README.md"):
        shutil.copy(PACKAGE.parent / name, source)
    pip = [sys.executable, "-m", "pip", "install", "-q", "--no-deps", "--no-build-isolation"]
    subprocess.run([*pip, "--no-index", "--target", site, source], check=True)
    assert (site / "jaxalb" / "py.typed").exists()
    assert (site / "jaxalb" / "planner" / "static" / "main.js").exists()
    program = "import jaxalb.cli.main as m; assert '/site/' in m.__file__; m.main()"
    for command, example in (("balance", "motorcycle"), ("layout", "maintenance")):
        flags = [command, "--example", example, "--seconds", "0.01", "--report", f"{command}.html"]
        environment = {**os.environ, "PYTHONPATH": str(site)}
        subprocess.run(
            [sys.executable, "-c", program, *flags], cwd=tmp_path, env=environment, check=True
        )
        assert "<svg" in (tmp_path / f"{command}.html").read_text()
