"""Warp kernels inside `jit`: the one place where a JAX program calls the host.

Warp's own `jax_kernel` takes no structs, and runs one launch at a time in the whole process. Here
the program calls a function that launches the kernel as `auto` does, on NumPy arrays: for a share
of the rows on each core of a CPU, or for all of them on a GPU, by way of the host's memory.
"""

import os
from collections.abc import Callable, Iterable
from concurrent.futures import ThreadPoolExecutor
from functools import cache, partial
from typing import Any

import jax
import jax.numpy as jnp
import numpy as np
from jax.experimental.buffer_callback import buffer_callback
from jax.extend.core import Primitive
from jax.interpreters import mlir
from jaxtyping import Int

from jaxalb.core.backend import on_cpu
from jaxalb.core.cores import usable_cores
from jaxalb.core.errors import InputError
from jaxalb.core.launcher import loading
from jaxalb.core.processor import Processor, gpu_count

Launch = Callable[[Processor, Any, Any], Any]

_LAUNCH_BYTES = 1 << 27


def _lower_marker(context: Any) -> Any:
    if context.module_context.lowering_parameters.for_export:
        raise InputError(
            "jax.export cannot hold this program, since it launches a kernel through the host: "
            "`improve` and `memetic` do so on built-in lines and layouts, and so does every call "
            "on a line with a station list, set-ups or several operators at a station, "
            "and on a floor with a vehicle"
        )
    return [mlir.ir_constant(np.zeros((), np.int32))]


# A zero that goes into every launch. It refuses an export in plainer words than JAX would.
_marker = Primitive("kernel_marker")
_marker.def_impl(lambda: jnp.zeros((), jnp.int32))
_marker.def_abstract_eval(lambda: jax.core.ShapedArray((), np.int32))
mlir.register_lowering(_marker, _lower_marker)


def call_kernel(
    launch: Launch, kernels: Iterable[Any], shared: Any, rows: Any, results: Any, row_bytes: int = 1
) -> Any:
    """`launch(processor, shared, rows)` as a step of a JAX program. All three are pytrees.

    The arrays of `rows` and of `results`, which holds shapes and types, have one leading axis.
    `launch` is given read-only NumPy arrays, and any share of the rows, on any thread. It returns
    the results of those rows, and must use no JAX. The arrays hold whatever a caller passed, so
    it must check all that a kernel will use as an index: see `as_permutations`. `row_bytes`
    is roughly the memory that it needs for each row.
    """
    count = len(jax.tree.leaves(rows)[0])
    if count == 0:
        return jax.tree.map(lambda x: jnp.zeros(x.shape, x.dtype), results)
    processor = _processor()
    for loaded in [loading(kernel, processor) for kernel in kernels]:
        loaded.result()
    # The marker has no axes of its own, so it shows those that `vmap` adds.
    arguments = jax.lax.stop_gradient((shared, rows, _marker.bind()))
    threads, most_rows = 1 if processor.is_gpu else usable_cores(), _LAUNCH_BYTES // row_bytes
    fill = partial(_fill, partial(launch, processor), threads, most_rows)
    if on_cpu():  # `pure_callback` copies its arguments on XLA's threads, which may all be waiting
        call = buffer_callback(lambda _, *x: fill(*x), results, vmap_method="expand_dims")
        found = call(*arguments)
    else:
        new = partial(_filled, fill, results)
        found = jax.pure_callback(new, results, *arguments, vmap_method="expand_dims")
    # Under `shard_map`, results must be seen to differ between devices wherever arguments do.
    firsts = [jnp.ravel(x)[0] != 0 for x in jax.tree.leaves(arguments) if jnp.size(x)]
    either = jnp.stack(firsts).any()
    return jax.tree.map(lambda x: jnp.where(either, x, x), found)


def as_permutations(strings: Int[np.ndarray, "rows size"]) -> Int[np.ndarray, "rows size"]:
    """The rows, with each that is no permutation replaced by the ranks of its entries."""
    rows, size = strings.shape
    seen = np.zeros((rows, size + 2), bool)
    seen[np.arange(rows)[:, None], strings.clip(-1, size) + 1] = True
    wrong = ~seen[:, 1:-1].all(1)
    mended = strings.astype(np.int32)
    mended[wrong] = strings[wrong].argsort(kind="stable").argsort()
    return mended


def _processor() -> Processor:
    if jax.default_backend() == "gpu" and gpu_count():
        return Processor(f"cuda:{jax.local_devices()[0].local_hardware_id}")
    return Processor()


@cache
def _pool(threads: int, process: int) -> ThreadPoolExecutor:
    """Threads do not outlive a fork, so each process has a pool of its own."""
    return ThreadPoolExecutor(threads, thread_name_prefix="jaxalb-kernel")


def _filled(fill: Callable[..., None], results: Any, *arguments: Any) -> Any:
    batch = _batch_shape(arguments, np.ndim(arguments[-1]))
    found = jax.tree.map(lambda x: np.empty((*batch, *x.shape), x.dtype), results)
    fill(found, *arguments)
    return found


def _batch_shape(arrays: Any, axes: int) -> tuple[int, ...]:
    return np.broadcast_shapes((1,) * axes, *(x.shape[:axes] for x in jax.tree.leaves(arrays)))


def _fill(launch: Callable[[Any, Any], Any], threads: int, most_rows: int, *arrays: Any) -> None:
    """Write the results of all rows, of every problem that `vmap` has stacked."""
    # The launches get copies, as XLA frees its arrays at once if Ctrl-C ends the wait for them.
    results = jax.tree.map(np.asarray, arrays[0])
    shared, rows, marker = jax.tree.map(lambda x: np.asarray(x).copy(), arrays[1:])
    axes = marker.ndim
    batch = _batch_shape((shared, rows), axes)

    if 0 in batch:
        return

    def spread(x: np.ndarray) -> np.ndarray:
        return np.broadcast_to(x, (*batch, *x.shape[axes:]))

    def joined(x: np.ndarray) -> np.ndarray:
        return x.reshape(np.prod(x.shape[: axes + 1]), *x.shape[axes + 1 :])

    def part(tree: Any, index: Any) -> Any:
        return jax.tree.map(lambda x: x[index], tree)

    rows = jax.tree.map(spread, rows)
    if _batch_shape(shared, axes) == (1,) * axes:  # one problem
        problems = [(part(shared, (0,) * axes), *jax.tree.map(joined, (rows, results)))]
    else:
        whole = jax.tree.map(spread, shared), rows, results
        problems = [part(whole, index) for index in np.ndindex(batch)]

    jobs = []
    for own, *by_row in problems:
        count = len(jax.tree.leaves(by_row)[0])
        share = max(1, min(-(-count * min(len(problems), threads) // threads), most_rows))
        jobs += [(own, *part(by_row, slice(at, at + share))) for at in range(0, count, share)]
    shares, shares_of_rows, shares_of_results = zip(*jobs, strict=True)
    found = _pool(threads, os.getpid()).map(launch, shares, shares_of_rows)
    jax.tree.map(partial(np.copyto, casting="same_kind"), shares_of_results, tuple(found))
