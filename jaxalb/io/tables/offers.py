"""What a reader is unsure of, with the other readings that it could offer.

Nothing here is shown as it is: `asking.py` tries each offer first.
"""

from collections.abc import Iterable, Sequence
from itertools import islice
from typing import NamedTuple

from jaxalb.core.errors import InputError

MOST_TRIALS = 24  # each reads the table again


class Offer(NamedTuple):
    """Another reading. Of several with one meaning, the first that is sound is shown."""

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
    cause = f"{source}: {what} may be on sheet {' or '.join(map(repr, titles))}"
    return UndecidedError(cause, (Offer(f"on {title!r}", sheet=title) for title in titles))
