"""Rows that sum up other rows, known by their value, their place or an outline.

A task may equal the sum of its neighbours by chance, as the last of 2, 3 and 5 does. So the less
that sets a row apart, the more tasks it must sum.
"""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import takewhile

from jaxalb.io.lines.links import Arc

# The values of `Entry.needs`: how many tasks a row must sum to be taken for their total.
UNNUMBERED = 1  # it lacks the serial number that the tasks have
LABELLED = 2  # it mentions a total, or its id is unlike the others
SET_OFF = 3  # by a gap or a colon, or as the row of a whole project
NAMED = 4  # it has a name, as the tasks do
NUMBERED_AND_NAMED = 5  # it has an id and a name, as the tasks do
NEVER = 10**9  # it has an id and no words
_LONGEST_SECTION = 500  # in rows
_LONGEST_PHASE = 50
_TOLERANCE = 1e-3  # by which a total may differ from the sum, as a share of it
_TOO_LONG = 1.01  # a path so many times as long as a head ends the search for its section


@dataclass(frozen=True)
class Entry:
    """A row with a time."""

    number: int
    times: tuple[float | None, ...]  # in each column of times
    rounding: float  # half of the last decimal place that it shows; 0 for a whole number
    needs: int  # the tasks that it must sum to be taken for their total
    in_arc: bool

    @property
    def time(self) -> float:
        """The first of its times that is not blank or 0."""
        return next((time for time in self.times if time), 0.0)


def half_last_place(cell: str) -> float:
    """The most that rounding may have changed a cell: 0.05 for 4.5, and 0 for a whole number."""
    decimals = re.search(r"[.,](\d+)", cell)
    return 0.5 * 10 ** -min(len(decimals[1]), 15) if decimals else 0.0


def is_sum(entry: Entry, block: Sequence[Entry]) -> bool:
    """Whether the entry holds the block's sum, in each column that it fills."""
    # Times that were rounded for show no longer add up to their total.
    shown = min((e.rounding for e in (entry, *block) if e.rounding), default=0.0)
    slack = shown * len(block) ** 0.5 if len(block) > 3 else 0.0
    filled = [(i, time) for i, time in enumerate(entry.times) if time]
    return bool(filled and block) and all(
        abs(time - sum(e.times[i] or 0 for e in block))
        <= max(_TOLERANCE * time, min(slack, time / 100))
        for i, time in filled
    )


class Summaries:
    """Finds totals among entries. `arcs` give the length of a phase in a project plan."""

    def __init__(self, arcs: Sequence[Arc]) -> None:
        self.before: dict[int, list[int]] = {}
        for first, second in arcs:
            self.before.setdefault(second, []).append(first)

    def _spans(self, block: Sequence[Entry]) -> Iterator[float]:
        """The longest path through the block's first 1, 2, 3... rows; 0 while it is one task."""
        ends: dict[int, float] = {}
        longest = single = 0.0
        for entry in block:
            earlier = (ends.get(row, 0.0) for row in self.before.get(entry.number, ()))
            ends[entry.number] = entry.time + max(earlier, default=0.0)
            longest, single = max(longest, ends[entry.number]), max(single, entry.time)
            yield longest if longest > single else 0.0

    def _span(self, block: Sequence[Entry]) -> float:
        """The longest path through the whole block; 0 if that is one task."""
        spans = list(self._spans(block))
        return spans[-1] if spans else 0.0

    def covers(self, entry: Entry, block: Sequence[Entry]) -> bool:
        """Whether the entry holds the block's sum, or its span as a project plan gives it."""
        return is_sum(entry, block) or _is_near(self._span(block), entry.time)

    def outlasts(self, entry: Entry, block: Sequence[Entry]) -> bool:
        """Whether the entry is as long as the block's longest path, which lags may stretch."""
        return 0 < self._span(block) <= entry.time

    def heads_arcs(self, entries: Sequence[Entry], place: int) -> bool:
        """Whether a named row in no arc is the sum or span of three or more linked rows below."""
        head = entries[place]
        if not _may_head(head):
            return False
        ahead = entries[place + 1 : place + _LONGEST_PHASE]
        block = list(takewhile(lambda entry: entry.in_arc and entry.time < head.time, ahead))
        return any(self.covers(head, block[:size]) for size in range(SET_OFF, len(block) + 1))

    def find(self, entries: Sequence[Entry]) -> tuple[list[Entry], list[Entry]]:
        """The totals, and the rows that may be totals but are too like tasks to leave out."""
        totals = self._labelled(entries)
        numbers = {entry.number for entry in totals}
        rest = [entry for entry in entries if entry.number not in numbers]
        if sections := self._sections(rest) or _closed_by_grand_total(rest):
            return totals + sections, []
        if len(rest) < 3:
            return totals, []
        last, first = rest[-1], rest[0]
        for entry, fits in ((last, is_sum(last, rest[:-1])), (first, self.covers(first, rest[1:]))):
            if fits and not entry.in_arc:
                summed = len(rest) - 1
                if summed >= entry.needs:
                    return [*totals, entry], []
                # With a task fewer, or as many as a named row needs, it earns a warning.
                if entry.needs > LABELLED and summed >= min(entry.needs - 1, NAMED):
                    return totals, [entry]
        return totals, []

    def _labelled(self, entries: Sequence[Entry]) -> list[Entry]:
        """The unnumbered or labelled rows that sum the tasks above them, or the section below."""
        totals: list[Entry] = []
        tasks: list[Entry] = []
        start = 0
        for place, entry in enumerate(entries):
            if entry.needs <= LABELLED and not entry.in_arc:
                above = (block for block in (tasks, tasks[start:]) if len(block) >= entry.needs)
                if any(is_sum(entry, block) for block in above) or self._opens(entries, place):
                    totals.append(entry)
                    start = len(tasks)
                    continue
            tasks.append(entry)
        return totals

    def _opens(self, entries: Sequence[Entry], place: int) -> bool:
        """Whether the entry at `place` sums the section below it or, if first, the whole table."""
        ahead = entries[place + 1 : place + _LONGEST_SECTION]
        end = next((i for i, e in enumerate(ahead) if e.needs <= LABELLED), len(ahead))
        whole = [e for e in entries[1:] if e.needs > LABELLED] if place == 0 else []
        return any(self.covers(entries[place], b) for b in (ahead[:end], whole) if len(b) > 1)

    def _sections(self, entries: Sequence[Entry]) -> list[Entry]:
        """Rows that part the whole table into sections, each opened or each closed by its sum."""
        for ordered in (entries, entries[::-1]):
            for grand in (ordered[:0], ordered[:1]):  # without a grand total, and with one
                heads = self._heads(ordered[len(grand) :], spans=ordered is entries)
                numbers = {entry.number for entry in (*grand, *heads)}
                tasks = [entry for entry in entries if entry.number not in numbers]
                enough = len(heads) > 1 and len(tasks) + len(grand) >= NUMBERED_AND_NAMED
                if enough and all(_may_head(e) and self.covers(e, tasks) for e in grand):
                    return [*grand, *heads]
        return []

    def _heads(self, entries: Sequence[Entry], spans: bool) -> list[Entry]:
        """The heads of the sections, if the entries are all sections that start with their sum.

        With `spans`, a head may hold its section's longest path instead.
        """
        reached: dict[int, list[Entry]] = {0: []}  # where a section may start, and the heads so far
        for place, head in enumerate(entries):
            if place not in reached or not _may_head(head):
                continue
            block = entries[place + 1 : place + _LONGEST_SECTION]
            total = 0.0
            for size, (entry, span) in enumerate(zip(block, self._spans(block), strict=True), 1):
                total += entry.time
                if entry.time >= head.time or (spans and span > _TOO_LONG * head.time):
                    break
                summed = _is_roughly(total, head.time) and is_sum(head, block[:size])
                if summed or (spans and _is_near(span, head.time)):
                    reached.setdefault(place + size + 1, [*reached[place], head])
        return reached.get(len(entries), [])


def _closed_by_grand_total(entries: Sequence[Entry]) -> list[Entry]:
    """Subtotals and the last row, if that sums the rest. The last section may lack a subtotal."""
    totals: list[Entry] = []
    tasks: list[Entry] = []
    start, running = 0, 0.0
    for entry in entries[:-1]:
        near = _is_roughly(running, entry.time) and len(tasks) - start > 1
        if near and _may_head(entry) and is_sum(entry, tasks[start:]):
            totals.append(entry)
            start, running = len(tasks), 0.0
        else:
            tasks.append(entry)
            running += entry.time
    if totals and len(tasks) >= NAMED and _may_head(entries[-1]) and is_sum(entries[-1], tasks):
        return [*totals, entries[-1]]
    return []


def is_precise(cell: str) -> bool:
    """Whether a time has so many digits that it is hardly a sum by chance, as 22.8 or 137."""
    digits = re.sub(r"\D", "", cell).strip("0")
    return len(digits) > 2 and digits[-1] != "5"


def _may_head(entry: Entry) -> bool:
    """Whether the row could be a total at all."""
    return not entry.in_arc and entry.needs != NEVER


def _is_roughly(total: float, time: float) -> bool:
    """Whether a running total is within 2% of the time: a quick test before `is_sum`."""
    return abs(total - time) < time / 50


def _is_near(span: float, time: float) -> bool:
    """Whether the length of a longest path is the time, within the tolerance."""
    return span > 0 and abs(span - time) <= _TOLERANCE * time
