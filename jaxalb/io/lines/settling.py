"""The last step of reading a task table, which is taken once its line is known.

What a column such as `equipment` or `operators` means depends on the kind of line and on whether it
has a station list. Until then the tasks hold both meanings, and no cell of such a column is
refused. Settling keeps the meaning that the line uses, and refuses the faults of that one.
"""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

from jaxalb.core.errors import InputError
from jaxalb.io.lines.headers import Header
from jaxalb.io.lines.listed_places import ListedPlaces
from jaxalb.io.lines.named_columns import LINKS, is_called
from jaxalb.io.lines.station_cells import Spellings, field_of
from jaxalb.io.lines.station_columns import roles_in_use
from jaxalb.io.lines.station_lists import is_main_line
from jaxalb.io.tables.messages import note, warn
from jaxalb.lines.instance.kinds import Kind
from jaxalb.lines.instance.stations import StationList
from jaxalb.lines.instance.tasks import Fault, Task, Tasks, refuse

_BLANK = Task("blank", [0.0])
# For messages: the lines on which each role counts, and what it does there.
_NEEDS = {
    "zone": "two-sided and multi-manned lines, and for set-ups",
    "blocks": "two-sided and multi-manned lines",
    "operators": "two-sided and multi-manned lines",
    "line": "a line with a station list",
    "current worker": "multi-manned lines, and lines with --staff",
}
_EFFECTS = {
    "zone": "keeps tasks of one zone from being done at the same time",
    "blocks": "keeps a task from being done at the same time as those of a zone that it blocks",
    "operators": "gives the sides that a task needs: 2 is both, and 0 is neither",
    "take rate": "scales each task's time in the average load",
}


class Marked(NamedTuple):
    """A column with a station role."""

    header: str
    faults: Sequence[Fault]
    is_wished: bool  # by --columns
    holds_words: bool  # and no number at all


class Written(NamedTuple):
    """A task as it was read, and the cells that a station list gives another meaning."""

    task: Task
    current: str
    fixed: str
    machine: str  # the machine type, if `equipment` is matched with a station list


@dataclass(frozen=True, eq=False)
class Settling:
    """The function in `Tasks.settle`. It keeps what a caller has changed since the reading."""

    marked: Mapping[str, Marked]  # by role
    written: Mapping[str, Written]  # by id
    headers: Mapping[str, str]  # of the columns with any other role
    unlisted_faults: Sequence[Fault]  # names of stations, which only a list could explain

    def __call__(
        self,
        tasks: Tasks,
        kind: Kind,
        stations: StationList | None,
        limited: Collection[str] = (),
        has_staff: bool = False,
    ) -> Tasks:
        """The tasks for this line. `limited` names the columns with a limit or an objective."""
        roles = roles_in_use(kind.name, stations is not None, has_staff)
        used = self._used(tasks, kind.name, roles, limited)
        faults = [fault for role in used for fault in self.marked[role].faults]
        advice = self._advice([role for role in used if self.marked[role].faults])
        changes = [self._changes_for(task, used, limited) for task in tasks.rows]
        if stations is None:
            faults += self.unlisted_faults
        else:
            faults += self._match_station_list(
                tasks.rows, changes, stations, kind.name == "two-sided"
            )
        rows_left = {task.row for task in tasks.rows}
        refuse(tasks.source, [fault for fault in faults if fault.row in rows_left], advice)
        rows = [replace(t, **x) if x else t for t, x in zip(tasks.rows, changes, strict=True)]
        settled = replace(tasks, rows=rows, settle=None)
        self._report(settled, kind.name, used)
        return settled

    @property
    def _equipment_is_machine(self) -> bool:
        """Whether the column `equipment` was also read as the machine type."""
        return self.headers.get("machine") == self.marked["equipment"].header

    def _used(
        self, tasks: Tasks, kind: str, roles: Collection[str], limited: Collection[str]
    ) -> list[str]:
        """The roles that count, without columns that plainly hold something else."""
        used = []
        for role, column in self.marked.items():
            if role not in roles:
                continue
            is_other = column.holds_words or is_called(Header(column.header), list(limited))
            is_needed = column.is_wished or (role == "operators" and kind == "multi-manned")
            if column.faults and is_other and not is_needed:
                warn(
                    tasks.source, f"{column.header!r} is not the {role}, since its cells give none"
                )
            else:
                used.append(role)
        return used

    def _advice(self, faulty: Sequence[str]) -> str:
        """How to switch off those faulty columns that the user did not name."""
        off = ",".join(f"{role}=" for role in faulty if not self.marked[role].is_wished)
        return f"If the column means something else, add --columns '{off}'" if off else ""

    def _changes_for(
        self, task: Task, used: Collection[str], limited: Collection[str]
    ) -> dict[str, Any]:
        """The changes to a task that leave each marked column one meaning.

        A used column is a rule, and leaves the labels and values. An unused one sets no rule.
        """
        changes: dict[str, Any] = {}
        read = self.written[task.id].task if task.id in self.written else _BLANK
        for role in self.marked.keys() - used:
            field = field_of(role)
            if role != "zone" and getattr(task, field) == getattr(read, field):  # for set-ups
                changes[field] = getattr(_BLANK, field)
        if "equipment" in changes and task.machine and self._equipment_is_machine:
            # Set-ups may still go by this header.
            changes["labels"] = {self.marked["equipment"].header: task.machine, **task.labels}
        if ruling := {self.marked[role].header for role in used}:
            labels = changes.get("labels", task.labels)
            changes["labels"] = {x: text for x, text in labels.items() if x not in ruling}
            ruling = {x for x in ruling if not is_called(Header(x), list(limited))}
            changes["values"] = {x: value for x, value in task.values.items() if x not in ruling}
        return changes

    def _match_station_list(
        self,
        rows: Sequence[Task],
        changes: Sequence[dict[str, Any]],
        stations: StationList,
        two_sided: bool,
    ) -> list[Fault]:
        """Add the changes that spell each task's stations, line and equipment as the list does."""
        places, faults = ListedPlaces(stations, two_sided), []
        equipment = Spellings(piece for row in stations.rows for piece in row.equipment)
        lines = Spellings(stations.lines)
        for task, change in zip(rows, changes, strict=True):
            line = lines.one(task.line)
            change["line"] = "" if line not in stations.lines and is_main_line(line) else line
            change["equipment"] = equipment.each(task.equipment)
            if (written := self.written.get(task.id)) is None:
                continue
            if task.machine == written.task.machine:
                change["machine"] = written.machine
            try:
                role = "current workstation"
                if task.current == written.task.current:
                    change["current"] = places.current(written.current)
                role = "fixed position"
                if _fixed_of(task) == _fixed_of(written.task):
                    fixed = places.fixed(written.fixed)
                    change["fixed"], change["barred"], change["fixed_at"] = fixed
            except InputError as error:
                faults.append(Fault(task.row, f"in column {self.headers.get(role)!r}, {error}"))
        return faults

    def _is_filled(self, role: str) -> bool:
        """Whether the role's column said something of any task when it was read."""
        return _sets(role, [written.task for written in self.written.values()])

    def _report(self, tasks: Tasks, kind: str, used: Collection[str]) -> None:
        """Say what each marked column does on this line, or why it does nothing."""
        for role, column in self.marked.items():
            if role in used:
                if _sets(role, tasks.rows) and (effect := _effect(role, kind, column.is_wished)):
                    off = f"--columns '{role}=' switches that off"
                    note(tasks.source, f"the column {column.header!r} {effect}; {off}")
            elif column.is_wished and role in _NEEDS and not (role == "zone" and tasks.setups):
                warn(tasks.source, f"--columns {role}={column.header} is for {_NEEDS[role]}")
            elif role in ("operators", "blocks") and self._is_filled(role) and not column.faults:
                note(tasks.source, f"the column {column.header!r} is for {_NEEDS[role]}")
        if kind == "multi-manned":
            for role, header in self.headers.items():
                if role in (*LINKS, "side") and (meant := Header(header).station_role):
                    advice = f"if it is the {meant}, say so with --columns '{meant}={header}'"
                    warn(tasks.source, f"{header!r} is read as the {role}; {advice}")
        _warn_of_uneven_options(tasks)


def _effect(role: str, kind: str, is_wished: bool) -> str:
    """What a used column does, where the user may not expect it; otherwise blank."""
    if role in _EFFECTS and (kind == "two-sided" or role == "take rate"):
        return _EFFECTS[role]
    if role == "current worker" and kind != "multi-manned" and not is_wished:
        return "says who stands where today, and people who are reassigned count as changes"
    if role == "equipment" and not is_wished:
        return "is matched with the stations' equipment, and is no machine type"
    return ""


def _sets(role: str, rows: Sequence[Task]) -> bool:
    """Whether the column says something of any task."""
    field = field_of(role)
    return any(getattr(task, field) != getattr(_BLANK, field) for task in rows)


def _fixed_of(task: Task) -> tuple[Any, ...]:
    return task.fixed, task.barred, task.fixed_at


def _warn_of_uneven_options(tasks: Tasks) -> None:
    """Warn if only some tasks of an option have a take rate, since the others count in full."""
    rated = {task.option for task in tasks.rows if task.option and task.take_rate is not None}
    if rows := [t.row for t in tasks.rows if t.option in rated and t.take_rate is None]:
        cause = "other tasks of this option have a take rate, but without one a task counts in full"
        warn(tasks.source, cause, rows)
