"""How the columns of any table are named: in a message, and after `--columns`."""

import re
from collections.abc import Iterable, Mapping

from jaxalb.io.tables.cells import shorten
from jaxalb.io.tables.offers import Offer
from jaxalb.io.tables.wishes import places_of

_LONGEST_HANDLE = 30


class NamedColumns:
    """A base class that names columns, given their `header_texts`."""

    def header_texts(self) -> list[str]:
        raise NotImplementedError

    def name(self, column: int) -> str:
        """The column in a message: its quoted header, with its number if blank or repeated."""
        texts = self.header_texts()
        if not (text := texts[column]):
            return f"#{column + 1}"
        quoted = repr(shorten(text))
        return quoted if texts.count(text) == 1 else f"{quoted} (#{column + 1})"

    def names(self, columns: Iterable[int], glue: str = ", ") -> str:
        return glue.join(map(self.name, columns))

    def handle(self, column: int) -> str:
        """What `--columns` calls this column: its header where that is plain, or its number."""
        texts = self.header_texts()
        text = texts[column]
        is_plain = 0 < len(text) <= _LONGEST_HANDLE and not re.search("[,=+'-]", text)
        if is_plain and places_of(text, texts) == [column]:
            return text
        return f"#{column + 1}" if str(column + 1) in texts else str(column + 1)

    def offer(self, role: str, column: int) -> Offer:
        """The reading in which this column has the role."""
        return Offer(f"with {self.name(column)}", [(role, self.handle(column))])

    def offer_of(self, roles: Mapping[str, int]) -> Offer:
        """The reading in which each of several roles has its column."""
        meaning = ", ".join(f"{role} {self.name(i)}" for role, i in roles.items())
        return Offer(meaning, [(role, self.handle(i)) for role, i in roles.items()])
