"""What is left of a line after one more workstation, and the bounds that may show it hopeless."""

import warp as wp

from jaxalb.core.kernel_types import Long, Ref, func, long, routine
from jaxalb.lines.kernels.bits import contains
from jaxalb.lines.kernels.exact.memo import ABSENT, Memo, add, find, forget_all, is_full
from jaxalb.lines.kernels.exact.state import ANY_SQUARES, Rest, Searcher, Tree
from jaxalb.lines.kernels.line import Line

_LOOKUP_EFFORT = 15
_MOST_STATIONS = 1 << 15  # so that two counts of them share a tag


@routine
def measure_rest(
    line: Ref[Line], tree: Ref[Tree], searcher: Ref[Searcher], rest: Ref[Rest]
) -> None:
    """Work out a rest's sums from the searcher's `todo`."""
    rest.count = 0
    rest.work = long(0)
    for row in range(tree.weight_rows):
        rest.weights[row] = long(0)
    for task in range(line.size):
        if contains(searcher.todo, task):
            rest.count += 1
            rest.work += long(line.time[task])
            for row in range(tree.weight_rows):
                rest.weights[row] = rest.weights[row] + long(tree.weight[task, row])
    searcher.station.effort += long(rest.count * (1 + tree.weight_rows) // 4)


@routine
def leave_rest(tree: Ref[Tree], searcher: Ref[Searcher], rest: Ref[Rest], child: Ref[Rest]) -> None:
    """The child is what the load in the searcher's station leaves of the rest."""
    child.count = rest.count - rest.load_count
    child.work = rest.work - long(rest.load)
    child.stations = rest.stations - 1
    child.squares = rest.squares
    if rest.squares < ANY_SQUARES:
        child.squares -= long(rest.load) * long(rest.load)
    child.built = rest.built
    child.built[rest.end] = rest.built[rest.end] + 1
    tasks = searcher.station.tasks[0]
    for row in range(tree.weight_rows):
        weight = long(rest.weights[row])
        for index in range(rest.load_count):
            weight -= long(tree.weight[tasks[index], row])
        child.weights[row] = weight
    searcher.station.effort += long(4 + rest.load_count * tree.weight_rows // 4)


@func
def least_squares(
    line: Ref[Line], tree: Ref[Tree], searcher: Ref[Searcher], rest: Ref[Rest]
) -> Long:
    """A lower bound on the sum of squared loads: long tasks stand alone, the rest is even."""
    work = long(rest.work)
    stations = long(rest.stations)
    squares = long(0)
    for index in range(line.size):
        time = long(line.time[tree.by_time[index]])
        if stations == long(1) or time * stations <= work:
            break
        if contains(searcher.todo, tree.by_time[index]):
            squares += time * time
            work -= time
            stations -= long(1)
    load = work / stations
    longer = work - load * stations  # the workstations that have a tick more
    return squares + stations * load * load + longer * (long(2) * load + long(1))


@func
def tag_of(line: Ref[Line], searcher: Ref[Searcher], rest: Ref[Rest]) -> int:
    """The memo's key beside the tasks: the workstations left, if exactly those must be used, and
    the position, if tasks are fixed to positions."""
    stations = rest.stations if searcher.exactly else 0
    return stations + _MOST_STATIONS * (rest.built[0] if line.fixed.earliest.shape[0] > 0 else 0)


@func
def allowance_of(searcher: Ref[Searcher], rest: Ref[Rest]) -> Long:
    """The memo's value: the workstations left, or if their count is exact, the squares left.

    A rest that has failed fails with any smaller value too.
    """
    return rest.squares if searcher.exactly else long(rest.stations)


@func
def remember_failure(
    line: Ref[Line], searcher: Ref[Searcher], failures: Ref[Memo], rest: Ref[Rest]
) -> None:
    entry = find(failures, searcher.todo, tag_of(line, searcher, rest))
    if entry == ABSENT:
        if is_full(failures):
            forget_all(failures)
        entry = add(failures, searcher.todo, tag_of(line, searcher, rest))
        failures.value[entry] = allowance_of(searcher, rest)
    failures.value[entry] = wp.max(failures.value[entry], allowance_of(searcher, rest))
    searcher.station.effort += long(_LOOKUP_EFFORT)


@routine
def is_hopeless(
    line: Ref[Line], tree: Ref[Tree], searcher: Ref[Searcher], failures: Ref[Memo], rest: Ref[Rest]
) -> bool:
    if rest.count == 0:
        return searcher.exactly and (rest.stations > 0 or rest.squares < long(0))
    if rest.stations <= 0 or rest.work > long(rest.stations) * long(tree.cycle):
        return True
    for row in range(tree.weight_rows):
        if rest.weights[row] > long(rest.stations) * tree.weight_room[row]:
            return True
    if searcher.exactly and rest.count < rest.stations:
        return True
    if rest.squares < ANY_SQUARES and least_squares(line, tree, searcher, rest) > rest.squares:
        return True
    searcher.station.effort += long(_LOOKUP_EFFORT)
    entry = find(failures, searcher.todo, tag_of(line, searcher, rest))
    return entry != ABSENT and failures.value[entry] >= allowance_of(searcher, rest)
