"""A full disk, a closed pipe and a kill."""

import os
import signal
import subprocess
import sys
import tempfile
from pathlib import Path

import pytest

from jaxalb.cli.uploads_folder import uploads_folder
from jaxalb.core import atomic
from tests.commands import run

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="needs /dev/full and rlimits")
BALANCE = ("balance", "--example", "eleven")


def closed_pipe():
    reading, writing = os.pipe()
    os.close(reading)
    return open(writing, "w")


def full_disk():
    return open("/dev/full", "w")


def errors_in(text):
    return [line for line in text.splitlines() if "error" in line.lower()]


@pytest.mark.parametrize("command", [BALANCE, (*BALANCE, "--json", "-"), ["--help"], ["--version"]])
@pytest.mark.parametrize(
    "stream, cause",
    [
        (closed_pipe, "broken pipe"),
        (full_disk, "no space left on device"),
        (lambda: None, "bad file descriptor"),
    ],
)
def test_standard_output_that_fails_gives_one_message(capsys, monkeypatch, command, stream, cause):
    monkeypatch.setattr(sys, "stdout", stream())
    code, _, err = run(capsys, *command)
    assert (code, errors_in(err)) == (2, [f"error: standard output: cannot be written: {cause}"])


def test_python_adds_nothing_as_it_exits_and_files_are_still_written(tmp_path):
    command = [sys.executable, "-m", "jaxalb", *BALANCE, "--json", tmp_path / "r.json"]
    with full_disk() as out:
        done = subprocess.run(command, stdout=out, stderr=subprocess.PIPE, text=True)
    assert (done.returncode, len(errors_in(done.stderr))) == (2, 1)
    assert (tmp_path / "r.json").exists()


def test_messages_that_cannot_be_shown_cost_no_result(capsys, monkeypatch, tmp_path):
    monkeypatch.setattr(sys, "stderr", full_disk())
    assert run(capsys, *BALANCE, "--plan", tmp_path / "plan.csv")[0] == 0
    assert (tmp_path / "plan.csv").exists()


def test_a_workbook_on_a_full_disk(capsys, monkeypatch, tmp_path):
    import resource

    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path))
    usual = resource.getrlimit(resource.RLIMIT_FSIZE)
    resource.setrlimit(resource.RLIMIT_FSIZE, (1000, usual[1]))
    try:
        code, _, err = run(capsys, "template", "line", tmp_path / "line.xlsx")
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, usual)
    assert (code, err) == (2, f"error: {tmp_path}/line.xlsx: cannot be written: file too large\n")
    assert list(tmp_path.iterdir()) == []


def test_a_kill_in_the_middle_of_a_write_leaves_only_the_old_file(tmp_path):
    if not atomic._nameless_file(tmp_path, 0o600):
        pytest.skip("this disk has no nameless files")
    (tmp_path / "plan").write_text("old")
    program = """
import os, sys
from jaxalb.core.atomic import replace_file
os.fsync = lambda _: os.kill(os.getpid(), 9)
replace_file(sys.argv[1], b"new")
"""
    done = subprocess.run([sys.executable, "-c", program, tmp_path / "plan"])
    assert done.returncode == -signal.SIGKILL
    assert {path.name: path.read_text() for path in tmp_path.iterdir()} == {"plan": "old"}


@pytest.mark.parametrize("nameless", [True, False])
def test_an_abandoned_draft_goes_and_permissions_stay(tmp_path, monkeypatch, nameless):
    if not nameless:
        monkeypatch.delattr(os, "O_TMPFILE")
    old, new = (tmp_path / f".jaxalb-{digit * 12}.tmp" for digit in "01")
    plan = Path(tmp_path, "plan")
    for path in (old, new, plan):
        path.touch(0o640)
    os.utime(old, (0, 0))
    atomic.try_writing(plan)
    atomic.replace_file(plan, b"new")
    assert set(tmp_path.iterdir()) == {new, plan}
    assert (plan.read_text(), plan.stat().st_mode & 0o777) == ("new", 0o640)


def test_a_killed_planners_uploads_go_and_a_running_ones_stay(tmp_path, monkeypatch):
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path))
    with uploads_folder() as running:
        (killed := tmp_path / "jaxalb-uploads-killed").mkdir(0o700)
        (killed / "line.csv").touch()
        for folder in (running, killed):
            os.utime(folder, (0, 0))
        with uploads_folder() as new:
            assert set(tmp_path.iterdir()) == {running, new}
    assert list(tmp_path.iterdir()) == []
