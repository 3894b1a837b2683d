"""A line's tables and settings give the very problem that the command builds."""

import json
from pathlib import Path

import msgspec
import pytest

from jaxalb.cli import line_problem
from jaxalb.cli.layout import LayoutOptions
from jaxalb.cli.line_flags import LineFlags
from jaxalb.cli.sources import EXAMPLES, read_flags, read_source
from jaxalb.planner.inputs import Inputs
from jaxalb.planner.line_tables.building import build
from jaxalb.planner.listening import listening

ROOT = Path(__file__).parents[2]
CAB, POLO, BUXEY, ELEVEN = (
    str(ROOT / "jaxalb" / "examples" / name)
    for name in ("cab.xlsx", "polo.xlsx", "buxey.csv", "eleven.csv")
)
MIX = ["Day=20,Sleeper=41,Highroof=30,Crew=10"]
FLAGS = [
    *({"example": name} for name in EXAMPLES["line"]),
    {"example": "shirt", "staff": "none", "cycle_time": "90s"},
    {"example": "shirt", "line": "u", "workers": 20, "max_workers": 3},
    {"example": "p12_mixed", "line": "two-sided", "learning_rate": 0.8, "mix_rule": "peak"},
    {"example": "buxey", "workstations": 7, "decoder": "sequence", "minimize": ["cycle_time"]},
    {"example": "buxey", "max_operators": 2, "stations": 4},
    {"example": "cab", "setups": ["none"], "limit": ["ergo score=40"]},
    {"files": [CAB], "mix": MIX, "demand": 101, "available_time": "7.5h", "changeover": ["tool=3"]},
    {"files": [POLO], "staff": POLO, "max_workers": 2, "max_machines": 2, "absent": ["Op 01"]},
    {"files": [POLO], "cycle_time": "1:30", "max_moves": 3},
    {"files": [ELEVEN, BUXEY], "line": "parallel", "cycle_time": "50"},
]
RESULTS = [
    path
    for path in sorted((ROOT / "tests" / "released").glob("[rc]*/*.json"))
    if "lines" in json.loads(path.read_text()).get("problem", ())
]


def built(inputs):
    """The problem, from the inputs as a project's file gives them back."""
    problem, _, faults = build(msgspec.json.decode(msgspec.json.encode(inputs), type=Inputs))
    assert not faults
    return problem


def with_bare_names(problem):
    """A project may be passed on, so it holds the files' names and not their folders."""
    lines = [line | {"source": Path(line["source"]).name} for line in problem["lines"]]
    return problem | {"lines": lines}


@pytest.mark.parametrize("given", FLAGS, ids=lambda x: "-".join(x) + x.get("example", ""))
def test_the_tables_of_a_file_give_the_problem_of_the_command(given, tmp_path):
    flags = LineFlags(**given)
    with listening():
        expected = line_problem.problem(flags).describe()
        inputs = read_flags(flags, LayoutOptions(), tmp_path).inputs
        assert built(inputs) == with_bare_names(expected)
        assert built(read_source(tmp_path, inputs.source).inputs) == built(inputs)


@pytest.mark.parametrize("path", RESULTS, ids=lambda path: f"{path.parent.name}-{path.stem}")
def test_the_tables_of_a_stored_result_give_its_problem(path, tmp_path):
    with listening():
        inputs, stored = read_flags(LineFlags([str(path)]), LayoutOptions(), tmp_path)
        assert built(inputs) == stored.problem
