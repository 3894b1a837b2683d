"""Population annealing of departments by area: the host's side of `kernels/blocks.py`."""

import math
from typing import Any

import numpy as np
from numpy.random import Generator

from jaxalb.core.search import Setup
from jaxalb.layout.host import Host
from jaxalb.layout.kernels.blocks import SIZE, BlockFloor, TreeWalkers, anneal_blocks
from jaxalb.layout.kernels.traffic import Traffic
from jaxalb.layout.kernels.trees import AXIS, COLUMNS, PARENT
from jaxalb.layout.search.annealing import adapted_penalties, slice_of, survivors
from jaxalb.layout.search.rounds import Round, State
from jaxalb.layout.search.traffic import Trips
from jaxalb.layout.search.walkers import Step, Walkers, leaders, random_orders

# In standard deviations of the cost of a random layout, over the root of the number of blocks:
_FRESH = (0.4, 0.03)  # a round's first and last temperature
_WARM = (0.25, 0.01)
_PENALTY = 5.0
_SAMPLE = 32  # random layouts behind that deviation
_USUAL_WALKERS = 8
_MANY = 24  # things to place, beyond which walkers are fewer, so that each can walk for longer
_ALL_SWAPS = 24  # a generation is long enough if it could try every swap so often
_LENIENT_SHARE = 0.6  # of a round, in which the penalty does not rise
_MOST_INVALID = 0.9  # share of a team
_OFFERED = 2  # layouts of each team in a generation
_MOST_SPARE_PARTS = 8
_SPARE_PARTS_A_DEPARTMENT = 4  # for each smallest department that the spare area would hold
_GRAINS = (1, 1 / 8, 1 / 2, 1 / 64)  # of the smallest department; the teams take them in turn
_FINEST_GRAIN = 1 / 1024  # in a warm round
_STEP_WORK = 60.0  # nanoseconds, as `walkers.py` counts them
_BLOCK_WORK = 18.0
_BLOCK_BYTES = 256  # of a walker: its trees, areas and rectangles


class BlocksAnnealing(Walkers):
    kernel = anneal_blocks
    team_size = 16

    def __init__(self, host: Host, setup: Setup) -> None:
        model: Any = host.exact
        site, departments = model.arrays.floor, model.form.machines
        self._trips = Trips(model)
        self._areas, self._spare = site.areas[:departments], site.areas[departments:].sum()
        parts = math.ceil(_SPARE_PARTS_A_DEPARTMENT * self._spare / self._areas.min())
        self._spare_parts = min(parts, _MOST_SPARE_PARTS)
        self._blocks = departments + self._spare_parts
        walker_bytes = _BLOCK_BYTES * self._blocks + self._trips.walker_bytes
        usual = int(np.clip(_USUAL_WALKERS * _MANY**2 // self._blocks**2, 1, _USUAL_WALKERS))
        super().__init__(host, setup, usual, walker_bytes)
        self._step_work = _STEP_WORK + _BLOCK_WORK * self._blocks + self._trips.work
        self._length_unit = site.extent.max()  # in the kernel
        self._floor = {
            "extent": site.extent / self._length_unit,
            "least_sides": site.least_side[:departments] / self._length_unit,
            "euclidean": model.form.euclidean,
            "steps": self.steps(self._step_work, _ALL_SWAPS * self._blocks**2),
        }
        sample = model.plans_of(random_orders(setup.random(0), _SAMPLE, model.genes))
        costs = model.arrays.handling_cost * model.handling(model.locations(sample)).sum(0)
        self._cost_unit = (costs.std() or 1.0) / math.sqrt(self._blocks)

    def begin(self, new: Round, random: Generator) -> State:
        team = new.team_of(self.count)
        grains = self._areas.min() * np.array(_GRAINS)[(team + new.number // 2) % len(_GRAINS)]
        if new.warm and new.walkers:  # a plan holds no tree, so it revises the last round's best
            last = new.walkers
            grains = np.full(self.count, self._areas.min() * _FINEST_GRAIN)
            risks, chosen = new.subproblems.risk[team], np.zeros(self.count, int)
            best_first = np.lexsort([last["best_cost"], last["best_excess"]])
            for risk in np.unique(risks):  # each walker had the same risk then
                chosen[risks == risk] = best_first[risks[best_first] == risk][0]
            trees, areas, penalties = (
                last[x][chosen] for x in ("best_tree", "best_areas", "penalty")
            )
        else:
            trees = _random_trees(random, self.count, self._blocks)
            areas = self._random_areas(random, grains)
            penalties = np.ones(self.count)
            if new.walkers and new.walkers["best_excess"].min() > 0:  # none was valid
                penalties = new.walkers["penalty"]
        return {
            "tree": trees,
            "areas": areas,
            "grain": grains,
            "penalty": penalties,
            "best_tree": trees,
            "best_areas": areas,
            "best_rectangles": np.zeros((self.count, len(self._areas), 2 * SIZE)),
            "best_cost": np.full(self.count, np.inf),
            "best_excess": np.full(self.count, np.inf),
        }

    def step(self, now: Round, random: Generator) -> Step:
        departments, nodes = len(self._areas), 2 * self._blocks
        temperatures = np.tile(slice_of(now, *(_WARM if now.warm else _FRESH)), (self.count, 1))
        penalty = _PENALTY * now.walkers["penalty"]
        x, y = (
            np.pad(self.model.arrays.floor.points, ((0, 0), (departments, 0))) / self._length_unit
        )
        centres = {"x": np.tile(x, (self.count, 1)), "y": np.tile(y, (self.count, 1))}
        unit = self._cost_unit / self._length_unit
        traffic = self._trips.tables(now.subproblems, unit, self._step_work)
        ends = self.launch(
            now,
            random,
            shared=[(BlockFloor, self._floor), (Traffic, traffic)],
            kind=TreeWalkers,
            given=now.walkers | centres | {"temperatures": temperatures, "penalty": penalty},
            zeros={
                **dict.fromkeys(("cost", "excess", "moves"), ()),
                **dict.fromkeys(("nodes", "node_areas"), (nodes,)),
                "trial_tree": (nodes, COLUMNS),
                "trial_areas": (self._blocks,),
                "rectangles": (nodes, 2 * SIZE),
                "distances": (self._trips.pair_count,),
                "draw_costs": (self._trips.draw_count,),
            },
            wanted=(*now.walkers, "cost", "excess", "moves"),
        )
        parents = survivors(now, ends["cost"] + penalty * ends["excess"], temperatures, random)
        walkers = {name: ends[name] for name in now.walkers} | {
            "tree": ends["tree"][parents],
            "areas": ends["areas"][parents],
            "penalty": now.walkers["penalty"],
        }
        if now.next_progress > _LENIENT_SHARE:
            walkers["penalty"] = adapted_penalties(
                now, walkers["penalty"], ends["excess"], _MOST_INVALID
            )
        best = leaders(now, _OFFERED, ends["best_excess"], ends["best_cost"])
        return Step(walkers, self._layouts(ends["best_rectangles"][best]), int(ends["moves"].sum()))

    def _layouts(self, rectangles: np.ndarray) -> np.ndarray:
        """The kernel's rectangles in metres, and by their centres."""
        corners, sizes = np.split(rectangles * self._length_unit, 2, axis=2)
        return np.concatenate([corners + sizes / 2, sizes], axis=2).transpose(0, 2, 1)

    def _random_areas(self, random: Generator, grains: np.ndarray) -> np.ndarray:
        """The departments' areas, and the spare floor in parts of whole grains and one rest.

        Whole grains let a row of blocks have just the width that a tight rule on sides needs.
        """
        areas = np.tile(self._areas, (self.count, 1))
        if not self._spare_parts:
            return areas
        shares = random.dirichlet(np.ones(self._spare_parts), self.count)
        parts = np.floor(shares * self._spare / grains[:, None]) * grains[:, None]
        parts[:, 0] = (self._spare - parts[:, 1:].sum(1)).clip(min=0)
        return np.hstack([areas, parts])


def _random_trees(random: Generator, count: int, leaves: int) -> np.ndarray:
    """Two branches at a time are joined by a cut, the oldest first, so that a tree is balanced."""
    trees = np.zeros((count, 2 * leaves, COLUMNS), np.int32)
    cuts = np.arange(leaves, 2 * leaves - 1)
    queue = np.hstack([random_orders(random, count, leaves), np.tile(cuts, (count, 1))])
    trees[:, cuts, :2] = queue[:, :-1].reshape(count, len(cuts), 2)
    trees[:, cuts, AXIS] = random.integers(2, size=(count, len(cuts)))
    trees[:, -1, 0] = queue[:, -1]
    trees[np.arange(count)[:, None], queue, PARENT] = np.append(cuts.repeat(2), 2 * leaves - 1)
    return trees
