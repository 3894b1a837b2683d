"""The exact search as two methods of `auto`. Its kernels are in kernels/exact/.

`prove` closes in on an objective from both sides. It asks whether a plan exists at the bound, and
whether one exists below the best, each with a stride that grows while the answers are as hoped. A
"no" raises the bound, and a "yes" is a plan. `dive` only looks for plans.

Times are rounded down, so what is refuted is refuted for the true ones. A plan counts only if the
checker passes it. `together` groups and fixed positions make the search far slower, so they are
left out until a plan breaks one.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from jaxalb.lines.bounds.weights import LoadProgram
from jaxalb.lines.kernels.exact.state import BACKWARD, FORWARD, FOUND, NARROWER, RUNNING
from jaxalb.lines.search.drafts import Draft, plan_of, with_workers
from jaxalb.lines.search.goals import ANY_PLAN, Goal, Goals, is_covered
from jaxalb.lines.search.incumbents import Entry
from jaxalb.lines.search.method import COUNTS, LAUNCH_EFFORT, STEP_EFFORT, Workbench, log_uniform
from jaxalb.lines.search.trees import Descent, Dive, ExactLine, Question, TreeAtCycle

_TREE_EFFORT = 3000  # for each task, of the host's part in a new tree
_LEAP_STEPS = 3  # after which a question far below the best gives way to a nearer one
# A linear program gives weights where workstations hold so few tasks, and the line is this short.
_FEW_TASKS = 3.6
_MOST_WEIGHED = 200
_STEPS_BETWEEN_PROGRAMS = 12
_PROGRAM_EFFORT = 5 * STEP_EFFORT
# Each dive draws its own from these ranges, evenly on a logarithmic scale.
_SAVINGS = 0.3, 2.0
_CHILDREN = 20, 300
_VISIT_EFFORT = 1000  # for each child
_FIRST_DIVE = 10_000  # effort for each task
_DIVE_GROWTH = 1.15
_FROM_NARROW_END = 0.8  # the chance to dive from the end that has fewer tasks to choose from
_DEEPEST_AIM = 0.6  # of the cycles in doubt, from the top: a tighter one leaves fewer loads to try


@dataclass
class Probe:
    """One whole value that is being asked about, from each end in turn."""

    descents: list[Descent]
    steps: int = 0


class Prover:
    def __init__(self, bench: Workbench, island: int, islands: int) -> None:
        self._bench, self._instance = bench, bench.instance
        self._island, self._islands = island, islands
        self._goals = Goals(bench.instance, bench.incumbents.problem.relaxation.exact)
        self._given_up: set[str] = set()
        self._keeps_rules = False
        self.is_impossible = False  # no plan exists
        self._dive_effort = float(_FIRST_DIVE * bench.instance.size)
        self._begin(None)

    def _begin(self, goal: Goal | None) -> None:
        self._goal = goal
        self._trees: dict[float, TreeAtCycle] = {}
        self._programs: dict[float, LoadProgram] = {}
        self._probes: dict[int, Probe] = {}
        self._dive: Dive | None = None
        self._dive_left = 0.0
        self._rise, self._fall = 1, 0  # strides; a fall of 0 is half of all that is in doubt
        self._is_rising = True
        self._setup_effort = 0

    @cached_property
    def _exact(self) -> ExactLine:
        known = self._bench.incumbents.problem.relaxation
        return ExactLine(self._instance, known, self._keeps_rules)

    def goal(self) -> Goal | None:
        if self.is_impossible or not is_covered(self._instance):
            return None
        return self._goals.next_goal(self._bench.incumbents, self._given_up)

    def can_dive(self, goal: Goal) -> bool:
        return goal.name in (*COUNTS, "cycle_time") and not self._keeps_rules

    def _current_goal(self) -> Goal:
        goal = self.goal()
        assert goal is not None
        if goal != self._goal:
            self._begin(goal)
        return goal

    def prove(self, effort_left: float) -> int:
        goal = self._current_goal()
        low, high = self._goals.in_doubt(goal, self._bench.incumbents)
        if not self._fall:
            self._fall = 1 + (high - low) // 2 if goal.name == "cycle_time" else 1
        rising, falling = min(low + self._rise - 1, high), max(high - self._fall + 1, low)
        self._is_rising = not self._is_rising
        value = rising if self._is_rising else falling
        if value not in self._probes:
            self._probes = {x: probe for x, probe in self._probes.items() if x in (rising, falling)}
            self._probes[value] = self._new_probe(goal, value)
        probe = self._probes[value]
        descent = probe.descents[probe.steps % len(probe.descents)]
        status, probe.steps = descent.advance(STEP_EFFORT), probe.steps + 1
        if status != RUNNING:
            del self._probes[value]
            self._adapt_strides(goal, status == FOUND)
            self._settle(goal, value, descent if status == FOUND else None)
        elif not self._is_rising and probe.steps >= _LEAP_STEPS:
            self._fall = max(1, self._fall // 2)
        if (
            status == RUNNING
            and probe.steps % _STEPS_BETWEEN_PROGRAMS == 0
            and goal.name != "variance"
        ):
            self._add_weights(descent)
        return self._effort_of(descent)

    def dive(self, effort_left: float) -> int:
        goal = self._current_goal()
        low, high = self._goals.in_doubt(goal, self._bench.incumbents)
        dive = self._dive
        if dive is None or self._dive_left <= 0 or not low <= _aim_of(dive, goal) <= high:
            dive = self._dive = self._new_dive(goal, low, high)
        status = dive.advance(STEP_EFFORT)
        effort = self._effort_of(dive)
        self._dive_left -= effort
        if status != RUNNING:
            self._dive = None
        if status == FOUND:
            self._take_plan(goal, dive)
        return effort

    def _effort_of(self, search: Descent | Dive) -> int:
        effort = int(search.searcher.read("station.effort")[0])
        self._bench.evaluations += 1 + effort // 10  # about the nodes
        setup, self._setup_effort = self._setup_effort, 0
        return LAUNCH_EFFORT + effort + setup

    def _adapt_strides(self, goal: Goal, found: bool) -> None:
        if self._is_rising:
            self._rise = 1 if found else 2 * self._rise
        elif goal.name == "cycle_time":
            self._fall = 0
        else:
            self._fall = 2 * self._fall if found else 1

    def _tree(self, cycle: float) -> TreeAtCycle:
        if cycle not in self._trees:
            in_use = (probe.descents[0].tree for probe in self._probes.values())
            self._trees = {tree.cycle: tree for tree in in_use}
            self._trees[cycle] = TreeAtCycle(self._exact, cycle)
            self._setup_effort += _TREE_EFFORT * self._instance.size
        return self._trees[cycle]

    def _new_probe(self, goal: Goal, value: int) -> Probe:
        tree = self._tree(float(value) if goal.name == "cycle_time" else goal.cycle)
        if goal.name == "variance":
            question = Question(goal.stations, True, value)
        elif goal.name in COUNTS:
            question = Question(value)
        else:  # a plan on fewer workstations can be split, unless that breaks a rule
            exactly = self._keeps_rules and goal.stations > 0
            question = Question(goal.stations or self._instance.size, exactly)
        ways = [NARROWER, FORWARD, BACKWARD]
        if self._instance.kind.folded or self._exact.has_fixed:
            ways = [FORWARD]
        # A descent has no chance in it, so the islands share the ways out.
        own = ways[self._island % len(ways) :: self._islands]
        return Probe([Descent(tree, question, way) for way in own])

    def _new_dive(self, goal: Goal, low: int, high: int) -> Dive:
        random = self._bench.random
        if goal.name == "cycle_time":
            cycle = high - int(random.random() * _DEEPEST_AIM * (high - low + 1))
            tree, stations = self._tree(float(cycle)), goal.stations
        else:
            tree, stations = self._tree(goal.cycle), high
        way = FORWARD
        if not self._instance.kind.folded:
            way = tree.narrow_end if random.random() < _FROM_NARROW_END else 1 - tree.narrow_end
        saving, children = log_uniform(random, _SAVINGS), log_uniform(random, _CHILDREN)
        self._dive_left, self._dive_effort = self._dive_effort, self._dive_effort * _DIVE_GROWTH
        return Dive(tree, stations, way, saving, int(children), int(children * _VISIT_EFFORT))

    def _settle(self, goal: Goal, value: int, found: Descent | None) -> None:
        incumbents = self._bench.incumbents
        if found:
            self._take_plan(goal, found)
        elif incumbents.best is None:
            self.is_impossible = True
        else:
            bound = self._goals.objective(goal, value + 1)
            incumbents.bounds.raise_to(goal.name, bound, incumbents.best)

    def _take_plan(self, goal: Goal, search: Descent | Dive) -> None:
        instance, incumbents = self._instance, self._bench.incumbents
        before = incumbents.best
        draft = with_workers(
            instance, self._draft(search.searcher.read("position")[0]), goal.stations
        )
        is_valid = isinstance(incumbents.offer(plan_of(instance, draft)), Entry)
        has_rules = any(task.together or task.fixed for task in instance.tasks)
        if not is_valid and has_rules and not self._keeps_rules:
            self._keeps_rules = True
            del self._exact
            self._begin(None)
        elif incumbents.best == before:  # rounding, or another objective, hides what decides
            self._given_up.add(goal.name if before else ANY_PLAN)

    def _draft(self, numbers: np.ndarray) -> Draft:
        """From numbers that rise along the line. On a U, a task is in front if it can be."""
        graph, (used, slot) = self._instance.graph, np.unique(numbers, return_inverse=True)
        back, slots = [False] * graph.size, slot.tolist()
        for task in graph.order if self._instance.kind.folded else ():
            back[task] = any(back[x] or slots[x] > slots[task] for x in graph.predecessors[task])
        order, posts = np.array(graph.order), np.arange(len(used))
        return Draft(len(used), slot, 0 * slot, np.array(back), order, posts)

    def _add_weights(self, descent: Descent) -> None:
        """Weights for the whole line at first, and later some that cut the descent's path short."""
        tree, times, size = descent.tree, self._exact.times, self._instance.size
        if size > _MOST_WEIGHED or size * tree.room > _FEW_TASKS * times.sum():
            return
        self._setup_effort += _PROGRAM_EFFORT
        if tree.cycle not in self._programs:
            graph = None if self._instance.kind.folded else self._instance.graph
            self._programs = {
                x: program for x, program in self._programs.items() if x in self._trees
            }
            self._programs[tree.cycle] = LoadProgram(times, tree.room, graph)
            tree.add_weights(self._programs[tree.cycle].weights(np.ones(size, bool)))
            return
        rests, refuting = descent.rests_on_the_path(), None
        low, high = 0, len(rests)
        while low < high:  # the first rest on the path that weights refute
            left, stations = rests[middle := (low + high) // 2]
            weights, room = self._programs[tree.cycle].weights(left)
            if weights[0] @ left > room[0] * stations:
                refuting, high = (weights, room), middle
            else:
                low = middle + 1
        if refuting:
            tree.add_weights(refuting)


def _aim_of(dive: Dive, goal: Goal) -> int:
    return dive.tree.room if goal.name == "cycle_time" else dive.question.stations
