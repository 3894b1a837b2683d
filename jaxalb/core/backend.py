"""The one test of the backend, and the sizes and options that follow from it."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from functools import cache
from typing import Any, TypeVar

import jax
import jax.numpy as jnp

from jaxalb.core.optimisation import Optimisation

Output = TypeVar("Output")

_CPU_CHUNK_ROWS = 64, 256  # fewer leave too little work in a step, and more leave the cache
_CPU_CACHE_BYTES = 5 << 19
_CPU_CHUNK_BYTES = 32 << 20
_GPU_CHUNK_BYTES = 1 << 30
_OLDER_EMITTERS = {"xla_cpu_use_fusion_emitters": False}
_FEW_PASSES = {"xla_llvm_disable_expensive_passes": True, "xla_cpu_parallel_codegen_split_count": 2}
_COMPILER_OPTIONS: dict[Optimisation, dict[str, Any]] = {
    Optimisation.FULL: {},
    Optimisation.LIGHT: {**_OLDER_EMITTERS, **_FEW_PASSES, "xla_backend_optimization_level": 1},
    Optimisation.LEAST: {**_OLDER_EMITTERS, **_FEW_PASSES, "xla_backend_optimization_level": 0},
}
_for_cpu: ContextVar[bool | None] = ContextVar("for_cpu", default=None)


def on_cpu() -> bool:
    """Whether to take the forms for a CPU: as `forms_for` says, or else by JAX's backend."""
    chosen = chosen_forms()
    return jax.default_backend() == "cpu" if chosen is None else chosen


def chosen_forms() -> bool | None:
    return _for_cpu.get()


@contextmanager
def forms_for(cpu: bool) -> Iterator[None]:
    """Trace the forms for a CPU, or those for a GPU. `jax.jit` does not see it: use `entry`."""
    token = _for_cpu.set(cpu)
    try:
        yield
    finally:
        _for_cpu.reset(token)


@cache
def compiler_options(optimisation: Optimisation) -> dict[str, Any]:
    """The options of that level, as far as this XLA has them. On a GPU there are none."""
    wanted = _COMPILER_OPTIONS[optimisation] if on_cpu() else {}
    return {option: value for option, value in wanted.items() if _is_known(option, value)}


@cache
def _is_known(option: str, value: Any) -> bool:
    try:
        jax.jit(lambda: None).lower().compile({option: value})
    except (jax.errors.JaxRuntimeError, ValueError):
        return False
    return True


def chunk_rows(row_bytes: int) -> int:
    """Rows to score at once: what suits a CPU's cache, or all that a GPU's memory allows."""
    if on_cpu():
        fewest, most = _CPU_CHUNK_ROWS
        rows = min(max(_CPU_CACHE_BYTES // row_bytes, fewest), most, _CPU_CHUNK_BYTES // row_bytes)
        return max(8, rows // 8 * 8)
    return max(8, _GPU_CHUNK_BYTES // row_bytes)


def ranking_sizes() -> tuple[int, int]:
    """The points in a block of the ranking, and the strips of others that it meets at once."""
    return (256, 64) if on_cpu() else (2048, 64)


def map_in_chunks(function: Callable[[Any], Output], rows: jax.Array, row_bytes: int) -> Output:
    """Apply a batched function to equal chunks of rows, and join the outputs."""
    count = rows.shape[0]
    chunks = -(-count // chunk_rows(row_bytes))
    if chunks <= 1:
        return function(rows)
    length = -(-count // (8 * chunks)) * 8
    padded = jnp.pad(rows, ((0, chunks * length - count), (0, 0)), mode="edge")
    outputs = jax.lax.map(function, padded.reshape(chunks, length, -1))
    return jax.tree.map(lambda x: x.reshape(-1, *x.shape[2:])[:count], outputs)


def map_over_islands(function: Callable[[Any], Output], islands: Any) -> Output:
    """Apply a function to each island: in turn on a CPU core, and all at once on a GPU."""
    return jax.lax.map(function, islands) if on_cpu() else jax.vmap(function)(islands)
