"""A CP-SAT model of machines that stand anywhere, for even sizes and whole coordinates."""

import math

from ortools.sat.python import cp_model


def cpsat_floor(data, seconds):
    model, floor, centres, spans = cp_model.CpModel(), data["floor"], {}, ([], [])
    gap, extent = floor["gap"], (floor["length"], floor["width"])
    for box in [*data["machines"], *data["obstacles"]]:
        turned = model.new_bool_var("") if "x" not in box and box.get("turn", True) else 0
        centre = [
            box[a] if a in box else model.new_int_var(0, e, "")
            for a, e in zip("xy", extent, strict=True)
        ]
        for axis, (own, other) in enumerate([("length", "width"), ("width", "length")]):
            half = box[own] // 2 + (box[other] - box[own]) // 2 * turned
            start, end = (model.new_int_var(-gap, extent[axis] + gap, "") for _ in range(2))
            model.add(start == centre[axis] - half)
            spans[axis].append(model.new_interval_var(start, 2 * half + gap, end, ""))
            if "x" not in box:
                model.add(start >= gap)
                model.add(end <= extent[axis])
        centres[box.get("id")] = centre
    model.add_no_overlap_2d(*spans)
    centres |= {point["id"]: (point["x"], point["y"]) for point in data["points"]}
    terms = []
    for flow in data["flows"]:
        for one, other in zip(centres[flow["from"]], centres[flow["to"]], strict=True):
            distance = model.new_int_var(0, max(extent), "")
            model.add(distance >= one - other)
            model.add(distance >= other - one)
            terms.append(int(flow["quantity"]) * distance)
    model.minimize(sum(terms))
    solver = cp_model.CpSolver()
    solver.parameters.max_time_in_seconds, solver.parameters.num_workers = seconds, 2
    found = solver.solve(model) in (cp_model.OPTIMAL, cp_model.FEASIBLE)
    return solver.objective_value if found else math.inf
