"""A line's plan as the arrays that `decode` gives and a user's own functions take."""

from collections.abc import Iterator, Mapping
from typing import Any, NamedTuple

import numpy as np
from jaxtyping import Float, Int

from jaxalb.core.tiers import Solution
from jaxalb.lines.instance.arrays import Numbers
from jaxalb.lines.verify.schedule import Line, key_of


class LinePlan(NamedTuple):
    """One plan, or a population of them. Everything counts from 0; times are in the tasks' unit."""

    workstation: Int[Numbers, "*plans tasks"]  # its index in a solution's `workstations`
    position: Int[Numbers, "*plans tasks"]
    start: Float[Numbers, "*plans tasks"]
    time: Float[Numbers, "*plans tasks"]
    load: Float[Numbers, "*plans tasks"]  # by workstation, and 0 past the last
    workstations: Int[Numbers, " *plans"]
    side: Int[Numbers, "*plans tasks"] = None  # on a two-sided line: 0 is left, and 1 right
    leg: Int[Numbers, "*plans tasks"] = None  # on a U: 0 is the front, and 1 the back


def arrays_of(line: Line, solution: Solution, loads: int = 0) -> LinePlan:
    """A written plan as arrays. A task of several operators counts as the first one's.

    `loads` is the length of `load`, where that is more than the number of tasks.
    """
    stations, size = solution["workstations"], len(line.tasks)
    index = {key: task for task, key in enumerate(line.tasks)}
    workstation, position, side, leg = np.zeros((4, size), np.int32)
    start, time = np.zeros((2, size), np.float32)
    for number, station, entry in reversed(list(_entries(solution))):
        task = index[key_of(entry)]
        workstation[task], position[task] = number, station["position"] - 1
        side[task], leg[task] = station.get("side") == "R", entry.get("leg") == "back"
        start[task], time[task] = entry.get("start", 0), entry.get("time", 0)
    load = np.zeros(max(size, loads), np.float32)
    load[: len(stations)] = [station.get("load", 0) for station in stations[: len(load)]]
    return LinePlan(
        *(workstation, position, start, time, load, np.int32(len(stations))),
        side=np.where(workstation < 0, np.int32(-1), side) if line.kind.sided else None,
        leg=leg if line.kind.folded else None,
    )


def _entries(solution: Solution) -> Iterator[tuple[int, Mapping[str, Any], Mapping[str, Any]]]:
    """Each listed task after its workstation's index and record. With nobody, the index is -1."""
    for number, station in enumerate(solution["workstations"]):
        for entry in station["tasks"]:
            yield number, station, entry
    for entry in solution.get("unattended", ()):
        yield -1, entry, entry
