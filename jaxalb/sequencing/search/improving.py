"""The annealing as a step inside `jit`: a short, cool walk from each string."""

from functools import partial

import jax
import jax.numpy as jnp
import numpy as np
from jaxtyping import Array, Int

from jaxalb.core.jax_kernels import as_permutations, call_kernel
from jaxalb.core.processor import Processor
from jaxalb.sequencing.instance.arrays import DayArrays
from jaxalb.sequencing.kernels.annealing import anneal
from jaxalb.sequencing.search.classes import Classes, Orders, Walk
from jaxalb.sequencing.search.schedule import COLD

_MOVES_A_STEP = 4  # for each piece
_WARM = 0.05  # times the spread of the work on a piece
_MOST_MOVES = 2**30


def improved_strings(
    day: DayArrays, seeds: Int[Array, " strings"], strings: Int[Array, "strings size"], steps: int
) -> tuple[Array, Array]:
    size = strings.shape[1]
    moves = min(steps * _MOVES_A_STEP * size, _MOST_MOVES)
    result = jax.ShapeDtypeStruct(strings.shape, jnp.int32)
    row_bytes = 8 * size * (2 + day.surplus.shape[1] + day.has.shape[1])
    found = call_kernel(partial(_launch, moves), [anneal], day, (seeds, strings), result, row_bytes)
    return found, jnp.full(len(strings), moves, jnp.float32)


def _launch(
    moves: int, processor: Processor, day: DayArrays, rows: tuple[np.ndarray, Orders]
) -> Orders:
    seeds, strings = rows
    is_sound = np.isfinite(day.surplus).all() and day.reach >= 0 and (day.window >= 1).all()
    if not is_sound:  # a caller may have changed any array
        return strings
    classes = Classes(day)
    walk = Walk(moves, classes.spread > 0, _WARM * classes.spread, COLD * classes.spread)
    orders = classes.of_piece[as_permutations(strings)]
    walked = classes.walk(processor, walk, orders, seeds, np.zeros(len(seeds)))
    return classes.strings_of(walked.best_orders)
