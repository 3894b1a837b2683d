"""Rounds of annealing for `auto`: walks that work on one tier and keep the earlier ones."""

import jax
import numpy as np
from jaxtyping import Int
from numpy.random import Generator

from jaxalb.lines.instance.arrays import NEVER, Plans, rounded_up
from jaxalb.lines.kernel.model import Model
from jaxalb.lines.search.annealing import Positions, Walks, anneal
from jaxalb.lines.search.haste import haste_for
from jaxalb.lines.search.pacing import LONGEST_ROUND, Done, Usage
from jaxalb.lines.search.plan_search import PlanSearch

Starts = list[tuple[Plans, dict[str, float]]]
_COUNTS = ("workstations", "positions", "moved", "workers", "copies", "machines")
_STEP_OVERHEAD = 250  # what a step costs however small it is, in tasks placed


def usual_walks(model: Model) -> int:
    return 64 if model.slots <= 64 else 32 if model.slots <= 2048 else 8


def annealing_round(
    search: PlanSearch, model: Model, count: int, usage: Usage, tier: int, generation: int
) -> Done:
    """One round. A unit is a batch of steps that is short on a long line."""
    slots, islands = model.slots, search.setup.islands
    room, each = _arguments(search, model, count, _starts(search), tier, generation)
    unit_steps = max(2, min(100, 2**14 // slots))
    work = unit_steps * (_STEP_OVERHEAD + usual_walks(model) * slots / (4 if model.timings else 40))
    units = usage.affordable(search.setup.clock, work, LONGEST_ROUND)
    shared, haste = (model, room, np.int32(units * unit_steps + 1)), haste_for(search.instance.size)
    search.add_scored(*islands.fetch(islands.call(anneal, shared, each, haste=haste)))
    usage.effort = 2 * units
    return Done(units, units * unit_steps * count * islands.count)


def prepare_annealing(search: PlanSearch, model: Model, count: int) -> None:
    """Begin to compile it, for a plan about as long as the bound."""
    tasks, positions = np.arange(search.instance.size), search.host.bounds.counts[1]
    crew = np.zeros((model.workforce.seats, len(tasks)), np.int32) if model.workforce else None
    plan = Plans(1 + tasks % positions, 0 * tasks, tasks < 0, tasks, crew)
    starts = [(plan, dict.fromkeys(search.problem.objective_names, 1.0))]
    room, each = _arguments(search, model, count, starts, 0, 0)
    haste = haste_for(search.instance.size)
    search.setup.islands.prepare(anneal, (model, room, np.int32(0)), each, haste=haste)


def _arguments(
    search: PlanSearch, model: Model, count: int, starts: Starts, tier: int, generation: int
) -> tuple[Positions, tuple[Plans, Walks]]:
    span = _positions(search, tier, max(int(plan.position.max()) for plan, _ in starts))
    random, room = search.setup.random(generation, 0), Positions(rounded_up(span[1] + 1, 16) - 1)
    islands = range(search.setup.islands.count)
    each = [_walks(random, starts, model, tier, count, span, room) for _ in islands]
    return room, jax.tree.map(lambda *x: np.stack(x), *each)


def _starts(search: PlanSearch) -> Starts:
    starts = [(entry.plan, entry.objectives) for entry in search.archive.items]
    attempt = search.attempt and search.attempt[0]
    for plan, copies in ((attempt, not starts), (search.host.today, 1 + len(starts) // 2)):
        if plan is not None and copies:
            starts += [(plan, search.host.write(plan)[0]["objectives"])] * copies
    return starts


def _positions(search: PlanSearch, tier: int, used: int) -> tuple[int, int]:
    """The fewest and the most positions that walks may be held to."""
    instance, best = search.instance, search.best()
    if instance.stations:
        return instance.stations, instance.stations
    single = instance.kind.width == 1
    alone = single and instance.crews.most == 1
    for (name,) in instance.tiers[:tier]:
        if best and name in ("positions", "workstations", "workers")[: 1 + single + alone]:
            return int(best[name]), int(best[name])
    fewest = search.host.bounds.counts[1]
    if instance.crews.flags and instance.cycle_time is None:
        fewest = max(fewest, used - 1)
    return fewest, max(fewest, min(used + 2, instance.size, instance.crews.people or NEVER))


def _walks(
    random: Generator,
    starts: Starts,
    model: Model,
    tier: int,
    count: int,
    span: tuple[int, int],
    room: Positions,
) -> tuple[Plans, Walks]:
    tiers, names = model.form.tiers, list(starts[0][1])
    table = np.array([list(objectives.values()) for _, objectives in starts], float)
    low, high, shape = table.min(0), table.max(0), (count, len(names))
    # The size of a worthwhile change: 1 for a count, and else a share of the value itself.
    unit = np.where(np.isin(names, _COUNTS) | (high == 0), 1, np.maximum(high - low, low / 20))
    focus, index = np.isin(names, tiers[tier]), np.arange(len(names))
    weights = focus * (random.exponential(size=shape) ** 2 + 1e-6)
    later = index >= tier + len(tiers[tier])
    weights = (weights / weights.sum(1, keepdims=True) + 0.01 * later) / unit
    ceilings = np.tile(np.where(index < tier, low * (1 + 1e-6), np.inf), (count, 1))
    if focus.sum() > 1:  # a ceiling reaches the parts of a front that no weights prefer
        walk = np.flatnonzero(random.random(count) < 0.5)
        bounded = walk, random.choice(np.flatnonzero(focus), len(walk))
        ceilings[bounded] = random.uniform(low, high + unit, shape)[bounded]
        weights[bounded] *= 0.01

    chosen = [starts[index][0] for index in random.integers(len(starts), size=count)]
    spare = (0, 0), (0, model.slots - len(chosen[0].order)), (0, 0)
    position, worker, back, order = np.pad(
        np.array([x[:4] for x in chosen], np.int32).transpose(1, 2, 0), spare
    )
    order[len(chosen[0].order) :], used = model.none, position.max(0)
    most = np.clip(used + random.integers(-1, 3, count), *span)
    squeezed = random.random(count) < 0.3 * (span[0] < span[1])
    most = np.where(squeezed, random.integers(span[0], np.maximum(used, span[0]) + 1), most)
    price, temperature = 10 ** random.uniform((0.7, -3), (3, 0.3), (count, 2)).T
    floats = (x.astype(np.float32) for x in (weights, ceilings, price, temperature))
    seeds = random.integers(2**32, size=count, dtype=np.uint32)
    walks = Walks(seeds, most.astype(np.int32), *floats)
    if not (model.today or model.workforce):
        return Plans(np.minimum(position, walks.most), worker, back > 0, order), walks
    # Positions are opened and closed anywhere along the line, since its end is no better a place.
    crews = []
    for column, plan in enumerate(chosen):
        numbers = _renumbered(random, used[column], most[column])
        position[:, column] = numbers[position[:, column]]
        if model.workforce and plan.crew is not None:
            hired = plan.crew[:, : used[column]]
            crew = np.zeros((len(hired), room.most), np.int32)
            crew[:, numbers[1:] - 1] = hired
            empty = np.setdiff1d(np.arange(most[column]), numbers - 1)
            crew[:, empty] = model.workforce.spare_crews(crew, len(empty), random)
            crews.append(crew)
    return Plans(position, worker, back > 0, order, np.stack(crews, -1) if crews else None), walks


def _renumbered(random: Generator, used: int, most: int) -> Int[np.ndarray, " positions"]:
    """New numbers for 0 and the positions in use, with random gaps or random neighbours merged."""
    if most >= used:
        return np.append(0, np.sort(random.choice(most, used, replace=False)) + 1)
    return np.cumsum([0, 1, *random.permutation(np.arange(1, used) < most)])
