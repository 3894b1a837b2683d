"""The settings that the command line gives JAX unless told otherwise, without importing it."""

import os
from typing import Any

from jaxalb.cli import compile_cache

CACHE_AFTER_SECONDS = 0.05


def cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def cores_are_split() -> bool:
    forced = "xla_force_host_platform_device_count" in os.environ.get("XLA_FLAGS", "")
    return bool(forced or os.environ.get("JAX_NUM_CPU_DEVICES"))


def leave_for_jax() -> None:
    """Put them where JAX finds them, should it be imported."""
    defaults: dict[str, Any] = {"JAX_PERSISTENT_CACHE_MIN_COMPILE_TIME_SECS": CACHE_AFTER_SECONDS}
    if not os.environ.get("JAX_COMPILATION_CACHE_DIR"):
        defaults["JAX_COMPILATION_CACHE_DIR"] = compile_cache.own_folder()
    if not cores_are_split():
        defaults["JAX_NUM_CPU_DEVICES"] = cores()
    os.environ.update({name: str(value) for name, value in defaults.items() if value})
