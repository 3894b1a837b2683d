"""Sets JAX up for the command line: backend, devices, hosts and the compile cache."""

from pathlib import Path

import jax

from jaxalb.cli import compile_cache
from jaxalb.cli.defaults import CACHE_AFTER_SECONDS, ask_for_cuda_graphs, cores_are_split
from jaxalb.cli.hosts import join_hosts
from jaxalb.cli.options import Hardware
from jaxalb.core.cores import usable_cores
from jaxalb.core.devices import devices_for, started_backend
from jaxalb.core.errors import InputError, warn_of_no_effect


def set_up(hardware: Hardware) -> None:
    """Configure JAX as the flags say, join the other hosts, and start the backend."""
    device, wanted = hardware.checked_device(), hardware.checked_count()
    _use_compile_cache()
    ask_for_cuda_graphs()
    if device == "cpu":
        jax.config.update("jax_platforms", "cpu")
    if wanted:
        jax.config.update("jax_cuda_visible_devices", ",".join(map(str, range(wanted))))
    if wanted or not cores_are_split():
        _split_cores(wanted or usable_cores())
    join_hosts(hardware)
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


def repair_compile_cache(program: str) -> None:
    compile_cache.remove_damaged(Path(jax.config.values["jax_compilation_cache_dir"]), program)


def _split_cores(count: int) -> None:
    """Make so many CPU devices, unless JAX's backend has started."""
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
