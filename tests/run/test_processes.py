"""Whole commands: on other hardware, killed, and interrupted. Hosts are processes on loopback."""

import json
import shutil
import signal
import socket
import time

import pytest

from tests.commands import result_of, run, start

LINE = ("balance", "--example", "gunther", "--stations", 10, "--cycle-time", 60, "--json", "-")
OPEN_LINE = ("balance", "--example", "shirt", "--json", "-")  # no proof ends its search
PLANT = ("layout", "--example", "m20p5", "--json", "-")  # quicker to compile than a line
GA = (*PLANT, "--algorithm", "ga", "--population", 64, "--islands", 4)


@pytest.fixture
def result_here(capsys):
    """The result of a command in this process, which saves starting another."""
    return lambda *arguments: json.loads(run(capsys, *arguments)[1])


def pair(*arguments):
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        address = f"127.0.0.1:{probe.getsockname()[1]}"
    hosts = ("--coordinator", address, "--processes", 2, "--devices", 1)
    return [start(*arguments, *hosts, "--process-id", number) for number in range(2)]


def wait_for(path, process):
    for _ in range(6000):
        if path.exists():
            return
        assert process.poll() is None, process.communicate()[1]
        time.sleep(0.02)
    pytest.fail("no checkpoint was written")


@pytest.mark.parametrize(
    "command",
    [
        (*GA, "--generations", 60),
        (*LINE, "--generations", 3),
        (*OPEN_LINE, "--generations", 2),
        (*PLANT, "--generations", 3),
    ],
    ids=["ga", "auto", "open line", "plant"],
)
def test_the_same_solutions_on_1_device_4_devices_and_2_processes(command):
    one, four = (result_of(start(*command, "--devices", count)) for count in (1, 4))
    first, second = pair(*command)
    shared = result_of(first)
    assert (second.communicate(timeout=60)[0], second.returncode) == ("", 0)
    for other in (four, shared):
        assert (other["solutions"], other["history"]) == (one["solutions"], one["history"])


def test_a_killed_run_resumes_and_ends_like_an_unbroken_one(tmp_path, result_here):
    path, command = tmp_path / "run.npz", (*GA, "--devices", 1)
    process = start(*command, "--seconds", 600, "--checkpoint", path)
    wait_for(path, process)
    process.kill()
    process.communicate()
    copy = shutil.copy(path, tmp_path / "copy.npz")
    saved = result_here(*command, "--generations", 1, "--checkpoint", copy)["run"]["resumed_from"]
    command = (*command, "--generations", saved + 300)
    resumed, unbroken = result_here(*command, "--checkpoint", path), result_here(*command)
    assert resumed["run"]["resumed_from"] == saved > 0
    assert resumed["run"]["evaluations"] == unbroken["run"]["evaluations"]
    assert (resumed["solutions"], resumed["history"]) == (
        unbroken["solutions"],
        unbroken["history"],
    )


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM, signal.SIGHUP])
def test_a_signal_prints_the_best_plan_and_saves_the_run(tmp_path, result_here, number):
    command = (*GA, "--devices", 1, "--checkpoint", tmp_path / "run.npz")
    # A child inherits an ignored signal, as under nohup, but no handler.
    before = signal.signal(number, lambda *_: None)
    try:
        process = start(*command, "--seconds", 600)
    finally:
        signal.signal(number, before)
    wait_for(tmp_path / "run.npz", process)
    time.sleep(0.5)
    process.send_signal(number)
    stopped = result_of(process)
    assert stopped["run"]["stopped_by"] == "interrupt" and stopped["solutions"]
    resumed = result_here(*command, "--generations", 1)
    assert resumed["run"]["resumed_from"] == stopped["run"]["generations"]


@pytest.mark.parametrize("lost", [0, 1])
def test_a_lost_process_ends_the_other_and_the_checkpoint_stands(tmp_path, result_here, lost):
    command = (*GA, "--checkpoint", tmp_path / "run.npz")
    processes = pair(*command, "--seconds", 600)
    try:
        wait_for(tmp_path / "run.npz", processes[0])
        processes[lost].kill()
        _, err = processes[1 - lost].communicate(timeout=90)
    finally:
        for process in processes:
            process.kill()
            process.wait()
    assert processes[1 - lost].returncode != 0
    assert "another process of this run was lost" in err and "Traceback" not in err
    assert result_here(*command, "--generations", 1)["run"]["resumed_from"] > 0
