"""Where a file has several readings, the user is asked, and is offered only answers that work.

Task tables, staff files and floors all ask through `Asking`.
"""

from collections.abc import Callable, Iterator, Sequence
from itertools import islice
from typing import Generic, TypeVar

from jaxalb.core.errors import InputError
from jaxalb.io.tables.messages import unsaid_on, unspoken, warn
from jaxalb.io.tables.offers import (
    MOST_TRIALS,
    Doubt,
    NoTableError,
    Offer,
    UndecidedError,
    which_sheet,
)
from jaxalb.io.tables.table import Table
from jaxalb.io.tables.wishes import Wished

Read = TypeVar("Read")
_MOST_OFFERED = 6
_DEEPEST = 3  # questions that follow one from another
_MOST_FAULTS_QUOTED = 5


class Asking(Generic[Read]):
    """Reads a file as the user wishes, and tries each offer before it is shown.

    `read` is the whole way from the file's content, so that a trial is what the user would get.
    `totals` sums up its result in a few words.
    """

    def __init__(
        self, read: Callable[[Wished], Read], wished: Wished, totals: Callable[[Read], str]
    ) -> None:
        self._read, self._wished, self._totals = read, wished, totals
        self._trials = 0
        self._faults: list[str] = []  # of the first trial that gave a table with faults

    def read(self) -> Read:
        """What the file holds; or else one error that says how to go on."""
        try:
            with unsaid_on(UndecidedError, NoTableError):
                return self._read(self._wished)
        except UndecidedError as question:
            raise self._asked(question) from None

    def warn(self, source: str, doubt: Doubt) -> None:
        warn(source, "\n".join([doubt.message, *self._sound(doubt.offers)]))

    def _asked(self, question: UndecidedError) -> InputError:
        offered = list(islice(self._sound(question.offers), _MOST_OFFERED))
        if not offered and not self._faults and question.otherwise:
            return question.otherwise
        lines = [question.cause]
        if question.first_rows:
            lines = [f"{question.cause}. The table begins", question.first_rows]
        if offered:
            lines += ["Choose one of these:", *offered]
        elif self._faults:
            lines += ["Read in the likeliest way, it has faults:", *self._faults]
        return InputError("\n".join([*lines, question.advice]).rstrip())

    def _sound(self, offers: Sequence[Offer]) -> Iterator[str]:
        """A line for each meaning that gives a sound table, ending in the flags to paste."""
        shown: set[str] = set()
        for offer in offers:
            if offer.meaning in shown:
                continue
            if found := self._tried(self._wished.with_offer(offer), _DEEPEST):
                shown.add(offer.meaning)
                wished, read = found
                yield f"  {offer.meaning} ({self._totals(read)}): {wished.as_flags()}"

    def _tried(self, wished: Wished, depth: int) -> tuple[Wished, Read] | None:
        """The wishes and what they give. If they lead to another question, that is answered too."""
        if self._trials == MOST_TRIALS or not depth:
            return None
        self._trials += 1
        try:
            with unspoken():
                return wished, self._read(wished)
        except UndecidedError as question:
            answers = (self._tried(wished.with_offer(x), depth - 1) for x in question.offers)
            return next(filter(None, answers), None)
        except NoTableError:
            return None
        except InputError as error:
            self._faults = self._faults or str(error).splitlines()[:_MOST_FAULTS_QUOTED]
            return None


def read_tables(
    read: Callable[[Wished, list[Table]], Read], wished: Wished, totals: Callable[[Read], str]
) -> Read:
    """What `read` gives. It lists the tables that it uses, which are told of even if it fails."""

    def read_and_tell(wished: Wished) -> Read:
        used: list[Table] = []
        try:
            return read(wished, used)
        except UndecidedError:
            used.clear()
            raise
        finally:
            for table in [] if wished.is_trial else used:
                table.tell()

    return Asking(read_and_tell, wished, totals).read()


def only_column(table: Table, role: str, columns: Sequence[int]) -> list[int]:
    """One of the columns if they all say the same, and else a question."""
    columns = [i for i in columns if table.sample(i)] or columns
    if len({tuple(table.cells(i)) for i in columns}) > 1:
        raise which_column(table, role, columns)
    return list(columns[:1])


def which_column(table: Table, role: str, columns: Sequence[int]) -> UndecidedError:
    cause = f"{table.place()}: the {role} may be {table.names(columns, ' or ')}"
    return UndecidedError(cause, (table.offer(role, i) for i in columns))


def which_table(what: str, tables: Sequence[Table]) -> InputError:
    titles = list(dict.fromkeys(table.grid.title for table in tables))
    if len(titles) == 1:
        rows = " and ".join(str(table.header_row) for table in tables)
        cause = f"{what} may be in the tables at rows {rows}"
        return InputError(f"{tables[0].grid.source}: {cause}; keep one, or give each a sheet")
    return which_sheet(tables[0].grid.source.removesuffix(f", sheet {titles[0]!r}"), what, titles)
