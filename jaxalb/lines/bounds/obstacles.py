"""Proofs that a line has no plan, told in the user's own figures.

Fixed positions, equipment and the length of the line give each task a first and a last slot, which
pass to its successors and predecessors. The tasks that are thus confined to a stretch of the line
must fit the workstations of that stretch: in time, in each limited column, in each set of tasks
that must be apart, in machine types, and in each zone and piece of equipment. This is the energetic
reasoning of scheduling.
"""

import math
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np
from jaxtyping import Bool, Float, Int

from jaxalb.lines.bounds.packing import bin_packing, positions_before
from jaxalb.lines.instance import slots
from jaxalb.lines.instance.amounts import Amount, exclusive_users, limited_amounts, limited_machines
from jaxalb.lines.instance.arrays import NEVER
from jaxalb.lines.instance.instance import Instance

Marks = Bool[np.ndarray, " tasks"]
Shares = Float[np.ndarray, " tasks"]
_MOST_ENDS = 200  # of the stretches, on either side
_NEARLY_ALL = 0.9  # of a sum; a stretch that must hold as much is told beside the whole sum
_FULLEST = 4  # stretches, on which the bounds of bin packing are tried


class Stretch(NamedTuple):
    first: int  # slot
    last: int
    tasks: Marks  # that can be nowhere else
    workstations: int  # that fit


class Places(NamedTuple):
    listed: Int[np.ndarray, " slots"] | None  # at each listed station
    width: int  # at each slot of a line without a list
    most: int  # on the whole line

    def between(
        self, first: Int[np.ndarray, "firsts 1"], last: Int[np.ndarray, " lasts"]
    ) -> Int[np.ndarray, "firsts lasts"]:
        if self.listed is None:
            return np.minimum((last - first + 1) * self.width, self.most)
        before = np.append(0, self.listed.cumsum())
        return np.minimum(before[last + 1] - before[first.clip(max=len(self.listed))], self.most)


def obstacle(instance: Instance, times: Int[np.ndarray, "channels tasks"] | None) -> str | None:
    """Why no plan exists, if a stretch shows it. `times` are the least at the given cycle time."""
    line, needed = _Line(instance), instance.operators_needed
    causes = [line.overfilled(amount, needed) for amount in limited_amounts(instance)]
    causes += [line.too_many_machines(), line.unfilled()]
    cycle = instance.ticks.proof_cycle
    if times is not None and cycle is not None and line.confines:
        room = math.floor(instance.crews.most * cycle)
        words = f"at the cycle time {instance.cycle_time:.6g}, tasks that take ", _unit(instance)
        for sizes in times:
            work = Amount(sizes, room, words, instance.ticks.scale)
            causes += [line.overfilled(work, needed, whole=False), line.too_late(work)]
            causes.append(line.crowded(work))
    return next((cause for found in causes for cause in found), None)


def _needs(amount: Amount, needed: Int[np.ndarray, " tasks"]) -> tuple[int, int]:
    """The sum over the tasks that need an operator, and the fewest workstations that hold them."""
    shares = np.repeat(amount.sizes, needed)
    return int(amount.sizes[needed > 0].sum()), bin_packing(shares[shares > 0], amount.room)


def _unit(instance: Instance) -> str:
    return f" {instance.tables[0].unit}".rstrip()


class _Line:
    def __init__(self, instance: Instance) -> None:
        self._instance, self._most = instance, slots.most_workers(instance)
        self._end = slots.most_slots(instance) - 1
        if not (slots.is_listed(instance) or instance.kind.manned):  # each position has a worker
            self._end = min(self._end, self._most - 1)
        self._own = first, last = slots.slot_ranges(instance)
        self.confines = slots.has_bound_tasks(instance)
        if self.confines and not instance.kind.folded:
            first, last = slots.first_slots(instance), slots.deadlines(instance)
        self._first, self._last = first, last.clip(max=self._end)
        self._word = "operator" if instance.kind.manned else "workstation"

    def overfilled(
        self, amount: Amount, needed: Int[np.ndarray, " tasks"], whole: bool = True
    ) -> Iterator[str]:
        """Without `whole`, the line as a whole is left to the bound on its workers."""
        for stretch in self._fullest(amount.sizes * needed / max(amount.room, 1)):
            if not whole and (stretch.first, stretch.last) == (0, self._end):
                continue
            part, least = _needs(amount, needed * stretch.tasks)
            if least <= stretch.workstations:
                continue
            total, in_all = _needs(amount, needed)
            if _NEARLY_ALL * total <= part < total and not self._is_whole(stretch):
                share = (
                    f"; {amount.figure(part)} of the {amount.figure(total)}, which need {least},"
                )
                yield self._shortage(amount.said(total), max(in_all, least), stretch, share)
            else:
                yield self._shortage(amount.said(part), least, stretch)

    def too_many_machines(self) -> Iterator[str]:
        types, most = limited_machines(self._instance)
        shares = np.zeros(self._instance.size)
        for tasks in types:
            shares[tasks] = 1 / len(tasks) / most
        for stretch in self._fullest(shares) if types else ():
            count = sum(bool(stretch.tasks[tasks].any()) for tasks in types)
            if (least := -(-count // most)) > stretch.workstations:
                subject = f"at {most} to each {self._word}, the {count} machine types"
                yield self._shortage(subject, least, stretch)

    def crowded(self, work: Amount) -> Iterator[str]:
        """At a station, the tasks of one zone or piece of equipment follow each other."""
        instance = self._instance
        allowed = slots.allowed_slots(instance) if slots.is_listed(instance) else None
        for words, users in exclusive_users(instance).items():
            sizes = work.sizes * np.bincount(users, minlength=instance.size)
            places = Places(None if allowed is None else allowed[users].max(0) * 1, 1, NEVER)
            for stretch in self._stretches(sizes / max(work.room, 1), places):
                own = sizes[stretch.tasks]
                if (least := bin_packing(own, work.room)) > stretch.workstations:
                    why = self._why(stretch.first, stretch.last, stretch.tasks)
                    yield (
                        f"{work.said(int(own.sum()))} with {words}, one at a time, need {least} "
                        f"stations, and can have {stretch.workstations}{why and ', as '}{why}"
                    )

    def too_late(self, work: Amount) -> Iterator[str]:
        """Along a chain, tasks follow each other in time, however many operators there are."""
        instance = self._instance
        if instance.kind.folded or slots.is_listed(instance) or work.room <= 0:
            return
        sizes = np.minimum(work.sizes * (instance.operators_needed > 0), work.room)
        before = positions_before(instance.graph, sizes, work.room, slots.width_of(instance))
        for task in np.flatnonzero((before > self._own[1]) & (self._own[1] < self._end)).tolist():
            yield (
                f"at the cycle time {instance.cycle_time:.6g}, task {instance.name(task)} and the "
                f"work before it need {before[task] + 1} positions, and it can be no later than "
                f"{self._place(self._own[1][task])}"
            )

    def unfilled(self) -> Iterator[str]:
        """Without a station list, no position is empty."""
        instance = self._instance
        if slots.is_listed(instance) or not self.confines:
            return
        for slot in np.unique(self._first).tolist():
            if (count := int((self._first < slot).sum())) < slot:
                yield (
                    f"{self._why(slot, self._end)}, but only {count} of the tasks can stand at the "
                    f"{slot} positions before it, and none may be empty"
                )
        for slot in np.unique(self._last).tolist() if instance.stations else ():
            if (count := int((self._last > slot).sum())) < self._end - slot:
                yield (
                    f"{self._why(0, slot)}, so only {count} of the tasks can stand at the other "
                    f"{self._end - slot} of the {instance.stations} workstations, and none may be "
                    "empty"
                )

    def _fullest(self, shares: Shares) -> Iterator[Stretch]:
        """The stretches with the least room to spare, for the tasks' shares of a workstation."""
        width = slots.width_of(self._instance)
        for members, rooms in self._branches():
            yield from self._stretches(shares * members, Places(rooms, width, self._most))

    def _stretches(self, shares: Shares, places: Places) -> Iterator[Stretch]:
        if not (members := shares > 0).any():
            return
        firsts, lasts = _ends(self._first[members]), -_ends(-self._last[members])[::-1]
        row = np.searchsorted(firsts, self._first[members], "right") - 1
        column = np.searchsorted(lasts, self._last[members])
        inside = np.zeros((len(firsts), len(lasts)))
        np.add.at(inside, (row, column), shares[members])
        inside = inside[::-1].cumsum(0)[::-1].cumsum(1)
        holds = places.between(firsts[:, None], lasts)
        is_real = (firsts[:, None] <= lasts) & (inside > 0) & (holds < NEVER // 2)
        spare = np.where(is_real, holds - inside, np.inf)
        for flat in np.argsort(spare, None, kind="stable")[: min(_FULLEST, is_real.sum())]:
            at = np.unravel_index(flat, spare.shape)
            first, last = int(firsts[at[0]]), int(lasts[at[1]])
            tasks = members & (self._first >= first) & (self._last <= last)
            yield Stretch(first, last, tasks, int(holds[at]))

    def _branches(self) -> Iterator[tuple[Marks, Int[np.ndarray, " slots"] | None]]:
        """All tasks with the room at each listed slot; then those of each feeder, and the rest."""
        instance, everything = self._instance, np.ones(self._instance.size, bool)
        if not (stations := instance.station_list):
            yield everything, None
            return
        rooms = slots.rooms(instance)
        for own in stations.lines.values() if len(stations.lines) > 1 else ():
            is_own = np.isin(instance.flow, own)
            yield slots.allowed_slots(instance) @ is_own, rooms * is_own
        yield everything, rooms

    def _is_whole(self, stretch: Stretch) -> bool:
        return stretch[:2] == (0, self._end) or stretch.workstations == self._most

    def _shortage(self, subject: str, least: int, stretch: Stretch, share: str = "; they") -> str:
        fit = f"{stretch.workstations} fit" + "s" * (stretch.workstations == 1)
        shortage = f"need {least} {self._word}s, and {fit}"
        if self._is_whole(stretch):
            return f"{subject} {shortage}"
        where = " to ".join(dict.fromkeys(map(self._place, stretch[:2])))
        why = self._why(stretch.first, stretch.last, stretch.tasks)
        return f"{subject} {shortage} at {where}{share} can be nowhere else{why and ', as '}{why}"

    def _why(self, first: int, last: int, inside: Marks | None = None) -> str:
        """The tasks whose own rules set the ends of a stretch."""
        graph, causes = self._instance.graph, []
        ends: Sequence[tuple[int, bool, str]] = (
            (first, first > 0, "earlier"),
            (last, last < self._end, "later"),
        )
        for own, way, (slot, binds, word) in zip(
            self._own, (graph.mirror, graph), ends, strict=True
        ):
            if binds and len(tasks := np.flatnonzero(own == slot)):
                held = way.ancestors[tasks] & (True if inside is None else inside)
                name = self._instance.name(tasks[held.sum(1).argmax()])
                causes.append(f"task {name} can be no {word} than {self._place(slot)}")
        return " and ".join(causes)

    def _place(self, slot: int) -> str:
        if stations := self._instance.station_list:
            return f"station {stations.rows[stations.flow[slot]].name!r}"
        return f"position {slot + 1}"


def _ends(values: Int[np.ndarray, " tasks"]) -> Int[np.ndarray, " ends"]:
    """Some of the distinct values, with the least among them."""
    distinct = np.unique(values)
    return distinct[:: len(distinct) // _MOST_ENDS + 1]
