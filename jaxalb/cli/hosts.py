"""Joining the other processes of a run, and leaving when one of them is lost."""

import ipaddress
import math
import os
import re
import socket
from collections.abc import Mapping
from contextlib import suppress
from typing import Any, NamedTuple

import jax

from jaxalb.cli.options import Hardware
from jaxalb.cli.streams import keep_output_from_libraries
from jaxalb.cli.terminal import say
from jaxalb.core.errors import InputError
from jaxalb.core.jax_releases import takes
from jaxalb.core.settings import whole

_LOST_AFTER_SECONDS = 20
# The libraries that link CPUs and GPUs, and JAX's own watch over the processes.
_LOST = re.compile(r"gloo|nccl|coordination|heartbeat|UNAVAILABLE|DEADLINE_EXCEEDED", re.IGNORECASE)
_PORTS = range(61440, 65536)


class Member(NamedTuple):
    """This process's place in a run on several hosts, as `jax.distributed.initialize` takes it."""

    coordinator: str
    processes: int
    number: int
    gpus: list[int] | None = None  # None for all that it can see


def join_hosts(hardware: Hardware) -> None:
    """Connect to the run's other processes, if the flags name a coordinator."""
    flags = (hardware.coordinator, hardware.processes, hardware.process_id)
    if flags == (None, None, None):
        return
    member = slurm_member(os.environ) if flags == ("slurm", None, None) else _member(hardware)
    keep_output_from_libraries()  # the one that links processes prints to it
    patience: dict[str, Any] = {}
    if takes(jax.distributed.initialize, "heartbeat_timeout_seconds"):  # or else it is 100 s
        patience["heartbeat_timeout_seconds"] = _LOST_AFTER_SECONDS
    jax.distributed.initialize(
        *member,
        cluster_detection_method="deactivate",
        coordinator_bind_address=member.coordinator,  # JAX would listen on every interface
        **patience,
    )


def _member(hardware: Hardware) -> Member:
    """This process's place in the run, from the three flags."""
    if None in (hardware.coordinator, hardware.processes, hardware.process_id):
        raise InputError("give --coordinator, --processes and --process-id together")
    address = str(hardware.coordinator)
    host, _, port = address.rpartition(":")
    if not (host and port.isdecimal() and 0 < int(port) < 65536):
        raise InputError(f"--coordinator: expected HOST:PORT or slurm, not {address!r}")
    processes = whole("--processes", hardware.processes)
    return Member(address, processes, whole("--process-id", hardware.process_id, 0, processes - 1))


def slurm_member(environment: Mapping[str, str]) -> Member:
    """This process's place in the run, from Slurm's variables.

    The processes of a node share out its GPUs. JAX's own reading of Slurm gives each just one.
    """
    try:
        names = ("JOB_ID", "NTASKS", "PROCID", "LOCALID")
        job, processes, number, local = (int(environment[f"SLURM_{name}"]) for name in names)
        nodes = environment["SLURM_STEP_NODELIST"]
    except (KeyError, ValueError):
        raise InputError("--coordinator slurm: this process was not started by srun") from None
    host = re.sub(r"\[(\d+)[^\]]*\]", r"\1", nodes).partition(",")[0]
    counts = _tasks_by_node(environment)
    try:
        spread = int(environment.get("SLURM_STEP_NUM_NODES", len(counts) or processes))
        node = int(environment.get("SLURM_NODEID", 0))
        here = counts[node] if counts else math.ceil(processes / spread)  # processes on this node
    except (ValueError, IndexError, ZeroDivisionError):
        variables = "SLURM_STEP_NUM_NODES, SLURM_NODEID and SLURM_STEP_TASKS_PER_NODE"
        raise InputError(f"--coordinator slurm: {variables} do not fit together") from None
    if number == 0 and host != nodes and _is_loopback(host):
        advice = "give --coordinator ADDRESS:PORT with --processes and --process-id"
        raise InputError(f"--coordinator slurm: {host} is a loopback address here; {advice}")
    seen = len([x for x in environment.get("CUDA_VISIBLE_DEVICES", "").split(",") if x])
    is_bound = 0 < seen < here or seen == _gpus_per_task(environment)  # to its own GPUs, by Slurm
    gpus = None
    if here != 1 and not is_bound:
        gpus = list(range(local, seen, here)) or [local]
    return Member(f"{host}:{_PORTS[job % len(_PORTS)]}", processes, number, gpus)


def _tasks_by_node(environment: Mapping[str, str]) -> list[int]:
    """The number of processes on each node, which Slurm writes as in `2(x3),1`."""
    text = environment.get("SLURM_STEP_TASKS_PER_NODE", "")
    counts = []
    for count, times in re.findall(r"(\d+)(?:\(x(\d+)\))?", text):
        counts += [int(count)] * int(times or 1)
    return counts


def _gpus_per_task(environment: Mapping[str, str]) -> int | None:
    """The GPUs that Slurm gives each process, if it says.

    It writes `2` or `a100:1,v100:1`, or lists resources such as `cpu=4,gres/gpu:a100=2`.
    """
    requests = [x for x in environment.get("SLURM_GPUS_PER_TASK", "").split(",") if x]
    if not requests:
        resources = re.split("[,;+]", environment.get("SLURM_TRES_PER_TASK", ""))
        requests = [x for x in resources if re.match("(gres[/:])?gpu($|[:=])", x)]
    counts = [re.split("[:=]", request)[-1] for request in requests]
    return sum(int(count) if count.isdecimal() else 1 for count in counts) if counts else None


def _is_loopback(host: str) -> bool:
    with suppress(OSError):
        return host != "localhost" and ipaddress.ip_address(socket.gethostbyname(host)).is_loopback
    return False


def leave_if_lost(error: Exception) -> None:
    """End at once if the error is that of a lost process, which JAX's shutdown would wait for."""
    if jax.distributed.is_initialized() and _LOST.search(str(error)):
        say("error: another process of this run was lost. Start them again to resume a checkpoint.")
        os._exit(1)
