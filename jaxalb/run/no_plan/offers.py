"""For each setting that collides, the nearest value at which a plan is found.

A climb first tries the far end of its ladder, to learn whether that setting alone can help. The
bounds then rule out the near end. From there it takes growing steps until a plan is found, and
halves the last of them. The climbs take turns, so each has its best so far when the time is up.
"""

from bisect import bisect_left
from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import partial

from jaxalb.core.no_plan import Offer
from jaxalb.run.no_plan.probes import Prober, Verdict
from jaxalb.run.no_plan.request import Constraint, Ladder, Request

MOST_OFFERS = 3
_FIRST_STEP = 0.02  # of the value
_GROWTH = 3  # of the step, after a search that finds nothing


def find_offers(request: Request, constraints: Sequence[Constraint], prober: Prober) -> list[Offer]:
    """Those of settings first, and then those of cells."""
    ladders = [ladder for one in constraints for ladder in one.ladders() if ladder.values]
    climbs = [_Climb(request, prober, ladder) for ladder in ladders]
    settings = [climb for climb in climbs if not climb.is_of_a_cell]
    cells = [climb for climb in climbs if climb.is_of_a_cell]

    def cell_by_cell() -> Iterator[None]:
        for climb in cells:
            if sum(bool(other.best) for other in climbs) < MOST_OFFERS:
                yield from climb.steps()

    turns = [*(climb.steps() for climb in settings), cell_by_cell()]
    while turns and prober.is_within():
        turn = turns.pop(0)
        for _ in turn:
            turns.append(turn)
            break
    return [climb.best for climb in settings + cells if climb.best]


class _Climb:
    def __init__(self, request: Request, prober: Prober, ladder: Ladder) -> None:
        self._request, self._prober, self._ladder = request, prober, ladder
        self.is_of_a_cell = ladder.offer(ladder.values[0]).cell is not None
        self.best: Offer | None = None
        # A plan was found at the high rung, and none at the low one.
        self._low, self._high = -1, len(ladder.values)

    def steps(self) -> Iterator[None]:
        """Yields after each search."""
        if self._ladder.monotone:
            self._try(self._high - 1)
            yield
            self._low = bisect_left(range(self._high), True, self._low + 1, key=self._is_open) - 1
            if self._high - self._low > 1:  # bounds are often exact
                self._try(self._low + 1)
                yield
        step = self._first_step()
        while self._high - self._low > 1:
            middle = (self._low + self._high + (self.best is None)) // 2
            verdict = self._try(min(self._low + step, middle))
            if not verdict.solution:
                step = step * _GROWTH if self._ladder.monotone else step + (not verdict.impossible)
            yield

    def _first_step(self) -> int:
        values = self._ladder.values[self._low + 1 :]
        if len(values) < 2:
            return 1
        return max(1, sum(abs(x - values[0]) < _FIRST_STEP * values[0] for x in values))

    def _is_open(self, rung: int) -> bool:
        if not self._prober.is_within():
            return True
        offer = self._ladder.offer(self._ladder.values[rung])
        verdict = self._prober.ask(partial(self._request.changed, offer), length=0)
        return not (verdict.impossible or verdict.refused)

    def _try(self, rung: int) -> Verdict:
        offer = self._ladder.offer(self._ladder.values[rung])
        verdict = self._prober.ask(partial(self._request.changed, offer), as_run=True)
        if verdict.solution:
            self.best, self._high = replace(offer, solution=verdict.solution), rung
        else:
            self._low = rung
        return verdict
