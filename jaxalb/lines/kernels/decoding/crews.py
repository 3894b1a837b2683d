"""Who stands at a station that a string opens: operators who share a piece, or one crew."""

import warp as wp

from jaxalb.core.kernel_types import Ref, double, func, routine
from jaxalb.lines.kernels.annealing.roster import END, put, take
from jaxalb.lines.kernels.annealing.state import NONE, Walk, bench
from jaxalb.lines.kernels.annealing.tally import tally_slot
from jaxalb.lines.kernels.decoding.state import FULLY_MANNED, Decoding, Recipe, size_gene
from jaxalb.lines.kernels.features.teams import alone
from jaxalb.lines.kernels.line import Line, is_multi_manned, may_take_side
from jaxalb.lines.kernels.station import assess_time, list_task, unlist_task


@func
def operators_for(
    line: Ref[Line], recipe: Ref[Recipe], decoding: Ref[Decoding], opener: int, room: int
) -> int:
    """The team that is present, where operators share a piece."""
    if is_multi_manned(line):
        if decoding.rule == FULLY_MANNED:
            return alone(room) - 1
        drawn = int(size_gene(recipe, decoding, opener) * float(room))
        return alone(room - drawn if recipe.prefers_full else 1 + drawn) - 1
    if room >= line.operators:
        return alone(line.operators) - 1
    return alone(0 if may_take_side(line, opener, 0) else 1)


@func
def can_do_all(line: Ref[Line], decoding: Ref[Decoding], person: int) -> bool:
    """The tasks that the station has so far."""
    for index in range(decoding.walker.station.count[0] if line.crews.named else 0):
        if line.crews.time[person, 0, decoding.walker.station.tasks[0, index]] < 0:
            return False
    return True


@routine
def next_on_the_bench(
    line: Ref[Line], recipe: Ref[Recipe], decoding: Ref[Decoding], must_be_able: bool
) -> int:
    """The free person with the highest priority, or NONE."""
    person = int(decoding.walker.people.first[bench(decoding.walker)])
    if not line.crews.named:
        return person
    best = int(NONE)
    while person != END:
        priority = decoding.string[recipe.people_from + person]
        if best == NONE or priority > decoding.string[recipe.people_from + best]:
            if not must_be_able or can_do_all(line, decoding, person):
                best = person
        person = decoding.walker.people.following[person]
    return best


@func
def post(decoding: Ref[Decoding], person: int, place: int) -> None:
    decoding.workers += int(decoding.walker.people.place[person] == bench(decoding.walker))
    decoding.workers -= int(place == bench(decoding.walker))
    take(decoding.walker.people, person)
    put(decoding.walker.people, person, place, END)


@func
def seat(decoding: Ref[Decoding], person: int) -> None:
    size = int(decoding.walker.station.crew_size[0])
    decoding.walker.station.crew[0, size] = person
    decoding.walker.station.crew_size[0] = size + 1
    post(decoding, person, decoding.walker.station.position)


@func
def keeps_the_cycle(line: Ref[Line], decoding: Ref[Decoding]) -> bool:
    return assess_time(line, decoding.walker.station, 0).violation == double(0)


@routine
def hire_crew(line: Ref[Line], recipe: Ref[Recipe], decoding: Ref[Decoding], opener: int) -> None:
    """As many as the string asks for, and more if the task that opens the station needs them."""
    wanted = 1 + int(size_gene(recipe, decoding, opener) * float(line.crews.most))
    if decoding.rule == FULLY_MANNED:
        wanted = line.crews.most
    decoding.walker.station.crew_size[0] = 0
    list_task(decoding.walker.station, opener, 0)
    for size in range(line.crews.most):
        if size >= wanted:
            if keeps_the_cycle(line, decoding):
                break
        person = int(next_on_the_bench(line, recipe, decoding, True))
        if person == NONE and size == 0:
            person = next_on_the_bench(line, recipe, decoding, False)
        if person == NONE or decoding.workers >= recipe.most_workers:
            break
        seat(decoding, person)
    unlist_task(decoding.walker.station, 0)


@routine
def release_spare_workers(line: Ref[Line], decoding: Ref[Decoding]) -> None:
    """Those who were hired last go, as long as the others keep the cycle."""
    least = int(decoding.walker.station.count[0] > 0)
    while decoding.walker.station.crew_size[0] > least:
        size = int(decoding.walker.station.crew_size[0] - 1)
        decoding.walker.station.crew_size[0] = size
        if least > 0:
            if not keeps_the_cycle(line, decoding):
                decoding.walker.station.crew_size[0] = size + 1
                return
        post(decoding, decoding.walker.station.crew[0, size], bench(decoding.walker))


@routine
def post_the_rest(
    line: Ref[Line], recipe: Ref[Recipe], walk: Ref[Walk], decoding: Ref[Decoding]
) -> None:
    """Where the workers are given, each who is left joins the slowest crew that has room."""
    longest = decoding.walker.longest
    for slot in range(walk.slots):
        tally_slot(line, walk, decoding.walker, slot, longest[slot])
    while decoding.workers < walk.least_workers:
        slowest = int(NONE)
        for slot in range(walk.slots):
            size = decoding.walker.people.count[slot]
            has_room = size > 0 and size < line.crews.most and longest[slot] >= double(0)
            if has_room and (slowest == NONE or longest[slot] > longest[wp.max(slowest, 0)]):
                slowest = slot
        if slowest == NONE:
            return
        tally_slot(line, walk, decoding.walker, slowest, longest[slowest])
        person = next_on_the_bench(line, recipe, decoding, True)
        if person == NONE:
            longest[slowest] = double(-1)
        else:
            post(decoding, person, slowest)
            tally_slot(line, walk, decoding.walker, slowest, longest[slowest])
