"""`auto` for lines: shares the time between the open tiers and the methods that suit each.

A generation is one round of one method on every island. Rounds start small and grow.
"""

import json
import math
from collections.abc import Mapping
from dataclasses import asdict, dataclass
from functools import cached_property
from typing import Any

import jax
import numpy as np

from jaxalb.core.errors import InputError
from jaxalb.core.problem import Problem
from jaxalb.core.search import Generation, Setup, proved_objectives
from jaxalb.lines.arrays import build_models
from jaxalb.lines.host import Host, string_of
from jaxalb.lines.lanes import rounded_up
from jaxalb.lines.search import aims
from jaxalb.lines.search.annealing import Floor, anneal
from jaxalb.lines.search.evolving import evolve
from jaxalb.lines.search.front import PlanSearch
from jaxalb.lines.search.passes import Aim, Passes, draw_taste
from jaxalb.lines.search.walks import draw_walks

_LATER_TIER = 0.2  # its share of the time, against the tier before it
_PATIENCE = 4  # rounds of the first open tier before the later ones get their turn
_LAST_SHARE = 0.12  # of the time, which a round of the first tier leaves to the later ones
_LONGEST_ROUND = 0.6  # seconds, for the methods that cannot be interrupted
_UNTIMED_WORK = 400_000  # tasks placed or moved in one round, where no clock sets its length
_POPULATION = 128


@dataclass
class _Arm:
    """One method on one tier."""

    rounds: int = 0
    served: float = 0.0  # time used, over its share
    effort: float = 1.0  # in the method's own unit
    unit_seconds: float = 0.0
    step: int = 0  # how far a trial cycle time goes below the best


class Auto(PlanSearch):
    def __init__(self, host: Host, problem: Problem, setup: Setup) -> None:
        super().__init__(host, problem, setup)
        self._models = build_models(self.spec, padded=True)
        self._passes = Passes(self.spec, self._models, setup)
        self._arms: dict[str, _Arm] = {}
        self._timed = math.isfinite(setup.clock.limit)
        if setup.start is not None:
            with setup.islands.counting_compiles():
                for plan in problem.plans(setup.start):  # type: ignore[attr-defined]
                    self.offer(plan)

    def _shares(self) -> dict[str, float]:
        """The methods that are worth running now, as "method tier", and their shares of time."""
        spec, best = self.spec, self.best()
        packed = self._arms.get("pack 0", _Arm()).rounds
        if best is None:
            return {"pack 0": 1.0, **({"anneal 0": 0.3} if self.attempt and packed > 2 else {})}
        proved = proved_objectives(self.problem, best)
        first = next((i for i, tier in enumerate(spec.tiers) if set(tier) - set(proved)), 0)
        tried = sum(arm.rounds for key, arm in self._arms.items() if key.endswith(f" {first}"))
        closing = self._timed and self.setup.clock.left() < 2 * _LAST_SHARE * self.setup.clock.limit
        shares = {}
        for tier in range(first, len(spec.tiers) if tried >= _PATIENCE or closing else first + 1):
            methods = self._methods(tier)
            share = _LATER_TIER ** min(tier - first, 1.3) / sum(methods.values())
            shares.update({f"{name} {tier}": share * x for name, x in methods.items()})
        return shares

    def _methods(self, tier: int) -> dict[str, float]:
        spec, names = self.spec, self.spec.tiers[tier]
        beams = all(name in aims.PACKED for (name,) in spec.tiers[:tier])
        methods = {}
        if beams and self._packable(tier):
            methods["pack"] = 1.0
        if beams and spec.shape.workers == 1 and not spec.learns and set(names) & set(aims.EVENED):
            methods["even"] = 0.3 if "moved" in names else 1.0
        if len(names) > 1 or "pack" not in methods:
            methods["anneal"] = 3.0 if "moved" in names else 1.0
        elif self._models[0].ruled and self._arms.get(f"pack {tier}", _Arm()).rounds > _PATIENCE:
            methods["anneal"] = 0.15
        if len(names) > 1 and "moved" not in names:
            methods["evolve"] = 0.5
        return methods

    def _packable(self, tier: int) -> list[tuple[int, str]]:
        """The plans of the front, each with an objective that the beam may still lower."""
        spec, bounds = self.spec, self.host.bounds.of(self.front[0].objectives)
        counted = spec.stations or tier > 0
        names = [n for n in spec.tiers[tier] if n in aims.PACKED and (counted or n != "cycle_time")]
        entries = self.front[:1] if "moved" in spec.tiers[tier] else self.front
        return [
            (index, name)
            for index, entry in enumerate(entries)
            for name in names
            if entry.objectives[name] > bounds[name] * (1 + 1e-9)
        ]

    def advance(self, generation: int, most: int) -> list[Generation]:
        clock = self.setup.clock
        shares = self._shares() if generation else {"pack 0": 1.0}
        now = min((self._arms[key].served for key in shares if key in self._arms), default=0.0)
        key = min(shares, key=lambda key: self._arms.get(key, _Arm(served=now)).served)
        arm = _Arm(**asdict(self._arms.get(key, _Arm(served=now))))
        method, tier = key.split()
        began = clock.spent()
        rounds = {
            "pack": self._pack,
            "even": self._even,
            "anneal": self._anneal,
            "evolve": self._evolve,
        }
        done = rounds[method](arm, int(tier), generation)
        if done is None:
            return []
        units, evaluations = done
        seconds = clock.spent() - began if self._timed else 1.0
        arm.rounds, arm.served = arm.rounds + 1, arm.served + seconds / shares[key]
        arm.unit_seconds = seconds / units
        self._arms[key] = arm
        return self.record(evaluations)

    def _units(self, arm: _Arm, work: float, longest: float = _LONGEST_ROUND) -> int:
        """The arm's effort, cut to what the time allows. A unit places or moves `work` tasks."""
        if not self._timed:
            affordable = _UNTIMED_WORK / work
        elif arm.unit_seconds:
            affordable = min(longest, self.setup.clock.left()) / arm.unit_seconds
        else:
            affordable = arm.effort
        return max(1, int(min(arm.effort, affordable)))

    def _beam(self, arm: _Arm, wanted: list[Aim], generation: int) -> tuple[float, int] | None:
        clock, size = self.setup.clock, self._passes.size
        random = self.setup.random(generation, 0)
        flip = arm.rounds % 2
        tastes = [draw_taste(random, self.spec, bool((i + flip) % 2)) for i in range(len(wanted))]
        left = clock.left() if self._timed else 0
        longest = max(left - _LAST_SHARE * clock.limit, left / 3) * 0.8 if self._timed else 0
        # Building the survivors again costs about two chunks.
        arm.effort = min(arm.effort, size.chunks)
        chunks = self._units(arm, size.chunk * self.spec.size / 4, longest)
        found = self._passes.run(wanted, tastes, chunks, generation)
        if found is None:
            return None
        plans, share = found
        for plan in plans:
            self.offer(plan)
        return (chunks + 1) * share, chunks * size.chunk * len(wanted)

    def _pack(self, arm: _Arm, tier: int, generation: int) -> tuple[float, int] | None:
        count, before = self.setup.islands.count, self.best()
        random = self.setup.random(generation, 2)
        if before is None or not generation:
            wanted = [aims.first_aim(self.host, (i + generation) % 2 == 0) for i in range(count)]
            done = self._beam(arm, wanted, generation)
            arm.effort *= 2
            return done
        options = self._packable(tier)
        chosen = [options[index] for index in random.integers(len(options), size=count)]
        cycle = any(name == "cycle_time" for _, name in chosen)
        if cycle and not arm.step:
            gap = before["cycle_time"] - self.host.bounds.of(before)["cycle_time"]
            arm.step = max(1, aims.ticks_of(self.host, gap) // 2)
        wanted = [
            aims.packing_aim(self.host, self.front[i], tier, name, arm.step, random)
            for i, name in chosen
        ]
        done = self._beam(arm, wanted, generation)
        gained = self.best() != before
        if not cycle or (not gained and arm.step == 1):
            arm.effort *= self._growth
        elif not gained:
            arm.step, arm.effort = max(1, arm.step // 2), arm.effort * 1.2
        return done

    @property
    def _growth(self) -> float:
        """A long line has time for few passes, so they must grow fast."""
        return 1.6 if self.spec.size < 500 else 3.0

    def _even(self, arm: _Arm, tier: int, generation: int) -> tuple[float, int] | None:
        random = self.setup.random(generation, 2)
        entries = random.integers(len(self.front), size=self.setup.islands.count)
        wanted = [aims.evening_aim(self.host, self.front[i], tier, random) for i in entries]
        done = self._beam(arm, wanted, generation)
        arm.effort *= 1.5
        return done

    @cached_property
    def _model(self) -> Any:
        return self.setup.islands.share(self._models[0])

    def _anneal(self, arm: _Arm, tier: int, generation: int) -> tuple[float, int]:
        spec, islands, slots = self.spec, self.setup.islands, self._models[0].slots
        starts = [(entry.plan, entry.objectives) for entry in self.front]
        unproved = [] if starts or self.attempt is None else [self.attempt[0]]
        if self.host.today is not None:
            unproved += [self.host.today] * (1 + len(starts) // 2)
        starts += [(plan, self.host.writer.write(plan)[0]["objectives"]) for plan in unproved]
        used = max(int(plan.position.max()) for plan, _ in starts)
        span = (
            self.host.bounds.counts[1],
            max(min(used + 2, spec.size), self.host.bounds.counts[1]),
        )
        if spec.stations:
            span = (spec.stations, spec.stations)
        elif (
            self.front and spec.shape.workers == 1 and tier and spec.tiers[0][0] in aims.PACKED[:2]
        ):
            span = (int(starts[0][0].position.max()),) * 2
        count = 64 if slots <= 64 else 32 if slots <= 2048 else 8
        random = self.setup.random(generation, 0)
        each = [
            draw_walks(random, starts, spec.tiers, tier, count, slots, span)
            for _ in range(islands.count)
        ]
        units = self._units(arm, count * slots * (10 if self._models[0].ordered else 2))
        steps = units * max(2, min(100, 2**14 // slots))
        floor = Floor(rounded_up(span[1] + 1, 16) - 1)
        self._collect(anneal, (self._model, floor, np.int32(steps + 1)), each)
        arm.effort = 2 * units
        return units, steps * count * islands.count

    def _evolve(self, arm: _Arm, tier: int, generation: int) -> tuple[float, int]:
        islands, size = self.setup.islands, self._models[0].none
        if self.setup.general is None:
            raise InputError("auto needs a general algorithm to search a front with")
        population = self.setup.population or _POPULATION
        random = self.setup.random(generation, 0)
        strings = np.stack([string_of(entry.plan, self.spec.size, size) for entry in self.front])
        each = [
            (
                random.integers(2**32, size=2, dtype=np.uint32),
                random.choice(strings, -(-population // 2)),
            )
            for _ in range(islands.count)
        ]
        generations = self._units(arm, population * size * (4 if self._models[0].ordered else 1))
        algorithm = self.setup.general(population, archive_size=1)
        self._collect(evolve, (algorithm, self._model, np.int32(generations)), each)
        arm.effort = 4 * generations
        return generations + 1, generations * population * islands.count

    def _collect(self, function: Any, shared: Any, each: list[Any]) -> None:
        islands = self.setup.islands
        found = islands.call(function, shared, jax.tree.map(lambda *x: np.stack(x), *each))
        self.offer_scored(*islands.fetch(found))

    def save(self) -> dict[str, np.ndarray]:
        arms = json.dumps({key: asdict(arm) for key, arm in self._arms.items()})
        return {**super().save(), "arms": np.array(arms)}

    def restore(self, saved: Mapping[str, np.ndarray]) -> None:
        super().restore(saved)
        self._arms = {key: _Arm(**arm) for key, arm in json.loads(str(saved["arms"])).items()}
