"""What a balanced line asks of each workstation, piece by piece."""

import math
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from jaxtyping import Float

from jaxalb.lines.verify.line import Key, Line, Station, key_of, workers_of
from jaxalb.sequencing.instance.pieces import Piece

Times = Float[np.ndarray, "pieces tasks"]


def option_name(task: Mapping[str, Any]) -> str:
    """The option that calls for a task. A take rate without one is named after its task."""
    unnamed = f"task {task['id']}" if task.get("take_rate", 1) < 1 else ""
    return task.get("option") or unnamed


def workstation_labels(line: Line, stations: Sequence[Station]) -> list[str]:
    """As the line's own reports name them, such as 3, 3L or ST03 B."""
    labels = []
    for index, station in enumerate(stations):
        position = station["position"]
        name = line.listed[position - 1]["name"] if line.listed else str(position)
        mate = station.get("side", "")
        if line.timed and not mate:
            earlier = sum(other["position"] == position for other in stations[:index])
            mate = station.get("operator", chr(ord("A") + earlier % 26))
        labels.append(f"{name} {mate}".strip() if line.listed else f"{name}{mate}")
    return labels


def work_of(
    line: Line, stations: Sequence[Station], pieces: Sequence[Piece], options: Sequence[str]
) -> Float[np.ndarray, "pieces workstations"]:
    """`options` are those that each piece has or lacks. Others count by their take rate."""
    names = line.problem["lines"][0]["models"]
    models = np.array([names.index(piece.model) if names else 0 for piece in pieces])
    has = {name: np.array([name in piece.options for piece in pieces]) for name in options}
    work = np.zeros((len(pieces), len(stations)))
    for index, station in enumerate(stations):
        keys = [key_of(entry) for entry in station["tasks"]]
        times = np.zeros((len(pieces), len(keys)))
        for column, key in enumerate(keys):
            task = line.tasks[key]
            share = has.get(option_name(task), task.get("take_rate", 1))
            times[:, column] = np.array(task["times"])[models] * share
        work[:, index] = _pace(line, station, keys, times)
    return work


def _pace(
    line: Line, station: Station, keys: list[Key], times: Times
) -> Float[np.ndarray, " pieces"]:
    """Several workers take pieces in turn, so their rates add up."""
    setups = math.fsum(line.setups_after(keys))
    if not station.get("staff"):
        return (_after_learning(line, keys, times).sum(1) + setups) / workers_of(station)
    own = (_persons_times(line, person, keys, times) for person in station["staff"])
    loads = np.array([_after_learning(line, keys, x).sum(1) + setups for x in own])
    with np.errstate(divide="ignore"):
        return 1 / (1 / loads).sum(0)


def _persons_times(line: Line, person: str, keys: list[Key], times: Times) -> Times:
    """A person's time belongs to the standard time, and scales with a model's."""
    scaled = times.copy()
    for column, key in enumerate(keys):
        own, standard = line.staff.get(person, {}).get(key), line.standard_times[key]
        if own is not None:
            scaled[:, column] = own * times[:, column] / standard if standard else own
    return scaled


def _after_learning(line: Line, keys: list[Key], times: Times) -> Times:
    """A task is shortened by the practice on the earlier tasks that are connected to it."""
    if line.problem["learning_rate"] == 1:
        return times
    actual, group = times.copy(), np.arange(len(keys))
    for column, key in enumerate(keys):
        linked = [group[keys.index(other)] for other in line.before[key] if other in keys[:column]]
        is_connected = np.isin(group, linked)
        practice = actual[:, is_connected].sum(1)
        actual[:, column] *= (1 + practice) ** math.log2(line.problem["learning_rate"])
        group[is_connected] = column
    return actual
