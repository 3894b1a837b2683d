"""Zones and pieces of equipment as numbered resources, of which a station has one each."""

from collections.abc import Sequence
from typing import NamedTuple

from jaxalb.lines.instance.tasks import Task


class Resources(NamedTuple):
    occupied: list[list[int]]  # by task
    hindered: list[list[int]]  # by task: the further ones that nobody may occupy meanwhile


def resources_of(tasks: Sequence[Task], with_zones: bool, with_equipment: bool) -> Resources:
    """A zone that no task occupies gets no number, since blocking it hinders nobody."""
    numbers: dict[tuple[str, str], int] = {}
    occupied = []
    for task in tasks:
        names = [("zone", zone) for zone in task.zone if with_zones]
        names += [("equipment", piece) for piece in task.equipment if with_equipment]
        occupied.append({numbers.setdefault(name, len(numbers)) for name in names})
    hindered = [
        {numbers["zone", zone] for zone in task.blocks if ("zone", zone) in numbers} - own
        for task, own in zip(tasks, occupied, strict=True)
    ]
    return Resources(list(map(sorted, occupied)), list(map(sorted, hindered)))
