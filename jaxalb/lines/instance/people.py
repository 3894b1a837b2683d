"""Today's people: who of the staff is absent, and who stands where."""

import unicodedata
from collections import Counter
from collections.abc import Collection, Iterable, Sequence
from difflib import get_close_matches
from typing import Any, TypeVar

from jaxalb.core.errors import InputError
from jaxalb.lines.instance.tasks import Task, Tasks, operator_labels, warn

Place = TypeVar("Place", int, str)  # a task's today; 0 or blank for none
_MOST_NAMED = 10
_MOST_PARTS = 4  # of one name that holds commas


class Names:
    """The staff's names, as people write them: in any letter case, and several in one text."""

    def __init__(self, staff: Collection[str]) -> None:
        self._staff = staff
        self._by_parts = {_folded(operator_labels(name)): name for name in reversed(list(staff))}

    def find(self, text: str) -> tuple[list[str], list[str]]:
        """The people whom a text names, and the parts that name nobody. `Doe, Jo` may be one."""
        parts, found, unknown = operator_labels(text, repeats=True), [], []
        while parts:
            for count in range(min(len(parts), _MOST_PARTS), 0, -1):
                exact = ", ".join(parts[:count])
                name = exact if exact in self._staff else self._by_parts.get(_folded(parts[:count]))
                if name:
                    found.append(name)
                    break
            else:
                unknown.append(parts[0])
            del parts[:count]
        return found, unknown


def _folded(parts: Iterable[str]) -> tuple[str, ...]:
    plain = (unicodedata.normalize("NFKC", part).casefold().removesuffix(".") for part in parts)
    return tuple(" ".join(part.split()) for part in plain)


def listing(names: Collection[str]) -> str:
    more = f" and {len(names) - _MOST_NAMED} more" * (len(names) > _MOST_NAMED)
    return ", ".join(map(repr, list(names)[:_MOST_NAMED])) + more


def absent_people(given: Any, staff: Collection[str]) -> list[str]:
    """The people whom `absent=` names, as the staff spells them."""
    texts = [given] if isinstance(given, str) else given
    if not (isinstance(texts, Collection) and all(isinstance(text, str) for text in texts)):
        raise InputError(f"absent must be a list of names, such as ['Ann'], not {given!r}")
    names, absent = Names(staff), []
    for text in texts:
        found, unknown = ([text], []) if text in staff else names.find(text)
        if unknown:
            close = get_close_matches(unknown[0], list(staff), 1)
            hint = f"is {close[0]!r} meant?" if close else f"it has {listing(staff)}"
            raise InputError(f"--absent: the staff has nobody called {listing(unknown)}; {hint}")
        absent += found
    return absent


def _tasks_by_place(
    tasks: Sequence[Task], places: Sequence[Place], staff: Collection[str]
) -> dict[str, Counter[Place]]:
    names, found = Names(staff), dict[str, Counter[Place]]()
    for task, place in zip(tasks, places, strict=True):
        if place and task.current_worker:
            for name in names.find(task.current_worker)[0]:
                found.setdefault(name, Counter())[place] += 1
    return found


def todays_places(
    tasks: Sequence[Task], places: Sequence[Place], staff: Collection[str]
) -> dict[str, Place]:
    """For each person who is on the line today, the place of most of their tasks.

    Between equals it is the one where others do least: a task that was moved by hand may still
    name the person whom it left.
    """
    found = _tasks_by_place(tasks, places, staff)
    everybody = sum(found.values(), Counter[Place]())
    return {
        name: max(counts, key=lambda place: (counts[place], -everybody[place]))
        for name, counts in found.items()
    }


def warn_of_todays_people(table: Tasks, places: Sequence[Place], staff: Collection[str]) -> None:
    texts = dict.fromkeys(task.current_worker for task in table.rows if task.current_worker)
    names, positions = Names(staff), _tasks_by_place(table.rows, places, staff)
    unknown = dict.fromkeys(part for text in texts for part in names.find(text)[1])
    if texts and not any(places):
        warn(f"{table.source}: the current worker has no effect without a current workstation")
    elif unknown:
        effect = "count as absent" if positions else "tell nothing of who stands where today"
        who = f"the current workers {listing(unknown)}"
        warn(f"{table.source}: {who} are not of the staff, and {effect}")
    if several := [name for name, counts in positions.items() if len(counts) > 1]:
        rule = "a person serves one, so the one with most of their tasks counts"
        warn(f"{table.source}: today has {listing(several)} at several workstations; {rule}")
