"""The settings that the command line gives JAX unless told otherwise, without importing it."""

import os
from typing import Any

from jaxalb.cli import compile_cache
from jaxalb.core.cores import usable_cores

CACHE_AFTER_SECONDS = 0.05
CUDA_GRAPHS = "--xla_gpu_enable_command_buffer=+WHILE"  # a whole loop is then one launch


def cores_are_split() -> bool:
    """Whether the environment already says how many CPU devices JAX is to have."""
    forced = "xla_force_host_platform_device_count" in os.environ.get("XLA_FLAGS", "")
    return bool(forced or os.environ.get("JAX_NUM_CPU_DEVICES"))


def ask_for_cuda_graphs() -> None:
    flags = os.environ.get("XLA_FLAGS", "")
    if CUDA_GRAPHS.partition("=")[0] not in flags:
        os.environ["XLA_FLAGS"] = f"{flags} {CUDA_GRAPHS}".strip()


def leave_for_jax() -> None:
    """Set the environment variables that JAX reads, in case it is imported later."""
    ask_for_cuda_graphs()
    defaults: dict[str, Any] = {"JAX_PERSISTENT_CACHE_MIN_COMPILE_TIME_SECS": CACHE_AFTER_SECONDS}
    if not os.environ.get("JAX_COMPILATION_CACHE_DIR"):
        defaults["JAX_COMPILATION_CACHE_DIR"] = compile_cache.own_folder()
    if not cores_are_split():
        defaults["JAX_NUM_CPU_DEVICES"] = usable_cores()
    os.environ.update({name: str(value) for name, value in defaults.items() if value})
