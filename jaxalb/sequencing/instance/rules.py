"""Spacing rules: at most so many pieces with an option among so many in a row."""

import re
from collections.abc import Iterable, Mapping
from typing import Any, NamedTuple

from jaxalb.core.errors import InputError

_RATIO = re.compile(r"\s*([0-9]{1,6})\s*[/:]\s*([0-9]{1,6})\s*")


class Rule(NamedTuple):
    option: str  # or a model
    most: int
    window: int


def rules_of(given: Any) -> list[Rule]:
    """From "NAV=1/3", a list of such, or a mapping from options to "1/3" or (1, 3)."""
    if given is None:
        return []
    if isinstance(given, Mapping):
        pairs = list(given.items())
    else:
        entries = given if isinstance(given, Iterable) and not isinstance(given, str) else [given]
        pairs = [str(entry).rpartition("=")[::2] for entry in entries]
    rules = [_rule(str(option).strip(), ratio) for option, ratio in pairs]
    for index, rule in enumerate(rules):
        if rule in rules[:index]:
            raise InputError(f"rule: {rule.option}={rule.most}/{rule.window} is given twice")
    return rules


def _rule(option: str, ratio: Any) -> Rule:
    text = "/".join(map(str, ratio)) if isinstance(ratio, tuple | list) else str(ratio)
    given = f"{option}={text}" if option else text
    if not option or not (match := _RATIO.fullmatch(text)):
        raise InputError(f"rule: expected OPTION=p/q, such as NAV=1/3, not {given!r}")
    most, window = int(match[1]), int(match[2])
    if window < 1 or most > window:
        cause = "allows at most p pieces among q in a row, so q is at least 1 and at least p"
        raise InputError(f"rule: {given!r} is no rule: p/q {cause}")
    return Rule(option, most, window)
