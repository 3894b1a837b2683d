"""Annealing for a staff, in which the order of the people forms together with their tasks.

With one person at each workstation, the hard part is their order along the line, and a search that
keeps precedence can hardly change it. Here precedence and the cycle may both be broken, at prices
that rise for as long as they are. Each sweep has three steps:

1. Each task is given anew to one of all the people, drawn by what that would cost (a heat bath).
2. Some people move along the line with their tasks, and some trade all their tasks.
3. The prices follow what is broken, and a plan that breaks nothing is kept.

It knows only the weighted times, and keeps their sums. A line with more to it is left to the
general annealing. Costs are in mean task times.
"""

import warp as wp

from jaxalb.core.chance import accepts, below, uniform
from jaxalb.core.kernel_types import (
    ArrayOf,
    FloatRows,
    Floats,
    IntRows,
    Ints,
    Random,
    Ref,
    func,
    kernel,
    routine,
    struct,
)
from jaxalb.core.lanes import LANES, FloatLanes, float_groups, float_lanes, int_lanes
from jaxalb.lines.kernels.task_lists import TaskLists

BANNED = 1e4  # the cost of a task for one who cannot do it, or who is not hired
# A sweep tries to move one person in so many, up to a most.
_PEOPLE_A_MOVE = 4
_MOST_MOVES = 8
_FURTHER = 0.3  # of an arc's price, for each further position by which it is broken


@struct
class Staff:
    time: IntRows  # by task and person
    # Likewise as floats, with dummies that fill the last group of `LANES` people
    rough_time: FloatRows
    ban: FloatRows  # BANNED, or 0; for a dummy it is more
    folded: bool
    arcs: IntRows  # each an earlier and a later task
    arcs_in: TaskLists  # by task: its arcs from predecessors
    arcs_out: TaskLists
    noise: Floats  # draws of a Gumbel distribution: the least noisy cost is a draw by cost


@struct
class Terms:
    hired: int  # the people on the line
    all_work: bool  # each of them needs a task
    lowers_cycle: bool  # after each plan; or else the walk ends at its first
    scale: float  # the cost of a tick
    time_price: float  # of a tick of anybody's time, against a tick beyond the aim
    time_rise: float  # of that price, in a sweep that ends with the person over the aim
    arc_price: float
    arc_rise: float
    fading: float  # the share of each rise that a sweep takes back


@struct
class Staffing:
    person: Ints  # by task
    back: Ints  # by task: 1 on the back leg of a U
    rank: Ints  # by person: their place along the line, or `hired` and more if they have none
    load: Ints
    time_surcharge: Floats
    arc_surcharge: Floats
    new_rank: Ints  # scratch
    # By person, dummies too, as floats
    rough_rank: Floats
    room: Floats  # the cost of the ticks that they have left
    time_price: Floats
    idle_ban: Floats  # BANNED if they have no place
    aim: int  # the longest cycle that beats the best
    has_plan: bool
    best_person: Ints
    best_back: Ints
    best_rank: Ints


@func
def track_of(terms: Ref[Terms], rank: int, back: int) -> int:
    """How far along the product's way a leg is."""
    return rank if back == 0 else 2 * terms.hired - 1 - rank


@func
def breach(distance: int) -> float:
    """What a task this far before its predecessor costs, in prices of the arc."""
    return wp.where(distance > 0, 1.0 + _FURTHER * float(distance - 1), 0.0)


@func
def breaches(distances: FloatLanes) -> FloatLanes:
    """The `breach` of several distances at once."""
    broken = wp.max(distances, float_lanes(0.0))
    return (1.0 - _FURTHER) * wp.min(broken, float_lanes(1.0)) + _FURTHER * broken


@func
def add_load(terms: Ref[Terms], state: Ref[Staffing], person: int, time: int) -> None:
    state.load[person] = state.load[person] + time
    state.room[person] = terms.scale * float(wp.max(state.aim - state.load[person], 0))


@func
def refresh_people(terms: Ref[Terms], state: Ref[Staffing]) -> None:
    """Work out what `reassign` reads of each person."""
    for person in range(state.rank.shape[0]):
        add_load(terms, state, person, 0)
        state.rough_rank[person] = float(state.rank[person])
        state.idle_ban[person] = 0.0 if state.rank[person] < terms.hired else BANNED
        state.time_price[person] = terms.time_price + state.time_surcharge[person]


@func
def reassign(
    staff: Ref[Staff],
    terms: Ref[Terms],
    state: Ref[Staffing],
    task: int,
    temperature: float,
    draw: int,
) -> None:
    """Draw a task's person. Only its furthest predecessor and successor count, which is quicker."""
    first = int(0)
    first_price = float(0.0)
    for entry in range(staff.arcs_in.start[task], staff.arcs_in.start[task + 1]):
        arc = staff.arcs_in.tasks[entry]
        other = staff.arcs[arc, 0]
        track = track_of(terms, state.rank[state.person[other]], state.back[other])
        if track > first:
            first = track
            first_price = terms.arc_price + state.arc_surcharge[arc]
    last = int(2 * terms.hired)
    last_price = float(0.0)
    for entry in range(staff.arcs_out.start[task], staff.arcs_out.start[task + 1]):
        arc = staff.arcs_out.tasks[entry]
        other = staff.arcs[arc, 1]
        track = track_of(terms, state.rank[state.person[other]], state.back[other])
        if track < last:
            last = track
            last_price = terms.arc_price + state.arc_surcharge[arc]
    add_load(terms, state, state.person[task], -staff.time[task, state.person[task]])
    least = float(wp.inf)
    for back in range(2 if staff.folded else 1):
        # On the back leg the tracks run the other way.
        way = float(1 - 2 * back)
        turn = float(back * (2 * terms.hired - 1))
        best = float_lanes(wp.inf)
        best_group = int_lanes(0)
        for group in range(state.room.shape[0] // LANES):
            time = terms.scale * float_groups(staff.rough_time[task])[group]
            over = wp.max(time - float_groups(state.room)[group], float_lanes(0.0))
            tracks = float_lanes(turn) + way * float_groups(state.rough_rank)[group]
            cost = wp.cw_mul(float_groups(state.time_price)[group], time) + over
            cost += first_price * breaches(float_lanes(float(first)) - tracks)
            cost += last_price * breaches(tracks - float_lanes(float(last)))
            cost += float_groups(staff.ban[task])[group] + float_groups(state.idle_ban)[group]
            cost += temperature * float_groups(staff.noise)[draw + 2 * group + back]
            for lane in range(LANES):
                best_group[lane] = wp.where(cost[lane] < best[lane], group, best_group[lane])
                best[lane] = wp.where(cost[lane] < best[lane], cost[lane], best[lane])
        best_lane = int(wp.argmin(best))
        if best[best_lane] < least:
            least = best[best_lane]
            state.person[task] = LANES * best_group[best_lane] + best_lane
            state.back[task] = back
    add_load(terms, state, state.person[task], staff.time[task, state.person[task]])


@func
def distance_of(
    staff: Ref[Staff], terms: Ref[Terms], state: Ref[Staffing], rank: Ints, arc: int
) -> int:
    """By how many places an arc is broken, under these ranks."""
    before = staff.arcs[arc, 0]
    after = staff.arcs[arc, 1]
    earlier = track_of(terms, rank[state.person[before]], state.back[before])
    return earlier - track_of(terms, rank[state.person[after]], state.back[after])


@routine
def arcs_cost(staff: Ref[Staff], terms: Ref[Terms], state: Ref[Staffing], rank: Ints) -> float:
    cost = float(0.0)
    for arc in range(staff.arcs.shape[0]):
        price = terms.arc_price + state.arc_surcharge[arc]
        cost += price * breach(distance_of(staff, terms, state, rank, arc))
    return cost


@func
def move_people(
    staff: Ref[Staff],
    terms: Ref[Terms],
    state: Ref[Staffing],
    temperature: float,
    random: Ref[Random],
) -> None:
    """Some go to another place in the order, mostly a near one, by the Metropolis rule."""
    cost = arcs_cost(staff, terms, state, state.rank)
    for _move in range(wp.min(_MOST_MOVES, terms.hired // _PEOPLE_A_MOVE + 1)):
        old = below(random, terms.hired)
        share = uniform(random)
        distance = 1 + int(share * share * share * float(terms.hired))
        new = wp.clamp(old + distance * (2 * below(random, 2) - 1), 0, terms.hired - 1)
        for person in range(state.rank.shape[0]):
            rank = state.rank[person]
            shifted = rank - int(old < rank and rank <= new) + int(new <= rank and rank < old)
            state.new_rank[person] = new if rank == old else shifted
        new_cost = arcs_cost(staff, terms, state, state.new_rank)
        if accepts(random, new_cost - cost, temperature):
            cost = new_cost
            for person in range(state.rank.shape[0]):
                state.rank[person] = state.new_rank[person]


@func
def load_cost(terms: Ref[Terms], state: Ref[Staffing], person: int, load: int) -> float:
    price = terms.time_price + state.time_surcharge[person]
    return terms.scale * (price * float(load) + float(wp.max(load - state.aim, 0)))


@func
def trade_places(
    staff: Ref[Staff],
    terms: Ref[Terms],
    state: Ref[Staffing],
    temperature: float,
    random: Ref[Random],
) -> None:
    """Two people trade their places and tasks. One of them may have had none."""
    one = state.person[below(random, state.person.shape[0])]
    other = below(random, state.rank.shape[0])
    ones_load = int(0)
    others_load = int(0)
    rise = float(0.0)
    for task in range(state.person.shape[0]):
        if state.person[task] == one:
            others_load += staff.time[task, other]
            rise += staff.ban[task, other] - staff.ban[task, one]
        elif state.person[task] == other:
            ones_load += staff.time[task, one]
            rise += staff.ban[task, one] - staff.ban[task, other]
    rise += load_cost(terms, state, one, ones_load) - load_cost(terms, state, one, state.load[one])
    rise += load_cost(terms, state, other, others_load)
    rise -= load_cost(terms, state, other, state.load[other])
    if one == other or not accepts(random, rise, temperature):
        return
    for task in range(state.person.shape[0]):
        if state.person[task] == one or state.person[task] == other:
            state.person[task] = one + other - state.person[task]
    rank = int(state.rank[one])
    state.rank[one] = state.rank[other]
    state.rank[other] = rank
    state.load[one] = ones_load
    state.load[other] = others_load


@func
def adapt_prices(staff: Ref[Staff], terms: Ref[Terms], state: Ref[Staffing]) -> bool:
    """Returns whether no arc is broken and nobody is over the aim."""
    broken = int(0)
    for arc in range(staff.arcs.shape[0]):
        is_broken = int(distance_of(staff, terms, state, state.rank, arc) > 0)
        faded = (1.0 - terms.fading) * state.arc_surcharge[arc]
        state.arc_surcharge[arc] = faded + terms.arc_rise * float(is_broken)
        broken += is_broken
    for person in range(state.load.shape[0]):
        is_over = int(state.load[person] > state.aim)
        faded = (1.0 - terms.fading) * state.time_surcharge[person]
        state.time_surcharge[person] = faded + terms.time_rise * float(is_over)
        broken += is_over
    return broken == 0


@func
def keep_plan(staff: Ref[Staff], terms: Ref[Terms], state: Ref[Staffing]) -> None:
    """Keep the plan, unless somebody has a task that they cannot do, or none and needs one."""
    for task in range(state.person.shape[0]):
        if (
            staff.ban[task, state.person[task]] > 0.0
            or state.rank[state.person[task]] >= terms.hired
        ):
            return
    longest = int(0)
    for person in range(state.load.shape[0]):
        if terms.all_work and state.rank[person] < terms.hired and state.load[person] == 0:
            return
        longest = wp.max(longest, state.load[person])
    for task in range(state.person.shape[0]):
        state.best_person[task] = state.person[task]
        state.best_back[task] = state.back[task]
    for person in range(state.load.shape[0]):
        state.best_rank[person] = state.rank[person]
    state.has_plan = True
    if terms.lowers_cycle:
        state.aim = longest - 1


@kernel
def sweep(
    staff: Staff,
    terms: Terms,
    states: ArrayOf[Staffing],
    temperature: float,
    sweeps: int,
    seed: int,
) -> None:
    thread = wp.tid()
    state = states[thread]
    random = wp.rand_init(seed, int(thread))  # type: ignore[arg-type]
    for person in range(state.load.shape[0]):
        state.load[person] = 0
    for task in range(state.person.shape[0]):
        state.load[state.person[task]] += staff.time[task, state.person[task]]
    last_draw = (staff.noise.shape[0] - 2 * state.room.shape[0]) // LANES
    for _sweep in range(sweeps):
        if state.has_plan and not terms.lowers_cycle:
            break
        refresh_people(terms, state)
        for task in range(state.person.shape[0]):
            reassign(staff, terms, state, task, temperature, below(random, last_draw))
        move_people(staff, terms, state, temperature, random)
        trade_places(staff, terms, state, temperature, random)
        if adapt_prices(staff, terms, state):
            keep_plan(staff, terms, state)
    states[thread] = state
