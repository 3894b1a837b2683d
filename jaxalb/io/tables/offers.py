"""What a reader raises or warns of when it is unsure, with the other readings to offer.

An offer is never shown untried: `asking.py` first reads the file with it.
"""

from collections.abc import Iterable, Sequence
from itertools import islice
from typing import NamedTuple

from jaxalb.core.errors import InputError

MOST_TRIALS = 24  # each reads the table again


class Offer(NamedTuple):
    """Another way to read the file. Of several with one meaning, the first that works is shown."""

    meaning: str  # such as "with their sum"
    wishes: Sequence[tuple[str, str]] = ()  # roles and columns, as --columns takes them
    sheet: str = ""


class Doubt(NamedTuple):
    """A reading that was taken on weak evidence, and so earns a warning."""

    message: str
    offers: Sequence[Offer] = ()


class NoTableError(InputError):
    """The file is not the table that was asked for, so a fault for each row would not help."""


class UndecidedError(InputError):
    """The table has several readings, or a role was not found. The user must choose."""

    def __init__(
        self, cause: str, offers: Iterable[Offer], first_rows: str = "", advice: str = ""
    ) -> None:
        super().__init__(cause)
        self.cause, self.first_rows, self.advice = cause, first_rows, advice
        self.offers = list(islice(offers, MOST_TRIALS))
        self.otherwise: InputError | None = None  # to raise if no offer gives any table


def which_sheet(source: str, what: str, titles: Sequence[str]) -> UndecidedError:
    """The question which of these sheets holds `what`."""
    cause = f"{source}: {what} may be on sheet {' or '.join(map(repr, titles))}"
    return UndecidedError(cause, (Offer(f"on {title!r}", sheet=title) for title in titles))
