"""What the beam holds: partial lines, the loads that may extend them, and the guide of a pass."""

import warp as wp

from jaxalb.core.kernel_types import (
    Double,
    Doubles,
    FloatBlocks,
    FloatRows,
    Floats,
    Int4,
    IntRows,
    Ints,
    Long,
    Longs,
    Ref,
    Word,
    Words,
    double,
    func,
    routine,
    struct,
    word,
)
from jaxalb.lines.kernels.bits import WORD_BITS, contains, insert, lowest_member, scrambled
from jaxalb.lines.kernels.heap import Heap
from jaxalb.lines.kernels.line import NO_LIMIT, Line
from jaxalb.lines.kernels.station import Station
from jaxalb.lines.kernels.task_lists import TaskLists

LOADS_KEPT = 4  # for each partial line
NO_MERIT = -NO_LIMIT
# A step of the history places a task or a person, and links to the step before it.
PREVIOUS, TASK, PERSON, POSITION, OPERATOR, BACK = 0, 1, 2, 3, 4, 5
STEP_FIELDS = 6
NONE = -1
_KINDS = 8  # of thing in a key, at most
_NO_STATION = 0.001  # in place of none, so that work left after the last one costs much


@struct
class Guide:
    """What one pass aims at, and what it prefers. Merit is counted in cycles of work."""

    cycle: Double
    unit: (
        Double  # ticks of work that are worth a merit of 1: the cycle, or all work if that is less
    )
    column_limits: Doubles
    most_workers: int
    worth: Doubles  # the merit of placing each task
    urgency: Double  # the loss for each cycle of work that is done a cycle out of its turn
    price: Doubles  # the merit that each person of the staff costs at least
    specialties: TaskLists  # by person: the tasks at which nobody is quicker
    regret: FloatRows  # by task and person: what such a task adds to their price until it is placed
    rough_time: FloatBlocks  # by channel, task and person; infinite where they cannot do it
    rough_squared_margin: FloatBlocks
    copy_cost: Double  # for each task that one more worker must learn
    worker_cost: Double  # where loads are sampled: for each operator of a station
    position_cost: Double  # for each leg that a station moves on by a position
    rank: Ints  # the order in which tasks are tried
    by_rank: Ints
    deadline: Ints  # the last position for each task; empty if there is none
    # Where only a stretch of the line is built: the tasks and people that stand elsewhere
    kept_tasks: Words
    kept_people: Words
    work_before: Long  # ticks of work that come before the stretch
    # Where loads are to be even, on `most_workers` workstations
    evenness: Double  # the loss for each squared tick by which a load is off the mean; or 0
    whole_work: Double
    spread: Double  # the most by which a load should be above the mean of what is left
    longest_task: Double
    nodes: int  # to spend on the loads of one partial line
    setup_step: int  # the ticks of set-ups that a load may have, once those with none are tried
    seed: int
    waiting_cost: Double  # where loads are sampled: for each cycle that an operator waits
    unlearned_cost: Double  # likewise: for each cycle of ready tasks, which nothing can shorten
    noise: Double  # likewise: the range of the random part of a task's priority


@struct
class PartialLine:
    merit: Double
    key: Word  # a hash of the tasks, people and positions that it has used
    work: Long  # placed so far
    tasks_left: int
    workers: int
    reached: Int4  # by leg: the positions that it has used
    last_step: int
    placed: Words
    ready: Words  # by rank: the tasks that could go next, from either end of a U
    hired: Words


@struct
class Load:
    """The next station of a partial line. On parallel lines it is one workstation."""

    merit: Double  # of the partial line with it
    key: Word
    work: Long
    position: int
    first_leg: int
    last_leg: int
    workers: int
    crew: Ints  # its people, where they are named
    count: int
    tasks: Ints
    sides: Ints  # of each task: its team where tasks are timed, or on a U 1 for the back leg


@struct
class Builder:
    """One thread's scratch for making loads."""

    station: Station
    candidates: Ints  # the tasks that are ready
    chosen: Ints  # by depth: an index into `candidates`
    listed: Ints  # by depth: the number of candidates before that choice
    sides: Ints  # by depth
    turns: Ints  # by depth: where the task stands in the order of work, on a line with set-ups
    setups: Longs  # likewise: the set-ups of the load up to that choice
    # By person of a staff: see hiring.py
    price: Floats
    cost: Floats
    rate: Floats
    load: Floats
    squares: Floats
    placed: Words  # as the partial line's, with the load that is being tried
    ready: Words


@struct
class Beam:
    width: int
    rows: int  # the partial lines of this level; 0 once the pass has ended
    level: int
    expanded: int  # of those rows, where one thread takes them in turn
    survivors: Ints  # the loads that make the next level
    survivor_count: int
    rows_in_all: int  # over the levels so far
    was_full: bool  # at some level, so that a wider beam might do better
    table: Ints  # finds loads with equal keys
    heap: Heap
    history: IntRows
    steps_used: Ints  # one number, which threads raise atomically
    # The best whole line, or while there is none, the best of the latest level
    best_step: int
    best_workers: int
    best_merit: Double
    best_work: Long  # of its last station, or of all its stations while it is not whole
    last_crew: int  # the workers of that last station
    is_whole: bool
    plan: IntRows  # its steps from the last to the first, once the pass has ended
    plan_steps: int


@func
def hash_of(kind: int, number: int) -> Word:
    """What one task, person, count or position adds to a key, by exclusive or."""
    return scrambled(word(_KINDS * number + kind + 1))


@func
def is_ready_in_front(line: Ref[Line], placed: Words, task: int) -> bool:
    for arc in range(line.predecessors.start[task], line.predecessors.start[task + 1]):
        if not contains(placed, line.predecessors.tasks[arc]):
            return False
    return True


@func
def is_ready_at_back(line: Ref[Line], placed: Words, task: int) -> bool:
    for arc in range(line.successors.start[task], line.successors.start[task + 1]):
        if not contains(placed, line.successors.tasks[arc]):
            return False
    return True


@routine
def list_ready(guide: Ref[Guide], partial: Ref[PartialLine], builder: Ref[Builder]) -> int:
    """Start the builder from a partial line. Returns the number of candidates."""
    count = int(0)
    for index in range(partial.ready.shape[0]):
        builder.placed[index] = partial.placed[index]
        builder.ready[index] = partial.ready[index]
        bits = word(partial.ready[index])
        while bits != word(0):
            builder.candidates[count] = guide.by_rank[WORD_BITS * index + lowest_member(bits)]
            count += 1
            bits = bits & (bits - word(1))
    return count


@func
def list_if_new(guide: Ref[Guide], builder: Ref[Builder], task: int, count: int) -> int:
    if contains(builder.placed, task) or contains(builder.ready, guide.rank[task]):
        return count
    insert(builder.ready, guide.rank[task])
    builder.candidates[count] = task
    return count + 1


@func
def place(line: Ref[Line], guide: Ref[Guide], builder: Ref[Builder], task: int, listed: int) -> int:
    """Mark a task as placed, and list those that it frees. Returns the number of candidates."""
    placed = builder.placed
    insert(placed, task)
    count = int(listed)
    for arc in range(line.successors.start[task], line.successors.start[task + 1]):
        other = line.successors.tasks[arc]
        if is_ready_in_front(line, placed, other):
            count = list_if_new(guide, builder, other, count)
    if line.folded:
        for arc in range(line.predecessors.start[task], line.predecessors.start[task + 1]):
            other = line.predecessors.tasks[arc]
            if is_ready_at_back(line, placed, other):
                count = list_if_new(guide, builder, other, count)
    return count


@func
def turn_gain(guide: Ref[Guide], partial: Ref[PartialLine], work: Long) -> Double:
    """The merit that makes placing tasks in their turn cost nothing.

    A task's turn is the work that should be done before it, and its `worth` has lost urgency times
    its time times its turn. For tasks that are placed in their turn, those losses add up to urgency
    times half the square of the work placed, which is given back here.
    """
    before = double(partial.work) / guide.unit
    after = double(partial.work + work) / guide.unit
    return guide.urgency * (after * after - before * before) / double(2)


@func
def unevenness(guide: Ref[Guide], partial: Ref[PartialLine], work: Double) -> Double:
    """The squared deviations that a load adds, if all later ones share what is left evenly."""
    mean = guide.whole_work / double(guide.most_workers)
    left = double(guide.most_workers - partial.workers)
    ahead = double(partial.work) - mean * double(partial.workers)
    then = ahead + work - mean
    later = then * then / wp.max(left - double(1), double(_NO_STATION)) - ahead * ahead / left
    return (work - mean) * (work - mean) + later


@func
def even_room(guide: Ref[Guide], partial: Ref[PartialLine]) -> Double:
    left = (guide.whole_work - double(partial.work)) / double(guide.most_workers - partial.workers)
    return wp.min(guide.cycle, wp.max(left + guide.spread, guide.longest_task))
