"""The most tasks that can keep today's slots without breaking precedence among themselves.

A task may keep its slot on one track, or on a U on either of two. Two such choices clash if a task
is further along than one that it precedes, or than itself. Clashing is transitive, so the largest
set without a clash is a largest antichain, which a bipartite matching gives (Dilworth; Fulkerson).
"""

import numpy as np
from jaxtyping import Bool, Int

from jaxalb.lines.instance.instance import Instance

MOVES = -1  # in place of a track
MOST_TASKS = 3000  # the table of clashes grows with their square


def tracks_kept(
    instance: Instance,
    slot: Int[np.ndarray, " tasks"],
    is_placed: Bool[np.ndarray, " tasks"],
    slots: int,
    prefers_late: bool = False,
) -> Int[np.ndarray, " tasks"]:
    """Each task's track, or MOVES. A U's back leg counts on from its last slot to its first."""
    tasks = np.flatnonzero(is_placed)
    track = slot[tasks]
    if instance.kind.folded:
        tasks, track = np.tile(tasks, 2), np.append(track, 2 * slots - 1 - track)
    follows = instance.graph.ancestors[np.ix_(tasks, tasks)] | (tasks[:, None] == tasks)
    clashes = follows & (track[:, None] < track)
    chosen = _largest_antichain(clashes.T if prefers_late else clashes)
    kept = np.full(instance.size, MOVES)
    kept[tasks[chosen]] = track[chosen]
    return kept


def _largest_antichain(below: Bool[np.ndarray, "items items"]) -> Bool[np.ndarray, " items"]:
    """The items outside a least vertex cover, found by alternating paths (Koenig)."""
    from scipy.sparse import csr_array
    from scipy.sparse.csgraph import maximum_bipartite_matching

    row_of = maximum_bipartite_matching(csr_array(below), perm_type="row")
    rows = ~np.isin(np.arange(len(below)), row_of)
    columns, latest = np.zeros(len(below), bool), rows.copy()
    while latest.any():
        reached = below[latest].any(0) & ~columns
        columns |= reached
        latest = np.isin(np.arange(len(below)), row_of[reached])
        rows |= latest
    return rows & ~columns
