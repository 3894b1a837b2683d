"""For each setting that collides, the nearest value at which a plan is found.

A ladder lists a setting's other values from the nearest to the farthest. Lower bounds rule out its
near end. From there a galloping search takes growing steps until a plan is found, and then bisects
the last step. The ladders take turns, so each has its best offer so far when the time is up. While
time is left, values that no proof has ruled out are tried again with longer searches.
"""

from bisect import bisect_left
from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import partial

from jaxalb.core.no_plan import Offer
from jaxalb.run.no_plan.probes import Prober
from jaxalb.run.no_plan.request import Constraint, Ladder, Request

MOST_OFFERS = 3
_LENGTHS = (1, 3, 9)  # of the searches in each round, in short ones
_FIRST_STEP = 0.15  # of the value
_GROWTH = 4  # of the step, after a search that finds nothing


def find_offers(request: Request, constraints: Sequence[Constraint], prober: Prober) -> list[Offer]:
    """The best offer of each ladder: settings first, then cells, in the constraints' order."""
    ladders = [ladder for one in constraints for ladder in one.ladders() if ladder.values]
    searches = [_LadderSearch(request, prober, ladder) for ladder in ladders]
    settings = [search for search in searches if not search.is_of_a_cell]
    cells = [search for search in searches if search.is_of_a_cell]

    def cell_by_cell(length: float) -> Iterator[bool]:
        for search in cells:
            if search.best or sum(bool(other.best) for other in searches) < MOST_OFFERS:
                yield from search.steps(length)

    for length in _LENGTHS:
        turns = [*(search.steps(length) for search in settings), cell_by_cell(length)]
        while turns and prober.is_within():
            turn = turns.pop(0)
            if next(turn, False):
                turns.append(turn)
    return [search.best for search in settings + cells if search.best]


class _LadderSearch:
    """The search along one ladder for the nearest value with a plan. A rung is a value's index."""

    def __init__(self, request: Request, prober: Prober, ladder: Ladder) -> None:
        self._request, self._prober, self._ladder = request, prober, ladder
        self.is_of_a_cell = ladder.offer(ladder.values[0]).cell is not None
        self.best: Offer | None = None
        self._ruled_out = -1  # the last rung of those at which more time cannot help
        self._low = -1  # the last rung at which this round's searches found no plan
        self._high = len(ladder.values)  # the rung of the best offer
        self._is_bounded = not ladder.monotone  # whether there is nothing left for bounds to do

    def steps(self, length: float) -> Iterator[bool]:
        """Gallop to a rung with a plan, and then bisect. Yields after each search."""
        if not self._is_bounded:
            self._rule_out_by_bounds()
        self._low, step = self._ruled_out, self._first_step()
        while not self.best and self._high - self._low > 1:
            self._try(min(self._low + step, self._high - 1), length)
            step = step * _GROWTH if self._ladder.monotone else step + 1
            yield True
        if self._low == self._ruled_out and self._high - self._low > 1:  # a bound is often exact
            self._try(self._low + 1, length)
            yield True
        while self._high - self._low > 1:
            self._try((self._low + self._high) // 2, length)
            yield True

    def _rule_out_by_bounds(self) -> None:
        """Find the last rung that bounds rule out. It is mostly near, so this gallops first."""
        self._is_bounded, end = True, 1
        while end < self._high and not self._is_open(end - 1):
            self._ruled_out, end = end - 1, end * _GROWTH
        rungs = range(min(end, self._high))
        self._ruled_out = bisect_left(rungs, True, self._ruled_out + 1, key=self._is_open) - 1

    def _first_step(self) -> int:
        """The number of open rungs whose values lie within `_FIRST_STEP` of the first."""
        values = self._ladder.values[self._ruled_out + 1 :]
        if len(values) < 2 or not self._ladder.monotone:
            return 1
        return max(1, sum(abs(x - values[0]) < _FIRST_STEP * values[0] for x in values))

    def _is_open(self, rung: int) -> bool:
        """Whether bounds leave a plan possible at this rung. True if the time is up."""
        if not self._prober.is_within():
            return True
        offer = self._ladder.offer(self._ladder.values[rung])
        verdict = self._prober.ask(partial(self._request.changed, offer), length=0)
        return not (verdict.impossible or verdict.refused)

    def _try(self, rung: int, length: float) -> None:
        """Search at one rung, and move `_high` to it if a plan is found, or otherwise `_low`."""
        offer = self._ladder.offer(self._ladder.values[rung])
        build = partial(self._request.changed, offer)
        verdict = self._prober.ask(build, length)
        # Nearer values are harder, and an offer is of use only if the user's run finds it too.
        if verdict.solution and (self.best is None or self._prober.finds_again(build, length)):
            self.best, self._high = replace(offer, solution=verdict.solution), rung
            return
        is_next = self._ladder.monotone or rung == self._ruled_out + 1
        if is_next and (verdict.impossible or verdict.refused or verdict.missed):
            self._ruled_out = rung
        self._low = rung
