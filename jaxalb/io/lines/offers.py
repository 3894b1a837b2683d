"""What the reader is unsure of, with the other readings that it could offer.

Nothing here is shown as it is: `asking.py` tries each offer first.
"""

from collections.abc import Sequence
from typing import NamedTuple

from jaxalb.core.errors import InputError


class Offer(NamedTuple):
    """Another reading. Of several with one meaning, the first that is sound is shown."""

    meaning: str  # such as "with their sum"
    wishes: Sequence[tuple[str, str]]  # roles and columns, as --columns takes them


class Doubt(NamedTuple):
    """A reading that was taken on weak evidence, and so earns a warning."""

    message: str
    offers: Sequence[Offer] = ()


class UndecidedError(InputError):
    """The table has several readings, or its time was not found. The user must choose."""

    def __init__(
        self, cause: str, offers: Sequence[Offer], first_rows: str = "", has_header: bool = True
    ) -> None:
        super().__init__(cause)
        self.cause, self.offers, self.first_rows = cause, offers, first_rows
        self.has_header = has_header  # whether any header is known
        self.source, self.row = "", 0


class NoTableError(InputError):
    """The file is no task table, so a fault for each of its rows would not help."""

    def __init__(self, source: str, cause: str) -> None:
        super().__init__(
            f"{source}: this is no task table, since {cause}. A table has a header and a row for "
            "each task, such as `task,time,predecessors`, then `1,4.5,` and `2,6,1`"
        )
