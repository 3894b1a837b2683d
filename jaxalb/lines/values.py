"""A line's pytree with other values, which may be traced."""

from dataclasses import replace

import jax.numpy as jnp
import numpy as np
from jaxtyping import ArrayLike, Float

from jaxalb.core.callers_modes import usual_promotion
from jaxalb.core.errors import InputError
from jaxalb.core.settings import positive
from jaxalb.core.traced import refuse_negative, scalar
from jaxalb.lines.decode.features.learning import Learning
from jaxalb.lines.decode.model import Model
from jaxalb.lines.instance.question import checked_learning_rate
from jaxalb.lines.instance.ticks import FINE_TICKS, MOST_TICKS


@usual_promotion()
def with_values(
    model: Model,
    cycle_time: ArrayLike | None,
    times: Float[ArrayLike, " tasks"] | None,
    learning_rate: ArrayLike | None,
) -> Model:
    if model.workforce:
        return _with_cycle(model, cycle_time, times is not None or learning_rate is not None)
    new, cycle = model.times / model.scale, model.cycle / model.scale
    if times is not None:
        if new.shape[1] > 1:
            raise InputError("times: under the mix rule peak, a line's times cannot be replaced")
        if np.shape(times) != (model.none,):
            raise InputError(f"times: expected shape ({model.none},), got {np.shape(times)}")
        refuse_negative("times", times)
        old, new = new, jnp.pad(jnp.asarray(times, jnp.float32), (0, 1))[:, None]
        if not model.form.capped:  # the decoder's guess at the cycle follows the work
            cycle = jnp.maximum(cycle * new.sum() / jnp.maximum(old.sum(), 1e-20), new.max())
    if cycle_time is not None:
        if not model.form.capped:
            raise InputError("cycle_time: this line was made to find the shortest one")
        cycle = scalar("cycle_time", cycle_time, positive)
    learning = {}
    if learning_rate is not None:
        if not model.shortens:
            made = "a straight or two-sided line that was made with a rate below 1"
            raise InputError(f"learning_rate: it can be varied only on {made}")
        rate = scalar("learning_rate", learning_rate, checked_learning_rate)
        learning["exponent"] = jnp.log2(rate)
    longest = jnp.maximum(jnp.maximum(cycle, new.max()), 1e-20)
    finest = jnp.minimum(FINE_TICKS / longest, MOST_TICKS / new.sum(0).max())
    # A multiple of the scale keeps the times that were exact.
    scale = (model.scale * 10 ** jnp.floor(jnp.log10(finest / model.scale))).astype(jnp.float32)
    ticks, cycle = (jnp.round(x * scale).astype(jnp.int32) for x in (new, cycle))
    timings = [
        replace(x, scale=scale, **learning) if isinstance(x, Learning) else x for x in model.timings
    ]
    model = replace(model, form=model.form._replace(shift=0), scale=scale, timings=tuple(timings))
    return model.with_time(amounts=ticks, unit=cycle)


def _with_cycle(model: Model, cycle_time: ArrayLike | None, more: bool) -> Model:
    """A line with crews keeps its ticks, in which its margins and its people's times are held."""
    if more:
        raise InputError("with several workers, staff or a confidence, only cycle_time can vary")
    if cycle_time is None:
        return model
    if not model.form.capped:
        raise InputError("cycle_time: this line was made to find the shortest one")
    ticks = scalar("cycle_time", cycle_time, positive) * model.scale * (1 + 3e-7)
    return model.with_time(unit=jnp.minimum(ticks, MOST_TICKS).astype(jnp.int32))
