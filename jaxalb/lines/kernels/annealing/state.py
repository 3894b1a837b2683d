"""What the annealing holds: the terms of a walk, and each walker's plan.

A plan stands on a row of slots, some of which may be empty; those in use are its positions. A
task's track is how far along the product's way it stands. That is its slot, or on the back leg of
a U, counted on from the last slot round to the first. Every worker is a person, named or not, at a
workstation of some slot or on the bench.
"""

from typing import TYPE_CHECKING, Any

import warp as wp

from jaxalb.core.kernel_types import (
    ArrayOf,
    Double,
    DoubleRows,
    Doubles,
    IntBlocks,
    IntRows,
    Ints,
    Random,
    Ref,
    func,
    struct,
)
from jaxalb.lines.instance.kinds import CHANGE_NAMES
from jaxalb.lines.kernels.annealing.roster import Roster
from jaxalb.lines.kernels.features.teams import NOBODY, alone, has_teams
from jaxalb.lines.kernels.line import Line
from jaxalb.lines.kernels.station import Station

NONE = -1
# The objectives that follow from sums over the stations. The largest cycle and column sums do not.
SUMMED_OBJECTIVES = (
    *("workstations", "positions", "workers", "copies", "machines"),
    *CHANGE_NAMES,
    *("variance", "imbalance", "miwr", "unrelatedness"),
)
WORKSTATIONS, POSITIONS, WORKERS, COPIES, MACHINES = 0, 1, 2, 3, 4
MOVED, REASSIGNED, CHANGES = 5, 6, 7
VARIANCE, IMBALANCE, MIWR, UNRELATEDNESS = 8, 9, 10, 11
CYCLE_TIME = 12
FIRST_COLUMN = 13  # `max_COLUMN` of each limited column in turn
# A tally of stations is the same kind of vector. It has the first seven objectives, and then
# these sums, from which `objectives_of` works out the others.
PACES, SQUARED_PACES, GROUPS, VIOLATION = 7, 8, 9, 10
STRAIN = 11  # the violation, and the price of the time that is used
FIGURES = 12
# The rows of a stored plan. It has the last only where some task needs several operators or none.
TRACK, SIDE, ORDER, HELPERS = 0, 1, 2, 3

if TYPE_CHECKING:
    Figures = Any
else:
    Figures = wp.types.vector(FIGURES, wp.float64)


@struct
class Today:
    """Today's line, in a rebalancing. Each line, and each stated side, is matched on its own."""

    position: Ints  # by task; NONE for a new one
    side: Ints  # or operator; NONE where any will do
    post: Ints  # by person: their position, or NONE off the line. Empty if people are not known
    on_the_line: int  # of those people
    strand: Ints  # the number of its line or side
    is_bolted: bool  # stations keep their numbers
    strands: int  # 0 where `moved` is counted from each task's home, with no matching


@struct
class Walk:
    """The terms that all walkers share."""

    slots: int
    cycle: Double  # the aim, which may be shorter than a given cycle
    column_limits: Doubles
    least_benched: int  # people who must stay off the line
    least_workers: int  # who must have work
    has_no_gaps: bool  # no empty slot may stand before one that is in use
    weights: Figures  # of the objectives in the energy
    caps: Figures  # above which an objective is a violation
    only_evens: bool  # the variance is the only objective with a weight
    repairs: bool  # there are no weights, and the walk ends at its first valid plan
    # Of each tick that a workstation needs, against a tick too many. It draws tasks to quick
    # people and away from waiting, where no workstation is over the cycle.
    time_price: Double
    usual_pace: Double  # paces are summed as offsets from it, which keeps their squares small
    home: Ints  # by today's position: the slot that is taken for it, or NONE
    today: Today
    objectives: Ints  # the problem's, by the numbers above
    leading: int  # of those, the ones that are tiers of their own
    crew_moves: float  # shares of the moves
    exchanges: float
    revisits: float  # the chance that a move starts from a task or a person that has changed
    focus: float  # the chance that a move starts from a station with a violation


@struct
class Front:
    """The valid plans that no other beats, among those known and those that a walker has met."""

    count: int
    values: DoubleRows  # by plan and objective, in ticks
    is_new: Ints  # 0 for a plan that was known, of which only the values are here
    plans: IntBlocks
    posts: IntRows  # by plan and person
    candidate: Doubles  # the values of the walker's own plan
    shared: Ints  # scratch for matching workstations, by today's position
    chains: Ints


@struct
class Walker:
    tasks: Roster  # by slot, in the order of work
    track: Ints
    side: Ints  # or at a multi-manned station, the operator
    helpers: Ints  # the rest of the task's team; empty where each task needs one operator
    people: Roster  # by slot times the operators, plus the operator; the last place is the bench
    tallies: ArrayOf[Figures]  # by slot
    longest: Doubles  # by slot: the cycle that it keeps
    total: Figures
    energy: Double  # the weighted objectives
    excess: Double  # the violation of the plan as a whole: its caps and least counts
    faulty: Ints  # the slots with a violation
    faulty_index: Ints  # by slot: its place in that list, or NONE
    faulty_count: int
    temperature: Double  # of the objectives; 0 until the first move uphill sets it
    rule_temperature: Double  # of the violation, in ticks: the inverse of its price
    random: Random
    moves: int  # tried in this launch
    # The move that is being tried
    threshold: Double  # the rise in energy, over the temperature, up to which it is accepted
    verdict: int  # of screening.py
    journal: IntRows
    changes: int
    touched: Ints  # slots
    touched_count: int
    new_tallies: ArrayOf[Figures]
    new_longest: Doubles
    marks: Ints  # scratch by task, all 0 between uses
    station: Station
    front: Front


@func
def slot_of(walk: Ref[Walk], track: int) -> int:
    return track if track < walk.slots else 2 * walk.slots - 1 - track


@func
def bench(walker: Ref[Walker]) -> int:
    return walker.people.first.shape[0] - 1


@func
def operator_of(line: Ref[Line], walker: Ref[Walker], slot: int, leg: int) -> int:
    """A leg without a worker of its own is served by the worker of the leg before it."""
    if leg > 0 and walker.people.count[slot * line.operators + leg] == 0:
        return leg - 1
    return leg


@func
def team_of(line: Ref[Line], walker: Ref[Walker], task: int) -> int:
    """The operators who do a task, where they share a piece."""
    if not has_teams(line.teams):
        return alone(walker.side[task])
    return NOBODY if line.teams.size[task] == 0 else alone(walker.side[task]) | walker.helpers[task]
