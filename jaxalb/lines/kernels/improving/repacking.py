"""Puts a plan's tasks on fewer stations, or on as many with a shorter cycle. One thread a plan.

To fit a cycle on so many stations, the line is built anew a few times (loads.py), and the shortest
result is annealed (shifts.py). A shorter cycle is found by bisection, with one such fit a trial.
"""

import warp as wp

from jaxalb.core.kernel_types import ArrayOf, IntRows, Ints, Long, Ref, func, kernel, long, routine
from jaxalb.lines.kernels.improving.loads import build_anew
from jaxalb.lines.kernels.improving.shifts import empty_stations
from jaxalb.lines.kernels.improving.state import Packer, PlainLine, adopt

_MOVES_A_BUILD = 160  # of the annealing, for each task
_TRIALS = 8  # of a cycle
_LONG_TRIALS = 4  # that share the moves, since a trial that succeeds ends early


@routine
def fit(line: Ref[PlainLine], packer: Ref[Packer], wanted: int, moves: Long) -> bool:
    """Whether the plan has come to need no more than the wanted stations."""
    for _ in range(1 + int(moves // long(_MOVES_A_BUILD * line.time.shape[0]))):
        if packer.used > wanted:
            stations = build_anew(line, packer)
            if stations > 0 and stations <= packer.used:
                adopt(line, packer, packer.new_slot, packer.new_back)
    empty_stations(line, packer, wanted, moves)
    return packer.used <= wanted


@func
def store(packer: Ref[Packer], slot: Ints, back: Ints) -> None:
    for task in range(slot.shape[0]):
        slot[task] = packer.tasks.place[task]
        back[task] = int(packer.track[task] >= packer.slots)


@func
def longest_load(packer: Ref[Packer]) -> Long:
    longest = long(0)
    for slot in range(packer.slots):
        longest = wp.max(longest, packer.load[slot])
    return longest


@routine
def shorten_cycle(
    line: Ref[PlainLine], packer: Ref[Packer], slot: Ints, back: Ints, stations: int, moves: Long
) -> None:
    least = wp.max(line.longest, (line.work + long(stations - 1)) // long(stations))
    best = longest_load(packer)
    stride = (best - least + long(1)) // long(2)
    for _ in range(_TRIALS):
        packer.cycle = wp.max(best - stride, least)
        if best <= least or build_anew(line, packer) == 0:
            return
        adopt(line, packer, packer.new_slot, packer.new_back)
        if fit(line, packer, stations, moves // long(_LONG_TRIALS)):
            store(packer, slot, back)
            best = longest_load(packer)
            stride = wp.min(stride, (best - least + long(1)) // long(2))
        else:
            adopt(line, packer, slot, back)
            stride = (stride + long(1)) // long(2)


@kernel
def repack(
    line: PlainLine,
    packers: ArrayOf[Packer],
    slots: IntRows,
    backs: IntRows,
    seeds: Ints,
    cycle: Long,
    stations: int,
    moves: Long,
) -> None:
    """Improve each row's plan in place: its cycle if `stations` is above 0, and else its length."""
    row = wp.tid()
    packer = packers[row]
    packer.random = wp.rand_init(seeds[row])
    packer.cycle = cycle
    adopt(line, packer, slots[row], backs[row])
    if stations > 0:
        shorten_cycle(line, packer, slots[row], backs[row], stations, moves)
    else:
        fit(line, packer, int((line.work + cycle - long(1)) // cycle), moves)
        store(packer, slots[row], backs[row])
    packers[row] = packer
