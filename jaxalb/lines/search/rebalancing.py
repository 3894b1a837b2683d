"""Walks of the annealing that change today's line as little as they can.

Each has one weight, on the changes. The first repairs today's line with whatever workers it takes.
Later ones hold another objective at the value of a plan on the front, or a step better, and so grow
the front from its few-change end (the epsilon-constraint method).
"""

import heapq

import numpy as np
from jaxtyping import Int

from jaxalb.lines.bounds.precedence_kept import MOST_TASKS, MOVES, tracks_kept
from jaxalb.lines.instance.instance import Instance
from jaxalb.lines.instance.kinds import CHANGE_NAMES
from jaxalb.lines.instance.slots import is_listed, most_slots, most_workers, width_of
from jaxalb.lines.kernels.annealing.arrays import counts_changes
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
_FROM_TODAY = 0.5
_A_STEP_BETTER = 0.5
_SPARE_TASKS = 10  # a line may grow by a station for so many tasks, and by two in any case
_CANDIDATES = 3  # a workstation that is closed is the emptiest of so many, drawn at random


def suits(instance: Instance, tier: int) -> bool:
    is_an_objective = not set(instance.tiers[tier]).isdisjoint(CHANGE_NAMES)
    return counts_changes(instance) and (is_an_objective or instance.most_changes is not None)


class Rebalancing:
    def __init__(self, instance: Instance, random: np.random.Generator) -> None:
        self._instance, self._random = instance, random
        self._has_walked = False
        self._kept: dict[bool, Int[np.ndarray, " tasks"]] = {}

    def next_walk(self, incumbents: Incumbents, tier: int) -> Terms:
        instance, random = self._instance, self._random
        names, held = instance.tiers[tier], [name for (name,) in instance.tiers[:tier]]
        counted = [name for name in names if name in CHANGE_NAMES] or ["changes"]
        entries = _trade_offs(incumbents.archive.items, names, counted[0])
        is_first, self._has_walked = not self._has_walked, True
        if not entries:
            return self._terms(self._today(incumbents), {}, counted)
        entry = entries[random.integers(len(entries))]
        others = [name for name in names if name in COUNTS or is_maximum(name)]
        bounds = incumbents.bounds.of(entry.objectives)
        may_fall = counted[0] in names and entries[0].objectives[counted[0]] > bounds[counted[0]]
        if may_fall and (is_first or random.random() < _FEWEST_CHANGES):
            entry, others = entries[0], []
        caps = {name: entry.objectives[name] for name in (*held, *others)}
        above = [name for name in others if caps[name] > bounds[name] * (1 + 1e-9)]
        lowered = None
        if above and (counted[0] not in names or random.random() < _A_STEP_BETTER):
            lowered = above[random.integers(len(above))]
            caps[lowered] -= lowered in COUNTS
        starts_today = is_first or random.random() < _FROM_TODAY
        draft = self._today(incumbents) if starts_today else draft_of(instance, entry.plan)
        terms = self._terms(draft, caps, counted)
        terms.lowered = lowered if lowered and is_maximum(lowered) else None
        return terms

    def _terms(self, draft: Draft, caps: dict[str, float], counted: list[str]) -> Terms:
        """The draft with room to grow, and with as many stations closed as the caps demand."""
        instance = self._instance
        most = {"workers": most_workers(instance), "positions": instance.most_positions or np.inf}
        for name in filter(COUNTS.__contains__, caps):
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
        spare = int(self._random.integers(2, 3 + instance.size // _SPARE_TASKS))
        return draft._replace(
            slots=max(draft.slots, min(draft.slots + spare, most_slots(instance)))
        )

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
        instance, posts = self._instance, draft.posts.copy()
        people, places = np.flatnonzero(posts != BENCH), draft.slots * width_of(instance)
        tasks = np.bincount(duties_of(instance, draft)[1], minlength=places)
        loads = loads_of(instance, draft)
        burden = (tasks / tasks.mean() + loads / loads.mean()) / np.bincount(
            posts[people], minlength=places
        ).clip(1)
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
        draft = in_precedence(instance, draft)._replace(order=_topological(instance, draft.order))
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


def _trade_offs(entries: list[Entry], names: tuple[str, ...], counted: str) -> list[Entry]:
    """By rising changes, the plans that none beats on changes, counts and maxima alone."""
    if counted not in names:
        return entries
    others = [name for name in names if name in COUNTS or is_maximum(name)]
    kept: list[Entry] = []
    for entry in sorted(entries, key=lambda x: [x.objectives[name] for name in (counted, *others)]):
        if all(any(entry.objectives[x] < other.objectives[x] for x in others) for other in kept):
            kept.append(entry)
    return kept


def _topological(
    instance: Instance, wished: Int[np.ndarray, " tasks"]
) -> Int[np.ndarray, " tasks"]:
    """The order that is nearest to the wished one, with each task after its predecessors."""
    graph, rank = instance.graph, np.argsort(wished).tolist()
    waiting = [len(tasks) for tasks in graph.predecessors]
    ready = sorted((rank[task], task) for task in range(graph.size) if not waiting[task])
    order = []
    while ready:
        order.append(heapq.heappop(ready)[1])
        for task in graph.successors[order[-1]]:
            waiting[task] -= 1
            if not waiting[task]:
                heapq.heappush(ready, (rank[task], task))
    return np.array(order)
