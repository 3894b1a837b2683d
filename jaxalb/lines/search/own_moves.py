"""Random moves on a batch of plans, in NumPy. They keep precedence, sides and legs.

A move takes one task and a partner that stands where the task may go. The task joins the partner,
changes places with it, or opens a position beside it. On a line with crews, some moves change a
crew instead. Any other rule may be broken, and is priced by the search.
"""

from typing import Any, NamedTuple

import numpy as np
from jaxtyping import Bool, Int

from jaxalb.lines.instance.arrays import NEVER, Plans
from jaxalb.lines.instance.instance import Instance

ByTask = Int[np.ndarray, "walkers tasks"]
ByWalker = Int[np.ndarray, " walkers"]

_JOIN, _SWAP, _OPEN, _CREW = range(4)
_CHANCES = 0.45, 0.45, 0.1, 0.0
_CHANCES_WITH_CREWS = 0.35, 0.35, 0.1, 0.2
_OTHER_WORKER = 0.2  # the chance that a task does not take the worker who is at hand


class Batch(NamedTuple):
    """Plans without empty positions."""

    position: ByTask  # from 1
    worker: ByTask
    back: Bool[np.ndarray, "walkers tasks"]
    turn: ByTask  # the task's place in the order of work
    crew: Int[np.ndarray, "walkers positions seats"]  # from position 1; no seats without crews


class _Neighbours:
    """For each task, the largest value among its predecessors in a graph."""

    def __init__(self, predecessors: list[list[int]]) -> None:
        nobody = len(predecessors)
        self._tasks = np.array([x for tasks in predecessors for x in (nobody, *tasks)])
        self._firsts = np.flatnonzero(self._tasks == nobody)

    def largest(self, values: np.ndarray) -> np.ndarray:
        values = np.hstack([values, np.full((len(values), 1), -2 * NEVER)])
        return np.maximum.reduceat(values[:, self._tasks], self._firsts, 1)


class PlanMoves:
    def __init__(self, instance: Instance) -> None:
        self._instance, self._kind, graph = instance, instance.kind, instance.graph
        self._is_ordered = instance.kind.sided or instance.learning_rate < 1
        self._before, self._after = (_Neighbours(x.nearest) for x in (graph, graph.mirror))
        self._line = np.array(instance.line_of)
        self._side = np.array([{"L": 0, "R": 1}.get(task.side, -1) for task in instance.tasks])

    def batch_of(self, plans: list[Plans]) -> Batch:
        size, rows = self._instance.size, []
        for plan in (plan.compact(size) for plan in plans):
            crew = np.zeros((size, 0), int) if plan.crew is None else plan.crew.T
            turn = np.argsort(self._order_of_work(plan))
            rows.append((plan.position, plan.worker, plan.back, turn, crew))
        return self._compacted(Batch(*map(np.stack, zip(*rows, strict=True))))

    def _order_of_work(self, plan: Plans) -> Int[np.ndarray, " tasks"]:
        """The plan's own, unless that breaks precedence, as today's plan may."""
        turn, arcs = np.argsort(plan.order), self._instance.graph.arcs
        is_sound = all(turn[before] < turn[after] for before, after in arcs)
        return plan.order if is_sound else np.array(self._instance.graph.order)

    def plans_of(self, batch: Batch) -> Plans:
        """With the walkers on the last axis."""
        order = np.argsort(batch.turn, 1) if self._is_ordered else batch.turn
        crew = batch.crew.T if batch.crew.size else None
        return Plans(batch.position.T, batch.worker.T, batch.back.T, order.T, crew)

    def is_sound(self, batch: Batch) -> Bool[np.ndarray, " walkers"]:
        """Whether each plan keeps precedence."""
        track = _track(batch.position, batch.back)
        sound = self._before.largest(track) <= track
        if self._is_ordered:
            sound &= self._before.largest(batch.turn) < batch.turn
        return np.all(sound, axis=1)

    def moved(self, batch: Batch, random: np.random.Generator) -> Batch:
        """Each plan after one move, or as it was where the move would break precedence."""
        rows = np.arange(len(batch.position))
        move = random.choice(4, len(rows), p=_CHANCES_WITH_CREWS if batch.crew.size else _CHANCES)
        task, swaps = random.integers(self._instance.size, size=len(rows)), move == _SWAP
        # Positions are doubled, so that there is room for a new one between any two.
        new = Batch(2 * batch.position, batch.worker.copy(), batch.back.copy(), *batch[3:])
        track = _track(new.position, new.back)
        earliest, latest = self._before.largest(track), -self._after.largest(-track)
        own, here = (rows, task, None), new.position[rows, task]
        # By partner: the legs on which the task may go there, and on which the partner may come.
        may_go = self._legs_open(new.position, earliest[own], latest[own])
        may_come = self._legs_open(here[:, None], earliest, latest)
        fitting = may_go.any(0) & (may_come.any(0) | ~swaps[:, None])
        if not self._is_ordered and self._kind.width == 1:  # a move within a position is none
            fitting &= (new.position != here[:, None]) | (move == _OPEN)[:, None]
        partner = (fitting * random.random(fitting.shape)).argmax(1)
        there = new.position[rows, partner] + (move == _OPEN) * random.choice([-1, 1], len(rows))

        def put(row: ByWalker, mover: ByWalker, other: ByWalker, at: ByWalker, legs: Any) -> None:
            is_back = (legs * random.random(legs.shape)).argmax(0) > 0
            new.position[row, mover[row]], new.back[row, mover[row]] = at[row], is_back[row]
            self._give_workers(new, row, mover[row], batch.worker[row, other[row]], random)

        goes = fitting[rows, partner] & (move != _CREW)
        put(rows[goes], task, partner, there, may_go[:, rows, partner])
        put(rows[goes & swaps], partner, task, here, may_come[:, rows, partner])
        if self._is_ordered:
            new = new._replace(turn=self._turns(batch.turn, task, partner, swaps, random))
        if batch.crew.size:
            new = new._replace(crew=self._crews(batch, there, move, random))
        moved = self._compacted(new)
        return chosen(self.is_sound(moved), moved, batch)

    def _legs_open(
        self, position: np.ndarray, earliest: np.ndarray, latest: np.ndarray
    ) -> Bool[np.ndarray, "legs walkers tasks"]:
        """Whether a position lies within a window of the track: in front, and at the back."""
        tracks = [position, NEVER - position][: 1 + self._kind.folded]
        return np.stack([(earliest <= track) & (track <= latest) for track in tracks])

    def _give_workers(
        self,
        new: Batch,
        row: ByWalker,
        task: ByWalker,
        at_hand: ByWalker,
        random: np.random.Generator,
    ) -> None:
        """The workers of tasks that have just moved. At a position, one worker serves each leg."""
        if self._kind.width == 1:
            return
        other, coin = random.random(len(row)) < _OTHER_WORKER, random.integers(2, size=len(row))
        if self._kind.sided:
            new.worker[row, task] = np.where(
                self._side[task] < 0, at_hand ^ other, self._side[task]
            )
            return
        own = np.arange(len(row)), task
        leg = np.where(new.back[row], len(self._kind.legs) - 1 - self._line, self._line)
        mates = (new.position[row] == new.position[row, task, None]) & (leg == leg[own][:, None])
        mates[own] = False
        serving = new.worker[row, mates.argmax(1)]
        worker = np.where(mates.any(1) & ~other, serving, (leg[own] - coin).clip(0))
        mates[own] = True
        new.worker[row] = np.where(mates, worker[:, None], new.worker[row])

    def _turns(
        self,
        turn: ByTask,
        task: ByWalker,
        partner: ByWalker,
        swaps: np.ndarray,
        random: np.random.Generator,
    ) -> np.ndarray:
        """Each task that moves is done next to the other one, as far as precedence allows."""
        rows, new = np.arange(len(turn)), turn.astype(float)
        wanted = new.copy()
        wanted[rows, task] = turn[rows, partner] + random.choice([-0.5, 0.5], len(rows))
        wanted[rows[swaps], partner[swaps]] = turn[rows, task][swaps]
        return wanted.clip(self._before.largest(new) + 0.25, -self._after.largest(-new) - 0.25)

    def _crews(
        self, batch: Batch, opened: ByWalker, move: ByWalker, random: np.random.Generator
    ) -> Int[np.ndarray, "walkers positions seats"]:
        """The crews by doubled position, with one changed or a new one for the `opened`."""
        crews, (count, size, seats) = self._instance.crews, batch.crew.shape
        crew = np.zeros((count, 2 * size + 1, seats), int)
        crew[:, 1::2] = batch.crew
        rows, used = np.flatnonzero(move == _CREW), batch.position.max(1)
        place, other = 2 * random.integers(used[rows], size=(2, len(rows))) + 1
        opening = np.flatnonzero(move == _OPEN)
        if crews.staff:
            seat = random.integers(seats, size=len(rows))
            person = random.integers(seats == 1, crews.people + 1, len(rows))[:, None, None]
            is_taken = (crew[rows] == person) & (person > 0)
            crew[rows] = np.where(is_taken, crew[rows, place, seat, None, None], crew[rows])
            crew[rows, place, seat] = person[:, 0, 0]
            keenness = random.random((count, crews.people + 1))
            keenness[np.arange(count)[:, None, None], crew] = -1
            crew[opening, opened[opening] - 1, 0] = keenness[opening].argmax(1)
        else:  # a worker leaves one crew, joins another, or both
            leaves, joins = random.random((2, len(rows))) < 2 / 3
            crew[rows, place, 0] -= leaves & (crew[rows, place, 0] > 1)
            crew[rows, other, 0] += joins & (crew[rows, other, 0] < crews.most)
            crew[opening, opened[opening] - 1, 0] = 1
        return crew

    def _compacted(self, batch: Batch) -> Batch:
        (count, size), rows = batch.position.shape, np.arange(len(batch.position))[:, None]
        used = np.zeros((count, 2 * size + 2), bool)
        used[rows, batch.position] = True
        position = used.cumsum(1)[rows, batch.position]
        crew = np.zeros((count, size, batch.crew.shape[2]), int)
        if crew.size:
            crew[rows, position - 1] = batch.crew[rows, batch.position - 1]
        turn = batch.turn
        if self._is_ordered:
            turn = np.argsort(np.lexsort([turn, position]), 1)
        return Batch(position, batch.worker, batch.back, turn, crew)


def _track(position: ByTask, back: np.ndarray) -> ByTask:
    """How far a product has come. On the back leg of a U it passes the positions again."""
    return np.where(back, NEVER - position, position)


def rows_of(state: Any, rows: Int[np.ndarray, " rows"]) -> Any:
    """Some walkers of a named tuple of arrays."""
    return type(state)(*(x[rows] for x in state))


def chosen(where: Bool[np.ndarray, " walkers"], new: Any, old: Any) -> Any:
    """For each walker, the new state or the old."""
    pairs = zip(new, old, strict=True)
    return type(old)(*(np.where(where.reshape(-1, *[1] * (a.ndim - 1)), a, b) for a, b in pairs))
