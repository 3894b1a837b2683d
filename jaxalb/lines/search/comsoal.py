"""COMSOAL (Arcus 1966): many independent greedy constructions."""

from collections.abc import Callable

import jax.numpy as jnp
import numpy as np
from jaxtyping import Array, Int, UInt32

from jaxalb.core.columns import at
from jaxalb.core.errors import InputError
from jaxalb.core.hashing import below, derive
from jaxalb.core.problem import Score
from jaxalb.core.search import Generation, Setup
from jaxalb.core.settings import choice
from jaxalb.lines.decode.arrays import build_model
from jaxalb.lines.decode.builder import Build
from jaxalb.lines.decode.decoding import construct
from jaxalb.lines.decode.frontier import PRIORITIES, with_priorities
from jaxalb.lines.decode.hiring import random_wishes
from jaxalb.lines.decode.model import Model
from jaxalb.lines.instance.arrays import Plans
from jaxalb.lines.instance.graph import Graph
from jaxalb.lines.instance.instance import Instance
from jaxalb.lines.instance.options import SCHEDULED_FEATURES
from jaxalb.lines.line_problem import LineProblem
from jaxalb.lines.search.plan_search import PlanSearch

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

    def __init__(self, problem: LineProblem, setup: Setup, rule: str = "random") -> None:
        super().__init__(problem, setup)
        instance = self.instance
        if instance.scheduled_stations:
            raise InputError(f"comsoal is not built for a line with {SCHEDULED_FEATURES}")
        ranks = ranks_by(choice("rule", rule, RULES), instance, instance.size + 1, PRIORITIES)
        self._count = -(-(setup.population or _CONSTRUCTIONS) // setup.islands.count)
        if setup.start is not None:
            raise InputError("comsoal builds its plans from nothing, and takes no start")
        if setup.population and setup.population * instance.size > _MOST_ENTRIES:
            most = _MOST_ENTRIES // instance.size
            raise InputError(f"population: comsoal takes at most {most:,}; run more generations")
        self._shared = setup.islands.share((build_model(instance), *ranks))

    def advance(self, generation: int, most: int) -> list[Generation]:
        islands = self.setup.islands
        shape = islands.count, self._count
        seeds = self.setup.random(generation).integers(2**32, size=shape, dtype=np.uint32)
        self.add_scored(*islands.fetch(islands.call(greedy_plans, self._shared, seeds)))
        return self.record(seeds.size)


def ranks_by(
    rule: str, instance: Instance, slots: int, top: int
) -> tuple[Int[np.ndarray, " nodes"], np.int32]:
    """The nodes' priorities below `top`, and the room between two of them."""
    wants = [RULES[rule](graph, instance.ticks.up[0]) for graph in instance.directions]
    values = np.pad(wants, ((0, 0), (0, slots - instance.size))).reshape(-1)
    levels, rank = np.unique(values, return_inverse=True)
    return (rank * top // len(levels)).astype(np.int32), np.int32(max(1, top // len(levels)))


def greedy_plans(
    shared: tuple[Model, Int[Array, " nodes"], Array], seeds: UInt32[Array, " plans"]
) -> tuple[Plans, Score]:
    model, rank, span = shared

    def redraw(build: Build) -> Build:
        def priority(node: Array) -> Array:
            return at(rank, node) + below(derive(seeds, build.placed), node, span)

        return build._replace(frontier=with_priorities(model, build.frontier, priority))

    wishes = random_wishes(model, seeds) if model.workforce else None
    figures = construct(model, len(seeds), jnp.zeros_like, redraw, wishes)
    return figures.plans, figures.score()
