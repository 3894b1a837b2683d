"""The fewest moves that make today's line valid, by CP-SAT: straight, U and two-sided lines."""

import itertools

from ortools.sat.python import cp_model


def fewest_moves(kind, tasks, cycle, spare, seconds):
    """The least, or None if it is not proved. At most `spare` stations open in any one place.

    A line with a fixed task is bolted down, so stations open only at its end and none stays empty.
    A two-sided line must be such a line. Times are whole numbers.
    """
    rows, model = tasks.rows, cp_model.CpModel()
    is_bolted, today = any(x.fixed for x in rows), [int(x.current.rstrip("LR")) for x in rows]
    homes = [x - 1 if is_bolted else x * (spare + 1) - 1 for x in today]
    slots, sides = range(max(homes) + 1 + spare), "LR" if kind == "two-sided" else [""]
    places = list(itertools.product(slots, sides, range(1 + (kind == "u"))))
    at = [{place: model.new_bool_var("") for place in places} for _ in rows]
    track = [
        sum((2 * len(slots) - 1 - slot if back else slot) * x for (slot, _, back), x in own.items())
        for own in at
    ]
    for row, own in zip(rows, at, strict=True):
        model.add_exactly_one(own.values())
        for (slot, side, _), x in own.items():
            if (row.fixed and slot + 1 != row.fixed[0]) or (
                side and row.side not in ("", "E", side)
            ):
                model.add(x == 0)
    index = {row.id: task for task, row in enumerate(rows)}
    arcs = [(index[x], task) for task, row in enumerate(rows) for x in row.predecessors]
    for before, after in arcs:
        model.add(track[before] <= track[after])
    times = [int(row.times[0]) for row in rows]
    for slot, side in itertools.product(slots, sides):
        here = [
            (t, x)
            for t, own in zip(times, at, strict=True)
            for p, x in own.items()
            if p[:2] == (slot, side)
        ]
        model.add(sum(time * x for time, x in here) <= cycle)
    for slot in slots[1:] if is_bolted else ():
        earlier, later = (
            [x for own in at for p, x in own.items() if p[0] == s] for s in (slot - 1, slot)
        )
        model.add(sum(later) <= len(rows) * sum(earlier))
    if kind == "two-sided":
        _schedule(model, at, track, times, arcs, cycle, len(slots))
    stays = [
        x
        for row, home, own in zip(rows, homes, at, strict=True)
        for (slot, side, _), x in own.items()
        if slot == home and row.current.endswith(side)
    ]
    model.maximize(sum(stays))
    solver = cp_model.CpSolver()
    solver.parameters.max_time_in_seconds, solver.parameters.num_workers = seconds, 2
    is_proved = solver.solve(model) == cp_model.OPTIMAL
    return len(rows) - round(solver.objective_value) if is_proved else None


def _schedule(model, at, track, times, arcs, cycle, slots):
    """Starts on one axis of time, on which each station has a cycle of its own."""
    starts = [model.new_int_var(0, slots * cycle, "") for _ in at]
    for start, slot, time in zip(starts, track, times, strict=True):
        model.add_linear_constraint(start - cycle * slot, 0, cycle - time)
    for before, after in arcs:
        model.add(starts[after] >= starts[before] + times[before])
    for side in "LR":
        intervals = []
        for start, time, own in zip(starts, times, at, strict=True):
            is_there = model.new_bool_var("")
            model.add(is_there == sum(x for place, x in own.items() if place[1] == side))
            intervals.append(model.new_optional_fixed_size_interval_var(start, time, is_there, ""))
        model.add_no_overlap(intervals)
