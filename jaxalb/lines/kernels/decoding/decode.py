"""Decodes and scores strings, each thread one after another. See filling.py for the rule."""

import warp as wp

from jaxalb.core.kernel_types import ArrayOf, Double, IntRows, Ref, double, func, kernel
from jaxalb.lines.kernels.annealing.front import longest_cycle, measure_plan
from jaxalb.lines.kernels.annealing.state import (
    CHANGES,
    MOVED,
    NONE,
    REASSIGNED,
    VIOLATION,
    Walk,
    Walker,
)
from jaxalb.lines.kernels.annealing.today import count_changes, rebalances
from jaxalb.lines.kernels.annealing.walk import tally_plan
from jaxalb.lines.kernels.decoding.crews import post_the_rest
from jaxalb.lines.kernels.decoding.filling import build
from jaxalb.lines.kernels.decoding.moved import moved_operators_matched
from jaxalb.lines.kernels.decoding.results import write_plan
from jaxalb.lines.kernels.decoding.state import (
    BY_PRIORITY,
    FULLY_MANNED,
    PROMPTLY,
    Decoding,
    Recipe,
    Results,
)
from jaxalb.lines.kernels.features.setups import has_setups
from jaxalb.lines.kernels.line import NO_LIMIT, Line, is_multi_manned

_FIRST_GROWTH = 1.125  # of a cycle that is too short; it is squared with each try
_HALVINGS = 6  # of the range that those tries leave, which find a cycle to about 0.3%


@func
def cycle_for(
    line: Ref[Line], recipe: Ref[Recipe], walk: Ref[Walk], decoding: Ref[Decoding]
) -> Double:
    """About the shortest cycle at which no more tasks are forced than at any other."""
    if recipe.shortest >= recipe.longest:
        return recipe.longest
    too_short = double(recipe.shortest)
    enough = double(recipe.longest)
    fewest = int(line.size + 1)
    trial = double(recipe.shortest)
    growth = double(_FIRST_GROWTH)
    while fewest > 0 and trial < recipe.longest:
        last_trial = double(trial)
        trial = wp.min(trial * growth, recipe.longest)
        growth *= growth
        build(line, recipe, walk, decoding, trial)
        if decoding.forced < fewest:
            fewest = decoding.forced
            too_short = last_trial
            enough = trial
    for _ in range(_HALVINGS):
        trial = wp.sqrt(too_short * enough)
        build(line, recipe, walk, decoding, trial)
        if decoding.forced <= fewest:
            enough = trial
        else:
            too_short = trial
    return enough


@func
def build_by_the_best_rule(
    line: Ref[Line], recipe: Ref[Recipe], walk: Ref[Walk], decoding: Ref[Decoding], cycle: Double
) -> int:
    """The first rule that forces no task, or else the one that forces fewest. As `build`."""
    last = PROMPTLY if recipe.sizes_from == NONE else FULLY_MANNED
    best = int(BY_PRIORITY)
    fewest = int(line.size + 1)
    for rule in range(last + 1):
        decoding.rule = rule
        slots = build(line, recipe, walk, decoding, cycle)
        if decoding.forced < fewest:
            best = rule
            fewest = decoding.forced
        if fewest == 0 or best == last:
            return slots
    decoding.rule = best
    return build(line, recipe, walk, decoding, cycle)


@func
def tighten_the_cycle(line: Ref[Line], walk: Ref[Walk], decoding: Ref[Decoding]) -> None:
    """Tally a plan at its least cycle, at which operators may have to start late."""
    violation = double(decoding.walker.total[VIOLATION])
    enough = double(longest_cycle(walk, decoding.walker))
    too_short = double(-1)
    while enough - too_short > double(1):
        walk.cycle = wp.floor((too_short + enough) / double(2))
        tally_plan(line, walk, decoding.walker)
        if decoding.walker.total[VIOLATION] > violation:
            too_short = walk.cycle
        else:
            enough = walk.cycle
    walk.cycle = enough
    tally_plan(line, walk, decoding.walker)


@func
def changes_of(line: Ref[Line], walk: Ref[Walk], walker: Ref[Walker]) -> Double:
    if walk.today.strands == 0:
        return walker.total[MOVED] + walker.total[REASSIGNED] + double(walk.today.on_the_line)
    changes = count_changes(line, walk, walker)
    return double(changes[0] + changes[1])


@kernel
def decode_strings(
    line: Line,
    recipe: Recipe,
    terms: Walk,
    decodings: ArrayOf[Decoding],
    strings: IntRows,
    results: Results,
) -> None:
    thread = wp.tid()
    decoding = decodings[thread]
    for row in range(thread, strings.shape[0], decodings.shape[0]):  # type: ignore[arg-type]
        walk = terms
        decoding.string = strings[row]
        decoding.rule = BY_PRIORITY
        cycle = cycle_for(line, recipe, terms, decoding)
        walk.slots = build_by_the_best_rule(line, recipe, terms, decoding, cycle)
        if decoding.workers < walk.least_workers:
            post_the_rest(line, recipe, walk, decoding)
        tally_plan(line, walk, decoding.walker)
        if line.concurrent and has_setups(line.setups) and walk.cycle == double(NO_LIMIT):
            tighten_the_cycle(line, walk, decoding)
        measure_plan(line, walk, decoding.walker)
        moved = double(0)
        if rebalances(walk) and is_multi_manned(line):
            moved = double(moved_operators_matched(line, walk, decoding))
        for index in range(walk.objectives.shape[0]):
            value = double(decoding.walker.front.candidate[index])
            if walk.objectives[index] == MOVED or walk.objectives[index] == CHANGES:
                value = moved if is_multi_manned(line) else value
            results.objectives[row, index] = value / recipe.units[index]
        violation = decoding.walker.total[VIOLATION] + decoding.walker.excess
        violation /= line.typical_time
        if rebalances(walk):
            changes = moved if is_multi_manned(line) else changes_of(line, walk, decoding.walker)
            violation += wp.max(changes - recipe.most_changes, double(0))
        results.violation[row] = float(violation)
        if results.order.shape[0] > 0:
            write_plan(line, recipe, walk, decoding, results, row)
