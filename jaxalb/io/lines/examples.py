"""The lines that ship with the package."""

import dataclasses
from pathlib import Path
from typing import Any

from jaxalb.core.settings import choice
from jaxalb.io.lines.options import Options
from jaxalb.io.lines.task_files import read_table
from jaxalb.lines.instance.tasks import Tasks

CYCLE_TIMES = {
    "motorcycle": 360,
    "eleven": 10,
    "buxey": 50,
    "gunther": 60,
    "random45": 80,
    "p12_mixed": 7,
    "shirt": 0.6,
    "cab": 267,
}
MADE_UP = ("shirt", "cab")
# A made-up sewing line, with its staff, and the limits that go with its own cycle time.
SHIRT_STAFF = Path(__file__).parents[2] / "examples" / "shirt_staff.csv"
SHIRT_LIMITS = {"max_workers": 3, "max_machines": 2}
# A made-up line that trims truck cabs: a day's demand by model, and the seconds to change a tool.
CAB_MIX = {"Day": 20, "Sleeper": 41, "Highroof": 30, "Crew": 10}
CAB_CHANGEOVERS = {"Tool": 3.0}


def example_path(name: str) -> Path:
    suffix = "xlsx" if choice("example", name, CYCLE_TIMES) == "cab" else "csv"
    return Path(__file__).parents[2] / "examples" / f"{name}.{suffix}"


def example_tasks(name: str) -> Tasks:
    """A bundled line with its cycle time, such as `motorcycle`.

    `shirt` and `cab` are made up. The cab comes with its stations, set-ups, changeover and mix.
    """
    return read_example(name, Options())


def read_example(name: str, options: Options) -> Tasks:
    """A bundled line, read with these options."""
    path = example_path(name)
    changeovers = CAB_CHANGEOVERS if name == "cab" and "none" not in options.setups else {}
    named = [*options.setup_columns, *changeovers]
    tasks = read_table(path, dataclasses.replace(options, setup_columns=named))
    own: dict[str, Any] = {"changeovers": changeovers, "mix": CAB_MIX} if name == "cab" else {}
    return dataclasses.replace(tasks, cycle_time=CYCLE_TIMES[name], source=path.name, **own)
