"""The independent check of a layout: plain Python in float64, sharing nothing with the search."""

import math
from collections import Counter
from collections.abc import Callable, Iterator
from functools import partial
from itertools import pairwise
from typing import Any, NamedTuple

from jaxalb.layout.verify.faults import Fault
from jaxalb.layout.verify.floors import floor_faults, moved_from_today, stated_locations
from jaxalb.layout.verify.routes import usable_routes
from jaxalb.layout.verify.ways import Ways, front_faults

Record = dict[str, Any]
Location = dict[str, float]
Metric = Callable[[str, str], float]  # the metres between two places of a layout

_SLACK = 1e-10  # the share of a length by which another may pass it, and still fit
_ROUNDING = 1e-12  # the share of a coordinate that float64 may lose over a row
_WORST_SHARE = 0.05


class _Fatal(Exception):
    """A fault after which nothing more can be checked."""

    def __init__(self, fault: Fault) -> None:
        self.fault = fault


class _Errors(NamedTuple):
    """The absolute errors that rounding explains. Differences of coordinates lose digits."""

    length: float
    distance: float
    cost: float


def check_solution(problem: Record, solution: Record, version: int = 2) -> list[str]:
    """What is wrong with a solution, given the `problem` and the version of its result file."""
    return [fault.sentence() for fault in find_faults(problem, solution, version)]


def find_faults(problem: Record, solution: Record, version: int = 2) -> list[Fault]:
    """The same as records."""
    try:
        return list(_faults(problem, solution, version))
    except _Fatal as fatal:
        return [fatal.fault]
    except (LookupError, TypeError, ValueError, AttributeError, ArithmeticError) as error:
        cause = f"the problem or the solution is malformed ({type(error).__name__}: {error})"
        return [Fault("listing", cause)]


def _faults(problem: Record, solution: Record, version: int) -> Iterator[Fault]:
    kind, entries = problem["kind"], solution["periods"]
    names = [m["id"] for m in problem["machines"]] if kind == "plant" else problem["machines"]
    periods = _periods(problem)
    wanted = periods if problem["relayout"] else 1
    if len(entries) != wanted:
        cause = f"the solution has {len(entries)} layouts, and the problem needs {wanted}"
        raise _Fatal(Fault("listing", cause))
    layouts = []
    for t, entry in enumerate(entries, 1):
        _refuse_wrong_order(t, entry["order"], names)
        if "arrange" in problem:
            _refuse_wrong_order(t, [m["id"] for m in entry["machines"]], names)
            layouts.append(stated_locations(problem, entry))
        elif "sites" in problem:
            _refuse_wrong_order(t, [m["id"] for m in entry["machines"]], names)
            layouts.append({m["id"]: {"site": m["site"]} for m in entry["machines"]})
            _refuse_wrong_sites(problem, t, layouts[-1])
        else:
            layouts.append(_PLACE[kind](problem, entry["order"], version))
    errors = _errors(problem, layouts, version)
    for t, (entry, locations) in enumerate(zip(entries, layouts, strict=True), 1):
        yield from _in_period(t, _location_faults(problem, entry, locations, version))
    metrics: list[Metric] = [partial(_leg_length, problem, locations) for locations in layouts]
    for t, entry in enumerate(entries if "vehicle_width" in problem else ()):
        ways = Ways(problem, entry)
        metrics[t] = ways.distance
        yield from _in_period(t + 1, front_faults(problem, entry))
        yield from _in_period(t + 1, ways.faults(names))
    by_period, metrics = layouts * (periods // wanted), metrics * (periods // wanted)
    if kind == "plant":
        trips = [_trips(problem, t, metric) for t, metric in enumerate(metrics)]
        demand = list(zip(*(product["demand"] for product in problem["products"]), strict=True))
        distances = [_dot(demand[t], trips[t]) for t in range(periods)]
        yield from _route_faults(problem, solution.get("routes", []), metrics, trips)
    else:
        distances = [
            _matrix_distance(problem, t, locations) for t, locations in enumerate(by_period)
        ]
    for t, stated in enumerate(solution.get("period_distances", [])):
        figures = {"distance": stated}, {"distance": distances[t]}
        yield from _in_period(t + 1, _differences("", *figures, errors.distance))

    totals: dict[str, float] = {}
    for t, entry in enumerate(entries):
        moves = _moves(problem, layouts[t - 1], layouts[t], version) if t else {}
        fees = (
            (fee for m, fee in zip(names, problem["move_cost"], strict=True) if m in moves)
            if t
            else ()
        )
        metres = math.fsum(moves.values())
        true = {
            "handling_distance": distances[t] if wanted > 1 else math.fsum(distances),
            "machines_moved": len(moves),
            "metres_moved": metres,
            "moving_cost": math.fsum(fees) + metres * problem.get("move_cost_per_metre", 0),
        }
        yield from _in_period(t + 1, _total_faults("", entry, true, errors))
        if "moves" in entry:
            listed = {move["id"]: move["metres"] for move in entry["moves"]}
            if listed.keys() != moves.keys():
                cause = "the list of moves is not that of the machines that move"
                yield Fault("stated", cause, period=t + 1)
            yield from _in_period(t + 1, _differences("moves", listed, moves, errors.length))
        totals = {key: totals.get(key, 0) + value for key, value in true.items()}
    moved = moved_from_today(problem, layouts[0]) if "arrange" in problem else []
    leaving = math.fsum(problem["machines"][names.index(m)].get("move_cost", 0) for m in moved)
    whole = totals | {"moving_cost": totals["moving_cost"] + leaving}
    yield from _total_faults("the plan", solution, whole, errors)

    rate = problem.get("handling_cost", 1)
    objectives = {"cost": rate * totals["handling_distance"] + totals["moving_cost"]}
    if "draws" in problem:
        objectives["worst_cost"] = rate * _worst(problem["draws"], trips) + totals["moving_cost"]
    if "arrange" in problem:
        objectives["moved"] = len(moved)
        if solution.get("moved_from_today", moved) != moved:
            yield Fault("stated", "the list of machines that leave today's place is not right")
    asked = [name for tier in problem["tiers"] for name in tier]
    if sorted(solution["objectives"]) != sorted(asked):
        yield Fault("stated", f"the objectives should be {', '.join(asked)}")
    yield from _differences("objectives", solution["objectives"], objectives, errors.cost)


def _periods(problem: Record) -> int:
    if problem["kind"] == "plant":
        return len(problem["products"][0]["demand"])
    return len(problem["flows"]) if problem["kind"] == "sites" else 1


def _in_period(period: int, faults: Iterator[Fault]) -> Iterator[Fault]:
    return (fault._replace(period=period) for fault in faults)


def _refuse_wrong_order(period: int, order: list[str], names: list[str]) -> None:
    counts, known = Counter(order), set(names)
    for name in order:
        if name not in known:
            raise _Fatal(Fault("listing", f"there is no machine {name!r}", period=period))
    for name in names:
        if counts[name] != 1:
            cause = f"machine {name!r} is placed {counts[name]} times"
            raise _Fatal(Fault("listing", cause, (name,), period))


def _refuse_wrong_sites(problem: Record, period: int, locations: dict[str, Location]) -> None:
    sites, fixed = problem["sites"], problem.get("fixed", {})
    counts = Counter(location["site"] for location in locations.values())
    for name, location in locations.items():
        if location["site"] not in range(1, len(sites) + 1):
            cause = f"is on site {location['site']}, and there are {len(sites)}"
        elif counts[location["site"]] > 1:
            cause = "shares its site with another"
        elif name in fixed and sites[int(location["site"]) - 1] != fixed[name]:
            cause = f"is not on its fixed site {fixed[name]!r}"
        else:
            continue
        raise _Fatal(Fault("site", f"machine {name!r} {cause}", (name,), period))


def _slack(length: float, version: int) -> float:
    """By how much a length may be passed. Version 1 of the file allowed the same for all."""
    return 1e-9 if version == 1 else _SLACK * length


def _errors(problem: Record, layouts: list[dict[str, Location]], version: int) -> _Errors:
    if version == 1:
        return _Errors(1e-8, 1e-8, 1e-8)
    centres = (centre for layout in layouts for centre in layout.values())
    length = _ROUNDING * max(centre.get("x", 0) + centre.get("y", 0) for centre in centres)
    trips = sum(map(sum, problem.get("weights", [])))
    for product in problem.get("products", []):
        trips += sum(map(abs, product["demand"])) * max(map(len, product["routes"]))
    moved = len(layouts) * len(problem["machines"]) * problem["relayout"]
    prices = trips * problem.get("handling_cost", 1) + moved * problem.get("move_cost_per_metre", 0)
    return _Errors(length * max(moved, 1), length * trips, length * prices)


def _total_faults(part: str, stated: Record, true: Record, errors: _Errors) -> Iterator[Fault]:
    by_total = {"handling_distance": errors.distance, "machines_moved": 0}
    by_total |= {"metres_moved": errors.length, "moving_cost": errors.cost}
    for total, error in by_total.items():
        yield from _differences(part, stated, {total: true[total]}, error)


def _differences(part: str, stated: Record, true: Record, error: float) -> Iterator[Fault]:
    for key, value in true.items():
        if key in stated and not math.isclose(stated[key], value, rel_tol=1e-9, abs_tol=error):
            cause = f"{key} is given as {stated[key]:.12g}, but is {value:.12g}"
            yield Fault("stated", cause, part=part)


def _in_rows(problem: Record, order: list[str], version: int) -> dict[str, Location]:
    machines = {machine["id"]: machine for machine in problem["machines"]}
    gap, room = problem["floor"]["gap"], problem["floor"]["length"]
    rows: list[dict[str, float]] = [{}]
    x = gap
    for name in order:
        length = machines[name]["length"]
        if rows[-1] and x + length + gap > room + _slack(room, version):
            rows.append({})
            x = gap
        rows[-1][name] = x + length / 2
        x += length + gap
    locations: dict[str, Location] = {}
    y = gap
    for number, row in enumerate(rows, 1):
        depth = max(machines[name]["width"] for name in row)
        locations |= {name: {"row": number, "x": x, "y": y + depth / 2} for name, x in row.items()}
        y += depth + gap
    return locations


def _on_sites(problem: Record, order: list[str], version: int) -> dict[str, Location]:
    return {name: {"site": site} for site, name in enumerate(order, 1)}


def _in_one_row(problem: Record, order: list[str], version: int) -> dict[str, Location]:
    lengths = dict(zip(problem["machines"], problem["lengths"], strict=True))
    locations, x = {}, 0.0
    for name in order:
        locations[name] = {"x": x + lengths[name] / 2}
        x += lengths[name]
    return locations


_PLACE = {"plant": _in_rows, "sites": _on_sites, "single-row": _in_one_row}


def _location_faults(
    problem: Record, entry: Record, locations: Record, version: int
) -> Iterator[Fault]:
    if "arrange" in problem:
        yield from floor_faults(problem, locations)
        return
    for stated in entry.get("machines", []):
        name, error = stated["id"], 1e-8 if version == 1 else 0
        for fault in _differences(f"machine {name!r}", stated, locations[name], error):
            yield fault._replace(machines=(name,))
    if problem["kind"] == "plant":
        floor = problem["floor"]
        for axis, side in (("x", "length"), ("y", "width")):
            far = max(locations[m["id"]][axis] + m[side] / 2 for m in problem["machines"])
            if far + floor["gap"] > floor[side] + 2 * _slack(floor[side], version):
                needs = f"the layout needs a {side} of {far + floor['gap']:.12g}"
                yield Fault("floor", f"{needs}, and the floor has {floor[side]:.12g}")


def _leg_length(problem: Record, locations: dict[str, Location], start: str, end: str) -> float:
    length, gap = problem["floor"]["length"], problem["floor"]["gap"]
    a, b = locations[start], locations[end]
    along, across = abs(a["x"] - b["x"]), abs(a["y"] - b["y"])
    if problem["distance"] == "euclidean":
        return math.hypot(along, across)
    if problem["distance"] == "rectilinear" or a["row"] == b["row"]:
        return along + across
    return across + min(a["x"] + b["x"] - gap, 2 * length - gap - a["x"] - b["x"])


def _route_length(route: list[str], metric: Metric) -> float:
    return sum(metric(*leg) for leg in pairwise(route))


def _usable(problem: Record, t: int) -> list[list[list[str]]]:
    """The routes of each product that are open in a period."""
    usable = usable_routes(problem, t)
    for product, routes in zip(problem["products"], usable, strict=True):
        if not routes and product["demand"][t] > 0:
            cause = f"product {product['id']!r} has no usable route"
            raise _Fatal(Fault("route", cause, period=t + 1))
    return usable


def _trips(problem: Record, t: int, metric: Metric) -> list[float]:
    return [
        min((_route_length(route, metric) for route in routes), default=0.0)
        for routes in _usable(problem, t)
    ]


def _route_faults(
    problem: Record,
    stated: list[Record],
    metrics: list[Metric],
    trips: list[list[float]],
) -> Iterator[Fault]:
    columns = {product["id"]: column for column, product in enumerate(problem["products"])}
    for t, routes in enumerate(stated):
        usable = _usable(problem, t)
        for name, route in routes.items():
            if route not in usable[columns[name]]:
                cause = f"product {name!r} cannot take the route that is given"
                yield Fault("route", cause, period=t + 1)
            elif _route_length(route, metrics[t]) > trips[t][columns[name]] * (1 + 1e-9):
                cause = f"product {name!r} has a shorter route than the one given"
                yield Fault("route", cause, period=t + 1)


def _matrix_distance(problem: Record, t: int, locations: dict[str, Location]) -> float:
    if problem["kind"] == "sites":
        sites = [int(locations[name]["site"]) - 1 for name in problem["machines"]]
        rows = ([problem["distance"][site][other] for other in sites] for site in sites)
        return math.fsum(map(_dot, problem["flows"][t], rows))
    x, weights = [locations[name]["x"] for name in problem["machines"]], problem["weights"]
    return math.fsum(weights[i][j] * abs(x[i] - x[j]) for j in range(len(x)) for i in range(j))


def _moves(
    problem: Record, before: dict[str, Location], after: dict[str, Location], version: int
) -> dict[str, float]:
    """Metres by machine, for those that move."""
    moves = {}
    machines = problem["machines"] if "vehicle_width" in problem else ()
    keeps_front = {machine["id"] for machine in machines if "front" in machine}
    for name, new in after.items():
        old = before[name]
        if problem["kind"] == "sites":
            if old != new:
                moves[name] = problem["distance"][old["site"] - 1][new["site"] - 1]
            continue
        metres = abs(old["x"] - new["x"]) + abs(old["y"] - new["y"])
        turned = abs(old.get("length", 0) - new.get("length", 0))
        faces_away = name in keeps_front and old.get("front") != new.get("front")
        if faces_away or metres + turned > _slack(old["x"] + old["y"], version):
            moves[name] = metres
    return moves


def _worst(draws: Record, trips: list[list[float]]) -> float:
    distances = [math.fsum(map(_dot, demand, trips)) for demand in draws["demand"]]
    total, left = 0.0, _WORST_SHARE
    for distance, chance in sorted(zip(distances, draws["probability"], strict=True), reverse=True):
        total += min(chance, left) * distance
        left -= min(chance, left)
    return total / _WORST_SHARE


def _dot(first: Any, second: Any) -> float:
    return math.fsum(a * b for a, b in zip(first, second, strict=True))
