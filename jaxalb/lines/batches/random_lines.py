"""Random straight lines, drawn inside `jit`.

Arcs are added in a random order until the order strength is reached, as in the generators of
Kolisch and of Otto. One pass finds, for every pair of tasks, the moment at which some path first
joins them. The order strength at each moment can then be read off.
"""

from dataclasses import dataclass
from functools import partial

import jax
import jax.numpy as jnp
from jaxtyping import Array, ArrayLike, Bool, Float, PRNGKeyArray

from jaxalb.core.entry import entry
from jaxalb.core.loops import fori_loop
from jaxalb.core.settings import number, whole
from jaxalb.core.traced import scalar
from jaxalb.lines.batches.from_arrays import line_from_arrays
from jaxalb.lines.instance.tasks import MOST_TASKS
from jaxalb.lines.problems import StraightLine

_LONGEST_TIME = 100
_LONGEST_CYCLE = 250


@jax.tree_util.register_static
@dataclass(frozen=True)
class _Size:
    tasks: int


def random_line(key: PRNGKeyArray, tasks: int, order_strength: ArrayLike = 0.3) -> StraightLine:
    """A random straight line, as `line_from_arrays` makes them. `tasks` is static.

    Times are whole numbers from 1 to 100, and the cycle time is one from 100 to 250. The order
    strength, the share of the pairs of tasks of which one must come before the other, is as near
    as whole arcs allow. The tasks' numbers say nothing of their order.

    Examples:
        >>> keys = jax.random.split(jax.random.key(0), 20)
        >>> jax.vmap(lambda key: jaxalb.random_line(key, 30))(keys).size
        30
    """
    size = _Size(whole("tasks", tasks, most=MOST_TASKS))
    strength = scalar("order_strength", order_strength, partial(number, least=0, most=1))
    return _line(key, size, strength)


@entry()
def _line(key: PRNGKeyArray, size: _Size, strength: Float[Array, ""]) -> StraightLine:
    times_key, cycle_key, graph_key, order_key = jax.random.split(key, 4)
    times = jax.random.randint(times_key, (size.tasks,), 1, _LONGEST_TIME + 1, jnp.int32)
    cycle = jax.random.randint(cycle_key, (), _LONGEST_TIME, _LONGEST_CYCLE + 1, jnp.int32)
    cycle = jnp.where((strength >= 0) & (strength <= 1), cycle, jnp.nan)  # if it was traced
    order = jax.random.permutation(order_key, size.tasks)
    precedence = _random_graph(graph_key, size.tasks, strength)[order][:, order]
    return line_from_arrays(times, precedence, cycle)


def _random_graph(key: PRNGKeyArray, tasks: int, strength: Array) -> Bool[Array, "tasks tasks"]:
    """Arcs from lower to higher numbers, none of which the others imply."""
    forward = jnp.triu(jnp.ones((tasks, tasks), bool), 1)
    added = jnp.where(forward, jax.random.uniform(key, forward.shape, jnp.float32), jnp.inf)

    def through(task: Array, detour: Array) -> Array:
        joined = jnp.minimum(added, detour)
        return jnp.minimum(detour, jnp.maximum(joined[:, task, None], joined[task]))

    # Floyd and Warshall's method: when a path of two arcs or more first joins each pair.
    detour = fori_loop(0, tasks, through, jnp.full_like(added, jnp.inf))
    now = _moment_of(jnp.minimum(added, detour), strength * (tasks * (tasks - 1) // 2))
    return (added <= now) & (detour > now)


def _moment_of(joined: Float[Array, "tasks tasks"], pairs: Array) -> Float[Array, ""]:
    """The moment at which the number of joined pairs is nearest to `pairs`."""
    moments = jnp.sort(jnp.append(joined.ravel(), -1))  # before the first arc, none is joined
    last_of_its_moment = jnp.isfinite(moments) & (moments != jnp.roll(moments, -1))
    miss = jnp.where(last_of_its_moment, abs(jnp.arange(len(moments)) - pairs), jnp.inf)
    return moments[jnp.argmin(miss)]
