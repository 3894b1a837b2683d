"""The columns that the user names with `--columns`."""

import re
from collections.abc import Sequence

from jaxalb.core.errors import InputError
from jaxalb.io.lines.headers import Header
from jaxalb.io.tables.wishes import Wishes, places_of, wished_pairs

LINKS = ("predecessors", "successors")
SPREADS = ("std", "variance", "cv")
RULES = ("side", "together", "apart", "fixed position", "current workstation")
STATION_ROLES = (
    *("zone", "blocks", "equipment", "operators"),
    *("line", "option", "take rate", "current worker"),
)
ROLES: tuple[str, ...] = (
    "task",
    "time",
    "readings",
    *SPREADS,
    "unit",
    *LINKS,
    "description",
    *RULES,
)
ROLES += ("machine", "cycle time", *STATION_ROLES)


def parse_wishes(columns: Wishes) -> dict[str, list[str]]:
    """For each role named, its headers. A model's role is `time NAME`; no header means unused."""
    wishes: dict[str, list[str]] = {}
    for key, header in wished_pairs(columns, "--columns", "task=HEADER,time=HEADER"):
        role = _role(key)
        wishes.setdefault(role, []).extend([header.strip()] if header.strip() else [])
        if len(wishes[role]) > 1 and role not in ("time", "readings", *LINKS):
            raise InputError(f"--columns: {role} is given twice")
        if not wishes[role] and role.split()[0] == "time":
            raise InputError(f"--columns: {role} needs the header of a column")
    return wishes


def _role(key: str) -> str:
    header = Header(key)
    if re.match(r"time[ _]\S", header.text, re.IGNORECASE):
        return f"time {header.text[5:]}"
    meanings = (
        header.link,
        header.rule,
        header.station_role,
        header.machine_rank and "machine",
        header.words == ("current",) and "current workstation",
        header.words == ("unit",) and "unit",
        header.is_cycle_time and "cycle time",
        header.time_rank >= 3 and "time",
        header.spread,
        header.reading_of == "" and "readings",
        header.id_rank >= 3 and "task",
        header.description_rank >= 2 and "description",
    )
    for role in meanings:
        if role:
            return str(role)
    raise InputError(f"--columns: {key.strip()!r} is not one of {', '.join(ROLES)}")


def columns_called(name: str, headers: Sequence[Header]) -> list[int]:
    """The columns with this header, in any letter case, or else the one with this number."""
    return places_of(name, [header.text for header in headers])


def joined_names(name: str, headers: Sequence[Header]) -> list[str]:
    """`A+B` or `A-B` as A and B, unless a column has just that header."""
    if columns_called(name, headers):
        return [name]
    ends = name.split("-")
    if "+" not in name and len(ends) == 2 and all(columns_called(end, headers) for end in ends):
        return ends
    return name.split("+")


def is_called(header: Header, names: Sequence[str]) -> bool:
    """Whether one of the names is this header, in any case and spacing, with or without a unit."""
    forms = (header.text, re.sub(r"[(\[].*[)\]]$", "", header.text))
    return not {*map(_squeezed, forms)}.isdisjoint(filter(None, map(_squeezed, names)))


def _squeezed(text: str) -> str:
    return re.sub(r"[\s_]", "", text).casefold()
