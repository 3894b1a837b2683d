"""How the page names a line's tasks and places."""

from collections import Counter
from collections.abc import Iterator, Sequence
from itertools import count, product
from string import ascii_uppercase

from jaxalb.core.errors import InputError
from jaxalb.lines.verify.line import Key, Line
from jaxalb.planner.inputs import Record
from jaxalb.planner.remembering import remembered


@remembered(calls=4)
def line_of(problem: Record) -> Line:
    """The indexed problem. It is shared, so nothing may change it."""
    return Line(problem)


def name_of(key: Key) -> str:
    """A task's name in requests and locks."""
    return f"{key[0]}:{key[1]}"


def person_key(name: str) -> str:
    return f"person:{name}"


def task_named(line: Line, name: str) -> Key:
    for key in line.tasks:
        if name_of(key) == name:
            return key
    raise InputError(f"there is no task {name!r}")


def shown_id(line: Line, key: Key) -> str:
    return name_of(key) if line.kind.lines > 1 else key[1]


def station_name(line: Line, position: int) -> str:
    return line.listed[position - 1]["name"] if line.listed else str(position)


def place_name(line: Line, position: int, operator: str) -> str:
    """As "3", "3L" or "Trim 1 A"."""
    space = " " if line.listed and operator else ""
    return station_name(line, position) + space + operator


def letters() -> Iterator[str]:
    for length in count(1):
        yield from map("".join, product(ascii_uppercase, repeat=length))


def operator_names(line: Line, workstations: Sequence[Record]) -> list[str]:
    """What tells each workstation from the others of its station. Blank where it needs nothing."""
    if line.kind.manned:
        return [x.get("side") or x.get("operator", "") for x in workstations]
    sizes = Counter(x["position"] for x in workstations)
    shared = {position: letters() for position, size in sizes.items() if size > 1}
    return [next(shared[x["position"]]) if x["position"] in shared else "" for x in workstations]


def labels(line: Line, workstations: Sequence[Record]) -> list[str]:
    pairs = zip(workstations, operator_names(line, workstations), strict=True)
    return [place_name(line, x["position"], operator) for x, operator in pairs]
