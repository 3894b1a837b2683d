"""The methods of `auto` that run on the devices, and which of them suit a tier."""

from collections.abc import Callable
from functools import partial
from typing import Any

from jaxalb.lines.kernel.arrays import build_models
from jaxalb.lines.search.annealing_rounds import annealing_round, prepare_annealing, usual_walks
from jaxalb.lines.search.beam_rounds import BeamRounds
from jaxalb.lines.search.gibbs_rounds import USUAL_WALKS, GibbsRounds
from jaxalb.lines.search.in_order import InOrderRounds
from jaxalb.lines.search.pacing import PATIENCE, Done, Usage
from jaxalb.lines.search.plan_search import PlanSearch
from jaxalb.lines.search.targets import EVENED, PACKED

_LONG = 400  # tasks, from which other passes seldom get to the end of a tight line


class Batched:
    def __init__(self, search: PlanSearch) -> None:
        self._search, self._instance = search, search.instance
        models = build_models(search.instance, padded=True)
        self._model, self._beam = models[0], BeamRounds(search, models)
        self._in_order = InOrderRounds(search, self._beam)
        self._gibbs = GibbsRounds(search, self._model, self._beam.scaled(USUAL_WALKS))
        self._walks = self._beam.scaled(usual_walks(self._model))
        self._prepared = False
        self.rounds: dict[str, Callable[[Usage, int, int], Done | None]] = {
            "pack": self._beam.pack,
            "in_order": self._in_order.grow,
            "gibbs": self._gibbs.cool,
            "even": self._beam.even,
            "anneal": partial(annealing_round, search, self._model, self._walks),
        }

    def prepare_later_rounds(self) -> None:
        """A line that the exact search cannot settle all but always comes to annealing."""
        if len(self._search.problem.objective_names) > 1 and not self._prepared:
            self._prepared = True
            prepare_annealing(self._search, self._model, self._walks)

    def for_any_plan(self, tried: int) -> dict[str, float]:
        """The methods, with their weights, after so many rounds without a valid plan."""
        repairs = {"anneal": 0.3 * bool(self._search.attempt), "gibbs": 1.0 * self._gibbs.suit(0)}
        return {"pack": 1.0} | {name: x for name, x in repairs.items() if x and tried >= PATIENCE}

    def methods(self, tier: int, tried: int) -> dict[str, float]:
        """The methods that suit a tier after so many rounds on it, with their weights."""
        instance, model, names = self._instance, self._model, self._instance.tiers[tier]
        rebalancing, warm, methods = "moved" in names, tried >= PATIENCE, {}
        if all(name in PACKED for (name,) in instance.tiers[:tier]):  # the beam can keep those
            if self._beam.packable(tier):
                methods["pack"] = 1.0
            if tried and self._in_order.suit(tier):
                methods["in_order"] = 1.5 if instance.size < _LONG else 4.0
            if instance.kind.width == 1 and not model.shortens and set(names) & set(EVENED):
                methods["even"] = 0.3 if rebalancing else 1.0
        if warm and "pack" in methods and self._gibbs.suit(tier):
            return {"pack": 1.0, "gibbs": 4.0 if instance.size < _LONG / 2 else 0.3}
        if rebalancing:
            return {"anneal": 3.0, **methods}
        # The beam is compiled already and often ends the matter, so it has the first rounds.
        if not methods or (warm and (len(names) > 1 or "even" in methods)):
            methods["anneal"] = 1.0
        elif warm and (model.workforce or model.restrictions or model.capacities[1:]):
            methods["anneal"] = 0.15
        return methods

    def save(self) -> list[Any]:
        return [self._beam.save(), self._in_order.save()]

    def restore(self, saved: list[Any]) -> None:
        self._beam.restore(saved[0])
        self._in_order.restore(saved[1])
