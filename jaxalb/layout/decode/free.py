"""Machines anywhere on a floor with obstacles, and their strings: sequence pairs (Murata 1995).

For each layout, the places of the values in a string give: two orders of the n machines; n
switches that turn; n that keep a machine where it is today, or was in the period before; and two
that move the whole layout away from the corner.
"""

import jax.numpy as jnp
import numpy as np
from jaxtyping import Int

from jaxalb.core.columns import Numbers
from jaxalb.core.loops import fori_loop
from jaxalb.layout.decode.arrays import library
from jaxalb.layout.decode.encoding import inverse
from jaxalb.layout.decode.floor import FloorModel, Rectangles, ranks, tolerance

_PUSHES = 4  # past what stands already, for one machine
_TIE = 1e-5  # of the floor: both float widths must decide alike


class FreeModel(FloorModel):
    @property
    def genes(self) -> int:
        return self.form.layouts * (4 * self.form.machines + 2)

    def excess(self, x: Numbers, y: Numbers, length: Numbers, width: Numbers) -> Numbers:
        xp, site = library(x), self.arrays.floor
        slack, loose = tolerance(x) * site.extent.max(), 1 - site.pinned[:, None, None]
        own = x, y, length, width
        others = [
            xp.concatenate([a, b[:, None, None] + 0 * x[0]])
            for a, b in zip(own, site.obstacles, strict=True)
        ]
        depth = xp.minimum(
            *(
                (own[2 + a][:, None] + others[2 + a]) / 2
                + site.gap
                - abs(own[a][:, None] - others[a])
                for a in range(2)
            )
        )
        apart = 1 - np.eye(len(x), len(others[0]), dtype=np.float32)[..., None, None]
        excess = (xp.where(depth > slack, depth, 0) * apart).sum(1)
        for axis, half in enumerate(site.extent / 2):
            beyond = abs(own[axis] - half) + own[2 + axis] / 2 + site.gap - half
            excess += xp.where(beyond > slack, beyond, 0)
        return (excess * loose).sum(0)

    def plans_of(self, strings: Int[Numbers, "plans size"]) -> Rectangles:
        xp, site, count = library(strings), self.arrays.floor, self.form.machines
        keys = inverse(strings).T.reshape(self.form.layouts, -1, len(strings))
        start = xp.concatenate([site.home, site.sizes])[..., None] + 0 * keys[0, 0]
        has_home, layouts = site.has_home[:, None] > 0, list[Numbers]()
        for own in keys:
            shares = (own[2 * count :] + 0.5) / strings.shape[1]
            # Today's machines stay by even chances. Between periods they mostly do.
            stays = has_home & (shares[count:-2] < (0.75 if layouts else 0.5)) | (
                site.pinned[:, None] > 0
            )
            turned = (shares[:count] > 0.5) & (site.turns[:, None] > 0)
            sizes = xp.where(turned, site.sizes[::-1, :, None], site.sizes[..., None])
            start = xp.concatenate([start[:2], xp.where(stays, start[2:], sizes)])
            # A shift too small to see would leave overlaps that only float64 finds.
            shift = xp.where(shares[-2:] < 0.2, 0, shares[-2:] ** 3)
            corner = site.gap + shift * site.extent[:, None] / 2
            layouts.append(
                start := self._packed(
                    ranks(own[:count]), own[count : 2 * count], start, stays, corner
                )
            )
            has_home = has_home | True
        return xp.stack(layouts).transpose(3, 0, 1, 2)

    def _packed(
        self, turn: Numbers, second: Numbers, start: Numbers, stays: Numbers, corner: Numbers
    ) -> Numbers:
        """Each machine in turn goes right of or above each earlier one, by the second order."""
        xp, site = library(turn), self.arrays.floor
        fixed = site.obstacles[..., None] + 0 * corner[0]
        centres, sizes = (
            xp.concatenate([start[part], fixed[part]], 1) for part in (slice(2), slice(2, 4))
        )
        tie, count = _TIE * site.extent.max(), len(turn)

        def place(step: Numbers, centres: Numbers) -> Numbers:
            now, before = (turn == step) & ~stays, (turn < step) & ~stays
            size, key = (sizes[:, :count] * now).sum(1), (second * now).sum(0)
            reach = (sizes + size[:, None]) / 2 + site.gap
            ends, left = (centres + reach)[:, :count], second < key
            own = xp.maximum(
                (ends * xp.stack([before & left, before & ~left])).max(1), corner + size / 2
            )
            standing = xp.concatenate([before | stays, fixed[0] == fixed[0]])
            for _ in range(_PUSHES):
                hit = standing & (reach - abs(own[:, None] - centres) > tie).all(0)
                past = xp.maximum(((centres + reach) * hit).max(1), own)
                way = (
                    past
                    - own
                    + site.extent.sum() * (past + size / 2 + site.gap > site.extent[:, None] + tie)
                )
                sideways = way[0] <= way[1] + tie
                own = xp.where(xp.stack([sideways, ~sideways]), past, own)
            return xp.where(xp.concatenate([now, standing[count:] & False]), own[:, None], centres)

        if xp is jnp:
            centres = fori_loop(0, count, place, centres)
        for step in range(count if xp is np else 0):
            centres = place(step, centres)
        return xp.concatenate([centres[:, :count], start[2:]])
