"""The fewest constraints that still leave no plan: a deletion filter (Chinneck and Dravnieks).

A block of constraints is lifted for good whenever the rest still has no plan. All cells are tried
as one block, then by name, and then in halves. If a bound proves the request impossible, a block is
lifted only when the rest is proved impossible too. Otherwise a short search that finds nothing is
enough, and a longer search tests the outcome.
"""

from functools import partial
from itertools import groupby
from typing import NamedTuple

from jaxalb.run.no_plan.probes import Prober, Verdict
from jaxalb.run.no_plan.request import Constraint, Request

_SHARE = 0.5  # of the diagnosis's time; finding offers has the rest
_LONGER = 2  # the length of the longer search, in short ones


class Collision(NamedTuple):
    """Constraints that together leave no plan."""

    constraints: list[Constraint]
    proved: bool  # that these alone leave no plan
    minimal: bool  # without any one of them, a plan for the rest was found


def colliding(request: Request, prober: Prober, proved: bool) -> Collision:
    """A small set of the request's constraints that leaves no plan.

    `proved` says that the whole request is known to have none.
    """
    if prober.ask(lambda: request.problem, length=0).impossible:
        found = _Filter(request, prober, proved=True)
        found.run(length=0, needs_proof=True)
        found.run(length=1, needs_proof=True)
        return found.collision()
    found = _Filter(request, prober, proved)
    found.run(length=1, needs_proof=False)
    if found.lifted and not found.proved and found.ask([], _LONGER).solution:
        found = _Filter(request, prober, proved)
        found.run(length=_LONGER, needs_proof=False)
    return found.collision()


class _Filter:
    """The state of the deletion filter: the constraints lifted, kept, and known to be needed."""

    def __init__(self, request: Request, prober: Prober, proved: bool) -> None:
        self._request, self._prober, self.proved = request, prober, proved
        self._kept = request.constraints()
        self._needed: set[Constraint] = set()
        self.lifted: list[Constraint] = []

    def collision(self) -> Collision:
        """The constraints kept: first those known to be needed, and within that the last listed."""
        names = [one.name for one in self._kept]
        rank = {name: -at for at, name in enumerate(dict.fromkeys(names))}
        kept = sorted(self._kept, key=lambda one: (one not in self._needed, rank[one.name]))
        return Collision(kept, self.proved, self._needed.issuperset(kept))

    def ask(self, block: list[Constraint], length: float) -> Verdict:
        """Search for a plan with this block lifted too."""
        return self._prober.ask(partial(self._request.without, self.lifted + block), length)

    def run(self, length: float, needs_proof: bool) -> None:
        """Try to lift each block, and split those that cannot be lifted.

        It goes breadth first, so that every name has been tried if the time runs out.
        """
        cells = [one for one in self._kept if one.noun]
        blocks = list(filter(None, [cells, *_by_name([x for x in self._kept if not x.noun])]))
        while blocks and self._prober.is_within(_SHARE):
            block = blocks.pop(0)
            verdict = self.ask(block, length)
            is_blocked = verdict.solution or verdict.refused or needs_proof
            if verdict.impossible or (not is_blocked and self._prober.is_within()):
                self.lifted += block
                gone = set(block)
                self._kept = [one for one in self._kept if one not in gone]
                self.proved = verdict.impossible
            elif len(names := _by_name(block)) > 1:
                blocks = names + blocks
            elif len(block) > 1:
                blocks += _halves(block)
            elif verdict.solution:
                self._needed.add(block[0])


def _by_name(block: list[Constraint]) -> list[list[Constraint]]:
    return [list(own) for _, own in groupby(block, lambda one: one.name)]


def _halves(block: list[Constraint]) -> list[list[Constraint]]:
    """The block cut in two, between rules where it holds several."""
    cuts = [at for at in range(1, len(block)) if block[at].words != block[at - 1].words]
    cut = cuts[len(cuts) // 2] if cuts else len(block) // 2
    return [block[:cut], block[cut:]]
