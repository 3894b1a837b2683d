"""The sheets and columns that a user names, as in `--columns ROLE=HEADER`, for any table.

The readers call these the user's wishes.
"""

import re
import shlex
from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Self

from jaxalb.core.errors import InputError
from jaxalb.io.tables.cells import tidy
from jaxalb.io.tables.offers import Offer

Wishes = Mapping[str, str | Sequence[str]] | str | None


def wished_pairs(columns: Wishes, flag: str, example: str) -> list[tuple[str, str]]:
    """`--columns` as (role, header) pairs. A blank header switches the role off."""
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
        index = int(text.lstrip("#")) - 1
        return [index] if 0 <= index < len(headers) else []
    return found


@dataclass(frozen=True)
class Wished:
    """The sheets that the user has named, and the headers for each role. No header means unused."""

    columns: Mapping[str, list[str]] = field(default_factory=dict)
    sheets: Sequence[str] = ()
    prefix: str = "--"  # of the two flags
    is_trial: bool = False  # some of it is an offer of the reader's, and not the user's

    @classmethod
    def parse(
        cls,
        columns: Wishes,
        sheets: str | Sequence[str] | None,
        roles: Mapping[str, str],
        prefix: str = "--",
    ) -> Self:
        """From the values of the two flags. `roles` gives the role for each spelling."""
        flag = f"{prefix}columns"
        wishes: dict[str, list[str]] = {}
        for key, header in wished_pairs(columns, flag, f"{next(iter(roles))}=HEADER"):
            role = roles.get(" ".join(str(key).casefold().replace("_", " ").split()))
            if role is None:
                known = ", ".join(dict.fromkeys(roles.values()))
                raise InputError(f"{flag}: {str(key).strip()!r} is not one of {known}")
            headers = wishes.setdefault(role, [])
            if header.strip():
                headers.append(header.strip())
        several = sheets if isinstance(sheets, list | tuple) else [sheets]
        return cls(wishes, [str(sheet) for sheet in several if sheet is not None], prefix)

    def refuse_repeats(self, repeatable: Collection[str]) -> None:
        """Refuse a role with several headers, unless it is `repeatable`."""
        for role, headers in self.columns.items():
            if len(headers) > 1 and role not in repeatable:
                raise InputError(f"{self.prefix}columns: {role} is given twice")

    def granted(self, headers: Sequence[str], roles: Iterable[str]) -> dict[str, list[int]] | None:
        """The columns that were named for these roles; None if `headers` lack one of them."""
        found: dict[str, list[int]] = {}
        for role in roles:
            if role not in self.columns:
                continue
            found[role] = []
            for name in self.columns[role]:
                parts = [name] if places_of(name, headers) else name.split("+")
                for part in parts:
                    if not (places := places_of(part, headers)):
                        return None
                    found[role].append(places[0])
        return found

    def with_offer(self, offer: Offer) -> Self:
        """A copy for a trial, in which the offer's columns replace those of the same roles."""
        offered: dict[str, list[str]] = {}
        for role, header in offer.wishes:
            offered.setdefault(role, []).extend(filter(None, [header]))
        sheets = list(dict.fromkeys([*self.sheets, *filter(None, [offer.sheet])]))
        return replace(self, columns={**self.columns, **offered}, sheets=sheets, is_trial=True)

    def columns_value(self) -> str:
        """As it is written after `--columns`."""
        pairs = ((role, x) for role, headers in self.columns.items() for x in headers or [""])
        return ",".join(f"{role}={header}" for role, header in pairs)

    def as_flags(self) -> str:
        """The flags that say this, quoted for a shell."""
        flags = [f"{self.prefix}sheet {shlex.quote(sheet)}" for sheet in self.sheets]
        if self.columns:
            flags.append(f"{self.prefix}columns {shlex.quote(self.columns_value())}")
        return " ".join(flags)
