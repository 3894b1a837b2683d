"""From what a pass must achieve, and a random taste, to the arrays that steer it."""

import functools
import math
from typing import NamedTuple

import numpy as np
from jaxtyping import Bool, Float

from jaxalb.lines.frontier import PRIORITIES
from jaxalb.lines.model import NEVER, Model
from jaxalb.lines.search.beam import PARENTS, Size
from jaxalb.lines.search.partial import Recipe
from jaxalb.lines.spec import Spec

_LONG_LINE = 40  # cycles of work, beyond which the waiting work must not drown the noise


_WITH_LEARNING = 5  # times the bonuses, as benches then differ that much more


class Aim(NamedTuple):
    """Times are in ticks."""

    cycle: int
    workstations: int = NEVER
    positions: int = NEVER
    exactly: bool = False
    spread: float = 0.0  # above 0 to even the loads, about this far from the mean
    strict: bool = False


class Taste(NamedTuple):
    """How a pass chooses. Work is counted in cycles."""

    mirrored: bool
    urgency: float  # priority for the work that waits for a task, against its own time
    noise: float  # on priorities, in the longest task's time
    length_bonus: float  # merit for the square of a task's time
    half_bonus: float  # merit for a task over half the cycle
    opening_bonus: float  # merit for the work that waits for a task
    freedom: float  # merit for each task that is ready to go next
    thrift: tuple[float, float]  # shares of the slack to use freely: at once, and along the line
    snug: float  # in idle times that a workstation may have
    breadth: float  # samples for each partial line
    practice: float  # the share of a cycle that a task usually has behind it, with learning
    stages: float  # levels to a bench, with learning
    debt: float  # the share of its time that a task loses for want of practice
    whim: float  # random merit, as a share of a task's time, with learning
    grudge: float  # merit for the tasks that failed passes had left over
    wage: float
    wild: float
    tidiness: float = 0  # merit lost by a cycle of work that is one workstation out of its turn
    reach: float = 0  # in a tidy pass, the workstations over which noise may shuffle the turns


def _between(random: np.random.Generator, low: float, high: float) -> float:
    return math.exp(random.uniform(math.log(low), math.log(high)))


def draw_taste(
    random: np.random.Generator, tasks_a_bench: float, dead_ends: float, mirrored: bool
) -> Taste:
    """Few tasks to a workstation make it a matter of long tasks, and many one of exact fits.

    `dead_ends` is the share of the tasks that nothing waits for. Saved up, they make fits easy.
    """

    between, few = functools.partial(_between, random), tasks_a_bench < 2.6
    return Taste(
        mirrored,
        urgency=between(0.008, 0.1),
        noise=between(0.3, 3) if few else between(2, 12),
        length_bonus=between(0.03, 0.5)
        if few
        else between(0.05 if dead_ends > 0.1 else 0.005, 0.4),
        half_bonus=between(0.003, 0.1) * few,
        opening_bonus=between(0.00001, 0.001),
        freedom=between(0.0001, 0.002) if few or dead_ends < 0.1 else between(0.002, 0.02),
        thrift=(1, 1) if few or random.random() < 0.2 else (between(0.03, 0.3), between(0.02, 0.2)),
        snug=between(1.5, 5),
        breadth=between(16, 64) if few else between(24, 48 if dead_ends > 0.1 else 128),
        practice=between(0.02, 0.2),
        grudge=between(0.01, 0.1),
        debt=between(0.3, 0.8),
        whim=between(0.03, 0.5),
        stages=between(5, 12),
        wage=random.uniform(0.1, 1),
        wild=between(0.01, 0.3),
    )


def draw_tidy_taste(
    random: np.random.Generator, tasks_a_bench: float, dead_ends: float, mirrored: bool
) -> Taste:
    """Tasks go in their turn, and none is saved up."""
    return draw_taste(random, tasks_a_bench, dead_ends, mirrored)._replace(
        tidiness=_between(random, 0.003, 0.015),
        reach=_between(random, 12, 40),
        length_bonus=_between(random, 0.01, 0.06),
        half_bonus=0,
        opening_bonus=0,
        freedom=0,
        grudge=0,
        thrift=(_between(random, 0.04, 0.2), 1),
        snug=5,
        breadth=_between(random, 20, 48),
    )


class Recipes:
    def __init__(self, spec: Spec, size: Size) -> None:
        self._spec, self._size = spec, size
        self._times = spec.ticks.up[0].astype(float)
        self._waiting = [graph.before(self._times) for graph in (spec.graph.mirror, spec.graph)]

    def write(
        self,
        model: Model,
        free: Bool[np.ndarray, " tasks"],
        blame: Float[np.ndarray, " tasks"],
        aim: Aim,
        taste: Taste,
        chunks: int,
        seed: np.uint32,
    ) -> Recipe:
        """The recipe for placing the free tasks."""
        spec, shape, size = self._spec, self._spec.shape, self._size
        second = np.array(spec.line_of) > 0
        by_line = [self._times[free & line].sum() for line in (~second, second)][: shape.lines]
        work = sum(by_line)
        evening = aim.spread and not spec.learns
        load = max(1.0, min(aim.cycle, work / aim.workstations) if evening else aim.cycle)
        rank, noise, bonus = self._preferences(model, taste, load)
        bonus += taste.grudge * blame * (self._times / load + 0.1)
        if spec.learns:  # no merit foresees all that practice brings, so passes must differ
            whims = np.random.default_rng(seed).normal(0, taste.whim, spec.size)
            bonus = _WITH_LEARNING * bonus + whims * self._times / load
        if taste.tidiness:
            turn = self._turns(free, taste.mirrored) / aim.cycle
            bonus -= taste.tidiness * turn * self._times / aim.cycle
            steps = (PRIORITIES - 1) / (turn.max() + taste.reach)
            rank[: spec.size], noise = (turn.max() - turn) * steps, np.int32(taste.reach * steps)
        benches = min(aim.workstations, aim.positions * shape.width)
        idle = max(0, aim.cycle - work / benches) if benches < NEVER else 0.01 * load
        paced = benches < NEVER and not (aim.spread or spec.learns or shape.sided)
        thrift = np.multiply(taste.thrift, (benches, 1)) * idle / load if paced else (0, 1)
        groups = round(chunks * size.chunk / taste.breadth / PARENTS)
        shortening = (1 + taste.practice * load / float(spec.ticks.scale)) ** math.log2(
            spec.learning_rate
        )
        value = bonus / 8 if evening else shortening * (self._times / load + bonus)
        return Recipe(
            seed=seed,
            work=np.array(by_line, np.int32),
            groups=np.int32(np.clip(groups, 1, min(chunks, size.width // PARENTS))),
            chunks=np.int32(chunks),
            rank=rank,
            noise=noise,
            value=np.pad(value, (0, model.slots - spec.size)).astype(np.float32),
            tidiness=np.float32(taste.tidiness),
            freedom=np.float32(taste.freedom * (not aim.spread)),
            thrift=np.array(thrift, np.float32),
            debt=np.float32(taste.debt),
            stages=np.int32(taste.stages if spec.learns else 1),
            snug=np.int32(min(taste.snug * (aim.spread / 8 or idle), load / 8)),
            wild=np.float32(taste.wild * (spec.learns or model.ruled or shape.sided)),
            typical=np.int32(np.ceil(free.sum() * min(1, load * (1 + shape.sided) / max(work, 1)))),
            wage=np.float32(taste.wage),
            rent=np.float32(taste.wild * (1 if aim.positions < NEVER else 0.05)),
            workstations=np.int32(aim.workstations),
            positions=np.int32(aim.positions),
            exactly=np.bool(aim.exactly),
            spread=np.float32(aim.spread),
            strict=np.bool(aim.strict),
        )

    def _turns(
        self, free: Bool[np.ndarray, " tasks"], mirrored: bool
    ) -> Float[np.ndarray, " tasks"]:
        """The free work before the middle of each task, in the order of the graph's heights."""
        order = np.argsort(self._spec.graph.heights)[:: -1 if mirrored else 1]
        times, turns = (self._times * free)[order], np.empty(len(order))
        turns[order] = np.cumsum(times) - times / 2
        return turns

    def _preferences(
        self, model: Model, taste: Taste, load: float
    ) -> tuple[np.ndarray, np.int32, np.ndarray]:
        """The nodes' priorities and their noise, and each task's merit beyond its time."""
        tasks, folded = self._spec.size, self._spec.shape.folded
        times = self._times / load
        waiting = np.array(self._waiting if folded else [self._waiting[taste.mirrored]]) / load
        ranks = times + taste.urgency * waiting * min(1, _LONG_LINE / max(times.sum(), 1))
        bonus = taste.length_bonus * times**2 + taste.half_bonus * (times > 0.5)
        if not folded:
            bonus += taste.opening_bonus * times * waiting[0]
        if model.fixed is not None and model.together is not None:
            due = np.asarray(model.fixed.hurry).reshape(-1, model.slots)[:, :tasks]
            soon = np.where(due < NEVER, 1 / np.sqrt(due), 0)
            grouped = np.asarray(model.together.group)[:tasks] > 0
            ranks += 10 * taste.wild * soon
            bonus += taste.wild * ((times + 0.01) * soon.max(0) + (times + 0.05) * grouped)
        noise = taste.noise * max(times.max(), 1e-3)
        steps = (PRIORITIES - 1) / (ranks.max() + noise)
        rank = np.pad(ranks * steps, ((0, 0), (0, model.slots - tasks))).astype(np.int32)
        return rank.reshape(-1), np.int32(noise * steps), bonus
