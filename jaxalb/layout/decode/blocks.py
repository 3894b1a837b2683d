"""Departments by area (UA-FLP), as slicing trees. Parts of the spare floor are blocks too.

A tree is a row of tokens: blocks, with a cut between each two. The cut with the highest token
parts the floor first, across x if that token is odd; and so on within each side. In a string, the
places of the values give the order of the blocks, the cuts' ranks, and their directions.
"""

import numpy as np
from jaxtyping import Float, Int

from jaxalb.core.columns import Numbers, largest, least
from jaxalb.layout.decode.arrays import binned, gathered, library, pick, running_sum, staged
from jaxalb.layout.decode.encoding import inverse
from jaxalb.layout.decode.floor import FloorModel, Rectangles, ranks, tolerance

Rows = Int[Numbers, "rows plans"]


def cut_spans(cuts: Rows) -> tuple[Rows, Rows]:
    """For each cut, its first block and the one after its last."""
    xp, count = library(cuts), len(cuts)
    index = np.arange(count, dtype=np.int32)[:, None]
    if xp is np or not count:
        most, fewest = (lambda x: x.max(0, initial=0)), (lambda x: x.min(0, initial=count + 1))
    else:
        most, fewest = largest, least
    before = (index[:, None] < index) & (cuts[:, None] >= cuts)
    after = (index[:, None] > index) & (cuts[:, None] > cuts)
    ends = index[:, None] + 1
    return most(xp.where(before, ends, 0)), fewest(xp.where(after, ends, count + 1))


class BlocksModel(FloorModel):
    @property
    def blocks(self) -> int:
        return len(self.arrays.floor.areas)

    @property
    def genes(self) -> int:
        return 3 * self.blocks - 2

    def excess(self, x: Numbers, y: Numbers, length: Numbers, width: Numbers) -> Numbers:
        xp, wanted = library(x), self.arrays.floor.least_side[: len(x), None, None]
        lacking = 1 - xp.minimum(length, width) / wanted.clip(1e-30)
        return xp.where(lacking > 5 * tolerance(x), lacking, 0).sum(0)

    def plans_of(self, strings: Int[Numbers, "plans size"]) -> Rectangles:
        keys, count = inverse(strings).T, self.blocks
        order = inverse(ranks(keys[:count]).T).T
        cuts = 2 * keys[count : 2 * count - 1] + (2 * keys[2 * count - 1 :] < len(keys))
        return self.sliced(order, cuts)[None].transpose(3, 0, 1, 2)

    def sliced(self, order: Rows, cuts: Rows) -> Float[Numbers, "4 machines plans"]:
        """Each token takes its share of what is above it in the tree: a sum over its ancestors."""
        xp, site, count = library(order), self.arrays.floor, len(order)
        areas = staged(pick, site.areas / site.areas.sum(), order)
        before = running_sum(xp.concatenate([0 * areas[:1], areas]))
        first, end = cut_spans(cuts)
        low, middle, high = gathered(before, first), before[1:-1], gathered(before, end)
        sides = xp.maximum(xp.stack([middle - low, high - middle]), 1e-12)
        shares, across_x = sides / sides.sum(0), cuts % 2 == 1
        cut = 2 * np.arange(count - 1, dtype=np.int32)[:, None] + 1

        def over_ancestors(left: Numbers, right: Numbers) -> Numbers:
            # A sum that holds between two tokens is one step up and one step down.
            steps = binned(
                2 * count, xp.concatenate([2 * first, 2 * end - 1]), xp.concatenate([left, -right])
            )
            at_cut = xp.stack([-left, right], 1).reshape(-1, left.shape[-1])
            return running_sum(steps + xp.pad(at_cut, ((1, 1), (0, 0))))[:-1]

        lengths = xp.exp(over_ancestors(*(xp.log(shares) * across_x)))
        length, own = lengths[::2], lengths[cut[:, 0]]
        x = over_ancestors(0 * own, across_x * own * shares[0])[::2] + length / 2
        y = over_ancestors(0 * own, ~across_x * sides[0] / own)[::2] + areas / length / 2
        places = inverse(order.T).T[: self.form.machines]
        by_token = x, y, length, areas / length
        return xp.stack([gathered(v, places) * site.extent[i % 2] for i, v in enumerate(by_token)])
