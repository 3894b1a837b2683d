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
_MOST_OFFERS_COMBINED = 3  # in one trial, where an offer leads to a further question
_MOST_FAULTS_QUOTED = 5


class Asking(Generic[Read]):
    """Reads a file with the user's flags, and tries each other reading before offering it.

    `read` does the whole reading, so that a trial gives just what the user would get with those
    flags. `totals` sums up its result in a few words.
    """

    def __init__(
        self, read: Callable[[Wished], Read], wished: Wished, totals: Callable[[Read], str]
    ) -> None:
        self._read, self._wished, self._totals = read, wished, totals
        self._trials = 0
        self._faults: list[str] = []  # of the first trial that gave a table with faults

    def read(self) -> Read:
        """What the file holds. If it has several readings, raises an error that lists them."""
        try:
            with unsaid_on(UndecidedError, NoTableError):
                return self._read(self._wished)
        except UndecidedError as question:
            raise self._error_for(question) from None

    def warn(self, source: str, doubt: Doubt) -> None:
        """Warn of a doubt, and list those of its offers that work."""
        warn(source, "\n".join([doubt.message, *self._working_offers(doubt.offers)]))

    def _error_for(self, question: UndecidedError) -> InputError:
        """The error for a question: its cause, the offers that work, and advice."""
        offered = list(islice(self._working_offers(question.offers), _MOST_OFFERED))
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

    def _working_offers(self, offers: Sequence[Offer]) -> Iterator[str]:
        """A line for each offer that reads without faults, ending in the flags to paste."""
        shown: set[str] = set()
        for offer in offers:
            if offer.meaning in shown:
                continue
            if found := self._try(self._wished.with_offer(offer), _MOST_OFFERS_COMBINED):
                shown.add(offer.meaning)
                wished, read = found
                yield f"  {offer.meaning} ({self._totals(read)}): {wished.as_flags()}"

    def _try(self, wished: Wished, depth: int) -> tuple[Wished, Read] | None:
        """Read with these flags, and return them with the result; None if that fails.

        If they lead to another question, its first offer that works is added to them.
        """
        if self._trials == MOST_TRIALS or not depth:
            return None
        self._trials += 1
        try:
            with unspoken():
                return wished, self._read(wished)
        except UndecidedError as question:
            answers = (self._try(wished.with_offer(x), depth - 1) for x in question.offers)
            return next(filter(None, answers), None)
        except NoTableError:
            return None
        except InputError as error:
            self._faults = self._faults or str(error).splitlines()[:_MOST_FAULTS_QUOTED]
            return None


def read_tables(
    read: Callable[[Wished, list[Table]], Read], wished: Wished, totals: Callable[[Read], str]
) -> Read:
    """Call `read` through `Asking`, and report the tables that it used, even if it fails.

    `read` appends each table that it uses to its second argument.
    """

    def read_and_tell(wished: Wished) -> Read:
        used: list[Table] = []
        try:
            return read(wished, used)
        except UndecidedError:
            used.clear()
            raise
        finally:
            if not wished.is_trial:
                for table in used:
                    table.tell()

    return Asking(read_and_tell, wished, totals).read()


def only_column(table: Table, role: str, columns: Sequence[int]) -> list[int]:
    """The first of the columns if all hold the same cells. Otherwise asks which is meant."""
    columns = [i for i in columns if table.sample(i)] or columns
    if len({tuple(table.cells(i)) for i in columns}) > 1:
        raise which_column(table, role, columns)
    return list(columns[:1])


def which_column(table: Table, role: str, columns: Sequence[int]) -> UndecidedError:
    """The question which of these columns has the role."""
    cause = f"{table.place()}: the {role} may be {table.names(columns, ' or ')}"
    return UndecidedError(cause, (table.offer(role, i) for i in columns))


def which_table(what: str, tables: Sequence[Table]) -> InputError:
    """The error for a file in which several tables may hold `what`."""
    titles = list(dict.fromkeys(table.grid.title for table in tables))
    if len(titles) == 1:
        rows = " and ".join(str(table.header_row) for table in tables)
        cause = f"{what} may be in the tables at rows {rows}"
        return InputError(f"{tables[0].grid.source}: {cause}; keep one, or give each a sheet")
    return which_sheet(tables[0].grid.source.removesuffix(f", sheet {titles[0]!r}"), what, titles)
