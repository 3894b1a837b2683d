"""The least overload by a CP-SAT model: a Boolean for each class of pieces and each place.

It is the linear model of the MMSP-W, with times in whole tenths. Pieces that are alike are one
class, workstations that never exceed the cycle are left out, and the level sequence is its hint.
"""

import numpy as np
from ortools.sat.python import cp_model

from jaxalb.sequencing.verify.day import Day

TICKS = 10  # in a unit of time


def cp_sat_string(problem, hint, seconds, workers):
    """The best string that it finds for a result's `problem`, or None, and whether it is proved."""
    day = Day(problem)
    surplus = np.rint((np.array(day.work).T - day.cycle_time) * TICKS).astype(int)
    reach = round((day.limit - day.cycle_time) * TICKS)
    rows, class_of, counts = np.unique(surplus[:, (surplus > 0).any(0)], False, True, True, axis=0)
    class_of, model = class_of.ravel(), cp_model.CpModel()
    chosen = [[model.new_bool_var("") for _ in rows] for _ in hint]
    for place, piece in zip(chosen, hint, strict=True):
        model.add_exactly_one(place)
        for index, variable in enumerate(place):
            model.add_hint(variable, index == class_of[piece])
    for index, count in enumerate(counts.tolist()):
        model.add(sum(place[index] for place in chosen) == count)
    overloads = []
    for column in rows.T.tolist():
        start, hinted = 0, 0
        for place, piece in zip(chosen, hint, strict=True):
            overload, later = model.new_int_var(0, max(column), ""), model.new_int_var(0, reach, "")
            model.add(later >= start + cp_model.LinearExpr.weighted_sum(place, column) - overload)
            behind = hinted + column[class_of[piece]]
            start, hinted = later, min(max(behind, 0), reach)
            model.add_hint(overload, max(behind - reach, 0))
            model.add_hint(later, hinted)
            overloads.append(overload)
    model.minimize(sum(overloads))
    solver = cp_model.CpSolver()
    solver.parameters.max_time_in_seconds, solver.parameters.num_workers = seconds, workers
    status = solver.solve(model)
    if status not in (cp_model.OPTIMAL, cp_model.FEASIBLE):
        return None, False
    waiting = [np.flatnonzero(class_of == index).tolist() for index in range(len(rows))]
    classes = ([solver.value(x) for x in place].index(1) for place in chosen)
    return [waiting[index].pop() for index in classes], status == cp_model.OPTIMAL
