"""The sheets that hold a plan's problem, with the plan as today's places, to be read back."""

import math
from collections import defaultdict
from itertools import pairwise
from typing import Any

import numpy as np

from jaxalb.layout.instance.fields import KEEPS_APART
from jaxalb.report.layouts.terms import is_priced, periods_of, site_names

Record = dict[str, Any]
Sheet = list[list[Any]]

_BOX = ("x", "y", "length", "width")


def problem_sheets(problem: Record, solution: Record) -> dict[str, Sheet]:
    """The input sheets of a floor or of fixed sites. Layouts in rows have none."""
    if problem["kind"] == "sites":
        return _site_sheets(problem)
    if "arrange" not in problem:
        return {}
    if problem["arrange"] == "blocks":
        sheets = {"Departments": _departments(problem)}
    else:
        sheets = {"Machines": _machines(problem, solution)}
    sheets["Flows"] = _flows(problem, solution)
    building = [
        [thing.get("id", ""), kind, *(thing.get(key, "") for key in _BOX)]
        for kind in ("obstacle", "aisle", "point")
        for thing in problem.get(f"{kind}s", ())
    ]
    if building:
        sheets["Building"] = [["name", "kind", *_BOX], *building]
    settings = [["setting", "value"], *map(list, problem["floor"].items())]
    if width := problem.get("vehicle_width"):
        settings.append(["vehicle width", width])
    if is_priced(problem):
        settings.append(["cost per metre", problem["handling_cost"]])
    if price := problem.get("move_cost_per_metre"):
        settings.append(["move cost per metre", price])
    if problem["distance"] == "euclidean":
        settings.append(["distance", "euclidean"])
    return sheets | {"Floor": settings}


def _machines(problem: Record, solution: Record) -> Sheet:
    """The sheet of machines. Length and width are as placed, since they read back as unturned."""
    placed = {machine["id"]: machine for machine in solution["periods"][0]["machines"]}
    pairs = zip(problem["machines"], problem["move_cost"], strict=True)
    fees = [machine.get("move_cost", fee) for machine, fee in pairs]
    rows = []
    for machine, fee in zip(problem["machines"], fees, strict=True):
        here = placed[machine["id"]]
        row = {"machine": machine["id"], "length": here["length"], "width": here["width"]}
        row |= {"current x": here["x"], "current y": here["y"]}
        row["movable"] = "no" if "x" in machine else "yes"
        row["turn"] = "no" if machine.get("turn") is False else "yes"
        if any(fees):
            row["move cost"] = fee
        if front := here.get("front"):
            is_any = machine.get("access") == "any"
            along = "length" if front in ("south", "north") else "width"
            row |= {"access": "any" if is_any else along, "front": front}
        rows.append(row)
    return [list(rows[0]), *(list(row.values()) for row in rows)]


def _departments(problem: Record) -> Sheet:
    """The sheet of areas and their rules. Departments have no place today."""
    rows = [
        [x["id"], x["area"], x["max_ratio"] or "none", x["min_side"] or ""]
        for x in problem["machines"]
    ]
    return [["department", "area", "max ratio", "min side"], *rows]


def _flows(problem: Record, solution: Record) -> Sheet:
    """The sheet of flows between machines, summed along the routes that the plan takes."""
    periods = periods_of(problem)
    taken = solution.get("routes") or [{}] * periods
    legs: dict[tuple[str, str], list[float]] = defaultdict(lambda: [0.0] * periods)
    for product in problem["products"]:
        for t, demand in enumerate(product["demand"]):
            for leg in pairwise(taken[t].get(product["id"], product["routes"][0])):
                legs[leg][t] += demand
    rows = [[*leg, *quantities] for leg, quantities in legs.items() if leg[0] != leg[1]]
    headers = _flow_headers(periods)
    if any(min(quantities) < 0 for quantities in legs.values()):
        headers[2:] = [f"{header} {KEEPS_APART}" for header in headers[2:]]
    return [headers, *rows]


def _flow_headers(periods: int) -> list[str]:
    numbered = [f"quantity {t + 1}" for t in range(periods)]
    return ["from", "to", *(numbered if periods > 1 else ["quantity"])]


def _site_sheets(problem: Record) -> dict[str, Sheet]:
    """The flows, distances and fixed machines, or nothing if they would not read back the same."""
    machines, sites = problem["machines"], site_names(problem)
    flows, distance = np.array(problem["flows"]), np.array(problem["distance"])
    # A spreadsheet's chart has no diagonal, and a distance of 0 is taken for one that is missing.
    if distance.diagonal().any() or np.count_nonzero(distance) < math.perm(len(sites), 2):
        return {}
    listed = abs(flows).sum(0) > 0
    np.fill_diagonal(listed, False)
    idle = np.flatnonzero(~(listed.any(0) | listed.any(1)))
    listed[idle, idle - 1] = True  # a flow of 0 keeps the machine's name
    rows = [[machines[i], machines[j], *flows[:, i, j].tolist()] for i, j in np.argwhere(listed)]
    chart = [[site, *row] for site, row in zip(sites, problem["distance"], strict=True)]
    sheets = {
        "Flows": [_flow_headers(len(flows)), *rows],
        "Distances": [["distance", *sites], *chart],
    }
    if fixed := problem.get("fixed"):
        sheets["Fixed"] = [["machine", "fixed site"], *map(list, fixed.items())]
    return sheets
