"""Memetic search of a single row: the host's side of `kernels/single_row.py`."""

from typing import Any

import numpy as np
from numpy.random import Generator

from jaxalb.core.search import Setup
from jaxalb.layout.host import Host
from jaxalb.layout.kernels.single_row import Row, RowWalkers, insertion_search
from jaxalb.layout.search.memetic import Memetic, Orders
from jaxalb.layout.search.rounds import Round, State

_USUAL_WALKERS = 16
_FEWEST_WALKERS = 4  # for rows so long that more could not end a descent in a generation
_LONG_ROW = 150  # machines
_FEWEST_SWEEPS = 2  # in a sweep, a walker takes each machine once
_MOST_MUTATED = 0.6  # share of a child's machines
_PLACE_WORK = 2.5  # nanoseconds, as `walkers.py` counts them


def row_fields(model: Any, steps: int) -> dict[str, Any]:
    """Those of a `Row`."""
    lengths, weights = model.arrays
    return {
        "lengths": lengths / lengths.sum(),
        "weights": weights / (weights.sum() or 1),
        "steps": steps,
    }


def scratch(machines: int) -> dict[str, tuple[int, ...]]:
    return {"cost": (), **dict.fromkeys(("current", "pulls", "best_pulls"), (machines,))}


def sweep_terms(machines: int) -> tuple[float, int]:
    """The work of a sweep, and how many are enough for a generation."""
    return _PLACE_WORK * machines**2, 4 * machines


class SingleRowSearch(Memetic):
    kernel = insertion_search

    def __init__(self, host: Host, setup: Setup) -> None:
        machines = host.form.machines
        usual = _USUAL_WALKERS if machines <= _LONG_ROW else _FEWEST_WALKERS
        super().__init__(host, setup, usual, 24 * machines)
        sweeps = max(_FEWEST_SWEEPS, self.steps(*sweep_terms(machines)))
        self._steps = sweeps * machines
        self._row = row_fields(self.model, self._steps)

    def cross(self, first: Orders, second: Orders, random: Generator) -> Orders:
        """Children with each machine between its places in the parents, or else anywhere."""
        machines = first.shape[1]
        mine, theirs = first.argsort(), second.argsort()
        # A row and its mirror image cost the same.
        mirrored = abs(mine - theirs).sum(1) > abs(mine + theirs - machines + 1).sum(1)
        theirs[mirrored] = machines - 1 - theirs[mirrored]
        places = mine + (theirs - mine) * random.random(mine.shape)
        thrown = random.random(mine.shape) < random.uniform(0, _MOST_MUTATED, (len(mine), 1))
        return np.where(thrown, random.uniform(0, machines, mine.shape), places).argsort()

    def improve(self, now: Round, orders: Orders, random: Generator) -> tuple[State, int]:
        machines = orders.shape[1]
        ends = self.launch(
            now,
            random,
            shared=[(Row, self._row)],
            kind=RowWalkers,
            given={"order": orders},
            zeros=scratch(machines),
            wanted=("order", "cost"),
        )
        return ends, self.count * self._steps * machines
