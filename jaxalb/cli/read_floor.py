"""A floor as `jaxalb read` prints it."""

import itertools
import math
from collections import defaultdict
from typing import Any

from jaxalb.cli.layout import LayoutOptions
from jaxalb.cli.read_tables import figure, tables_as_read
from jaxalb.cli.terminal import aligned
from jaxalb.io.tables.table import watching_tables
from jaxalb.report.layouts.terms import is_priced, site_names

Record = dict[str, Any]
Flows = dict[tuple[str, str], float]
_FIELDS = (
    "length",
    "width",
    "area",
    "max_ratio",
    "min_side",
    "x",
    "y",
    "current_x",
    "current_y",
    "turn",
    "access",
    "front",
    "move_cost",
    "alternate",
)


def floor_as_read(flags: LayoutOptions) -> list[str]:
    """The lines of text that show the totals, what stands on the floor, and the flows."""
    with watching_tables() as tables:
        problem = flags.problem().describe()
    flows = _flows(problem)
    text = [
        flags.inputs()[0],
        f"machines: {len(problem['machines'])}",
        f"flows: {len(flows)}",
        f"total flow: {figure(math.fsum(flows.values()))}",
        *_facts(problem),
    ]
    listed = [[*ends, figure(quantity)] for ends, quantity in flows.items()]
    for rows in (*_things(problem), [["from", "to", "quantity"], *listed]):
        text += ["", *aligned(rows)]
    return text + tables_as_read(tables)


def _flows(problem: Record) -> Flows:
    """The flows by pair, summed over the periods. Of several routes, the first counts."""
    flows: Flows = defaultdict(float)
    for product in problem.get("products", ()):
        for start, end in itertools.pairwise(product["routes"][0]):
            flows[start, end] += math.fsum(product["demand"])
    if problem["kind"] != "plant":
        names = problem["machines"]
        both_ways = problem["kind"] == "single-row"  # so each pair counts once
        for matrix in [problem["weights"]] if both_ways else problem["flows"]:
            for i, j in itertools.product(range(len(names)), repeat=2):
                flows[names[i], names[j]] += matrix[i][j] if i < j or not both_ways else 0
    return {ends: quantity for ends, quantity in flows.items() if quantity and len(set(ends)) > 1}


def _facts(problem: Record) -> list[str]:
    if problem["kind"] == "single-row":
        return ["placed in one row"]
    price = [f"cost per metre: {figure(problem['handling_cost'])}"] if is_priced(problem) else []
    if problem["kind"] == "sites":
        return ["placed on fixed sites", f"sites: {len(problem['distance'])}", *price]
    length, width, gap = (figure(problem["floor"][key]) for key in ("length", "width", "gap"))
    facts = [f"floor: {length} by {width}, with a gap of {gap}"]
    facts.append(f"arranged: {problem.get('arrange', 'rows')}")
    if "vehicle_width" in problem:
        facts.append(f"vehicle width: {figure(problem['vehicle_width'])}")
    facts += price
    if (periods := len(problem["products"][0]["demand"])) > 1:
        facts.append(f"periods: {periods}, whose flows are summed here")
    if any(len(product["routes"]) > 1 for product in problem["products"]):
        facts.append("a product with several routes is counted here on its first")
    return facts


def _things(problem: Record) -> list[list[list[str]]]:
    """A table for each kind of thing, without the fields that none of them has."""
    if problem["kind"] == "single-row":
        pairs = zip(problem["machines"], problem["lengths"], strict=True)
        return [[["machine", "length"], *([name, figure(length)] for name, length in pairs)]]
    if problem["kind"] == "sites":
        return _sites(problem)
    tables = []
    fees = problem["move_cost"]
    if any(fees):
        priced = [{"move_cost": fee} | x for x, fee in zip(problem["machines"], fees, strict=True)]
        problem = problem | {"machines": priced}
    for kind in ("machine", "point", "obstacle", "aisle"):
        if things := problem.get(f"{kind}s"):
            keys = [key for key in _FIELDS if any(key in thing for thing in things)]
            rows = [
                [thing.get("id", ""), *(_shown(thing.get(x)) for x in keys)] for thing in things
            ]
            tables.append([[kind, *(key.replace("_", " ") for key in keys)], *rows])
    return tables


def _sites(problem: Record) -> list[list[list[str]]]:
    names = site_names(problem)
    rows = [[name, *map(figure, row)] for name, row in zip(names, problem["distance"], strict=True)]
    tables = [[["distance", *names], *rows]]
    if fixed := problem.get("fixed"):
        tables.append([["machine", "fixed site"], *map(list, fixed.items())])
    return tables


def _shown(value: float | str | None) -> str:
    if value is False:
        return "no"
    return value if isinstance(value, str) else figure(value)
