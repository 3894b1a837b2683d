"""The fewest operators of a multi-manned line with listed stations, by a cumulative CP-SAT model.

All stations lie on one axis of time, a cycle each. Times are whole numbers, and there is no feeder.
"""

from collections import defaultdict

from ortools.sat.python import cp_model


def fewest_operators(tasks, stations, cycle, seconds, target):
    """The operators, or None without a plan; and the seconds. It stops at the target."""
    model, rows = cp_model.CpModel(), {task.id: task for task in tasks.rows}
    times = {name: int(task.times[0]) for name, task in rows.items()}
    starts, spans = {}, {}
    for name, task in rows.items():
        windows = [
            [place * cycle, (place + 1) * cycle - times[name]]
            for place, station in enumerate(stations)
            if set(task.equipment) <= set(station.equipment)
        ]
        starts[name] = model.new_int_var_from_domain(cp_model.Domain.from_intervals(windows), "")
        if times[name]:
            spans[name] = model.new_fixed_size_interval_var(starts[name], times[name], "")
    for name, task in rows.items():
        for other in task.predecessors:
            model.add(starts[other] + times[other] <= starts[name])
    _keep_apart(model, rows, spans)

    # The operators whom a station does not get are a task that lasts its whole cycle.
    most = max(station.max_operators for station in stations)
    crews = [model.new_int_var(0, station.max_operators, "") for station in stations]
    cycles = [model.new_fixed_size_interval_var(k * cycle, cycle, "") for k in range(len(crews))]
    needs = [rows[name].operators for name in spans]
    model.add_cumulative([*spans.values(), *cycles], [*needs, *(most - x for x in crews)], most)
    model.add(sum(crews) >= target)
    model.minimize(sum(crews))
    solver = cp_model.CpSolver()
    solver.parameters.max_time_in_seconds, solver.parameters.num_workers = seconds, 2
    found = solver.solve(model) in (cp_model.OPTIMAL, cp_model.FEASIBLE)
    return round(solver.objective_value) if found else None, solver.wall_time


def _keep_apart(model, rows, spans):
    """One task at a time has a piece of equipment or a zone, and none a zone that is blocked."""
    users, blockers = defaultdict(list), defaultdict(list)
    for name, span in spans.items():
        for equipment in rows[name].equipment:
            users["equipment", equipment].append(span)
        for zone in rows[name].zone:
            users["zone", zone].append(span)
        for zone in set(rows[name].blocks) - set(rows[name].zone):
            blockers["zone", zone].append(span)
    for thing, own in users.items():
        model.add_no_overlap(own)
        if others := blockers[thing]:
            shares = [len(others)] * len(own) + [1] * len(others)
            model.add_cumulative([*own, *others], shares, len(others))
