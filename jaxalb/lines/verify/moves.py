"""The tasks that a written plan moves from today's workstations."""

from bisect import bisect_left
from collections import Counter, defaultdict
from typing import Any

from jaxalb.lines.verify.operator_moves import Matching, Pair
from jaxalb.lines.verify.placement import Placement


def moves(plan: Placement, version: int) -> list[dict[str, Any]]:
    """The tasks that do not stay. In version 1, only a task that kept its position stayed."""
    if plan.line.listed or (plan.line.timed and not plan.line.kind.sided):
        return matching(plan).moves()
    sided = plan.line.kind.sided
    tasks, shared = [], defaultdict[Any, Counter[Pair]](Counter)
    for key, position in plan.position_of.items():
        if today := plan.line.tasks[key].get("current"):
            digits = "".join(filter(str.isdigit, today))
            sides = [plan.stations[x]["side"] for x in plan.team_of[key]] if sided else []
            side = today.removeprefix(digits).strip().upper() if sides else ""
            track, pair = (key[0], side), (int(digits), position)
            same_side = side in ("", *sides)
            shared[track][pair] += same_side
            tasks.append((key, sides, today, same_side and (track, pair)))
    matched = {
        (track, pair)
        for track, counts in shared.items()
        for pair in (_best_matching(counts) if version > 1 else (x for x in counts if x[0] == x[1]))
    }
    return [
        {"id": key[1]}
        | ({"line": key[0]} if plan.line.kind.lines > 1 else {})
        | {"from": today, "to": f"{plan.position_of[key]}{sides[0] if len(sides) == 1 else ''}"}
        for key, sides, today, match in tasks
        if match not in matched
    ]


def matching(plan: Placement) -> Matching:
    return Matching(plan, _best_matching)


def _best_matching(shared: Counter[Pair]) -> list[Pair]:
    """Pairs that rise in both positions and share most tasks. Equal numbers win a tie."""
    ends = [float("-inf")]  # chains by their last position in the plan, each heavier than the last
    chains: list[Any] = [((0, 0), None, None)]
    for pair in sorted(shared, key=lambda pair: (pair[0], -pair[1])):
        first = last = bisect_left(ends, pair[1])
        tasks, unchanged = chains[first - 1][0]
        weight = tasks + shared[pair], unchanged + (pair[0] == pair[1])
        while last < len(ends) and chains[last][0] <= weight:
            last += 1
        if last > first or ends[first : first + 1] != [pair[1]]:
            ends[first:last], chains[first:last] = [pair[1]], [(weight, pair, chains[first - 1])]
    pairs, chain = [], chains[-1]
    while chain[1]:
        pairs.append(chain[1])
        chain = chain[2]
    return pairs
