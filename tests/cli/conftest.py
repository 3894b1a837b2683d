import shlex
import shutil
from pathlib import Path

import pytest

from tests.commands import run

RELEASED = Path(__file__).parents[1] / "released"


@pytest.fixture
def command(capsys, monkeypatch, tmp_path):
    """Runs a command line, in a folder that holds some small inputs."""
    shutil.copytree(RELEASED / "inputs", tmp_path, dirs_exist_ok=True)
    shutil.copy(RELEASED / "results" / "straight.json", tmp_path)
    monkeypatch.chdir(tmp_path)
    return lambda line: run(capsys, *shlex.split(line))
