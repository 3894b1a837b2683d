"""The model of a floor that a vehicle serves: where a machine may stand, and what that costs.

Things are the machines, then the obstacles, then the aisles. Each has a stand: the x and y of its
centre, half its length and half its width, and its front. Stands are in float64, because a way
that is exactly as wide as the vehicle must still be so when the checker looks.

A team is the walkers that share one subproblem, such as one span of periods.
"""

from typing import TYPE_CHECKING, Any

import warp as wp

from jaxalb.core.kernel_types import (
    Double,
    DoubleBlocks,
    DoubleRows,
    FloatBlocks,
    FloatRows,
    Floats,
    IntRows,
    Ints,
    Ref,
    double,
    func,
    routine,
    struct,
)
from jaxalb.layout.kernels.drives import CORNERS, HIGH, Ways

HALF = 2  # a stand's half sizes start here
FRONT = 4  # 0 south, 1 north, 2 west, 3 east
HOMES = 2

if TYPE_CHECKING:
    Stand = Any
    Place = Any
    stand_from: Any
    place_from: Any
else:
    Stand = stand_from = wp.types.vector(5, wp.float64)
    Place = place_from = wp.vec2d


@struct
class ServedFloor:
    extent: Place
    gap: Double
    half_vehicle: Double
    slack: Double
    machines: int
    solids: int  # the machines and the obstacles
    movers: Ints  # the machines that may move, or choose their front
    is_loose: Ints  # by stop
    may_turn: Ints
    keeps_front: Ints  # whether another front is a move
    halves: DoubleRows  # [2, machines] of the sizes, not turned
    access: IntRows  # [2, machines]: whether served at the sides of its length; of its width
    pairs: IntRows  # [2, pairs] of stops
    flows: FloatRows  # [teams, pairs]
    # The flows of stop s are the links from `first_link[s]` to `first_link[s + 1]`.
    first_link: Ints
    partners: Ints
    pair_of_link: Ints
    # A home is a machine's stand today, or in the period before or after. Leaving it is paid for.
    homes: DoubleBlocks  # [teams * HOMES, machines, 5]. A size of 0 means that there is none.
    fees: FloatBlocks  # [teams, HOMES, machines]
    rates: FloatRows  # [teams, HOMES]: for each unit of the way
    most_moved: Ints  # by team: how many machines may be away from home 0


@struct
class Layout:
    """One walker's floor."""

    team: int
    moved: int  # machines that are away from home 0
    faults: int  # machines that clash with something, and stops that cannot be reached
    handling: float
    stands: DoubleRows  # [things, 5]
    stops: DoubleRows  # [stops, 2]: of the machines, then of the points
    drives: Floats  # by pair
    is_faulty: Ints  # by stop


@func
def stand_in(stands: DoubleRows, thing: int) -> Stand:
    row = stands[thing]
    return stand_from(row[0], row[1], row[2], row[3], row[4])


@func
def stop_of(layout: Ref[Layout], stop: int) -> Place:
    return place_from(layout.stops[stop, 0], layout.stops[stop, 1])


@func
def axis_of(front: int) -> int:
    """The axis along which a machine with this front looks."""
    return 1 - front // 2


@func
def way_out(floor: Ref[ServedFloor], stand: Stand) -> Place:
    """From a machine's centre to its stop."""
    front = int(stand[FRONT])
    way = place_from()
    reach = stand[HALF + axis_of(front)] + floor.half_vehicle
    way[axis_of(front)] = double(2 * (front % 2) - 1) * reach
    return way


@func
def put(floor: Ref[ServedFloor], layout: Ref[Layout], machine: int, stand: Stand) -> None:
    way = way_out(floor, stand)
    for part in range(5):
        layout.stands[machine, part] = stand[part]
    for axis in range(2):
        layout.stops[machine, axis] = stand[axis] + way[axis]


@func
def way_clear(floor: Ref[ServedFloor], apart: Place, reach: Place) -> Place:
    """The least shift after which two centres are at least `reach` apart along x or along y."""
    along = reach[0] - wp.abs(apart[0])
    across = reach[1] - wp.abs(apart[1])
    if along <= floor.slack or across <= floor.slack:
        return place_from()
    if along < across:
        return place_from(wp.sign(apart[0]) * along, double(0.0))
    return place_from(double(0.0), wp.sign(apart[1]) * across)


@func
def way_inside(floor: Ref[ServedFloor], centre: Place, margin: Place) -> Place:
    """The least shift after which a centre keeps this margin from the walls."""
    shift = place_from()
    for axis in range(2):
        if centre[axis] < margin[axis] - floor.slack:
            shift[axis] = margin[axis] - centre[axis]
        elif centre[axis] > floor.extent[axis] - margin[axis] + floor.slack:
            shift[axis] = floor.extent[axis] - margin[axis] - centre[axis]
    return shift


@func
def is_shift(shift: Place) -> bool:
    return shift[0] != double(0.0) or shift[1] != double(0.0)


@routine
def clash(floor: Ref[ServedFloor], layout: Ref[Layout], machine: int, stand: Stand) -> Place:
    """The shift that takes a machine clear of the first wall or thing that it is too near."""
    centre = place_from(stand[0], stand[1])
    margin = place_from(stand[HALF] + floor.gap, stand[HALF + 1] + floor.gap)
    shift = way_inside(floor, centre, margin)
    stands = layout.stands
    for thing in range(stands.shape[0]):
        if is_shift(shift):
            break
        if thing != machine:
            apart = centre - place_from(stands[thing, 0], stands[thing, 1])
            reach = margin + place_from(stands[thing, HALF], stands[thing, HALF + 1])
            shift = way_clear(floor, apart, reach)
    return shift


@func
def blocking(floor: Ref[ServedFloor], layout: Ref[Layout], machine: int, stand: Stand) -> Place:
    """Likewise, the shift that frees its own stop, or the stop of another that it covers."""
    centre = place_from(stand[0], stand[1])
    stop = centre + way_out(floor, stand)
    vehicle = place_from(floor.half_vehicle, floor.half_vehicle)
    shift = way_inside(floor, stop, vehicle)
    stands = layout.stands
    for thing in range(floor.solids):
        if is_shift(shift):
            return shift
        if thing != machine:
            apart = stop - place_from(stands[thing, 0], stands[thing, 1])
            reach = vehicle + place_from(stands[thing, HALF], stands[thing, HALF + 1])
            shift = way_clear(floor, apart, reach)
    own_reach = vehicle + place_from(stand[HALF], stand[HALF + 1])
    for other in range(layout.stops.shape[0]):
        if is_shift(shift):
            break
        if other != machine:
            shift = way_clear(floor, centre - stop_of(layout, other), own_reach)
    return shift


@func
def raise_walls(floor: Ref[ServedFloor], layout: Ref[Layout], ways: Ref[Ways]) -> None:
    """Give `drives.py` this layout."""
    for axis in range(2):
        for thing in range(floor.solids):
            reach = layout.stands[thing, HALF + axis] + floor.half_vehicle
            low = layout.stands[thing, axis] - reach
            high = layout.stands[thing, axis] + reach
            ways.walls[axis, thing] = float(low + floor.slack)
            ways.walls[HIGH + axis, thing] = float(high - floor.slack)
            ways.walls[CORNERS + axis, thing] = float(low)
            ways.walls[CORNERS + HIGH + axis, thing] = float(high)
        for stop in range(ways.stops):
            ways.nodes[axis, stop] = float(layout.stops[stop, axis])


@func
def home_of(floor: Ref[ServedFloor], team: int, home: int, machine: int) -> Stand:
    return stand_in(floor.homes[team * HOMES + home], machine)


@func
def is_away(floor: Ref[ServedFloor], machine: int, home: Stand, stand: Stand) -> bool:
    """A machine that only turns has moved too. One with no home is never away."""
    change = stand - home
    shift = wp.abs(change[0]) + wp.abs(change[1]) + wp.abs(change[HALF])
    shift += wp.abs(change[FRONT]) * double(floor.keeps_front[machine])
    return home[HALF] > double(0.0) and shift > floor.slack


@func
def has_left(floor: Ref[ServedFloor], layout: Ref[Layout], machine: int) -> int:
    """1 if it counts as moved."""
    home = home_of(floor, layout.team, 0, machine)
    return int(is_away(floor, machine, home, stand_in(layout.stands, machine)))


@func
def moving_cost(floor: Ref[ServedFloor], layout: Ref[Layout], machine: int) -> float:
    stand = stand_in(layout.stands, machine)
    cost = float(0.0)
    for index in range(HOMES):
        home = home_of(floor, layout.team, index, machine)
        if is_away(floor, machine, home, stand):
            way = float(wp.abs(stand[0] - home[0]) + wp.abs(stand[1] - home[1]))
            cost += floor.fees[layout.team, index, machine] + floor.rates[layout.team, index] * way
    return cost
