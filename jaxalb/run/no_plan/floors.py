"""A plant's request: the same machines on a larger floor, or with a smaller gap."""

import math
from collections.abc import Collection, Mapping
from typing import Any

from jaxalb.core.no_plan import Offer
from jaxalb.layout.instance.restoring import restored_plant
from jaxalb.layout.problems import Plant
from jaxalb.run.no_plan.request import (
    Constraint,
    Ladder,
    Request,
    flag_text,
    numbers_below,
    plain,
    round_numbers,
)


class FloorRequest(Request):
    lifting_relaxes = False  # on another floor, the same order breaks into other rows

    def __init__(self, problem: Plant) -> None:
        self.problem, self._described = problem, problem.describe()
        self._floor, machines = self._described["floor"], self._described["machines"]
        self.background = "the machines as they are"
        if self._described.get("obstacles") or self._described.get("aisles"):
            self.background += " and what else is on the floor"
        # A floor that is so much larger has room for all the machines in one more row.
        between = self._floor["gap"] + (self._described.get("vehicle_width") or 0)
        self._ample = sum(_longer_side(machine) + 2 * between for machine in machines)

    def constraints(self) -> list[Constraint]:
        length, width, gap = (self._floor[name] for name in ("length", "width", "gap"))
        words = f"the floor of {length:.10g} by {width:.10g} (--floor)"
        floor = Constraint("floor", words, lambda: [self._longer("width"), self._longer("length")])
        smaller = Constraint("gap", f"the gap of {gap:.10g} (--gap)", lambda: [self._closer()])
        return [smaller, floor] if gap else [floor]

    def without(self, lifted: Collection[Constraint]) -> Plant:
        names, floor = {one.name for one in lifted}, dict(self._floor)
        if "floor" in names:
            floor |= {side: floor[side] + self._ample for side in ("length", "width")}
        return self._plant(floor | {"gap": 0.0} if "gap" in names else floor)

    def changed(self, offer: Offer) -> Plant:
        return self._plant(offer.keywords.get("floor", self._floor))

    def _plant(self, floor: Mapping[str, float]) -> Plant:
        return Plant.of_instance(restored_plant(self._described | {"floor": floor}))

    def _longer(self, side: str) -> Ladder:
        """Offers of a floor that is longer on this side."""

        def offer(value: float) -> Offer:
            floor = self._floor | {side: value}
            size = f"{plain(floor['length'])}x{plain(floor['width'])}"
            return Offer(flag_text("floor", size), {"floor": floor})

        return Ladder(round_numbers(self._floor[side], self._floor[side] + self._ample), offer)

    def _closer(self) -> Ladder:
        """Offers of a smaller gap."""

        def offer(gap: float) -> Offer:
            return Offer(flag_text("gap", gap), {"floor": self._floor | {"gap": gap}})

        return Ladder(numbers_below(self._floor["gap"], digits=2), offer)


def _longer_side(machine: Mapping[str, Any]) -> float:
    sides = (machine.get(side) or 0 for side in ("length", "width", "min_side"))
    return float(max(*sides, math.sqrt(machine.get("area") or 0)))
