"""The preferences of one pass of the beam, and the arrays that tell them to its kernel.

The merit of a partial line is the worth of its tasks, less the cost of its workers. A task is worth
its time, and more if it is awkward to place later. Nobody knows beforehand what is awkward on a
line, so each pass has weights of its own.
"""

import math
from dataclasses import dataclass, fields, replace
from functools import cached_property
from typing import Any

import numpy as np
from jaxtyping import Float, Int

from jaxalb.lines.instance.arrays import NEVER
from jaxalb.lines.instance.slots import (
    deadlines,
    has_bound_tasks,
    is_listed,
    is_multi_manned,
    most_slots,
    rooms,
    task_work,
    width_of,
)
from jaxalb.lines.kernels.beam.state import Guide
from jaxalb.lines.kernels.bits import as_bits
from jaxalb.lines.kernels.line import NO_LIMIT, column_limits
from jaxalb.lines.kernels.task_lists import task_lists
from jaxalb.lines.search.method import Workbench, log_uniform

# Each weight is drawn from its range, evenly on a logarithmic scale.
RANGES = {
    "length": (0.005, 5.0),
    "tail": (0.0001, 1.0),
    "urgency": (1e-5, 0.03),
    "worth_noise": (0.00003, 0.01),
    "regret": (0.03, 0.4),
    "copy_cost": (0.0002, 0.05),
    "position_cost": (0.003, 0.3),
    "waiting_cost": (0.2, 5.0),
    "unlearned_cost": (0.3, 5.0),
    "priority_noise": (0.3, 4.0),
    "nodes": (40.0, 3000.0),
}
_USUAL_NODES = 200
_NODES_USED = 0.7  # the effort grows by about this power of the nodes, as few searches use them all
_TAIL_IN_PRIORITY = 10  # against its weight in the worth
_SECOND_WORKER = 0.3  # of a cycle: their cost, where a position matters more than a worker
_MOST_DISCOUNT = 0.9  # on an operator, where the positions are limited
_FIRST_SETUPS = 0.5  # of a usual set-up: what a load may have, once those with none are tried
_MUTATION = 0.5  # the deviation of a weight's logarithm, in a pass that varies a good one
_TURNS_ROUND = 0.15  # the chance that such a pass runs the other way


@dataclass(frozen=True)
class Weights:
    backward: bool  # the line is built from its end
    length: float  # of the bonus for long tasks, which are hard to fit later
    tail: float  # of the bonus for tasks with much work behind them
    urgency: float  # of the loss for tasks that are placed out of their turn along the line
    worth_noise: float
    regret: float  # of a person's price, for each cycle of work that they would do best
    copy_cost: float  # this and the following are as in the kernel's `Guide`
    position_cost: float
    waiting_cost: float
    unlearned_cost: float
    priority_noise: float
    nodes: float

    @property
    def narrowing(self) -> float:
        """By how much a pass must be narrower to take the usual effort."""
        return max(1.0, self.nodes / _USUAL_NODES) ** _NODES_USED


# Two sets that suit many lines. The first puts awkward tasks first, which pays where they are many.
PACKING_WEIGHTS = Weights(
    backward=False,
    length=1.5,
    tail=0.25,
    urgency=1e-4,
    worth_noise=0.0001,
    regret=0.2,
    copy_cost=0.001,
    position_cost=0.03,
    waiting_cost=0.8,
    unlearned_cost=2.0,
    priority_noise=1.2,
    nodes=100.0,
)
# The second leaves few tasks behind, which pays where there is next to no idle time.
IN_ORDER_WEIGHTS = replace(PACKING_WEIGHTS, length=0.02, tail=0.0003, urgency=1e-3, nodes=1000.0)


def random_weights(random: np.random.Generator) -> Weights:
    drawn = {name: log_uniform(random, span) for name, span in RANGES.items()}
    return Weights(backward=bool(random.integers(2)), **drawn)


def varied(weights: Weights, random: np.random.Generator) -> Weights:
    changed: dict[str, Any] = {"backward": weights.backward != (random.random() < _TURNS_ROUND)}
    for name in (field.name for field in fields(weights) if field.name in RANGES):
        value = getattr(weights, name) * math.exp(random.normal(0, _MUTATION))
        changed[name] = float(np.clip(value, *RANGES[name]))
    return replace(weights, **changed)


class Guides:
    """Makes the guides of one line. A task's turn is the ticks of work that should precede it."""

    def __init__(self, bench: Workbench) -> None:
        self._bench, self._instance = bench, bench.instance
        instance, self._times = bench.instance, task_work(bench.instance).astype(float)
        self._has_fixed = has_bound_tasks(instance) or is_listed(instance)
        self.can_mirror = not (
            instance.kind.folded or self._has_fixed or instance.learning_rate < 1
        )

    @cached_property
    def _tails(self) -> list[Float[np.ndarray, " tasks"]]:
        """Forwards and backwards: the work that waits for each task, as a share of the most."""
        graph = self._instance.graph
        tails = [graph.mirror.before(self._times), graph.before(self._times)]
        if self._instance.kind.folded:  # a task frees work from either end
            tails = [np.maximum(*tails)]
        return [tail / max(tail.max(), 1) for tail in tails]

    @cached_property
    def _turns(self) -> Float[np.ndarray, " tasks"]:
        """The work that comes before each task, if tasks go by their height in the graph."""
        order = np.argsort(self._instance.graph.heights, kind="stable")
        turns = np.empty(len(order))
        turns[order] = self._times[order].cumsum() - self._times[order] / 2
        if self._instance.kind.folded:
            return 2 * np.minimum(turns, self._times.sum() - turns)
        return turns

    @cached_property
    def _deadlines(self) -> Int[np.ndarray, " tasks"]:
        return deadlines(self._instance)

    @cached_property
    def _usual_setup(self) -> float:
        """The mean over all pairs of tasks."""
        if (setups := self._instance.setup_ticks) is None:
            return 0.0
        tasks = np.bincount(setups.class_of, minlength=len(setups.forward_up))
        return float(tasks @ setups.forward_up @ tasks) / self._instance.size**2

    def _room_before(self, slot: int) -> int:
        """The most operators that the slots before this one can hold."""
        instance = self._instance
        return (
            int(rooms(instance)[:slot].sum()) if is_listed(instance) else slot * width_of(instance)
        )

    def _turns_with_deadlines(self, cycle: float) -> Float[np.ndarray, " tasks"]:
        """The turns, brought forward so that the work due by each deadline is done by then."""
        turns = self._turns.copy()
        for deadline in np.unique(self._deadlines[self._deadlines < NEVER - 1]).tolist():
            due = np.flatnonzero(self._deadlines <= deadline)
            due = due[np.argsort(-turns[due], kind="stable")]
            room = self._room_before(deadline) * cycle
            turns[due] = np.minimum(turns[due], room - self._times[due].cumsum())
        return turns

    def _prices(self, workers: int) -> Float[np.ndarray, " people"]:
        if not self._instance.crews.people:
            return np.zeros(0)
        return self._bench.incumbents.bounds.prices(min(workers, self._instance.crews.people))

    @cached_property
    def _specialties(self) -> Float[np.ndarray, "tasks people"]:
        """The work of each task, shared among those who are quickest at it."""
        times = self._instance.crew_times[:, 0].T
        quickest = times == times.min(1, keepdims=True)
        return quickest * (self._times / quickest.sum(1))[:, None]

    @cached_property
    def _staff_arrays(self) -> dict[str, Any]:
        instance, processor = self._instance, self._bench.processor
        times = np.where(np.isfinite(instance.crew_times), instance.crew_ticks.up, np.inf)
        squares = (instance.margins * float(instance.ticks.scale)) ** 2
        lists = [np.flatnonzero(work).tolist() for work in self._specialties.T]
        return {
            "specialties": task_lists(processor, lists),
            "rough_time": processor.array(times.transpose(1, 2, 0).astype(np.float32)),
            "rough_squared_margin": processor.array(squares.transpose(1, 2, 0).astype(np.float32)),
        }

    def _staff_fields(self, regret: float, unit: float) -> dict[str, Any]:
        if not self._instance.crews.people:
            return {}
        # Nobody can do more than a cycle of work, however much they would do best.
        shares = self._specialties / self._specialties.sum(0).clip(unit)
        return {"regret": regret * shares, **self._staff_arrays}

    def guide(self, weights: Weights, cycle: float, most_workers: int, workers: int) -> Guide:
        """For a pass that is expected to need about so many `workers`."""
        instance, random = self._instance, self._bench.random
        prices, costs = self._prices(workers), self._times
        if len(prices):  # a task is worth what its cheapest person would cost
            times = instance.crew_times[:, 0] * float(instance.ticks.scale)
            costs = (prices[:, None] * times).min(0)
        cycle = min(cycle, NO_LIMIT)
        unit = max(min(cycle, self._times.sum()), 1)  # of merit: the work of one worker
        share = costs / unit
        bonus = weights.length * share.clip(max=1) + weights.tail * self._tails[weights.backward]
        bonus += weights.worth_noise * random.standard_normal(instance.size)
        # A task of time 0 is worth a little, so that it is not left for the end.
        worth = share * (1 + bonus) + 1e-6
        worth *= workers / worth.sum()  # then a crew that does its share neither gains nor loses
        turns = self._turns
        if self._has_fixed:
            turns = self._turns_with_deadlines(unit)
        elif weights.backward:
            turns = self._times.sum() - turns
        lateness = weights.urgency * turns / unit
        by_rank = np.argsort(
            lateness * share.mean() - self._priorities(worth, weights), kind="stable"
        )
        has_deadlines = (
            self._has_fixed or most_slots(instance) < NEVER
        ) and instance.kind.lines == 1
        return self._bench.processor.struct(
            Guide,
            cycle=cycle,
            unit=unit,
            column_limits=column_limits(instance),
            most_workers=most_workers,
            worth=worth - lateness * self._times / unit,
            urgency=weights.urgency,
            price=prices,
            **self._staff_fields(weights.regret, unit),
            copy_cost=weights.copy_cost,
            worker_cost=self._worker_cost(weights),
            position_cost=weights.position_cost if instance.kind.lines > 1 else 0.0,
            rank=np.argsort(by_rank),
            by_rank=by_rank,
            deadline=self._deadlines if has_deadlines else np.zeros(0, int),
            kept_tasks=as_bits(np.zeros(instance.size, bool)),
            kept_people=as_bits(np.zeros(instance.crews.people, bool)),
            nodes=int(weights.nodes),
            setup_step=max(1, int(_FIRST_SETUPS * self._usual_setup)),
            seed=self._bench.seed(),
            waiting_cost=weights.waiting_cost,
            unlearned_cost=weights.unlearned_cost if instance.learning_rate < 1 else 0.0,
            noise=weights.priority_noise,
        )

    def _worker_cost(self, weights: Weights) -> float:
        """An operator is taken on for about this share of a cycle of work.

        The dearer a position is, the less work justifies one more operator at it.
        """
        instance = self._instance
        if not is_multi_manned(instance) or instance.tiers[0] == ("positions",):
            return _SECOND_WORKER
        if most_slots(instance) < NEVER or self._has_fixed:
            return (
                1 - math.sqrt(weights.position_cost / RANGES["position_cost"][1]) * _MOST_DISCOUNT
            )
        return 1 - weights.position_cost

    def _priorities(self, worth: np.ndarray, weights: Weights) -> Float[np.ndarray, " tasks"]:
        """Long tasks are tried first. Where tasks wait for each other, so are long tails."""
        if not self._bench.line.timed:
            return worth
        return (
            weights.length * worth / worth.max()
            + _TAIL_IN_PRIORITY * weights.tail * self._tails[weights.backward]
        )
