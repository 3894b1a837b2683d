"""The checker's parts for stations with several operators, which test the stated starts."""

import itertools
from collections import Counter
from collections.abc import Iterator

from jaxalb.lines.verify.faults import Fault, digits_apart, of_plan, of_station, of_tasks
from jaxalb.lines.verify.line import Key, key_of
from jaxalb.lines.verify.schedule import SLACK, Plan


def operator_faults(plan: Plan) -> Iterator[Fault]:
    yield from _room_faults(plan)
    yield from _team_faults(plan)
    yield from _start_faults(plan)
    yield from _round_faults(plan)
    for tasks in plan.tasks_at.values():
        yield from _overlap_faults(plan, tasks)


def _end(plan: Plan, key: Key) -> float:
    return plan.weighted.start[key] + plan.weighted.time[key]


def _room_faults(plan: Plan) -> Iterator[Fault]:
    line, counts = plan.line, Counter(station["position"] for station in plan.stations)
    for position, count in counts.items():
        if count > (most := line.room(position)):
            wording = "{place} has {count} operators, beyond the limit of {most}"
            place = line.place_name(position)
            yield of_plan("max_operators", wording, place=place, count=count, most=most)
    seen = set()
    for index, station in enumerate(plan.stations):
        if label := station.get("side") or station.get("operator"):
            if (station["position"], label) in seen:
                yield of_station("positions", index, "{station} is listed twice")
            seen.add((station["position"], label))
    used = {"stations": len(plan.tasks_at), "workers": len(plan.stations)}
    for name, word in ("stations", "stations"), ("workers", "operators"):
        if (limit := plan.problem.get(name)) and used[name] > limit:
            wording = "there are {count} {word}, beyond the limit of {most}"
            yield of_plan(name, wording, count=used[name], word=word, most=limit)


def _team_faults(plan: Plan) -> Iterator[Fault]:
    for key, team in plan.team_of.items():
        if len({plan.stations[index]["position"] for index in team}) > 1:
            yield of_tasks("operators", [key], "the operators of {tasks} are at different stations")


def _start_faults(plan: Plan) -> Iterator[Fault]:
    for key, start in plan.weighted.start.items():
        if start < 0:
            yield of_tasks("start", [key], "{tasks} starts before the piece arrives")
        for other in plan.line.before[key]:
            is_here = plan.position_of[other] == plan.position_of[key]
            if is_here and _end(plan, other) > start * SLACK:
                wording = "{tasks} starts before its predecessor {predecessor!r} ends"
                yield of_tasks("precedence", [key], wording, predecessor=other[1])


def _round_faults(plan: Plan) -> Iterator[Fault]:
    for index, station in enumerate(plan.stations):
        pairs = itertools.pairwise(map(key_of, station["tasks"]))
        for (key, following), setup in zip(pairs, plan.setups[index], strict=False):
            free, start = _end(plan, key) + setup, plan.weighted.start[following]
            if free > start * SLACK:
                wording = "{tasks} starts at {start:.{digits}g}, "
                wording += "but {station} is busy until {free:.{digits}g}"
                wording += " with the set-up before it" if setup else ""
                details = {"start": start, "free": free, "digits": digits_apart(start, free)}
                yield Fault("setup" if setup else "overlap", wording, [following], index, details)


def _overlap_faults(plan: Plan, tasks: list[Key]) -> Iterator[Fault]:
    """Go through a station's tasks by their starts, and keep those that are still running."""
    running: list[Key] = []
    for key in sorted(tasks, key=plan.weighted.start.__getitem__):
        use, start = plan.line.uses[key], plan.weighted.start[key]
        if not (plan.weighted.time[key] and (use.occupied or use.blocked)):
            continue
        running = [other for other in running if _end(plan, other) > start * SLACK]
        for other in running:
            occupied, blocked = plan.line.uses[other]
            if shared := use.occupied & (occupied | blocked) | use.blocked & occupied:
                rule, name = min(shared)
                wording = "{tasks} overlap in time, and both take the {what} {name!r}"
                yield of_tasks(rule, [other, key], wording, what=rule, name=name)
                break
        running.append(key)
