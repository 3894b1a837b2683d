"""A straight line from arrays that may be traced, and those arrays from a line."""

from graphlib import CycleError, TopologicalSorter
from typing import Any, NamedTuple

import jax
import jax.numpy as jnp
import numpy as np
from jaxtyping import Array, ArrayLike, Bool, Float

from jaxalb.core.entry import entry
from jaxalb.core.errors import InputError
from jaxalb.core.settings import positive
from jaxalb.core.traced import is_traced
from jaxalb.lines.batches.padding import library
from jaxalb.lines.batches.stacking import model_of
from jaxalb.lines.batches.traced_graph import arc_list, single_chains, topological_order
from jaxalb.lines.batches.traced_ticks import to_ticks
from jaxalb.lines.decode.features.cycle_time import CycleTime
from jaxalb.lines.decode.model import Form, Model
from jaxalb.lines.instance.arrays import NEVER
from jaxalb.lines.instance.kinds import KINDS
from jaxalb.lines.instance.tasks import MOST_TASKS
from jaxalb.lines.line_problem import LineProblem
from jaxalb.lines.problems import StraightLine

_STRAIGHT = KINDS["straight"]
_FORM = Form(_STRAIGHT, _STRAIGHT.tiers, "fill", capped=True, counted=False, shift=0)
_FLOAT_ERROR = 1e-7  # of a number that has been through float32


class LineArrays(NamedTuple):
    """The arguments of `line_from_arrays`."""

    times: Float[Array, " tasks"]
    precedence: Bool[Array, "tasks tasks"]
    cycle_time: Float[Array, ""]
    mask: Bool[Array, " tasks"]


def line_from_arrays(
    times: Float[ArrayLike, " tasks"],
    precedence: Bool[ArrayLike, "tasks tasks"],
    cycle_time: ArrayLike,
    mask: Bool[ArrayLike, " tasks"] | None = None,
) -> StraightLine:
    """A straight line from values that may be traced, for `evaluate`, `decode` and `step`.

    `precedence[i, j]` is true where i comes before j. The tasks may be in any order, and arcs that
    others imply may be there or not. A false `mask` leaves a task out, with its time and its arcs.
    Bad values are an error, or if they are traced, give every string a violation.

    Examples:
        >>> line = jaxalb.line_from_arrays([4, 3, 5], np.eye(3, k=1, dtype=bool), cycle_time=8)
        >>> jaxalb.decode(line, [[0, 1, 2]]).workstation.tolist()
        [[0, 0, 1]]
    """
    times = _numbers("times", times)
    if times.ndim != 1 or not 0 < len(times) <= MOST_TASKS:
        wanted = f"one time for each of 1 to {MOST_TASKS:,} tasks"
        raise InputError(f"times: expected {wanted}, got shape {times.shape}; batch with vmap")
    size = len(times)
    arrays = LineArrays(
        times,
        _numbers("precedence", precedence, (size, size)),
        _numbers("cycle_time", cycle_time, ()),
        _numbers("mask", np.ones(size, bool) if mask is None else mask, (size,)),
    )
    _refuse_bad_values(arrays)
    return StraightLine._of_arrays(_model(arrays))


def line_arrays(line: LineProblem) -> LineArrays:
    """A line's `times`, `precedence`, `cycle_time` and `mask`, such as a policy would look at.

    It takes any one line with a cycle time, also under `vmap`. `precedence` holds the arcs as they
    were given. A padded task has a false `mask`, the time 0 and no arcs.

    Examples:
        >>> line = jaxalb.random_line(jax.random.key(0), 20)
        >>> jaxalb.line_arrays(line).precedence.shape
        (20, 20)
    """
    model = model_of("line_arrays", line)
    if not model.form.capped:
        raise InputError("line_arrays: this line has no cycle time, but asks for the shortest")
    return _arrays(model)


@entry()
def _arrays(model: Model) -> LineArrays:
    chains = model.chains
    nodes = jnp.concatenate([chains.heads.ravel(), chains.following])
    present = jnp.zeros(model.slots, bool).at[model.task_of(nodes)].set(True)
    arcs = jnp.zeros((model.slots, model.slots), bool).at[model.arcs[0], model.arcs[1]].set(True)
    times, cycle = model.times[:-1, 0] / model.scale, model.cycle / model.scale
    return LineArrays(times, arcs[:-1, :-1], cycle, present[:-1])


@entry()
def _model(arrays: LineArrays) -> Model:
    arrays = jax.lax.stop_gradient(arrays)
    present = arrays.mask != 0
    between_present = present & present[:, None]
    precedence = (arrays.precedence != 0) & between_present
    times = jnp.where(present, arrays.times, 0).astype(jnp.float32)
    cycle = arrays.cycle_time.astype(jnp.float32)
    order, acyclic = topological_order(precedence)
    sound = jnp.isfinite(times.sum()) & (times >= 0).all() & jnp.isfinite(cycle) & (cycle > 0)
    ticks, limit, scale = to_ticks(jnp.where(sound, times, 0), jnp.where(sound, cycle, 1))
    sound &= acyclic & _is_flag(arrays.mask).all() & present.any()
    sound &= (_is_flag(arrays.precedence) | ~between_present).all()
    return Model(
        form=_FORM,
        count=present.sum(dtype=jnp.int32),
        split=np.int32(len(times)),
        scale=jnp.where(sound, scale, jnp.nan),  # which reaches every score and every decoded time
        headcount=np.int32(NEVER),
        chains=single_chains(precedence, present),
        arcs=arc_list(precedence),
        work_order=jnp.append(order, np.int32(len(times))),
        predecessors=None,
        sides=None,
        today=None,
        capacities=(CycleTime(jnp.pad(ticks, (0, 1))[:, None], limit),),
        timings=(),
        restrictions=(),
        workforce=None,
    )


def _is_flag(values: Any) -> Any:
    return (values == 0) | (values == 1)


def _numbers(name: str, value: Any, shape: tuple[int, ...] | None = None) -> Any:
    try:
        array = library(value).asarray(value)
    except (TypeError, ValueError) as error:
        raise InputError(f"{name}: expected an array of numbers: {error}") from None
    if not any(jnp.issubdtype(array.dtype, kind) for kind in (bool, jnp.integer, jnp.floating)):
        raise InputError(f"{name}: expected numbers, got {array.dtype}")
    if shape is not None and array.shape != shape:
        raise InputError(f"{name}: expected shape {shape}, got {array.shape}; batch with vmap")
    # JAX would wrap a large int64 round.
    return array.astype(float) if not is_traced(array) and array.dtype == np.int64 else array


def _refuse_bad_values(arrays: LineArrays) -> None:
    """As far as the values are not traced."""
    times, precedence, cycle, mask = (None if is_traced(x) else np.asarray(x) for x in arrays)
    most = np.inf if cycle is None else positive("cycle_time", cycle.item())
    if mask is None:
        return
    if not (_is_flag(mask).all() and mask.any()):
        raise InputError("mask: expected true or false for each task, and true for at least one")
    present = mask != 0
    if times is not None:
        for task in np.flatnonzero(present & ~(np.isfinite(times) & (times >= 0))):
            raise InputError(f"times: task {task} has {times[task]}, not a number of at least 0")
        for task in np.flatnonzero(present & (times > most * (1 + _FLOAT_ERROR))):
            cause = f"takes {times[task]:.8g}, longer than the cycle time {most:.8g}"
            raise InputError(f"times: task {task} {cause}")
    if precedence is not None:
        _refuse_bad_graph(np.where(present & present[:, None], precedence, 0))


def _refuse_bad_graph(precedence: np.ndarray) -> None:
    for before, after in np.argwhere(~_is_flag(precedence)):
        found = precedence[before, after]
        raise InputError(f"precedence: entry [{before}, {after}] is {found}, not true or false")
    earlier = {task: np.flatnonzero(column).tolist() for task, column in enumerate(precedence.T)}
    try:
        TopologicalSorter(earlier).prepare()
    except CycleError as error:
        circle = " before ".join(map(str, error.args[1]))
        raise InputError(f"precedence: the tasks form a cycle: {circle}") from None
