"""`auto` for every kind of layout: rounds of local search, or enumeration of a tiny case.

A generation is one launch of the kernel for this kind of layout. Its steps:

1. If the last round is over, choose the teams' subproblems and begin another (`rounds.py`).
2. Let the walkers work on them (`walkers.py`, and a file for each kind).
3. Score their best layouts in float64, and keep the best plans (`best_plans.py`).
"""

import math
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import TYPE_CHECKING, Any

import numpy as np
from jaxtyping import Float
from numpy.random import Generator

from jaxalb.core.errors import warn_of_no_effect
from jaxalb.core.problem import Problem
from jaxalb.core.search import Generation, Search, Setup, generation_from
from jaxalb.core.tiers import Solution
from jaxalb.layout.host import Host
from jaxalb.layout.search.best_plans import BestPlans, first_layouts
from jaxalb.layout.search.enumeration import all_orders, can_enumerate
from jaxalb.layout.search.rounds import OutOfTime, Round, round_length, shortened
from jaxalb.layout.search.schedule import neighbouring_plans
from jaxalb.layout.search.subproblems import choose_subproblems, has_several_subproblems

if TYPE_CHECKING:
    from jaxalb.layout.search.walkers import Walkers

_LONGEST_ROUND = 256  # generations
_LONGEST_ROUND_FROM_TODAY = 4  # each round tries other limits on the moves, and a front needs many
_FIRST_LONG_ROUND = 4
_EXPLORING_EVERY = 8  # rounds; the other long ones go to the spans that promise most
_POLISHING_BYTES = 4e6  # that the neighbours of the best plans may take in a generation
_FEWEST_ROUNDS = 4  # before a search can have stalled
_PATIENCE = 0.4  # seconds, for ten machines in an order
_FLOOR_PATIENCE = 1.0  # and for ten rectangles


class LayoutSearch(Search):
    def __init__(self, host: Host, problem: Problem, setup: Setup) -> None:
        self._host, self._model, self._setup = host, host.exact, setup
        self._best = BestPlans(self._model)
        self._best.add_layouts(first_layouts(self._model))
        if setup.start is not None:
            self._best.add_plans(host.plans_of(setup.start))
        self._round: Round | None = None
        self._enumerated = False
        self._scored: tuple[bytes, dict[str, float] | None] = (b"", None)  # the last best plan
        self._walkers = None if can_enumerate(self._model) else _walkers_for(host, setup)
        if self._walkers is None and setup.population is not None:
            warn_of_no_effect("population", "here: auto tries every layout of so few machines")

    def advance(self, generation: int, most: int) -> list[Generation]:
        if self._walkers is None:
            return [self._enumerate()]
        random = self._setup.random(1, generation)
        affordable = self._affordable_generations(generation)
        now = self._round
        if now is None or now.generations_left == 0:
            now = self._next_round(self._walkers, affordable, random)
        now = replace(now, generations_left=shortened(now.generations_left, affordable))
        try:
            walkers, found, moves = self._walkers.step(now, random)
        except OutOfTime:
            first_row = generation_from(self._best.front.objectives, self.best(), 0)
            return [] if generation else [first_row]
        left = now.generations_left - 1
        self._round = replace(
            now, progress=now.next_progress, generations_left=left, walkers=walkers
        )
        objectives = self._best.add_layouts(found)
        moves += self._polish(random)
        if self._model.form.layouts > 1 or not len(found):
            objectives = np.vstack([objectives, self._best.front.objectives])
        return [generation_from(objectives, self.best(), moves)]

    def _affordable_generations(self, done: int) -> float:
        """How many more fit in the time limit, at the pace so far."""
        clock = self._setup.clock
        if math.isinf(clock.limit) or not done:
            return math.inf
        return clock.left() * done / max(clock.spent(), 1e-9)

    def _next_round(self, walkers: "Walkers", affordable: float, random: Generator) -> Round:
        last, valid = self._round, self._best.front.valid
        first_number = 0 if self._setup.start is None else 1  # a start is revised at once
        number = first_number if last is None else last.number + 1
        warm = number % 2 == 1 and valid
        focused = valid and number >= _FIRST_LONG_ROUND and number % _EXPLORING_EVERY != 0
        subproblems = choose_subproblems(
            self._model, self._best, walkers.count, walkers.team_size, warm, focused, random
        )
        from_today = "moved" in self._model.form.objective_names
        longest = _LONGEST_ROUND_FROM_TODAY if from_today else _LONGEST_ROUND
        length = round_length(number, longest, affordable)
        new = Round(number, warm, 0.0, length, subproblems, last.walkers if last else {})
        return replace(new, walkers=walkers.begin(new, random))

    def _polish(self, random: Generator) -> int:
        """Try small changes to whole plans, which no subproblem sees. Returns how many."""
        model, front = self._model, self._best.front
        if model.form.arrange != "rows" or not has_several_subproblems(model.form):
            return 0
        count = int(np.clip(_POLISHING_BYTES / model.working_bytes, 1, 1024))
        front.add(neighbouring_plans(front.plans, count, random))
        return count

    def _enumerate(self) -> Generation:
        orders = all_orders(self._model.form.machines)
        objectives = self._best.add_layouts(orders)
        self._enumerated = True
        return generation_from(objectives, self.best(), len(orders))

    def standing(self) -> list[str]:
        # On a floor, shifts of a hair go on gaining for ever.
        digits = 12 if self._model.form.arrange == "rows" else 4
        return [f"{value:.{digits}g}" for value in self._best.front.objectives.flat]

    def patience(self) -> float:
        form = self._model.form
        if not self._best.front.valid or self._round is None or self._round.number < _FEWEST_ROUNDS:
            return math.inf
        # The time to the last gain grows steeply with the machines, and more so on a free floor.
        tens = form.machines / 10
        seconds = _PATIENCE * tens**3 if form.arrange == "rows" else _FLOOR_PATIENCE * tens**4
        return seconds * form.layouts * len(form.objective_names) ** 2

    def finished(self) -> str | None:
        if not self._enumerated:
            return None
        return "proved" if self._best.front.valid else "exhausted"

    def best(self) -> dict[str, float] | None:
        """By the model in float64. The checker, which takes a second for a large floor, is asked
        only for `solutions`."""
        plan = self._best.front.plans[:1]
        if self._best.front.valid and plan.tobytes() != self._scored[0]:
            values = self._model.score(plan).objectives[0].tolist()
            names = self._model.form.objective_names
            self._scored = (plan.tobytes(), dict(zip(names, values, strict=True)))
        return self._scored[1]

    def front(self, names: Sequence[str]) -> Float[np.ndarray, "plans objectives"]:
        """By the model in float64, as `best` is."""
        front = self._best.front
        return np.array(front.objectives if front.valid else (), float).reshape(-1, len(names))

    def solutions(self) -> list[Solution]:
        front = self._best.front
        return self._host.checked(front.plans) if front.valid else []

    def explain_failure(self) -> str:
        return self._host.explain_failure(self._best.front.plans[0])

    def notes(self) -> dict[str, Any]:
        """Under re-layout, the best plan that moves nothing."""
        form, robust = self._model.form, self._best.robust
        if not (form.relayout and robust.valid):
            return {}
        checked = self._host.checked(robust.plans.repeat(form.layouts, axis=1))
        if not checked:
            return {}
        best = min(checked, key=lambda solution: solution["objectives"].get("cost", 0))
        notes = {f"robust_{name}": value for name, value in best["objectives"].items()}
        if form.arrange == "rows":
            notes["robust_order"] = best["periods"][0]["order"]
        return notes

    def save(self) -> dict[str, np.ndarray]:
        return self._best.save() | (self._round.save() if self._round else {})

    def restore(self, saved: Mapping[str, np.ndarray]) -> None:
        self._best = BestPlans.restored(self._model, saved)
        self._round = Round.restored(saved)
        if self._walkers is None:  # a proof is not taken on trust
            self._enumerate()


def _walkers_for(host: Host, setup: Setup) -> "Walkers":
    """Only now is Warp imported, and only this kind's kernel."""
    kind = host.instance.description["kind"]
    method: Any
    with setup.islands.setting_up():
        if kind == "sites":
            from jaxalb.layout.search.sites import SitesSearch as method
        elif kind == "single-row":
            from jaxalb.layout.search.single_row import SingleRowSearch as method
        elif host.form.arrange == "rows":
            from jaxalb.layout.search.rows import RowsAnnealing as method
        elif host.form.vehicle:
            from jaxalb.layout.search.served import ServedAnnealing as method
        elif host.form.arrange == "free":
            from jaxalb.layout.search.free import FreeAnnealing as method
        else:
            from jaxalb.layout.search.blocks import BlocksAnnealing as method
    return method(host, setup)
