"""The shortest drives between all stops of one floor, by a visibility graph.

The vehicle is taken as a point, and what stands on the floor as walls grown by half its width. A
shortest drive along x and y is a chain of L-shaped legs between stops and free corners of those
walls. Each such node notes how far it sees in the four directions, which tells at once whether a
leg is free. The corners are then eliminated one by one, as in Floyd and Warshall's algorithm.

Walls come shrunk by the slack, and corners with their true place. Rounding to float32 keeps the
order of two numbers, so it never closes a way that is exactly as wide as the vehicle.
"""

import warp as wp

from jaxalb.core.kernel_types import (
    FloatBlocks,
    FloatRows,
    Floats,
    Int2,
    IntRows,
    Ints,
    Ref,
    func,
    kernel,
    routine,
    struct,
)
from jaxalb.core.lanes import LANES, FloatLanes, float_groups, float_lanes

FAR = 1.0e12  # the length of a drive that does not exist, in units of about a machine
REACHED = 1.0e9  # any real drive is shorter
STEEP = 1.0e25  # makes any positive length at least FAR, without a branch
# The rows of `nodes`: x, y, and on each axis the least and the most that is in sight
LEAST = 2
MOST = 4
NODE_ROWS = 6
# The rows of `walls`: the low and the high edge on each axis, shrunk; then the same as they are
HIGH = 2
CORNERS = 4
WALL_ROWS = 8


@struct
class Ways:
    stops: int  # the first nodes
    solids: int  # the walls that are no padding
    hair: float  # a length that is just more than the slack and any rounding
    room: wp.vec4  # the low and the high limits of the vehicle's centre
    walls: FloatRows  # [WALL_ROWS, padded solids]
    nodes: FloatRows  # [NODE_ROWS, padded nodes]
    table: FloatRows  # [nodes, padded nodes], of which the lower triangle counts


@func
def largest(lanes: FloatLanes) -> float:
    value = lanes[0]
    for lane in range(1, LANES):
        value = wp.max(value, lanes[lane])
    return value


@func
def is_free(ways: Ref[Ways], x: float, y: float) -> bool:
    if x < ways.room[0] or y < ways.room[1] or x > ways.room[2] or y > ways.room[3]:
        return False
    wests = float_groups(ways.walls[0])
    souths = float_groups(ways.walls[1])
    easts = float_groups(ways.walls[HIGH])
    norths = float_groups(ways.walls[HIGH + 1])
    depths = float_lanes(0.0)
    for group in range(wests.shape[0]):
        along = wp.min(float_lanes(x) - wests[group], easts[group] - float_lanes(x))
        across = wp.min(float_lanes(y) - souths[group], norths[group] - float_lanes(y))
        depths = wp.max(depths, wp.min(along, across))
    return largest(depths) == 0.0


@func
def far_unless_positive(lanes: FloatLanes) -> FloatLanes:
    return float_lanes(FAR) - wp.min(wp.max(lanes, float_lanes(0.0)) * STEEP, float_lanes(FAR))


@func
def look_along(ways: Ref[Ways], node: int, axis: int) -> None:
    """Note how far a free node sees in both directions of an axis."""
    own = float_lanes(ways.nodes[axis, node])
    line = float_lanes(ways.nodes[1 - axis, node])
    lows = float_groups(ways.walls[axis])
    highs = float_groups(ways.walls[HIGH + axis])
    lows_across = float_groups(ways.walls[1 - axis])
    highs_across = float_groups(ways.walls[HIGH + 1 - axis])
    least = float_lanes(-FAR)
    most = float_lanes(FAR)
    for group in range(lows.shape[0]):
        crossed = wp.min(line - lows_across[group], highs_across[group] - line)
        most = wp.min(most, lows[group] + far_unless_positive(wp.min(crossed, highs[group] - own)))
        behind = highs[group] - far_unless_positive(wp.min(crossed, own - lows[group]))
        least = wp.max(least, behind)
    ways.nodes[LEAST + axis, node] = largest(least)
    ways.nodes[MOST + axis, node] = -largest(-most)


@func
def link(ways: Ref[Ways], node: int) -> None:
    """The length of the L-shaped leg to each earlier node, where one of the two is free."""
    nodes = ways.nodes
    xs = float_groups(nodes[0])
    ys = float_groups(nodes[1])
    wests = float_groups(nodes[LEAST])
    souths = float_groups(nodes[LEAST + 1])
    easts = float_groups(nodes[MOST])
    norths = float_groups(nodes[MOST + 1])
    x = float_lanes(nodes[0, node])
    y = float_lanes(nodes[1, node])
    west = float_lanes(nodes[LEAST, node])
    south = float_lanes(nodes[LEAST + 1, node])
    east = float_lanes(nodes[MOST, node])
    north = float_lanes(nodes[MOST + 1, node])
    row = float_groups(ways.table[node])
    for group in range(node // LANES + 1):
        x_first = wp.max(west - xs[group], xs[group] - east)
        x_first = wp.max(x_first, wp.max(souths[group] - y, y - norths[group]))
        y_first = wp.max(south - ys[group], ys[group] - north)
        y_first = wp.max(y_first, wp.max(wests[group] - x, x - easts[group]))
        out_of_sight = wp.max(wp.min(x_first, y_first), float_lanes(0.0))
        length = wp.abs(xs[group] - x) + wp.abs(ys[group] - y)
        row[group] = wp.min(length + out_of_sight * STEEP, float_lanes(FAR))


@routine
def find_drives(ways: Ref[Ways]) -> None:
    """Fill the table, given the walls and the places of the stops."""
    count = ways.stops
    for corner in range(4 * ways.solids):
        x = ways.walls[CORNERS + HIGH * (corner % 2), corner // 4]
        y = ways.walls[CORNERS + HIGH * (corner // 2 % 2) + 1, corner // 4]
        # A drive turns at a corner only if it can follow both edges. In a row few corners are so.
        inner_x = x + ways.hair * float(1 - 2 * (corner % 2))
        inner_y = y + ways.hair * float(1 - 2 * (corner // 2 % 2))
        if is_free(ways, inner_x, y) and is_free(ways, x, inner_y) and is_free(ways, x, y):
            ways.nodes[0, count] = x
            ways.nodes[1, count] = y
            count += 1
    for node in range(count):
        is_blocked = node < ways.stops and not is_free(
            ways, ways.nodes[0, node], ways.nodes[1, node]
        )
        for axis in range(2):
            look_along(ways, node, axis)
            if is_blocked:
                ways.nodes[MOST + axis, node] = -FAR
        link(ways, node)
    for pivot in range(count - 1, ways.stops - 1, -1):
        through = float_groups(ways.table[pivot])
        for node in range(pivot):
            length = ways.table[pivot, node]
            if length < REACHED:
                row = float_groups(ways.table[node])
                for group in range(node // LANES + 1):
                    row[group] = wp.min(row[group], through[group] + float_lanes(length))


@func
def is_reached(ways: Ref[Ways], stop: int, other: int) -> bool:
    return ways.table[wp.max(stop, other), wp.min(stop, other)] < REACHED


@func
def drive(ways: Ref[Ways], stop: int, other: int) -> float:
    """Its length. Where there is none, that of the straight way."""
    length = ways.table[wp.max(stop, other), wp.min(stop, other)]
    if length < REACHED:
        return length
    nodes = ways.nodes
    return wp.abs(nodes[0, stop] - nodes[0, other]) + wp.abs(nodes[1, stop] - nodes[1, other])


@func
def largest_group(ways: Ref[Ways]) -> Int2:
    """A stop of the largest group between which the vehicle can drive, and the group's size."""
    best = int(0)
    most = int(0)
    for stop in range(ways.stops):
        if 2 * most < ways.stops:
            size = int(0)
            for other in range(ways.stops):
                size += int(is_reached(ways, stop, other))
            if size > most:
                best = stop
                most = size
    return wp.vec2i(best, most)


@struct
class Floors:
    """Many floors to measure, with a row for each."""

    stops: int
    solids: int
    hair: float
    room: wp.vec4
    pairs: IntRows  # [2, pairs] of stops, the same for all
    walls: FloatBlocks
    nodes: FloatBlocks
    tables: FloatBlocks
    drives: FloatRows  # by pair
    stranded: Ints  # the stops outside the largest group


@func
def note_drives(ways: Ref[Ways], pairs: IntRows, drives: Floats) -> None:
    for pair in range(pairs.shape[1]):
        drives[pair] = drive(ways, pairs[0, pair], pairs[1, pair])


@kernel
def measure_drives(floors: Floors) -> None:
    row = wp.tid()
    ways = Ways()
    ways.stops = floors.stops
    ways.solids = floors.solids
    ways.hair = floors.hair
    ways.room = floors.room
    ways.walls = floors.walls[row]
    ways.nodes = floors.nodes[row]
    ways.table = floors.tables[row]
    find_drives(ways)
    note_drives(ways, floors.pairs, floors.drives[row])
    floors.stranded[row] = ways.stops - largest_group(ways)[1]
