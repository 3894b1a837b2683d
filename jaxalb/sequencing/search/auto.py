"""`auto` for sequences: simulated annealing in rounds, or enumeration where the day is short.

The walkers start from the best of the orders as given, the level sequence and the user's strings.
In each generation every island launches its walkers once, at the temperature of `schedule.py`.
Whenever a round turns to the overload, all go on from the best sequence so far. On every other
island and round, the spacing may then rise at a price, which adapts so that it keeps coming back.
"""

import math
from collections.abc import Mapping
from dataclasses import astuple
from typing import Any

import numpy as np
from jaxtyping import Float

from jaxalb.core.launcher import Launcher
from jaxalb.core.problem import Problem
from jaxalb.core.processor import Processor
from jaxalb.core.search import Generation, Search, Setup, generation_from
from jaxalb.core.tiers import Solution
from jaxalb.sequencing.instance.arrays import DayArrays
from jaxalb.sequencing.instance.bounds import spacing_bound
from jaxalb.sequencing.kernels.annealing import anneal
from jaxalb.sequencing.kernels.enumeration import enumerate_all
from jaxalb.sequencing.search.classes import Classes, Orders, Walk, Walked
from jaxalb.sequencing.search.schedule import Schedule

_MOST_ENUMERATION_WORK = 1e9  # sequences times pieces times columns: at most about a second
_ISLAND_BYTES = 1 << 27
_MOST_WALKERS = 4096
_PRICE_RISE = 1.5
_PRICE_FALL = 0.8
_PRICE_RANGE = (0.01, 1000.0)  # times the spread of the work
_PATIENCE_A_PIECE = 0.1  # seconds
_LEAST_PATIENCE = 1.0


class SequenceSearch(Search):
    def __init__(self, problem: Problem, day: DayArrays, setup: Setup) -> None:
        self._problem, self._setup, self._launcher = problem, setup, Launcher(setup)
        self._classes = classes = Classes(day)
        self._spacing_bound = spacing_bound(day)
        columns = 1 + classes.workstations + classes.rules
        work = classes.log_sequences + math.log(classes.size * columns)
        self._enumerates = work <= math.log(_MOST_ENUMERATION_WORK)
        self._launcher.load(anneal, on_cpu=[enumerate_all] if self._enumerates else [])
        most = min(_MOST_WALKERS, _ISLAND_BYTES // classes.walker_bytes)
        self._width = setup.width.each(1, lanes=1, most=most)
        given = [x for x in (setup.start, problem.first_strings()) if x is not None]
        starts = classes.of_piece[np.concatenate(given)]
        self._best_order, self._best_figures = starts[0], np.full(2, np.inf)
        for order in starts[:, None]:  # one at a time, as each takes a walker's memory
            self._offer(order, classes.figures(self._launcher.processor(0), order))
        self._orders = np.tile(self._best_order, (self._launcher.count, self._width, 1))
        self._prices = np.ones(self._orders.shape[:2])
        self._schedule, self._was_timed, self._is_exhausted = Schedule(), False, False
        self._generation_seconds = 0.0

    def advance(self, generation: int, most: int) -> list[Generation]:
        if self._enumerates:
            return [self._enumerate()]
        began = self._setup.clock.spent()
        earlier_round = self._schedule.round
        seeks_spacing = self._best_figures[0] > self._spacing_bound
        walk = self._schedule.next_walk(self._classes, seeks_spacing, self._generations_left())
        is_new_round = self._schedule.round > earlier_round
        if walk.is_timed and (is_new_round or not self._was_timed):
            self._orders[:] = self._best_order
        self._was_timed = walk.is_timed
        sharing = self._setup.width.sharing(1, self._width)
        walk = walk._replace(moves=math.ceil(walk.moves / sharing))
        found = self._launcher.each_island(lambda island: self._walk(island, generation, walk))
        walked = Walked(*map(np.concatenate, zip(*found, strict=True)))
        self._offer(walked.best_orders, walked.best_figures)
        self._orders = walked.orders.reshape(self._orders.shape)
        if walk.is_timed:
            self._adapt_prices(walked.spacings.reshape(self._prices.shape))
        self._generation_seconds = self._setup.clock.spent() - began
        return [generation_from(walked.best_figures, self.best(), walk.moves * len(walked.orders))]

    def _generations_left(self) -> float:
        if math.isinf(self._setup.clock.limit) or not self._generation_seconds:
            return math.inf
        return self._setup.clock.left() / self._generation_seconds

    def _walk(self, island: int, generation: int, walk: Walk) -> Walked:
        seeds = self._setup.random(generation, island).integers(2**31, size=self._width)
        prices = np.ones(self._width)
        if walk.is_timed:
            prices = self._prices[island] * self._classes.spread * self._has_price(island)
        processor = self._launcher.processor(island)
        return self._classes.walk(processor, walk, self._orders[island], seeds, prices)

    def _has_price(self, island: int) -> bool:
        return (island + self._schedule.round) % 2 == 1

    def _adapt_prices(self, spacings: Float[np.ndarray, "islands walkers"]) -> None:
        factors = np.where(spacings > self._best_figures[0], _PRICE_RISE, _PRICE_FALL)
        for island in filter(self._has_price, range(len(spacings))):
            self._prices[island] = (self._prices[island] * factors[island]).clip(*_PRICE_RANGE)

    def _enumerate(self) -> Generation:
        order = self._classes.best_of_all(Processor())[None]
        figures = self._classes.figures(self._launcher.processor(0), order)
        self._offer(order, figures)
        self._is_exhausted = True
        return generation_from(figures, self.best(), round(math.exp(self._classes.log_sequences)))

    def _offer(self, orders: Orders, figures: Float[np.ndarray, "walkers 2"]) -> None:
        best = np.lexsort(figures.T[::-1])[0]
        if tuple(figures[best]) < tuple(self._best_figures):
            self._best_order, self._best_figures = orders[best], figures[best]

    def best(self) -> dict[str, float]:
        """The kernel's figures, in float64. The checker would take longer than a generation."""
        return {"spacing": int(self._best_figures[0]), "overload": float(self._best_figures[1])}

    def solutions(self) -> list[Solution]:
        return self._problem.solutions(self._classes.strings_of(self._best_order[None]))

    def explain_failure(self) -> str:
        return "the checker accepted no sequence"

    def bounds(self, best: Mapping[str, float]) -> dict[str, float]:
        return self.best() if self._is_exhausted else {}

    def patience(self) -> float:
        return max(_LEAST_PATIENCE, _PATIENCE_A_PIECE * self._classes.size)

    def save(self) -> dict[str, np.ndarray]:
        return {
            "best": self._classes.strings_of(self._best_order[None]),
            "orders": self._orders.copy(),
            "prices": self._prices.copy(),
            "schedule": np.array(astuple(self._schedule), float),
            "flags": np.array([self._was_timed, self._is_exhausted]),
        }

    def restore(self, saved: Mapping[str, Any]) -> None:
        """Only the best string is promised. Walkers that do not fit start again from it."""
        classes = self._classes
        if np.array_equal(np.sort(saved["best"]), np.arange(classes.size)[None]):
            order = classes.of_piece[saved["best"]]
            self._offer(order, classes.figures(self._launcher.processor(0), order))
        self._orders[:] = self._best_order
        orders = saved.get("orders", np.zeros(0))
        if not np.array_equal(np.sort(orders), np.sort(self._orders)):
            return
        self._orders, self._prices = orders.astype(np.int32), np.array(saved["prices"], float)
        number, generations, progress = saved["schedule"].tolist()
        self._schedule = Schedule(int(number), int(generations), progress)
        self._was_timed, self._is_exhausted = saved["flags"].tolist()
