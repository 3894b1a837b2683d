"""The tuned numbers of the beam. Each pass draws its own, so that passes differ.

`experiments/ablation.py` switches each off in turn. Work and merit are counted in cycles.
"""

import math
from typing import NamedTuple

import numpy as np

from jaxalb.lines.instance.crews import Crews

_FEW_TASKS = 2.6  # to a workstation: with fewer, long tasks matter most; with more, exact fits
_MANY_DEAD_ENDS = 0.1  # the share of tasks that nothing waits for. Saved up, they make fits easy.


class Weights(NamedTuple):
    positional_weight: float  # priority for the work that waits for a task, against its own time
    noise: float  # on priorities, in the longest task's time
    tight_fit: float  # a task goes first if it leaves less than so many mean idle times
    samples: float  # for each partial line
    long_task: float  # merit for the square of a task's time
    left_over: float  # merit for the tasks that failed passes had left over
    idle_allowance: tuple[float, float]  # free shares of the slack: at once, and as it goes
    early_close: float  # the share of stations that close early, or take chances with restrictions
    few_legs: float  # the share of stations that keep to one leg or side, or to two neighbours
    empty_side: float  # the merit of leaving one side of a position empty
    position_cost: float  # on parallel lines
    # Where timings shorten tasks:
    usual_load: float  # the share of a cycle that a task usually has behind it
    unshortened: float  # the share of its time that a task loses if it is not shortened
    merit_noise: float  # as a share of a task's time
    stages: int = 1  # levels to a station
    follow: float = 0  # the most priority, in the noise, for a task that its own station made ready
    # In a pass that keeps close to the graph's order:
    out_of_turn: float = 0  # merit lost by a cycle of work that is one workstation late
    shuffle: float = 0  # the workstations over which noise may shuffle the turns
    # Where a workstation serves few types of task:
    typed: float = 0  # more merit for such a task than for one that fits anywhere
    part_loads: float = 0  # the cost of the idle time that each type's last workstation will have
    # Where workstations have crews:
    several: float = 0  # the share of samples that hire more workers than their first task needs
    copy_cost: float = 0  # of a copy, in the idle time that the target has for each
    luck: float = 0  # its least share in whom a sample hires, beside their price for the first task
    advantage: float = 0  # priority for a task that would cost the others more than this crew
    doubt: float = 0  # that a task will get the cheapest person who is left
    prices: float = 0  # the power of the bound's prices by which people's time counts


def draw_weights(
    random: np.random.Generator,
    tasks_a_station: float,
    dead_ends: float,
    in_order: bool,
    crews: Crews,
    typed: bool,
    shortens: bool,
) -> Weights:
    def between(low: float, high: float) -> float:
        return math.exp(random.uniform(math.log(low), math.log(high)))

    few, loose = tasks_a_station < _FEW_TASKS, dead_ends > _MANY_DEAD_ENDS
    free = few or random.random() < 0.2
    weights = Weights(
        positional_weight=between(0.008, 0.1),
        noise=between(0.3, 3) if few else between(2, 12),
        tight_fit=between(1.5, 5),
        samples=between(16, 64) if few else between(24, 48 if loose else 128),
        long_task=between(0.03, 0.5) if few else between(0.05 if loose else 0.005, 0.4),
        left_over=between(0.01, 0.1),
        idle_allowance=(1, 1) if free else (between(0.03, 0.3), between(0.02, 0.2)),
        early_close=between(0.01, 0.3),
        few_legs=0.6,
        empty_side=random.uniform(0.1, 1),
        position_cost=between(0.01, 0.3),
        usual_load=between(0.02, 0.2),
        unshortened=between(0.3, 0.8),
        merit_noise=between(0.03, 0.5),
    )
    if shortens and random.random() < 0.5:  # some lines need stages, and others do better without
        weights = weights._replace(
            stages=int(between(3, 11)),
            follow=float(random.random() < 0.6),
            long_task=between(0.15, 2.5),
        )
    if typed:
        weights = weights._replace(typed=between(0.05, 1), part_loads=between(0.03, 0.6))
    if crews.flags:
        weights = weights._replace(
            several=random.uniform(0.2, 0.8),
            copy_cost=between(0.2, 3),
            early_close=weights.early_close / 3,
        )
    if crews.staff:
        weights = weights._replace(
            luck=between(3, 30) / (crews.people**2 + 30),
            advantage=between(0.3, 1.5) * crews.people,
            doubt=random.uniform(0.2, 0.7),
            prices=random.uniform(-0.5, 1) ** 2,
            noise=between(2, 8),
            positional_weight=between(0.05, 0.5),
            long_task=between(0.001, 0.03) if crews.most == 1 else between(0.03, 0.3),
            tight_fit=0,
            early_close=between(0.003, 0.05),
        )
    if not in_order:
        return weights
    return weights._replace(
        out_of_turn=between(0.003, 0.015),
        shuffle=between(12, 40),
        tight_fit=5,
        samples=between(20, 48),
        long_task=between(0.01, 0.06),
        idle_allowance=(between(0.04, 0.2), 1),
        left_over=0,
    )
