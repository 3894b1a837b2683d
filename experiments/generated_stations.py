"""Seeded lines with stations, teams and set-ups, each built around a plan with 5% slack.

The plan comes first: every operator's time is cut into slots, one for each task and the set-up
after it. Zones, equipment, arcs and shop rules are then drawn so that the plan keeps them.

    python -m experiments.generated_stations   # has the checker pass each planted plan
"""

import itertools
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np

from jaxalb.lines.instance.arrays import Plans
from jaxalb.lines.instance.setups import SetupMatrix
from jaxalb.lines.instance.stations import Station
from jaxalb.lines.instance.tasks import Task, Tasks
from jaxalb.lines.problems import LINE_CLASSES

_ANYWHERE = (
    *("list", "equipment", "feeders", "setups", "changeover"),
    *("options", "models", "peak", "limits", "rules"),
)
_OF_TEAMS = ("zones", "blocks", "teams", "unattended")
FEATURES = {
    "straight": _ANYWHERE,
    "two-sided": (*_ANYWHERE, *_OF_TEAMS),
    "multi-manned": (*_ANYWHERE, *_OF_TEAMS),
}
CYCLE = 1000
_BUSY = 950  # of each operator's cycle
_SHORTEST_SLOT = 40  # above the longest set-up
_SLOTS = (5, 9)  # of one operator: at least, and fewer than
_ZONES = [f"Z{number}" for number in range(1, 9)]
_TOOLS = [f"T{number}" for number in range(1, 7)]
_CHANGEOVER = 8
_LONGEST_WALK = 20
_RECENT = 20  # a task's predecessors are among so many before it


class Planted(NamedTuple):
    line: Any
    plan: Plans
    operators: int
    stations: int


@dataclass(eq=False)
class _Slot:
    station: int  # in the order of flow
    team: tuple[int, ...]
    start: int
    end: int
    fields: dict[str, Any] = field(default_factory=dict)  # of its task

    def overlaps(self, other: "_Slot") -> bool:
        return self.station == other.station and self.start < other.end and other.start < self.end


def planted_line(kind, features=(), seed=0, size=300, **keywords):
    """A line of about `size` tasks with those of the features that its kind has, and its plan."""
    random, has = np.random.default_rng(seed), set(features).intersection(FEATURES[kind])
    slots, crews = [], []
    while len(slots) < size:
        crews.append({"straight": 1, "two-sided": 2}.get(kind) or int(random.integers(2, 4)))
        slots += _station_slots(random, len(crews) - 1, crews[-1], has)
    ids = [f"op{number}" for number in random.permutation(len(slots))]
    stations = _stations(random, crews, has)
    options = {"cycle_time": CYCLE}
    if has & {"list", "equipment", "feeders"}:
        options["station_list"] = sorted(stations, key=lambda station: station.line)
    elif kind == "multi-manned":
        options["max_operators"] = max(crews)
    _draw_resources(random, slots, stations, has)
    _draw_arcs(random, slots, stations, ids)
    rounds = [
        [slot for slot in slots if slot.station == station and operator in slot.team]
        for station, crew in enumerate(crews)
        for operator in range(crew)
    ]
    options |= _draw_times(random, slots, rounds, has)
    listed = options.get("station_list", stations)
    positions = [listed.index(stations[slot.station]) + 1 for slot in slots]
    options |= _draw_rules(random, slots, rounds, positions, has)
    for slot in slots if kind == "two-sided" else ():
        if len(slot.team) == 1 and random.random() < 0.6:
            slot.fields["side"] = "LR"[slot.team[0]]

    shuffled = random.permutation(len(slots))  # so that the table's order gives nothing away
    rows = [Task(ids[x], operators=len(slots[x].team), **slots[x].fields) for x in shuffled]
    tasks = Tasks(rows, ("A", "B") if has & {"models", "peak"} else ())
    plan = Plans(
        np.array(positions)[shuffled],
        np.array([min(slot.team, default=0) for slot in slots])[shuffled],
        np.zeros(len(slots), bool),
        np.argsort(shuffled),
        team=np.array([sum(1 << operator for operator in slot.team) for slot in slots])[shuffled],
    )
    return Planted(LINE_CLASSES[kind](tasks, **(options | keywords)), plan, sum(crews), len(crews))


def _cuts(random, start, end, count):
    """Spans that fill the time from start to end."""
    count = max(1, min(count, (end - start) // _SHORTEST_SLOT))
    spare = np.sort(random.integers(0, end - start - count * _SHORTEST_SLOT + 1, count - 1))
    inner = start + spare + _SHORTEST_SLOT * np.arange(1, count)
    return list(itertools.pairwise([start, *inner.tolist(), end]))


def _station_slots(random, station, crew, has):
    slots, lifters = [], ()
    lift = int(random.integers(200, 600))
    lift_end = lift + int(random.integers(60, 150))
    if "teams" in has and random.random() < 0.7:
        lifters = tuple(sorted(random.permutation(crew)[:2].tolist()))
        slots.append(_Slot(station, lifters, lift, lift_end))
    for operator in range(crew):
        count = int(random.integers(*_SLOTS))
        for start, end in [(0, lift), (lift_end, _BUSY)] if operator in lifters else [(0, _BUSY)]:
            spans = _cuts(random, start, end, round(count * (end - start) / _BUSY))
            slots += [_Slot(station, (operator,), *span) for span in spans]
    if "unattended" in has:
        start = int(random.integers(600))
        slots.append(_Slot(station, (), start, start + int(random.integers(100, 350))))
    return sorted(slots, key=lambda slot: slot.start)


def _stations(random, crews, has):
    """In the order of flow. Two feeders of two stations each join at a third and at two thirds."""
    feeders = {}
    if "feeders" in has:
        for label, fed in ("doors", len(crews) // 3), ("seats", 2 * len(crews) // 3):
            feeders[fed - 2] = {"line": label}
            feeders[fed - 1] = {"line": label, "feeds": f"S{fed + 1}"}
    stations = []
    for index, crew in enumerate(crews):
        equipment = [f"E{random.integers(len(crews) // 2) + 1}"] * ("equipment" in has)
        stations.append(Station(f"S{index + 1}", crew, equipment, **feeders.get(index, {})))
    return stations


def _draw_resources(random, slots, stations, has):
    def is_free(slot, name, *columns):
        others = (other for other in slots if other is not slot and other.overlaps(slot))
        return not any(name in other.fields.get(x, ()) for other in others for x in columns)

    for slot in (slots[index] for index in random.permutation(len(slots))):
        station, zone = stations[slot.station], str(random.choice(_ZONES))
        slot.fields["line"] = station.line
        if has & {"zones", "blocks"} and random.random() < 0.7:
            slot.fields["zone"] = [zone] * is_free(slot, zone, "zone", "blocks")
        if "blocks" in has and random.random() < 0.25:
            blocked = str(random.choice(_ZONES))
            slot.fields["blocks"] = [blocked] * is_free(slot, blocked, "zone")
        for piece in station.equipment if random.random() < 0.12 else ():
            slot.fields["equipment"] = [piece] * is_free(slot, piece, "equipment")


def _draw_arcs(random, slots, stations, ids):
    for index, slot in enumerate(slots):
        own = stations[slot.station].line
        earlier = [
            other
            for other in range(max(0, index - _RECENT), index)
            if (slots[other].station < slot.station or slots[other].end <= slot.start)
            and (not own or stations[slots[other].station].line in ("", own))
        ]
        chosen = random.permutation(earlier)[: random.integers(1, 3)]
        slot.fields["predecessors"] = [ids[other] for other in chosen]


def _draw_times(random, slots, rounds, has):
    """Each task takes its slot, less the set-up after it. Returns the keywords that this needs."""
    options, pairs = {}, list(itertools.product(_TOOLS, repeat=2))
    walks = {(a, b): int(random.integers(1, _LONGEST_WALK + 1)) * (a != b) for a, b in pairs}
    if "setups" in has:
        options["setups"] = SetupMatrix("bin", walks)
    if "changeover" in has:
        options["changeover"] = {"tool": _CHANGEOVER}
    for slot in slots:
        slot.fields["labels"] = {name: str(random.choice(_TOOLS)) for name in ("bin", "tool")}
    setups = dict.fromkeys(slots, 0)
    for own in rounds:
        for slot, following in zip(own, own[1:] + own[:1], strict=True):
            one, other = slot.fields["labels"], following.fields["labels"]
            setup = walks[one["bin"], other["bin"]] * ("setups" in has)
            setup += _CHANGEOVER * ("changeover" in has and one["tool"] != other["tool"])
            setups[slot] = max(setups[slot], setup)
    for slot in slots:
        time = slot.end - slot.start - setups[slot]
        if "options" in has and random.random() < 0.2 and time < CYCLE / 4:
            slot.fields |= {"option": "extra", "take_rate": 0.5}
            time *= 1 if "peak" in has else 2
        spread = int(random.integers(time // 4 + 1))
        if "peak" in has:
            slot.fields["times"] = [time, time - spread]
        else:
            slot.fields["times"] = [time + spread, time - spread] if "models" in has else [time]
    return options | ({"mix_rule": "peak"} if "peak" in has else {})


def _draw_rules(random, slots, rounds, positions, has):
    if "rules" in has:
        chosen = [rounds[index] for index in random.permutation(len(rounds))[:12]]
        for number, own in enumerate(chosen[:4]):
            for slot in own[1:3]:
                slot.fields["together"] = f"pair {number}"
        for number, own in enumerate(chosen[4:]):
            own[0].fields["apart"] = f"pair {number // 2}"
        for index in random.permutation(len(slots))[:3]:
            slots[index].fields["fixed"] = positions[index], positions[index]
    if "limits" not in has:
        return {}
    for slot in slots:
        slot.fields["values"] = {"area": int(random.integers(1, 6))}
    areas = [sum(slot.fields["values"]["area"] for slot in own) for own in rounds]
    return {"limit": {"area": max(areas)}}


def feature_sets(kind):
    """Each feature alone, then all but `peak`, then all."""
    features = FEATURES[kind]
    return [*([x] for x in features), [x for x in features if x != "peak"], list(features)]


def main():
    for kind in FEATURES:
        for features in feature_sets(kind):
            line, plan, operators, stations = planted_line(kind, features)
            solution, faults = line.write(plan)
            share = sum(x["load"] for x in solution["workstations"]) / (operators * CYCLE)
            name = "+".join(features) if len(features) == 1 else f"{len(features)} features"
            counts = f"{line.instance.size} tasks, {operators} operators at {stations} stations"
            print(f"{kind}, {name}: {counts}, {share:.1%} busy; {faults[:2] or 'valid'}")


if __name__ == "__main__":
    main()
