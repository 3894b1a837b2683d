"""The arrays of stations.py, from a written plan and a written sequence."""

import itertools
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from jaxalb.lines.verify.line import Key, Line
from jaxalb.lines.verify.schedule import Plan
from jaxalb.sequencing.verify.day import launched, option_of
from jaxalb.simulation.stations import UNDECIDED, Arcs, Launches, Work

Record = Mapping[str, Any]

_GRAIN = 4  # sizes are rounded up to it, so that the plans of a front share few programs


def orders_of_work(plan: Plan) -> list[list[Key]]:
    """The tasks of each station that has any, in the order of their planned starts."""
    starts, times = plan.weighted.start, plan.weighted.time
    if plan.line.kind.manned:
        orders = plan.orders({key: (start, times[key]) for key, start in starts.items()})
        return [orders[position] for position in sorted(orders)]
    return plan.rounds


def _option_numbers(line: Line) -> dict[str, int]:
    names = dict.fromkeys(map(option_of, line.tasks.values()))
    return {name: number for number, name in enumerate(names, 1)}


def work_of(plan: Plan) -> Work:
    line, orders = plan.line, orders_of_work(plan)
    column, options = {key: index for index, key in enumerate(line.tasks)}, _option_numbers(line)
    manned = line.kind.manned
    return Work(
        _table([[column[key] for key in order] for order in orders], 0, np.int32),
        _table([[line.take_rates[key] for key in order] for order in orders], 0, np.float32),
        _table([[options[option_of(line.tasks[x])] for x in own] for own in orders], 0, np.int32),
        np.array([0] * len(orders) if manned else list(map(sum, plan.setups)), np.float32),
        _arcs(plan, orders) if manned else None,
    )


def _rounded_up(size: int) -> int:
    return -(-max(size, 1) // _GRAIN) * _GRAIN


def _table(rows: Sequence[Sequence[float]], spare: float, dtype: type) -> np.ndarray:
    width = _rounded_up(max(map(len, rows)))
    return np.array([[*row, *[spare] * (width - len(row))] for row in rows], dtype)


def _arcs(plan: Plan, orders: list[list[Key]]) -> Arcs:
    line, slots = plan.line, _rounded_up(max(map(len, orders)))
    place = {key: (s, slot) for s, order in enumerate(orders) for slot, key in enumerate(order)}
    lags: dict[Key, dict[Key, float]] = {
        key: {other: 0.0 for other in line.before[key] if place[other][0] == station}
        for key, (station, _) in place.items()
    }
    rounds: list[list[tuple[int, int, float]]] = [[] for _ in orders]
    for tasks, setups in zip(plan.rounds, plan.setups, strict=True):
        for (one, other), setup in zip(itertools.pairwise(tasks), setups, strict=False):
            lags[other][one] = setup
        station, first = place[tasks[0]]
        rounds[station].append((first, place[tasks[-1]][1], setups[-1]))
    hindrances = {
        key: [slot for slot, other in enumerate(orders[s][:own]) if _hinder(line, key, other)]
        for key, (s, own) in place.items()
    }
    shape = len(orders), slots, max(1, *map(len, lags.values()))
    follows, lag = np.zeros(shape, np.int32), np.full(shape, -np.inf, np.float32)
    most = max(1, *map(len, hindrances.values()))
    hindered_by = np.tile(np.arange(slots, dtype=np.int32)[:, None], (len(orders), 1, most))
    for key, (station, slot) in place.items():
        follows[station, slot, : len(lags[key])] = [place[other][1] for other in lags[key]]
        lag[station, slot, : len(lags[key])] = list(lags[key].values())
        hindered_by[station, slot, : len(hindrances[key])] = hindrances[key]
    return Arcs(
        follows,
        lag,
        hindered_by,
        _table([[first for first, _, _ in own] for own in rounds], 0, np.int32),
        _table([[last for _, last, _ in own] for own in rounds], 0, np.int32),
        _table([[back for _, _, back in own] for own in rounds], -np.inf, np.float32),
    )


def _hinder(line: Line, one: Key, other: Key) -> bool:
    ours, theirs = line.uses[one], line.uses[other]
    return bool(
        ours.occupied & (theirs.occupied | theirs.blocked) or ours.blocked & theirs.occupied
    )


def drawn_launches(line: Line) -> Launches:
    return Launches(None, np.full((len(_option_numbers(line)) + 1, 1), UNDECIDED, np.float32))


def listed_launches(line: Line, day: Record, sequence: Record) -> Launches:
    """From the `problem` of a sequence's result, and one of its solutions."""
    pieces = [day["pieces"][index] for index in launched(day, sequence)]
    models, options = line.problem["lines"][0]["models"], _option_numbers(line)
    has = np.full((len(options) + 1, len(pieces)), UNDECIDED, np.float32)
    for name in options.keys() & day["options"]:
        has[options[name]] = [name in piece["options"] for piece in pieces]
    return Launches(
        np.array([models.index(x["model"]) if models else 0 for x in pieces], np.int32), has
    )
