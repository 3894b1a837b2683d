"""`improve` on straight lines and U-lines without further rules: see kernels/improving/.

The kernel reads the line's own arrays, so it also serves lines that are traced or stacked. A string
that asks for the stations in turn decodes to the improved plan, or to a shorter one.
"""

from functools import partial
from typing import NamedTuple

import jax
import jax.numpy as jnp
import numpy as np
from jaxtyping import Array, Int

from jaxalb.core.jax_kernels import as_permutations, call_kernel
from jaxalb.core.per_thread import PerThread
from jaxalb.core.problem import Numbers
from jaxalb.core.processor import Processor, read
from jaxalb.lines.decode.model import FULL, Model
from jaxalb.lines.decode.plan_arrays import LinePlan
from jaxalb.lines.improving.strings import in_turn
from jaxalb.lines.kernels.improving.repacking import repack
from jaxalb.lines.kernels.improving.state import Packer, PlainLine, packer_fields
from jaxalb.lines.kernels.task_lists import TaskLists

_MOVES_A_STEP = 20  # for each task
_TASK_BYTES = 100


class _Line(NamedTuple):
    times: Int[Numbers, " tasks"]
    arcs: Int[Numbers, "2 arcs"]  # those that name no task are padding
    cycle: Int[Numbers, ""]
    stations: Int[Numbers, ""]  # 0 unless their number is given


class _Rows(NamedTuple):
    strings: Int[Numbers, "strings tasks"]
    position: Int[Numbers, "strings tasks"]
    back: Int[Numbers, "strings tasks"]
    seeds: Int[Numbers, " strings"]


def repacked(
    model: Model, seeds: Array, strings: Int[Array, "strings tasks"], plans: LinePlan, steps: int
) -> tuple[Array, Array]:
    """The strings, and the moves that were tried for each."""
    stations = model.headcount if model.form.counted else 0
    line = _Line(model.times[:-1, 0], model.arcs, model.cycle, jnp.int32(stations))
    back = jnp.zeros_like(strings) if plans.leg is None else plans.leg
    rows = _Rows(strings, plans.position, back, seeds)
    results = (
        jax.ShapeDtypeStruct(strings.shape, jnp.int32),
        jax.ShapeDtypeStruct(strings.shape[:1], jnp.float32),
    )
    launch = partial(_launch, model.form.kind.folded, steps)
    return call_kernel(launch, [repack], line, rows, results, _TASK_BYTES * model.none)


def _launch(
    folded: bool, steps: int, processor: Processor, line: _Line, rows: _Rows
) -> tuple[np.ndarray, np.ndarray]:
    count, size = rows.strings.shape
    times = line.times.clip(0, FULL).astype(np.int64)
    first, second = line.arcs[:, ((line.arcs >= 0) & (line.arcs < size)).all(0)]
    first, second = first[first != second], second[first != second]
    plain_line = processor.struct(
        PlainLine,
        time=times,
        predecessors=_lists(processor, second, first, size),
        successors=_lists(processor, first, second, size),
        folded=folded,
        work=int(times.sum()),
        longest=int(times.max()),
    )
    packers = PerThread(processor, Packer, count, **packer_fields(size))
    slots = processor.array(rows.position.clip(0, size - 1).astype(np.int32))
    plans = slots, processor.array(rows.back.astype(np.int32)), processor.array(rows.seeds)
    terms = max(int(line.cycle), 1), min(int(line.stations), size), _MOVES_A_STEP * steps * size
    processor.launch(repack, count, plain_line, packers.array, *plans, *terms)
    return in_turn(as_permutations(rows.strings), read(slots)), packers.read("moves").copy()


def _lists(processor: Processor, owners: np.ndarray, members: np.ndarray, size: int) -> TaskLists:
    start = np.append(0, np.bincount(owners, minlength=size).cumsum())
    return processor.struct(TaskLists, start=start, tasks=members[owners.argsort(kind="stable")])
