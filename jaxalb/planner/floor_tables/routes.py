"""A route in one cell: `Saw > Mill > Oven`. A name that holds the sign is in quotes."""

import re
from collections.abc import Iterable

_STEP = re.compile(r'\s*(?:"((?:[^"]|"")*)"\s*|([^>]*))(?:>|$)')


def route_text(steps: Iterable[str]) -> str:
    def quoted(name: str) -> str:
        return '"' + name.replace('"', '""') + '"' if ">" in name or '"' in name else name

    return " > ".join(map(quoted, steps))


def steps_in(text: str) -> list[str]:
    steps = (quoted.replace('""', '"') or plain.strip() for quoted, plain in _STEP.findall(text))
    return [step for step in steps if step]
