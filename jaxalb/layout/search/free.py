"""Population annealing of machines that stand anywhere: the host's side of `kernels/free.py`.

The kernel's layouts overlap a little. When a round ends, the best of each team is given exact
places by `settling.py`. If that is not possible, the walkers go on for a while with no overlap
allowed, and it is tried again. Flexible routes and the worst draws of demand are fixed for one
generation at a time, by the layout of a team's first walker.
"""

import math
from typing import Any

import numpy as np
from numpy.random import Generator

from jaxalb.core.search import Setup
from jaxalb.layout.host import Host
from jaxalb.layout.kernels.free import MOST_NEAR, SWEEPS, BoxWalkers, Pace, anneal_free
from jaxalb.layout.kernels.free_floor import FreeFloor
from jaxalb.layout.search.annealing import slice_of, survivors
from jaxalb.layout.search.boxes import Boxes
from jaxalb.layout.search.rounds import Round, State
from jaxalb.layout.search.traffic import Trips
from jaxalb.layout.search.walkers import Step, Walkers, leaders

# At a round's start and end, in the units of `kernels/free_floor.py`:
_FRESH_TEMPERATURES = (0.6, 0.015)
_WARM_TEMPERATURES = (0.1, 0.005)
_FRESH_ALLOWANCES = (0.5, 0.0007)  # on a tight floor, overlap must end before the machines freeze
_WARM_ALLOWANCES = (0.02, 0.0005)
_FIRST_PENALTY = 1.0
_USUAL_LINKS = 8  # of a machine. With more, a floor takes its shape at a higher temperature.
_MOST_HEATING = 4
_PENALTY_PACE = 2.0  # over the root of a round's surveys, it is the logarithm of their factor
_MOST_PENALTY_FACTOR = 1.5
_REPAIRS = 8  # short launches with no overlap allowed
_LARGE_FLOOR = 200  # machines; beyond it, a generation has time for fewer
_REPAIRS_OF_A_LARGE_FLOOR = 3
_REPAIR_SURVEYS = 6
_TRIED = 2  # walkers of a team that may be settled
_LARGEST_PROGRAM = 120  # machines; a generation has time for one such, or for more smaller ones
_MOST_PROGRAMS = 16
_USUAL_WALKERS = 16
_MANY = 24  # things to place, beyond which walkers are fewer, so that each can walk for longer
_SURVEYS_FOR_A_MACHINE = 4  # that make a generation long enough
_STEP_WORK = 110.0  # nanoseconds, as `walkers.py` counts them
_PLACE_WORK = 0.7
_LINK_WORK = 4.0


class FreeAnnealing(Walkers):
    kernel = anneal_free
    team_size = 16

    def __init__(self, host: Host, setup: Setup) -> None:
        model: Any = host.exact
        self._trips, self._boxes = Trips(model), Boxes(model)
        places, loose = self._boxes.places, max(1, len(self._boxes.loose))
        usual = int(np.clip(_USUAL_WALKERS * _MANY**2 // loose**2, 1, _USUAL_WALKERS))
        super().__init__(host, setup, usual, 4 * (MOST_NEAR + 8) * places)
        links = 2 * model.arrays.routes.pairs.shape[1] / model.form.machines
        first, last = _FRESH_TEMPERATURES
        self._fresh_temperatures = first * np.clip(links / _USUAL_LINKS, 1, _MOST_HEATING), last
        step_work = _STEP_WORK + _PLACE_WORK * places + _LINK_WORK * links
        self._surveys = self.steps(step_work * SWEEPS * loose, _SURVEYS_FOR_A_MACHINE * loose)

    def begin(self, new: Round, random: Generator) -> State:
        team, site = new.team_of(self.count), self.model.arrays.floor
        layouts = new.subproblems.start[team]
        if not new.warm:
            layouts[:, :2] = random.random(layouts[:, :2].shape) * site.extent[:, None]
            stays = (new.subproblems.fee[team, None, None] > 0) & (site.has_home > 0)
            layouts = np.where(stays, self._boxes.today, layouts)
        boxes = self._boxes.of_layouts(layouts)
        return {"boxes": boxes, "penalties": np.full(boxes[:, 0].shape, _FIRST_PENALTY)}

    def step(self, now: Round, random: Generator) -> Step:
        teams = len(now.subproblems.risk)
        flows = self._trips.flows(
            now.subproblems, self._boxes.layouts(now.walkers["boxes"][:teams])
        )
        floor = self._boxes.floor_fields(now.subproblems, flows)
        temperatures = slice_of(
            now, *(_WARM_TEMPERATURES if now.warm else self._fresh_temperatures)
        )
        allowances = slice_of(now, *(_WARM_ALLOWANCES if now.warm else _FRESH_ALLOWANCES))
        surveys_in_round = self._surveys / (now.next_progress - now.progress)
        factor = min(math.exp(_PENALTY_PACE / math.sqrt(surveys_in_round)), _MOST_PENALTY_FACTOR)
        pace = {"surveys": self._surveys, "penalty_factor": factor}
        ends = self._anneal(now, random, now.walkers, floor, pace, temperatures, allowances)
        surveys, found = self._surveys, list[np.ndarray]()

        if now.generations_left == 1:
            unsettled = list(range(teams))
            repair = {"surveys": _REPAIR_SURVEYS, "penalty_factor": _MOST_PENALTY_FACTOR}
            is_large = self.model.form.machines > _LARGE_FLOOR
            repairs = _REPAIRS_OF_A_LARGE_FLOOR if is_large else _REPAIRS
            for repairs_left in range(repairs, -1, -1):
                found += self._settle(now, ends, flows, unsettled, earlier=len(found))
                if not (unsettled and repairs_left):
                    break
                ends = self._anneal(now, random, ends, floor, repair, temperatures[[1, 1]], [0, 0])
                surveys += _REPAIR_SURVEYS
            if not found:  # the nearest miss tells the user what is wrong
                found = list(
                    self._boxes.layouts(ends["boxes"][leaders(now, 1, ends["energy"])[:1]])
                )
        parents = survivors(now, ends.pop("energy"), np.tile(temperatures, (self.count, 1)), random)
        moves = self.count * surveys * SWEEPS * max(1, len(self._boxes.loose))
        return Step({name: rows[parents] for name, rows in ends.items()}, np.array(found), moves)

    def _anneal(
        self,
        now: Round,
        random: Generator,
        walkers: State,
        floor: dict[str, Any],
        pace: dict[str, Any],
        temperatures: Any,
        allowances: Any,
    ) -> State:
        return self.launch(
            now,
            random,
            shared=[(FreeFloor, floor), (Pace, pace)],
            kind=BoxWalkers,
            given={
                "boxes": walkers["boxes"],
                "penalties": walkers["penalties"],
                "temperatures": np.tile(temperatures, (self.count, 1)),
                "allowances": np.tile(allowances, (self.count, 1)),
            },
            zeros={
                "energy": (),
                "near": (self._boxes.places, MOST_NEAR),
                "near_counts": (self._boxes.places,),
            },
            wanted=("boxes", "penalties", "energy"),
        )

    def _settle(
        self, now: Round, ends: State, flows: np.ndarray, unsettled: list[int], earlier: int
    ) -> list[np.ndarray]:
        """A valid layout of each of these teams that has one. Those teams leave the list."""
        layouts: list[np.ndarray] = []
        programs = min(_LARGEST_PROGRAM**2 // self.model.form.machines**2, _MOST_PROGRAMS) - earlier
        members = now.teams(self.count)
        for team in list(unsettled):
            homes = self._boxes.homes(now.subproblems, team)
            ranked = members[team][np.argsort(ends["energy"][members[team]], kind="stable")]
            for walker in ranked[:_TRIED]:
                to_improve = flows[team] if len(layouts) < programs else None
                layout = self._boxes.settled(ends["boxes"][walker], homes, to_improve)
                if layout is not None:
                    layouts.append(layout)
                    unsettled.remove(team)
                    break
        return layouts
