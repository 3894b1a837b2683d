"""Rounds of the beam for `auto`: fresh passes, and passes that go on from a failed one."""

import json
from collections.abc import Callable, Mapping

import numpy as np

from jaxalb.lines.model import Model
from jaxalb.lines.search import aims
from jaxalb.lines.search.front import PlanSearch
from jaxalb.lines.search.pacing import Arm, Done
from jaxalb.lines.search.passes import Pass, Passes
from jaxalb.lines.search.recipes import Aim, Taste, draw_taste
from jaxalb.lines.search.stems import Stem

LAST_SHARE = 0.12  # of the time, which a pass leaves to the later tiers
_RETRIES = 3  # rounds from the stems of a fresh round
_NEARLY = 0.2  # of the work, left over by a pass that nearly met its aim
_FORGIVING = 0.85
_WORTH_RESUMING = 0.6  # of the tasks placed


class BeamRounds:
    def __init__(self, search: PlanSearch, models: tuple[Model, Model | None]) -> None:
        self._search, self._setup, self._spec = search, search.setup, search.spec
        self._passes = Passes(search.spec, models, search.setup)
        self.can_resume = self._passes.can_resume
        self._aims: list[Aim] = []  # of the stems
        self._stems: list[Stem] = []
        self._retries = 0
        self._blame = np.zeros((2, search.spec.size))  # by direction
        links = search.spec.graph.successors, search.spec.graph.predecessors
        self.dead_ends = [tasks.count([]) / len(tasks) for tasks in links]
        self._reach = [1.0, 1.0]  # the share of the tasks that fresh passes place, by direction

    def packable(self, tier: int) -> list[tuple[int, str]]:
        """The plans of the front, each with an objective that the beam may still lower."""
        spec, front = self._spec, self._search.front
        bounds = self._search.host.bounds.of(front[0].objectives)
        counted = spec.stations or tier > 0
        names = [n for n in spec.tiers[tier] if n in aims.PACKED and (counted or n != "cycle_time")]
        return [
            (index, name)
            for index, entry in enumerate(front[:1] if "moved" in spec.tiers[tier] else front)
            for name in names
            if entry.objectives[name] > bounds[name] * (1 + 1e-9)
        ]

    def pack(self, arm: Arm, tier: int, generation: int) -> Done | None:
        """Try for a first plan, or for one with less of a count or a shorter cycle."""
        search, random = self._search, self._setup.random(generation, 2)
        before = search.best()
        wanted, stepping = self._packing_aims(arm, tier, generation, random)
        resumed = self._retries > 0 and wanted == self._aims
        if resumed:
            stems = [stem.cut_back(random) for stem in self._stems]
            mirrored = random.random(len(wanted)) < 0.5
        else:
            stems, mirrored = self._fresh(arm, random)
        outcome = self.run(arm, wanted, stems, mirrored, generation)
        if outcome is None:
            return None
        grown, done = outcome
        if resumed:
            self._stems = [min(*grown, *self._stems, key=self._work_left)] * len(grown)
            self._retries -= 1
            return done
        gained = search.best() != before
        if not stepping or (not gained and arm.step == 1):
            arm.effort *= 2.5 if self._spec.size < 500 else 4  # a long line has time for few passes
        elif not gained:
            arm.step, arm.effort = max(1, arm.step // 2), arm.effort * 1.3
        self._remember(wanted, grown, mirrored, arm.effort >= 5 and not gained)
        return done

    def _packing_aims(
        self, arm: Arm, tier: int, generation: int, random: np.random.Generator
    ) -> tuple[list[Aim], bool]:
        """An aim for each island, and whether they step the cycle time down."""
        host, best, count = self._search.host, self._search.best(), self._setup.islands.count
        if best is None or not generation:
            return [aims.first_aim(host, (i + generation) % 2 == 0) for i in range(count)], False
        options = self.packable(tier)
        chosen = [options[index] for index in random.integers(len(options), size=count)]
        stepping = any(name == "cycle_time" for _, name in chosen)
        if stepping and not arm.step:
            gap = best["cycle_time"] - host.bounds.of(best)["cycle_time"]
            arm.step = max(1, aims.ticks_of(host, gap) // 2)
        front = self._search.front
        return [
            aims.packing_aim(host, front[i], tier, name, arm.step, random) for i, name in chosen
        ], stepping

    def _fresh(self, arm: Arm, random: np.random.Generator) -> tuple[list[Stem], np.ndarray]:
        """Both directions in turn, unless one of them clearly gets further."""
        count = self._setup.islands.count
        mirrored = (np.arange(count) + arm.rounds * (count % 2)) % 2 == 1
        forward, backward = self._reach
        if abs(forward - backward) > 0.08:
            mirrored = np.where(random.random(count) < 0.6, backward > forward, mirrored)
        return [Stem.bare(self._spec.size)] * count, mirrored

    def _remember(
        self, wanted: list[Aim], grown: list[Stem], mirrored: np.ndarray, stuck: bool
    ) -> None:
        reach = [1 - self._work_left(stem) for stem in grown]
        for direction, share in zip(mirrored.tolist(), reach, strict=True):
            self._reach[direction] += (share - self._reach[direction]) / 2
        furthest = int(np.argmax(reach))
        worth = stuck and self.can_resume and _WORTH_RESUMING < reach[furthest] < 1
        self._retries = _RETRIES if worth and len(set(wanted)) == 1 else 0
        self._aims, self._stems = wanted, [grown[furthest]] * len(grown)

    def _work_left(self, stem: Stem) -> float:
        weights = self._spec.ticks.up[0] + 1e-3
        return float(weights @ stem.free / weights.sum())

    def even(self, arm: Arm, tier: int, generation: int) -> Done | None:
        """Try for more even loads on as many workstations."""
        search, random = self._search, self._setup.random(generation, 2)
        entries = random.integers(len(search.front), size=self._setup.islands.count)
        wanted = [aims.evening_aim(search.host, search.front[i], tier, random) for i in entries]
        outcome = self.run(arm, wanted, *self._fresh(arm, random), generation)
        arm.effort *= 1.5
        return outcome and outcome[1]

    def run(
        self,
        arm: Arm,
        wanted: list[Aim],
        stems: list[Stem],
        mirrored: np.ndarray,
        generation: int,
        taste: Callable[..., Taste] = draw_taste,
    ) -> tuple[list[Stem], Done] | None:
        """A unit is one chunk of samples at every level of the whole line."""
        clock, size, spec = self._setup.clock, self._passes.size, self._spec
        random = self._setup.random(generation, 0)
        crowd = spec.size / (spec.stations or self._search.host.bounds.counts[0])
        passes = [
            Pass(
                aim,
                taste(random, crowd, self.dead_ends[flip], flip),
                stem,
                self._blame[int(flip)],
            )
            for aim, stem, flip in zip(
                wanted, stems, (mirrored & self._passes.can_mirror).tolist(), strict=True
            )
        ]
        left = clock.left()
        longest = 0.8 * max(left / 3, left - LAST_SHARE * min(clock.limit, 1e9))
        # With learning, passes differ so much that many narrow ones do better than a few wide ones.
        arm.effort = min(arm.effort, size.chunks // 10 if spec.learns else size.chunks)
        share = max(stem.free.mean() for stem in stems)
        chunks = arm.affordable(clock, share * size.chunk * spec.size / 4, longest / share)
        grown = self._passes.run(passes, chunks, generation)
        if grown is None:
            return None
        for one, stem in zip(passes, grown, strict=True):
            if not stem.free.any():
                self._search.offer(stem.plan())
                self._blame[:] = 0
            elif self._work_left(stem) < _NEARLY and not one.aim.spread:
                blame = self._blame[int(one.taste.mirrored)]
                blame[:] = _FORGIVING * blame + stem.free
        placed = [
            int(old.free.sum() - new.free.sum()) for old, new in zip(stems, grown, strict=True)
        ]
        benches = sum(
            new.positions - old.positions + 1 for old, new in zip(stems, grown, strict=True)
        )
        # Building the survivors again costs about one more chunk.
        units = (chunks + 1) * (max(placed) + crowd) / spec.size
        return grown, Done(units, chunks * size.chunk * benches)

    def save(self) -> dict[str, np.ndarray]:
        memory = json.dumps([self._aims, self._retries, self._reach])
        return {
            "beam": np.array(memory),
            "stems": np.array(self._stems, np.int32),
            "blame": self._blame,
        }

    def restore(self, saved: Mapping[str, np.ndarray]) -> None:
        self._blame = saved["blame"].reshape(self._blame.shape)
        stored, self._retries, self._reach = json.loads(str(saved["beam"]))
        self._aims, self._stems = [Aim(*aim) for aim in stored], [Stem(*x) for x in saved["stems"]]
