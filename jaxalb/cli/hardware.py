"""Sets JAX up for the command line: backend, devices, hosts and the compile cache."""

import os
import sys
from pathlib import Path

import jax

from jaxalb.cli import compile_cache
from jaxalb.cli.defaults import CACHE_AFTER_SECONDS, cores, cores_are_split
from jaxalb.cli.options import Hardware
from jaxalb.cli.terminal import say
from jaxalb.core.devices import devices_for, started_backend
from jaxalb.core.errors import InputError, warn_of_no_effect
from jaxalb.core.settings import choice, whole

_LOST_AFTER_SECONDS = 20


def set_up(hardware: Hardware) -> None:
    device = hardware.device and choice("--device", hardware.device, ("cpu", "gpu"))
    wanted = None if hardware.devices is None else whole("--devices", hardware.devices, most=1024)
    _use_compile_cache()
    if device == "cpu":
        jax.config.update("jax_platforms", "cpu")
    if wanted:
        jax.config.update("jax_cuda_visible_devices", ",".join(map(str, range(wanted))))
    if wanted or not cores_are_split():
        _split_cores(wanted or cores())
    _join_hosts(hardware)
    backend = started_backend()
    if device == "gpu" and backend != "gpu":
        raise InputError("--device gpu: JAX finds no GPU. It needs a driver and the extra [cuda].")
    if wanted and backend != "cpu" and jax.local_device_count() < wanted:
        raise InputError(f"--devices {wanted}: there are only {jax.local_device_count()}")


def warn_of_idle_devices(hardware: Hardware, islands: int, flag: str) -> None:
    """Warn if `--devices` asks for more than the islands can be shared among."""
    used = len(devices_for(islands)) // jax.process_count()
    if hardware.devices is not None and used < min(hardware.devices, jax.local_device_count()):
        reason = f"beyond {used} here: give {flag} a multiple of {jax.device_count()}"
        warn_of_no_effect("--devices", reason)


def leave_if_lost(error: Exception) -> None:
    """End at once if the error is that of a lost process, which JAX's shutdown would wait for."""
    if jax.distributed.is_initialized() and "gloo" in str(error).lower():
        say("error: another process of this run was lost. Start them again to resume a checkpoint.")
        os._exit(1)


def repair_compile_cache(program: str) -> None:
    compile_cache.remove_damaged(Path(jax.config.values["jax_compilation_cache_dir"]), program)


def _split_cores(count: int) -> None:
    try:
        jax.config.update("jax_num_cpu_devices", count)
    except RuntimeError:  # called from a program whose backend already runs
        return


def _use_compile_cache() -> None:
    """Turn on the compile cache. A folder that the user has given JAX is never trimmed."""
    if not jax.config.values["jax_compilation_cache_dir"]:
        if (folder := compile_cache.own_folder()) is None:
            return
        jax.config.update("jax_compilation_cache_dir", str(folder))
    jax.config.update("jax_persistent_cache_min_compile_time_secs", CACHE_AFTER_SECONDS)


def _keep_stdout_for_results() -> None:
    """Send file 1 to standard error, since the library that links processes prints to it."""
    sys.stdout = os.fdopen(os.dup(1), "w", 1, sys.stdout.encoding, sys.stdout.errors)
    os.dup2(2, 1)


def _join_hosts(hardware: Hardware) -> None:
    flags = (hardware.coordinator, hardware.processes, hardware.process_id)
    if flags == (None, None, None):
        return
    if flags == ("slurm", None, None):
        if "SLURM_PROCID" not in os.environ:
            raise InputError("--coordinator slurm: this process was not started by srun")
        _keep_stdout_for_results()
        jax.distributed.initialize(
            cluster_detection_method="slurm", heartbeat_timeout_seconds=_LOST_AFTER_SECONDS
        )
        return
    if None in flags:
        raise InputError("give --coordinator, --processes and --process-id together")
    host, _, port = str(hardware.coordinator).rpartition(":")
    if not (host and port.isdecimal() and 0 < int(port) < 65536):
        raise InputError(
            f"--coordinator: expected HOST:PORT or slurm, not {hardware.coordinator!r}"
        )
    processes = whole("--processes", hardware.processes)
    number = whole("--process-id", hardware.process_id, 0, processes - 1)
    _keep_stdout_for_results()
    jax.distributed.initialize(
        hardware.coordinator,
        processes,
        number,
        cluster_detection_method="deactivate",
        # JAX would listen on every interface.
        coordinator_bind_address=hardware.coordinator,
        heartbeat_timeout_seconds=_LOST_AFTER_SECONDS,
    )
