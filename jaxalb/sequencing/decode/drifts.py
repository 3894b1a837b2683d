"""The drift of every workstation and the excess of every rule, for a batch of sequences."""

from typing import NamedTuple

import jax.numpy as jnp
from jaxtyping import Array, Float, Int

from jaxalb.core.loops import scan
from jaxalb.core.problem import Score
from jaxalb.sequencing.instance.arrays import DayArrays

Strings = Int[Array, "strings size"]
ByWorkstation = Float[Array, "strings workstations"]
Pair = tuple[ByWorkstation, ByWorkstation]


class LaunchPlan(NamedTuple):
    """Sequences as arrays. A *launch* is a place in the sequence, counted from 0."""

    launch: Int[Array, "strings pieces"]  # of each piece
    start: Float[Array, "strings launches workstations"]  # from the piece's arrival
    overload: Float[Array, "strings launches workstations"]
    excess: Int[Array, "strings launches rules"]  # of the window that starts here


def score(day: DayArrays, strings: Strings) -> Score:
    def launch(state: Pair, pieces: Int[Array, " strings"]) -> tuple[Pair, None]:
        start, overload = _work_on(day, state[0], pieces)
        return (start, state[1] + overload), None

    nothing = jnp.zeros((len(strings), day.surplus.shape[1]), jnp.float32)
    (_, overloads), _ = scan(launch, (nothing, nothing), strings.T)
    spacing = _excesses(day, strings).sum((1, 2)).astype(jnp.float32)
    return Score(jnp.stack([spacing, overloads.sum(1)], 1), jnp.zeros_like(spacing))


def launch_plan(day: DayArrays, strings: Strings) -> LaunchPlan:
    def launch(start: ByWorkstation, pieces: Int[Array, " strings"]) -> tuple[ByWorkstation, Pair]:
        next_start, overload = _work_on(day, start, pieces)
        return next_start, (start, overload)

    nothing = jnp.zeros((len(strings), day.surplus.shape[1]), jnp.float32)
    _, (starts, overloads) = scan(launch, nothing, strings.T)
    places = jnp.arange(strings.shape[1], dtype=jnp.int32)
    launches = jnp.zeros_like(strings).at[jnp.arange(len(strings))[:, None], strings].set(places)
    return LaunchPlan(
        launches, starts.swapaxes(0, 1), overloads.swapaxes(0, 1), _excesses(day, strings)
    )


def _work_on(day: DayArrays, start: ByWorkstation, pieces: Int[Array, " strings"]) -> Pair:
    """The start on the next piece, and the overload on this one."""
    behind = start + day.surplus[pieces]
    return behind.clip(0, day.reach), jnp.maximum(behind - day.reach, 0)


def _excesses(day: DayArrays, strings: Strings) -> Int[Array, "strings launches rules"]:
    size, has = strings.shape[1], day.has[strings]
    so_far = has.cumsum(1, dtype=jnp.int32)
    last = jnp.arange(size, dtype=jnp.int32)[:, None] + day.window - 1
    held = so_far[:, last.clip(0, size - 1), jnp.arange(len(day.window))] - so_far + has
    return jnp.where(last < size, jnp.maximum(held - day.most, 0), 0)
