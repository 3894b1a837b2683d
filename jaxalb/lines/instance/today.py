"""Today's plan, from each task's current workstation. It need not be valid."""

import itertools
from bisect import bisect_left, bisect_right
from collections import Counter
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from jaxalb.core.errors import InputError
from jaxalb.lines.instance.arrays import Plans
from jaxalb.lines.instance.crews import joined
from jaxalb.lines.instance.instance import Instance
from jaxalb.lines.instance.kinds import Kind
from jaxalb.lines.instance.tasks import (
    Task,
    Tasks,
    refuse_malformed_places,
    span_of,
    split_place,
    warn,
)
from jaxalb.lines.instance.todays_stations import todays_stations


def without_gaps(kind: Kind, tables: Sequence[Tasks]) -> tuple[Tasks, ...]:
    """The tables with today's positions counted from 1, and the fixed ones counted alike."""
    for table in tables:
        refuse_malformed_places(table)
    tasks = [task for table in tables for task in table.rows]
    letters = ("", "L", "R") if kind.sided else ("",)
    written = sorted({place[0] for task in tasks if (place := split_place(task.current))})

    def counted(table: Tasks, task: Task) -> Task:
        fixed, place = task.fixed, split_place(task.current)
        barred = task.barred
        if fixed and barred:
            allowed = set(range(fixed[0], fixed[1] + 1)).difference(barred)
            kept = [n for n, position in enumerate(written, 1) if position in allowed]
            beyond = [len(written) + x - written[-1] for x in allowed if x > written[-1]]
            if kept:
                fixed, barred = span_of(kept + beyond)
            else:
                cause = "are none of today's, so they count from the start of the line"
                warn(f"{table.place_of(task)}: the fixed positions {cause}")
        elif fixed:
            first, last = bisect_left(written, fixed[0]) + 1, bisect_right(written, fixed[1])
            if first <= last:
                fixed = first, last + max(0, fixed[1] - written[-1])
            else:
                cause = "is none of today's, so it counts from the start of the line"
                warn(f"{table.place_of(task)}: the fixed position {fixed[0]} {cause}")
        current = f"{written.index(place[0]) + 1}{place[1]}" if place else ""
        return replace(task, fixed=fixed, barred=barred, current=current)

    for table in tables if kind.sided or kind.width == 1 else ():
        for task in table.rows:
            if (place := split_place(task.current)) and place[1] not in letters:
                form = "a position, with L or R" if kind.sided else "a position alone"
                rule = f"the current workstation on a {kind.name} line is {form}"
                raise InputError(f"{table.place_of(task)}: {rule}, not {task.current!r}")
    if not written or written[-1] == len(written):
        return tuple(tables)
    also = ", and so are the fixed ones" * any(task.fixed for task in tasks)
    warn(f"today's positions have gaps, and are counted again from 1 to {len(written)}{also}")
    return tuple(replace(t, rows=[counted(t, task) for task in t.rows]) for t in tables)


def todays_plan(instance: Instance) -> Plans:
    """A task with no place joins its last predecessor. Legs and workers are inferred."""
    if instance.scheduled_stations:
        plan = todays_stations(instance)
        return plan._replace(crew=_crews(instance, plan) if instance.crews.flags else None)
    graph = instance.graph
    position = np.array([place[0] if place else 0 for place in instance.places], np.int32)
    letters = [place[1] if place else "" for place in instance.places]
    for task in graph.order:
        position[task] = position[task] or max(position[graph.predecessors[task]], default=1)
    back = _back_leg(instance, position, letters) if instance.kind.folded else position < 0
    worker = np.zeros(instance.size, np.int32)
    if instance.kind.sided:
        worker = _sides(instance, position, letters)
    elif instance.kind.lines > 1:
        worker = _workers(instance, position, back, letters)
    plan = Plans(position, worker, back, np.array(graph.order, np.int32))
    return plan._replace(crew=_crews(instance, plan) if instance.crews.flags else None)


def _crews(instance: Instance, plan: Plans) -> np.ndarray:
    """One worker each, the people matched to keep the pace; then more where it is slowest."""
    if instance.todays_posts is not None:
        return _todays_crews(instance, instance.todays_posts)
    from scipy.optimize import linear_sum_assignment

    crews, rows = instance.crews, np.unique(plan.position).tolist()
    rounds = [plan.order[plan.position[plan.order] == position].tolist() for position in rows]
    setups = instance.rules.setups
    alone = np.array([instance.paces_alone(sorted(x)) + setups.of_round(x) for x in rounds])
    members: list[list[int]] = [[] if crews.staff else [0] for _ in rows]
    if crews.staff:
        slowest = alone.max(2)
        usual = instance.cycle_time or np.median(slowest.clip(max=1e15)) or 1
        costs = (slowest / usual).clip(max=10) ** 8 + 1e9 * np.isinf(slowest)
        for row, person in zip(*linear_sum_assignment(costs), strict=True):
            members[row].append(person)
    enough = 0 if crews.total else (instance.cycle_time or 0) * (1 + 1e-12)
    paces = {row: joined(alone[row, crew]).max() for row, crew in enumerate(members) if crew}
    while paces and sum(map(len, members)) < (crews.total or np.inf):
        row, times = max(paces, key=paces.__getitem__), alone.max(2)
        times[:, [person for crew in members for person in crew if crews.staff]] = np.inf
        if paces.pop(row) > enough and len(members[row]) < crews.most and times[row].min() < np.inf:
            members[row].append(int(times[row].argmin()))
            paces[row] = joined(alone[row, members[row]]).max()
    columns = max(instance.size, len(instance.flow))
    seats = np.zeros((min(crews.most, crews.people or 1), columns), np.int32)
    for position, crew in zip(rows, members, strict=True):
        seats[: len(crew), position - 1] = np.add(crew, 1) if crews.staff else len(crew)
    return seats


def _todays_crews(instance: Instance, posts: list[int]) -> np.ndarray:
    """Today's own people. A workstation may have none of them, or more than are allowed."""
    crews = instance.crews
    most = max([min(crews.most, crews.people), *Counter(filter(None, posts)).values()])
    seats = np.zeros((most, max(instance.size, len(instance.flow))), np.int32)
    for person, position in enumerate(posts, 1):
        if position:
            seats[np.count_nonzero(seats[:, position - 1]), position - 1] = person
    return seats


def _back_leg(instance: Instance, position: np.ndarray, letters: list[str]) -> np.ndarray:
    """A task is at the back only if it must be: behind a later predecessor, or a later letter."""
    back = np.zeros(instance.size, bool)
    stations: dict[tuple[int, str], list[int]] = {}
    for task, letter in enumerate(letters):
        if letter:
            stations.setdefault((int(position[task]), letter), []).append(task)
    served: set[tuple[int, int]] = set()
    for (place, _), tasks in sorted(stations.items()):
        legs = {(place, instance.line_of[task]) for task in tasks}
        back[tasks] = bool(legs & served)
        served |= legs
    while True:
        count = back.sum()
        for task in instance.graph.order:
            before = instance.graph.predecessors[task]
            back[task] |= (back[before] | (position[before] > position[task])).any()
        for tasks in stations.values():  # one worker on both lines stands at one end
            if len({instance.line_of[task] for task in tasks}) > 1:
                back[tasks] = back[tasks].any()
        if back.sum() == count:
            return back


def _sides(instance: Instance, position: np.ndarray, letters: list[str]) -> np.ndarray:
    """A task with no stated side goes to the side that has less work."""
    stated = [letter or task.side for letter, task in zip(letters, instance.tasks, strict=True)]
    side = np.array([{"L": 0, "R": 1}.get(letter, -1) for letter in stated], np.int32)
    loads = np.zeros((position.max() + 1, 2), np.int64)
    for task in np.argsort(side < 0, kind="stable"):
        side[task] = side[task] if side[task] >= 0 else loads[position[task]].argmin()
        loads[position[task], side[task]] += instance.ticks.up[0, task]
    return side


def _workers(
    instance: Instance, position: np.ndarray, back: np.ndarray, letters: list[str]
) -> np.ndarray:
    """Neighbouring legs share a worker if they have one letter, or none and the work fits."""
    pairs = zip(instance.line_of, back.tolist(), strict=True)
    leg = np.array([instance.kind.legs.index(pair) for pair in pairs], np.int32)
    worker = leg.copy()
    for place, first in itertools.product(np.unique(position), range(len(instance.kind.legs) - 1)):
        mine = (position == place) & (worker == first)
        next_door = (position == place) & (leg == first + 1)
        named = {letters[task] for task in np.flatnonzero(mine | next_door)}
        fits = instance.ticks.up[:, mine | next_door].sum(1).max() <= (instance.ticks.cycle or 0)
        if mine.any() and len(named) == 1 and (fits or named != {""}):
            worker[next_door] = first
    return worker
