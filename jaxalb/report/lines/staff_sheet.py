"""A line's staff as a sheet of speeds, which stays right when a task's time is edited."""

import math
from collections import Counter
from typing import Any

Record = dict[str, Any]
Speeds = tuple[float | str, ...]  # a cell for each person
_CORNER = "worker (1 = standard speed)"
_CANNOT = "-"
_DIGITS = 12  # a speed is written with so many significant digits, unless that changes it


def staff_sheet(problem: Record) -> list[list[Any]]:
    """A row for each person, with their speeds.

    There is a column for each machine type, and one for each task that differs from its type.
    """
    (line,) = problem["lines"]
    absent = problem.get("absent", [])
    staff = [*problem["staff"], *absent]
    tasks, mix = line["tasks"], line["mix"] or [1]
    by_task = [
        tuple(_speed(_standard(task, mix), person["times"][i]) for person in staff)
        for i, task in enumerate(tasks)
    ]
    counts: dict[str, Counter[Speeds]] = {}
    for task, speeds in zip(tasks, by_task, strict=True):
        if task.get("machine") and not any(str(cell).startswith("time") for cell in speeds):
            counts.setdefault(task["machine"], Counter())[speeds] += 1
    by_type = {machine: own.most_common(1)[0][0] for machine, own in counts.items()}
    standard: Speeds = (1,) * len(staff)
    own = {
        task["id"]: speeds
        for task, speeds in zip(tasks, by_task, strict=True)
        if speeds != by_type.get(task.get("machine", ""), standard)
    }
    if not own and not by_type:
        own = {tasks[0]["id"]: standard}  # a table needs a column
    ids = {_folded(task["id"]) for task in tasks}
    types = {_folded(task.get("machine", "")) for task in tasks}
    headers = [f"machine {name}" if _folded(name) in ids else name for name in by_type]
    headers += [f"task {name}" if _folded(name) in types else name for name in own]
    rows = zip((person["name"] for person in staff), *by_type.values(), *own.values(), strict=True)
    sheet = [[_CORNER, *headers], *map(list, rows)]
    if absent:
        presence = ["present", *["yes"] * len(problem["staff"]), *["no"] * len(absent)]
        for row, cell in zip(sheet, presence, strict=True):
            row.append(cell)
    return sheet


def _standard(task: Record, mix: list[float]) -> float:
    """A task's standard time, weighted by the model mix."""
    return math.fsum(share * time for share, time in zip(mix, task["times"], strict=True))


def _speed(standard: float, time: float | None) -> float | str:
    """The cell of a person who takes `time`: a speed, or the time if the standard time is 0."""
    if time is None:
        return _CANNOT
    if not standard:
        return f"time {time:.15g}" if time else 1
    speed = standard / time
    short = float(f"{speed:.{_DIGITS}g}")
    speed = short if math.isclose(short, speed, rel_tol=1e-14) else float(f"{speed:.15g}")
    return int(speed) if speed.is_integer() else speed


def _folded(name: str) -> str:
    return "".join(name.split()).casefold()
