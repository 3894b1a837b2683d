"""The next walk of the annealing: the draft that it starts from, and what it must achieve.

Objectives are of three kinds. A count (workers, positions) is lowered by taking one away from a
plan, and a maximum (the cycle, a column's sum) by a tighter limit; the walk then repairs what that
breaks. Any other objective has a weight in the walk's energy. Earlier tiers are held at their best.
"""

from dataclasses import dataclass, field

import numpy as np
from jaxtyping import Int

from jaxalb.lines.instance.arrays import NEVER
from jaxalb.lines.instance.instance import Instance
from jaxalb.lines.instance.slots import (
    is_listed,
    may_have_gaps,
    most_slots,
    most_workers,
    rooms,
    width_of,
)
from jaxalb.lines.search.drafts import (
    BENCH,
    Draft,
    draft_of,
    in_precedence,
    loads_of,
    merged,
    split,
    with_all_posts_filled,
    with_empty_slots,
    with_worker_at,
)
from jaxalb.lines.search.incumbents import Incumbents
from jaxalb.lines.search.method import COUNTS

_LOWERED_ON_A_FRONT = 0.4  # of a front's walks, those that lower a count or a maximum
_RAISED_ON_A_FRONT = 0.25  # the chance that each other count may rise
_SPARE_SLOTS = 0.4  # for each slot in use, where crews can split and join
_TASKS_A_LEAP = 20  # a free count may leap by one for so many tasks, or slots
_UNLIMITED = NEVER
_LIGHT_BIAS = 3  # a place to take a worker from is the lightest of so many, drawn at random


@dataclass
class Terms:
    """What a walk must achieve. Values are in the user's units."""

    draft: Draft
    most_workers: int
    caps: dict[str, float] = field(default_factory=dict)
    lowered: str | None = None  # a maximum, which must fall below its cap
    weights: dict[str, float] = field(default_factory=dict)


def is_maximum(name: str) -> bool:
    return name == "cycle_time" or name.startswith("max_")


def is_weighted(name: str) -> bool:
    return name not in COUNTS and not is_maximum(name)


def resource_of(instance: Instance, count: str) -> str:
    """What a count comes down to: "workers" or "positions"."""
    if instance.kind.width > 1:
        return "positions" if count == "positions" else "workers"
    return "workers" if count == "workers" or instance.crews.most == 1 else "positions"


class Walks:
    def __init__(self, instance: Instance, random: np.random.Generator) -> None:
        self._instance, self._random = instance, random
        self._has_fixed_tasks = not may_have_gaps(instance)  # no slot may stay empty
        self._has_one_post_a_slot = instance.kind.width == 1
        self._has_one_worker_a_slot = self._has_one_post_a_slot and instance.crews.most == 1

    def to_repair(self, draft: Draft, failures: int) -> Terms:
        """Any valid plan. The more walks have failed, the more workers and slots it may take."""
        draft = in_precedence(self._instance, draft)
        if is_listed(self._instance):
            return self._fully_manned(draft)
        more = int(self._random.integers(-1, 1 + failures * (1 + draft.slots // _TASKS_A_LEAP)))
        return self._shaped(draft, {"workers": more, "positions": more}, set())

    def _fully_manned(self, draft: Draft) -> Terms:
        """Listed stations are there anyway, so a first plan may have a worker at every place."""
        instance, workers = self._instance, most_workers(self._instance)
        draft = with_all_posts_filled(instance, self._with_at_most(draft, workers), workers)
        places = np.flatnonzero(np.arange(width_of(instance)) < rooms(instance)[:, None])
        for post in self._random.permutation(np.setdiff1d(places, draft.posts)).tolist():
            if draft.workers < workers:
                draft = with_worker_at(instance, draft, post)
        return Terms(draft, workers)

    def to_improve(
        self, incumbents: Incumbents, tier: int, other_start: Draft | None = None
    ) -> Terms:
        """A better plan on a tier. A walk that lowers a single count may take the other start."""
        instance, random = self._instance, self._random
        names, entries = instance.tiers[tier], incumbents.archive.items
        entry = entries[random.integers(len(entries))]
        held = [name for (name,) in instance.tiers[:tier]]
        draft = draft_of(instance, entry.plan)
        lowered = self._to_lower(incumbents, names, entry.objectives)
        if (
            other_start
            and len(names) == 1
            and lowered in COUNTS
            and other_start.slots <= draft.slots
        ):
            draft = other_start
        changes = self._changes(held, names, lowered)
        terms = self._shaped(
            draft, changes, {resource_of(instance, x) for x in held if x in COUNTS}
        )
        terms.caps = {name: entry.objectives[name] for name in held}
        if (
            is_listed(instance)
            and lowered in COUNTS
            and resource_of(instance, lowered) == "positions"
        ):
            terms.draft = self._with_a_station_closed(terms.draft)
            terms.caps[lowered] = entry.objectives[lowered] - 1
        for name in filter(is_maximum, names):
            if name == lowered or random.random() > _RAISED_ON_A_FRONT:
                terms.caps[name] = entry.objectives[name]
        terms.lowered = lowered if lowered and is_maximum(lowered) else None
        for name in filter(is_weighted, names):
            values = [other.objectives[name] for other in entries]
            scale = max(values) - min(values) or max(values) or 1.0
            terms.weights[name] = random.exponential() ** 2 / scale
        return terms

    def _to_lower(
        self, incumbents: Incumbents, names: tuple[str, ...], values: dict[str, float]
    ) -> str | None:
        """A count or a maximum of the tier that is above its bound, or None to lower none."""
        if any(map(is_weighted, names)) and self._random.random() > _LOWERED_ON_A_FRONT:
            return None
        bounds = incumbents.bounds.of(values)
        above = [x for x in names if not is_weighted(x) and values[x] > bounds[x] * (1 + 1e-9)]
        return above[self._random.integers(len(above))] if above else None

    def _changes(
        self, held: list[str], names: tuple[str, ...], lowered: str | None
    ) -> dict[str, int]:
        """By how many the workers and the positions may differ from the start's."""
        instance, random = self._instance, self._random
        # What no tier so far counts changes at random. It never falls while something is lowered.
        change = int(random.choice([-1, 0, 1, 2, 1 + instance.size // _TASKS_A_LEAP]))
        changes = dict.fromkeys(("workers", "positions"), abs(change) if lowered else change)
        if lowered in COUNTS or (lowered == "cycle_time" and instance.scheduled_stations):
            changes["workers"] = _UNLIMITED
        for name in (name for name in names if name in COUNTS):
            changes[resource_of(instance, name)] = int(random.random() < _RAISED_ON_A_FRONT)
        for name in (name for name in held if name in COUNTS):
            changes[resource_of(instance, name)] = 0
        if lowered in COUNTS:
            changes[resource_of(instance, lowered)] = -1
        return changes

    def _shaped(self, draft: Draft, changes: dict[str, int], held: set[str]) -> Terms:
        """The draft with fewer or more workers and slots.

        Slots go by merging and workers to the bench. New slots are empty, for the walk to fill;
        but where tasks are fixed none may stay empty, so those come from splitting.
        """
        instance = self._instance
        workers = draft.workers + changes["workers"]
        if instance.headcount or (instance.crews.people and instance.cycle_time is None):
            workers = instance.headcount or instance.crews.people
        workers = max(1, min(workers, most_workers(instance)))
        if is_listed(instance):
            return Terms(self._with_at_most(draft, workers), workers)
        more_slots = changes["positions"]
        if self._has_one_worker_a_slot:
            more_slots = min(workers, instance.size) - draft.slots
        elif self._has_one_post_a_slot and more_slots >= 0 and "positions" not in held:
            more_slots += 0 if self._has_fixed_tasks else 1 + int(_SPARE_SLOTS * draft.slots)
        more_slots = min(more_slots, most_slots(instance) - draft.slots)
        for _ in range(min(-more_slots, draft.slots - 1)):
            draft = merged(instance, draft, self._slot_to_merge(draft))
        draft = self._with_at_most(draft, workers)
        if self._has_fixed_tasks:
            for _ in range(more_slots):
                draft = self._with_a_split(draft, workers)
        elif more_slots > 0 or (self._has_one_worker_a_slot and any(instance.places)):
            draft = with_empty_slots(instance, draft, self._gaps(draft, more_slots))
        workers = min(workers, draft.slots * width_of(instance) * instance.crews.most)
        return Terms(draft, workers)

    def _gaps(self, draft: Draft, count: int) -> Int[np.ndarray, " gaps"]:
        """Where empty slots go. In a rebalancing a workstation may open anywhere."""
        if any(self._instance.places) and self._has_one_post_a_slot:
            return np.arange(draft.slots + 1)
        return self._random.integers(draft.slots + 1, size=count)

    def _lightest_of_a_few(self, loads: np.ndarray) -> int:
        drawn = self._random.integers(len(loads), size=_LIGHT_BIAS + len(loads) // 4)
        return int(drawn[loads[drawn].argmin()])

    def _slot_to_merge(self, draft: Draft) -> int:
        loads = loads_of(self._instance, draft).reshape(draft.slots, -1).sum(1)
        first = 0
        if (
            self._has_fixed_tasks and self._random.random() < 0.5
        ):  # leave the fixed tasks where they are
            fixed = [bool(task.fixed) for task in self._instance.tasks]
            first = min(int(draft.slot[fixed].max()), draft.slots - 2)
        return 1 + first + self._lightest_of_a_few((loads[:-1] + loads[1:])[first:])

    def _with_at_most(self, draft: Draft, workers: int) -> Draft:
        while draft.workers > workers:
            draft = self._without_a_worker(draft)
        return draft

    def _with_a_station_closed(self, draft: Draft) -> Draft:
        """The people of a light station go to the bench."""
        loads = loads_of(self._instance, draft).reshape(draft.slots, -1).sum(1)
        used = np.unique(draft.slot)
        closed = used[self._lightest_of_a_few(loads[used])]
        is_there = draft.posts // width_of(self._instance) == closed
        return draft._replace(posts=np.where(is_there, BENCH, draft.posts))

    def _without_a_worker(self, draft: Draft) -> Draft:
        people = np.flatnonzero(draft.posts != BENCH)
        loads, sizes = loads_of(self._instance, draft), np.bincount(draft.posts[people])
        paces = loads[draft.posts[people]] / sizes[draft.posts[people]]
        posts = draft.posts.copy()
        posts[people[self._lightest_of_a_few(paces)]] = BENCH
        return draft._replace(posts=posts)

    def _with_a_split(self, draft: Draft, workers: int) -> Draft:
        divisible = np.flatnonzero(np.bincount(draft.slot, minlength=draft.slots) > 1)
        if not len(divisible):
            return draft
        draft = split(self._instance, draft, int(self._random.choice(divisible)))
        return with_all_posts_filled(self._instance, draft, workers)
