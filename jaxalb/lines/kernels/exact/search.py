"""Two searches over workstations, each for a plan on so many of them. Both run for a while and
return, and go on at the next launch.

`descend` is branch, bound and remember (Sewell and Jacobson 2012), depth first. It fills one
workstation after another, and remembers each rest of the line that has failed. When it has no load
left to try, there is no plan.

`dive` is the same authors' cyclic best-first search. A depth-first search stays with its first
workstations however poor they are; this one goes on at each depth in turn, from the best start
that it has there. It leaves loads out, so it finds plans and proves nothing.
"""

from jaxalb.core.kernel_types import (
    ArrayOf,
    Double,
    Int2,
    Ints,
    Long,
    Ref,
    double,
    func,
    kernel,
    long,
    struct,
    word,
)
from jaxalb.lines.kernels.bits import contains, insert
from jaxalb.lines.kernels.exact.loads import next_load
from jaxalb.lines.kernels.exact.memo import ABSENT, Memo, add, find, forget_all, is_full
from jaxalb.lines.kernels.exact.opening import open_rest
from jaxalb.lines.kernels.exact.pruning import (
    is_hopeless,
    leave_rest,
    measure_rest,
    remember_failure,
)
from jaxalb.lines.kernels.exact.state import (
    ANY_SQUARES,
    BACKWARD,
    EXHAUSTED,
    FOUND,
    RUNNING,
    Rest,
    Searcher,
    Tree,
)
from jaxalb.lines.kernels.heap import Heap, pop, push
from jaxalb.lines.kernels.line import Line


@struct
class Dive:
    """The state of `dive`. A start is a partial plan: the first workstations from one end."""

    stations: int
    saving: Double  # the ticks that a task which is left is worth: short ones fill gaps later
    children: int  # the most that one visit makes
    visit_effort: Long  # likewise
    starts: Memo  # each start is the set of the tasks that it leaves; its value is its depth
    parent: Ints  # by start


@func
def take_whole_line(line: Ref[Line], tree: Ref[Tree], searcher: Ref[Searcher]) -> None:
    """Put the searcher at the root, where every task is left."""
    for index in range(searcher.todo.shape[0]):
        searcher.todo[index] = word(0)
    for task in range(line.size):
        insert(searcher.todo, task)
    searcher.depth = 0
    searcher.status = RUNNING
    searcher.station.crew_size[0] = 1  # one worker to a workstation


@func
def number_along(line: Ref[Line], end: int, depth: int) -> int:
    """A number for the workstation at a depth. Such numbers rise along the line."""
    return 2 * line.size - depth if end == BACKWARD else depth


@func
def write_path(line: Ref[Line], searcher: Ref[Searcher], path: ArrayOf[Rest]) -> None:
    """Give each task the workstation whose load took it, on the path from the root."""
    for depth in range(searcher.depth + 1):
        for decision in range(path[depth].depth):
            if path[depth].taken[decision] != 0:
                task = path[depth].task[path[depth].decided[decision]]
                searcher.position[task] = number_along(line, path[depth].end, depth)


@kernel
def descend(
    line: Line,
    tree: Tree,
    searchers: ArrayOf[Searcher],
    path: ArrayOf[Rest],
    memos: ArrayOf[Memo],
    restart: bool,
    stations: int,
    squares: Long,
    effort: Long,
) -> None:
    """Seek a plan on `stations` workstations, for about `effort` more.

    `squares` limits the sum of the squared loads, which stands for the variance. What lasts from
    launch to launch comes in arrays of one element, and is written back at the end.
    """
    searcher = searchers[0]
    failures = memos[0]
    searcher.station.effort = long(0)
    if restart:
        take_whole_line(line, tree, searcher)
        measure_rest(line, tree, searcher, path[0])
        path[0].stations = stations
        path[0].squares = squares
        path[0].built = Int2()
        if is_hopeless(line, tree, searcher, failures, path[0]):
            searcher.status = EXHAUSTED
        else:
            open_rest(line, tree, searcher, path[0])
    while searcher.status == RUNNING and searcher.station.effort < effort:
        depth = int(searcher.depth)
        outcome = next_load(line, tree, searcher, path[depth], effort)
        if outcome == EXHAUSTED:
            remember_failure(line, searcher, failures, path[depth])
            searcher.depth -= 1
            if depth == 0:
                searcher.status = EXHAUSTED
        elif outcome == FOUND:
            leave_rest(tree, searcher, path[depth], path[depth + 1])
            if is_hopeless(line, tree, searcher, failures, path[depth + 1]):
                continue
            if path[depth + 1].count == 0:
                write_path(line, searcher, path)
                searcher.status = FOUND
            else:
                open_rest(line, tree, searcher, path[depth + 1])
                searcher.depth += 1
    searchers[0] = searcher
    memos[0] = failures


@func
def write_start(line: Ref[Line], searcher: Ref[Searcher], state: Ref[Dive], last: int) -> None:
    """The plan that ends with all that the start `last` leaves."""
    for task in range(line.size):
        start = int(last)
        while not contains(state.starts.sets[start], task):
            start = state.parent[start]
        searcher.position[task] = number_along(line, searcher.way, int(state.starts.value[start]))


@func
def visit(
    line: Ref[Line],
    tree: Ref[Tree],
    searcher: Ref[Searcher],
    failures: Ref[Memo],
    state: Ref[Dive],
    start: int,
    rest: Ref[Rest],
    child: Ref[Rest],
    deeper: Ref[Heap],
) -> None:
    """Make the children of a start, fullest first, and put them on the next depth's heap."""
    for index in range(searcher.todo.shape[0]):
        searcher.todo[index] = state.starts.sets[start, index]
    measure_rest(line, tree, searcher, rest)
    rest.stations = state.stations - searcher.depth
    rest.squares = ANY_SQUARES
    rest.built = Int2()
    rest.built[searcher.way] = searcher.depth
    open_rest(line, tree, searcher, rest)
    until = searcher.station.effort + state.visit_effort
    children = int(0)
    while children < state.children and next_load(line, tree, searcher, rest, until) == FOUND:
        leave_rest(tree, searcher, rest, child)
        if is_hopeless(line, tree, searcher, failures, child):
            continue
        if child.count == 0:
            write_start(line, searcher, state, start)
            searcher.status = FOUND
            return
        twin = find(state.starts, searcher.todo, 0)
        if twin != ABSENT and state.starts.value[twin] <= long(searcher.depth + 1):
            continue
        if is_full(state.starts):
            searcher.status = EXHAUSTED
            return
        if deeper.count < deeper.keys.shape[0]:
            new = add(state.starts, searcher.todo, 0)
            state.starts.value[new] = long(searcher.depth + 1)
            state.parent[new] = start
            push(deeper, double(child.work) - state.saving * double(child.count), new)
        children += 1


@kernel
def dive(
    line: Line,
    tree: Tree,
    searchers: ArrayOf[Searcher],
    rests: ArrayOf[Rest],
    memos: ArrayOf[Memo],
    dives: ArrayOf[Dive],
    heaps: ArrayOf[Heap],
    restart: bool,
    effort: Long,
) -> None:
    """Visit the best start of each depth in turn, until a plan, no starts, or `effort`."""
    searcher = searchers[0]
    state = dives[0]
    searcher.station.effort = long(0)
    if restart:
        take_whole_line(line, tree, searcher)
        forget_all(state.starts)
        for depth in range(state.stations + 1):
            heaps[depth].count = 0
        root = add(state.starts, searcher.todo, 0)
        state.starts.value[root] = long(0)
        push(heaps[0], double(0), root)
    empty_depths = int(0)
    while searcher.status == RUNNING and searcher.station.effort < effort:
        depth = int(searcher.depth)
        if heaps[depth].count > 0:
            start = pop(heaps[depth])
            visit(
                line, tree, searcher, memos[0], state, start, rests[0], rests[1], heaps[depth + 1]
            )
            empty_depths = 0
        else:
            empty_depths += 1
            if empty_depths > state.stations:
                searcher.status = EXHAUSTED
        searcher.depth = (depth + 1) % state.stations
    searchers[0] = searcher
    dives[0] = state
