"""Where a file has several readings, the user is asked, and is offered only answers that work."""

import shlex
from collections.abc import Callable, Collection, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from itertools import islice
from typing import NamedTuple, Self, TypeVar

from jaxalb.core.errors import InputError
from jaxalb.io.tables.table import Table
from jaxalb.io.tables.wishes import Wishes, places_of, wished_pairs

Read = TypeVar("Read")
_MOST_TRIED = 6  # answers to one question
_MOST_OFFERED = 4
_DEEPEST = 3  # questions that follow from an answer


class Answer(NamedTuple):
    columns: Mapping[str, str] = {}  # a header for each role
    sheet: str = ""


class Ambiguous(InputError):
    """A question to the user, with answers that are yet to be tried."""

    def __init__(self, question: str, answers: Iterable[Answer]) -> None:
        super().__init__(question)
        self.answers = list(islice(answers, _MOST_TRIED))


@dataclass(frozen=True)
class Wished:
    """The sheets that the user has named, and the headers for each role. No header means unused."""

    columns: Mapping[str, list[str]] = field(default_factory=dict)
    sheets: Sequence[str] = ()
    prefix: str = "--"  # of the two flags

    @classmethod
    def parse(
        cls,
        columns: Wishes,
        sheets: str | Sequence[str] | None,
        roles: Mapping[str, str],
        prefix: str = "--",
    ) -> Self:
        """`roles` gives the role that each spelling stands for."""
        flag, wishes = f"{prefix}columns", dict[str, list[str]]()
        for key, header in wished_pairs(columns, flag, f"{next(iter(roles))}=HEADER"):
            role = roles.get(" ".join(str(key).casefold().replace("_", " ").split()))
            if role is None:
                known = ", ".join(dict.fromkeys(roles.values()))
                raise InputError(f"{flag}: {str(key).strip()!r} is not one of {known}")
            wishes.setdefault(role, []).extend(filter(None, [header.strip()]))
        several = sheets if isinstance(sheets, list | tuple) else [sheets]
        return cls(wishes, [str(sheet) for sheet in several if sheet is not None], prefix)

    def refuse_repeats(self, repeatable: Collection[str]) -> None:
        for role, headers in self.columns.items():
            if len(headers) > 1 and role not in repeatable:
                raise InputError(f"{self.prefix}columns: {role} is given twice")

    def granted(self, headers: Sequence[str], roles: Iterable[str]) -> dict[str, list[int]] | None:
        """The columns wished for these roles, or None if the row lacks one of their headers."""
        found: dict[str, list[int]] = {}
        for role in (role for role in roles if role in self.columns):
            found[role] = []
            for name in self.columns[role]:
                for part in [name] if places_of(name, headers) else name.split("+"):
                    if not (places := places_of(part, headers)):
                        return None
                    found[role].append(places[0])
        return found

    def answered(self, answer: Answer) -> Self:
        columns = {**self.columns, **{role: [header] for role, header in answer.columns.items()}}
        return replace(self, columns=columns, sheets=[*self.sheets, *filter(None, [answer.sheet])])

    def as_flags(self) -> str:
        flags = [f"{self.prefix}sheet {shlex.quote(sheet)}" for sheet in self.sheets]
        pairs = [f"{role}={x}" for role, headers in self.columns.items() for x in headers or [""]]
        if pairs:
            flags.append(f"{self.prefix}columns {shlex.quote(','.join(pairs))}")
        return " ".join(flags)


def only_column(table: Table, role: str, columns: Sequence[int]) -> list[int]:
    """One of the columns if they all say the same, and else a question."""
    columns = [i for i in columns if table.sample(i)] or columns
    if len({tuple(table.cells(i)) for i in columns}) > 1:
        raise which_column(table, role, columns)
    return list(columns[:1])


def which_column(table: Table, role: str, columns: Sequence[int]) -> Ambiguous:
    question = f"{table.place()}: the {role} may be {table.names(columns, ' or ')}"
    return Ambiguous(question, (Answer({role: table.handle(i)}) for i in columns))


def which_table(what: str, tables: Sequence[Table]) -> InputError:
    titles = list(dict.fromkeys(table.grid.title for table in tables))
    if len(titles) == 1:
        rows = " and ".join(str(table.header_row) for table in tables)
        cause = f"{what} may be in the tables at rows {rows}"
        return InputError(f"{tables[0].grid.source}: {cause}; keep one, or give each a sheet")
    source = tables[0].grid.source.removesuffix(f", sheet {titles[0]!r}")
    question = f"{source}: {what} may be on sheet {' or '.join(map(repr, titles))}"
    return Ambiguous(question, (Answer(sheet=title) for title in titles))


def read_or_ask(read: Callable[[Wished, list[Table]], Read], wished: Wished) -> Read:
    """What `read` gives. It lists the tables that it uses, which are told of even if it fails."""
    used: list[Table] = []
    try:
        return read(wished, used)
    except Ambiguous as doubt:
        used.clear()
        errors: list[InputError] = []
        sound = list(islice(_sound(read, wished, doubt, errors, _DEEPEST), _MOST_OFFERED))
        if sound:
            offers = " or ".join(answer.as_flags() for answer in sound)
            raise InputError(f"{doubt}; choose with {offers}") from None
        first = (
            f", and no choice gives a sound table. With the first:\n{errors[0]}" if errors else ""
        )
        raise InputError(f"{doubt}{first}") from None
    finally:
        for table in used:
            table.tell()


def _sound(
    read: Callable[[Wished, list[Table]], object],
    wished: Wished,
    doubt: Ambiguous,
    errors: list[InputError],
    depth: int,
) -> Iterator[Wished]:
    """The answers with which the file can be read, each with one answer to any next question."""
    for answered in map(wished.answered, doubt.answers if depth else ()):
        try:
            read(answered, [])
        except Ambiguous as further:
            yield from islice(_sound(read, answered, further, errors, depth - 1), 1)
        except InputError as error:
            errors.append(error)
        else:
            yield answered
