"""What a written plan changes: the tasks that move, and the people who are reassigned."""

from bisect import bisect_left
from collections import Counter, defaultdict
from typing import Any, NamedTuple

from jaxalb.lines.verify.line import Key
from jaxalb.lines.verify.operator_moves import Matching, Pair, in_todays_terms
from jaxalb.lines.verify.placement import Placement

Record = dict[str, Any]
Track = tuple[int, str]  # a line, and a side where it is stated; each is matched on its own
_ONLY_TRACK = (1, "")  # of a line that may have staff


class Changes(NamedTuple):
    moves: list[Record]
    reassignments: list[Record]


class _Task(NamedTuple):
    key: Key
    track: Track
    pair: Pair
    sides: list[str]  # in the plan

    @property
    def keeps_side(self) -> bool:
        return self.track[1] in ("", *self.sides)


def changes(plan: Placement, version: int) -> Changes:
    """By a file version's rules: 1 matched no workstations, and 2 matched bolted ones too."""
    line, people = plan.line, _peoples_pairs(plan)
    if line.listed or (line.timed and not line.kind.sided):
        kept = {(x, x) for x in range(len(line.listed) + 1)}
        return Changes(matching(plan).moves(), _reassignments(plan, people, kept))
    tasks = [_task(plan, key) for key in plan.position_of if line.tasks[key].get("current")]
    # A person weighs a little less than a task, which only decides between equal counts.
    unit, shared = len(people) + 1, defaultdict[Track, Counter[Pair]](Counter)
    for task in tasks:
        shared[task.track][task.pair] += task.keeps_side * unit
    for pair in filter(all, people.values()):
        shared[_ONLY_TRACK][pair] += unit - 1
    literal = version == 1 or (version > 2 and line.bolted)
    matched = {
        track: {x for x in counts if x[0] == x[1]} if literal else set(_best_matching(counts))
        for track, counts in shared.items()
    }
    moves = []
    for task in tasks:
        if task.keeps_side and task.pair in matched[task.track]:
            continue
        after = f"{task.pair[1]}{task.sides[0] if len(task.sides) == 1 else ''}"
        if task.keeps_side and version > 2:
            after += in_todays_terms(task.pair, matched[task.track], task.track[1])
        moves.append(
            {"id": task.key[1]}
            | ({"line": task.key[0]} if line.kind.lines > 1 else {})
            | {"from": line.tasks[task.key]["current"], "to": after}
        )
    return Changes(moves, _reassignments(plan, people, matched.get(_ONLY_TRACK, set())))


def _task(plan: Placement, key: Key) -> _Task:
    today = plan.line.tasks[key]["current"]
    digits = "".join(filter(str.isdigit, today))
    sides = [plan.stations[x]["side"] for x in plan.team_of[key]] if plan.line.kind.sided else []
    side = today.removeprefix(digits).strip().upper() if sides else ""
    return _Task(key, (key[0], side), (int(digits), plan.position_of[key]), sides)


def _peoples_pairs(plan: Placement) -> dict[str, Pair]:
    """The position today and in the plan of each who is present. Off the line is 0."""
    if not plan.line.knows_people:
        return {}
    posts = {name: x["position"] for x in plan.stations for name in x.get("staff", ())}
    staff = plan.problem.get("staff", ())
    return {x["name"]: (x.get("current", 0), posts.get(x["name"], 0)) for x in staff}


def _reassignments(plan: Placement, people: dict[str, Pair], kept: set[Pair]) -> list[Record]:
    names = dict(enumerate(plan.line.position_named, 1))

    def place(position: int, remark: str = "") -> str | None:
        return f"{names.get(position, position)}{remark}" if position else None

    return [
        {"name": name, "from": place(pair[0]), "to": place(pair[1], in_todays_terms(pair, kept))}
        for name, pair in people.items()
        if any(pair) and pair not in kept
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
