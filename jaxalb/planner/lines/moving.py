"""Moving a task by hand. A move that breaks rules is made all the same, and its faults shown."""

import math
from dataclasses import replace

from jaxalb.core.errors import InputError
from jaxalb.lines.verify.line import Key
from jaxalb.planner.draft import Draft
from jaxalb.planner.lines.arrangement import Arrangement, Workstation
from jaxalb.planner.lines.judging import editable, edited, plan_of
from jaxalb.planner.lines.locks import TASK, WORKSTATION, locks_of, sound_locks
from jaxalb.planner.lines.naming import name_of, task_named
from jaxalb.planner.lines.places import BETWEEN, gaps, last_position, neighbours, open_legs, room


def move(
    draft: Draft,
    task: str,
    workstation: int | None = None,
    station: int | None = None,
    gap: int | None = None,
    before: str | None = None,
    last: bool = False,
    source: int | None = None,
) -> Draft:
    """Move a task to a workstation, to a new operator of a `station`, or to a new station.

    Workstations go by their index and stations by their position; a `gap` is the position before.
    In the order of work it comes `before` another task, or `last`, or else as late as it can
    without holding up a successor. Of several operators, it leaves the workstation `source`.
    """
    arrangement = editable(draft)
    line = arrangement.line
    key = task_named(line, task)
    if [workstation, station, gap].count(None) != 2:
        raise InputError("a task moves to one place: a workstation, a station or a gap")
    target = None if workstation is None else arrangement.workstation(workstation)
    position = target.position if target else _position(arrangement, station, gap)
    following = None if before is None else task_named(line, before)
    team = arrangement.team_of(key)
    if following == key or (target in team and following is None and not last):
        return draft
    locks = _locks_after(draft, key, team, target)
    _choose_leg(arrangement, key, position)
    _leave(arrangement, key, position, target, source)
    arrangement.positions[key] = position
    arrangement.starts[key] = _start(arrangement, key, target, following, last)
    if line.operators(key):
        target = target or _opened(arrangement, key, position)
        if following in target.tasks:
            target.tasks.insert(target.tasks.index(following), key)
        else:
            arrangement.insert(key, target)
        arrangement.complete_team(key)
    after = edited(draft, arrangement)
    return draft if after is draft else replace(after, locks=sound_locks(plan_of(after), locks))


def _position(arrangement: Arrangement, station: int | None, gap: int | None) -> float:
    line, last = arrangement.line, last_position(arrangement)
    if gap is None:
        if station is None or not 1 <= station <= last:
            raise InputError(f"there is no station {station}")
        return station
    if gap in gaps(arrangement):
        return gap + (1 if gap == last else BETWEEN)
    if line.listed:
        raise InputError("this line's stations are listed: add one to the table of stations")
    if line.bolted:
        raise InputError("a line with fixed positions keeps its numbers: open one at its end")
    raise InputError(f"there is no station {gap}")


def _locks_after(
    draft: Draft, key: Key, team: list[Workstation], target: Workstation | None
) -> dict[str, str]:
    """A task's own lock goes with it. That of a workstation stays, and takes in a newcomer."""
    locks, name = locks_of(draft), name_of(key)
    if target in team:
        return locks
    joins_a_lock = target and all(locks.get(name_of(x)) == WORKSTATION for x in target.tasks)
    if locks.get(name) != TASK:
        locks.pop(name, None)
    return locks | {name: WORKSTATION} if joins_a_lock else locks


def _choose_leg(arrangement: Arrangement, key: Key, position: float) -> None:
    legs = open_legs(arrangement, key)(position) if arrangement.line.kind.folded else []
    if legs == ["back"]:
        arrangement.on_back_leg.add(key)
    elif legs == ["front"]:
        arrangement.on_back_leg.discard(key)


def _leave(
    arrangement: Arrangement,
    key: Key,
    position: float,
    target: Workstation | None,
    source: int | None,
) -> None:
    """Within its station, a task of several operators keeps all of them but one."""
    team = arrangement.team_of(key)
    if arrangement.positions.get(key) == position:
        asked = None if source is None else arrangement.workstation(source)
        team = [x for x in (target, asked, *team) if x in team][:1]
    for workstation in team:
        workstation.tasks.remove(key)


def _start(
    arrangement: Arrangement,
    key: Key,
    target: Workstation | None,
    following: Key | None,
    last: bool,
) -> float:
    starts, times = arrangement.starts, arrangement.line.weighted_times
    if following in starts:
        return math.nextafter(starts[following], -math.inf)
    start = max((starts[x] + times[x] for x in (target.tasks if target else ())), default=0.0)
    if last:
        return start
    position = arrangement.positions[key]
    waiting = [x for x in neighbours(arrangement, key)[1] if arrangement.positions[x] == position]
    return min([start, *(math.nextafter(starts[x], -math.inf) for x in waiting)])


def _opened(arrangement: Arrangement, key: Key, position: float) -> Workstation:
    """A new workstation, with the person of the bench who is quickest at the task."""
    line = arrangement.line
    if not line.kind.manned and len(arrangement.at(position)) >= room(line, position):
        raise InputError("that station has no room for another workstation")
    workstation = arrangement.opened(position, line.tasks[key].get("side", ""))
    posted = {name for other in arrangement.workstations for name in other.staff}
    able = {name: time for name, x in line.staff.items() if (time := x[key]) is not None}
    workstation.staff = sorted(able.keys() - posted, key=lambda name: (able[name], name))[:1]
    return workstation
