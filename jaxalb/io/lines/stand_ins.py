"""Sound tasks in the place of faulty ones, so that the planner can read the rest of a file."""

from collections.abc import Sequence
from dataclasses import replace

from jaxalb.io.lines.telling import Faulty, Seen
from jaxalb.io.tables.finding import Row
from jaxalb.lines.instance.tasks import LONGEST_TIME, Fault, Task, find_faults, refuse


def sound_tasks(
    shown: Seen, tasks: Sequence[Task], rows: Sequence[Row], faults: Sequence[Fault]
) -> Sequence[Task]:
    """The tasks, if there are no faults. A lenient reading keeps the faults, and gets stand-ins."""
    if shown.is_lenient and shown.columns:
        faults = list(dict.fromkeys([*faults, *find_faults(tasks, shown.columns.models)]))
        if {fault.row for fault in faults} <= {row.number for row in rows}:
            shown.faulty = Faulty(tasks, rows, faults)
            return _stand_ins(tasks, {fault.row for fault in faults}) if faults else tasks
    refuse(shown.grid.source, faults)
    return tasks


def _stand_ins(tasks: Sequence[Task], faulty_rows: set[int]) -> list[Task]:
    stand_ins, taken = [], {""}
    for task in tasks:
        if task.row in faulty_rows:
            times = [time if 0 < time <= LONGEST_TIME else 1.0 for time in task.times]
            task = replace(task, times=times, side="", deviation=None, fixed=None, barred=())
        name = f"{task.id} in row {task.row}" if task.id in taken else task.id
        taken.add(name)
        stand_ins.append(replace(task, id=name, predecessors=()))
    return stand_ins
