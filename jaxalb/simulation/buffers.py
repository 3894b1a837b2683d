"""The best places for a number of buffers: a population of placings, bred by moving buffers."""

import itertools
import math

import numpy as np
from numpy.random import Generator

from jaxalb.simulation.kernel import AnyLine
from jaxalb.simulation.runs import Placings, Runner

_POPULATION, _PARENTS = 64, 6
_ROUNDS, _PATIENCE = 40, 4
_UNITS, _REPLICATIONS = 1500, 16  # of each placing while it is bred
_ALL_TRIED = 4 * _POPULATION
_FINALISTS = 8


def even_placing(gaps: int, budget: int) -> Placings:
    return np.diff(np.floor(np.arange(gaps + 1) * budget / gaps + 0.5)).astype(int)[None]


def best_placing(
    runner: Runner, line: AnyLine, budget: int, units: int, replications: int, random: Generator
) -> tuple[Placings, int]:
    """The winner, and the number of placings tried. It uses streams 1 and 2, and leaves 0 fresh."""
    gaps, cycles = len(line.workers) - 1, dict[tuple[int, ...], float]()

    def score(placings: Placings) -> None:
        new = [x for x in dict.fromkeys(map(tuple, placings.tolist())) if x not in cycles]
        for start in range(0, min(len(new), _ALL_TRIED), _POPULATION):
            batch = np.resize(new[start : start + _POPULATION], (_POPULATION, gaps))
            stage = f"trying placings {len(cycles) + 1} to {len(cycles) + _POPULATION}"
            found = runner.run(stage, line, batch, _UNITS, _REPLICATIONS, 1, min(budget, 15))
            cycles.update(zip(map(tuple, batch.tolist()), found.cycle.mean(1), strict=True))

    def leaders(count: int) -> Placings:
        return np.array(sorted(cycles, key=cycles.__getitem__)[:count])

    if math.comb(budget + gaps - 1, gaps - 1) <= _ALL_TRIED:
        bars = itertools.combinations(range(budget + gaps - 1), gaps - 1)
        score(np.array([np.diff([-1, *x, budget + gaps - 1]) - 1 for x in bars]))
    else:
        even = even_placing(gaps, budget)
        score(np.vstack([even, _near_the_slowest(line, budget, random)]))
        records = [min(cycles.values())]
        while len(records) < _ROUNDS and (
            len(records) <= _PATIENCE or records[-1] < records[-1 - _PATIENCE]
        ):
            children = map(tuple, _moved(leaders(_PARENTS), random).tolist())
            score(np.array([x for x in dict.fromkeys(children) if x not in cycles][:_POPULATION]))
            records.append(min(cycles.values()))
    finalists = np.resize(
        np.vstack([even_placing(gaps, budget), leaders(_FINALISTS - 1)]), (_FINALISTS, gaps)
    )
    found = runner.run("the best placings", line, finalists, units, replications, 2)
    return finalists[found.cycle.mean(1).argmin(), None], len(cycles)


def _near_the_slowest(line: AnyLine, budget: int, random: Generator) -> Placings:
    """Placings that follow, more or less keenly, the pace of the workstations beside each gap."""
    paces = (
        np.bincount(line.workstation, line.mix @ line.means[0], len(line.workers)) / line.workers
    )
    beside = (paces[1:] + paces[:-1]) / (2 * paces.max()) + 1e-3
    weights = beside ** random.uniform(0, 12, (_POPULATION - 1, 1))
    ends = np.floor(
        weights.cumsum(1) / weights.sum(1, keepdims=True) * budget
        + random.random((len(weights), 1))
    )
    ends[:, -1] = budget
    return np.diff(ends.clip(max=budget), prepend=0).astype(int)


def _moved(parents: Placings, random: Generator) -> Placings:
    """Children in which one to three lots of buffers have gone to another gap, often the next."""
    count, gaps = 8 * _POPULATION, parents.shape[1]
    children, rows = (
        parents[(random.random(count) ** 2 * len(parents)).astype(int)],
        np.arange(count),
    )
    for chance in (1, 0.4, 0.2):
        source = (random.random(children.shape) * (children > 0)).argmax(1)
        beside = (source + random.choice([-1, 1], count)) % gaps
        target = np.where(random.random(count) < 0.4, beside, random.integers(gaps, size=count))
        lot = np.ceil(children[rows, source] * random.random(count) ** 4) * (
            random.random(count) < chance
        )
        children[rows, source] -= lot.astype(int)
        children[rows, target] += lot.astype(int)
    return children
