"""The hybrid tabu search of Suwannarongsri (2008): even loads on exactly m workstations.

A run shuffles the tasks within each precedence depth into many orders, and searches the vector of
task counts per workstation. A vector is worth the least variance that any of the orders gives it.
"""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import jax
import jax.numpy as jnp
import numpy as np
from jax import lax
from jaxtyping import Array, Float, Int, PRNGKeyArray

from jaxalb.core.errors import InputError
from jaxalb.core.search import Generation, Setup
from jaxalb.core.settings import number, whole
from jaxalb.lines.decode.arrays import build_model
from jaxalb.lines.instance.arrays import Numbers, Plans
from jaxalb.lines.instance.options import SCHEDULED_FEATURES
from jaxalb.lines.instance.tasks import warn
from jaxalb.lines.line_problem import LineProblem
from jaxalb.lines.search.incumbents import Entry
from jaxalb.lines.search.plan_search import PlanSearch

_NOT_FOR_TABU = "learning, `peak`, rules, limits, several workers, staff or a confidence"
_PATIENCE = 5  # rounds without gain before the search goes back
_OVERLOAD = 1e6  # times the overload, on top of the squares
_MOST_ENTRIES = 2**27
_MOST_WORK = 10**9  # loads scored by one island in a generation of a timed run


@jax.tree_util.register_static
@dataclass(frozen=True)
class Sizes:
    stations: int
    orders: int
    rounds: int
    neighbours: int


class Line(NamedTuple):
    times: Int[Numbers, " tasks"]
    depth: Int[Numbers, " tasks"]
    cycle: Int[Numbers, ""]
    radius: Float[Numbers, ""]
    bounds: Int[Numbers, "2 stations"] | None  # None: derive them from the orders


class Walk(NamedTuple):
    counts: Int[Array, " stations"]
    visited: Int[Array, "rounds stations"]
    costs: Float[Array, " rounds"]
    stalled: Int[Array, ""]


def _summing(key: PRNGKeyArray, counts: Array, low: Array, high: Array, tasks: int) -> Array:
    """Vectors within the bounds, mended to hold every task, from a random workstation on."""
    counts = jnp.clip(counts, low, high)
    lack = tasks - counts.sum(-1, keepdims=True)
    room = jnp.where(lack > 0, high - counts, counts - low)
    before = jnp.cumsum(room, -1) - room
    first = jax.random.randint(key, lack.shape, 0, counts.shape[-1])
    before -= jnp.take_along_axis(before, first, -1)
    before += (jnp.arange(counts.shape[-1]) < first) * room.sum(-1, keepdims=True)
    return (counts + jnp.sign(lack) * jnp.clip(jnp.abs(lack) - before, 0, room)).astype(jnp.int32)


def _even_counts(sums: Int[Array, "cuts orders"], stations: int) -> Int[Array, "stations orders"]:
    """The counts that cut each order nearest to equal shares."""
    middles = (sums[1:] + sums[:-1]) / 2
    station = jnp.minimum(middles * stations // jnp.maximum(sums[-1], 1), stations - 1)
    zero = jnp.zeros((stations, sums.shape[1]), jnp.int32)
    return zero.at[station.astype(jnp.int32), jnp.arange(sums.shape[1])].add(1)


def _run(sizes: Sizes, line: Line, key: PRNGKeyArray) -> tuple[Array, Array]:
    tasks = len(line.times)
    order_key, start_key, key = jax.random.split(key, 3)
    shuffles = jax.random.randint(order_key, (sizes.orders, tasks), 0, 2**15, jnp.int32)
    orders = jnp.argsort(line.depth << 15 | shuffles, axis=1).astype(jnp.int32)
    sums = jnp.pad(jnp.cumsum(line.times[orders].T, 0), ((1, 0), (0, 0)))
    mean = sums[-1, 0] / sizes.stations
    even = _even_counts(sums, sizes.stations)
    derived = jnp.stack([jnp.maximum(even.min(1) - 1, 1), even.max(1) + 1])
    low, high = derived if line.bounds is None else line.bounds
    low = jnp.where(low.sum() > tasks, 1, low)  # where one long task leaves even cuts empty
    reach = jnp.maximum(line.radius * (high - low), 0.75)

    def costs_by_order(counts: Int[Array, " stations"]) -> Float[Array, " orders"]:
        def add(cost: Array, cuts: Array) -> tuple[Array, None]:
            load = sums[cuts[1]] - sums[cuts[0]]
            return cost + (load - mean) ** 2 + _OVERLOAD * jnp.maximum(load - line.cycle, 0), None

        ends = jnp.cumsum(counts)
        return lax.scan(add, jnp.zeros(sizes.orders), jnp.stack([ends - counts, ends], 1))[0]

    def one_round(index: Array, walk: Walk) -> Walk:
        step_key, mend_key, back_key = jax.random.split(jax.random.fold_in(key, index), 3)
        shape = sizes.neighbours, sizes.stations
        steps = jnp.round(reach * jax.random.uniform(step_key, shape, minval=-1)).astype(jnp.int32)
        steps = steps.at[0].multiply(index > 0)  # the start is the first round's first neighbour
        near = _summing(mend_key, walk.counts + steps, low, high, tasks)
        tabu = (near[:, None] == walk.visited).all(2).any(1)
        costs = jnp.where(tabu, jnp.inf, jax.vmap(costs_by_order)(near).min(1))
        chosen = costs.argmin()
        stalled = jnp.where(costs[chosen] < walk.costs.min(), 0, walk.stalled + 1)
        visited = walk.visited.at[index].set(near[chosen])
        listed = walk.costs.at[index].set(costs[chosen])
        earlier = jnp.argsort(listed)[jax.random.randint(back_key, (), 0, 3)]
        counts = jnp.where(stalled < _PATIENCE, near[chosen], visited[earlier])
        return Walk(counts, visited, listed, stalled % _PATIENCE)

    start = jax.random.randint(start_key, low.shape, low, high + 1, jnp.int32)
    start = even[:, 0] if line.bounds is None else start
    blank = jnp.zeros((sizes.rounds, sizes.stations), jnp.int32), jnp.full(sizes.rounds, jnp.inf)
    walk = lax.fori_loop(0, sizes.rounds, one_round, Walk(start, *blank, jnp.int32(0)))
    counts = walk.visited[walk.costs.argmin()]
    return counts, orders[costs_by_order(counts).argmin()]


def tabu_runs(shared: tuple[Sizes, Line], seeds: Array) -> tuple[Array, Array]:
    """Each run's best counts and order."""
    keys = jax.random.wrap_key_data(seeds, impl="threefry2x32")
    return lax.map(lambda key: _run(*shared, key), keys)


class HybridTabu(PlanSearch):
    """A generation is `runs` independent runs. With no m given, m is the thesis's."""

    def __init__(
        self,
        problem: LineProblem,
        setup: Setup,
        runs: int = 20,
        orders: int = 1000,
        rounds: int = 50,
        neighbours: int = 45,
        radius: float = 0.4,
        bounds: str | Sequence[tuple[int, int]] | None = None,
    ) -> None:
        super().__init__(problem, setup)
        instance = self.instance
        if instance.scheduled_stations and instance.kind.name == "straight":
            raise InputError(f"tabu is not built for a line with {SCHEDULED_FEATURES}")
        if instance.kind.name != "straight" or not (model := build_model(instance)).plain:
            raise InputError(f"tabu is for straight lines without {_NOT_FOR_TABU}")
        if instance.most_changes is not None:
            raise InputError("tabu is not built for --max-moves")
        if setup.population or setup.start is not None:
            raise InputError("tabu takes no population or start; see its settings runs and orders")
        if instance.minimize not in (None, (("variance",),)):
            cause = "tabu only evens the loads of a set number of workstations"
            warn(f"minimize: {cause}, so the objectives only choose among its plans")
        if instance.decoder:
            warn("the decoder has no effect on tabu, which cuts orders of its own")
        times = model.work(model.times[:-1, 0])
        work = int(times.sum())
        cycle = int(model.work(model.cycle)) if model.form.capped else work
        stations = instance.stations or min(instance.size, -(-work // max(cycle, 1)) + 1)
        self._runs = whole("runs", runs, most=10**5)
        sizes = Sizes(
            stations,
            whole("orders", orders, most=_MOST_ENTRIES // instance.size),
            whole("rounds", rounds, most=10**4),
            whole("neighbours", neighbours, most=10**3),
        )
        line = Line(
            times,
            instance.graph.depth.astype(np.int32),
            np.int32(cycle),
            np.float32(number("radius", radius, 0, 1)),
            None if bounds is None else _read_bounds(bounds, stations, instance.size),
        )
        if math.isfinite(setup.clock.limit):  # a generation cannot be interrupted
            work = sizes.orders * (sizes.rounds * sizes.neighbours * stations + 200 * instance.size)
            self._runs = min(self._runs, setup.islands.count * max(1, _MOST_WORK // work))
        self._shared = setup.islands.share((sizes, line))
        self._first_runs = np.zeros(0)

    def advance(self, generation: int, most: int) -> list[Generation]:
        islands, sizes = self.setup.islands, self._shared[0]
        seeds = self.setup.random(generation).integers(2**32, size=(self._runs, 2), dtype=np.uint32)
        seeds = np.resize(seeds, (islands.count, -(-self._runs // islands.count), 2))
        found = islands.fetch(islands.call(tabu_runs, self._shared, seeds))
        variances = []
        for counts, order in zip(*(np.concatenate(x)[: self._runs] for x in found), strict=True):
            position = np.repeat(np.arange(1, len(counts) + 1), counts)[np.argsort(order)]
            checked = self.incumbents.offer(Plans(position, 0 * position, position < 0, order))
            if isinstance(checked, Entry):
                variances.append(np.var([x["load"] for x in checked.solution["workstations"]]))
            else:
                variances.append(np.nan)
        if not generation:
            self._first_runs = np.array(variances)
        return self.record(self._runs * sizes.rounds * sizes.neighbours * sizes.orders)

    def notes(self) -> dict[str, Any]:
        return {"run_variances": [None if np.isnan(x) else x for x in self._first_runs.tolist()]}

    def save(self) -> dict[str, np.ndarray]:
        return {**super().save(), "first_runs": self._first_runs}

    def restore(self, saved: Mapping[str, np.ndarray]) -> None:
        super().restore(saved)
        self._first_runs = saved["first_runs"]


def _read_bounds(bounds: Any, stations: int, tasks: int) -> Int[np.ndarray, "2 stations"]:
    try:
        pairs = [x.split("-") for x in bounds.split(",")] if isinstance(bounds, str) else bounds
        table = np.array([[int(low), int(high)] for low, high in pairs], np.int32).T
    except (ValueError, TypeError, OverflowError):
        raise InputError(f"bounds: expected ranges such as 1-3,2-4, not {bounds!r}") from None
    if table.shape != (2, stations) or (table[0] < 1).any() or (table[0] > table[1]).any():
        raise InputError(f"bounds: give {stations} ranges, each from at least 1 upwards")
    if not table[0].sum() <= tasks <= table[1].sum():
        raise InputError(f"bounds: the ranges cannot sum to the {tasks} tasks")
    return table
