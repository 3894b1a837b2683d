"""What the decoder holds: how a line's strings are read, one thread's scratch, and the results.

A string has a priority for each task. Where a station's people are a choice, it then has an entry
for each task that says how many there are at a station which that task opens. With a staff it ends
with a priority for each person.
"""

from jaxalb.core.kernel_types import (
    Double,
    DoubleRows,
    Doubles,
    FloatRows,
    Floats,
    IntRows,
    Ints,
    Ref,
    func,
    struct,
)
from jaxalb.lines.kernels.annealing.state import NONE, Walker
from jaxalb.lines.kernels.decoding.matching import Matching

# The rules by which a string is read. Each is tried only if the one before it gives no valid plan.
BY_PRIORITY = 0
PROMPTLY = 1  # tasks that can start soon, or have few stations left, go first
FULLY_MANNED = 2  # likewise, with all the people that each station holds


@struct
class Recipe:
    fills: bool  # a station takes any task that fits; or else it closes at the first that does not
    deadline: Ints  # by task: its last slot
    sizes_from: int  # where the entries for the sizes of crews begin, or NONE
    people_from: int
    prefers_full: bool  # the stations are limited, so a low entry asks for many operators
    most_workers: int
    most_changes: Double
    least_stations: int  # to hold a given number of workers
    # The range of the cycle. Where it is open, a string gets about the shortest that suffices.
    shortest: Double
    longest: Double
    slot_at: Ints  # by position: its slot. Empty without a list
    units: Doubles  # by objective: its ticks in the user's unit
    scale: Double  # likewise for a time


@struct
class Decoding:
    """One thread's. The plan is built in a walker, whose tallies then score it."""

    walker: Walker
    string: Ints
    rule: int
    waiting: Ints  # by task: its predecessors that are not placed
    ready: Ints  # by rising priority
    ready_count: int
    passed: Ints  # by task: the last slot at which it did not fit
    placed: int
    last: int  # the task that was placed last at this station
    workers: int
    stations: int  # in use
    forced: int  # tasks that stand where they did not fit
    group_at: Ints  # by `together` group: the slot at which it has begun, or NONE
    group_team: Ints  # the operators who have done all of it so far
    matching: Matching
    staying: Ints  # scratch by today's position
    numbers: Ints  # scratch by operator
    shares: Doubles  # scratch by seat


@struct
class Results:
    """By string. Times are in the user's unit. The arrays by task may have no rows."""

    objectives: DoubleRows
    violation: Floats
    position: IntRows
    team: IntRows
    order: IntRows
    workstation: IntRows
    start: FloatRows
    time: FloatRows
    load: FloatRows
    workstations: Ints
    posts: IntRows  # by person: their position, or NONE


@func
def size_gene(recipe: Ref[Recipe], decoding: Ref[Decoding], task: int) -> float:
    """From 0 to 1, and more often small."""
    if recipe.sizes_from == NONE:
        return 0.0
    gene = (float(decoding.string[recipe.sizes_from + task]) + 0.5) / float(
        decoding.string.shape[0]
    )
    return gene * gene
