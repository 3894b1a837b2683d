"""The columns that a user names, as in `--columns ROLE=HEADER`, for any kind of table."""

import re
from collections.abc import Mapping, Sequence

from jaxalb.core.errors import InputError
from jaxalb.io.tables.cells import tidy

Wishes = Mapping[str, str | Sequence[str]] | str | None


def wished_pairs(columns: Wishes, flag: str, example: str) -> list[tuple[str, str]]:
    """Each role with a header, as they were written. A blank header switches the role off."""
    pairs: list[tuple[str, str]] = []
    if isinstance(columns, str):
        for part in re.split(r",(?=[^,=]*=)", columns):  # a header may hold a comma
            role, equals, header = part.partition("=")
            if not equals:
                raise InputError(f"{flag}: write {example}, not {part!r}")
            pairs.append((role, header))
        return pairs
    for role, headers in (columns or {}).items():
        several = isinstance(headers, list | tuple)
        pairs += [(role, str(h or "")) for h in (headers if several else [headers])]
    return pairs


def places_of(name: str, headers: Sequence[str]) -> list[int]:
    """The columns with this header, in any letter case, or else the one with this number."""
    text = " ".join(tidy(name).split())
    found = [i for i, header in enumerate(headers) if header == text]
    found = found or [i for i, header in enumerate(headers) if header.casefold() == text.casefold()]
    if not found and re.fullmatch("#?[0-9]{1,4}", text):
        return [i for i in [int(text.lstrip("#")) - 1] if 0 <= i < len(headers)]
    return found
