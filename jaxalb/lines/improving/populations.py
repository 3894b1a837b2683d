"""A population's plans in the annealing's terms, and its strings from them, all rows at once.

It does for many plans what search/drafts.py does for one.
"""

from typing import NamedTuple

import numpy as np
from jaxtyping import Bool, Int

from jaxalb.core.jax_kernels import as_permutations
from jaxalb.lines.improving.strings import Entries, in_turn, with_values_near
from jaxalb.lines.instance.arrays import Plans
from jaxalb.lines.instance.instance import Instance
from jaxalb.lines.instance.slots import may_have_gaps, most_workers
from jaxalb.lines.kernels.annealing.state import ORDER, TRACK
from jaxalb.lines.search.drafts import BENCH, Draft
from jaxalb.lines.search.walks import Terms

_SPREAD = 1.4  # slots for each in use, where crews can split or more people can join
_SPARE_WORKERS = 0.25  # for each at work, where they are nameless


class Rows(NamedTuple):
    """The fields of the kernel's `Population`. The post after all slots' is the bench."""

    plans: Int[np.ndarray, "plans 3 tasks"]
    posts: Int[np.ndarray, "plans people"]
    slots: Int[np.ndarray, " plans"]
    people: Int[np.ndarray, " plans"]


def _most_slots(instance: Instance) -> int:
    return int(_SPREAD * instance.size) + 1


def _most_people(instance: Instance) -> int:
    crews = instance.crews
    return crews.people or min(most_workers(instance), instance.size * crews.most)


def widest_terms(instance: Instance) -> Terms:
    """Terms whose walkers have room for any plan. The kernel narrows them to each row's."""
    nowhere, slots = np.zeros(instance.size, int), _most_slots(instance)
    posts = np.full(instance.crews.people, BENCH)
    draft = Draft(slots, nowhere, nowhere, nowhere > 0, np.arange(instance.size), posts)
    workers = min(most_workers(instance), _most_people(instance))
    return Terms(draft, workers)


def start_of(instance: Instance, plans: Plans, may_spread: bool) -> Rows:
    """From plans with a leading axis. Nothing is trusted, since any row may have been decoded."""
    size, kind = instance.size, instance.kind
    position = plans.position[:, :size].clip(1, size) - 1
    operator = plans.worker[:, :size].clip(0, kind.width - 1)
    back = plans.back[:, :size] & kind.folded
    used = position.max(1, keepdims=True) + 1
    posts = _posts(instance, plans, position * kind.width + operator, used)
    at_work = (posts != BENCH).sum(1, keepdims=True)
    people = np.full_like(at_work, _most_people(instance))
    if not (instance.crews.staff or instance.headcount):
        people = people.clip(max=at_work + 1 + (_SPARE_WORKERS * at_work).astype(int))

    can_grow = (instance.crews.most > 1) | (bool(instance.crews.staff) & (at_work < people))
    spread = np.where(can_grow & may_spread & may_have_gaps(instance), _SPREAD, 1)
    slot, slots = (spread * position).astype(int), (spread * used).astype(int)
    moved = (spread * (posts // kind.width)).astype(int) * kind.width + posts % kind.width
    posts = np.where(posts == BENCH, _most_slots(instance) * kind.width, moved)
    track = np.where(back, 2 * slots - 1 - slot, slot)
    order = as_permutations(plans.order[:, :size])
    table = np.stack([track, operator * kind.sided, order], 1)
    return Rows(table, posts, slots[:, 0] * _keeps_precedence(instance, track), people[:, 0])


def _posts(instance: Instance, plans: Plans, post: Entries, used: Entries) -> Entries:
    """By person, from the post of each task and the number of positions."""
    crews, rows, people = instance.crews, np.arange(len(post))[:, None], _most_people(instance)
    places = np.arange(instance.size * instance.kind.width)
    if crews.staff:
        seated = plans.crew[:, : crews.most, : instance.size].clip(0, people)
        posts = np.full((len(post), people + 1), BENCH)  # the first column is nobody's
        posts[rows[..., None], seated * (places < used)[:, None]] = places
        return posts[:, 1:]
    sizes = np.zeros((len(post), len(places)), int)
    sizes[rows, post] = 1
    if plans.crew is not None:
        sizes *= plans.crew[:, 0, : instance.size].clip(1, crews.most)
    # People are numbered along the line, so one's post is the count of those filled before them.
    filled = np.zeros((len(post), people + 1), int)
    np.add.at(filled, (rows, sizes.cumsum(1).clip(max=people)), 1)
    posts = filled.cumsum(1)[:, :people]
    return np.where(posts < len(places), posts, BENCH)


def _keeps_precedence(instance: Instance, track: Entries) -> Bool[np.ndarray, " plans"]:
    first, second = np.array(instance.graph.arcs, int).reshape(-1, 2).T
    return np.all(track[:, first] <= track[:, second], axis=1)


def strings_of(instance: Instance, found: Rows, strings: Entries) -> Entries:
    """Strings that ask for the plans, made of each row's own values where they can be."""
    crews, size = instance.crews, instance.size
    if strings.shape[1] == size:
        return in_turn(strings, found.plans[:, ORDER].argsort())
    track, slots = found.plans[:, TRACK], found.slots[:, None]
    slot = np.where(track < slots, track, 2 * slots - 1 - track).clip(0)
    # The task that goes first at a workstation asks for its crew, so that task must be ready.
    rank = np.argsort(instance.graph.order)
    turns = 2 * size * slot + np.where(track < slots, rank, 2 * size - 1 - rank)
    strings = strings.copy()
    strings[:, :size] = in_turn(strings[:, :size], turns)
    if crews.staff:
        strings[:, -crews.people :] = in_turn(strings[:, -crews.people :], found.posts)
    if crews.most == 1:
        return strings
    rows, places = np.arange(len(strings))[:, None], _most_slots(instance) + 1
    sizes, first_turn = np.zeros((len(rows), places), int), np.full((len(rows), places), np.inf)
    np.add.at(sizes, (rows, found.posts), np.arange(found.posts.shape[1]) < found.people[:, None])
    np.minimum.at(first_turn, (rows, slot), turns)
    # The least entry that asks for such a crew: see decode/hiring.py.
    least = np.ceil(np.sqrt((sizes[rows, slot] - 1).clip(0) / crews.most) * strings.shape[1])
    wanted = np.full(strings.shape, -1)
    wanted[:, size : 2 * size] = np.where(turns == first_turn[rows, slot], least, -1)
    return with_values_near(strings, wanted)
