"""Programs and command lines that were written against the release keep working."""

import inspect
import json
import re
import runpy
import shlex
from operator import attrgetter
from pathlib import Path

import pytest

import jaxalb
from tests.commands import run

HERE = Path(__file__).parent
PROGRAMS = sorted((HERE / "programs").glob("*.py"))
SIGNATURES = json.loads((HERE / "signatures.json").read_text())


@pytest.mark.parametrize("program", PROGRAMS, ids=lambda path: path.stem)
def test_a_program_meets_its_own_assertions(program):
    assert runpy.run_path(str(program))["result"].solutions


def test_the_programs_use_every_released_name():
    used = set(re.findall(r"jaxalb\.(\w+)", "".join(path.read_text() for path in PROGRAMS)))
    assert {name.partition(".")[0] for name in SIGNATURES} <= used


@pytest.mark.parametrize("name", SIGNATURES)
def test_every_released_argument_is_taken_by_name_and_in_its_place(name):
    released = [entry.split() for entry in SIGNATURES[name]]
    signature = inspect.signature(attrgetter(name)(jaxalb))
    named = [argument for argument, kind in released if not kind.startswith("VAR")]
    signature.bind(**dict.fromkeys(named))
    placed = [argument for argument, kind in released if kind == "POSITIONAL_OR_KEYWORD"]
    meant = list(signature.bind_partial(*placed).arguments)
    synonyms = {"population_size": "population", "stations": "workstations"}
    assert [synonyms.get(a, a) for a in meant] == [synonyms.get(a, a) for a in placed]


def test_command_lines(capsys):
    for entry in (HERE / "commands.txt").read_text().splitlines()[1:]:
        command, expected = entry.split(" => ")
        code, out, err = run(capsys, *shlex.split(command))
        assert code == 0 and expected in out + err, f"{command}\n{out}\n{err}"
