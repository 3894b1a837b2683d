"""The unit of a table's times, and other times put into it."""

from jaxalb.core.errors import InputError
from jaxalb.io.tables.cells import DAY, DAYS_STAND_ALONE, time_with_unit
from jaxalb.io.tables.messages import warn
from jaxalb.lines.instance.tasks import LONGEST_TIME, UNIT_SECONDS, Tasks

# If the cycle holds the longest task so many times, that task in minutes would be about a cycle.
_ABSURD_RATIO = 30


def unit_name(seconds: float | None) -> str:
    """s, min, h or d; blank for no unit."""
    return next((name for name, size in UNIT_SECONDS.items() if size == seconds), "")


def convert(seconds: float, stated: float, unit: float | None) -> float:
    """Seconds in the tasks' `unit`, which is seconds if None.

    `stated` is the unit in which the time was written. Days are never mixed with other units.
    """
    if stated == DAY and unit is None:
        raise InputError("is in days, but the tasks state no unit; add --time-unit d")
    if (stated == DAY) != (unit == DAY):
        raise InputError(f"{DAYS_STAND_ALONE}; the tasks are in {unit_name(unit)}")
    return seconds / (unit or 1.0)


def in_tasks_unit(
    cell: str, unit: str, headed: float | None = None, decimal: str | None = None
) -> float:
    """A set-up time. A bare number is in the unit `headed`, or else in the tasks' `unit`."""
    time, stated = time_with_unit(cell, decimal)
    if stated is None and headed:
        time, stated = time * headed, headed
    if stated and time:
        time = float(f"{convert(time, stated, UNIT_SECONDS.get(unit)):.15g}")
    if not 0 <= time <= LONGEST_TIME:
        raise InputError(f"{cell!r} is not a time from 0 to 1e12")
    return time


def warn_if_absurd(tasks: Tasks, cycle_time: float) -> None:
    """For a cycle time that had a unit: warn if bare task times are too small to be seconds."""
    times = [max(task.times) for task in tasks.rows]
    if not tasks.unit and (sum(times) <= cycle_time or _ABSURD_RATIO * max(times) <= cycle_time):
        warn(
            tasks.source,
            f"the times state no unit and are taken for seconds, so all the work is {sum(times):g} "
            f"s at a cycle time of {cycle_time:g} s. If they are minutes, add --time-unit min",
        )
