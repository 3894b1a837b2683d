"""Which question the exact search asks next, and what its answers mean for plans and bounds."""

import math
from collections.abc import Callable, Generator, Iterator
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property, partial
from typing import NamedTuple

import numpy as np

from jaxalb.lines.bounds.weights import LoadProgram, rounded_weights
from jaxalb.lines.exact.diving import dives
from jaxalb.lines.exact.line import BitLine, Numbering, Room
from jaxalb.lines.exact.loads import STEP
from jaxalb.lines.exact.plans import plan_of
from jaxalb.lines.exact.tree import BACKWARD, FORWARD, NARROWER, Question, Stations, Tree
from jaxalb.lines.features.contracts import Capacity
from jaxalb.lines.host import HostData
from jaxalb.lines.instance.arrays import Plans

Objectives = dict[str, float]
COUNTS = ("workstations", "positions", "workers")
MOST_TASKS, _LONG = 1200, 400
_BELOW, _ABOVE, _DIVE = range(3)
_TURNS = {  # by goal
    **dict.fromkeys(("", "variance"), (_BELOW, _ABOVE)),
    **dict.fromkeys(COUNTS, (_BELOW, _ABOVE, _ABOVE, _DIVE, _ABOVE, _DIVE)),
    "cycle_time": (_BELOW, _DIVE, _ABOVE, _DIVE, _ABOVE, _ABOVE),
}
_NEAR, _FAR_TURNS = 2, (_BELOW, _ABOVE, *[_DIVE] * 7)  # with more cycle times in doubt than that
_DEEPEST = 0.6  # of the cycle times in doubt, from the top, at which a dive may aim
_LEAP = 20  # steps, after which a question that leaps ahead gives way to a nearer one
_BEST_WEIGHTS = 151  # steps between two linear programs
_FEW_TASKS, _MOST_WEIGHED = 3.6, 200  # to a workstation, and in all, for that program to help


class Goal(NamedTuple):
    """An objective to settle, among the plans that keep the earlier tiers. Blank: any plan."""

    name: str
    stations: int  # exactly; 0 if they are free
    cycle: int


@dataclass
class _Probe:
    """One question that is being searched, in each of its directions."""

    tree: Tree
    searches: list[Generator[None, None, Stations | None]]
    steps: int = 0


class Prover:
    """Closes in on an objective from both sides, with strides that grow while they succeed.

    It searches times that are rounded down, so what it refutes is refuted for the true ones. A plan
    counts only if `offer`, which checks it, takes it.
    """

    def __init__(
        self, host: HostData, best: Callable[[], Objectives | None], offer: Callable[[Plans], bool]
    ) -> None:
        self._host, self._instance, self._known = host, host.instance, host.relaxation
        self._best, self._offer = best, offer
        self.impossible = False
        self.ruled = False  # a plan broke a rule, so the search now keeps to the rules
        self.given_up: list[str] = []
        self.restart(0)

    def restart(self, seed: int) -> None:
        self._seed = seed
        self._forget()

    def _forget(self) -> None:
        self._goal: Goal | None = None
        self._trees: dict[int, Tree] = {}
        self._probes: dict[int, _Probe] = {}
        self._dives: Iterator[Stations | None] | None = None
        self._programs: dict[int, LoadProgram] = {}
        self._strides, self._turn = [1, 0], 0  # up from the bound, and down from the best

    @cached_property
    def _grain(self) -> int:
        return max(1, int(np.gcd.reduce(self._known.times, None)))

    @cached_property
    def _tick(self) -> Fraction:
        return self._grain / self._instance.ticks.scale

    @cached_property
    def _numbering(self) -> Numbering:
        times = self._known.times[0] // self._grain
        return Numbering(self._instance.graph, times, self._instance.kind.folded)

    def goal(self) -> Goal | None:
        """The first objective that is open, if this search can settle it."""
        instance, best, crews = self._instance, self._best(), self._instance.crews
        if instance.kind.width > 1 or instance.size > MOST_TASKS or self._host.timed:
            return None
        if (
            crews.people
            or crews.most > 1
            or (crews.z and not instance.cycle_time)
            or self.impossible
        ):
            return None
        cycle = instance.ticks.cycle
        cycle = int(self._known.times.sum(1).max() if cycle is None else cycle) // self._grain
        goal = Goal("", instance.stations or 0, cycle)
        if best is None:
            return None if "" in self.given_up else goal
        bounds = self._host.bounds.of(best)
        for name, tier in [(x, names) for names in instance.tiers for x in names]:
            is_open = best[name] > bounds[name] * (1 + 1e-9)
            timed = self._known.exact and (
                name == "variance" or name == "cycle_time" and not crews.z
            )
            if (
                is_open
                and name not in self.given_up
                and (name in COUNTS or timed and goal.stations)
            ):
                return goal._replace(name=name)
            if len(tier) == 1 and (is_open or not (name in (*COUNTS, "copies") or timed)):
                return None
            if len(tier) == 1 and name in COUNTS:
                goal = goal._replace(stations=int(best[name]))
            elif len(tier) == 1 and name == "cycle_time":
                goal = goal._replace(cycle=round(best[name] / self._tick))
        return None

    def run(self, nodes: int, once: bool = False) -> int:
        """Search for so many nodes, or until all is settled, or one question. Returns the nodes."""
        steps, goal = 0, self.goal()
        while goal and steps * STEP < nodes:
            if goal != self._goal:
                self._forget()
                self._goal = goal
            steps += self._probe(goal, nodes // STEP - steps + 1)
            goal = None if once else self.goal()
        return steps * STEP

    def _whole(self, goal: Goal, value: float) -> int:
        """An objective as the whole number that the search limits."""
        if goal.name != "variance":
            return math.ceil(value / (self._tick if goal.name == "cycle_time" else 1) * (1 - 1e-12))
        work = sum(self._numbering.times)
        squares = Fraction(value) * (1 - Fraction(1, 10**10)) * goal.stations / self._tick**2
        return math.ceil(squares + Fraction(work**2, goal.stations))

    def _objective(self, goal: Goal, whole: int) -> float:
        if goal.name != "variance":
            return float(whole * self._tick) if goal.name == "cycle_time" else whole
        if (whole - (work := sum(self._numbering.times))) % 2:  # a square is as odd as its root
            whole += 1
        return float(Fraction(whole * goal.stations - work**2, goal.stations**2) * self._tick**2)

    def _span(self, goal: Goal) -> tuple[int, int]:
        """The whole values that are still in doubt."""
        if (best := self._best()) is None:
            return 0, 0
        low, high = (self._whole(goal, x[goal.name]) for x in (self._host.bounds.of(best), best))
        return low, max(low, high - 1)

    def _probe(self, goal: Goal, most: int) -> int:
        """Work on a question from below and one from above, and dive, until there is an answer."""
        (low, high), size = self._span(goal), self._instance.size
        turns = _TURNS["" if self.ruled else goal.name]
        if goal.name == "cycle_time" and high - low > _NEAR and not self.ruled:
            turns = _FAR_TURNS
        self._strides[_ABOVE] = self._strides[_ABOVE] or 1 + (high - low) // 2 * (
            goal.name == "cycle_time"
        )
        for steps in range(1, most + 1):
            self._turn += 1
            if (side := turns[self._turn % len(turns)]) == _DIVE:
                self._dives = self._dives or dives(partial(self._aim, goal), self._seed)
                if found := next(self._dives):
                    self._offer(plan_of(self._numbering, found, goal.stations))
                    return steps + size // 16
                continue
            values = (
                min(low + self._strides[_BELOW] - 1, high),
                max(high - self._strides[_ABOVE] + 1, low),
            )
            if (value := values[side]) not in self._probes:
                self._probes = {x: probe for x, probe in self._probes.items() if x in values}
                self._probes[value] = self._asked(goal, value)
            probe = self._probes[value]
            try:
                next(probe.searches[probe.steps % len(probe.searches)])
            except StopIteration as answer:
                del self._probes[value]
                hoped = (answer.value is not None) == (side == _ABOVE)
                self._strides[side] = 2 * self._strides[side] if hoped else 1
                if goal.name == "cycle_time" and side == _ABOVE:
                    self._strides[side] = 0  # half of what is then in doubt
                self._settle(goal, value, answer.value)
                return steps + size // 16
            probe.steps += 1
            if side == _ABOVE and probe.steps >= _LEAP + size**2 // 1000:
                self._strides[side] = max(1, self._strides[side] // 2)
            if probe.steps % _BEST_WEIGHTS == 0 and goal.name != "variance":
                self._weigh(probe.tree)
        return most

    def _aim(self, goal: Goal, chance: float) -> tuple[Tree, int]:
        low, high = self._span(goal)
        if goal.name == "cycle_time":
            return self._tree(high - int(chance * (high - low + 1) * _DEEPEST)), goal.stations
        return self._tree(goal.cycle), high

    def _settle(self, goal: Goal, value: int, stations: Stations | None) -> None:
        best = self._best()
        if stations is None and best is None:
            self.impossible = True
        elif stations is None and best is not None:
            self._host.bounds.raise_to(goal.name, self._objective(goal, value + 1), best)
        elif stations is not None:
            valid = self._offer(plan_of(self._numbering, stations, goal.stations))
            if not valid and self._known.rules and not self.ruled:
                self.ruled = True
                self._forget()
            elif self._best() == best:  # rounding, or another objective, hides what decides
                self.given_up.append(goal.name)

    def _asked(self, goal: Goal, value: int) -> _Probe:
        tree = self._tree(value if goal.name == "cycle_time" else goal.cycle)
        question = Question(
            goal.stations or self._instance.size, bool(self.ruled and goal.stations)
        )
        if goal.name == "variance":
            question = Question(goal.stations, True, value)
        elif goal.name in COUNTS:
            question = Question(value)
        # Any way finds a plan on unlimited workstations, and on a long line three take a second.
        any_will_do = not (goal.name or goal.stations) and self._instance.size > _LONG
        one_way = any_will_do or self.ruled or self._numbering.folded
        ways = [FORWARD] if one_way else [FORWARD, BACKWARD, NARROWER]
        return _Probe(tree, [tree.search(question, way) for way in ways])

    def _tree(self, cycle: int) -> Tree:
        if cycle not in self._trees:
            self._trees = {x.tree.line.cycle: x.tree for x in self._probes.values()}
            self._trees[cycle] = self._new_tree(cycle)
        return self._trees[cycle]

    def _new_tree(self, cycle: int) -> Tree:
        instance, numbering, given = self._instance, self._numbering, self._instance.ticks.cycle
        rooms = [_room(x, x.least_amounts(instance)) for x in self._host.capacities[1:]]
        if len(models := self._known.times[1:]):
            most = cycle * self._grain if given is None else given
            rooms.append(Room(models, lambda sums: bool(sums.max() <= most)))

        def rule(tasks: int, position: int) -> bool:
            return all(x(numbering.tasks_of(tasks), position) for x in self._known.rules)

        tree = Tree(BitLine(numbering, cycle, rooms), rule if self.ruled else None)
        for sizes, room in (numbering.by_task, cycle), *self._known.packings:
            if 0 < room >= sizes.max():
                tree.add_weights(*rounded_weights(sizes, room))
        return tree

    def _weigh(self, tree: Tree) -> None:
        """Add weights for the whole line at first, and later some that cut the path short."""
        times, cycle, size = self._numbering.by_task, tree.line.cycle, self._instance.size
        if size > _MOST_WEIGHED or size * cycle > _FEW_TASKS * times.sum():
            return
        if cycle not in self._programs:
            graph = None if self._numbering.folded else self._instance.graph
            self._programs = {cycle: LoadProgram(times, cycle, graph)}
            return tree.add_weights(*self._programs[cycle].weights(np.ones(size, bool)))
        low, high, found = 0, len(tree.path), None
        while low < high:
            rest = tree.path[middle := (low + high) // 2].rest
            wanted = np.isin(np.arange(size), self._numbering.tasks_of(rest.todo))
            weights, room = self._programs[cycle].weights(wanted)
            if weights[0] @ wanted > room[0] * rest.stations:
                found, high = (weights, room), middle
            else:
                low = middle + 1
        if found:
            tree.add_weights(*found)


def _room(capacity: Capacity, amounts: np.ndarray) -> Room:
    return Room(amounts.T, lambda sums: not capacity.excess(sums).any())
