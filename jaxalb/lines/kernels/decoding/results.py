"""Writes a decoded plan into the results: where each task stands, and when it is done."""

import warp as wp

from jaxalb.core.kernel_types import Double, Ref, double, func, routine
from jaxalb.lines.kernels.annealing.roster import END
from jaxalb.lines.kernels.annealing.state import NONE, Walk, team_of
from jaxalb.lines.kernels.annealing.tally import fill_station
from jaxalb.lines.kernels.decoding.state import Decoding, Recipe, Results
from jaxalb.lines.kernels.features.crews import time_alone
from jaxalb.lines.kernels.features.setups import has_setups, setup_between
from jaxalb.lines.kernels.features.teams import NOBODY, first_of
from jaxalb.lines.kernels.line import Line
from jaxalb.lines.kernels.schedule import start_of
from jaxalb.lines.kernels.station import finish, setups_of_operator


@func
def share_pieces(line: Ref[Line], decoding: Ref[Decoding]) -> None:
    """The share of the pieces that each of a named crew does: the quicker, the more."""
    size = decoding.walker.station.crew_size[0] if line.crews.named else 0
    setups = setups_of_operator(line, decoding.walker.station, 0)
    tasks = decoding.walker.station.tasks[0]
    total = double(0)
    for seat in range(size):
        person = decoding.walker.station.crew[0, seat]
        load = time_alone(line.crews, person, 0, tasks, decoding.walker.station.count[0], setups)[0]
        decoding.shares[seat] = double(1) / wp.max(load, double(1))
        total += decoding.shares[seat]
    for seat in range(size):
        decoding.shares[seat] = decoding.shares[seat] / total


@func
def mean_time(line: Ref[Line], decoding: Ref[Decoding], task: int) -> Double:
    """On the average piece."""
    size = decoding.walker.station.crew_size[0]
    if not line.crews.named or size == 0:
        return double(line.time[task])
    time = double(0)
    for seat in range(size):
        own = line.crews.time[decoding.walker.station.crew[0, seat], 0, task]
        time += decoding.shares[seat] * double(wp.abs(own))
    return time


@routine
def write_station(
    line: Ref[Line], recipe: Ref[Recipe], decoding: Ref[Decoding], results: Ref[Results], row: int
) -> None:
    """The times of the station's tasks, and its workstations' numbers and loads."""
    if line.concurrent:
        finish(line, decoding.walker.station)
    else:
        share_pieces(line, decoding)
    task = int(decoding.walker.tasks.first[decoding.walker.station.position])
    clock = double(0)
    while task != END:
        following = int(decoding.walker.tasks.following[task])
        time = mean_time(line, decoding, task)
        if line.concurrent:
            clock = start_of(line, decoding.walker.station.schedule, task, 0)
        results.start[row, task] = float(clock / recipe.scale)
        results.time[row, task] = float(time / recipe.scale)
        clock += time
        if has_setups(line.setups) and following != END:
            clock += double(setup_between(line.setups, task, following))
        task = following
    for operator in range(line.operators):
        number = int(results.workstations[row])
        decoding.numbers[operator] = number
        count = decoding.walker.station.count[operator]
        if count > 0:
            results.workstations[row] = number + 1
            load = double(setups_of_operator(line, decoding.walker.station, operator))
            for index in range(count):
                load += mean_time(line, decoding, decoding.walker.station.tasks[operator, index])
            if number < results.load.shape[1]:
                results.load[row, number] = float(load / recipe.scale)


@routine
def write_plan(
    line: Ref[Line],
    recipe: Ref[Recipe],
    walk: Ref[Walk],
    decoding: Ref[Decoding],
    results: Ref[Results],
    row: int,
) -> None:
    for person in range(results.posts.shape[1]):
        results.posts[row, person] = NONE
    for position in range(walk.slots):
        slot = recipe.slot_at[position] if recipe.slot_at.shape[0] > 0 else position
        fill_station(line, walk, decoding.walker, slot)
        write_station(line, recipe, decoding, results, row)
        task = int(decoding.walker.tasks.first[slot])
        while task != END:
            team = team_of(line, decoding.walker, task)
            results.position[row, task] = position
            results.team[row, task] = team
            results.workstation[row, task] = (
                NONE if team == NOBODY else decoding.numbers[first_of(team)]
            )
            task = decoding.walker.tasks.following[task]
        person = int(decoding.walker.people.first[slot * line.operators])
        while person != END:
            results.posts[row, person] = position
            person = decoding.walker.people.following[person]
    turn = int(0)
    for along in range(walk.slots):
        task = int(decoding.walker.tasks.first[along])
        while task != END:
            results.order[row, turn] = task
            turn += 1
            task = decoding.walker.tasks.following[task]
