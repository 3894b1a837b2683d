"""Today's plan on a line with listed stations, set-ups or teams. It need not be valid."""

import math

import numpy as np

from jaxalb.core.errors import InputError
from jaxalb.lines.instance.arrays import Plans
from jaxalb.lines.instance.graph import Graph
from jaxalb.lines.instance.instance import Instance
from jaxalb.lines.instance.stations import MOST_OPERATORS
from jaxalb.lines.instance.tasks import operator_labels


def todays_stations(instance: Instance) -> Plans:
    """At each station the order of work is the table's, as far as precedence allows."""
    position = _positions(instance)
    rank = {index + 1: number for number, index in enumerate(instance.flow)}
    arcs = [(a, b) for a, b in instance.graph.arcs if position[a] == position[b]]
    order = Graph(instance.size, arcs).order
    order = sorted(order, key=lambda task: rank.get(position[task], position[task]))
    teams = [[0]] * instance.size
    for place in set(position) if instance.kind.manned else ():
        tasks = [task for task in order if position[task] == place]
        for task, team in _teams(instance, place, tasks).items():
            teams[task] = team
    return Plans(
        np.array(position, np.int32),
        np.array([min(team, default=0) for team in teams], np.int32),
        np.zeros(instance.size, bool),
        np.array(order, np.int32),
        team=np.array([sum(1 << operator for operator in team) for team in teams], np.int32),
    )


def _positions(instance: Instance) -> list[int]:
    """A task with no place takes the first station after its predecessors that may have it."""
    position = [place[0] if place else 0 for place in instance.places]
    flow, allowed = instance.flow, instance.allowed
    for task in instance.graph.order:
        if position[task]:
            continue
        before = [position[other] for other in instance.graph.predecessors[task]]
        if allowed is None:
            position[task] = max(before, default=1)
            continue
        first = max((flow.index(place - 1) for place in before), default=0)
        nearest = [*flow[first:], *reversed(flow[:first])]
        position[task] = 1 + next(index for index in nearest if allowed[task, index])
    return position


def _teams(instance: Instance, position: int, tasks: list[int]) -> dict[int, list[int]]:
    """The stated operators of a station's tasks, filled up with those who have least work."""
    needed, times = instance.operators_needed.tolist(), instance.ticks.up[0].tolist()
    stated = _sides(instance, tasks) if instance.kind.sided else instance.todays_team
    teams = {task: stated[task][: needed[task]] for task in tasks}
    named = {operator for team in teams.values() for operator in team}
    if max(named, default=0) >= MOST_OPERATORS:
        cause = f"today's station has more than {MOST_OPERATORS} operators"
        raise InputError(f"{instance.place_of(tasks[0])}: {cause}")
    room = instance.operator_room[position - 1] if instance.flow else instance.most_operators
    work = sum(times[task] * needed[task] for task in tasks)
    busy = math.ceil(work / instance.ticks.cycle) if instance.ticks.cycle else room
    if named and not instance.kind.sided:
        busy = 0  # the table says who is there
    count = max(min(busy, room), *(needed[task] for task in tasks))
    loads = dict.fromkeys(sorted(named), 0)
    while len(loads) < count:
        loads[min(set(range(count)) - loads.keys())] = 0
    for task in tasks:
        for operator in teams[task]:
            loads[operator] += times[task]
    for task in tasks:
        while len(teams[task]) < needed[task]:
            operator = min((x for x in loads if x not in teams[task]), key=loads.__getitem__)
            teams[task].append(operator)
            loads[operator] += times[task]
    return teams


def _sides(instance: Instance, tasks: list[int]) -> dict[int, list[int]]:
    """The stated side, else the task's own, else that of the same operator's other tasks."""
    sides, label_of, side_of = {}, {}, dict[str, int]()
    for task in tasks:
        row = instance.tasks[task]
        label_of[task] = "".join(operator_labels(row.current_worker)[:1])
        letter = row.side if row.side in ("L", "R") else label_of[task].upper()
        sides[task] = instance.todays_team[task] or {"L": [0], "R": [1]}.get(letter, [])
        if sides[task] and label_of[task]:
            side_of.setdefault(label_of[task], sides[task][0])
    for task in tasks:
        if label_of[task] and not sides[task]:
            sides[task] = [side_of.setdefault(label_of[task], int(0 in side_of.values()))]
    return sides
