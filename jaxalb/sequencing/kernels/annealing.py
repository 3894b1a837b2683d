"""Simulated annealing of sequences, with a thread for each walker.

A walker draws a move (`moves.py`) and takes it by Metropolis's rule on the overload plus a price
for each unit of spacing. It keeps the best sequence that it meets: by spacing, then by overload.
"""

import warp as wp

from jaxalb.core.chance import happens, uniform
from jaxalb.core.kernel_types import (
    DoubleBlocks,
    DoubleRows,
    Floats,
    IntBlocks,
    IntRows,
    Ints,
    double,
    kernel,
    struct,
)
from jaxalb.sequencing.kernels.day import Day, Sequence, assess, copy_order
from jaxalb.sequencing.kernels.moves import (
    changes_nothing,
    make,
    overload_change,
    random_move,
    spacing_change,
)

_LEAST_CHANCE = 1e-12
_UNSCREENED = 0.03  # the share of moves that are worked out in full, so that none is barred
_MOST_SPACING_RISE = 2.0  # that a gain in overload may pay for


@struct
class Walkers:
    moves: int
    is_timed: bool  # whether the overload counts; if not, only the spacing is lowered
    first_temperature: float
    last_temperature: float
    seeds: Ints
    prices: Floats  # of a unit of spacing; 0 lets it never rise
    orders: IntRows  # [walkers, size], in and out
    best_orders: IntRows
    figures: DoubleRows  # [walkers, 3]: the best order's spacing and overload; the last's spacing
    starts: DoubleBlocks  # zeros, for each walker's `Sequence`
    before: IntBlocks


@kernel
def anneal(day: Day, walkers: Walkers) -> None:
    walker = wp.tid()
    random = wp.rand_init(walkers.seeds[walker])
    sequence = Sequence()
    sequence.order = walkers.orders[walker]
    sequence.starts = walkers.starts[walker]
    sequence.before = walkers.before[walker]
    figures = assess(day, sequence)
    spacing = int(figures[0])
    overload = double(figures[1])
    best_spacing = int(spacing)
    best_overload = double(overload)
    copy_order(sequence.order, walkers.best_orders[walker], day.size)
    price = float(walkers.prices[walker])
    cooling = walkers.last_temperature - walkers.first_temperature
    for step in range(walkers.moves):
        move = random_move(day, random, walkers.is_timed)
        if changes_nothing(sequence, move):
            continue
        temperature = walkers.first_temperature + cooling * float(step) / float(walkers.moves)
        allowed = -temperature * wp.log(uniform(random) + _LEAST_CHANCE)
        limit = float(0.0)
        if price > 0.0:
            limit = wp.where(walkers.is_timed, _MOST_SPACING_RISE, allowed / price)
        more_spacing = spacing_change(day, sequence, move, limit)
        if float(more_spacing) > limit:
            continue
        more_overload = double(0.0)
        if walkers.is_timed:
            most_overload = double(allowed - price * float(more_spacing))
            if price == 0.0 and more_spacing < 0:
                most_overload = double(wp.inf)
            screen = wp.where(happens(random, _UNSCREENED), double(wp.inf), most_overload)
            more_overload = overload_change(day, sequence, move, screen)
            if more_overload > most_overload:
                continue
        make(day, sequence, move, walkers.is_timed)
        spacing += more_spacing
        overload += more_overload
        if spacing < best_spacing or (spacing == best_spacing and overload < best_overload):
            best_spacing = spacing
            best_overload = overload
            copy_order(sequence.order, walkers.best_orders[walker], day.size)
    sequence.order = walkers.best_orders[walker]
    figures = assess(day, sequence)  # afresh, free of the rounding of many small changes
    walkers.figures[walker, 0] = figures[0]
    walkers.figures[walker, 1] = figures[1]
    walkers.figures[walker, 2] = double(spacing)
