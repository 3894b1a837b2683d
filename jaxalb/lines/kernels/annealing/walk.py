"""Simulated annealing (Kirkpatrick and others 1983) of whole plans, one thread for each walker.

A step makes a random move, assesses the stations that it touched, and keeps or undoes it by the
Metropolis rule. Objectives and violations each have a temperature, and both tune themselves:

- A walk that only repairs holds the share of uphill moves that it accepts at a given rate.
- A walk with objectives does so for the objectives. It makes violations dearer while its plan is
  invalid, and cheaper while it is valid, so that it keeps to the edge of what is allowed.
"""

import warp as wp

from jaxalb.core.chance import uniform
from jaxalb.core.kernel_types import (
    ArrayOf,
    Double,
    IntRows,
    Ints,
    Long,
    Ref,
    double,
    func,
    kernel,
    long,
    routine,
)
from jaxalb.lines.kernels.annealing.changes import undo
from jaxalb.lines.kernels.annealing.front import offer_plan
from jaxalb.lines.kernels.annealing.moves import make_move
from jaxalb.lines.kernels.annealing.roster import END, empty, put
from jaxalb.lines.kernels.annealing.screening import PASSED, TOO_STRAINED, TOO_UNEVEN
from jaxalb.lines.kernels.annealing.state import (
    HELPERS,
    NONE,
    ORDER,
    SIDE,
    STRAIN,
    TRACK,
    VIOLATION,
    Figures,
    Walk,
    Walker,
    slot_of,
)
from jaxalb.lines.kernels.annealing.tally import excess_of, objectives_of, tally_slot
from jaxalb.lines.kernels.line import NO_LIMIT, Line

_COOLING_STEP = 0.02  # by which an accepted uphill move lowers a temperature
_PRICE_STEP = 1e-4  # by which each step changes the temperature of violations
# That temperature stays within these shares of a typical time.
_COLDEST = 1e-7
_HOTTEST = 1.0
_FIRST_TEMPERATURE = 0.2  # of the first rise in energy that a walk meets
_FLAT = 1e-12  # a rise in energy below this is a rounding error
_FLAT_TICKS = 1e-4  # and so is a rise in strain below this
_MOVE_EFFORT = 8


@func
def list_if_faulty(walker: Ref[Walker], slot: int) -> None:
    index = int(walker.faulty_index[slot])
    is_faulty = walker.tallies[slot][VIOLATION] > double(0)
    if is_faulty and index == NONE:
        walker.faulty_index[slot] = walker.faulty_count
        walker.faulty[walker.faulty_count] = slot
        walker.faulty_count += 1
    elif not is_faulty and index != NONE:
        walker.faulty_count -= 1
        last = walker.faulty[walker.faulty_count]
        walker.faulty[index] = last
        walker.faulty_index[last] = index
        walker.faulty_index[slot] = NONE


@func
def is_valid(walker: Ref[Walker]) -> bool:
    return walker.faulty_count == 0 and walker.excess == double(0)


@func
def idle_cycle(line: Ref[Line], walk: Ref[Walk]) -> Double:
    """The cycle from which a walk counts idle time: the given one, or else its aim."""
    return walk.cycle if line.given_cycle == double(NO_LIMIT) else line.uncut_cycle


@routine
def set_plan(walk: Ref[Walk], walker: Ref[Walker], plan: IntRows, posts: Ints) -> None:
    empty(walker.tasks)
    empty(walker.people)
    for turn in range(plan.shape[1]):
        task = plan[ORDER, plan.shape[1] - 1 - turn]
        walker.track[task] = plan[TRACK, task]
        walker.side[task] = plan[SIDE, task]
        if plan.shape[0] > HELPERS:
            walker.helpers[task] = plan[HELPERS, task]
        put(walker.tasks, task, slot_of(walk, plan[TRACK, task]), END)
    for person in range(posts.shape[0]):
        put(walker.people, person, posts[person], END)


@routine
def tally_plan(line: Ref[Line], walk: Ref[Walk], walker: Ref[Walker]) -> None:
    """Assess every slot anew, which also sheds the rounding errors of the running sums."""
    walker.station.cycle = walk.cycle
    walker.station.column_limits = walk.column_limits
    walker.total = Figures()
    walker.faulty_count = 0
    for slot in range(walk.slots):
        walker.tallies[slot] = tally_slot(line, walk, walker, slot, walker.longest[slot])
        walker.total += walker.tallies[slot]
        walker.faulty_index[slot] = NONE
        list_if_faulty(walker, slot)
    objectives = objectives_of(walk, walker.total, idle_cycle(line, walk))
    walker.energy = wp.dot(walk.weights, objectives)
    walker.excess = excess_of(line, walk, walker, objectives)


@func
def tuned(temperature: Double, rate: Double, accepted: bool) -> Double:
    """The temperature after an uphill move. It is steady when that share of them is accepted."""
    step = rate - double(1) if accepted else rate
    return temperature * (double(1) + double(_COOLING_STEP) * step)


@func
def judge_move(line: Ref[Line], walk: Ref[Walk], walker: Ref[Walker], rate: Double) -> bool:
    """Whether the move that has been made is kept. If so, the walker's figures follow it."""
    threshold = double(walker.threshold)
    allowance = threshold * walker.rule_temperature
    total = Figures(walker.total)
    rise = double(0)  # of the strain
    for index in range(walker.touched_count):
        total -= walker.tallies[walker.touched[index]]
        rise -= walker.tallies[walker.touched[index]][STRAIN]
    for index in range(walker.touched_count):
        tally = tally_slot(line, walk, walker, walker.touched[index], walker.new_longest[index])
        walker.new_tallies[index] = tally
        total += tally
        rise += tally[STRAIN]
        if walk.repairs and rise - walker.excess > allowance:  # the other slots can only add to it
            walker.rule_temperature = tuned(walker.rule_temperature, rate, False)
            return False
    objectives = objectives_of(walk, total, idle_cycle(line, walk))
    energy = wp.dot(walk.weights, objectives)
    excess = excess_of(line, walk, walker, objectives)
    rise += excess - walker.excess
    climb = energy - walker.energy
    if climb > double(_FLAT) and walker.temperature == double(0):
        walker.temperature = climb * double(_FIRST_TEMPERATURE)
    cost = rise / walker.rule_temperature
    if walker.temperature > double(0):
        cost += climb / walker.temperature
    accepted = cost <= threshold
    if walk.repairs and rise > double(_FLAT_TICKS):
        walker.rule_temperature = tuned(walker.rule_temperature, rate, accepted)
    elif climb > double(_FLAT) and rise <= double(0):
        walker.temperature = tuned(walker.temperature, rate, accepted)
    if accepted:
        walker.total = total
        walker.energy = energy
        walker.excess = excess
        for index in range(walker.touched_count):
            slot = walker.touched[index]
            walker.tallies[slot] = walker.new_tallies[index]
            walker.longest[slot] = walker.new_longest[index]
            list_if_faulty(walker, slot)
    return accepted


@kernel
def anneal(
    line: Line,
    walk: Walk,
    walkers: ArrayOf[Walker],
    plan: IntRows,
    posts: Ints,
    seed: int,
    rate: Double,
    effort: Long,
) -> None:
    """Walk on until the effort is spent. With a seed from 0, first begin anew from the plan."""
    thread = wp.tid()
    walker = walkers[thread]
    if seed >= 0:
        walker.random = wp.rand_init(seed, int(thread))  # type: ignore[arg-type]
        set_plan(walk, walker, plan, posts)
    tally_plan(line, walk, walker)
    if is_valid(walker):
        offer_plan(line, walk, walker)
    walker.station.effort = long(0)
    walker.moves = 0
    while walker.station.effort < effort and not (walk.repairs and is_valid(walker)):
        walker.station.effort += long(_MOVE_EFFORT)
        walker.moves += 1
        walker.threshold = -double(wp.log(1.0 - uniform(walker.random)))
        walker.verdict = PASSED
        if make_move(line, walk, walker) and judge_move(line, walk, walker, rate):
            if is_valid(walker):
                offer_plan(line, walk, walker)
        else:
            undo(walker)
        if walker.verdict == TOO_UNEVEN:
            walker.temperature = tuned(walker.temperature, rate, False)
        if walk.repairs and walker.verdict == TOO_STRAINED:
            walker.rule_temperature = tuned(walker.rule_temperature, rate, False)
        temperature = double(walker.rule_temperature)
        if not walk.repairs:
            temperature *= double(1) + double(_PRICE_STEP if is_valid(walker) else -_PRICE_STEP)
        coldest = double(_COLDEST) * line.typical_time
        walker.rule_temperature = wp.clamp(
            temperature, coldest, double(_HOTTEST) * line.typical_time
        )
    walkers[thread] = walker
