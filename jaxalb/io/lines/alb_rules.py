"""The assignment restrictions of an .alb file, as the rules that a task table has.

Linked tasks get a `together` label, and attributes become columns with limits. Incompatible tasks
get an `apart` label. A task has only one, so the pairs that are left over become limits too.
"""

import re
from collections.abc import Mapping, Sequence
from dataclasses import replace

from jaxalb.core.errors import InputError
from jaxalb.io.tables.cells import parse_number, shorten
from jaxalb.lines.instance.tasks import Fault, Task

Line = tuple[int, list[str]]  # a row number and the row's fields
Neighbours = dict[str, dict[str, None]]  # for each task, those it is paired with, in order

RULE_SECTIONS = (
    "linked tasks",
    "incompatible tasks",
    "number of task attributes",
    "task attribute values",
    "attribute bounds per station",
)
MOST_COLUMNS = 200
_NO_BOUND = ("", "-", "n.a.", "n.a", "na", "n/a")


def with_rules(
    tasks: Sequence[Task], sections: Mapping[str, list[Line]], faults: list[Fault]
) -> tuple[list[Task], dict[str, float]]:
    """The tasks with their labels and columns, and the columns' limits."""
    known = {task.id for task in tasks}
    together = _together(_neighbours(sections.get("linked tasks", []), known, faults))
    incompatible = _neighbours(sections.get("incompatible tasks", []), known, faults)
    apart = _apart(incompatible)
    columns = _attributes(sections.get("task attribute values", []), known, faults)
    limits = _bounds(sections.get("attribute bounds per station", []), faults)
    for name, others in _uncovered_pairs(incompatible, apart).items():
        # The task fills the limit alone, and all the others fit in it together.
        columns[f"apart from {name}"] = {name: len(others)} | dict.fromkeys(others, 1)
        limits[f"apart from {name}"] = len(others)
    names = list(dict.fromkeys([*columns, *limits]))
    if len(names) > MOST_COLUMNS:
        what = f"the attributes and the overlapping incompatible pairs need {len(names)} limits"
        faults.append(Fault(0, f"{what}, and at most {MOST_COLUMNS} are taken"))
        return list(tasks), {}
    ruled = [
        replace(
            task,
            together=together.get(task.id, ""),
            apart=apart.get(task.id, ""),
            values={name: float(columns.get(name, {}).get(task.id, 0)) for name in names},
        )
        for task in tasks
    ]
    return ruled, limits


def _neighbours(lines: list[Line], known: set[str], faults: list[Fault]) -> Neighbours:
    """For each task, those that a section pairs it with, in either order."""
    neighbours: Neighbours = {}
    for row, fields in lines:
        pair = re.split(r"\s*[,:;]\s*|\s+", " ".join(fields))
        if len(pair) != 2 or pair[0] == pair[1]:
            faults.append(_expected(row, "two tasks such as 1,2", fields))
        elif unknown := [name for name in pair if name not in known]:
            faults.append(Fault(row, f"the pair names the unknown task {unknown[0]!r}"))
        else:
            neighbours.setdefault(pair[0], {})[pair[1]] = None
            neighbours.setdefault(pair[1], {})[pair[0]] = None
    return neighbours


def _together(linked: Neighbours) -> dict[str, str]:
    """One label for each chain of linked pairs."""
    labels: dict[str, str] = {}
    for first in linked:
        waiting = [first]
        while waiting:
            if (name := waiting.pop()) not in labels:
                labels[name] = f"linked to {first}"
                waiting += linked[name]
    return labels


def _apart(incompatible: Neighbours) -> dict[str, str]:
    """Labels for groups in which every two tasks are incompatible, chosen greedily."""
    labels: dict[str, str] = {}
    for first in sorted(incompatible, key=lambda name: len(incompatible[name])):
        if first in labels:
            continue
        group = [first]
        for name in incompatible[first]:
            if name not in labels and all(member in incompatible[name] for member in group):
                group.append(name)
        if len(group) > 1:
            labels |= dict.fromkeys(group, f"incompatible with {first}")
    return labels


def _uncovered_pairs(incompatible: Neighbours, labels: dict[str, str]) -> dict[str, list[str]]:
    """The incompatible pairs that share no label, as a task with a list of its partners.

    Tasks with many partners go first, since each list costs a limit.
    """
    left = {
        name: [x for x in others if name not in labels or labels[name] != labels.get(x)]
        for name, others in incompatible.items()
    }
    stars: dict[str, list[str]] = {}
    for name in sorted(left, key=lambda name: -len(left[name])):
        if others := [other for other in left[name] if other not in stars]:
            stars[name] = others
    return stars


def _attributes(
    lines: list[Line], known: set[str], faults: list[Fault]
) -> dict[str, dict[str, float]]:
    """The attribute values, by column name and task. A value that is not given is 0."""
    columns: dict[str, dict[str, float]] = {}
    for row, fields in lines:
        entry = re.fullmatch(r"([^\s,:;]+) ?[,;: ] ?(\d{1,9}) ?[,;: ] ?(\S+)", " ".join(fields))
        value = _amount(entry[3]) if entry else None
        if entry is None or value is None:
            faults.append(_expected(row, "task,attribute:value such as 3,1:20", fields))
        elif entry[1] not in known:
            faults.append(Fault(row, f"a value is given for the unknown task {entry[1]!r}"))
        elif columns.setdefault(_column(entry[2]), {}).setdefault(entry[1], value) != value:
            faults.append(Fault(row, f"task {entry[1]!r} has two values of {_column(entry[2])}"))
    return columns


def _bounds(lines: list[Line], faults: list[Fault]) -> dict[str, float]:
    """The limit of each column, from rows of attribute:most or attribute:least,most."""
    limits: dict[str, float] = {}
    for row, fields in lines:
        attribute, *ends = re.split(r"\s*[,:;]\s*|\s+", " ".join(fields).lower())
        unreadable = any(end not in _NO_BOUND and _amount(end) is None for end in ends)
        if not re.fullmatch(r"\d{1,9}", attribute) or len(ends) not in (1, 2) or unreadable:
            faults.append(_expected(row, "attribute:most or attribute:least,most", fields))
        elif len(ends) == 2 and _amount(ends[0]):
            cause = f"{_column(attribute)} has the lower bound {ends[0]}"
            faults.append(Fault(row, f"{cause}, and only upper bounds are supported"))
        elif (most := _amount(ends[-1])) == 0:
            faults.append(Fault(row, f"the bound of {_column(attribute)} must be above 0"))
        elif most and limits.setdefault(_column(attribute), most) != most:
            faults.append(Fault(row, f"{_column(attribute)} has two upper bounds"))
    return limits


def _column(attribute: str) -> str:
    """The name of an attribute's column, such as `attribute 1`."""
    return f"attribute {int(attribute)}"


def _amount(text: str) -> float | None:
    """A number from 0, or None for anything else."""
    try:
        number = parse_number(text)
    except InputError:
        return None
    return number if number >= 0 else None


def _expected(row: int, form: str, fields: list[str]) -> Fault:
    """The fault of a row that is not in this form."""
    return Fault(row, f"expected {form}, not {shorten(' '.join(fields))!r}")
