"""The exact search as two methods of `auto`. Its kernels are in kernels/exact/.

`prove` closes in on an objective from both sides. It asks whether a plan exists at the bound, and
whether one exists below the best, each with a step that grows while the answers are as hoped. A
"no" raises the bound, and a "yes" is a plan. `dive` only looks for plans.

Times are rounded down, so what is refuted is refuted for the true ones. A plan counts only if the
checker passes it. `together` groups and fixed positions make the search far slower, so they are
left out until a plan breaks one. Set-ups, station lists and rules on the order of tasks are always
left out, so on such a line the search only raises the bound.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from jaxalb.lines.bounds.weights import LoadProgram
from jaxalb.lines.kernels.exact.state import BACKWARD, FORWARD, FOUND, NARROWER, RUNNING
from jaxalb.lines.search.drafts import Draft, plan_of, with_workers
from jaxalb.lines.search.exact_objectives import ANY_PLAN, ExactObjectives, Objective, is_covered
from jaxalb.lines.search.incumbents import Entry
from jaxalb.lines.search.method import COUNTS, LAUNCH_EFFORT, STEP_EFFORT, Workbench, log_uniform
from jaxalb.lines.search.trees import Allowance, Descent, Dive, ExactLine, TreeAtCycle

_TREE_EFFORT = 3000  # for each task, of the host's part in a new tree
_LEAP_STEPS = 3  # after which a value far below the best gives way to a nearer one
# A linear program gives weights where workstations hold so few tasks, and the line is this short.
_FEW_TASKS = 3.6
_MOST_WEIGHED = 200
_STEPS_BETWEEN_PROGRAMS = 13  # a prime, so that each descent of a probe has its turn
_PROGRAM_EFFORT = 5 * STEP_EFFORT
# Each dive draws its own from these ranges, evenly on a logarithmic scale.
_SAVINGS = 0.3, 2.0
_CHILDREN = 20, 300
_VISIT_EFFORT = 1000  # for each child
_FIRST_DIVE = 10_000  # effort for each task
_DIVE_GROWTH = 1.15
_FROM_NARROW_END = 0.8  # the chance to dive from the end that has fewer tasks to choose from
_DEEPEST_AIM = 0.6  # of the open cycles, from the top: a tighter one leaves fewer loads to try


@dataclass
class Probe:
    """One whole value that is being asked about, from each end in turn."""

    descents: list[Descent]
    steps: int = 0


class Prover:
    def __init__(self, bench: Workbench, island: int, islands: int) -> None:
        self._bench, self._instance = bench, bench.instance
        self._island, self._islands = island, islands
        self._objectives = ExactObjectives(
            bench.instance, bench.incumbents.problem.relaxation.exact
        )
        self._given_up: set[str] = set()
        self._keeps_rules = False
        self.is_impossible = False  # no plan exists
        self._dive_effort = float(_FIRST_DIVE * bench.instance.size)
        self._begin(None)

    def _begin(self, objective: Objective | None) -> None:
        self._objective = objective
        self._trees: dict[float, TreeAtCycle] = {}
        self._programs: dict[float, LoadProgram] = {}
        self._probes: dict[int, Probe] = {}
        self._dive: Dive | None = None
        self._dive_left = 0.0
        self._step_above_bound = 0
        self._step_below_best: int | None = None  # until the next launch chooses one
        self._tries_the_bound = True
        self._setup_effort = 0

    @cached_property
    def _exact(self) -> ExactLine:
        known = self._bench.incumbents.problem.relaxation
        return ExactLine(self._instance, known, self._keeps_rules)

    def open_objective(self) -> Objective | None:
        if self.is_impossible or not is_covered(self._instance):
            return None
        return self._objectives.first_open(self._bench.incumbents, self._given_up)

    def can_dive(self, objective: Objective) -> bool:
        is_relaxed = self._instance.scheduled_stations
        return objective.name in (*COUNTS, "cycle_time") and not (self._keeps_rules or is_relaxed)

    def _current_objective(self) -> Objective:
        objective = self.open_objective()
        assert objective is not None
        if objective != self._objective:
            self._begin(objective)
        return objective

    def prove(self, effort_left: float) -> int:
        """One launch on a value just above the bound, or on one below the best, in turn."""
        objective = self._current_objective()
        low, high = self._objectives.open_range(objective, self._bench.incumbents)
        if self._step_below_best is None:  # cycles are many, so they are bisected
            self._step_below_best = (high - low) // 2 if objective.name == "cycle_time" else 0
        near_bound = min(low + self._step_above_bound, high)
        near_best = max(high - self._step_below_best, low)
        if self._instance.scheduled_stations:  # a plan above the bound would show nothing
            near_bound = near_best = low
        self._tries_the_bound = not self._tries_the_bound
        value = near_bound if self._tries_the_bound else near_best
        if value not in self._probes:
            self._probes = {
                x: self._probes[x] for x in (near_bound, near_best) if x in self._probes
            }
            self._probes[value] = self._new_probe(objective, value)
        probe = self._probes[value]
        descent = probe.descents[probe.steps % len(probe.descents)]
        status, probe.steps = descent.advance(STEP_EFFORT), probe.steps + 1
        if status != RUNNING:
            del self._probes[value]
            self._adapt_steps(objective, status == FOUND)
            self._settle(objective, value, descent if status == FOUND else None)
            return self._effort_of(descent)
        if not self._tries_the_bound and probe.steps >= _LEAP_STEPS:
            self._step_below_best //= 2
        if probe.steps % _STEPS_BETWEEN_PROGRAMS == 0 and objective.name != "variance":
            self._add_weights(descent)
        return self._effort_of(descent)

    def dive(self, effort_left: float) -> int:
        """One launch of a dive for a better plan. Each dive is longer than the last."""
        objective = self._current_objective()
        low, high = self._objectives.open_range(objective, self._bench.incumbents)
        dive = self._dive
        if dive is None or self._dive_left <= 0 or not low <= _aim_of(dive, objective) <= high:
            dive = self._dive = self._new_dive(objective, low, high)
        status = dive.advance(STEP_EFFORT)
        effort = self._effort_of(dive)
        self._dive_left -= effort
        if status != RUNNING:
            self._dive = None
        if status == FOUND:
            self._take_plan(objective, dive)
        return effort

    def _effort_of(self, search: Descent | Dive) -> int:
        effort = int(search.searcher.read("station.effort")[0])
        self._bench.evaluations += 1 + effort // 10  # about the nodes
        setup, self._setup_effort = self._setup_effort, 0
        return LAUNCH_EFFORT + effort + setup

    def _adapt_steps(self, objective: Objective, found: bool) -> None:
        """A step doubles after an answer that narrowed the range from its own side."""
        if self._tries_the_bound:
            self._step_above_bound = 0 if found else 2 * self._step_above_bound + 1
        elif objective.name == "cycle_time":
            self._step_below_best = None
        else:
            self._step_below_best = 2 * (self._step_below_best or 0) + 1 if found else 0

    def _tree(self, cycle: float) -> TreeAtCycle:
        if cycle not in self._trees:
            in_use = (probe.descents[0].tree for probe in self._probes.values())
            self._trees = {tree.cycle: tree for tree in in_use}
            self._trees[cycle] = TreeAtCycle(self._exact, cycle)
            self._setup_effort += _TREE_EFFORT * self._instance.size
        return self._trees[cycle]

    def _new_probe(self, objective: Objective, value: int) -> Probe:
        tree = self._tree(float(value) if objective.name == "cycle_time" else objective.cycle)
        if objective.name == "variance":
            allowance = Allowance(objective.stations, True, value)
        elif objective.name in COUNTS:
            allowance = Allowance(value)
        else:  # a plan on fewer workstations can be split, unless that breaks a rule
            exactly = self._keeps_rules and objective.stations > 0
            allowance = Allowance(objective.stations or self._instance.size, exactly)
        ways = [NARROWER, FORWARD, BACKWARD]
        if self._instance.kind.folded or self._exact.has_fixed:
            ways = [FORWARD]
        # A descent has no chance in it, so the islands share the ways out.
        own = ways[self._island % len(ways) :: self._islands]
        return Probe([Descent(tree, allowance, way) for way in own])

    def _new_dive(self, objective: Objective, low: int, high: int) -> Dive:
        random = self._bench.random
        if objective.name == "cycle_time":
            cycle = high - int(random.random() * _DEEPEST_AIM * (high - low + 1))
            tree, stations = self._tree(float(cycle)), objective.stations
        else:
            tree, stations = self._tree(objective.cycle), high
        way = FORWARD
        if not self._instance.kind.folded:
            way = tree.narrow_end if random.random() < _FROM_NARROW_END else 1 - tree.narrow_end
        saving, children = log_uniform(random, _SAVINGS), log_uniform(random, _CHILDREN)
        self._dive_left, self._dive_effort = self._dive_effort, self._dive_effort * _DIVE_GROWTH
        return Dive(tree, stations, way, saving, int(children), int(children * _VISIT_EFFORT))

    def _settle(self, objective: Objective, value: int, found: Descent | None) -> None:
        incumbents = self._bench.incumbents
        if found:
            self._take_plan(objective, found)
        elif incumbents.best is None:
            self.is_impossible = True
        else:
            bound = self._objectives.value_of(objective, value + 1)
            incumbents.bounds.raise_to(objective.name, bound, incumbents.best)

    def _take_plan(self, objective: Objective, search: Descent | Dive) -> None:
        instance, incumbents = self._instance, self._bench.incumbents
        before = incumbents.best
        if instance.scheduled_stations:
            self._given_up.add(objective.name if before else ANY_PLAN)
            return
        draft = with_workers(
            instance, self._draft(search.searcher.read("position")[0]), objective.stations
        )
        is_valid = isinstance(incumbents.offer(plan_of(instance, draft)), Entry)
        has_rules = any(task.together or task.fixed for task in instance.tasks)
        if not is_valid and has_rules and not self._keeps_rules:
            self._keeps_rules = True
            del self._exact
            self._begin(None)
        elif (
            incumbents.best == before
        ):  # the plan is invalid or no better, so asking again is no use
            self._given_up.add(objective.name if before else ANY_PLAN)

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


def _aim_of(dive: Dive, objective: Objective) -> int:
    return dive.tree.room if objective.name == "cycle_time" else dive.allowance.stations
