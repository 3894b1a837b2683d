"""The checker's own shortest drives, and the traffic along them for a drawing.

The vehicle's centre moves on the grid of lines through the stops and through the edges of what
stands on the floor, grown by half the vehicle. Of each line, only the open stretches through a stop
or a corner are needed. Dijkstra's algorithm finds the ways between their crossings.
"""

import math
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from itertools import pairwise
from typing import Any

import numpy as np
from jaxtyping import Float, Int

from jaxalb.layout.verify.faults import Fault
from jaxalb.layout.verify.routes import usable_routes

Record = dict[str, Any]
Place = tuple[float, float]

_SLACK = 1e-9  # of the floor
_SAME_LINE = 1e-12  # likewise
# Ties between drives are broken by making ways shorter by so many hairs:
_HAIR = 1e-9
_IN_AN_AISLE = 2.0
_ON_A_DRIVEN_WAY = 4.0
_SIDES = (("x", "length"), ("y", "width"))
_OUTWARDS = {"south": (0, -1), "north": (0, 1), "west": (-1, 0), "east": (1, 0)}


def stops(problem: Record, entry: Record) -> dict[str, Place]:
    """Where the vehicle's centre is when it serves each machine and point of one layout."""
    floor, width, found = problem["floor"], problem["vehicle_width"], {}
    for box in entry["machines"]:
        east, north = _OUTWARDS[box["front"]]
        found[box["id"]] = (
            box["x"] + east * (box["length"] + width) / 2,
            box["y"] + north * (box["width"] + width) / 2,
        )
    for point in problem["points"]:
        x, y = (min(max(point[a], width / 2), floor[s] - width / 2) for a, s in _SIDES)
        found[point["id"]] = x, y
    return found


class Ways:
    """The drives between the stops of one layout."""

    def __init__(self, problem: Record, entry: Record) -> None:
        self.stops = stops(problem, entry)
        floor, half = problem["floor"], problem["vehicle_width"] / 2
        size = max(floor["length"], floor["width"])
        things = [*entry["machines"], *problem["obstacles"]]
        places = np.array(list(self.stops.values()))
        self._lines, on_line, between_lines, stop_lines, on_floor = [], [], [], [], []
        edge_lines = []
        for index, (axis, side) in enumerate(_SIDES):
            centres, sizes = (np.array([[thing[key]] for thing in things]) for key in (axis, side))
            starts, ends = centres - sizes / 2 - half, centres + sizes / 2 + half
            lines = np.unique(np.concatenate([starts[:, 0], ends[:, 0], places[:, index]]))
            lines = lines[np.diff(lines, prepend=-np.inf) > _SAME_LINE * size]
            edge_lines.append(np.searchsorted(lines, np.hstack([starts, ends]).T, "right") - 1)
            starts, ends = starts + _SLACK * size, ends - _SLACK * size
            self._lines.append(lines)
            on_line.append(1.0 * ((starts < lines) & (lines < ends)))
            between_lines.append(1.0 * ((starts < lines[1:]) & (lines[:-1] < ends)))
            stop_lines.append(abs(lines[:, None] - places[:, index]).argmin(0))
            on_floor.append(abs(lines - floor[side] / 2) + half <= floor[side] / 2 + _SLACK * size)
        free = np.outer(*on_floor) & (on_line[0].T @ on_line[1] == 0)
        along = free[:-1] & free[1:] & (between_lines[0].T @ on_line[1] == 0)
        across = free[:, :-1] & free[:, 1:] & (on_line[0].T @ between_lines[1] == 0)
        is_source = np.zeros(free.shape, bool)
        is_source[*stop_lines] = True
        is_source[edge_lines[0][:, None], edge_lines[1]] = True
        stretches = (
            _stretches(along, is_source & free),
            _stretches(across.T, (is_source & free).T).T,
        )
        is_node = (stretches[0] > 0) & (stretches[1] > 0)
        self._crossings = np.argwhere(is_node)
        numbers = np.where(is_node, is_node.cumsum().reshape(free.shape) - 1, -1)
        self._nodes = dict(zip(self.stops, numbers[*stop_lines].tolist(), strict=True))
        self._graph = self._joined([stretch[is_node] for stretch in stretches])
        self._aisles = problem.get("aisles", ())
        self._from: dict[str, dict[str, float]] = {}

    def _joined(self, stretches: list[Int[np.ndarray, " nodes"]]) -> Any:
        """The graph that links each node to the next on both its stretches."""
        from scipy.sparse import csr_matrix

        links = []
        for stretch in stretches:
            order = np.argsort(stretch, kind="stable")
            links.append(np.stack([order[:-1], order[1:]])[:, np.diff(stretch[order]) == 0])
        firsts, seconds = np.hstack(links)
        lengths = abs(self._places(firsts) - self._places(seconds)).sum(1)
        pairs = np.append(firsts, seconds), np.append(seconds, firsts)
        return csr_matrix((np.tile(lengths, 2), pairs), shape=(len(self._crossings),) * 2)

    def _places(self, nodes: Any) -> Float[np.ndarray, "nodes 2"]:
        crossings = self._crossings[nodes]
        return np.column_stack([self._lines[axis][crossings[:, axis]] for axis in range(2)])

    def _search(self, name: str, graph: Any) -> tuple[np.ndarray, np.ndarray]:
        from scipy.sparse.csgraph import dijkstra

        return dijkstra(graph, indices=self._nodes[name], return_predecessors=True)

    def _preferences(self, edges: Any) -> Float[np.ndarray, " edges"]:
        """Of equally short drives, a driver takes one in a given aisle, or on a long open line."""
        middles = (self._places(edges.row) + self._places(edges.col)) / 2
        one, other = self._crossings[edges.row], self._crossings[edges.col]
        lines = np.where(one[:, 0] == other[:, 0], 2 * one[:, 0], 2 * one[:, 1] + 1)
        open_lengths = np.bincount(lines, edges.data)[lines]
        in_aisle = np.zeros(len(lines), bool)
        for aisle in self._aisles:
            reach = np.array([aisle["length"], aisle["width"]]) / 2
            in_aisle |= (abs(middles - [aisle["x"], aisle["y"]]) <= reach).all(1)
        return _IN_AN_AISLE * in_aisle + open_lengths / open_lengths.max(initial=_SLACK)

    def _reached(self, name: str) -> dict[str, float]:
        """The metres to each stop that can be reached from this one."""
        if name not in self._from and self._nodes[name] >= 0:
            metres = self._search(name, self._graph)[0]
            self._from[name] = {
                other: float(metres[node])
                for other, node in self._nodes.items()
                if node >= 0 and math.isfinite(metres[node])
            }
        return self._from.get(name, {})

    def distance(self, start: str, end: str) -> float:
        """Of the shortest drive. Where there is none, which is a fault, of the straight way."""
        straight = sum(abs(a - b) for a, b in zip(self.stops[start], self.stops[end], strict=True))
        return self._reached(start).get(end, straight)

    def paths(self, legs: Iterable[tuple[str, str]]) -> dict[tuple[str, str], list[Place]]:
        """The crossings along each leg. Later legs join earlier ones where they can."""
        ends, found = defaultdict(list), {}
        for start, end in legs:
            ends[start].append(end)
            found[start, end] = list[Place]()
        edges = self._graph.tocoo()
        lengths, preferences = edges.data, self._preferences(edges)
        is_driven = np.zeros(len(self._crossings), bool)
        for start in (name for name in ends if self._nodes[name] >= 0):
            is_shared = is_driven[edges.row] & is_driven[edges.col]
            edges.data = lengths * (1 - _HAIR * (preferences + _ON_A_DRIVEN_WAY * is_shared))
            before = self._search(start, edges.tocsr())[1]
            for end in (name for name in ends[start] if name in self._reached(start)):
                nodes = [self._nodes[end]]
                while before[nodes[-1]] >= 0:
                    nodes.append(before[nodes[-1]])
                is_driven[nodes] = True
                found[start, end] = [(x, y) for x, y in self._places(nodes[::-1]).tolist()]
        return found

    def faults(self, machines: Sequence[str]) -> Iterator[Fault]:
        """The stops that are not in the largest group between which the vehicle can drive."""
        largest = max(map(self._reached, self.stops), key=len)
        for name in (name for name in self.stops if name not in largest):
            is_machine = name in machines
            what = f"the front of machine {name!r}" if is_machine else f"point {name!r}"
            verb = "has no room at" if self._nodes[name] < 0 else "cannot reach"
            yield Fault("reach", f"the vehicle {verb} {what}", (name,) if is_machine else ())


def _stretches(is_open: np.ndarray, is_source: np.ndarray) -> Int[np.ndarray, "crossings lines"]:
    """For each crossing, the number of its open stretch of a line, or 0 if that has no source."""
    begins = np.pad(~is_open, ((1, 0), (0, 0)), constant_values=True)
    numbers = begins.T.cumsum().reshape(begins.T.shape).T
    return numbers * np.isin(numbers, numbers[is_source], kind="table")


def front_faults(problem: Record, entry: Record) -> Iterator[Fault]:
    placed = {box["id"]: box for box in entry["machines"]}
    for machine in problem["machines"]:
        name, box = machine["id"], placed[machine["id"]]
        faces_y = box["front"] in ("south", "north")
        access, side = machine.get("access", "length"), "length" if faces_y else "width"
        if access != "any" and not (
            math.isclose(box[side], machine[access])
            and (side == access or machine.get("turn", True))
        ):
            cause = f"machine {name!r} is served at its {box['front']} side, against its access"
            yield Fault("front", cause, (name,))
        if "x" in machine and machine.get("front", box["front"]) != box["front"]:
            cause = f"machine {name!r} is pinned with its front to the {machine['front']}"
            yield Fault("front", cause, (name,))


def paths(problem: Record, entry: Record, legs: Sequence[tuple[str, str]]) -> list[list[Place]]:
    """For each leg from one name to another, the corners of a shortest drive."""
    found = Ways(problem, entry).paths(legs)
    return [_corners(found[leg]) for leg in legs]


def _corners(path: list[Place]) -> list[Place]:
    turns = zip(path, path[1:], path[2:], strict=False)
    return path[:1] + [b for a, b, c in turns if a[0] != c[0] and a[1] != c[1]] + path[1:][-1:]


def traffic(problem: Record, solution: Record, layout: int = 0) -> list[tuple[Place, Place, float]]:
    """Straight pieces of the ways of one layout, with the flow on each in all its periods."""
    ways = Ways(problem, solution["periods"][layout])
    flows = defaultdict[tuple[str, str], float](float)
    periods = range(len(problem["down"])) if len(solution["periods"]) == 1 else [layout]
    for t in periods:
        for product, routes in zip(problem["products"], usable_routes(problem, t), strict=True):
            lengths = [sum(ways.distance(*leg) for leg in pairwise(route)) for route in routes]
            for start, end in pairwise(routes[lengths.index(min(lengths))] if routes else ()):
                flows[min(start, end), max(start, end)] += max(product["demand"][t], 0)
    heaviest_first = sorted(filter(flows.get, flows), key=lambda leg: -flows[leg])
    on_edge = defaultdict[tuple[Place, Place], float](float)
    for leg, path in ways.paths(heaviest_first).items():
        for one, other in pairwise(path):
            on_edge[min(one, other), max(one, other)] += flows[leg]
    pieces: dict[tuple[Place, bool, float], Place] = {}  # their starts, by end, direction and flow
    for (one, other), flow in sorted(on_edge.items()):
        is_upright = one[0] == other[0]
        pieces[other, is_upright, flow] = pieces.pop((one, is_upright, flow), one)
    return [(start, end, flow) for (end, _, flow), start in pieces.items()]
