"""Population annealing of a plant in rows: the host's side of `kernels/rows.py`."""

from typing import Any

import numpy as np
from numpy.random import Generator

from jaxalb.core.search import Setup
from jaxalb.layout.decode.placement import in_ticks
from jaxalb.layout.host import Host
from jaxalb.layout.kernels.rows import OrderWalkers, RowFloor, anneal_rows
from jaxalb.layout.kernels.traffic import Traffic
from jaxalb.layout.search.annealing import adapted_penalties, slice_of, survivors
from jaxalb.layout.search.rounds import Round, State
from jaxalb.layout.search.subproblems import Subproblems
from jaxalb.layout.search.traffic import Trips
from jaxalb.layout.search.walkers import Step, Walkers, leaders, random_orders

# A round's first and last temperature, in standard deviations of the cost of a random layout.
_FRESH = (0.2, 0.055)
_WARM = (0.09, 0.02)
_SMALL_PLANT = 40  # machines; beyond it one move matters less, so the temperatures fall by the root
_SAMPLE = 64  # random layouts behind that deviation
_USUAL_WALKERS = 16
_MANY = 64  # things to place, beyond which walkers are fewer, so that each can walk for longer
_ALL_SWAPS = 12  # a generation is long enough if it could try every swap so often
_MOST_INVALID = 0.5  # share of a team
_OFFERED = 8  # layouts of each team in a generation
_STEP_WORK = 60.0  # nanoseconds, as `walkers.py` counts them
_MACHINE_WORK = 4.0
_MACHINE_BYTES = 32  # of a walker: eight rows of orders and places
_FIGURES = ("cost", "excess", "best_cost", "best_excess", "moves")


class RowTables:
    """A model's numbers as the kernel takes them."""

    def __init__(self, model: Any, random: Generator) -> None:
        self.model, machines, self._trips = model, model.form.machines, Trips(model)
        self._floor, tick = in_ticks(model.arrays.floor)
        self._tick = tick * model.arrays.tick  # in metres
        self.step_work = _STEP_WORK + _MACHINE_WORK * machines + self._trips.work
        self.enough_steps = _ALL_SWAPS * machines**2
        self.walker_bytes = _MACHINE_BYTES * machines + self._trips.walker_bytes
        sample = random_orders(random, _SAMPLE, machines)
        distances = [model.handling(model.locations(x[:, None])) for x in np.split(sample, 8)]
        self._sampled_costs = model.arrays.handling_cost * np.hstack(distances)
        self._unit = self._sampled_costs.sum(0).std() or 1.0  # of cost, in the kernel
        self.scratch = {
            **dict.fromkeys(_FIGURES, ()),
            **dict.fromkeys(("best_order", "trial", "places", "x", "y"), (machines,)),
            **dict.fromkeys(("row_starts", "trial_row_starts"), (machines + 1,)),
            "distances": (self._trips.pair_count,),
            "draw_costs": (self._trips.draw_count,),
        }

    def spread(self, subproblems: Subproblems) -> np.ndarray:
        """By team: the deviation of a random layout's cost, in the kernel's unit."""
        spread = (subproblems.periods @ self._sampled_costs).std(1) / self._unit
        return np.where(spread > 0, spread, 1)

    def temperatures(self, spread: np.ndarray, first_and_last: Any) -> np.ndarray:
        scale = min(1, (_SMALL_PLANT / self.model.form.machines) ** 0.5)
        return np.outer(spread, first_and_last) * scale

    def penalty(self, price: np.ndarray) -> np.ndarray:
        """For each tick of excess, from the price of a machine's width."""
        return price / max(self._floor.widths.mean(), 1)

    def structs(self, subproblems: Subproblems, steps: int) -> list[tuple[Any, dict[str, Any]]]:
        """The kinds and the fields of the kernel's first arguments."""
        traffic = self._trips.tables(subproblems, self._unit / self._tick, self.step_work)
        return [(RowFloor, self._floor_fields(subproblems, steps)), (Traffic, traffic)]

    def _floor_fields(self, subproblems: Subproblems, steps: int) -> dict[str, Any]:
        arrays, floor = self.model.arrays, self._floor
        x = y = np.zeros(subproblems.neighbours.shape)
        if subproblems.linked.any():
            neighbours = self.model.with_arrays(floor=floor).locations(subproblems.neighbours)
            x, y = neighbours.x.T, neighbours.y.T
        return {
            **floor._asdict(),
            "by_aisle": self.model.form.aisle,
            "steps": steps,
            "neighbour_x": x,
            "neighbour_y": y,
            "linked": subproblems.linked,
            "move_costs": arrays.move_cost / self._unit,
            "move_cost_per_tick": arrays.move_cost_per_metre * self._tick / self._unit,
        }


class RowsAnnealing(Walkers):
    kernel = anneal_rows
    team_size = 32

    def __init__(self, host: Host, setup: Setup) -> None:
        machines, self._tables = host.form.machines, RowTables(host.exact, setup.random(0))
        usual = (
            _USUAL_WALKERS
            if machines <= _MANY
            else max(1, _USUAL_WALKERS * _MANY**2 // machines**2)
        )
        super().__init__(host, setup, usual, self._tables.walker_bytes)
        self._steps = self.steps(self._tables.step_work, self._tables.enough_steps)

    def begin(self, new: Round, random: Generator) -> State:
        orders = random_orders(random, self.count, self.model.form.machines)
        if new.warm:
            orders = new.subproblems.start[new.team_of(self.count)]
        return {"order": orders, "penalty": np.ones(self.count)}

    def step(self, now: Round, random: Generator) -> Step:
        tables = self._tables
        spread = tables.spread(now.subproblems)[now.team_of(self.count)]
        temperatures = tables.temperatures(spread, slice_of(now, *(_WARM if now.warm else _FRESH)))
        penalty = tables.penalty(now.walkers["penalty"] * spread)
        ends = self.launch(
            now,
            random,
            shared=tables.structs(now.subproblems, self._steps),
            kind=OrderWalkers,
            given={"order": now.walkers["order"], "temperatures": temperatures, "penalty": penalty},
            zeros=tables.scratch,
            wanted=("order", "best_order", *_FIGURES),
        )
        parents = survivors(now, ends["cost"] + penalty * ends["excess"], temperatures, random)
        penalties = adapted_penalties(now, now.walkers["penalty"], ends["excess"], _MOST_INVALID)
        found = ends["best_order"][leaders(now, _OFFERED, ends["best_excess"], ends["best_cost"])]
        walkers = {"order": ends["order"][parents], "penalty": penalties}
        return Step(walkers, found, int(ends["moves"].sum()))
