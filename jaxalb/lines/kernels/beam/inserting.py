"""The order of work in a load with set-ups, while the search for loads adds and removes tasks."""

from jaxalb.core.kernel_types import Long, Ref, func, long, routine
from jaxalb.lines.kernels.beam.state import Builder
from jaxalb.lines.kernels.features.setups import added_setup, has_setups
from jaxalb.lines.kernels.line import Line
from jaxalb.lines.kernels.task_lists import is_listed_in


@routine
def insert_task(line: Ref[Line], builder: Ref[Builder], task: int, room: Long) -> bool:
    """List a ready task at its cheapest turn, unless the set-ups would then exceed the room."""
    tasks = builder.station.tasks[0]
    count = builder.station.count[0]
    turn = int(count)
    cheapest = int(count)
    least = int(added_setup(line.setups, tasks, count, task, turn))
    while turn > 0 and not is_listed_in(line.predecessors, task, tasks[turn - 1]):
        turn -= 1
        added = added_setup(line.setups, tasks, count, task, turn)
        if added < least:
            least = added
            cheapest = turn
    builder.station.effort += long(count - turn + 1)
    setups = long(least) + (builder.setups[count - 1] if count > 0 else long(0))
    if setups > room:
        return False
    for later in range(count, cheapest, -1):
        tasks[later] = tasks[later - 1]
    tasks[cheapest] = task
    builder.turns[count] = cheapest
    builder.setups[count] = setups
    builder.station.count[0] = count + 1
    return True


@func
def take_back(line: Ref[Line], builder: Ref[Builder]) -> None:
    """Remove the task that was listed last, wherever it stands."""
    count = builder.station.count[0] - 1
    builder.station.count[0] = count
    if has_setups(line.setups):
        tasks = builder.station.tasks[0]
        for turn in range(builder.turns[count], count):
            tasks[turn] = tasks[turn + 1]
