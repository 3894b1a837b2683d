"""A lower bound on the changes that any valid plan makes to today's line.

Tasks that stay are with those that they are with today, and in the same order along the line. So of
tasks that break a rule among themselves, some must move, unless a new worker mends it. The fewest
changes that hit every such fault are a small integer program. It does not ask where the tasks go.
"""

import itertools
import math
from collections.abc import Iterator
from functools import cached_property
from typing import NamedTuple

import numpy as np
from jaxtyping import Bool, Float, Int

from jaxalb.lines.bounds.precedence_kept import MOST_TASKS, MOVES, tracks_kept
from jaxalb.lines.instance.arrays import Relaxation
from jaxalb.lines.instance.crews import joined
from jaxalb.lines.instance.instance import Instance
from jaxalb.lines.instance.slots import (
    barred_slots,
    slot_ranges,
    slots_of,
    width_of,
)

_MOST_PAIRS = 5000  # that break precedence; with fewer, the bound still holds
_MOST_NODES = 200
_SLACK = 1e-6  # for the solver's floats, and the checker's own slack


class Fault(NamedTuple):
    """The `shares` of the changes that are made must add up to 1."""

    changes: list[int]  # a task's move; after the tasks, a worker's arrival at each slot
    shares: list[float]


def _one_of(*changes: int) -> Fault:
    return Fault(list(changes), [1.0] * len(changes))


class ChangeBounds:
    def __init__(self, instance: Instance, known: Relaxation) -> None:
        self._instance, self._known = instance, known
        position = np.array([place[0] if place else 0 for place in instance.places])
        self._is_placed: Bool[np.ndarray, " tasks"] = position > 0
        self._slot: Int[np.ndarray, " tasks"] = slots_of(instance, position)

    def of(self, name: str, workstations: int | None) -> int:
        """On `moved`, `reassigned` or `changes`, for plans with at most so many workstations."""
        if name == "reassigned":
            return 0
        fewest = self._moved if name == "moved" else self._changes
        if workstations is None or self._instance.kind.width > 1:
            return fewest
        sizes = sorted(len(tasks) for tasks, _ in self._groups)
        return max(fewest, sum(sizes[: max(0, len(sizes) - workstations)]))

    @cached_property
    def _moved(self) -> int:
        return max(_fewest_changes(self._faults_of_tasks), self._off_the_u())

    @cached_property
    def _changes(self) -> int:
        of_crews = list(self._faults_of_crews())
        return max(
            _fewest_changes(self._faults_of_tasks + of_crews if of_crews else []), self._moved
        )

    def _off_the_u(self) -> int:
        """The tasks that precedence alone moves on a U, whichever legs the others take."""
        instance, slot = self._instance, self._slot
        if not instance.kind.folded or instance.size > MOST_TASKS or _fits_a_u(instance, slot):
            return 0
        kept = tracks_kept(instance, slot, self._is_placed, int(slot.max()) + 1)
        return int((self._is_placed & (kept == MOVES)).sum())

    @cached_property
    def _groups(self) -> list[tuple[list[int], int]]:
        """Tasks that are together today, each with the most workstations that they may stay on."""
        instance, groups = self._instance, dict[tuple[int, int, int], list[int]]()
        for task in np.flatnonzero(self._is_placed).tolist():
            place = (
                int(self._slot[task]),
                instance.line_of[task],
                int(instance.todays_operator[task]),
            )
            groups.setdefault(place, []).append(task)
        unstated = (
            width_of(instance)
            if instance.kind.manned
            else instance.kind.width // instance.kind.lines
        )
        return [(tasks, unstated if place[2] < 0 else 1) for place, tasks in groups.items()]

    @cached_property
    def _faults_of_tasks(self) -> list[Fault]:
        pairs = itertools.islice(self._pairs_in_conflict(), _MOST_PAIRS)
        return [*self._overloads(), *self._misplaced(), *itertools.starmap(_one_of, pairs)]

    def _overloads(self) -> Iterator[Fault]:
        instance, cycle = self._instance, self._instance.ticks.proof_cycle
        packings = list(self._known.packings)
        if cycle is not None:
            room = math.floor(instance.crews.most * cycle)
            packings += [
                (times * (instance.operators_needed > 0), room) for times in self._known.times
            ]
        for (tasks, workstations), (sizes, room) in itertools.product(self._groups, packings):
            if (excess := int(sizes[tasks].sum()) - workstations * room) > 0:
                yield Fault(tasks, (sizes[tasks] / excess).clip(max=1).tolist())

    def _misplaced(self) -> Iterator[Fault]:
        instance = self._instance
        (first, last), barred = slot_ranges(instance), barred_slots(instance)
        for task in np.flatnonzero(self._is_placed).tolist():
            slot, side = int(self._slot[task]), int(instance.todays_operator[task])
            is_astray = not first[task] <= slot <= last[task] or slot in barred[task]
            has_a_side = instance.kind.sided and side >= 0 and instance.operators_needed[task] == 1
            if (instance.bolted and is_astray) or (
                has_a_side and instance.tasks[task].side == "RL"[side]
            ):
                yield _one_of(task)

    def _pairs_in_conflict(self) -> Iterator[tuple[int, int]]:
        """Where stations are not bolted, each line and each side is matched by itself."""
        instance, slot = self._instance, self._slot
        strand = np.array(instance.line_of)
        if instance.kind.sided:
            strand = instance.todays_operator
        strand = np.where(self._is_placed, 1 if instance.bolted else strand + 2, 0)
        for members in self._known.groups:
            for one, other in itertools.combinations(members, 2):
                if strand[one] == strand[other] > 0 and slot[one] != slot[other]:
                    yield one, other
        graph = instance.graph
        is_in_order = self._is_placed.all() and all(slot[a] <= slot[b] for a, b in graph.arcs)
        for task in () if instance.kind.folded or is_in_order else np.flatnonzero(strand).tolist():
            later = graph.ancestors[task] & (strand == strand[task]) & (slot > slot[task])
            yield from ((before, task) for before in np.flatnonzero(later).tolist())

    def _faults_of_crews(self) -> Iterator[Fault]:
        """Workstations that have nobody left, or whose people are too slow."""
        instance = self._instance
        if instance.todays_posts is None:
            return
        position = np.array(instance.todays_posts)
        posts = np.where(position > 0, slots_of(instance, position), -1)
        for tasks, _ in self._groups:
            slot = int(self._slot[tasks[0]])
            arrival, crew = instance.size + slot, np.flatnonzero(posts == slot)
            if not len(crew):
                yield from (_one_of(task, arrival) for task in tasks)
            elif instance.cycle_time:
                pace = joined(instance.paces_alone(tasks)[crew]).max()
                if pace > instance.cycle_time * (1 + _SLACK):
                    yield _one_of(*tasks, arrival)


def _fits_a_u(instance: Instance, slot: Int[np.ndarray, " tasks"]) -> bool:
    """Whether the slots keep precedence, with each task in front if it can be."""
    track, last = slot.tolist(), 2 * int(slot.max()) + 1
    for task in instance.graph.order:
        earliest = max((track[before] for before in instance.graph.nearest[task]), default=0)
        if earliest > track[task]:
            track[task] = last - track[task]
        if earliest > track[task]:
            return False
    return True


def _fewest_changes(faults: list[Fault]) -> int:
    if not faults:
        return 0
    from scipy.optimize import Bounds, LinearConstraint, milp
    from scipy.sparse import coo_array

    rows = np.repeat(np.arange(len(faults)), [len(fault.changes) for fault in faults])
    _, columns = np.unique(np.concatenate([fault.changes for fault in faults]), return_inverse=True)
    shares: Float[np.ndarray, " entries"] = np.concatenate([fault.shares for fault in faults])
    ones = np.ones(columns.max() + 1)
    found = milp(
        ones,
        constraints=LinearConstraint(coo_array((shares, (rows, columns))), lb=1 - 10 * _SLACK),
        integrality=ones,
        bounds=Bounds(0, 1),
        options={"node_limit": _MOST_NODES},
    )
    bound = found.get("mip_dual_bound")
    return 1 if bound is None or not math.isfinite(bound) else max(1, math.ceil(bound - 1e-4))
