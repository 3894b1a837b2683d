"""One level of the beam search (after Blum 2008), in three steps.

1. `expand`: each partial line finds its few best loads for the next station.
2. `select`: of all those, repeats are dropped and the best `width` survive.
3. `extend`: each survivor becomes a partial line of the next level.

The partial lines of even and of odd levels are the two halves of one array.
"""

import warp as wp

from jaxalb.core.kernel_types import ArrayOf, Int2, Int4, Ref, double, func, long, routine, word
from jaxalb.lines.kernels.beam.enumerating import enumerate_loads, has_no_load
from jaxalb.lines.kernels.beam.keeping import keep_load, worst_load
from jaxalb.lines.kernels.beam.sampling import sample_loads
from jaxalb.lines.kernels.beam.state import (
    BACK,
    LOADS_KEPT,
    NO_MERIT,
    NONE,
    OPERATOR,
    PERSON,
    POSITION,
    PREVIOUS,
    STEP_FIELDS,
    TASK,
    Beam,
    Builder,
    Guide,
    Load,
    PartialLine,
    is_ready_at_back,
    is_ready_in_front,
    list_ready,
    place,
)
from jaxalb.lines.kernels.bits import contains, discard, insert
from jaxalb.lines.kernels.heap import pop, push
from jaxalb.lines.kernels.line import Line, is_multi_manned

# Of selecting and making one partial line, and of each task in its load
_ROW_EFFORT = 60
_TASK_EFFORT = 10
_EMPTY_POSITION = 2.0  # the merit that it costs to wait for a task's earliest position
_EMPTY_STATION = 0.5  # and to pass a listed station by


@func
def index_of(beam: Ref[Beam], level: int, row: int) -> int:
    """Where a row's partial line is. All rows of the first level share the empty one."""
    return 0 if level == 0 else (level % 2) * beam.width + row


@routine
def begin(line: Ref[Line], guide: Ref[Guide], beam: Ref[Beam], empty: Ref[PartialLine]) -> None:
    """Make the first level: one partial line with nothing placed but what is kept."""
    empty.merit = double(0)
    empty.key = word(0)
    empty.work = guide.work_before
    empty.tasks_left = 0
    empty.workers = 0
    empty.reached = Int4()
    empty.last_step = NONE
    for index in range(empty.placed.shape[0]):
        empty.placed[index] = guide.kept_tasks[index]
        empty.ready[index] = word(0)
    for index in range(empty.hired.shape[0]):
        empty.hired[index] = guide.kept_people[index]
    for task in range(line.size):
        if contains(empty.placed, task):
            continue
        empty.tasks_left += 1
        at_back = line.folded and is_ready_at_back(line, empty.placed, task)
        if at_back or is_ready_in_front(line, empty.placed, task):
            insert(empty.ready, guide.rank[task])
    beam.rows = beam.width if line.timed else 1  # each row draws samples of its own
    beam.expanded = 0
    beam.steps_used[0] = 0
    beam.best_step = NONE
    beam.best_workers = 0
    beam.best_work = guide.work_before
    beam.is_whole = False


@func
def is_overdue(guide: Ref[Guide], partial: Ref[PartialLine], builder: Ref[Builder]) -> bool:
    """Whether a ready task can no longer reach its last position."""
    for index in range(list_ready(guide, partial, builder)):
        if guide.deadline[builder.candidates[index]] < partial.reached[0]:
            return True
    return False


@routine
def expand(
    line: Ref[Line],
    guide: Ref[Guide],
    partial: Ref[PartialLine],
    builder: Ref[Builder],
    loads: ArrayOf[Load],
    row: int,
    level: int,
) -> None:
    for index in range(row * LOADS_KEPT, (row + 1) * LOADS_KEPT):
        loads[index].merit = double(NO_MERIT)
    builder.station.cycle = guide.cycle
    builder.station.column_limits = guide.column_limits
    if guide.deadline.shape[0] > 0 and is_overdue(guide, partial, builder):
        return
    if line.timed:
        sample_loads(line, guide, partial, builder, loads, row, level)
    else:
        enumerate_loads(line, guide, partial, builder, loads, row)
    # A listed station may stay empty. Elsewhere, all that is ready may be fixed to later
    # positions, and the host then fills the gap.
    is_listed = line.room.shape[0] > 0
    waits = line.fixed.earliest.shape[0] > 0 and level < line.size
    if is_listed or (waits and has_no_load(loads, row * LOADS_KEPT, LOADS_KEPT)):
        legs = Int2(0, 0 if line.timed else line.operators - 1)
        builder.station.position = wp.max(partial.reached)
        merit = partial.merit - double(_EMPTY_STATION if is_listed else _EMPTY_POSITION)
        if merit > loads[worst_load(loads, row)].merit:
            keep_load(line, partial, builder, 0, legs, merit, loads[worst_load(loads, row)])


@routine
def record(line: Ref[Line], beam: Ref[Beam], load: Ref[Load], last_step: int) -> int:
    """Write a load's people and tasks into the history. Returns its last step."""
    people = load.workers if line.operators == 1 and not line.concurrent else 0
    first = wp.atomic_add(beam.steps_used, 0, people + load.count)  # type: ignore[call-overload]
    previous = int(last_step)
    for offset in range(people + load.count):
        step = beam.history[first + offset]
        step[PREVIOUS] = previous
        step[POSITION] = load.position
        step[OPERATOR] = load.first_leg
        step[TASK] = NONE
        step[PERSON] = NONE
        step[BACK] = 0
        if offset < people:
            step[PERSON] = load.crew[offset] if line.crews.named else 0
        else:
            step[TASK] = load.tasks[offset - people]
            step[OPERATOR if line.timed else BACK] = load.sides[offset - people]
        previous = first + offset
    return previous


@func
def is_repeat(beam: Ref[Beam], loads: ArrayOf[Load], index: int, slots: int) -> bool:
    """Whether an earlier load has the same key and no less merit. The poorer one is dropped."""
    slot = int(loads[index].key & word(slots - 1))
    while beam.table[slot] != NONE and loads[beam.table[slot]].key != loads[index].key:
        slot = (slot + 1) & (slots - 1)
    twin = beam.table[slot]
    if twin != NONE and loads[twin].merit >= loads[index].merit:
        return True
    if twin != NONE:
        loads[twin].merit = double(NO_MERIT)
    beam.table[slot] = index
    return False


@func
def take_whole_line(
    line: Ref[Line], beam: Ref[Beam], parent: Ref[PartialLine], load: Ref[Load]
) -> None:
    workers = parent.workers + load.workers
    is_better = not beam.is_whole or workers < beam.best_workers
    if is_better or (workers == beam.best_workers and load.merit > beam.best_merit):
        beam.is_whole = True
        beam.best_workers = workers
        beam.best_merit = load.merit
        beam.best_work = load.work
        beam.last_crew = load.workers
        beam.best_step = record(line, beam, load, parent.last_step)


@routine
def select(
    line: Ref[Line], beam: Ref[Beam], partials: ArrayOf[PartialLine], loads: ArrayOf[Load]
) -> int:
    """Fill `survivors`, and return their number. Whole lines are set aside."""
    count = beam.rows * LOADS_KEPT
    slots = int(2)
    while slots < 2 * count:
        slots *= 2
    for slot in range(slots):
        beam.table[slot] = NONE
    for index in range(count):
        if loads[index].merit > double(NO_MERIT) and is_repeat(beam, loads, index, slots):
            loads[index].merit = double(NO_MERIT)
    steps = int(beam.steps_used[0])
    beam.heap.count = 0
    for index in range(count):
        merit = loads[index].merit
        if merit == double(NO_MERIT):
            continue
        parent = index_of(beam, beam.level, index // LOADS_KEPT)
        workers = partials[parent].workers + loads[index].workers
        needs = loads[index].count + loads[index].workers
        if steps + needs > beam.history.shape[0]:
            continue
        if loads[index].count == partials[parent].tasks_left:
            take_whole_line(line, beam, partials[parent], loads[index])
            steps += needs
        elif not beam.is_whole or workers + 1 < beam.best_workers:
            if beam.heap.count == beam.width and merit > beam.heap.keys[0]:
                dropped = pop(beam.heap)
                steps -= loads[dropped].count + loads[dropped].workers
            if beam.heap.count < beam.width:
                push(beam.heap, merit, index)
                steps += needs
    takes_a_worker = line.crews.most == 1 and line.room.shape[0] == 0 and not is_multi_manned(line)
    if beam.is_whole and takes_a_worker:  # each level does, so no later one has fewer
        return 0
    survivors = beam.heap.count
    for rank in range(survivors):  # the best comes out last, and stands first
        beam.survivors[survivors - 1 - rank] = pop(beam.heap)
    return survivors


@routine
def extend(
    line: Ref[Line],
    guide: Ref[Guide],
    beam: Ref[Beam],
    parent: Ref[PartialLine],
    load: Ref[Load],
    builder: Ref[Builder],
    child: Ref[PartialLine],
) -> None:
    for index in range(parent.placed.shape[0]):
        builder.placed[index] = parent.placed[index]
        builder.ready[index] = parent.ready[index]
    for index in range(load.count):
        place(line, guide, builder, load.tasks[index], 0)
    for index in range(load.count):
        discard(builder.ready, guide.rank[load.tasks[index]])
    for index in range(parent.placed.shape[0]):
        child.placed[index] = builder.placed[index]
        child.ready[index] = builder.ready[index]
    if line.crews.named:
        for index in range(parent.hired.shape[0]):
            child.hired[index] = parent.hired[index]
        for seat in range(load.workers):
            insert(child.hired, load.crew[seat])
    child.merit = load.merit
    child.key = load.key
    child.work = parent.work + load.work
    child.tasks_left = parent.tasks_left - load.count
    child.workers = parent.workers + load.workers
    child.reached = parent.reached
    for leg in range(load.first_leg, load.last_leg + 1):
        child.reached[leg] = load.position + 1
    child.last_step = record(line, beam, load, parent.last_step)
    builder.station.effort += long(_ROW_EFFORT + _TASK_EFFORT * load.count + parent.placed.shape[0])


@func
def end_level(beam: Ref[Beam], partials: ArrayOf[PartialLine], survivors: int) -> None:
    """Go on to the next level, or end the pass and trace its best line back."""
    beam.rows = survivors
    beam.level += 1
    beam.rows_in_all += survivors
    beam.was_full = beam.was_full or survivors == beam.width
    if survivors > 0 and not beam.is_whole:
        leader = index_of(beam, beam.level, 0)
        beam.best_step = partials[leader].last_step
        beam.best_workers = partials[leader].workers
        beam.best_work = partials[leader].work
    if survivors == 0:
        step = int(beam.best_step)
        beam.plan_steps = 0
        while step != NONE:
            for field in range(STEP_FIELDS):
                beam.plan[beam.plan_steps, field] = beam.history[step, field]
            beam.plan_steps += 1
            step = beam.history[step, PREVIOUS]
