"""The decoding rules in plain Python, one string at a time: a peer, and the tests' reference."""

import math
from bisect import insort


class Precedence:
    def __init__(self, tasks):
        index = {task.id: number for number, task in enumerate(tasks.rows)}
        self.times = [task.times[0] for task in tasks.rows]
        self.sides = [{"L": (0,), "R": (1,)}.get(task.side, (0, 1)) for task in tasks.rows]
        self.before = [[index[other] for other in task.predecessors] for task in tasks.rows]
        self.after = [[] for _ in tasks.rows]
        for task, others in enumerate(self.before):
            for other in others:
                self.after[other].append(task)


class Ready:
    """The tasks whose predecessors are placed, highest priority first."""

    def __init__(self, line, string):
        self.line, self.urgency = line, lambda task: -string[task]
        self.waiting = [len(others) for others in line.before]
        self.tasks = sorted((t for t, n in enumerate(self.waiting) if not n), key=self.urgency)

    def take(self, task):
        self.tasks.remove(task)
        for other in self.line.after[task]:
            self.waiting[other] -= 1
            if not self.waiting[other]:
                insort(self.tasks, other, key=self.urgency)


def straight(line, string, cycle, fill=True):
    """The tasks of each workstation."""
    ready, stations, room = Ready(line, string), [[]], cycle
    while ready.tasks:
        offered = ready.tasks if fill else ready.tasks[:1]
        task = next((task for task in offered if line.times[task] <= room), None)
        if task is None:
            task, room = ready.tasks[0], cycle
            stations.append([])
        ready.take(task)
        stations[-1].append(task)
        room -= line.times[task]
    return stations


def two_sided(line, string, cycle, rate=1.0, fill=True, one_sided=False):
    """The tasks on the left and right of each position."""
    ready, exponent, positions = Ready(line, string), math.log2(rate), []
    while ready.tasks:
        sides, ends, finish, actual, groups = ([], []), [0.0, 0.0], {}, {}, ({}, {})
        positions.append(sides)
        while True:
            for task in ready.tasks if fill else ready.tasks[:1]:
                release = max((finish.get(other, 0) for other in line.before[task]), default=0)
                options = []
                for side in (0,) if one_sided else line.sides[task]:
                    joined = set().union(*(groups[side].get(o, ()) for o in line.before[task]))
                    time = line.times[task] * (1 + sum(actual[o] for o in joined)) ** exponent
                    start = max(ends[side], release)
                    if start + time <= cycle * (1 + 1e-9):
                        lost = round(start - ends[side] + time, 9) if fill else 0
                        options.append((lost, round(start, 9), side, start, time, joined))
                if options:
                    break
            else:
                if not finish:
                    raise ValueError("a task fits no workstation")
                break
            _, _, side, start, actual[task], joined = min(options)
            ends[side] = finish[task] = start + actual[task]
            joined.add(task)
            groups[side].update(dict.fromkeys(joined, joined))
            sides[side].append(task)
            ready.take(task)
    return positions
