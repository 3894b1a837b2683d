"""A line's staff as `jaxalb read` prints it."""

from jaxalb.cli.line_flags import LineFlags
from jaxalb.cli.line_problem import read_mix
from jaxalb.cli.read_tables import figure, tables_as_read
from jaxalb.cli.terminal import aligned
from jaxalb.io.tables.table import watching_tables
from jaxalb.lines.instance.crews import Crews, make_crews
from jaxalb.lines.instance.mix import shares_of
from jaxalb.lines.instance.people import todays_places, warn_of_todays_people
from jaxalb.lines.instance.tasks import Tasks

STAFF_FLAGS = ("staff", "staff_sheet", "staff_columns", "absent")


def staff_as_read(flags: LineFlags, tasks: Tasks) -> list[str]:
    """The lines of text that show each person's time for each task."""
    (mix,) = shares_of([tasks], read_mix(flags.mix[0]) if flags.mix else None)
    with watching_tables() as tables:
        crews = make_crews(tasks, mix, {name: getattr(flags, name) for name in STAFF_FLAGS})
    staff = crews.staff or {}
    rows = [
        [task.id, *(figure(own.get(task.id)) or "-" for own in staff.values())]
        for task in tasks.rows
    ]
    pairs = sum(map(len, staff.values()))
    text = [str(flags.staff), f"people: {len(staff)}", f"times: {pairs}"]
    if crews.absent:
        text.append(f"absent: {', '.join(crews.absent)}")
    text += ["", *aligned([["task", *staff], *rows])]
    return [*text, *_todays_people(tasks, crews), *tables_as_read(tables)]


def _todays_people(tasks: Tasks, crews: Crews) -> list[str]:
    """The lines that show where each person is today, if the table says."""
    everybody, places = crews.everybody, [task.current for task in tasks.rows]
    warn_of_todays_people(tasks, places, everybody)
    if not (today := todays_places(tasks.rows, places, everybody)):
        return []
    rows = [
        [name, today.get(name, "off the line"), "no" if name in crews.absent else "yes"]
        for name in everybody
    ]
    return ["", *aligned([["person", "current workstation", "present"], *rows])]
