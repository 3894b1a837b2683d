"""Rounds of the staff's annealing for `auto`: for a shorter cycle, a worker fewer, or any plan."""

from functools import cached_property

import jax
import numpy as np
from numpy.random import Generator

from jaxalb.lines.instance.arrays import Plans, rounded_up
from jaxalb.lines.kernel.model import FULL, Model
from jaxalb.lines.search import targets
from jaxalb.lines.search.gibbs import Best, Cooling, Links, Walks, gibbs_sweeps
from jaxalb.lines.search.pacing import Done, Usage
from jaxalb.lines.search.plan_search import PlanSearch

USUAL_WALKS = 64
_SLICE_WORK = 2 * 10**5  # people tried for tasks by one walk, between two looks at the clock
_HOT, _WARM, _COLD = 70.0, 30.0, 10.0  # from nothing, from the best plan, and at the end
_COOL_SWEEPS = 30  # for each task. A shorter round only reworks the best plan.
_GROWTH = 3


class GibbsRounds:
    def __init__(self, search: PlanSearch, model: Model, walks: int) -> None:
        self._walks = walks
        self._search, self._instance, self._model = search, search.instance, model

    def suit(self, tier: int) -> bool:
        crews, names = self._instance.crews, self._instance.tiers[tier]
        usable = crews.people > 1 and crews.most == 1 and self._model.separable and not tier
        return usable and names in (("cycle_time",), ("workers",), ("workstations",))

    @cached_property
    def _links(self) -> Links:
        nearest, slots = self._instance.graph.nearest, self._model.slots
        arcs = [(before, task) for task, tasks in enumerate(nearest) for before in tasks]
        ways: list[list[tuple[int, int]]] = [[] for _ in range(2 * slots)]
        for arc, (before, after) in enumerate(arcs):
            ways[2 * after].append((before, arc))
            ways[2 * before + 1].append((after, arc))
        most, spare = rounded_up(max(map(len, ways)), 4, (1, 1.5, 2)), (slots - 1, 0)
        table = np.array([x + [spare] * (most - len(x)) for x in ways], np.int32)
        arcs += [(slots - 1,) * 2] * (rounded_up(len(arcs), 32, (1, 1.5, 2)) - len(arcs))
        return Links(
            np.array(arcs, np.int32).T, *np.moveaxis(table.reshape(slots, 2, most, 2), 3, 0)
        )

    def cool(self, usage: Usage, tier: int, generation: int) -> Done:
        """One cooling on each island. A unit is a slice of sweeps."""
        search, instance, best = self._search, self._instance, self._search.best()
        clock, islands, random = (
            search.setup.clock,
            search.setup.islands,
            search.setup.random(generation),
        )
        target, name = targets.first_target(search.host, False, True), instance.tiers[0][0]
        shortens, cycle = name == "cycle_time", target.cycle + 1
        if best and shortens:
            cycle = targets.ticks_of(search.host, best[name])
        workers = int(best[name]) - 1 if best and not shortens else target.workers
        if workers < 1:
            return Done(0, 0)
        sweeps = max(1, _SLICE_WORK // (instance.size * instance.crews.people))
        slices = usage.affordable(clock, _SLICE_WORK / 16, 0.85 * clock.left())
        fresh = slices * sweeps >= _COOL_SWEEPS * instance.size / 8 or not best
        starts = [self._start(random, workers, fresh) for _ in range(islands.count)]
        walks, hot = jax.tree.map(lambda *x: np.stack(x), *starts)
        shared = islands.share((self._model.with_time(unit=np.int32(target.cycle)), self._links))
        scale = 100 * instance.size / workers / max(1, min(cycle, instance.ticks.up[0].sum() * 2))
        blank, done = np.zeros((islands.count, self._model.slots), np.int32), 0
        while done < slices and (not done or clock.left()):
            span = np.array([[done], [done + 1]]) / slices
            temperature = (hot[:, None] * (_COLD / hot[:, None]) ** span).astype(np.float32)
            seeds = random.integers(2**32, size=islands.count, dtype=np.uint32)
            same = (
                np.int32(sweeps),
                np.float32(scale),
                shortens,
                target.exactly,
                np.int32(min(cycle, FULL)),
            )
            many, scales, lower, exactly, cycles = (np.full(islands.count, x) for x in same)
            cooling = Cooling(seeds, many, temperature, scales, lower, exactly)
            walks, found = islands.call(
                gibbs_sweeps, shared, (cooling, walks, Best(cycles, blank, blank))
            )
            found, done = islands.fetch(found), done + 1
            if found.cycle.min() < cycle:
                cycle, person, track = (x[found.cycle.argmin()] for x in found)
                search.add(self._plan(person[: instance.size], track[: instance.size]))
                if not shortens or self._proved():
                    break
        usage.effort = _GROWTH * slices if done == slices else slices
        return Done(done, done * sweeps * self._walks * islands.count)

    def _proved(self) -> bool:
        best = self._search.best()
        return bool(best and best["cycle_time"] <= self._search.host.bounds.of(best)["cycle_time"])

    def _plan(self, person: np.ndarray, track: np.ndarray) -> Plans:
        people = self._instance.crews.people
        rank, crew = np.minimum(track, 2 * people - 1 - track), np.zeros((1, people), np.int32)
        crew[0, rank] = person + 1
        return Plans(rank + 1, 0 * rank, track >= people, np.arange(len(rank)), crew)

    def _start(self, random: Generator, workers: int, fresh: bool) -> tuple[Walks, np.ndarray]:
        """Walks from the best plan, with some people left out or replaced; and their heat."""
        people, size, items = (
            self._instance.crews.people,
            self._instance.size,
            self._search.archive.items,
        )
        order, person = random.permutation(people), random.integers(people, size=size)
        back, favour = np.zeros(size, bool), np.log(self._search.host.bounds.prices(workers))
        if items:
            plan = items[0].plan
            assert plan.crew is not None
            crews, back = plan.crew[0, : plan.position.max()] - 1, plan.back
            person, favour = crews[plan.position - 1], 1.0 * np.isin(range(people), crews)
            order = np.append(crews, np.setdiff1d(order, crews))
        luck = random.normal(size=(people, self._walks)) * random.uniform(0.05, 0.5, self._walks)
        hired = np.argsort(np.argsort(-favour[:, None] - luck, 0), 0) < workers
        # Those who have no place yet come in anywhere.
        places = np.where(
            favour[:, None] == 0, people * random.random(hired.shape), np.argsort(order)[:, None]
        )
        rank = np.argsort(np.argsort(places, 0), 0).astype(np.int32)
        track = np.where(back[:, None], 2 * people - 1 - rank[person], rank[person])
        spare = (0, self._model.slots - size), (0, 0)
        persons, track = (
            np.pad(x, spare).astype(np.int32) for x in (person[:, None] + 0 * track, track)
        )
        prices = (
            np.zeros((x, self._walks), np.float32) for x in (people, self._links.arcs.shape[1])
        )
        heat = np.where(
            random.random(self._walks) < 0.75 * fresh,
            _HOT,
            random.uniform(_COLD, _WARM, self._walks),
        )
        return Walks(hired, rank, persons, track, *prices), heat
