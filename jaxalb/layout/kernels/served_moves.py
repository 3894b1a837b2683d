"""Random new stands for a machine that a vehicle serves.

In a good layout machines stand in line along a way, or face each other across it. So most moves
choose a stop next to another's, and the machine is then pushed clear of what is in its way.
"""

import warp as wp

from jaxalb.core.chance import below, either_sign, happens, uniform
from jaxalb.core.kernel_types import Random, Ref, double, func, routine
from jaxalb.layout.kernels.served_floor import (
    FRONT,
    HALF,
    HOMES,
    Layout,
    Place,
    ServedFloor,
    Stand,
    axis_of,
    blocking,
    clash,
    home_of,
    is_shift,
    place_from,
    put,
    stand_from,
    stand_in,
    stop_of,
    way_out,
)

# A move is chosen by the first of these limits that a random share is below.
NEW_FRONT = 0.04
HOMEWARD = 0.08
IN_LINE = 0.12
SLIDE = 0.24
BESIDE = 0.42
OPPOSITE = 0.56
AROUND = 0.95  # above it, the machine goes anywhere
_PUSHES = 4
_TO_A_PARTNER = 0.7  # share of the anchors; the others are any stop
_FARTHEST = 4.0  # from the anchor, in units of about a machine


@func
def anchor_for(
    random: Ref[Random], floor: Ref[ServedFloor], layout: Ref[Layout], machine: int
) -> int:
    """A stop that the machine has a flow with, the heavier of two; and now and then any."""
    first = floor.first_link[machine]
    count = floor.first_link[machine + 1] - first
    if count == 0 or not happens(random, _TO_A_PARTNER):
        return below(random, layout.stops.shape[0])
    one = first + below(random, count)
    other = first + below(random, count)
    flows = floor.flows[layout.team]
    is_heavier = flows[floor.pair_of_link[one]] > flows[floor.pair_of_link[other]]
    return floor.partners[wp.where(is_heavier, one, other)]


@routine
def served_at(
    random: Ref[Random], floor: Ref[ServedFloor], machine: int, stop: Place, wanted: int
) -> Stand:
    """A stand with this stop, and with the wanted front if the machine's access allows it."""
    front = wanted
    may_stay = floor.access[front // 2, machine] != 0
    may_turn = floor.may_turn[machine] != 0 and floor.access[1 - front // 2, machine] != 0
    turned = int(may_turn and (not may_stay or happens(random, 0.5)))
    if not may_stay and not may_turn:
        front = (front + 2) % 4
    halves = floor.halves
    stand = stand_from(
        stop[0], stop[1], halves[turned, machine], halves[1 - turned, machine], double(front)
    )
    way = way_out(floor, stand)
    for axis in range(2):
        stand[axis] = stop[axis] - way[axis]
    return stand


@func
def with_new_front(
    random: Ref[Random], floor: Ref[ServedFloor], machine: int, stand: Stand
) -> Stand:
    changed = stand_from(stand)
    front = int(stand[FRONT]) ^ 1
    if floor.access[0, machine] != 0 and floor.access[1, machine] != 0:
        front = (int(stand[FRONT]) + 1 + below(random, 3)) % 4
    changed[FRONT] = double(front)
    return changed


@func
def some_way(random: Ref[Random]) -> float:
    """Short ones are likelier."""
    share = uniform(random)
    return either_sign(random) * share * share * _FARTHEST


@func
def new_stand(
    random: Ref[Random], floor: Ref[ServedFloor], layout: Ref[Layout], machine: int
) -> Stand:
    """Another stand for one machine. It may clash with others."""
    stand = stand_in(layout.stands, machine)
    kind = uniform(random)
    if kind < NEW_FRONT or floor.is_loose[machine] == 0:
        return with_new_front(random, floor, machine, stand)
    if kind < HOMEWARD:
        home = home_of(floor, layout.team, below(random, HOMES), machine)
        if home[HALF] > double(0.0):
            return home
    anchor = anchor_for(random, floor, layout, machine)
    stop = stop_of(layout, anchor)
    axis = below(random, 2)
    if kind < IN_LINE:
        stand[axis] = stand[axis] + stop[axis] - layout.stops[machine, axis]
        return stand
    if kind < SLIDE:
        stand[axis] = stand[axis] + double(some_way(random))
        return stand
    front = below(random, 4)
    if kind < OPPOSITE and anchor < floor.machines:
        front = int(layout.stands[anchor, FRONT]) ^ int(kind >= BESIDE)
        along = 1 - axis_of(front)
        if kind < BESIDE:  # the push that follows makes them touch
            reach = layout.stands[anchor, HALF + along] + wp.min(stand[HALF], stand[HALF + 1])
            stop[along] = stop[along] + double(either_sign(random)) * reach
        elif happens(random, 0.5):
            stop[along] = stop[along] + double(some_way(random))
    elif kind < AROUND:
        stop[axis] = stop[axis] + double(some_way(random))
        if happens(random, 0.5):
            stop[1 - axis] = stop[1 - axis] + double(some_way(random))
    else:
        stop = wp.cw_mul(floor.extent, place_from(double(uniform(random)), double(uniform(random))))
    return served_at(random, floor, machine, stop, front)


@routine
def settles(floor: Ref[ServedFloor], layout: Ref[Layout], machine: int, wanted: Stand) -> bool:
    """Put a machine at or near this stand, if it clashes with nothing and blocks no stop there."""
    stand = stand_from(wanted)
    is_loose = floor.is_loose[machine] != 0
    for _push in range(wp.where(is_loose, _PUSHES, 1)):
        shift = place_from()
        if is_loose:
            shift = clash(floor, layout, machine, stand)
        if not is_shift(shift):
            shift = blocking(floor, layout, machine, stand)
        if not is_shift(shift):
            put(floor, layout, machine, stand)
            return True
        for axis in range(2):
            stand[axis] = stand[axis] + shift[axis]
    return False
