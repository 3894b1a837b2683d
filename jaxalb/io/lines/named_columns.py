"""The columns that the user names with `--columns`."""

import re
from collections.abc import Sequence

from jaxalb.core.errors import InputError
from jaxalb.io.lines.headers import LIKELY, SURE, Header
from jaxalb.io.tables.wishes import Wishes, places_of, wished_pairs

LINKS = ("predecessors", "successors")
SPREADS = ("std", "variance", "cv")
RULES = ("side", "together", "apart", "fixed position", "current workstation")
STATION_ROLES = (
    "zone",
    "blocks",
    "equipment",
    "operators",
    "line",
    "option",
    "take rate",
    "current worker",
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
    "machine",
    "cycle time",
    *STATION_ROLES,
)


def parse_wishes(columns: Wishes) -> dict[str, list[str]]:
    """For each role named, its headers. A model's role is `time NAME`; no header means unused."""
    wishes: dict[str, list[str]] = {}
    for key, header in wished_pairs(columns, "--columns", "task=HEADER,time=HEADER"):
        role = _role(key)
        headers = wishes.setdefault(role, [])
        if header.strip():
            headers.append(header.strip())
        if len(wishes[role]) > 1 and role not in ("time", "readings", *LINKS):
            raise InputError(f"--columns: {role} is given twice")
        if not wishes[role] and role.split()[0] == "time":
            raise InputError(f"--columns: {role} needs the header of a column")
    return wishes


def _role(key: str) -> str:
    """The role that the left side of ROLE=HEADER means, in any spelling that a header may have."""
    header = Header(key)
    if re.match(r"time[ _]\S", header.text, re.IGNORECASE):
        return f"time {header.text[len('time ') :]}"
    if role := header.link or header.rule or header.station_role:
        return role
    if header.machine_rank:
        return "machine"
    if header.words == ("current",):
        return "current workstation"
    if header.words == ("unit",):
        return "unit"
    if header.is_cycle_time:
        return "cycle time"
    if header.time_rank >= SURE:
        return "time"
    if header.spread:
        return header.spread
    if header.reading_of == "":
        return "readings"
    if header.id_rank >= SURE:
        return "task"
    if header.description_rank >= LIKELY:
        return "description"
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
    wanted = {_squeezed(name) for name in names} - {""}
    return any(_squeezed(form) in wanted for form in forms)


def _squeezed(text: str) -> str:
    """The text in lower case, without spaces and underscores."""
    return re.sub(r"[\s_]", "", text).casefold()
