"""One cooling of simulated annealing (Kirkpatrick and others 1983) on a user's own functions.

In a step each walker tries several moves, one JAX program measures them all, and the walker takes
the one that passes Metropolis's test by most. Nothing is known of the functions' units, so each
measure counts in units of its mean change by a move. A walker's cost is a weighted sum: it works on
one open tier, holds the earlier ones dear, and has its own weights on a front. A rule may be
broken, at a price that rises while it is and falls while it is not.

Where the first objective is a count, opening a workstation would mend nearly any fault. So once a
valid plan is known, a walker may not raise the count past its ceiling, and must repair instead.
"""

from collections.abc import Iterable, Sequence
from typing import Any, NamedTuple

import numpy as np
from jaxtyping import Float

from jaxalb.core.archive import Archive, front_rows
from jaxalb.core.tiers import Tiers
from jaxalb.lines.instance.arrays import Plans
from jaxalb.lines.search.own_moves import chosen, rows_of
from jaxalb.lines.search.own_walks import Measures, Space

# Costs are in mean changes. The ranges are wide, and each walker draws its own value from them.
_FIRST_TEMPERATURES = 0.01, 1.0
_COOLING = 0.05  # the last temperature over the first
_TIER_RATIO = 10.0  # of the weight of one tier to that of the next
_FIRST_PRICE = 3.0
_PRICES = 0.1, 1e4
_PRICE_STEP = 1.1
_DEAR = 30.0  # past this price the temperature rises with it, so that a repair never freezes
_STEPS_BETWEEN_SIFTINGS = 25
# A count or a maximum seldom changes by one move. The squared loads show the way.
_COUNTS = "workstations", "positions", "workers"
_SIGN_OF_SQUARES = dict.fromkeys(_COUNTS, -1) | {"cycle_time": 1}
_HUGE = 1e30  # stands for a measure that is not finite


class Cooled(NamedTuple):
    front: list[Plans]  # the best valid plans
    nearest: Plans | None  # the invalid plan that breaks least, of those that might set a record
    evaluations: int


class Cooling:
    def __init__(
        self,
        space: Space,
        state: Any,
        tries: int,
        tiers: Tiers,
        open_tiers: Sequence[int],
        record: float,
        random: np.random.Generator,
    ) -> None:
        """`record` is the first objective of the best valid plan so far, or infinite."""
        self._space, self._tiers, self._random = space, tiers, random
        count = len(state[0])
        self._walker = np.arange(count).repeat(tries)  # of each move that a step tries
        state, measures = space.measured(rows_of(state, self._walker))
        first = np.arange(count) * tries
        self._state, self._table = rows_of(state, first), _table_of(measures)[first]
        self._rules = measures.violations.shape[1]
        prices = np.full((count, self._rules), _FIRST_PRICE)
        self._focus = focus = random.choice(open_tiers, count)
        self._weights = np.hstack([prices, _weights(tiers, focus, random)])
        coldest, hottest = np.log(_FIRST_TEMPERATURES)
        self._temperature = np.exp(random.uniform(coldest, hottest, count))
        self._change, self._changes = np.zeros((2, self._table.shape[1]))  # sums and counts
        self._best: Archive[tuple[Any, int]] = Archive(tiers)
        self._seen = [(state, _table_of(measures))]
        self._nearest: tuple[float, Any, int] = np.inf, None, 0
        self._is_counting = len(tiers[0]) == 1 and tiers[0][0] in _COUNTS
        self._record, self._ceiling = record, np.full(count, np.inf)
        if self._is_counting and record < np.inf:
            start = self._table[:, self._rules]
            spare = np.floor((record - start).clip(0) * random.random(count) ** 2)
            self._ceiling = np.where(focus == 0, start + spare, np.maximum(start, record))

    def run(self, progress: Iterable[float]) -> Cooled:
        """Take one step for each share of the cooling, from 0 to 1, that `progress` gives."""
        steps = 0
        for steps, share in enumerate(progress, 1):
            self._step(self._temperature * _COOLING**share)
            if steps % _STEPS_BETWEEN_SIFTINGS == 0:
                self._sift()
        self._sift()
        front = [self._space.plan_of(*item) for item in self._best.items]
        nearest = None if self._nearest[1] is None else self._space.plan_of(*self._nearest[1:])
        return Cooled(front, nearest, (steps + 1) * len(self._walker))

    def _step(self, temperature: Float[np.ndarray, " walkers"]) -> None:
        walker, count = self._walker, len(self._table)
        moved = self._space.moved(rows_of(self._state, walker), self._random)
        state, measures = self._space.measured(moved)
        table = _table_of(measures)
        self._seen.append((state, table))
        change = table - self._table[walker]
        counted = (change != 0) & (abs(change) < _HUGE / 2)
        self._change += (abs(change) * counted).sum(0)
        self._changes += counted.sum(0)
        rise = (self._weights[walker] * change / self._units()).sum(1)
        rise /= (self._weights[walker, : self._rules].max(1) / _DEAR).clip(1)
        margin = temperature[walker] * self._random.exponential(size=len(rise)) - rise
        margin[table[:, self._rules] > self._ceiling[walker]] = -np.inf
        best = margin.reshape(count, -1).argmax(1) + np.arange(0, len(walker), len(walker) // count)
        accepted = margin[best] >= 0
        self._state = chosen(accepted, rows_of(state, best), self._state)
        self._table = np.where(accepted[:, None], table[best], self._table)
        prices = self._weights[:, : self._rules]
        prices *= np.where(self._table[:, : self._rules] > 0, _PRICE_STEP, 1 / _PRICE_STEP)
        prices.clip(*_PRICES, out=prices)
        if self._is_counting:
            self._lower_ceilings()

    def _lower_ceilings(self) -> None:
        """A walker that works on the count stays below the record, once it has got there."""
        counts, is_valid = self._table[:, self._rules], ~self._table[:, : self._rules].any(1)
        self._record = counts.min(initial=self._record, where=is_valid)
        lowered = np.minimum(self._ceiling, np.maximum(counts, self._record - 1))
        self._ceiling = np.where(self._focus == 0, lowered, self._ceiling)

    def _units(self) -> Float[np.ndarray, " measures"]:
        return np.where(self._changes > 0, self._change / self._changes.clip(1), 1)

    def _sift(self) -> None:
        """Keep the best of the plans that were seen since the last time."""
        if not self._seen:
            return
        states, tables = zip(*self._seen, strict=True)
        table, count, self._seen = np.vstack(tables), len(self._walker), []
        broken = (table / self._units())[:, : self._rules].sum(1)
        valid, objectives = np.flatnonzero(broken == 0), table[:, self._rules : -1]
        rows = valid[front_rows(objectives[valid], self._tiers)]
        self._best.add([(states[row // count], row % count) for row in rows], objectives[rows])
        broken[valid] = np.inf
        broken[objectives[:, 0] >= self._record] = np.inf
        row = int(broken.argmin())
        if broken[row] < self._nearest[0]:
            self._nearest = broken[row], states[row // count], row % count


def _table_of(measures: Measures) -> Float[np.ndarray, "walkers measures"]:
    """Violations, objectives and squares. A plan with a figure that is not finite is invalid."""
    table = np.column_stack([measures.violations, measures.objectives, measures.squares])
    is_finite = np.isfinite(table)
    table = np.where(is_finite, table.astype(float), _HUGE)
    table[~is_finite.all(1), 0] = _HUGE
    return table


def _weights(
    tiers: Tiers, focus: np.ndarray, random: np.random.Generator
) -> Float[np.ndarray, "walkers measures"]:
    """Of the objectives and the squares, for walkers that each work on one tier."""
    columns, squares = [], np.zeros(len(focus))
    for index, tier in enumerate(tiers):
        shares = random.dirichlet(np.ones(len(tier)), len(focus))
        columns.append(shares * _TIER_RATIO ** (focus - index)[:, None].astype(float))
        squares += (focus == index) * (shares @ [_SIGN_OF_SQUARES.get(name, 0) for name in tier])
    return np.column_stack([*columns, squares])
