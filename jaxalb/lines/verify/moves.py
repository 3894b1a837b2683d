"""The tasks that a written plan moves from today's workstations."""

from bisect import bisect_left
from collections import Counter, defaultdict
from typing import Any

from jaxalb.lines.verify.schedule import Plan, key_of

Pair = tuple[int, int]  # a position today, and one of the plan


def moves(plan: Plan, version: int) -> list[dict[str, Any]]:
    """The tasks that do not stay. In version 1, only a task that kept its position stayed."""
    tasks, shared = [], defaultdict[Any, Counter[Pair]](Counter)
    for station in plan.stations:
        for entry in station["tasks"]:
            if today := plan.line.tasks[key_of(entry)].get("current"):
                digits = "".join(filter(str.isdigit, today))
                side = today.removeprefix(digits).strip().upper() * plan.line.kind.sided
                track, pair = (key_of(entry)[0], side), (int(digits), station["position"])
                same_side = side in ("", station.get("side"))
                shared[track][pair] += same_side
                tasks.append((entry, station, today, same_side and (track, pair)))
    matched = {
        (track, pair)
        for track, counts in shared.items()
        for pair in (_best_matching(counts) if version > 1 else (x for x in counts if x[0] == x[1]))
    }
    return [
        {name: entry[name] for name in ("id", "line") if name in entry}
        | {"from": today, "to": f"{station['position']}{station.get('side', '')}"}
        for entry, station, today, match in tasks
        if match not in matched
    ]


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
