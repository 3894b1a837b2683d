"""`auto` for layouts: rounds of local search that grow longer, or enumeration of a small case."""

import itertools
import math
from collections.abc import Mapping
from typing import Any

import jax
import numpy as np

from jaxalb.core.errors import warn_of_no_effect
from jaxalb.core.problem import Problem
from jaxalb.core.search import Generation, Search, Setup, generation_from
from jaxalb.core.tiers import Solution
from jaxalb.layout.host import Host
from jaxalb.layout.instance.floor import shallow_order
from jaxalb.layout.kernel.plant import PlantModel
from jaxalb.layout.kernel.single_row import RowModel
from jaxalb.layout.kernel.sites import SitesModel
from jaxalb.layout.search.annealing import Annealing
from jaxalb.layout.search.front import Front
from jaxalb.layout.search.insertion import Insertion
from jaxalb.layout.search.planning import plan_round
from jaxalb.layout.search.rounds import Orders, Round, Walkers, best_of_teams
from jaxalb.layout.search.schedule import cheapest_plan, neighbouring_plans
from jaxalb.layout.search.tabu import Tabu

_WALKERS: dict[type, Any] = {PlantModel: Annealing, SitesModel: Tabu, RowModel: Insertion}
_MOST_ENUMERATED = 8  # machines; 6 for re-layout, which compares every layout with every other
_ENUMERATION_BYTES = 1e9
_POLISH_BYTES = 8e6
_POOL = 64
_FOCUS = 6  # the first round that is long
_PATIENCE = 0.4  # seconds, for ten machines
_LONGEST_ROUND = 128  # generations


class LayoutSearch(Search):
    def __init__(self, host: Host, problem: Problem, setup: Setup) -> None:
        model = host.exact
        self._host, self._model, self._setup = host, model, setup
        if setup.population is not None and self._is_small():
            warn_of_no_effect("population", "here: auto tries every layout of so few machines")
        self._walkers: Walkers = _WALKERS[type(model)](host, setup)
        self._front = Front(model, model.form.layouts)
        self._robust = Front(model, 1)  # the best plans that never move a machine
        self._pool = np.zeros((0, model.form.machines), int)
        self._number = 0  # of the round
        self._enumerated = False
        self._leader: tuple[bytes, dict[str, float] | None] = (b"", None)
        first = [np.arange(model.form.machines)]
        if isinstance(model, PlantModel):  # on a tight floor, few orders are valid
            first.append(shallow_order(model.arrays.floor))
        self._add_layouts(np.array(first))
        if setup.start is not None:
            plans = host.plans_of(setup.start)
            self._front.add(plans)
            for orders in plans:
                self._add_layouts(orders)
        self._round = self._planned(1)

    def advance(self, generation: int, most: int) -> list[Generation]:
        if self._is_small():
            return [self._enumerate()]
        if self._round.done == self._round.length:
            self._number += 1
            self._round = self._planned(self._length(generation))
        random = self._setup.random(2, generation)
        now, found, evaluations = self._walkers.step(self._round, random)
        self._round = now._replace(done=now.done + 1)
        if self._model.form.layouts > 1 and len(found) > 2 * _POOL:  # each meets each in the pool
            found = found[best_of_teams(self._model, now, found, 2 * _POOL)]
        objectives = self._add_layouts(found)
        if self._model.form.layouts > 1 or len(self._model.form.objective_names) > 1:
            count = int(np.clip(_POLISH_BYTES / self._model.working_bytes, 8, 1024))
            self._front.add(neighbouring_plans(self._front.plans, count, random))
            evaluations += count
        if self._model.form.layouts > 1 and self._front.valid:
            objectives = np.vstack([objectives, self._front.objectives])
        return [generation_from(objectives, self.best(), evaluations)]

    def _planned(self, length: int) -> Round:
        revise = self._number % 2 == (self._setup.start is None)
        random = self._setup.random(1, self._number)
        # Long rounds go to the spans that short ones have found promising, but not all of them.
        focused = self._number >= _FOCUS and self._number % 8 != 2 and self._front.valid
        plans = self._front.plans, self._robust.plans, self._pool if focused else None
        return plan_round(self._model, self._walkers.count, *plans, revise, length, random)

    def _length(self, generation: int) -> int:
        """The next round's length. Fresh rounds grow threefold; revising ones are short."""
        fresh = min(3 ** min(self._number // 2, 9), _LONGEST_ROUND)
        length = -(-fresh // 3) if self._number % 2 else fresh
        clock = self._setup.clock
        if math.isinf(clock.limit):
            return length
        left = clock.left() * generation / max(clock.spent(), 1e-9)  # in generations
        if self._number % 2:
            return max(1, int(min(length, left)))
        # With no time for the next longer round, this one takes what there is.
        return max(1, int(0.8 * left)) if left < 4 * fresh else fresh

    def _add_layouts(self, orders: Orders) -> np.ndarray:
        """Add layouts as plans for all periods, and as parts of a plan that moves machines."""
        objectives = self._front.add(orders[:, None])
        if self._model.form.layouts > 1:
            self._robust.add(orders[:, None])
            pool = np.unique(np.vstack([self._pool, orders, self._front.plans[0]]), axis=0)
            keep = max(_POOL, 2 * self._model.form.layouts)
            plan, self._pool = cheapest_plan(self._model, pool, keep)
            self._front.add(plan[None])
        return objectives

    def _is_small(self) -> bool:
        model, machines = self._model, self._model.form.machines
        if machines > _MOST_ENUMERATED:
            return False
        if model.form.layouts > 1 and machines > 1:
            return machines <= _MOST_ENUMERATED - 2 and model.form.objective_names == ("cost",)
        return machines < 3 or math.factorial(machines) * model.working_bytes < _ENUMERATION_BYTES

    def _enumerate(self) -> Generation:
        orders = np.array(list(itertools.permutations(range(self._model.form.machines))))
        objectives = self._add_layouts(orders)
        self._enumerated = True
        return generation_from(objectives, self.best(), len(orders))

    def standing(self) -> bytes:
        return self._front.objectives.tobytes()

    def patience(self) -> float:
        form = self._model.form
        if not self._front.valid or self._number < 2:
            return math.inf
        return _PATIENCE * (form.machines / 10) ** 3 * form.layouts * len(form.objective_names) ** 2

    def finished(self) -> str | None:
        if not self._enumerated:
            return None
        return "proved" if self._front.valid else "exhausted"

    def best(self) -> dict[str, float] | None:
        plan = self._front.plans[:1]
        if self._front.valid and plan.tobytes() != self._leader[0]:
            checked = self._host.checked(plan)
            self._leader = (plan.tobytes(), checked[0]["objectives"] if checked else None)
        return self._leader[1]

    def solutions(self) -> list[Solution]:
        return self._host.checked(self._front.plans) if self._front.valid else []

    def explain_failure(self) -> str:
        return self._host.explain_failure(self._front.plans[0])

    def notes(self) -> dict[str, Any]:
        if not self._model.form.relayout:
            return {}
        robust = self._robust if self._model.form.layouts > 1 else self._front
        held = robust.plans.repeat(self._model.form.layouts, axis=1)
        checked = self._host.checked(held) if robust.valid else []
        if not checked:
            return {}
        best = min(checked, key=lambda solution: solution["objectives"].get("cost", 0))
        order = best["periods"][0]["order"]
        return {f"robust_{name}": x for name, x in best["objectives"].items()} | {
            "robust_order": order
        }

    def save(self) -> dict[str, np.ndarray]:
        leaves = {f"round.{i}": np.array(x) for i, x in enumerate(jax.tree.leaves(self._round))}
        plans = {"front": self._front.plans, "robust": self._robust.plans, "pool": self._pool}
        return {**leaves, **plans, "progress": np.array([self._number, self._enumerated])}

    def restore(self, saved: Mapping[str, np.ndarray]) -> None:
        for name, array in self.save().items():
            free = int(name in ("front", "robust", "pool"))  # their lengths vary
            if (saved[name].shape[free:], saved[name].dtype.kind) != (
                array.shape[free:],
                array.dtype.kind,
            ):
                raise ValueError(f"the array {name} has another shape or type")
        leaves, structure = jax.tree.flatten(self._round)
        self._round = jax.tree.unflatten(
            structure, [saved[f"round.{i}"] for i in range(len(leaves))]
        )
        self._front, self._robust = (
            Front(self._model, self._model.form.layouts),
            Front(self._model, 1),
        )
        for front, plans in ((self._front, saved["front"]), (self._robust, saved["robust"])):
            if len(plans):
                front.add(plans)
        self._pool = saved["pool"]
        self._number, self._enumerated = int(saved["progress"][0]), bool(saved["progress"][1])
