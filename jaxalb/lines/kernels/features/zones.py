"""Zones of the piece, and equipment: at one station, what a task occupies is its alone.

A task may also block zones. Nobody occupies them meanwhile, but others may block them too.
"""

import warp as wp

from jaxalb.core.kernel_types import Double, Doubles, Ref, double, func, routine, struct
from jaxalb.core.processor import Processor
from jaxalb.lines.instance.instance import Instance
from jaxalb.lines.kernels.task_lists import TaskLists, task_lists


@struct
class Zones:
    count: int  # with the pieces of equipment
    occupied: TaskLists  # by task
    blocked: TaskLists


def zones_of(processor: Processor, instance: Instance) -> Zones:
    if not any(instance.occupied):
        return Zones()
    count = 1 + max(zone for zones in (*instance.occupied, *instance.hindered) for zone in zones)
    occupied, blocked = (task_lists(processor, x) for x in (instance.occupied, instance.hindered))
    return processor.struct(Zones, count=count, occupied=occupied, blocked=blocked)


@routine
def zones_free(
    zones: Ref[Zones], task: int, occupied_until: Doubles, blocked_until: Doubles
) -> Double:
    """When all the tasks so far that would hinder this one have ended."""
    free = double(0)
    for entry in range(zones.occupied.start[task], zones.occupied.start[task + 1]):
        zone = zones.occupied.tasks[entry]
        free = wp.max(free, wp.max(occupied_until[zone], blocked_until[zone]))
    for entry in range(zones.blocked.start[task], zones.blocked.start[task + 1]):
        free = wp.max(free, occupied_until[zones.blocked.tasks[entry]])
    return free


@routine
def take_zones(
    zones: Ref[Zones], task: int, end: Double, occupied_until: Doubles, blocked_until: Doubles
) -> None:
    for entry in range(zones.occupied.start[task], zones.occupied.start[task + 1]):
        occupied_until[zones.occupied.tasks[entry]] = end
    for entry in range(zones.blocked.start[task], zones.blocked.start[task + 1]):
        zone = zones.blocked.tasks[entry]
        blocked_until[zone] = wp.max(blocked_until[zone], end)


@func
def zones_named(zones: Ref[Zones], task: int) -> int:
    occupied = zones.occupied.start[task + 1] - zones.occupied.start[task]
    return occupied + zones.blocked.start[task + 1] - zones.blocked.start[task]
