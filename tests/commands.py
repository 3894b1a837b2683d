"""The command line, in this process or in one of its own."""

import json
import subprocess
import sys

import pytest

from jaxalb.cli.main import main


def run(capsys, *arguments):
    """The exit code, standard output and standard error."""
    with pytest.raises(SystemExit) as stop:
        main([str(argument) for argument in arguments])
    return stop.value.code, *capsys.readouterr()


def start(*arguments):
    command = [sys.executable, "-m", "jaxalb", *map(str, arguments)]
    return subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True)


def result_of(process):
    try:
        out, err = process.communicate(timeout=300)
    finally:
        process.kill()
    assert process.returncode == 0, err
    return json.loads(out)
