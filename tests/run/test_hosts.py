"""Slurm's environment, and two hosts in network namespaces of their own."""

import os
import shutil
import subprocess
import sys

import pytest

from jaxalb import InputError
from jaxalb.cli import hosts
from tests.commands import run
from tests.run.test_processes import GA, wait_for


def slurm(**changes):
    usual = {"JOB_ID": 4097, "NTASKS": 2, "PROCID": 1, "LOCALID": 0, "NODEID": 1}
    usual |= {"STEP_NODELIST": "gpu[007-009,12],other", "STEP_TASKS_PER_NODE": "1(x2)"}
    environment = {f"SLURM_{name}": str(value) for name, value in (usual | changes).items()}
    return hosts.slurm_member(environment | {"CUDA_VISIBLE_DEVICES": str(changes.get("SEEN", ""))})


def test_the_processes_of_a_node_share_its_gpus():
    assert slurm(SEEN="0,1,2,3") == ("gpu007:61441", 2, 1, None)
    two = {"NTASKS": 4, "STEP_TASKS_PER_NODE": "2(x2)", "LOCALID": 1}
    assert slurm(**two, SEEN="0,1,2,3").gpus == [1, 3]
    assert slurm(**two, SEEN="5").gpus is slurm(**two, SEEN="2,3", GPUS_PER_TASK=2).gpus is None
    with pytest.raises(InputError, match="not started by srun"):
        hosts.slurm_member({})


@pytest.mark.parametrize(
    ("name", "value", "bound"),
    [
        ("GPUS_PER_TASK", "a100:2", True),
        ("GPUS_PER_TASK", "a100:1,1g.5gb:1", True),
        ("GPUS_PER_TASK", "a100:1", False),
        ("GPUS_PER_TASK", "", False),
        ("TRES_PER_TASK", "cpu=4,gres/gpu=2", True),
        ("TRES_PER_TASK", "cpu:4,gres/gpu:a100=2", True),
        ("TRES_PER_TASK", "gres:gpu:a100:2", True),
        ("TRES_PER_TASK", "cpu=2,gres/gpumem=2", False),
    ],
)
def test_every_way_in_which_slurm_binds_gpus(name, value, bound):
    two = {"NTASKS": 4, "STEP_TASKS_PER_NODE": "2(x2)", "LOCALID": 1, "SEEN": "2,3"}
    assert slurm(**two, **{name: value}).gpus == (None if bound else [1])


@pytest.mark.parametrize(
    ("message", "lost"),
    [("NCCL operation failed", True), ("Gloo all-reduce", True), ("out of memory", False)],
)
def test_a_lost_process_is_known_by_any_library(message, lost, monkeypatch):
    exits = []
    monkeypatch.setattr(hosts.jax.distributed, "is_initialized", lambda: True)
    monkeypatch.setattr(hosts.os, "_exit", exits.append)
    hosts.leave_if_lost(RuntimeError(message))
    assert exits == [1] * lost


@pytest.fixture
def namespaces():
    """Two hosts on one wire, each of which knows its name by its own address."""

    def ip(*words):
        return subprocess.run(["ip", *" ".join(words).split()], capture_output=True).returncode

    names = [f"jaxalb{os.getpid()}{end}" for end in "ab"]
    try:
        if not shutil.which("ip") or any(ip("netns add", name) for name in names):
            pytest.skip("network namespaces need iproute2, and the right to make them")
        assert not ip(f"link add wire netns {names[0]} type veth peer name wire netns {names[1]}")
        for number, name in enumerate(names, 1):
            for order in (
                f"addr add 10.77.0.{number}/24 dev wire",
                "link set wire up",
                "link set lo up",
            ):
                assert not ip("-n", name, order)
        yield names
    finally:
        for name in names if shutil.which("ip") else ():
            ip("netns delete", name)


def test_two_hosts_of_which_one_is_killed(namespaces, tmp_path, capsys):
    command = [*map(str, GA), "--checkpoint", str(tmp_path / "run.npz")]
    processes = []
    for number, name in enumerate(namespaces):
        flags = f"--coordinator 10.77.0.1:5000 --processes 2 --process-id {number} --devices 1"
        start = f'hostname 10.77.0.{number + 1}; exec "$@" {flags} --seconds 600'
        shell = ["ip", "netns", "exec", name, "unshare", "--uts", "sh", "-c", start, "sh"]
        whole = [*shell, sys.executable, "-m", "jaxalb", *command]
        processes.append(subprocess.Popen(whole, stderr=subprocess.PIPE, text=True))
    try:
        wait_for(tmp_path / "run.npz", processes[0])
        sockets = subprocess.check_output(
            ["ip", "netns", "exec", namespaces[0], "ss", "-ltnH"], text=True
        )
        processes[1].kill()
        _, err = processes[0].communicate(timeout=90)
    finally:
        for process in processes:
            process.kill()
            process.communicate()
    (coordinator,) = (line for line in sockets.splitlines() if ":5000 " in line)
    assert "10.77.0.1" in coordinator
    assert processes[0].returncode == 1 and "another process of this run was lost" in err
    code, out, _ = run(capsys, *command, "--generations", 1)
    assert code == 0 and '"resumed_from": 0' not in out
