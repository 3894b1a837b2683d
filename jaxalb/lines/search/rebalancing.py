"""Walks of the annealing that change today's line as little as they can.

Each has one weight, on the changes. The first repairs today's line with whatever workers it takes.
Later ones hold another objective at the value of a plan on the front, or a step better, and so grow
the front from its few-change end (the epsilon-constraint method).
"""

import numpy as np
from jaxtyping import Int

from jaxalb.lines.bounds.precedence_kept import MOST_TASKS, MOVES, tracks_kept
from jaxalb.lines.instance.instance import Instance
from jaxalb.lines.instance.kinds import CHANGE_NAMES
from jaxalb.lines.instance.slots import is_listed, most_slots, most_workers, width_of
from jaxalb.lines.search.drafts import (
    BENCH,
    Draft,
    draft_of,
    duties_of,
    in_precedence,
    leg_of,
    loads_of,
    with_all_posts_filled,
    with_empty_slots,
)
from jaxalb.lines.search.incumbents import Entry, Incumbents
from jaxalb.lines.search.method import COUNTS
from jaxalb.lines.search.walks import Terms, is_maximum, resource_of

# Shares of the walks
_FEWEST_CHANGES = 0.2  # that hold nothing else, while that end of the front is not proved
_FROM_TODAY = 0.5  # that start from today's line, and not from a plan of the front
_A_STEP_BETTER = 0.5  # that ask for a better count or maximum than that plan has
# A bolted line may grow at its end by this many stations, and by one more for so many tasks.
_LEAST_SPARE_SLOTS = 2
_TASKS_A_SPARE_SLOT = 10
_CANDIDATES = 3  # a workstation that is closed is the emptiest of so many, drawn at random
_ROUNDING = 1e-9  # a value within this share of its bound is at the bound


def suits(instance: Instance, tier: int) -> bool:
    """Whether changes are an objective of the tier, or are limited."""
    is_an_objective = not set(instance.tiers[tier]).isdisjoint(CHANGE_NAMES)
    return is_an_objective or instance.most_changes is not None


class Rebalancing:
    def __init__(self, instance: Instance, random: np.random.Generator) -> None:
        self._instance, self._random = instance, random
        self._has_walked = False
        self._kept: dict[bool, Int[np.ndarray, " tasks"]] = {}

    def next_walk(self, incumbents: Incumbents, tier: int) -> Terms:
        """A start, and caps on the earlier tiers and on this tier's counts and maxima."""
        instance, random = self._instance, self._random
        names = instance.tiers[tier]
        earlier = [name for (name,) in instance.tiers[:tier]]
        counted = [name for name in names if name in CHANGE_NAMES] or ["changes"]
        changes = counted[0]
        is_an_objective = changes in names  # or else they are only limited
        is_first, self._has_walked = not self._has_walked, True
        entries = _trade_offs(incumbents.archive.items, names, changes)
        if not entries:
            return self._terms(self._today(incumbents), {}, counted)

        entry = entries[random.integers(len(entries))]
        capped = _counts_and_maxima(names)
        bounds = incumbents.bounds.of(entry.objectives)
        fewest_may_fall = is_an_objective and entries[0].objectives[changes] > bounds[changes]
        if fewest_may_fall and (is_first or random.random() < _FEWEST_CHANGES):
            entry, capped = entries[0], []
        caps = {name: entry.objectives[name] for name in (*earlier, *capped)}

        lowered = None
        above_bound = [name for name in capped if caps[name] > bounds[name] * (1 + _ROUNDING)]
        if above_bound and (not is_an_objective or random.random() < _A_STEP_BETTER):
            lowered = above_bound[random.integers(len(above_bound))]
        if lowered in COUNTS:
            caps[lowered] -= 1

        starts_today = is_first or random.random() < _FROM_TODAY
        draft = self._today(incumbents) if starts_today else draft_of(instance, entry.plan)
        terms = self._terms(draft, caps, counted)
        if lowered and is_maximum(lowered):  # the annealing itself takes a step off its cap
            terms.lowered = lowered
        return terms

    def _terms(self, draft: Draft, caps: dict[str, float], counted: list[str]) -> Terms:
        """The draft with room to grow, and with as many stations closed as the caps demand."""
        instance = self._instance
        most = {"workers": most_workers(instance), "positions": instance.most_positions or np.inf}
        for name in (name for name in caps if name in COUNTS):
            resource = resource_of(instance, name)
            most[resource] = min(most[resource], caps[name])
        draft = self._with_room(self._with_positions(draft, most["positions"]))
        room = draft.slots * width_of(instance) * instance.crews.most
        workers = max(1, int(min(most["workers"], room)))
        while draft.workers > workers:
            draft = self._without_a_worker(draft)
        weights = {
            name: self._random.exponential() if len(counted) > 1 else 1.0 for name in counted
        }
        return Terms(draft, workers, caps, weights=weights)

    def _with_room(self, draft: Draft) -> Draft:
        """Empty slots wherever a station can open without moving the others."""
        instance = self._instance
        if is_listed(instance):
            return draft
        if not instance.bolted:
            return with_empty_slots(instance, draft, np.arange(draft.slots + 1))
        most_spare = _LEAST_SPARE_SLOTS + instance.size // _TASKS_A_SPARE_SLOT
        spare = int(self._random.integers(_LEAST_SPARE_SLOTS, most_spare + 1))
        slots = min(draft.slots + spare, most_slots(instance))
        return draft._replace(slots=max(draft.slots, slots))

    def _emptiest_of_a_few(self, tasks: Int[np.ndarray, " places"]) -> int:
        drawn = self._random.integers(len(tasks), size=_CANDIDATES)
        return int(drawn[tasks[drawn].argmin()])

    def _with_positions(self, draft: Draft, most: float) -> Draft:
        """People leave some stations. Only the last can close without a gap where all is bolted."""
        instance, posts = self._instance, draft.posts
        used, tasks = np.unique(draft.slot, return_counts=True)
        while len(used) > max(most, 1):
            closed = self._emptiest_of_a_few(tasks)
            if instance.bolted and not is_listed(instance):
                closed = len(used) - 1
            posts = np.where(posts // width_of(instance) == used[closed], BENCH, posts)
            used, tasks = np.delete(used, closed), np.delete(tasks, closed)
        return draft._replace(posts=posts)

    def _without_a_worker(self, draft: Draft) -> Draft:
        """Somebody with few tasks and little load goes, so that little has to move."""
        instance, posts = self._instance, draft.posts.copy()
        people, places = np.flatnonzero(posts != BENCH), draft.slots * width_of(instance)
        tasks = np.bincount(duties_of(instance, draft)[1], minlength=places)
        loads = loads_of(instance, draft)
        crew_sizes = np.bincount(posts[people], minlength=places).clip(1)
        burden = (tasks / tasks.mean() + loads / loads.mean()) / crew_sizes
        posts[people[self._emptiest_of_a_few(burden[posts[people]])]] = BENCH
        return draft._replace(posts=posts)

    def _today(self, incumbents: Incumbents) -> Draft:
        """Today's line, with few tasks taken from their places so that it keeps precedence."""
        instance, graph = self._instance, self._instance.graph
        assert incumbents.problem.today is not None
        draft = draft_of(instance, incumbents.problem.today)
        last = 2 * draft.slots - 1  # the last track of a U
        track = np.where(draft.back, last - draft.slot, draft.slot)
        is_broken = any(track[before] > track[after] for before, after in graph.arcs)
        if is_broken and instance.size <= MOST_TASKS:
            kept = self._kept_tracks(draft)
            for task in np.flatnonzero(kept == MOVES).tolist():
                track[task] = kept[(kept != MOVES) & graph.ancestors[:, task]].min(
                    initial=track[task]
                )
            track = np.where(kept == MOVES, track, kept)
            back = track >= draft.slots
            draft = draft._replace(slot=np.where(back, last - track, track), back=back)
        order = np.array(graph.order_near(draft.order.tolist()))
        draft = in_precedence(instance, draft)._replace(order=order)
        if is_broken and instance.kind.lines > 1:  # the legs have changed
            draft = draft._replace(operator=leg_of(instance, draft.back), posts=draft.posts[:0])
            draft = with_all_posts_filled(instance, draft)
        return draft

    def _kept_tracks(self, today: Draft) -> Int[np.ndarray, " tasks"]:
        """One of the two extreme ways to keep the most tasks."""
        prefers_late = bool(self._random.integers(2))
        if prefers_late not in self._kept:
            is_placed = np.array([place is not None for place in self._instance.places])
            self._kept[prefers_late] = tracks_kept(
                self._instance, today.slot, is_placed, today.slots, prefers_late
            )
        return self._kept[prefers_late]


def _counts_and_maxima(names: tuple[str, ...]) -> list[str]:
    """The objectives that a walk holds by a cap."""
    return [name for name in names if name in COUNTS or is_maximum(name)]


def _trade_offs(entries: list[Entry], names: tuple[str, ...], counted: str) -> list[Entry]:
    """By rising changes, the plans that none beats on changes, counts and maxima alone."""
    if counted not in names:
        return entries
    others = _counts_and_maxima(names)
    kept: list[Entry] = []
    for entry in sorted(entries, key=lambda x: [x.objectives[name] for name in (counted, *others)]):
        if all(any(entry.objectives[x] < other.objectives[x] for x in others) for other in kept):
            kept.append(entry)
    return kept
