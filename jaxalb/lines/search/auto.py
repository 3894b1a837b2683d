"""`auto` for lines: shares the time between the open tiers and the methods that suit each.

A generation is one round of one method on every island. Rounds start small and grow.
"""

import dataclasses
import json
import math
from collections.abc import Mapping
from typing import TYPE_CHECKING

import numpy as np

from jaxalb.core.search import Generation, Setup, proved_objectives
from jaxalb.core.settings import whole
from jaxalb.lines.arrays import build_models
from jaxalb.lines.host import Host
from jaxalb.lines.search.aims import EVENED, PACKED
from jaxalb.lines.search.beam_rounds import LAST_SHARE, BeamRounds
from jaxalb.lines.search.drafts import draft, worth_drafting
from jaxalb.lines.search.front import PlanSearch
from jaxalb.lines.search.pacing import Arm
from jaxalb.lines.search.polish_rounds import PolishRounds
from jaxalb.lines.search.tidy_rounds import TidyRounds

if TYPE_CHECKING:
    from jaxalb.lines.problems import Line

_SHARES = (1.0, 0.15, 0.1)  # of the first open tier, the next, and each one after that
_PATIENCE = 4  # rounds of the first open tier before anything else gets a turn
_LONG = 400  # tasks, from which other passes seldom get to the end of a tight line
_MOST_BYTES = 2**31  # for an island's population, which is decoded all at once


class Auto(PlanSearch):
    def __init__(self, host: Host, problem: "Line", setup: Setup) -> None:
        super().__init__(host, problem, setup)
        if setup.population:
            most = _MOST_BYTES // (3 * problem.working_bytes + 2**14)
            whole("population, under auto on this line,", setup.population, most=most)
        models = build_models(self.spec, padded=True)
        self._model = models[0]
        self._beam, self._polish = BeamRounds(self, models), PolishRounds(self, models[0])
        self._tidy = TidyRounds(self, self._beam)
        self._rounds = {
            "tidy": self._tidy.grow,
            "pack": self._beam.pack,
            "even": self._beam.even,
            "anneal": self._polish.anneal,
            "evolve": self._polish.evolve,
        }
        self._arms: dict[str, Arm] = {}  # by "method tier"
        if setup.start is not None:
            with setup.islands.counting_compiles():
                for plan in problem.plans(setup.start):
                    self.offer(plan)

    def advance(self, generation: int, most: int) -> list[Generation]:
        if not generation and worth_drafting(self.spec, self._model):
            return self.record(draft(self, self._model))
        clock = self.setup.clock
        shares = self._shares() if generation else {"pack 0": 1.0}
        # A method that joins late starts level with the others, and owes them nothing.
        now = min((self._arms[key].served for key in shares if key in self._arms), default=0.0)
        arms = {key: dataclasses.replace(self._arms.get(key, Arm(now))) for key in shares}
        key = min(arms, key=lambda key: (arms[key].served, arms[key].rounds))
        method, tier = key.split()
        arms[key].portion = shares[key] / sum(x for k, x in shares.items() if k.split()[1] == tier)
        began = clock.spent()
        done = self._rounds[method](arms[key], int(tier), generation)
        if done is None:
            return []
        seconds = clock.spent() - began if math.isfinite(clock.limit) else 1.0
        arms[key].account(done, seconds, shares[key])
        self._arms.update(arms)
        return self.record(done.evaluations)

    def _tried(self, tier: int) -> int:
        return sum(arm.rounds for key, arm in self._arms.items() if key.endswith(f" {tier}"))

    def _shares(self) -> dict[str, float]:
        """The methods that are worth running now, and their shares of the time."""
        tiers, best, clock = self.spec.tiers, self.best(), self.setup.clock
        if best is None:
            repair = self.attempt is not None and self._tried(0) >= _PATIENCE
            return {"pack 0": 1.0, "anneal 0": 0.3} if repair else {"pack 0": 1.0}
        proved = proved_objectives(self.problem, best)
        first = next((i for i, tier in enumerate(tiers) if set(tier) - set(proved)), 0)
        closing = math.isfinite(clock.limit) and clock.left() < 2 * LAST_SHARE * clock.limit
        last = len(tiers) if self._tried(first) >= _PATIENCE or closing else first + 1
        shares = {}
        for tier in range(first, last):
            methods = self._methods(tier)
            share = _SHARES[min(tier - first, 2)] / sum(methods.values())
            shares.update({f"{name} {tier}": share * x for name, x in methods.items()})
        return shares

    def _methods(self, tier: int) -> dict[str, float]:
        spec, names = self.spec, self.spec.tiers[tier]
        rebalancing, warm = "moved" in names, self._tried(tier) >= _PATIENCE
        methods = {}
        if all(name in PACKED for (name,) in spec.tiers[:tier]):  # the beam can keep those
            if self._beam.packable(tier):
                methods["pack"] = 1.0
            if self._tried(tier) and self._tidy.suit(tier):
                methods["tidy"] = 1.5 if spec.size < _LONG else 4.0
            if spec.shape.width == 1 and not spec.learns and set(names) & set(EVENED):
                methods["even"] = 0.3 if rebalancing else 1.0
        if rebalancing:
            return {"anneal": 3.0, **methods}
        # The beam is compiled already and often ends the matter, so it has the first rounds.
        if not methods or (warm and (len(names) > 1 or "even" in methods)):
            methods["anneal"] = 1.0
        elif warm and self._model.ruled:
            methods["anneal"] = 0.15
        if len(names) > 1 and warm:
            methods["evolve"] = 0.5
        return methods

    def save(self) -> dict[str, np.ndarray]:
        arms = json.dumps({key: dataclasses.asdict(arm) for key, arm in self._arms.items()})
        return {
            **super().save(),
            **self._beam.save(),
            **self._tidy.save(),
            **self._polish.save(),
            "arms": np.array(arms),
        }

    def restore(self, saved: Mapping[str, np.ndarray]) -> None:
        super().restore(saved)
        self._beam.restore(saved)
        self._tidy.restore(saved)
        self._polish.restore(saved)
        self._arms = {key: Arm(**arm) for key, arm in json.loads(str(saved["arms"])).items()}
