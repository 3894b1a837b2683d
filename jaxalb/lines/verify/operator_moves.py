"""The tasks that move on a line whose stations are listed or hold several operators."""

import re
from collections import Counter, defaultdict
from collections.abc import Callable, Iterable, Mapping
from typing import Any

from jaxalb.lines.verify.line import Key, Line
from jaxalb.lines.verify.placement import Placement

Pair = tuple[int, int]  # a position today, and one of the plan
Shared = Counter[tuple[str, int]]  # tasks by today's operator and the plan's workstation


def _today(line: Line, key: Key) -> tuple[int, list[str]]:
    """A task's position today, and its side or its operators' labels where they are stated."""
    task = line.tasks[key]
    text = task["current"]
    if text in line.position_named:
        position, letter = line.position_named[text], ""
    elif text[:-1].rstrip() in line.position_named:
        position, letter = line.position_named[text[:-1].rstrip()], text[-1]
    else:
        digits = "".join(filter(str.isdigit, text))
        position, letter = int(digits or 0), text.removeprefix(digits).strip()
    if not (line.kind.manned and line.operators(key)):
        return position, []
    labels = letter.upper() if line.kind.sided else task.get("current_worker") or letter.upper()
    return position, [x.strip() for x in re.split(r"[;,]| / ", labels) if x.strip()]


def in_todays_terms(pair: Pair, matched: Iterable[Pair], side: str = "") -> str:
    """What to add to a new place that has the old one's number, though it is another station."""
    before = next((old for old, new in matched if new == pair[1]), None)
    if pair[0] != pair[1] or before == pair[0]:
        return ""
    return " (new)" if before is None else f" (today's {before}{side})"


class Matching:
    """Today's stations and operators, matched with a plan's so that most tasks stay.

    A task of several operators goes by the first of today's. `in_order` matches loose stations.
    """

    def __init__(self, plan: Placement, in_order: Callable[[Counter[Pair]], list[Pair]]) -> None:
        self._plan, line = plan, plan.line
        placed = [key for key in plan.position_of if line.tasks[key].get("current")]
        self._today = {key: _today(line, key) for key in placed}
        staying, shared = Counter[Pair](), defaultdict[Pair, Shared](Counter)
        for key, (position, labels) in self._today.items():
            pair = position, plan.position_of[key]
            if line.bolted and pair[0] != pair[1]:
                continue
            staying[pair] += not labels
            shared[pair].update((label, x) for label in labels[:1] for x in plan.team_of[key])
        operators = {pair: self._operators(counts) for pair, counts in shared.items()}
        for pair, matched in operators.items():
            staying[pair] += sum(shared[pair][label, index] for index, label in matched.items())
        self._pairs = set(staying if line.bolted else in_order(staying))
        # For each of the plan's workstations that is one of today's, the label that it has today.
        self.labels = {x: label for pair in self._pairs for x, label in operators[pair].items()}

    def _operators(self, shared: Shared) -> dict[int, str]:
        stations = self._plan.stations
        if self._plan.line.kind.sided:
            return {index: stations[index]["side"] for _, index in shared}
        scale = len(shared) + 1  # so that equal labels only decide a tie
        weights = {
            (label, index): count * scale + (stations[index].get("operator") == label)
            for (label, index), count in shared.items()
        }
        return {index: label for label, index in _heaviest_matching(weights)}

    def _stays(self, key: Key) -> bool:
        position, labels = self._today[key]
        if (position, self._plan.position_of[key]) not in self._pairs:
            return False
        return not labels or labels[0] in map(self.labels.get, self._plan.team_of[key])

    def moves(self) -> list[dict[str, Any]]:
        plan, moves = self._plan, []
        for key, today in self._today.items():
            if not self._stays(key):
                team = [plan.stations[index] for index in plan.team_of[key] if plan.line.timed]
                labels = [station.get("side") or station.get("operator", "") for station in team]
                after = self._name(plan.position_of[key], labels)
                after += in_todays_terms((today[0], plan.position_of[key]), self._pairs)
                moves.append({"id": key[1], "from": self._name(*today), "to": after})
        return moves

    def _name(self, position: int, labels: list[str]) -> str:
        listed = self._plan.line.listed
        station = listed[position - 1]["name"] if 1 <= position <= len(listed) else position
        return f"{station} {'+'.join(labels)}".strip()


def _heaviest_matching(weights: Mapping[tuple[str, int], int]) -> list[tuple[str, int]]:
    favourite = {label: index for label, index in sorted(weights, key=lambda x: (weights[x], x))}
    if len(set(favourite.values())) == len(favourite):
        return list(favourite.items())
    from scipy.optimize import linear_sum_assignment

    labels, indices = sorted(favourite), sorted({index for _, index in weights})
    table = [[weights.get((label, index), 0) for index in indices] for label in labels]
    pairs = zip(*linear_sum_assignment(table, maximize=True), strict=True)
    return [(labels[row], indices[column]) for row, column in pairs if table[row][column]]
