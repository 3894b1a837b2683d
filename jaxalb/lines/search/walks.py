"""Setting up the annealing walks from the plans found so far."""

from collections.abc import Sequence

import numpy as np

from jaxalb.core.tiers import Tiers
from jaxalb.lines.model import Plans
from jaxalb.lines.search.annealing import Walks
from jaxalb.lines.search.front import padded

COUNTS = ("workstations", "positions", "moved")


def draw_walks(
    random: np.random.Generator,
    starts: Sequence[tuple[Plans, dict[str, float]]],
    tiers: Tiers,
    tier: int,
    count: int,
    slots: int,
    positions: tuple[int, int],
) -> tuple[Plans, Walks]:
    """Walks that work on one tier and keep the earlier ones, within a range of positions."""
    names = [name for names in tiers for name in names]
    table = np.array([[objectives[name] for name in names] for _, objectives in starts], float)
    chosen = random.integers(len(starts), size=count)
    low, high = table.min(0), table.max(0)
    # The size of a worthwhile change: 1 for a count, and else a share of the value itself.
    unit = np.where(np.isin(names, COUNTS), 1, np.maximum(np.maximum(high - low, low / 20), 1e-9))
    focus = np.isin(names, tiers[tier])
    later = np.arange(len(names)) >= tier + len(tiers[tier])
    weights = focus * random.exponential(size=(count, len(names))) ** 2 + 1e-6 * focus
    weights = (weights / weights.sum(1, keepdims=True) + 0.01 * later) / unit
    ceilings = np.tile(np.where(np.arange(len(names)) < tier, low * (1 + 1e-6), np.inf), (count, 1))
    if focus.sum() > 1:  # a ceiling reaches the parts of a front that no weights prefer
        walk = np.flatnonzero(random.random(count) < 0.5)
        bounded = random.choice(np.flatnonzero(focus), len(walk))
        ceilings[walk, bounded] = random.uniform(low, high + unit, (count, len(names)))[
            walk, bounded
        ]
        weights[walk, bounded] *= 0.01

    plans = padded([starts[index][0] for index in chosen], slots)
    used = plans.position.max(0)
    most = np.clip(used + random.integers(-1, 3, count), *positions)
    squeezed = random.random(count) < 0.3 * (positions[0] < positions[1])
    most = np.where(
        squeezed, random.integers(positions[0], np.maximum(used, positions[0]) + 1), most
    )
    heat = 10 ** random.uniform(-3, 0.3, count)
    walks = Walks(
        random.integers(2**32, size=count, dtype=np.uint32),
        weights.astype(np.float32),
        ceilings.astype(np.float32),
        (10 ** random.uniform(0.7, 3, count)).astype(np.float32),
        heat.astype(np.float32),
        most.astype(np.int32),
    )
    return plans._replace(position=np.minimum(plans.position, walks.most)), walks
