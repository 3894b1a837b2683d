"""The checker's parts for a station list: names, equipment, feeders, and the flow between them."""

from collections.abc import Iterator

from jaxalb.lines.verify.faults import Fault, of_tasks
from jaxalb.lines.verify.line import Line
from jaxalb.lines.verify.schedule import Plan


def list_faults(plan: Plan) -> Iterator[Fault]:
    line = plan.line
    for key, position in plan.position_of.items():
        task, station = line.tasks[key], line.listed[position - 1]
        for piece in task.get("equipment", ()):
            if piece not in station.get("equipment", ()):
                wording = "{tasks} needs the equipment {piece!r}, which {name!r} lacks"
                yield of_tasks("equipment", [key], wording, piece=piece, name=station["name"])
        if task.get("line", "") != station.get("line", ""):
            own = f"the feeder {task['line']!r}" if task.get("line") else "the main line"
            wording = "{tasks} belongs on {own}, but is at {name!r}"
            yield of_tasks("feeder", [key], wording, own=own, name=station["name"])


def reaches(line: Line, source: int, target: int) -> bool:
    """Whether what is done at one position is there when work begins at another, or is the same."""
    one, other = (line.listed[position - 1].get("line", "") for position in (source, target))
    if one == other:
        return source <= target
    joined = line.fed[one] if one else source
    return joined < line.fed[other] if other else joined <= target
