"""`auto` for lines: shares the time between the open tiers and the methods that suit each.

A generation is one round of one method on every island. Rounds start small and grow.
"""

import json
import math
from collections.abc import Callable, Mapping
from dataclasses import asdict, replace
from functools import partial
from operator import itemgetter

import numpy as np

from jaxalb.core.errors import warn_of_no_effect
from jaxalb.core.problem import Problem
from jaxalb.core.search import Generation, Setup, proved_objectives
from jaxalb.lines.instance.arrays import Plans
from jaxalb.lines.kernel.arrays import build_models
from jaxalb.lines.kernel.frontier import PRIORITIES
from jaxalb.lines.search.annealing_rounds import annealing_round
from jaxalb.lines.search.beam_passes import BRIEF_TASKS
from jaxalb.lines.search.beam_rounds import BeamRounds
from jaxalb.lines.search.comsoal import greedy_plans, ranks_by
from jaxalb.lines.search.gibbs_rounds import GibbsRounds
from jaxalb.lines.search.host import HostData
from jaxalb.lines.search.in_order import InOrderRounds
from jaxalb.lines.search.pacing import LAST_SHARE, Done, Usage
from jaxalb.lines.search.plan_search import PlanSearch
from jaxalb.lines.search.targets import EVENED, PACKED

Decoder = Callable[[np.ndarray], list[Plans]]  # from strings
GREEDY_TASKS = 500  # a longer line has time for few passes, and a poor plan would misdirect one
_GREEDY_PLANS, _GREEDY_NOISE = 16, PRIORITIES // 8
_SHARES = (1.0, 0.15, 0.1)  # of the first open tier, the next, and each one after that
_PATIENCE = 4  # rounds of the first open tier before anything else gets a turn
_LONG = 400  # tasks, from which other passes seldom get to the end of a tight line
_STATE = "auto_2"  # a checkpoint with the state of other rounds goes on from its plans alone


class Auto(PlanSearch):
    def __init__(self, host: HostData, plans_of: Decoder, problem: Problem, setup: Setup) -> None:
        super().__init__(host, problem, setup)
        for name, value in ("population", setup.population), ("decoder", self.instance.decoder):
            if value:
                warn_of_no_effect(name, "under auto on a line, which searches plans, not strings")
        models = build_models(self.instance, padded=True)
        self._model, self._beam = models[0], BeamRounds(self, models)
        self._in_order = InOrderRounds(self, self._beam)
        self._gibbs = GibbsRounds(self, self._model)
        self._rounds: dict[str, Callable[[Usage, int, int], Done | None]] = {
            "pack": self._beam.pack,
            "in_order": self._in_order.grow,
            "gibbs": self._gibbs.cool,
            "even": self._beam.even,
            "anneal": partial(annealing_round, self, self._model),
        }
        self._usage: dict[str, Usage] = {}  # by "method tier"
        if setup.start is not None:
            with setup.islands.counting_compiles():
                for plan in plans_of(setup.start):
                    self.add(plan, sure=False)

    def advance(self, generation: int, most: int) -> list[Generation]:
        clock, size = self.setup.clock, self.instance.size
        simple = self._model.plain and not self.instance.stations
        if not generation and simple and BRIEF_TASKS < size <= GREEDY_TASKS:
            return self._greedy_round()
        shares = self._shares() if generation else {"pack 0": 1.0}
        # A method that joins late starts level with the others, and owes them nothing.
        now = min((self._usage[key].served for key in shares if key in self._usage), default=0.0)
        usage = {key: replace(self._usage.get(key, Usage(now))) for key in shares}
        key = min(usage, key=lambda key: (usage[key].served, usage[key].rounds))
        (method, tier), began = key.split(), clock.spent()
        usage[key].portion = shares[key] / sum(x for k, x in shares.items() if k.split()[1] == tier)
        if (done := self._rounds[method](usage[key], int(tier), generation)) is None:
            return []
        seconds = clock.spent() - began if math.isfinite(clock.limit) else 1.0
        usage[key].account(done, seconds, shares[key])
        self._usage.update(usage)
        return self.record(done.evaluations)

    def _greedy_round(self) -> list[Generation]:
        """First plans by positional weight, whose code compiles long before the beam's does."""
        islands, model = self.setup.islands, self._model
        form = model.form._replace(tiers=(("workstations",),), decoder="fill")
        top, shape = PRIORITIES - _GREEDY_NOISE, (islands.count, _GREEDY_PLANS)
        rank, _ = ranks_by("positional-weight", self.instance, model.slots, top)
        shared = replace(model, form=form, today=None), rank, np.int32(_GREEDY_NOISE)
        seeds = self.setup.random(0).integers(2**32, size=shape, dtype=np.uint32)
        plans, score = islands.fetch(islands.call(greedy_plans, shared, seeds, brief=True))
        for island, counts in enumerate(score.objectives[..., 0]):
            self.add(plans.map(itemgetter(island)).column(int(counts.argmin())))
        return self.record(seeds.size)

    def _tried(self, tier: int) -> int:
        return sum(x.rounds for key, x in self._usage.items() if key.endswith(f" {tier}"))

    def _shares(self) -> dict[str, float]:
        """The methods that are worth running now, and their shares of the time."""
        tiers, best, clock = self.instance.tiers, self.best(), self.setup.clock
        if best is None:
            repair = self.attempt is not None and self._tried(0) >= _PATIENCE
            staffed = self._gibbs.suit(0) and self._tried(0) >= _PATIENCE
            return (
                {"pack 0": 1.0}
                | ({"anneal 0": 0.3} if repair else {})
                | ({"gibbs 0": 1.0} if staffed else {})
            )
        proved = proved_objectives(self.problem, best)
        first = next((i for i, tier in enumerate(tiers) if set(tier) - set(proved)), 0)
        closing = math.isfinite(clock.limit) and clock.left() < 2 * LAST_SHARE * clock.limit
        last = len(tiers) if self._tried(first) >= _PATIENCE or closing else first + 1
        shares = {}
        for tier in range(first, last):
            if tier > first and tiers[tier] == ("copies",) and not best["copies"]:
                continue
            methods = self.methods(tier)
            share = _SHARES[min(tier - first, 2)] / sum(methods.values())
            shares.update({f"{name} {tier}": share * x for name, x in methods.items()})
        return shares

    def methods(self, tier: int) -> dict[str, float]:
        """The methods that suit a tier, with their weights."""
        instance, names = self.instance, self.instance.tiers[tier]
        rebalancing, warm, methods = "moved" in names, self._tried(tier) >= _PATIENCE, {}
        if all(name in PACKED for (name,) in instance.tiers[:tier]):  # the beam can keep those
            if self._beam.packable(tier):
                methods["pack"] = 1.0
            if self._tried(tier) and self._in_order.suit(tier):
                methods["in_order"] = 1.5 if instance.size < _LONG else 4.0
            if instance.kind.width == 1 and not self._model.shortens and set(names) & set(EVENED):
                methods["even"] = 0.3 if rebalancing else 1.0
        if warm and "pack" in methods and self._gibbs.suit(tier):
            return {"pack": 1.0, "gibbs": 4.0 if instance.size < _LONG / 2 else 0.5}
        if rebalancing:
            return {"anneal": 3.0, **methods}
        # The beam is compiled already and often ends the matter, so it has the first rounds.
        if not methods or (warm and (len(names) > 1 or "even" in methods)):
            methods["anneal"] = 1.0
        elif warm and (
            self._model.workforce or self._model.restrictions or self._model.capacities[1:]
        ):
            methods["anneal"] = 0.15
        return methods

    def save(self) -> dict[str, np.ndarray]:
        usage = {key: asdict(x) for key, x in self._usage.items()}
        state = [usage, self._beam.save(), self._in_order.save()]
        text = json.dumps(state, default=lambda array: array.tolist())
        return {**super().save(), _STATE: np.array(text.encode())}

    def restore(self, saved: Mapping[str, np.ndarray]) -> None:
        super().restore(saved)
        if _STATE in saved:
            usage, beam, in_order = json.loads(saved[_STATE].item())
            self._usage = {key: Usage(**x) for key, x in usage.items()}
            self._beam.restore(beam)
            self._in_order.restore(in_order)
