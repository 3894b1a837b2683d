"""`auto` for floors: rounds of population annealing, fresh and from the best plans in turn.

A generation is one slice of a round. Between slices, good walkers are copied over poor ones.
"""

import math
from abc import abstractmethod
from collections.abc import Callable, Mapping
from typing import Any

import numpy as np
from numpy.random import Generator

from jaxalb.core.backend import SOME_HASTE
from jaxalb.core.problem import Problem
from jaxalb.core.search import Generation, Search, Setup, generation_from
from jaxalb.core.tiers import Solution
from jaxalb.layout.host import Host
from jaxalb.layout.search.front import Front
from jaxalb.layout.search.rounds import MOST_BYTES

Walkers = dict[str, np.ndarray]  # each with the walkers on its last axis
_LONGEST_ROUND = 128  # generations
_PATIENCE = 1.0  # seconds, for ten machines


class Cooling(Search):
    def __init__(self, host: Host, problem: Problem, setup: Setup, usual: int) -> None:
        self.host, self.setup = host, setup
        self.model: Any = host.exact
        places = self.model.form.machines + 16
        each = setup.width.each(usual, 2 * places, MOST_BYTES // (32 * places**2))
        self.count, self.sharing = each * setup.islands.count, setup.width.sharing(usual, each)
        self.front = Front(self.model, self.model.form.layouts)
        self.kept: dict[str, np.ndarray] = {}  # what else a checkpoint holds
        self._walkers: Walkers = {}
        self._round, self._done, self._length = -1, 0, 0
        self._leader: tuple[bytes, dict[str, float] | None] = (b"", None)
        if setup.start is not None:
            self.front.add(host.plans_of(setup.start))

    @abstractmethod
    def begin(self, random: Generator, warm: bool) -> Walkers:
        """The walkers of a new round, each with its `team`, `penalty` and `heat` at both ends."""

    @abstractmethod
    def step(self, walkers: Walkers, random: Generator, last: bool) -> tuple[Walkers, int]:
        """Anneal for a slice at their `temperature`, and keep what is found; and the moves tried.

        The walkers come back with their `cost` and `excess`.
        """

    def lengths(self, number: int) -> int:
        """The slices of a fresh round."""
        return min(4**number, _LONGEST_ROUND)

    def run(self, kernel: Callable[[Any, Any], Any], shared: Any, walkers: Walkers) -> Walkers:
        islands = self.setup.islands

        def dealt(array: np.ndarray) -> np.ndarray:
            kind = {"f": np.float32, "i": np.int32}.get(array.dtype.kind, array.dtype)
            return np.stack(np.split(array.astype(kind), islands.count, -1))

        each = {name: dealt(array) for name, array in walkers.items()}
        haste = SOME_HASTE * (self.model.form.machines < 8)
        found = islands.fetch(islands.call(kernel, shared, each, haste=haste))
        return {name: np.concatenate(list(array), -1) for name, array in found.items()}

    def advance(self, generation: int, most: int) -> list[Generation]:
        random = self.setup.random(generation)
        if self._done == self._length:
            self._round, self._done = self._round + 1, 0
            self._length = self._next_length(generation)
            self._walkers = self.begin(random, warm=bool(self._round % 2) and self.front.valid)
        (hot, cold), cooled = (
            self._walkers["heat"],
            (self._done + np.arange(2)[:, None]) / self._length,
        )
        temperature = hot * (cold / hot) ** cooled
        seeds = random.integers(2**32, size=self.count, dtype=np.uint32)
        self._done += 1
        walkers = self._walkers | {"temperature": temperature, "seed": seeds}
        walkers, moves = self.step(walkers, random, self._done == self._length)
        self._walkers = _resampled(walkers, random)
        return [generation_from(self.front.objectives, self.best(), moves)]

    def _next_length(self, generation: int) -> int:
        fresh, clock = self.lengths(self._round // 2), self.setup.clock
        length = -(-fresh // 4) if self._round % 2 else fresh
        if math.isinf(clock.limit) or not generation:
            return length
        left = clock.left() * generation / max(clock.spent(), 1e-9)  # in generations
        if self._round % 2:
            return max(1, int(min(length, 0.9 * left)))
        # With no time for the next longer round, this one takes what there is.
        last = left < 1.3 * (fresh + self.lengths(self._round // 2 + 1))
        return max(1, int(0.78 * left)) if last else fresh

    def best(self) -> dict[str, float] | None:
        plan = self.front.plans[:1]
        if self.front.valid and plan.tobytes() != self._leader[0]:
            checked = self.host.checked(plan)
            self._leader = (plan.tobytes(), checked[0]["objectives"] if checked else None)
        return self._leader[1]

    def solutions(self) -> list[Solution]:
        return self.host.checked(self.front.plans) if self.front.valid else []

    def explain_failure(self) -> str:
        return self.host.explain_failure(self.front.plans[0])

    def standing(self) -> list[str]:
        return [f"{value:.4g}" for value in self.front.objectives.flat]

    def patience(self) -> float:
        form = self.model.form
        if not self.front.valid or self._round < 3:
            return math.inf
        return (
            _PATIENCE * (form.machines / 10) ** 4 * form.layouts * len(form.objective_names) ** 2
            + 0.3
        )

    def save(self) -> dict[str, np.ndarray]:
        progress = np.array([self._round, self._done, self._length])
        walkers = {f"walkers.{name}": array for name, array in self._walkers.items()}
        kept = {f"kept.{name}": array for name, array in self.kept.items()}
        return {"front": self.front.plans, "progress": progress, **walkers, **kept}

    def restore(self, saved: Mapping[str, np.ndarray]) -> None:
        self.front = Front(self.model, self.model.form.layouts)
        self.front.add(saved["front"])
        self._round, self._done, self._length = saved["progress"].tolist()
        self._walkers, self.kept = (
            {name.removeprefix(part): saved[name] for name in saved if name.startswith(part)}
            for part in ("walkers.", "kept.")
        )


def _resampled(walkers: Walkers, random: Generator) -> Walkers:
    """Walkers are copied in the proportions that the lower temperature calls for."""
    energy = walkers["cost"] + walkers["penalty"] * walkers["excess"]
    energy = energy * np.diff(1 / walkers["temperature"], axis=0)[0]
    parents, firmer = np.arange(len(energy)), np.ones(len(energy))
    for team in (np.flatnonzero(walkers["team"] == team) for team in np.unique(walkers["team"])):
        weights = np.exp(energy[team].min() - energy[team]).cumsum()
        comb = (random.random() + np.arange(len(team))) / len(team)
        parents[team] = team[np.searchsorted(weights, comb * weights[-1]).clip(max=len(team) - 1)]
        late = (walkers["temperature"][1] < 3 * walkers["heat"][1])[team].any()
        firmer[team] = (
            1.3 if late and (walkers["excess"][team] > walkers["leeway"][team]).mean() > 0.8 else 1
        )
    walkers = {name: array[..., parents] for name, array in walkers.items()}
    return walkers | {"penalty": walkers["penalty"] * firmer}
