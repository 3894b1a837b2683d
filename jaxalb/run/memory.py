"""Refusing at once a population that the memory cannot hold."""

import os
from contextlib import suppress
from pathlib import Path

import jax

from jaxalb.core.algorithm import Algorithm
from jaxalb.core.errors import InputError
from jaxalb.core.islands import Islands
from jaxalb.core.problem import Problem
from jaxalb.core.scoring import Outline

_GIB = 2**30
# Parents, children, their pool and the survivors, before and after a step, as int32.
_BYTES_PER_ENTRY = 48
_BYTES_PER_STRING = 400
_ADVISED_SHARE = 0.9  # of the memory, for the population that an error suggests
_ADVISED_MULTIPLE = 8  # of strings on an island, likewise
_CGROUP_LIMITS = ("/sys/fs/cgroup/memory.max", "/sys/fs/cgroup/memory/memory.limit_in_bytes")


def host_memory() -> int | None:
    """The machine's memory, or a container's share of it."""
    limits = []
    with suppress(AttributeError, ValueError, OSError):
        limits.append(os.sysconf("SC_PAGE_SIZE") * os.sysconf("SC_PHYS_PAGES"))
    for path in _CGROUP_LIMITS:
        with suppress(OSError, ValueError):
            limits.append(int(Path(path).read_text()))
    return min(limits, default=None)


def device_memory() -> int | None:
    """The memory of one accelerator, or None on the CPU."""
    return (jax.local_devices()[0].memory_stats() or {}).get("bytes_limit")


def refuse_too_large(
    problem: Problem, algorithm: Algorithm, islands: Islands, copies: int = 1
) -> None:
    """Raise `InputError` if so many copies of the population do not fit in memory."""
    accelerator, host = device_memory(), host_memory()
    if not accelerator and not host:
        return
    if accelerator:
        room = accelerator * islands.devices.mesh.size
    else:
        room = (host or 0) * jax.process_count()
    each = copies * (_BYTES_PER_ENTRY * problem.size + _BYTES_PER_STRING)
    fixed = islands.count * algorithm.extra_bytes(Outline.of(problem))
    needed = fixed + each * algorithm.population_size
    if needed > room:
        multiple = _ADVISED_MULTIPLE * islands.count
        fits = int(_ADVISED_SHARE * room - fixed) // each // multiple * multiple
        advice = f"--population {fits} would fit" if fits > 0 else "try another algorithm"
        raise InputError(
            f"population: {algorithm.population_size:,} strings of {problem.size} need about "
            f"{needed / _GIB:,.1f} GiB with {algorithm.name}, and there are "
            f"{room / _GIB:,.1f} GiB; {advice}"
        )
