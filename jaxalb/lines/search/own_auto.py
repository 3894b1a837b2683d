"""`auto` for a line with a user's own objectives or constraints, which no kernel can call.

The usual `auto` runs on the line without them. That line has every plan of this one, so its bounds
hold here, and so does a proof that it has none. Its plans are only starting points: from them and
from the best so far, annealing searches under the user's functions (own_annealing.py). A generation
is some work of the kernels, while they may still help, and one cooling in each space of
own_walks.py. Nothing but plans and bounds outlasts it, so a run resumes exactly.
"""

import math
import warnings
from collections.abc import Iterable, Iterator, Mapping

import numpy as np

from jaxalb.core.archive import Archive
from jaxalb.core.errors import InputWarning, warn_of_rejected_plan
from jaxalb.core.search import Generation, Setup, proved_objectives
from jaxalb.lines.instance.arrays import Plans
from jaxalb.lines.line_problem import LineProblem
from jaxalb.lines.search.auto import Auto
from jaxalb.lines.search.incumbents import Attempt, Entry
from jaxalb.lines.search.own_annealing import Cooling
from jaxalb.lines.search.own_moves import rows_of
from jaxalb.lines.search.own_walks import PlanSpace, Space, StringSpace
from jaxalb.lines.search.plan_search import PlanSearch

# A step's plans hold about so many tasks in all, so that its work outweighs its overhead.
_TASKS_A_STEP = 8192
_FEWEST_PLANS = 32
_MOST_PLANS = 128
# On a long line few moves are taken, so fewer walkers try more each: one for so many tasks.
_TASKS_A_TRY = 4
_MOST_TRIES = 16
# A timed generation lasts a share of the time so far, within these seconds.
_GENERATION_SHARE = 0.5
_SHORTEST_GENERATION = 0.05
_LONGEST_GENERATION = 2.0
_KERNELS_SHARE = 0.6  # of such a generation, while they may help
_CLOSING = 0.2  # the last share of the time, which the annealing has to itself
_STRINGS_SHARE = 0.25  # of the annealing, where it can walk on plans too
_STEPS_BETWEEN_CLOCKS = 4
# Untimed annealing grows by so many steps with each generation, up to so many generations.
_STEPS = 120
_GROWING_COOLINGS = 10
_OPENING_GENERATIONS = 3  # in which the kernels run whatever the objectives, for good starts
_PATIENCE = 1.5  # seconds without a gain, on a line of up to `_PATIENCE_TASKS`
_PATIENCE_TASKS = 14
_KERNELS = "kernels_"  # before the names of their arrays in a checkpoint


class OwnAuto(PlanSearch):
    def __init__(self, problem: LineProblem, setup: Setup) -> None:
        with setup.islands.setting_up():
            super().__init__(problem, setup)
            size = self.instance.size
            plans = min(max(_TASKS_A_STEP // size, _FEWEST_PLANS), _MOST_PLANS)
            self._tries = min(max(size // _TASKS_A_TRY, 1), _MOST_TRIES)
            self._walkers = plans // self._tries
            plans = self._walkers * self._tries
            self._shares: dict[Space, float] = {StringSpace(problem, plans): 1.0}
            if problem._model is not None:
                self._shares = dict.fromkeys(self._shares, _STRINGS_SHARE)
                self._shares[PlanSpace(problem, plans)] = 1 - _STRINGS_SHARE
            self._given = [] if setup.start is None else problem.plans(setup.start)
            for plan in self._given:
                self.incumbents.offer(plan)
        with warnings.catch_warnings():  # here the decoder has an effect, on the strings
            warnings.filterwarnings("ignore", "decoder has no effect", InputWarning)
            self._kernels = Auto(problem.without_own, setup)
        self._is_timed = math.isfinite(setup.clock.limit)

    def advance(self, generation: int, most: int) -> list[Generation]:
        clock, evaluations = self.setup.clock, 0
        began = clock.spent()
        seconds = min(max(_GENERATION_SHARE * began, _SHORTEST_GENERATION), _LONGEST_GENERATION)
        seconds = min(seconds, clock.limit - began)
        while self._kernels_may_help(generation):
            rows = self._kernels.advance(generation, 1)
            if not rows:
                return []
            evaluations += rows[0].evaluations
            if not self._is_timed or self._is_past(began + _KERNELS_SHARE * seconds):
                break
        if evaluations or not generation:
            for entry in self._kernels.archive.items:
                self.incumbents.offer(entry.plan)
        seconds -= clock.spent() - began
        steps = _STEPS * min(generation + 1, _GROWING_COOLINGS)
        for index, (space, share) in enumerate(self._shares.items()):
            progress = (
                self._for(share * seconds)
                if self._is_timed
                else np.linspace(0, 1, int(share * steps))
            )
            evaluations += self._cool(space, progress, self.setup.random(generation, index, 1))
        return self.record(evaluations)

    def _kernels_may_help(self, generation: int) -> bool:
        """Whether they lack a plan, or are at a tier that no objective of the user's outranks."""
        tier, clock = self._kernels.incumbents.first_open_tier(), self.setup.clock
        if tier is None or self._kernels.finished():
            return False
        if self._kernels.best() is None or generation < _OPENING_GENERATIONS:
            return True
        if self._is_timed and clock.left() < _CLOSING * clock.limit:
            return False
        tiers = zip(self.instance.tiers[: tier + 1], self.problem.tiers, strict=False)
        return all(set(built_in) <= set(asked) for built_in, asked in tiers)

    def _is_past(self, seconds: float) -> bool:
        return self.setup.clock.spent() >= seconds or self.setup.clock.interrupted

    def _for(self, seconds: float) -> Iterator[float]:
        """The share of so many seconds that has passed, for each step."""
        began = self.setup.clock.spent()
        while not self._is_past(began + seconds):
            yield from [(self.setup.clock.spent() - began) / seconds] * _STEPS_BETWEEN_CLOCKS

    def _cool(self, space: Space, progress: Iterable[float], random: np.random.Generator) -> int:
        """The evaluations of one cooling; none if there is nothing to gain or to start from."""
        best, tiers = self.best(), self.problem.tiers
        proved = set(proved_objectives(tiers, self.bounds(best), best)) if best else set()
        open_tiers = [index for index, tier in enumerate(tiers) if not proved.issuperset(tier)]
        starts, chances = self._starts()
        if not open_tiers or not starts or self._kernels.finished():
            return 0
        used, rows = np.unique(
            random.choice(len(starts), self._walkers, p=chances), return_inverse=True
        )
        state = rows_of(space.state_of([starts[index] for index in used]), rows)
        record = best[tiers[0][0]] if best else math.inf
        cooled = Cooling(space, state, self._tries, tiers, open_tiers, record, random).run(progress)
        for plan in cooled.front:
            if isinstance(checked := self.incumbents.offer(plan), Attempt):
                warn_of_rejected_plan(checked.faults)
        if cooled.nearest is not None:  # it is nearer than the count of its faults can tell
            self.incumbents.attempt = None
            self.incumbents.offer(cooled.nearest)
        return cooled.evaluations

    def _starts(self) -> tuple[list[Plans], np.ndarray]:
        """The best plans, those of the kernels and those given, each with its chance."""
        best, attempt = [entry.plan for entry in self.archive.items], self.incumbents.attempt
        unruled = _plans_of(self._kernels.archive, self._kernels.incumbents.attempt)
        groups = best, best, [attempt.plan] if attempt else [], unruled, self._given
        chances = np.array([1 / len(group) for group in groups for _ in group])
        return [plan for group in groups for plan in group], chances / max(chances.sum(), 1)

    def bounds(self, best: Mapping[str, float]) -> dict[str, float]:
        return self._kernels.bounds(best) if self.problem.has_bounds else {}

    def patience(self) -> float:
        if self.best() is None:
            return math.inf
        helping = self._kernels_may_help(_OPENING_GENERATIONS)
        own = _PATIENCE * max(1, self.instance.size / _PATIENCE_TASKS)
        return max(own, self._kernels.patience()) if helping else own

    def finished(self) -> str | None:
        return self._kernels.finished()

    def explain_failure(self) -> str:
        if self._kernels.best() is None:
            return self._kernels.explain_failure()
        if self.problem._model is not None:
            return super().explain_failure()
        limit = "on this kind of line, only plans that fill each station in turn were tried"
        return f"{super().explain_failure()}; {limit}, so one may still exist"

    def save(self) -> dict[str, np.ndarray]:
        return super().save() | {_KERNELS + name: x for name, x in self._kernels.save().items()}

    def restore(self, saved: Mapping[str, np.ndarray]) -> None:
        super().restore(saved)
        theirs = [name for name in saved if name.startswith(_KERNELS)]
        self._kernels.restore({name.removeprefix(_KERNELS): saved[name] for name in theirs})


def _plans_of(archive: Archive[Entry], attempt: Attempt | None) -> list[Plans]:
    """The valid plans, or else the best attempt."""
    return [entry.plan for entry in archive.items] or ([attempt.plan] if attempt else [])
