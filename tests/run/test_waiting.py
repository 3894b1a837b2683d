"""The stall rule, and programs that are kept whole."""

import os
import subprocess
import sys

import jax
import pytest

import jaxalb
from experiments.generated import layered
from jaxalb.core import programs
from jaxalb.core.search import Clock


@pytest.fixture
def ticking(monkeypatch):
    """A clock on which each generation takes a second."""
    now = []
    monkeypatch.setattr(Clock, "spent", lambda _: float(len(now)))
    monkeypatch.setattr("jaxalb.lines.search.auto._LONGEST_SPELL", 0.02)  # of the real clock
    return now.append


def two_sided():
    return jaxalb.TwoSidedLine(jaxalb.example_tasks("p12_mixed"), learning_rate=0.8)


def test_only_a_run_without_limits_stalls(ticking, monkeypatch):
    monkeypatch.setattr("jaxalb.run.solve.DEFAULT_SECONDS", 99)
    stalled = jaxalb.solve(two_sided(), progress=ticking, islands=1).run
    assert stalled["stopped_by"] == "stalled"
    more = stalled["generations"] + 2
    timed = jaxalb.solve(
        two_sided(), seconds=stalled["seconds"] + more, progress=ticking, islands=1
    )
    assert timed.run["stopped_by"] == "seconds"


def test_a_straight_line_never_stalls_on_an_open_count(ticking, monkeypatch):
    monkeypatch.setattr("jaxalb.run.solve.DEFAULT_SECONDS", 25)
    line = jaxalb.StraightLine(
        layered(14, 0), 900, learning_rate=0.9, minimize=["variance", "workstations"], stations=5
    )
    result = jaxalb.solve(line, progress=ticking, islands=1)
    assert result.notes["proved"] == [] and result.run["stopped_by"] == "seconds"


def test_only_the_packages_own_code_is_kept_whole():
    class Mine(jaxalb.StraightLine):
        pass

    tasks = jaxalb.example_tasks("eleven")
    own = [jaxalb.StraightLine(tasks), jaxalb.bbo(8)]
    others = [
        Mine(tasks),
        jaxalb.bbo(8, mutation_rate=lambda _: 0.1),
        jaxalb.custom_problem(sum, 4),
    ]
    assert [programs._is_own(jax.tree.structure(x)) for x in own + others] == [1, 1, 0, 0, 0]


def test_a_kept_program_runs_without_tracing_and_heals(tmp_path):
    def run(before=""):
        program = (
            f"import jaxalb.run.evolution as e\n{before}\nfrom jaxalb.cli.main import main\nmain()"
        )
        flags = "balance --example eleven --algorithm ga --population 8 --generations 2"
        environment = os.environ | {"JAX_COMPILATION_CACHE_DIR": str(tmp_path)}
        done = subprocess.run(
            [sys.executable, "-c", program, *flags.split()],
            env=environment,
            capture_output=True,
            text=True,
        )
        assert done.returncode == 0, done.stderr
        return done.stdout.partition("Search")[0]

    first, untraceable = run(), "e._key = None"
    assert run(untraceable) == first
    kept = list(tmp_path.glob("whole_*"))
    for path in kept:
        path.write_bytes(path.read_bytes()[:100])
    assert len(kept) == 3 and run() == first == run(untraceable)
