"""A CP-SAT model of a straight line with machines, several workers, staff and a confidence."""

import math
from statistics import NormalDist

from ortools.sat.python import cp_model

_SHARES = 1000  # in which the people of a workstation split its pieces


def cpsat_real(tasks, options, seconds, room=1.6):
    """The best (workers,), (workers, copies) or (cycle time,) found. Times must be whole."""
    model, rows = cp_model.CpModel(), tasks.rows
    cycle, most, staff = options["cycle_time"], options.get("max_workers", 1), options.get("staff")
    work = sum(task.times[0] for task in rows)
    stations = range(len(staff) if staff else min(len(rows), int(room * work / cycle) + 3))
    on = {task.id: [model.new_bool_var("") for _ in stations] for task in rows}
    place = {task.id: _place(model, on[task.id]) for task in rows}
    used = [model.new_bool_var("") for _ in stations]
    sizes = [model.new_int_var(0, most, "") for _ in stations]
    for task in rows:
        for other in task.predecessors:
            model.add(place[other] <= place[task.id])
    for k in stations:
        model.add_max_equality(used[k], [x[k] for x in on.values()])
        model.add_linear_constraint(sizes[k] - used[k], 0, most)
        model.add(sizes[k] <= most * used[k])
        if k:
            model.add_implication(used[k], used[k - 1])
        if limit := options.get("max_machines"):
            has = {task.machine: model.new_bool_var("") for task in rows if task.machine}
            for task in (task for task in rows if task.machine):
                model.add_implication(on[task.id][k], has[task.machine])
            model.add(sum(has.values()) <= limit)
    z = NormalDist().inv_cdf(options.get("confidence", 0.5))
    longest = cycle or model.new_int_var(0, int(2 * work), "")
    if staff:
        _staff(model, rows, staff, on, used, sizes, longest, most, z)
    else:
        times = {task.id: task.times[0] for task in rows}
        for k in stations:
            need = _need(model, rows, times, {j: x[k] for j, x in on.items()}, z)
            model.add(need <= cycle * sizes[k])
    goals = [sum(sizes) if cycle else longest]
    if most > 1 and not staff:
        copies = {j: model.new_int_var(0, most - 1, "") for j in on}
        for j, k in ((j, k) for j in on for k in stations):
            model.add(copies[j] >= sizes[k] - 1).only_enforce_if(on[j][k])
        goals.append(sum(copies.values()))
    model.minimize(goals[0] * most * len(rows) + goals[-1] if goals[1:] else goals[0])
    solver = cp_model.CpSolver()
    solver.parameters.max_time_in_seconds, solver.parameters.num_workers = seconds, 2
    status = solver.solve(model)
    if status == cp_model.INFEASIBLE and not staff and len(stations) < len(rows):
        return cpsat_real(tasks, options, seconds, 1.5 * room)
    found = status in (cp_model.OPTIMAL, cp_model.FEASIBLE)
    return tuple(solver.value(goal) if found else math.inf for goal in goals)


def _place(model, choices):
    model.add_exactly_one(choices)
    place = model.new_int_var(0, len(choices) - 1, "")
    model.add(place == sum(k * x for k, x in enumerate(choices)))
    return place


def _need(model, rows, times, does, z):
    """A load with its margin."""
    rows = [task for task in rows if task.id in times]
    load = sum(int(times[task.id]) * does[task.id] for task in rows)
    if not z:
        return load
    squares = [math.ceil((z * t.deviation * times[t.id] / t.times[0]) ** 2) for t in rows]
    margin = model.new_int_var(0, math.isqrt(sum(squares)) + 1, "")
    square = model.new_int_var(0, (math.isqrt(sum(squares)) + 1) ** 2, "")
    model.add_multiplication_equality(square, [margin, margin])
    model.add(sum(x * does[task.id] for x, task in zip(squares, rows, strict=True)) <= square)
    return load + margin


def _staff(model, rows, staff, on, used, sizes, cycle, most, z):
    stations = range(len(used))
    at = {name: [model.new_bool_var("") for _ in stations] for name in staff}
    shares = {name: [model.new_int_var(0, _SHARES, "") for _ in stations] for name in staff}
    does = {name: {j: model.new_bool_var("") for j in times} for name, times in staff.items()}
    for name, times in staff.items():
        model.add_at_most_one(at[name])
        for j, k in ((j, k) for j in on for k in stations):
            model.add_bool_or([~at[name][k], ~on[j][k], *([does[name][j]] if j in times else [])])
        need = _need(model, rows, times, does[name], z)
        if most == 1:
            model.add(need <= cycle)
            continue
        alone, share = model.new_int_var(0, 20 * cycle, ""), model.new_int_var(0, _SHARES, "")
        busy = model.new_int_var(0, _SHARES * cycle, "")
        model.add(alone == need)
        model.add(share == sum(shares[name]))
        model.add_multiplication_equality(busy, [alone, share])
        for k in stations:
            model.add(shares[name][k] <= _SHARES * at[name][k])
    for j in on:
        model.add_linear_constraint(sum(own[j] for own in does.values() if j in own), 1, most)
    for k in stations:
        model.add(sizes[k] == sum(x[k] for x in at.values()))
        if most > 1:
            model.add(sum(x[k] for x in shares.values()) >= _SHARES * used[k])
