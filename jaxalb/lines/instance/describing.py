"""A task as a result file holds it.

A rule that the line has no use for is left out, so that older checkpoints still fit their lines.
"""

from typing import Any

from jaxalb.lines.instance.tasks import Task, split_place


def describe_task(task: Task, scheduled: bool, listed: bool, with_people: bool) -> dict[str, Any]:
    entry = _basic_fields(task)
    if task.option:
        entry["option"] = task.option
    if task.labels:
        entry["labels"] = dict(task.labels)
    if task.take_rate is not None:
        entry["take_rate"] = float(task.take_rate)
    if with_people and task.current_worker:
        entry["current_worker"] = task.current_worker
    if listed and task.current:
        entry["current"] = task.current
    return entry | _station_fields(task) if scheduled else entry


def _station_fields(task: Task) -> dict[str, Any]:
    lists = {x: list(dict.fromkeys(getattr(task, x))) for x in ("zone", "blocks", "equipment")}
    texts = {"line": task.line, "current_worker": task.current_worker}
    operators = {} if task.operators == 1 else {"operators": int(task.operators)}
    return {name: value for name, value in (lists | texts).items() if value} | operators


def _basic_fields(task: Task) -> dict[str, Any]:
    place = split_place(task.current)
    texts = "description", "side", "together", "apart", "machine"
    optional = {name: getattr(task, name) for name in texts}
    optional.update(fixed=list(task.fixed or ()), current=place and f"{place[0]}{place[1]}")
    optional.update(barred=sorted({int(position) for position in task.barred}))
    return {
        "id": task.id,
        "times": [float(time) for time in task.times],
        "predecessors": list(dict.fromkeys(task.predecessors)),
        **{name: value for name, value in optional.items() if value},
        **({} if task.deviation is None else {"deviation": float(task.deviation)}),
    }
