"""Annealing of a floor that a vehicle serves, in two stages.

In a fresh round a walker first anneals double rows along lanes (`kernels/double_rows.py`), which is
quick and makes the ways. It then moves single machines at the cost of the real drives
(`kernels/served.py`). In a warm round, and where only few machines may leave today's place, it
starts from a known layout and has only the second stage. Flexible routes and the worst draws of
demand are fixed for one generation at a time.
"""

from typing import Any

import numpy as np
from jaxtyping import Float
from numpy.random import Generator

from jaxalb.core.search import Setup
from jaxalb.layout.decode.drives import room_fields
from jaxalb.layout.host import Host
from jaxalb.layout.kernels.double_rows import Hall, RowWalkers, anneal_double_rows
from jaxalb.layout.kernels.served import Pace, ServedWalkers, anneal_served
from jaxalb.layout.kernels.served_floor import ServedFloor
from jaxalb.layout.search.double_rows import DoubleRows
from jaxalb.layout.search.rounds import Round, State
from jaxalb.layout.search.stands import Stands
from jaxalb.layout.search.traffic import Trips
from jaxalb.layout.search.walkers import Step, Walkers, leaders

# At a stage's start and end, in units of an average machine's flow over about its own size:
_ROW_TEMPERATURES = (0.8, 0.01)
_ROW_PENALTIES = (3.0, 100.0)
_FIRST_TEMPERATURES = (0.02, 0.5)  # of the second stage: each walker draws one between them
_LAST_TEMPERATURE = 0.002
_USUAL_MACHINES = 25  # with more, the second stage is too short to gain from heat
_ROW_SHARES = (0.3, 0.9)  # of a fresh round, for the first stage: on small floors and large ones
_FROM_TODAY = 0.3  # share of the limited teams of a fresh round; the others start on the front
_FEE_SHARE = 0.3  # of the usual fee, as the limit on moves can exchange machines by itself
_MOST_WALKERS = 4
_MOST_FAULTS = 1 << 30
_ENOUGH_ROW_STEPS = 60  # in a generation, times the machines squared
_ENOUGH_STEPS = 300
_LONGER_FROM_TODAY = 3  # generations, since those rounds have few
# Nanoseconds, as `walkers.py` counts them:
_STEP_WORK = 250.0
_THING_WORK = 5.0
_LINK_WORK = 4.0
_SQUARE_WORK = 14.0  # of finding all drives, times the solids squared
_CUBE_WORK = 0.1
_ROW_STATE = ("variant", "order", "choices", "offsets")


class ServedAnnealing(Walkers):
    kernel = anneal_served
    other_kernels = (anneal_double_rows,)
    team_size = _MOST_WALKERS
    fewest_for_several = 8

    def __init__(self, host: Host, setup: Setup) -> None:
        model: Any = host.exact
        self._trips, self._stands = Trips(model), Stands(model)
        self._rows = DoubleRows(model, self._stands)
        count, solids = model.form.machines, self._stands.solids
        self._smallness = min(1, (_USUAL_MACHINES / count) ** 2)
        usual = max(1, int(_MOST_WALKERS * min(1, self._smallness * 0.6)))
        super().__init__(host, setup, usual, 4 * int(np.prod(self._stands.scratch["tables"])))
        links = 2 * model.arrays.routes.pairs.shape[1] / count
        step_work = _STEP_WORK + _THING_WORK * solids + _LINK_WORK * links
        measuring = _SQUARE_WORK * solids**2 + _CUBE_WORK * solids**3 + _LINK_WORK * links * count
        room = room_fields(model.arrays.floor, self._stands.slack, self._stands.unit)
        self._pace = room | {"measuring_steps": int(measuring / step_work) + 1}
        longer = _LONGER_FROM_TODAY if "moved" in model.form.objective_names else 1
        self._steps = longer * self.steps(step_work, _ENOUGH_STEPS * count**2)
        self._row_steps = longer * self.steps(self._rows.step_work, _ENOUGH_ROW_STEPS * count**2)

    def begin(self, new: Round, random: Generator) -> State:
        team, site = new.team_of(self.count), self.model.arrays.floor
        layouts, is_limited = new.subproblems.start[team], new.subproblems.fee[team] > 0
        if not new.warm and site.has_home.all():
            layouts[is_limited & (random.random(self.count) < _FROM_TODAY)] = self._stands.today
        has_rows = ~is_limited & (not new.warm and len(self._rows.loose) > 0)
        small, large = _ROW_SHARES
        coolest, hottest = _FIRST_TEMPERATURES
        heat = coolest * (hottest / coolest) ** random.random(self.count) * self._smallness
        stands = self._stands.of_layouts(layouts)
        return self._rows.starts(self.count, random) | {
            "row_share": has_rows * (large + (small - large) * self._smallness),
            "heat": heat.clip(_LAST_TEMPERATURE),
            "stands": stands,
            "best": stands,
            "faults": np.full(self.count, _MOST_FAULTS),
            "energy": np.zeros(self.count),
        }

    def step(self, now: Round, random: Generator) -> Step:
        walkers, teams = dict(now.walkers), len(now.subproblems.risk)
        flows = self._trips.flows(now.subproblems, self._stands.layouts(walkers["stands"][:teams]))
        span, share = np.array([now.progress, now.next_progress]), walkers["row_share"][:, None]
        in_rows = np.diff(np.minimum(span, share))[:, 0] / np.diff(span)
        moves = 0
        if in_rows.any():
            steps = np.ceil(in_rows * self._row_steps)
            progress = (span / share.clip(1e-9)).clip(max=1)
            walkers |= self._anneal_rows(now, random, flows, steps, progress)
            moves += int(steps.sum())
        found = self._stands.layouts(walkers["best"][:0])
        if (in_rows < 1).any():
            steps = np.ceil((1 - in_rows) * self._steps)
            progress = ((span - share) / (1 - share)).clip(0)
            walkers |= self._anneal_stands(now, random, walkers, flows, steps, progress)
            moves += int(walkers.pop("tried").sum())
        if now.generations_left == 1:
            best = leaders(now, 1, walkers["faults"], walkers["energy"])
            found = self._stands.layouts(walkers["best"][best])
        return Step(walkers, found, moves)

    def _anneal_rows(
        self,
        now: Round,
        random: Generator,
        flows: np.ndarray,
        steps: np.ndarray,
        progress: Float[np.ndarray, "walkers 2"],
    ) -> State:
        given = {name: now.walkers[name] for name in _ROW_STATE}
        given |= {"steps": steps, "stops": self._rows.stops(given)}
        given["temperatures"] = _between(*_ROW_TEMPERATURES, progress)
        given["penalty"] = _between(*_ROW_PENALTIES, progress[:, 1])
        shared = [(Hall, self._rows.hall_fields(flows))]
        wanted, scratch = (*_ROW_STATE, "cells"), self._rows.scratch
        ends = self.launch(
            now, random, shared, RowWalkers, given, scratch, wanted, anneal_double_rows
        )
        stands = self._stands.of_layouts(self._rows.layouts(ends, ends.pop("cells")))
        return ends | {"stands": np.where(steps[:, None, None] > 0, stands, now.walkers["stands"])}

    def _anneal_stands(
        self,
        now: Round,
        random: Generator,
        walkers: State,
        flows: np.ndarray,
        steps: np.ndarray,
        progress: Float[np.ndarray, "walkers 2"],
    ) -> State:
        kept = ("stands", "best", "faults", "energy")
        given = {name: walkers[name] for name in kept}
        given |= {"steps": steps, "stops": np.tile(self._stands.stops, (self.count, 1, 1))}
        given["temperatures"] = _between(walkers["heat"][:, None], _LAST_TEMPERATURE, progress)
        subproblems = now.subproblems._replace(fee=now.subproblems.fee * _FEE_SHARE)
        shared = [(ServedFloor, self._stands.floor_fields(subproblems, flows)), (Pace, self._pace)]
        scratch = self._stands.scratch
        return self.launch(now, random, shared, ServedWalkers, given, scratch, (*kept, "tried"))


def _between(first: Any, last: float, progress: np.ndarray) -> np.ndarray:
    """By equal ratios."""
    return first * (last / first) ** progress
