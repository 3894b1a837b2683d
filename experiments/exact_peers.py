"""Textbook models of the straight line for OR-Tools CP-SAT and didppy's CABS."""

import math
import time

import didppy
from ortools.sat.python import cp_model

from experiments import plain


def _windows(line, cycle, stations):
    """The workstations that each task can be on, by the work before and after it."""

    def span(task, links):
        seen, stack = {task}, [task]
        while stack:
            fresh = set(links[stack.pop()]) - seen
            seen |= fresh
            stack += fresh
        return max(1, math.ceil(sum(line.times[other] for other in seen) / cycle))

    return [
        range(span(task, line.before) - 1, stations + 1 - span(task, line.after))
        for task in range(len(line.times))
    ]


def _assignment(line, cycle, stations, limit):
    model, windows = cp_model.CpModel(), _windows(line, cycle, stations)
    on = [{k: model.new_bool_var("") for k in window} for window in windows]
    place = [model.new_int_var(window[0], window[-1], "") for window in windows]
    for task, choices in enumerate(on):
        model.add_exactly_one(choices.values())
        model.add(place[task] == sum(k * x for k, x in choices.items()))
        for other in line.before[task]:
            model.add(place[other] <= place[task])
    limit = limit(model)
    for k in range(stations):
        model.add(
            sum(int(t) * x[k] for t, x in zip(line.times, on, strict=True) if k in x) <= limit
        )
    return model, on, place, limit


def _hint(model, on, stations):
    for k, tasks in enumerate(stations):
        for task in tasks:
            for other, x in on[task].items():
                model.add_hint(x, other == k)


class _StopAt(cp_model.CpSolverSolutionCallback):
    def __init__(self, target):
        super().__init__()
        self.target = target

    def on_solution_callback(self):
        if self.objective_value <= self.target:
            self.stop_search()


def _solved(model, seconds, target, greedy):
    solver = cp_model.CpSolver()
    solver.parameters.max_time_in_seconds, solver.parameters.num_workers = seconds, 2
    found = solver.solve(model, _StopAt(target)) in (cp_model.OPTIMAL, cp_model.FEASIBLE)
    return round(solver.objective_value) if found else greedy, solver.wall_time


def cpsat_fewest(tasks, seconds, target):
    """Workstations and seconds, from a longest-task-first plan."""
    line, cycle = plain.Precedence(tasks), int(tasks.cycle_time)
    greedy = plain.straight(line, line.times, cycle)
    model, on, place, _ = _assignment(line, cycle, len(greedy), lambda _: cycle)
    count = model.new_int_var(math.ceil(sum(line.times) / cycle), len(greedy), "")
    model.add_max_equality(count, [x + 1 for x in place])
    model.minimize(count)
    _hint(model, on, greedy)
    return _solved(model, seconds, target, len(greedy))


def cpsat_shortest(tasks, stations, seconds):
    """The cycle time and seconds, from a longest-task-first plan."""
    line = plain.Precedence(tasks)
    high = low = int(max(*line.times, math.ceil(sum(line.times) / stations)))
    while len(greedy := plain.straight(line, line.times, high)) > stations:
        high += 1 + high // 500
    model, on, _, cycle = _assignment(line, high, stations, lambda m: m.new_int_var(low, high, ""))
    model.minimize(cycle)
    _hint(model, on, greedy)
    return _solved(model, seconds, low, high)


def cabs_fewest(tasks, seconds, target):
    line, cycle, model = plain.Precedence(tasks), int(tasks.cycle_time), didppy.Model()
    task_type = model.add_object_type(number=len(line.times))
    left = model.add_set_var(object_type=task_type, target=list(range(len(line.times))))
    idle = model.add_int_resource_var(target=0, less_is_better=False)
    times = model.add_int_table([int(t) for t in line.times])
    before = model.add_set_table(line.before, object_type=task_type)
    model.add_base_case([left.is_empty()])
    stuck = []
    for task, duration in enumerate(map(int, line.times)):
        can = [left.contains(task), idle >= duration, left.isdisjoint(before[task])]
        effects = [(left, left.remove(task)), (idle, idle - duration)]
        cost = didppy.IntExpr.state_cost()
        model.add_transition(didppy.Transition(f"do {task}", cost, can, effects))
        stuck.append(~can[0] | ~can[1] | ~can[2])
    opening = didppy.Transition("open", 1 + didppy.IntExpr.state_cost(), stuck, [(idle, cycle)])
    model.add_transition(opening, forced=True)
    model.add_dual_bound(math.ceil((times[left] - idle) / cycle))
    began, best, done = time.perf_counter(), math.inf, False
    solver = didppy.CABS(model, time_limit=seconds, threads=2, quiet=True)
    while not done and best > target:
        solution, done = solver.search_next()
        best = best if solution.cost is None else solution.cost
    return best, time.perf_counter() - began
