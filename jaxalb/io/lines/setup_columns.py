"""The column of the tasks that a matrix of set-ups or a changeover names."""

from jaxalb.core.errors import InputError
from jaxalb.io.lines.headers import SURE, Header
from jaxalb.io.lines.named_columns import is_called
from jaxalb.io.lines.settling import Settling
from jaxalb.io.tables.cells import shorten
from jaxalb.io.tables.vocabulary import word_class
from jaxalb.lines.instance.setup_times import FIELD_COLUMNS
from jaxalb.lines.instance.tasks import Task, Tasks

_ABOUT_A_MATRIX = word_class("flow_start", "flow_end", "sec", "min", "hours", "time")


def column_named(name: str, tasks: Tasks, *other_names: str) -> str:
    """The column that a name means: `task`, a field of `Task`, or a key of `Task.labels`.

    An exact match wins over one that forgives spacing, units and plurals.
    """
    known = _known_columns(tasks)
    names = [Header(text) for text in (name, *other_names)]
    for written in names:
        exact = [x for header, x in known.items() if header.casefold() == written.text.casefold()]
        if exact:
            return known.get(written.text, exact[0])
    for written in names:
        words = written.has - _ABOUT_A_MATRIX
        for header, column in known.items():
            if is_called(written, [header]) or is_called(Header(header), [written.text]):
                return column
        for header, column in known.items():
            if words and _singular(words) == _singular(Header(header).has):
                return column
        if words and Header(" ".join(words)).id_rank >= SURE:
            return "task"
    listed = shorten(", ".join(map(repr, dict.fromkeys(known.values()))), 200)
    wrong = f"{shorten(name)!r} is no filled column of the tasks" if name else "no column is named"
    raise InputError(f"{wrong}; those are {listed}")


def _singular(words: frozenset[str]) -> set[str]:
    return {word.removesuffix("s") for word in words}


def _known_columns(tasks: Tasks) -> dict[str, str]:
    """Each name that a column may be called, with the key under which its values are kept."""
    known = {"task": "task"}
    known |= {field: field for field in FIELD_COLUMNS if any(getattr(t, field) for t in tasks.rows)}
    if isinstance(tasks.settle, Settling):
        marked = {role: column.header for role, column in tasks.settle.marked.items()}
        headers = {**tasks.settle.headers, **marked}
        known |= {header: role for role, header in headers.items() if role in known and header}
    spelt = {name.casefold() for name in known}
    labels = dict.fromkeys(header for task in tasks.rows for header in task.labels)
    return known | {header: header for header in labels if header.casefold() not in spelt}


def values_in(tasks: Tasks, column: str) -> dict[str, Task]:
    """Each value that stands in a column, with the first task that has it."""
    values: dict[str, Task] = {}
    for task in tasks.rows:
        if column == "task":
            own = task.id
        elif column in FIELD_COLUMNS:
            own = getattr(task, column)
        else:
            own = task.labels.get(column, "")
        for value in filter(None, [own] if isinstance(own, str) else own):
            values.setdefault(value, task)
    return values
