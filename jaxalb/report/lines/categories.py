"""Value categories: how much of each task adds value, is necessary, or is waste.

They are found among the table's other columns: one that names each task's category, or several
that hold the parts of its time.
"""

import math
import re
from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence
from typing import NamedTuple

from jaxalb.report.lines.plan import Key, LinePlan, Placed, Record

Shares = dict[str, float]  # of a task's time, by category

NOT_STATED = "not stated"
SET_UPS = "set-ups"
_NOT = r"(non|not|no|un|nicht|sin|sem) ?"
_VALUE = r"(va\b|value ?add|productive|wertsch|valor|valeur)"
# In the order in which they are tried, since "necessary non-value-added" fits all.
_WORDS = {
    "waste": r"\b(waste|muda|unnecessary|not necessary|verschwendung|desperdicio|gaspillage)",
    "necessary": r"\b(necessary|needed|required|essential|incidental|auxiliary|business|semi"
    r"|notwendig|necesario|n[ée]cessaire|(nnva|nvan|nvar|bva|bnva|enva|rnva|sva)\b)",
    "not adding": rf"\b(nvat?\b|{_NOT}{_VALUE})",
    "adding": rf"\b(vat\b|{_VALUE})",
}
# In the order in which they are stacked in a legend. Several of one kind take its shades in turn.
_SHADES = {
    "adding": ("#8fd0a4", "#c8ead2"),
    "necessary": ("#ecd670", "#f7eab0"),
    "": ("#8ab8e6", "#bfa8e0", "#7fd1d1", "#e8a6d0", "#c9ad94", "#c5dcf5", "#e0d5f2", "#bdd47c"),
    "not adding": ("#f7b977", "#fbdcb9"),
    "waste": ("#f08a8a", "#fad0d0"),
}
_UNSTATED_COLOUR = "#dde3ea"
_HEADERS = re.compile(r"\b(value (categor|class|type)|yamazumi|va ?/ ?nva)|^value$")
_OTHER_PARTS = re.compile(
    r"\b(manual|hand|walk|wait|delay|transport|motion|mov|pick|inspect|other|(un)?load|fetch)"
)
_LETTERS = {"v": "value added", "n": "necessary", "w": "waste"}
_YES = {"y", "yes", "x", "1", "true"}
_NO = {"n", "no", "0", "false"}
_MOST_CATEGORIES = 10
_LEAST_KNOWN = 0.6  # the share of a column's cells that must name a category, whatever its header
_ROUNDED = 0.02  # how far parts that were rounded may be from their whole


class Categories(NamedTuple):
    """Each task's time divided among value categories."""

    shares: dict[Key, Shares]
    colours: dict[str, str]  # in the legend's order
    part_columns: list[str]  # the columns that hold parts of the time, if that is their source

    def split(self, task: Placed) -> list[tuple[str, float]]:
        """A task's time by category."""
        shares = self.shares.get((task.line, task.id), {NOT_STATED: 1.0})
        return [(name, share * task.time) for name, share in shares.items()]

    def totals(self, tasks: Iterable[Placed]) -> dict[str, float]:
        """The time of these tasks in each category."""
        totals = dict.fromkeys(self.colours, 0.0)
        for task in tasks:
            for name, time in self.split(task):
                totals[name] = totals.get(name, 0.0) + time
        return totals


def categories(plan: LinePlan) -> Categories | None:
    """The value categories that the task table states, or None if it states none."""
    shares: dict[Key, Shares] = {}
    part_columns: list[str] = []
    for number, line in enumerate(plan.problem["lines"], 1):
        found, columns = _by_parts(line)
        found = found or _by_column(line["tasks"])
        shares |= {(number, name): own for name, own in found.items() if own}
        part_columns += columns
    if not shares:
        return None
    names = list(dict.fromkeys(name for own in shares.values() for name in own))
    colours: dict[str, str] = {}
    for kind, shades in _SHADES.items():
        own = (name for name in names if _kind(name) == kind)
        colours |= {name: shades[index % len(shades)] for index, name in enumerate(own)}
    if len(shares) < len(plan.tasks):
        colours[NOT_STATED] = _UNSTATED_COLOUR
    return Categories(shares, colours, part_columns)


def load_shares(plan: LinePlan, found: Categories) -> Shares:
    """Each category's share of all the operators' loads, of which set-ups are a part too."""
    totals = found.totals(task for operator in plan.workstations for task in operator.tasks)
    totals[SET_UPS] = totals.get(SET_UPS, 0.0) + sum(x.setups for x in plan.workstations)
    whole = sum(totals.values())
    return {name: time / whole for name, time in totals.items() if time > 0}


def _plain(text: str) -> str:
    return " ".join(re.sub(r"[-_]", " ", text.casefold()).split())


def _kind(text: str) -> str:
    """The key of `_WORDS` whose pattern the text matches, or blank."""
    return next((kind for kind, words in _WORDS.items() if re.search(words, _plain(text))), "")


def _columns(tasks: Sequence[Record]) -> dict[str, dict[str, str]]:
    """The filled cells of each of the other columns, by the task's id."""
    columns: dict[str, dict[str, str]] = {}
    for task in tasks:
        for header, text in task.get("labels", {}).items():
            columns.setdefault(header, {})[task["id"]] = text
    return columns


def _by_column(tasks: Sequence[Record]) -> dict[str, Shares]:
    """Each task's category, from the first column that names one. Empty if none does."""
    for header, cells in _columns(tasks).items():
        counts = Counter(cells.values())
        folded = {text.casefold() for text in counts}
        if _kind(header) == "adding" and folded <= _YES | _NO:
            adding = {name for name, text in cells.items() if text.casefold() in _YES}
            ids = (task["id"] for task in tasks)
            return {x: {"value added" if x in adding else "not value added": 1.0} for x in ids}
        is_headed = bool(_HEADERS.search(_plain(header)) or _kind(header) == "adding")
        if is_headed and folded <= _LETTERS.keys():
            return {name: {_LETTERS[text.casefold()]: 1.0} for name, text in cells.items()}
        known = sum(count for text, count in counts.items() if _kind(text))
        # A column that only says "required" or "waste bin" is about something else.
        says_so = known >= _LEAST_KNOWN * len(cells) and "adding" in map(_kind, counts)
        are_words = all(_number(text) is None for text in counts)
        if len(counts) <= _MOST_CATEGORIES and (says_so or (is_headed and are_words)):
            return {name: {text: 1.0} for name, text in cells.items()}
    return {}


def _by_parts(line: Record) -> tuple[dict[str, Shares], list[str]]:
    """Each task's shares, from columns that add up to its time, and those columns' headers.

    The shares are weighted by the model mix. Both are empty if there are no such columns.
    """
    tasks, models = line["tasks"], line["models"] or [""]
    columns = {
        header: {name: _number(text) or 0.0 for name, text in cells.items()}
        for header, cells in _columns(tasks).items()
        if _kind(header) or _OTHER_PARTS.search(_plain(header))
        if all(_number(text) is not None for text in cells.values())
    }
    work: dict[str, Shares] = {task["id"]: defaultdict(float) for task in tasks}
    used: list[str] = []
    for index, (model, weight) in enumerate(zip(models, line["mix"], strict=False)):
        times = {task["id"]: task["times"][index] for task in tasks}
        own = [x for x in columns if len(models) == 1 or model in re.findall(r"[^\W_]+", x)]
        choices = own, [header for header in own if _kind(header)]
        parts = next((x for x in choices if _add_up([columns[h] for h in x], times)), [])
        if not any(map(_kind, parts)):
            return {}, []
        for header in parts:
            for name, time in columns[header].items():
                work[name][_part_name(header, model)] += weight * time
        used += parts
    shares = {
        name: {category: time / whole for category, time in own.items() if time > 0}
        for name, own in work.items()
        if (whole := sum(own.values())) > 0
    }
    return shares, used


def _add_up(parts: list[dict[str, float]], times: dict[str, float]) -> bool:
    """Whether there are several parts, and they add up to every task's time."""
    return len(parts) > 1 and all(
        math.isclose(sum(part.get(name, 0.0) for part in parts), time, rel_tol=_ROUNDED)
        for name, time in times.items()
    )


def _part_name(header: str, model: str) -> str:
    """A category's name from its column's header: `NVA time A (s)` gives `NVA`."""
    words = re.sub(r"\(.*?\)|\[.*?\]", " ", header).replace("_", " ").split()
    return " ".join(x for x in words if x != model and x.casefold() != "time") or header


def _number(text: str) -> float | None:
    is_number = re.fullmatch(r"[0-9]{1,15}([.,][0-9]+)?(e-?[0-9]{1,2})?", text)
    return float(text.replace(",", ".")) if is_number else None
