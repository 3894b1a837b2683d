"""Which column of a task table holds what, judged by the headers and then by the cells."""

from collections.abc import Callable, Iterable, Sequence
from contextlib import suppress
from dataclasses import dataclass
from typing import Any, NoReturn

from jaxalb.core.errors import InputError
from jaxalb.io.lines.headers import Header
from jaxalb.io.lines.named_columns import ROLES, columns_called
from jaxalb.io.lines.task_ids import KnownIds, means_nothing, plain_ids
from jaxalb.io.tables.cells import is_time, parse_time

_LINKS = ("predecessors", "successors")
_SAMPLE = 1000


@dataclass(frozen=True)
class Columns:
    headers: Sequence[Header]
    roles: dict[str, list[int]]  # every role, with no column where it is absent
    models: tuple[str, ...]

    def name(self, column: int) -> str:
        text = self.headers[column].text
        alone = text and sum(header.text == text for header in self.headers) == 1
        return repr(text) if alone else f"{text!r} (#{column + 1})" if text else f"#{column + 1}"

    def names(self, columns: Iterable[int], glue: str = ", ") -> str:
        return glue.join(map(self.name, columns))

    def unused(self) -> list[int]:
        used = {column for columns in self.roles.values() for column in columns}
        return [i for i, header in enumerate(self.headers) if i not in used and header.text]


def choose_columns(
    headers: Sequence[Header], rows: Sequence[Sequence[str]], wishes: dict[str, list[str]]
) -> Columns:
    """`rows` are as wide as `headers`. Refuses a table that has two readings, or none."""
    return _Chooser(headers, rows).choose(wishes)


class _Chooser:
    def __init__(self, headers: Sequence[Header], rows: Sequence[Sequence[str]]) -> None:
        self.headers = headers
        self.cells = [[row[i] for row in rows] for i in range(len(headers))]
        self.roles: dict[str, list[int]] = {}
        self.models: list[str] = []
        self.view = Columns(headers, self.roles, ())

    def choose(self, wishes: dict[str, list[str]]) -> Columns:
        self._grant(wishes)
        links_named = any(self.roles.get(role) for role in _LINKS)
        for role in ("side", "together", "apart", "fixed position", "current workstation"):
            if role not in self.roles:
                self.roles[role] = self._only(role, [i for i, h in self._free() if h.rule == role])
        if "time" not in self.roles:
            self.roles["time"] = self._model_times() or self._time()
        guessed = [role for role in _LINKS if role not in self.roles]
        for role in guessed:
            self.roles[role] = [i for i, h in self._free() if h.link == role and not links_named]
        if "task" not in self.roles:
            self.roles["task"] = self._task()
        known = KnownIds(plain_ids(self.cells[self.roles["task"][0]]))
        for role in guessed:
            self.roles[role] = self._links(role, known)
        if len(guessed) == len(_LINKS) and not any(self.roles[role] for role in _LINKS):
            self._refuse_unnamed_links(known)
        if "description" not in self.roles:
            self.roles["description"] = self._description()
        if "cycle time" not in self.roles:
            self.roles["cycle time"] = self._cycle_time()
        return Columns(self.headers, {role: self.roles[role] for role in ROLES}, tuple(self.models))

    def _grant(self, wishes: dict[str, list[str]]) -> None:
        for wish, names in wishes.items():
            role = "time" if wish.startswith("time ") else wish
            self.roles.setdefault(role, [])
            for name in names:
                found = columns_called(name, self.headers)
                if not found:
                    raise InputError(f"--columns names {name!r}, but {self._what_there_is()}")
                found = found if role in _LINKS else self._only(role, found)
                if any(found[0] in columns for columns in self.roles.values()):
                    raise InputError(f"--columns names the column {name!r} twice")
                self.roles[role] += found
                if role == "time":
                    self.models.append(wish[5:] or self.headers[found[0]].model or name)
        if len(self.models) == 1 and "time" in wishes:
            self.models.clear()

    def _free(self) -> list[tuple[int, Header]]:
        used = {column for columns in self.roles.values() for column in columns}
        return [(i, header) for i, header in enumerate(self.headers) if i not in used]

    def _what_there_is(self) -> str:
        named = [i for i, header in enumerate(self.headers) if header.text]
        return f"the columns are {self.view.names(named[:40])}"

    def _refuse_missing(self, role: str) -> NoReturn:
        advice = "name them with --columns task=HEADER,time=HEADER,predecessors=HEADER"
        raise InputError(f"no column is known as the {role}: {self._what_there_is()}; {advice}")

    def _only(self, role: str, columns: list[int]) -> list[int]:
        """One of the columns, if they all say the same."""
        columns = [i for i in columns if any(self.cells[i])] or columns
        if len({tuple(plain_ids(self.cells[i])) for i in columns}) > 1:
            either = self.view.names(columns, " or ")
            raise InputError(f"the {role} may be {either}; choose with --columns '{role}=HEADER'")
        return columns[:1]

    def _mostly_times(self, column: int) -> bool:
        filled = [cell for cell in self.cells[column] if not means_nothing(cell)]
        return 2 * sum(map(is_time, filled)) >= len(filled) > 0

    def _model_times(self) -> list[int]:
        family = [i for i, h in self._free() if h.model and not h.is_summary]
        family = [i for i in family if self._mostly_times(i) or self.headers[i].time_rank]
        sure = [i for i in family if self.headers[i].surely_a_model]
        plain = [i for i, h in self._free() if h.time_rank >= 3 and not h.is_summary]
        plain = [i for i in plain if i not in family and self._mostly_times(i)]
        plain += [i for i in family if self.headers[i].model.lower() in ("sec", "seconds")]
        if plain and sum(self.headers[i].time_rank > 0 for i in sure) > 1:
            raise InputError(
                f"the time may be {self.view.name(plain[0])}, or one for each model in "
                f"{self.view.names(sure)}; choose with --columns time=HEADER, once for each model"
            )
        if plain or not sure or (len(family) == 1 and len(self.headers[sure[0]].model) > 2):
            return []
        self.models = [self.headers[i].model for i in family]
        return family

    def _time(self) -> list[int]:
        columns = [i for i, header in self._free() if header.time_rank]
        best = _best(columns, lambda i: (self._mostly_times(i), self._time_rank(i, columns)))
        return self._only("time", best) or self._refuse_missing("time")

    def _time_rank(self, column: int, rivals: list[int]) -> int:
        """`min` beside a `max` is no unit, and a small `std` beside a mean is a deviation."""
        header = self.headers[column]
        if "min" in header.has and any(h.has ^ header.has == {"min", "max"} for h in self.headers):
            return 1
        if "std" in header.has and header.time_rank > 3:
            for rival in (i for i in rivals if self.headers[i].time_rank == 3):
                if 2 * _total(self.cells[column]) < _total(self.cells[rival]):
                    return 2 if self.headers[rival].is_mean else 3
        return header.time_rank

    def _task(self) -> list[int]:
        """The column that the predecessors refer to; failing that, the likeliest by its header."""
        links = [cell for role in _LINKS for i in self.roles[role] for cell in self.cells[i]]
        resolved = {
            i: _count_known(links, KnownIds(plain_ids(self.cells[i])))[0]
            for i, header in self._free()
            if header.id_rank or (i == 0 and not header.text and any(self.cells[0]))
        }

        def merit(i: int) -> tuple[Any, ...]:
            distinct = len(set(self.cells[i]) - {""}) >= 0.7 * len(self.cells[i])
            compact = not any(" " in cell for cell in self.cells[i])
            return resolved[i], distinct, self.headers[i].id_rank, compact

        best = _best(list(resolved), merit)
        if not best:
            self._refuse_missing("task")
        return self._only("task", best) if resolved[best[0]] else best[:1]

    def _links(self, role: str, known: KnownIds) -> list[int]:
        """Columns that differ only by a number, or go on under blank headers, form one list."""
        families: dict[tuple[str, ...], list[int]] = {}
        counting = ("first", "second", "third", "st", "nd", "rd", "th", "listed")
        for i in self.roles[role]:
            words = self.headers[i].words
            stem = tuple(
                w.rstrip("s") for w in words if w[1:] and w.isalpha() and w not in counting
            )
            families.setdefault(stem, []).append(i)
            for extra in range(i + 1, len(self.headers)):
                if self.headers[extra].text:
                    break
                right, wrong = _count_known(self.cells[extra], known)
                families[stem] += [extra] if right and right >= wrong else []

        def merit(family: list[int]) -> tuple[bool, bool]:
            right, wrong = _count_known([c for i in family for c in self.cells[i]], known)
            return right > wrong, "all" not in self.headers[family[0]].has

        best = _best(list(families.values()), merit)
        self._only(role, [family[0] for family in best])
        return best[0] if best else []

    def _refuse_unnamed_links(self, known: KnownIds) -> None:
        """Balancing without the arcs, because their header is unknown, would give a wrong plan."""
        ids = plain_ids(self.cells[self.roles["task"][0]])
        for i, header in self._free():
            right, wrong = _count_known(self.cells[i], known)
            own = any(known.find(c) == name for c, name in zip(self.cells[i], ids, strict=True))
            open_ended = any(means_nothing(cell) or cell == "0" for cell in self.cells[i])
            if right > wrong and open_ended and not own and not header.time_rank:
                raise InputError(
                    f"the column {self.view.name(i)} seems to list tasks; use --columns with "
                    "predecessors=HEADER or successors=HEADER, or predecessors= for no precedence"
                )

    def _description(self) -> list[int]:
        columns = [
            i
            for i, header in self._free()
            if header.description_rank > 1
            or (header.description_rank and not self._mostly_times(i))
        ]
        return _best(columns, lambda i: (any(self.cells[i]), self.headers[i].description_rank))[:1]

    def _cycle_time(self) -> list[int]:
        unit = self.headers[self.roles["time"][0]].unit
        for i, header in self._free():
            values = set(self.cells[i]) - {""}
            same_unit = header.unit is None or header.unit == (unit or 1.0)
            if header.is_cycle_time and len(values) == 1 and same_unit and is_time(min(values)):
                return [i]
        return []


def _best(options: list[Any], merit: Callable[[Any], Any]) -> list[Any]:
    merits = [merit(option) for option in options]
    top = max(merits, default=None)
    return [option for option, value in zip(options, merits, strict=True) if value == top]


def _total(cells: Iterable[str]) -> float:
    return sum(parse_time(cell, ".") for cell in cells if is_time(cell))


def _count_known(cells: Iterable[str], known: KnownIds) -> tuple[int, int]:
    """How many of the tasks that a sample of these cells lists are known, and how many are not."""
    filled, names = list(filter(None, cells)), []
    for cell in filled[:: len(filled) // _SAMPLE + 1]:
        with suppress(InputError):
            names += known.listed_in(cell)
    right = sum(name in known.ids for name in names)
    return right, len(names) - right
