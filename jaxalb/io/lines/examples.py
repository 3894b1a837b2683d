"""The lines that ship with the package."""

import dataclasses
from pathlib import Path

from jaxalb.core.settings import choice
from jaxalb.io.lines.task_files import read_tasks
from jaxalb.lines.instance.tasks import Tasks

CYCLE_TIMES = {
    "motorcycle": 360,
    "eleven": 10,
    "buxey": 50,
    "gunther": 60,
    "random45": 80,
    "p12_mixed": 7,
    "shirt": 0.6,
}
# A made-up sewing line, with its staff, and the limits that go with its own cycle time.
SHIRT_STAFF = Path(__file__).parents[2] / "examples" / "shirt_staff.csv"
SHIRT_LIMITS = {"max_workers": 3, "max_machines": 2}


def example_path(name: str) -> Path:
    return Path(__file__).parents[2] / "examples" / f"{choice('example', name, CYCLE_TIMES)}.csv"


def example_tasks(name: str) -> Tasks:
    """A bundled line with its cycle time, such as `motorcycle`."""
    tasks = read_tasks(example_path(name))
    return dataclasses.replace(tasks, cycle_time=CYCLE_TIMES[name], source=f"{name}.csv")
