"""`auto` for blocks: annealing of slicing trees, where a shape that breaks its rule has a price."""

from typing import Any

import jax
import jax.numpy as jnp
import numpy as np
from jax import lax
from jaxtyping import Array
from numpy.random import Generator

from jaxalb.core.columns import own
from jaxalb.core.hashing import below, derive, uniform
from jaxalb.core.problem import Problem
from jaxalb.core.search import Setup
from jaxalb.layout.host import Host
from jaxalb.layout.kernel.arrays import gathered, staged
from jaxalb.layout.kernel.blocks import BlocksModel
from jaxalb.layout.search.cooling import Cooling, Walkers

_RANKS = 1 << 12  # of cuts
_WORK = 1.2e8  # numbers that one island touches in a slice
_TEAM = 16
# In standard deviations of the cost of a random layout, over the root of the number of blocks.
FRESH, WARM, PENALTY = (0.8, 0.04), (0.25, 0.02), 5.0


class BlocksSearch(Cooling):
    def __init__(self, host: Host, problem: Problem, setup: Setup) -> None:
        model: Any = host.exact
        super().__init__(host, problem, setup, 32 if model.blocks <= 24 else 16)
        work = 60 * model.blocks + model.blocks**2 + 6 * model.arrays.routes.pairs.shape[1]
        self._steps = max(4, int(_WORK / (work * self.sharing + 20_000)))
        self._shared = setup.islands.share((host.rounded, np.int32(self._steps)))
        costs = model.score(self._plans(self._random(setup.random(0, 0), 64))).objectives[:, 0]
        self._unit = (costs.std() or 1.0) / np.sqrt(model.blocks)

    def _random(self, random: Generator, count: int) -> np.ndarray:
        tokens = random.integers(2 * _RANKS, size=(2 * self.model.blocks - 1, count))
        tokens[::2] = random.random((self.model.blocks, count)).argsort(0)
        return tokens

    def _plans(self, tokens: np.ndarray) -> np.ndarray:
        return self.model.sliced(tokens[::2], tokens[1::2])[None].transpose(3, 0, 1, 2)

    def begin(self, random: Generator, warm: bool) -> Walkers:
        tokens, ones = self._random(random, self.count), np.ones(self.count)
        team = np.arange(self.count) // max(_TEAM, self.count // 12)
        if warm := warm and "best" in self.kept:
            tokens[:] = self.kept["best"][:, None]
        heat = np.outer(WARM if warm else FRESH, ones) * self._unit
        penalty = PENALTY * self._unit * (1 + warm) * 1.5 ** (team % 4 - 1.0)
        risk = team % 3 / 2 * (len(self.model.form.tiers[-1]) > 1)
        return {
            "tokens": tokens,
            "heat": heat,
            "team": team,
            "penalty": penalty,
            "risk": risk,
            "leeway": 0 * ones,
        }

    def step(self, walkers: Walkers, random: Generator, last: bool) -> tuple[Walkers, int]:
        needed = ("tokens", "temperature", "penalty", "risk", "seed")
        found = self.run(anneal_trees, self._shared, {name: walkers[name] for name in needed})
        plans = self._plans(best := found.pop("best"))
        self.front.add(plans)
        if (leaders := np.flatnonzero((plans == self.front.plans[0]).all((1, 2, 3)))).size:
            self.kept["best"] = best[:, leaders[0]]
        return walkers | found, self.count * self._steps


def _neighbours(tokens: Array, seeds: Array) -> Array:
    """Swap two blocks; move a branch; swap, mirror or turn the sides of a cut; or change a cut."""
    count = len(tokens) // 2 + 1
    token = jnp.arange(len(tokens), dtype=jnp.int32)[:, None]
    is_cut, luck = token % 2 == 1, uniform(seeds, 0)
    one, other, cut = (
        2 * below(seeds, 1, count),
        2 * below(seeds, 2, count),
        2 * below(seeds, 3, count - 1) + 1,
    )
    rank = own(tokens, cut)
    low = (
        token * (is_cut & (token < cut) & (tokens >= rank))
        + (is_cut & (token < cut) & (tokens >= rank))
    ).max(0)
    high = jnp.where(is_cut & (token > cut) & (tokens > rank), token, len(tokens)).min(0) - 1
    # The branch that moves is one side of the cut, or a block with the lower cut beside it.
    after, before = (
        own(tokens, jnp.minimum(one + 1, len(tokens) - 2)),
        own(tokens, jnp.maximum(one - 1, 1)),
    )
    leads = (one == 0) | ((one < len(tokens) - 1) & (after < before))
    single, left = luck < 0.5, uniform(seeds, 4) < 0.5
    first = jnp.where(single, one - ~leads, jnp.where(left, low, cut))
    size = jnp.where(single, 2, jnp.where(left, cut - low, high - cut) + 1)
    moved_cut = jnp.where(first % 2 == 0, size - 1, 0)
    to = first % 2 + 2 * below(seeds, 5, (len(tokens) - size + 1) // 2)
    kinds = [luck < limit for limit in (0.3, 0.58, 0.68, 0.73, 0.78, 0.88)]

    def source(
        one: Array,
        other: Array,
        cut: Array,
        low: Array,
        high: Array,
        first: Array,
        size: Array,
        to: Array,
        *kinds: Array,
    ) -> Array:
        swapped = jnp.where(token == one, other, jnp.where(token == other, one, token))
        rest = jnp.where(token < to, token, token - size)
        shifted = jnp.where(
            (token >= to) & (token < to + size), token - to + first, rest + size * (rest >= first)
        )
        middle, inside = low + high - cut, (token >= low) & (token <= high)
        crossed = jnp.where(
            token < middle,
            token + cut + 1 - low,
            jnp.where(token > middle, token - middle - 1 + low, cut),
        )
        turned = jnp.where(inside, jnp.where(kinds[2], crossed, low + high - token), token)
        return jnp.where(
            kinds[0], swapped, jnp.where(kinds[1], shifted, jnp.where(kinds[3], turned, token))
        )

    new = gathered(tokens, staged(source, one, other, cut, low, high, first, size, to, *kinds))
    moves, turns, flips = kinds[1] & ~kinds[0], kinds[4] & ~kinds[3], kinds[5] & ~kinds[4]
    new ^= is_cut & ((turns & (token >= low) & (token <= high)) | (flips & (token == cut)))
    drawn = (uniform(seeds, 6) ** jnp.where(moves & single, 2, 1) * 2 * _RANKS).astype(jnp.int32)
    drawn = jnp.where(moves & ~single, rank ^ drawn & 1, drawn)
    return jnp.where((moves & (token == to + moved_cut)) | (~kinds[5] & (token == cut)), drawn, new)


def anneal_trees(shared: tuple[BlocksModel, Array], walkers: dict[str, Array]) -> dict[str, Array]:
    (model, steps), (hot, cold) = shared, walkers["temperature"]

    def step(count: Array, carry: Any) -> Any:
        (tokens, cost, excess), best = carry
        seeds = derive(walkers["seed"], count)
        tried = (
            jnp.where(count > 0, _neighbours(tokens, seeds), tokens) if len(tokens) > 1 else tokens
        )
        rectangles = model.sliced(*staged(lambda x: (x[::2], x[1::2]), tried))
        objectives, over = model.score(rectangles[None].transpose(3, 0, 1, 2))
        new = (
            tried,
            objectives[:, 0] + walkers["risk"] * (objectives[:, -1] - objectives[:, 0]),
            over,
        )
        rise = new[1] - cost + walkers["penalty"] * (over - excess)
        accepted = (count == 0) | (
            rise < -(hot + (cold - hot) * count / steps) * jnp.log1p(-uniform(seeds, 7))
        )
        better = (over < best[2]) | ((over == best[2]) & (new[1] < best[1]))
        return tuple(
            jax.tree.map(lambda a, b, x=chosen: jnp.where(x, a, b), new, old)
            for chosen, old in zip((accepted, better), carry, strict=True)
        )

    start = walkers["tokens"], *(jnp.full_like(hot, jnp.inf),) * 2
    (tokens, cost, excess), best = lax.fori_loop(0 * steps, steps, step, (start, start))
    return {"tokens": tokens, "cost": cost, "excess": excess, "best": best[0]}
