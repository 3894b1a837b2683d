"""A day reduced to what a search can change, and the launches of the kernels on it."""

import math
from typing import Any, NamedTuple

import numpy as np
from jaxtyping import Float, Int

from jaxalb.core.processor import Processor, read
from jaxalb.sequencing.instance.arrays import DayArrays
from jaxalb.sequencing.kernels.annealing import Walkers, anneal
from jaxalb.sequencing.kernels.day import Day, Sequence
from jaxalb.sequencing.kernels.enumeration import enumerate_all

Orders = Int[np.ndarray, "walkers size"]

_ROUNDING = 1e-9  # of the times: less overload than this is none
_MARGIN = 0.75  # standard deviations; chosen at equal time on generated days


class Walk(NamedTuple):
    """What one launch asks of its walkers. See `Walkers` for the fields."""

    moves: int
    is_timed: bool = False
    first_temperature: float = 0.0
    last_temperature: float = 0.0


class Walked(NamedTuple):
    orders: Orders
    spacings: Float[np.ndarray, " walkers"]
    best_orders: Orders
    best_figures: Float[np.ndarray, "walkers 2"]


def _margins(variances: Float[np.ndarray, " workstations"]) -> Float[np.ndarray, " workstations"]:
    """The changes of a move add up like a random walk. If it ends low, it is a Brownian bridge."""
    seen = variances.cumsum()
    total = seen.max(initial=0)
    return _MARGIN * np.sqrt(seen * (total - seen) / (total or 1))


class Classes:
    """Pieces that are alike as one class, without the workstations and rules that cannot bind."""

    def __init__(self, day: DayArrays) -> None:
        self.size, self.reach = len(day.surplus), float(day.reach)
        surplus = day.surplus[:, (day.surplus > 0).any(0)].astype(float)
        binds = (day.has.sum(0) > day.most) & (day.window > day.most) & (day.window <= self.size)
        self.most, self.window = day.most[binds], day.window[binds]
        self.workstations, self.rules = surplus.shape[1], len(self.most)
        # A piece shorter than this lets the operator catch up in any case.
        surplus = np.maximum(surplus, -self.reach)
        variances = np.minimum(surplus, self.reach).var(0)
        telling_first = np.argsort(-variances, kind="stable")
        surplus, self._margins = surplus[:, telling_first], _margins(variances[telling_first])
        rows = np.hstack([surplus, day.has[:, binds], np.zeros((self.size, 1))])
        rows, of_piece, self.counts = np.unique(rows, False, True, True, axis=0)
        self.of_piece = of_piece.reshape(-1).astype(np.int32)
        self._surplus, self._has = rows[:, : self.workstations], rows[:, self.workstations : -1].T
        self._noise = _ROUNDING * (self.reach + surplus.max(initial=0))
        self.spread = float(np.sqrt(variances.sum() / max(self.workstations, 1)))
        self._days: dict[str, Any] = {}

    @property
    def walker_bytes(self) -> int:
        return (self.size + 1) * (8 * self.workstations + 4 * self.rules + 16)

    @property
    def log_sequences(self) -> float:
        """The logarithm of the number of sequences that differ."""
        return math.lgamma(self.size + 1) - sum(math.lgamma(x + 1) for x in self.counts.tolist())

    def strings_of(self, orders: Orders) -> Orders:
        """The pieces of a class are launched in the order in which they were given."""
        strings = np.empty_like(orders)
        pieces = self.of_piece.argsort(kind="stable")
        np.put_along_axis(strings, orders.argsort(1, kind="stable"), pieces[None], 1)
        return strings

    def _day(self, processor: Processor) -> Any:
        if processor.name not in self._days:
            self._days[processor.name] = processor.struct(
                Day,
                size=self.size,
                workstations=self.workstations,
                rules=self.rules,
                surplus=self._surplus,
                reach=self.reach,
                margins=self._margins,
                has=self._has,
                most=self.most,
                window=self.window,
            )
        return self._days[processor.name]

    def walk(
        self,
        processor: Processor,
        walk: Walk,
        orders: Orders,
        seeds: Int[np.ndarray, " walkers"],
        prices: Float[np.ndarray, " walkers"],
    ) -> Walked:
        count = len(orders)
        walkers = processor.struct(
            Walkers,
            **walk._replace(moves=walk.moves if self.size > 1 else 0)._asdict(),
            seeds=seeds,
            prices=prices,
            orders=orders,
            best_orders=orders.shape,
            figures=(count, 3),
            starts=(count, self.size + 1, max(self.workstations, 1)),
            before=(count, max(self.rules, 1), self.size + 1),
        )
        processor.launch(anneal, count, self._day(processor), walkers)
        figures = read(walkers.figures).copy()
        figures[figures[:, 1] <= self._noise, 1] = 0
        last, best = read(walkers.orders).copy(), read(walkers.best_orders).copy()
        return Walked(last, figures[:, 2], best, figures[:, :2])

    def figures(self, processor: Processor, orders: Orders) -> Float[np.ndarray, "walkers 2"]:
        nothing = np.zeros(len(orders), np.int32)
        return self.walk(processor, Walk(0), orders, nothing, nothing).best_figures

    def best_of_all(self, processor: Processor) -> Int[np.ndarray, " size"]:
        sequence = processor.struct(
            Sequence,
            order=np.sort(self.of_piece),
            starts=(self.size + 1, max(self.workstations, 1)),
            before=(max(self.rules, 1), self.size + 1),
        )
        sums = [processor.array(np.zeros(self.size + 1, kind)) for kind in (np.int32, np.float64)]
        best = processor.array(self.of_piece)
        processor.launch(enumerate_all, 1, self._day(processor), sequence, *sums, best)
        return read(best).copy()
