"""Programs and command lines that were written against a release keep working."""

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
SIGNATURES = {
    (name, path.stem): parameters
    for path in sorted(HERE.glob("*signatures.json"))
    for name, parameters in json.loads(path.read_text()).items()
}


@pytest.mark.parametrize("program", PROGRAMS, ids=lambda path: path.stem)
def test_a_program_meets_its_own_assertions(program):
    assert runpy.run_path(str(program))["result"].solutions


def test_the_programs_use_every_released_name():
    used = set(re.findall(r"jaxalb\.(\w+)", "".join(path.read_text() for path in PROGRAMS)))
    assert {name.partition(".")[0] for name, _ in SIGNATURES} <= used


@pytest.mark.parametrize(("name", "release"), SIGNATURES)
def test_every_released_argument_is_taken_by_name_and_in_its_place(name, release):
    released = [entry.split() for entry in SIGNATURES[name, release]]
    signature = inspect.signature(attrgetter(name)(jaxalb))
    named = [argument for argument, kind in released if not kind.startswith("VAR")]
    signature.bind(**dict.fromkeys(named))
    placed = [argument for argument, kind in released if kind == "POSITIONAL_OR_KEYWORD"]
    meant = list(signature.bind_partial(*placed).arguments)
    synonyms = {"population_size": "population", "stations": "workstations"}
    assert [synonyms.get(a, a) for a in meant] == [synonyms.get(a, a) for a in placed]


@pytest.mark.parametrize("listing", ["commands.txt", "second_commands.txt"])
def test_command_lines(listing, capsys):
    for entry in (HERE / listing).read_text().splitlines()[1:]:
        command, expected = entry.split(" => ")
        code, out, err = run(capsys, *shlex.split(command))
        assert code == 0 and expected in out + err, f"{command}\n{out}\n{err}"
