"""A kernel as a step of a JAX program."""

import gc
import pickle

import jax
import jax.numpy as jnp
import numpy as np
import pytest
import warp as wp
from jax.sharding import Mesh, PartitionSpec

from jaxalb import InputError
from jaxalb.core import originals
from jaxalb.core.jax_kernels import as_permutations, call_kernel
from jaxalb.core.kernel_types import Doubles, IntRows, double, kernel
from jaxalb.core.processor import read

STRINGS = np.random.default_rng(0).random((3, 6, 5)).argsort().astype(np.int32)
WEIGHTS = np.random.default_rng(1).integers(9, size=(3, 5)).astype(np.float32)


@kernel
def weigh(weights: Doubles, strings: IntRows, sums: Doubles):
    row = wp.tid()
    for place in range(strings.shape[1]):
        sums[row] += double(place) * weights[strings[row, place]]


def launch(processor, weights, strings):
    sums = processor.zeros((len(strings),), double)
    given = processor.array(weights, double), processor.array(as_permutations(strings))
    processor.launch(weigh, len(strings), *given, sums)
    return read(sums)


def by_kernel(weights, strings):
    results = jax.ShapeDtypeStruct(strings.shape[:1], jnp.float32)
    return call_kernel(launch, [weigh], weights, strings, results)


def by_arrays(weights, strings):
    return (jnp.asarray(weights)[strings] * np.arange(5, dtype=np.float32)).sum(-1)


def scanned(function):
    def step(total, given):
        return total + function(*given), None

    return jax.lax.scan(step, jnp.zeros(6, jnp.float32), (WEIGHTS, STRINGS))[0]


def sharded(function):
    def twice(weights, strings):  # the loop's carry must keep its type
        return jax.lax.fori_loop(
            0, 2, lambda *_: function(weights, strings), by_arrays(weights, strings)
        )

    mesh, rows = Mesh(np.array(jax.devices()[:2]), ("rows",)), PartitionSpec("rows")
    mapped = jax.shard_map(twice, mesh=mesh, in_specs=(PartitionSpec(), rows), out_specs=rows)
    return jax.jit(mapped)(WEIGHTS[0], STRINGS[0])


USES = {
    "jit": lambda f: jax.jit(f)(WEIGHTS[0], STRINGS[0]),
    "no rows": lambda f: jax.jit(f)(WEIGHTS[0], STRINGS[0, :0]),
    "vmap of rows": lambda f: jax.vmap(f, (None, 0))(WEIGHTS[0], STRINGS),
    "vmap of problems": lambda f: jax.vmap(f, (0, None))(WEIGHTS, STRINGS[0]),
    "both": lambda f: jax.vmap(jax.vmap(f, (0, None)), (None, 0))(WEIGHTS, STRINGS),
    "scan": scanned,
    "shard_map": sharded,
}


@pytest.mark.parametrize("use", USES)
def test_a_kernel_gives_what_arrays_give(use):
    np.testing.assert_array_equal(USES[use](by_kernel), USES[use](by_arrays))


def test_the_route_of_a_gpu_gives_the_same(monkeypatch):
    monkeypatch.setattr("jaxalb.core.jax_kernels.on_cpu", lambda: False)
    np.testing.assert_array_equal(USES["both"](by_kernel), USES["both"](by_arrays))


def test_rows_that_are_no_permutations_become_their_ranks():
    rows = np.array([[2, 0, 1], [1, 1, 0], [2**31 - 1, -(2**31), 5]], np.int32)
    assert as_permutations(rows).tolist() == [[2, 0, 1], [1, 2, 0], [2, 0, 1]]


def test_an_original_lives_as_long_as_its_keeper():
    class Original:
        secret = "a user's data"

    fingerprint = originals.fingerprint_of("a line")
    keeper = originals.Keeper(Original(), fingerprint)
    originals._latest.clear()
    assert originals.original_of(fingerprint).secret
    assert pickle.loads(pickle.dumps(keeper)) == keeper
    del keeper
    gc.collect()
    with pytest.raises(InputError, match="original is gone"):
        originals.original_of(fingerprint)


def test_an_export_is_refused_in_plain_words():
    with pytest.raises(InputError, match="launches a kernel"):
        jax.export.export(jax.jit(by_kernel))(WEIGHTS[0], STRINGS[0])
