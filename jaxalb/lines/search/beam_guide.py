"""From the target and the weights of a pass to the arrays that steer it."""

from typing import NamedTuple

import jax
import numpy as np
from jaxtyping import Bool, Float, Int, UInt32

from jaxalb.lines.host import HostData
from jaxalb.lines.instance.arrays import NEVER, Numbers, rounded_up
from jaxalb.lines.kernel.frontier import PRIORITIES
from jaxalb.lines.kernel.model import Model
from jaxalb.lines.search.beam_weights import Weights
from jaxalb.lines.search.partial_plans import PartialPlan
from jaxalb.lines.search.targets import Target

_SCARCITY = 8  # the power of its need for workstations by which a capacity counts
_TARGET_TYPES = Target._make([np.int32] * 3 + [np.bool, np.float32, np.bool, np.int32, np.float32])
COST_UNIT, BARRED = 2**12, 2**16 - 1  # a cycle at the mean price, and a task that cannot be done


class Pass(NamedTuple):
    target: Target
    weights: Weights
    start: PartialPlan
    backward: bool
    left_over: Float[np.ndarray, " tasks"]  # how often failed passes left each task over


class Guide(NamedTuple):
    """The target counts what the pass itself may add. The weights are in the line's own terms."""

    seed: UInt32[Numbers, ""]
    chunks: Int[Numbers, ""]  # of samples at each level
    target: Target
    weights: Weights
    work: Int[Numbers, " lines"]  # to be placed
    priority: Int[Numbers, " nodes"]  # before noise
    merit: Float[Numbers, " tasks"]  # of placing a task
    usual_tasks: Int[Numbers, ""]  # on a station
    types: Float[Numbers, "tasks types"] | None  # the work of each, in cycles
    most_types: Float[Numbers, ""]
    copies: Int[Numbers, " tasks"]  # that each task must have; None without a workforce
    prices: Float[Numbers, " people"] | None  # of a cycle of each person's time
    costs: Int[Numbers, "people tasks"] | None


class Guides:
    def __init__(self, host: HostData, model: Model) -> None:
        self._instance, self._spare = host.instance, model.slots - host.instance.size
        graph, self._times = host.instance.graph, host.instance.ticks.up[0].astype(float)
        self._waiting = np.array([x.before(self._times) for x in (graph.mirror, graph)])
        self._bounds, (types, self._most_types) = host.bounds, host.relaxation.types
        self._types = np.zeros((host.instance.size, rounded_up(len(types), 8)))
        for number, tasks in enumerate(types):
            self._types[tasks, number] = host.relaxation.times[0, tasks] + 1e-3
        self.typed = self._most_types < len(types)
        self._others = [sizes / max(room, 1) for sizes, room in host.relaxation.packings]

    def guide(self, model: Model, one: Pass, chunks: int, seed: np.uint32) -> Guide:
        kind, weights, free, target = model.form.kind, one.weights, one.start.free, one.target
        used = one.start.workstations, one.start.positions
        most = [x if x == NEVER else max(1, x - n) for x, n in zip(target[1:3], used, strict=True)]
        target = target._replace(workers=most[0], positions=most[1])
        times = self._bounds.times_at(target.cycle)[0] * 1.0 if model.workforce else self._times
        copies = prices = costs = None
        if model.workforce:
            copies = np.pad(self._bounds.copies_at(target.cycle), (0, self._spare)).astype(np.int32)
            target = target._replace(copies=target.copies - copies.sum() * (target.copies < NEVER))
        if model.workforce and model.workforce.people:
            prices = self._bounds.prices(target.workers) ** weights.prices
            prices = (prices / np.sort(prices)[-target.workers :].mean()).astype(np.float32)
            costs = (
                prices[:, None] * self._bounds.peoples_times(target.cycle) / max(target.cycle, 1)
            )
            times = costs.min(0).clip(max=model.workforce.most) * target.cycle
            costs = np.where(np.isinf(costs), BARRED, (costs * COST_UNIT).clip(max=BARRED - 1))
            costs = np.pad(costs, ((0, 0), (0, self._spare))).astype(np.int32)
        work, evening = times[free].sum(), target.spread and not model.shortens
        load = max(1.0, min(target.cycle, work / most[0]) if evening else target.cycle)
        # A task's size is mostly its share of the capacity that needs the most workstations.
        shares = np.array([times / load, *self._others])
        scarcity = (shares @ free + 1e-9) ** _SCARCITY
        sizes = scarcity @ shares / scarcity.sum()
        waiting = self._waiting if kind.folded else self._waiting[[int(one.backward)]]
        priority = sizes + weights.positional_weight * waiting / load
        noise = weights.noise * max(sizes.max(), 1e-3)
        bonus = weights.long_task * sizes**2 + weights.left_over * one.left_over * (sizes + 0.1)
        types = None
        if self.typed:
            bonus += weights.typed / self._most_types**2 * sizes * self._types.any(1)
            types = self._types * free[:, None] / max(target.cycle, 1)
            types = np.pad(types, ((0, self._spare), (0, 0))).astype(np.float32)
        if model.shortens:  # no merit foresees all that shortening brings, so passes must differ
            bonus += np.random.default_rng(seed).normal(0, weights.merit_noise, len(sizes)) * sizes
        if weights.out_of_turn:
            turn = self._turns(free, one.backward) / target.cycle
            bonus -= weights.out_of_turn * turn * sizes
            priority, noise = (turn.max() - turn)[None], weights.shuffle
        advantage = weights.advantage * max(sizes.max(), 1e-3)
        steps = (PRIORITIES - 1) / (priority.max() + noise * (1 + weights.follow) + advantage)
        merit = bonus / 8 if evening else bonus + (sizes if costs is None else sizes - shares[0])
        for timing in model.timings:
            merit = merit * timing.least_share(weights.usual_load * load)
        stations = min(most[0], most[1] * kind.width * self._instance.crews.most)
        idle = max(0, target.cycle - work / stations) if stations < NEVER else 0.01 * load
        allowance = np.multiply(weights.idle_allowance, (stations, 1)) * idle / load
        paced = stations < NEVER and scarcity[0] > 0.99 * scarcity.sum()
        paced = paced and not (target.spread or model.timings or model.workforce)
        weights = weights._replace(
            noise=noise * steps,
            follow=weights.follow * noise * steps,
            advantage=advantage * steps,
            copy_cost=weights.copy_cost * stations * idle / load / (max(target.copies, 0) + 1),
            tight_fit=min(weights.tight_fit * (target.spread / 8 or idle), load / 8),
            idle_allowance=tuple(allowance) if paced else (0, 1),
            early_close=weights.early_close * (not model.plain),
            few_legs=weights.few_legs / (3 if kind.sided else 1),
            position_cost=weights.position_cost * (1 if target.positions < NEVER else 0.05),
        )
        by_line = np.bincount(self._instance.line_of, model.work(self._times.astype(int)) * free)
        return Guide(
            seed,
            np.int32(chunks),
            jax.tree.map(lambda x, to: to(x), target, _TARGET_TYPES),
            jax.tree.map(np.float32, weights),
            by_line.astype(np.int32),
            np.pad(priority * steps, ((0, 0), (0, self._spare))).astype(np.int32).ravel(),
            np.pad(merit, (0, self._spare)).astype(np.float32),
            np.int32(np.ceil(free.sum() * min(1, load * (1 + kind.sided) / max(work, 1)))),
            types,
            np.float32(self._most_types),
            copies,
            prices,
            costs,
        )

    def _turns(
        self, free: Bool[np.ndarray, " tasks"], backward: bool
    ) -> Float[np.ndarray, " tasks"]:
        """The free work before the middle of each task, in the order of the graph's heights."""
        order = np.argsort(self._instance.graph.heights)[:: -1 if backward else 1]
        times, turns = (self._times * free)[order], np.empty(len(order))
        turns[order] = np.cumsum(times) - times / 2
        return turns
