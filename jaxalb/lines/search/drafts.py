"""Plans in the making, in the kernels' terms, and the ways to reshape them.

A draft stands on a row of slots, counted from 0, of which some may be empty. With a station list
they are all of its stations, and no reshaping adds or drops one. A draft may break any rule, but
the annealing needs one that keeps precedence: see `in_precedence`.
"""

from typing import NamedTuple

import numpy as np
from jaxtyping import Bool, Float, Int

from jaxalb.lines.instance.arrays import Plans
from jaxalb.lines.instance.instance import Instance
from jaxalb.lines.instance.slots import (
    allowed_slots,
    crew_table,
    deadlines,
    first_operators,
    is_listed,
    is_multi_manned,
    most_slots,
    positions_of,
    slots_of,
    width_of,
)

BENCH = -1


class Draft(NamedTuple):
    slots: int
    slot: Int[np.ndarray, " tasks"]
    operator: Int[np.ndarray, " tasks"]
    back: Bool[np.ndarray, " tasks"]
    order: Int[np.ndarray, " tasks"]  # the tasks as they are done
    # By person: their slot times the operators, plus their operator; or BENCH. With a staff there
    # is an entry for each of them, and otherwise one for each worker.
    posts: Int[np.ndarray, " people"]
    # Where some task needs several operators or none: the rest of each task's team, as bits.
    helpers: Int[np.ndarray, " tasks"] | None = None

    @property
    def workers(self) -> int:
        return int((self.posts != BENCH).sum())


def workstation_of(instance: Instance, draft: Draft) -> Int[np.ndarray, " tasks"]:
    return draft.slot * width_of(instance) + draft.operator


def teams_of(instance: Instance, draft: Draft) -> Int[np.ndarray, " tasks"]:
    """A bit for each operator who does a task."""
    if draft.helpers is None:
        return 1 << draft.operator
    return np.where(instance.operators_needed > 0, 1 << draft.operator | draft.helpers, 0)


def with_teams(instance: Instance, draft: Draft, teams: Int[np.ndarray, " tasks"]) -> Draft:
    operator, has_teams = first_operators(teams), (instance.operators_needed != 1).any()
    return draft._replace(
        operator=operator, helpers=teams & ~(1 << operator) if has_teams else None
    )


def duties_of(
    instance: Instance, draft: Draft
) -> tuple[Int[np.ndarray, " duties"], Int[np.ndarray, " duties"]]:
    """Pairs of a task and a workstation that does it."""
    if draft.helpers is None:
        return np.arange(instance.size), workstation_of(instance, draft)
    width = width_of(instance)
    tasks, operators = np.nonzero(teams_of(instance, draft)[:, None] >> np.arange(width) & 1)
    return tasks, draft.slot[tasks] * width + operators


def with_all_posts_filled(instance: Instance, draft: Draft, most: float = np.inf) -> Draft:
    """A worker at each workstation that has tasks and nobody, up to so many workers in all."""
    for post in np.setdiff1d(duties_of(instance, draft)[1], draft.posts).tolist():
        if draft.workers < most:
            draft = with_worker_at(instance, draft, post)
    return draft


def leg_of(instance: Instance, back: Bool[np.ndarray, " tasks"]) -> Int[np.ndarray, " tasks"]:
    """On parallel lines: each task's leg, as they lie side by side."""
    line = np.array(instance.line_of)
    return np.where(back, len(instance.kind.legs) - 1 - line, line)


def compacted(instance: Instance, plan: Plans) -> Plans:
    """One plan without dummies, and without empty positions unless its stations are listed."""
    return plan if is_listed(instance) else plan.compact(instance.size)


def draft_of(instance: Instance, plan: Plans) -> Draft:
    plan, width = compacted(instance, plan), width_of(instance)
    slot, operator = slots_of(instance, plan.position), plan.worker
    slots = most_slots(instance) if is_listed(instance) else int(slot.max()) + 1
    if instance.kind.manned:
        draft = Draft(slots, slot, operator, plan.back, plan.order, np.zeros(0, int))
        draft = with_teams(instance, draft, 1 << operator if plan.team is None else plan.team)
        return draft._replace(posts=np.unique(duties_of(instance, draft)[1]))
    if instance.kind.lines > 1:  # a workstation is known by its first leg
        first_leg = np.full(slots * width, width)
        np.minimum.at(first_leg, slot * width + operator, leg_of(instance, plan.back))
        operator = first_leg[slot * width + operator]
    if plan.crew is None:
        return Draft(
            slots, slot, operator, plan.back, plan.order, np.unique(slot * width + operator)
        )
    used = np.unique(slot)
    crew = plan.crew[:, positions_of(instance, used) - 1]
    if instance.crews.staff:
        posts = np.full(instance.crews.people, BENCH)
        seats, places = np.nonzero(crew[: instance.crews.most])  # today's crews may be too large
        posts[crew[seats, places] - 1] = used[places]
    else:
        posts = np.repeat(used, crew[0])
    return Draft(slots, slot, operator, plan.back, plan.order, posts)


def plan_of(instance: Instance, draft: Draft) -> Plans:
    crew = crew_table(instance, draft.posts, draft.slots)
    if crew is not None:
        crew = crew[:, slots_of(instance, np.arange(1, draft.slots + 1))]
    team = None if draft.helpers is None else teams_of(instance, draft)
    position = positions_of(instance, draft.slot)
    return Plans(position, draft.operator, draft.back, draft.order, crew, team)


def loads_of(instance: Instance, draft: Draft) -> Float[np.ndarray, " workstations"]:
    """The least work at each slot's workstations in turn. A task of time 0 adds a little."""
    tasks, posts = duties_of(instance, draft)
    return np.bincount(posts, instance.ticks.up[0, tasks] + 1e-3, draft.slots * width_of(instance))


def renumbered(instance: Instance, draft: Draft, new_slot: np.ndarray, slots: int) -> Draft:
    """The draft with each slot's tasks and people at another slot."""
    width = width_of(instance)
    moved = new_slot[draft.posts // width] * width + draft.posts % width
    order = draft.order[np.argsort(draft.slot[draft.order], kind="stable")]
    posts = np.where(draft.posts == BENCH, BENCH, moved)
    return draft._replace(slots=slots, slot=new_slot[draft.slot], order=order, posts=posts)


def with_empty_slots(instance: Instance, draft: Draft, before: np.ndarray) -> Draft:
    """An empty slot before each of these; `draft.slots` stands for the end."""
    old = np.arange(draft.slots)
    new_slot = old + np.searchsorted(np.sort(before), old, side="right")
    return renumbered(instance, draft, new_slot, draft.slots + len(before))


def with_operators_renamed(
    instance: Instance, draft: Draft, slot: int, new_operator: Int[np.ndarray, " operators"]
) -> Draft:
    """The draft with each operator of a multi-manned slot, and their tasks, at another place."""
    width, teams, posts = width_of(instance), teams_of(instance, draft), draft.posts.copy()
    here, is_there = draft.slot == slot, (posts != BENCH) & (posts // width == slot)
    teams[here] = (teams[here, None] >> np.arange(width) & 1) @ (1 << new_operator)
    posts[is_there] = slot * width + new_operator[posts[is_there] % width]
    return with_teams(instance, draft._replace(posts=posts), teams)


def merged(instance: Instance, draft: Draft, slot: int) -> Draft:
    """A slot's tasks join those of the slot before it, with its people as far as there is room."""
    if is_multi_manned(instance):  # the busiest operators go where there is least to do
        earlier, later = loads_of(instance, draft).reshape(draft.slots, -1)[slot - 1 : slot + 1]
        draft = with_operators_renamed(
            instance, draft, slot, np.argsort(earlier)[np.argsort(np.argsort(-later))]
        )
    old = np.arange(draft.slots)
    draft = renumbered(instance, draft, old - (old >= slot), draft.slots - 1)
    posts, width = draft.posts.copy(), width_of(instance)
    for post in range((slot - 1) * width, slot * width):
        posts[np.flatnonzero(posts == post)[instance.crews.most :]] = BENCH
    return draft._replace(posts=posts)


def with_worker_at(instance: Instance, draft: Draft, post: int) -> Draft:
    """One more worker at a workstation: of a staff, the free person who suits its tasks best."""
    if not instance.crews.staff:
        return draft._replace(posts=np.append(draft.posts, post))
    posts, free = draft.posts.copy(), np.flatnonzero(draft.posts == BENCH)
    if len(free):
        times = instance.crew_times[free, 0][:, draft.slot == post]
        posts[free[times.clip(max=1e15).sum(1).argmin()]] = post
    return draft._replace(posts=posts)


def split(instance: Instance, draft: Draft, slot: int) -> Draft:
    """A slot of two tasks or more as two slots. The later one has no workers yet."""
    tasks = draft.order[draft.slot[draft.order] == slot]
    follows = instance.graph.ancestors[np.ix_(tasks, tasks)]
    if np.triu(follows, 1).any():  # a walk keeps no order where it does not change the loads
        tasks = tasks[np.argsort(follows.sum(1), kind="stable")]
    # On a U, the tasks that come last on the back leg stand at the earlier position.
    tasks = np.concatenate([tasks[~draft.back[tasks]], tasks[draft.back[tasks]][::-1]])
    loads = (instance.ticks.up[0, tasks] + 1e-3).cumsum()
    cut = 1 + int(abs(2 * loads[:-1] - loads[-1]).argmin())
    draft = with_empty_slots(instance, draft, np.array([slot + 1]))
    draft.slot[tasks[cut:]] = slot + 1
    return draft


def with_workers(instance: Instance, draft: Draft, workers: int) -> Draft:
    """So many workers on a line with one workstation a slot. Each new one relieves the slowest."""
    while draft.workers < workers:
        sizes = np.bincount(draft.posts[draft.posts != BENCH], minlength=draft.slots)
        tasks = np.bincount(draft.slot, minlength=draft.slots)
        can_split = (tasks > 1) & (not is_listed(instance))
        can_grow = (tasks > 0) & (sizes < instance.crews.most)
        paces = np.where(can_split | can_grow, loads_of(instance, draft) / sizes.clip(1e-9), -1)
        if paces[slot := int(paces.argmax())] < 0:
            break
        if can_split[slot] and (sizes[slot] == 1 or not can_grow[slot]):
            draft, slot = split(instance, draft, slot), slot + 1
        draft = with_worker_at(instance, draft, slot)
    return draft


def without_gaps(instance: Instance, draft: Draft) -> Draft:
    """Each empty slot filled by splitting an earlier one, so that later tasks keep their places."""
    if is_listed(instance):
        return draft
    for gap in np.flatnonzero(np.bincount(draft.slot, minlength=draft.slots) == 0).tolist():
        divisible = np.flatnonzero(np.bincount(draft.slot, minlength=draft.slots)[:gap] > 1)
        if len(divisible):
            slot = int(divisible[-1])
            draft = merged(instance, split(instance, draft, slot), gap + 1)
            draft = with_all_posts_filled(instance, draft)
    return draft


def in_precedence(instance: Instance, draft: Draft) -> Draft:
    """Tasks that stand before a predecessor join it, and each takes a side that it may.

    With a station list, each also takes the next station that it may.
    """
    graph, last = instance.graph, 2 * draft.slots - 1  # the last track of a U
    track = np.where(draft.back, last - draft.slot, draft.slot).tolist()
    allowed = allowed_slots(instance) if is_listed(instance) else None
    if allowed is not None:
        track = np.minimum(track, deadlines(instance)).tolist()
    for task in graph.order:
        track[task] = max(track[other] for other in (task, *graph.nearest[task]))
        if allowed is not None:
            track[task] += int(allowed[task, track[task] :].argmax())
    back = np.array(track) >= draft.slots
    operator = draft.operator
    if instance.kind.sided:
        sides = [{"L": 0, "R": 1}.get(task.side, -1) for task in instance.tasks]
        is_free = (np.array(sides) < 0) | (instance.operators_needed != 1)
        operator = np.where(is_free, operator, sides)
    slot = np.where(back, last - np.array(track), track)
    return draft._replace(slot=slot, operator=operator, back=back)
