"""Today's line in a draft: the slot and the operator at which each task has not moved."""

import numpy as np
from jaxtyping import Int

from jaxalb.lines.instance.instance import Instance
from jaxalb.lines.instance.slots import is_listed, rooms, width_of
from jaxalb.lines.kernels.annealing.arrays import todays_posts, todays_sides, todays_slots
from jaxalb.lines.kernels.annealing.state import NONE
from jaxalb.lines.search.drafts import BENCH, Draft, duties_of, with_operators_renamed


def home_slots(instance: Instance, draft: Draft) -> Int[np.ndarray, " positions"]:
    """The slot of each of today's positions, or NONE. Unless bolted, they are matched in order."""
    today, posts = todays_slots(instance), todays_posts(instance)
    if instance.bolted:
        return np.where((slots := np.arange(today.max() + 1)) < draft.slots, slots, NONE)
    # Any match is worth a little, so that a position whose tasks have all left gets an empty slot.
    shared = np.full((today.max() + 1, draft.slots), 0.5 / draft.slots)
    np.add.at(shared, (today[today != NONE], draft.slot[today != NONE]), 1)
    if len(posts):
        works = (posts != NONE) & (draft.posts != BENCH)
        np.add.at(shared, (posts[works], draft.posts[works]), 1)
    staying = np.zeros((len(shared) + 1, draft.slots + 1))  # among the first so many of each
    for position, row in enumerate(shared):
        best = np.maximum(staying[position, 1:], staying[position, :-1] + row)
        staying[position + 1, 1:] = np.maximum.accumulate(best)
    # Trace the best matching back, from the last position and slot.
    home, slot = np.full(len(shared), NONE), draft.slots
    for position in reversed(range(len(shared))):
        slot = int(np.argmax(staying[position + 1] == staying[position + 1, slot]))
        if slot and staying[position + 1, slot] > staying[position, slot]:
            slot -= 1
            home[position] = slot
    return home


def like_today(instance: Instance, draft: Draft) -> Draft:
    """The draft with each station's operators numbered as those of today whose tasks they have."""
    from scipy.optimize import linear_sum_assignment

    width, today = width_of(instance), todays_sides(instance)
    tasks, posts = duties_of(instance, draft)
    homes = np.append(home_slots(instance, draft), NONE)[todays_slots(instance)]
    at_home = (homes == draft.slot) & (today != NONE) & (today < width)
    shared = np.tile(np.eye(width) / (2 * width), (draft.slots, 1))  # a tie changes nothing
    np.add.at(shared, (posts[at_home[tasks]], today[tasks[at_home[tasks]]]), 1)
    for slot, table in enumerate(shared.reshape(draft.slots, width, width)):
        room = rooms(instance)[slot] if is_listed(instance) else width
        new_operator = np.arange(width)
        new_operator[:room] = linear_sum_assignment(table[:room, :room], maximize=True)[1]
        if (new_operator != np.arange(width)).any():
            draft = with_operators_renamed(instance, draft, slot, new_operator)
    return draft
