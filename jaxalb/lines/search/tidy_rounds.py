"""Rounds for lines with almost no idle time to spare: one stem, grown close to the graph's order.

A pass that puts awkward tasks off gets far, and then cannot pack what is left. A tidy pass leaves
few tasks behind, so it fails where it went wrong, and the next one goes on from just before there.
"""

import json
from collections.abc import Mapping

import numpy as np

from jaxalb.lines.search import aims
from jaxalb.lines.search.beam_rounds import BeamRounds
from jaxalb.lines.search.front import PlanSearch
from jaxalb.lines.search.pacing import Arm, Done
from jaxalb.lines.search.recipes import Aim, draw_tidy_taste
from jaxalb.lines.search.stems import Stem

_TIGHT = 0.004  # of the cycle, as the idle time that a workstation may have
_MOST_TASKS_A_BENCH = 6  # with more, exact fits are easy to find to the end
_PATIENCE = 3  # rounds without gain, after which the stem gives way to a shorter one
_CHUNKS = 3


class TidyRounds:
    def __init__(self, search: PlanSearch, beam: BeamRounds) -> None:
        self._search, self._beam, self._spec = search, beam, search.spec
        self._usable = (
            beam.can_resume and self._spec.shape.width == 1 and not self._spec.shape.folded
        )
        self._stem, self._workstations, self._stale = Stem.bare(self._spec.size), 0, 0

    def suit(self, tier: int) -> bool:
        """Whether a workstation fewer is the aim, and would leave next to no idle time."""
        if not self._usable or tier or self._beam.packable(0) != [(0, "workstations")]:
            return False
        aim = self._aim()
        crowd = self._spec.size / aim.workstations
        return crowd <= _MOST_TASKS_A_BENCH and self._idle(aim) <= _TIGHT * aim.cycle

    def _aim(self) -> Aim:
        fewer = int(self._search.front[0].objectives["workstations"]) - 1
        return aims.first_aim(self._search.host, False)._replace(workstations=fewer, strict=True)

    def _idle(self, aim: Aim) -> float:
        return aim.cycle - self._spec.ticks.up[0].sum() / aim.workstations

    def grow(self, arm: Arm, tier: int, generation: int) -> Done | None:
        setup, aim = self._search.setup, self._aim()
        random, count = setup.random(generation, 2), setup.islands.count
        stem = self._stem if aim.workstations == self._workstations else Stem.bare(self._spec.size)
        stems = [stem.cut_back(random) for _ in range(count)]
        # Start from the end where fewer tasks are ready at once.
        mirrored = np.full(count, self._beam.dead_ends[1] > self._beam.dead_ends[0])
        arm.effort = max(arm.effort, _CHUNKS)
        outcome = self._beam.run(arm, [aim] * count, stems, mirrored, generation, draw_tidy_taste)
        if outcome is None:
            return None
        worth, best = max((self._best_start(x, aim) for x in outcome[0]), key=lambda pair: pair[0])
        self._stale = 0 if worth > self._best_start(stem, aim)[0] else self._stale + 1
        if self._stale >= _PATIENCE:
            self._stale, arm.effort = 0, arm.effort * 1.3
        self._stem, self._workstations = stem if self._stale else best, aim.workstations
        return outcome[1]

    def _best_start(self, stem: Stem, aim: Aim) -> tuple[float, Stem]:
        """A start is worth its workstations, less those whose idle time it has used in advance."""
        depth, idle = np.abs(stem.position), self._idle(aim)
        loads = np.bincount(depth, self._spec.ticks.up[0] * ~stem.free)
        overdrawn = np.cumsum([0, *(aim.cycle - idle - loads[1:])])
        worth = np.arange(len(loads)) - np.maximum(overdrawn, 0) / max(idle, 1)
        return worth.max(), stem._replace(position=stem.position * (depth <= worth.argmax()))

    def save(self) -> dict[str, np.ndarray]:
        memory = json.dumps([self._workstations, self._stale])
        return {"tidy": np.array(memory), "tidy_stem": np.array(self._stem, np.int32)}

    def restore(self, saved: Mapping[str, np.ndarray]) -> None:
        self._workstations, self._stale = json.loads(str(saved["tidy"]))
        self._stem = Stem(*saved["tidy_stem"])
