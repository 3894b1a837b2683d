"""COMSOAL (Arcus 1966): many independent greedy constructions."""

from collections.abc import Callable

import jax.numpy as jnp
import numpy as np
from jaxtyping import Array, Int, UInt32

from jaxalb.core.errors import InputError
from jaxalb.core.hashing import below, derive
from jaxalb.core.problem import Problem, Score
from jaxalb.core.search import Generation, Setup
from jaxalb.core.settings import choice
from jaxalb.lines.arrays import build_models
from jaxalb.lines.building import Build
from jaxalb.lines.decoding import finished, walk
from jaxalb.lines.frontier import NODE, NODE_BITS, PRIORITIES
from jaxalb.lines.host import Host
from jaxalb.lines.instance.graph import Graph
from jaxalb.lines.model import Model, Plans
from jaxalb.lines.objectives import tally_decoded
from jaxalb.lines.search.front import PlanSearch
from jaxalb.lines.spec import Spec

# What each rule wants most of, from the graph and the task times.
RULES: dict[str, Callable[[Graph, np.ndarray], np.ndarray]] = {
    "random": lambda graph, times: 0 * times,
    "longest-time": lambda graph, times: times,
    "shortest-time": lambda graph, times: -times,
    "fewest-successors": lambda graph, times: -np.array(list(map(len, graph.successors))),
    "most-predecessors": lambda graph, times: np.array(list(map(len, graph.predecessors))),
    "longest-chain": lambda graph, times: graph.mirror.depth,
    "positional-weight": lambda graph, times: times + graph.mirror.before(times),
}
_CONSTRUCTIONS = 1024
_MOST_ENTRIES = 2**26


class Comsoal(PlanSearch):
    """A generation is `population` constructions. Ties under a rule are drawn afresh each step."""

    def __init__(self, host: Host, problem: Problem, setup: Setup, rule: str = "random") -> None:
        super().__init__(host, problem, setup)
        spec = self.spec
        ranks = ranks_by(choice("rule", rule, RULES), spec, spec.size + 1, PRIORITIES)
        self._count = -(-(setup.population or _CONSTRUCTIONS) // setup.islands.count)
        if setup.start is not None:
            raise InputError("comsoal builds its plans from nothing, and takes no start")
        if setup.population and setup.population * spec.size > _MOST_ENTRIES:
            most = _MOST_ENTRIES // spec.size
            raise InputError(f"population: comsoal takes at most {most:,}; run more generations")
        self._shared = setup.islands.share((build_models(spec, padded=False)[0], *ranks))

    def advance(self, generation: int, most: int) -> list[Generation]:
        islands = self.setup.islands
        shape = islands.count, self._count
        seeds = self.setup.random(generation).integers(2**32, size=shape, dtype=np.uint32)
        self.offer_scored(*islands.fetch(islands.call(construct, self._shared, seeds)))
        return self.record(seeds.size)


def ranks_by(
    rule: str, spec: Spec, slots: int, top: int
) -> tuple[Int[np.ndarray, " nodes"], np.int32]:
    """The nodes' priorities below `top`, and the room between two of them."""
    graphs = [spec.graph, spec.graph.mirror][: 1 + spec.shape.folded]
    wants = [RULES[rule](graph, spec.ticks.up[0]) for graph in graphs]
    values = np.pad(wants, ((0, 0), (0, slots - spec.size))).reshape(-1)
    levels, rank = np.unique(values, return_inverse=True)
    return (rank * top // len(levels)).astype(np.int32), np.int32(max(1, top // len(levels)))


def construct(
    shared: tuple[Model, Int[Array, " nodes"], Array], seeds: UInt32[Array, " plans"]
) -> tuple[Plans, Score]:
    model, rank, span = shared

    def stir(build: Build) -> Build:
        key = build.frontier.key
        node = key & NODE
        drawn = rank.at[node].get(mode="clip") + below(derive(seeds, build.placed), node, span)
        key = jnp.where(key < 0, -1, drawn << NODE_BITS | node)
        return build._replace(frontier=build.frontier._replace(key=key))

    decoded = finished(model, *walk(model, len(seeds), jnp.zeros_like, stir))
    return decoded.plans, tally_decoded(model, decoded).score()
