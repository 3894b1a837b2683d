"""A free floor between the plant's metres and the boxes of `kernels/free_floor.py`.

A layout is [4, machines] in metres: x, y, length and width. Boxes are [4, padded places].
"""

from typing import Any

import numpy as np
from jaxtyping import Float

from jaxalb.core.lanes import padded
from jaxalb.layout.decode.free import FreeModel
from jaxalb.layout.decode.repairing import must_move
from jaxalb.layout.instance.floor import SLACK
from jaxalb.layout.kernels.free_floor import HALF, HOMES, NOT_SOLID
from jaxalb.layout.search.schedule import Layouts
from jaxalb.layout.search.settling import cheapest, pushed_apart, sides_of
from jaxalb.layout.search.subproblems import Subproblems

_ROUNDING = 1e-6  # of the floor, in float32


class Boxes:
    def __init__(self, model: FreeModel) -> None:
        self._model, self._machines = model, model.form.machines
        site = self._site = model.arrays.floor
        self.today = np.vstack([site.home, site.sizes])
        self._must_move = must_move(site)[0]  # they have no home, and use up moves
        self._fixtures = np.hstack([np.pad(site.points, ((0, 2), (0, 0))), site.obstacles])
        self.places = self._machines + self._fixtures.shape[1]
        self._is_loose = np.pad(site.pinned == 0, (0, self._fixtures.shape[1]))
        self.loose = np.flatnonzero(self._is_loose)
        self._unit = site.sizes.mean() + site.gap  # of length
        self._rounding = _ROUNDING * site.extent.max()

        room = site.extent[:, None] * (1 + SLACK) - 2 * site.gap
        fits, fits_turned = ((sizes <= room).all(0) for sizes in (site.sizes, site.sizes[::-1]))
        self._must_turn = (site.turns > 0) & ~fits
        self._may_turn = (site.turns > 0) & fits & fits_turned

        one, other = model.arrays.routes.pairs
        real = np.flatnonzero(one != other)
        owners = np.concatenate([one[real], other[real]])
        by_owner = np.argsort(owners, kind="stable")
        self._pair_of_link = np.tile(real, 2)[by_owner]
        self._partners = np.concatenate([other[real], one[real]])[by_owner]
        self._first_link = np.searchsorted(owners[by_owner], np.arange(self.places + 1))
        self._is_loose_link = self._is_loose[owners[by_owner]]

    def of_layouts(self, layouts: Layouts) -> Float[np.ndarray, "layouts 4 padded"]:
        """Machines are turned in a way that fits the floor, and pinned ones are at their pins."""
        turned = np.where(self._may_turn, self._is_turned(layouts), self._must_turn)
        layouts = np.concatenate([layouts[:, :2], self._sizes(turned)], 1)
        layouts = np.where(self._site.pinned > 0, self.today, layouts)
        boxes = np.zeros((len(layouts), 4, padded(self.places)))
        boxes[:, HALF:] = NOT_SOLID
        boxes[..., : self._machines] = self._scaled(layouts)
        fixtures = self._scaled(self._fixtures)
        fixtures[HALF:, self._fixtures[2] == 0] = NOT_SOLID
        boxes[..., self._machines : self.places] = fixtures
        return boxes.astype(np.float32)

    def layouts(self, boxes: Float[np.ndarray, "layouts 4 padded"]) -> Layouts:
        """With exact sizes and pins."""
        rough = boxes[..., : self._machines].astype(float) * self._unit
        layouts = np.concatenate([rough[:, :2], self._sizes(self._is_turned(rough))], 1)
        return np.where(self._site.pinned > 0, self.today, layouts)

    def homes(self, subproblems: Subproblems, team: int) -> Layouts:
        """The layouts that a team pays to leave. A machine with no home in one has no size."""
        homes = subproblems.neighbours[team] * subproblems.linked[team, :, None, None]
        if subproblems.fee[team]:
            homes[0] = self.today * self._site.has_home * ~self._must_move
        # A machine that is too near a wall today cannot stay there.
        extent, gap = self._site.extent[:, None], self._site.gap
        reach = abs(homes[:, :2] - extent / 2) + homes[:, 2:] / 2 + gap
        return homes * (reach <= extent / 2 + SLACK * extent.max()).all(1, keepdims=True)

    def floor_fields(
        self, subproblems: Subproblems, flows: Float[np.ndarray, "teams pairs"]
    ) -> dict[str, Any]:
        """The fields of a `FreeFloor`."""
        arrays, site, teams = self._model.arrays, self._site, len(flows)
        by_link = flows[:, self._pair_of_link]
        flow_unit = abs(by_link[:, self._is_loose_link]).sum(1) / max(1, len(self.loose))
        flow_unit = np.where(flow_unit > 0, flow_unit, 1.0)[:, None]
        homes = np.array([self.homes(subproblems, team) for team in range(teams)])
        homes = np.where(homes[:, :, 2:3] > 0, self._scaled(homes), 0)
        fees = (
            subproblems.linked[..., None] * arrays.move_cost / (flow_unit[..., None] * self._unit)
        )
        fees[:, 0] += subproblems.fee[:, None]
        return {
            "low": [site.gap / 2 / self._unit] * 2,
            "high": ((site.extent - site.gap / 2) / self._unit).tolist(),
            "euclidean": self._model.form.euclidean,
            "places": self.places,
            "loose": self.loose,
            "is_loose": self._is_loose,
            "may_turn": self._may_turn,
            "first_link": self._first_link,
            "partners": self._partners,
            "flows": by_link / flow_unit,
            "homes": homes.reshape(teams * HOMES, 4, -1).transpose(0, 2, 1),
            "fees": fees,
            "rates": subproblems.linked * arrays.move_cost_per_metre / flow_unit,
            "most_moved": (subproblems.most_moved - self._must_move.sum()).clip(0),
            "rounding": self._rounding / self._unit,
        }

    def settled(
        self, boxes: np.ndarray, homes: Layouts, flows: np.ndarray | None
    ) -> np.ndarray | None:
        """A valid layout near these boxes, if there is one. With `flows`, the cheapest such.

        A machine that is at one of its homes stays exactly there.
        """
        site, layout = self._site, self.layouts(boxes[None])[0]
        held = ~self._is_loose
        for home in homes:
            at_home = (abs(home - layout).sum(0) <= 2 * self._rounding) & (home[2] > 0)
            layout[:, at_home] = home[:, at_home]
            held[: self._machines] |= at_home
        centres, sizes = np.split(np.hstack([layout, self._fixtures]).T, 2, axis=1)
        sides = sides_of(centres, sizes, self._is_loose, held, site.extent, site.gap)
        valid = pushed_apart(centres, sides)
        if valid is None:
            return None
        if flows is not None and not held.all():
            pairs = self._model.arrays.routes.pairs
            best = cheapest(valid, sides, pairs, flows, self._model.form.euclidean)
            valid = valid if best is None else best
        return np.hstack([valid, sizes]).T[:, : self._machines]

    def _scaled(self, layouts: Layouts) -> np.ndarray:
        halves = (layouts[..., 2:, :] + self._site.gap) / 2
        return np.concatenate([layouts[..., :2, :], halves], -2) / self._unit

    def _is_turned(self, layouts: Layouts) -> np.ndarray:
        lengths, widths = self._site.sizes
        return (layouts[:, 2] - layouts[:, 3]) * (lengths - widths) < 0

    def _sizes(self, turned: np.ndarray) -> np.ndarray:
        return np.where(turned[:, None], self._site.sizes[::-1], self._site.sizes)
