"""A depth-first search over workstations, which remembers each rest of the line that has failed."""

import math
from collections.abc import Callable, Generator, Iterator
from typing import NamedTuple

import numpy as np

from jaxalb.lines.exact.line import BitLine, Columns, guards, members, packed
from jaxalb.lines.exact.loads import STEP, loads, within_reach

FORWARD, BACKWARD, NARROWER = range(3)  # the end from which each next workstation is filled
_MOST_REMEMBERED, _MOST_WEIGHTS = 2_000_000, 80
Stations = list[int]  # the tasks of each, along the line
Rule = Callable[[int, int], bool]  # whether these tasks may be the workstation at a position


class Question(NamedTuple):
    """Is there a plan on at most so many workstations? Or `exactly`, within a sum of squares?"""

    stations: int
    exactly: bool = False
    squares: float = math.inf


class Rest(NamedTuple):
    """The tasks that are left, and what they may take."""

    todo: int
    work: int
    weights: int
    stations: int
    squares: float
    built: tuple[int, int]  # workstations at each end


class Open(NamedTuple):
    rest: Rest
    end: int
    loads: Iterator[tuple[int, int] | None]  # that the next workstation has yet to try


def even_squares(work: int, stations: int) -> int:
    """The least sum of squared loads, if work could be cut at any tick."""
    load, more = divmod(work, stations)
    return stations * load * load + more * (2 * load + 1)


class Tree:
    """Only failures are remembered. They hold for every question of one form, from either end.

    A task that moves to an earlier workstation never costs one more, so maximal loads are enough
    unless the count is exact or there is a rule.
    """

    def __init__(self, line: BitLine, rule: Rule | None = None) -> None:
        self.line, self.rule = line, rule
        self._failed: dict[int, int] = {}  # the most workstations that are too few
        self._uneven: dict[tuple[int, int], float] = {}  # the largest sum that is too small
        self._kept = np.zeros((0, len(line.times)), np.int64), np.zeros(0, np.int64)
        self._weights, self._room, self._guards = [0] * len(line.times), 0, 0
        self._version = 0
        self.path: list[Open] = []  # of the search that ran last

    def add_weights(self, weights: Columns, room: np.ndarray) -> None:
        """Weights of the tasks of which no workstation holds more than `room`. Searches restart."""
        rows, rooms = np.vstack([self._kept[0], weights]), np.append(self._kept[1], room)
        oldest = slice(_MOST_WEIGHTS // 2, -_MOST_WEIGHTS // 2)  # of those that are not the first
        self._kept = np.delete(rows, oldest, 0), np.delete(rooms, oldest)
        self._weights = packed(self._kept[0][:, self.line.numbering.tasks])
        (self._room,), self._guards = packed(self._kept[1][:, None]), guards(len(self._kept[1]))
        self._version += 1

    def search(self, question: Question, way: int) -> Generator[None, None, Stations | None]:
        """A plan, or None if there is none. It pauses after about every `STEP` nodes."""
        line, exactly, version, nodes = self.line, question.exactly, -1, 0
        path: list[Open] = []
        while True:
            if version != self._version:
                version, root = self._version, self.root(question)
                path = [] if self._hopeless(root, exactly) else [self.opened(root, exactly, way)]
            if not path:
                return None
            rest, end, children = path[-1]
            for child in children:
                nodes += 2 if child else STEP
                if child and (below := self.after(rest, end, *child, exactly)):
                    if not below.todo:
                        return stations_of(path)
                    path.append(self.opened(below, exactly, way))
                    nodes += 8 + len(line.times) // 8
                    break
                if nodes >= STEP:
                    break
            else:
                self._remember(path.pop()[0], exactly)
            while nodes >= STEP:
                nodes, self.path = nodes - STEP, path
                yield

    def root(self, question: Question) -> Rest:
        sums = self.line.numbering.everything, sum(self.line.times), sum(self._weights)
        return Rest(*sums, question.stations, question.squares, (0, 0))

    def weighed(self, rest: Rest) -> Rest:
        """The same rest, with the weights as they are now."""
        return rest._replace(weights=sum(self._weights[index] for index in members(rest.todo)))

    def after(self, rest: Rest, end: int, left: int, load: int, exactly: bool) -> Rest | None:
        """What is left after one more workstation, unless that must fail."""
        todo, work, weights, stations, squares, (front, back) = rest
        if not (exactly or self.rule) and self._failed.get(left, -1) >= stations - 1:
            return None
        for index in members(todo ^ left):
            weights -= self._weights[index]
        built = front + 1 - end, back + end
        below = Rest(left, work - load, weights, stations - 1, squares - load * load, built)
        if self._hopeless(below, exactly) or (self.rule and not self.rule(todo ^ left, front + 1)):
            return None
        return below

    def _hopeless(self, rest: Rest, exactly: bool) -> bool:
        todo, work, weights, stations, squares, built = rest
        if not todo or not stations:
            return bool(todo or (exactly and (stations or squares < 0)))
        guards = self._guards
        if (
            work > stations * self.line.cycle
            or ~(guards + stations * self._room - weights) & guards
        ):
            return True
        if exactly and todo.bit_count() < stations:
            return True
        if (exactly or self.rule) and self._uneven.get(self._key(rest), -1) >= squares:
            return True
        if squares == math.inf:
            return False
        # Long tasks stand alone, and the others share the rest evenly.
        while stations > 1 and (time := self.line.times[todo.bit_length() - 1]) * stations > work:
            todo, work, stations = todo ^ 1 << todo.bit_length() - 1, work - time, stations - 1
            squares -= time * time
        return even_squares(work, stations) > squares

    def _key(self, rest: Rest) -> tuple[int, int]:
        """A rule may depend on the position."""
        return rest.todo, rest.stations + (rest.built[0] << 16 if self.rule else 0)

    def _remember(self, rest: Rest, exactly: bool) -> None:
        if len(self._failed) + len(self._uneven) > _MOST_REMEMBERED:
            self._failed.clear()
            self._uneven.clear()
        if exactly or self.rule:
            self._uneven[self._key(rest)] = max(rest.squares, self._uneven.get(self._key(rest), -1))
        else:
            self._failed[rest.todo] = max(rest.stations, self._failed.get(rest.todo, -1))

    def opened(self, rest: Rest, exactly: bool, way: int) -> Open:
        line, (todo, work, _, stations, squares, built) = self.line, rest
        low, high = max(0, work - (stations - 1) * line.cycle), min(work, line.cycle)
        fair = work // stations
        if squares < math.inf:  # the rest can at best be even
            leeway = math.isqrt(max(0, stations * int(squares) - work * work) * (stations - 1))
            low, high = (
                max(low, -((leeway - work) // stations)),
                min(high, (work + leeway) // stations),
            )
            near = (high - low) // 8
            windows = [
                (fair - near, fair + near + 1),
                (fair + near + 2, high),
                (low, fair - near - 1),
            ]
        else:  # full loads first
            tight = high - (high - fair) // 4
            full = high - (high - fair) // 32
            windows = [(full, high), (tight, full - 1), (fair, tight - 1), (low, fair - 1)]
        windows = [(max(a, low), min(b, high)) for a, b in windows if max(a, low) <= min(b, high)]
        ends = range(len(line.ends)) if way == NARROWER else [way]
        choices = [(within_reach(line.ends[end], todo, high), end) for end in ends]
        items, end = min(choices, key=lambda choice: len(choice[0]))
        tails, after = line.long_tails[end], stations - 1 + built[1 - end]
        needed, late = (todo & tails[min(k, len(tails) - 1)] for k in (after, after + 1))
        if late or not windows:
            return Open(rest, end, iter(()))
        return Open(
            rest, end, loads(line, items, todo, needed, windows, not (exactly or self.rule))
        )


def stations_of(path: list[Open]) -> Stations:
    lefts = [*(rest.todo for rest, _, _ in path[1:]), 0]
    built = [(rest.todo ^ left, end) for (rest, end, _), left in zip(path, lefts, strict=True)]
    return [x for x, end in built if end == FORWARD] + [x for x, end in built[::-1] if end]
