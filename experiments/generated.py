"""Seeded lines for benchmarks and tests."""

import dataclasses

import numpy as np

from jaxalb import Task, Tasks


def table(times, predecessors, **columns):
    """Tasks "1".."n" from times and lists of predecessor indices."""
    return Tasks(
        tuple(
            Task(
                str(index + 1),
                tuple(np.atleast_1d(time).astype(float).tolist()),
                tuple(str(other + 1) for other in predecessors[index]),
                **{name: values[index] for name, values in columns.items()},
            )
            for index, time in enumerate(times)
        ),
        models=tuple("ABCD"[: np.shape(times)[1]]) if np.ndim(times) > 1 else (),
    )


def disguised(tasks, seed):
    """The same line with other ids and its rows in another order."""
    random = np.random.default_rng(seed)
    names = {
        task.id: f"op{n}"
        for task, n in zip(tasks.rows, random.permutation(len(tasks)), strict=True)
    }
    rows = [
        dataclasses.replace(
            task, id=names[task.id], predecessors=tuple(names[p] for p in task.predecessors)
        )
        for task in tasks.rows
    ]
    return dataclasses.replace(tasks, rows=tuple(rows[i] for i in random.permutation(len(rows))))


def planted(stations, seed, parts=(3, 5), load=1000):
    """A line whose tasks fill so many workstations to `load` exactly, and each task's position.

    Each task has one or two predecessors among the 15 before it.
    """
    random = np.random.default_rng(seed)
    times, positions = [], []
    for position in range(1, stations + 1):
        count = random.integers(parts[0], parts[1] + 1)
        cuts = np.sort(random.choice(np.arange(1, load), count - 1, replace=False))
        times += np.diff([0, *cuts, load]).tolist()
        positions += [position] * count
    predecessors = [
        random.choice(np.arange(max(0, i - 15), i), min(i, random.integers(1, 3)), replace=False)
        for i in range(len(times))
    ]
    return table(times, predecessors), positions


def with_rules(tasks, positions, count, seed):
    """So many shop rules, a third of each kind, all of which the planted plan obeys."""
    random = np.random.default_rng(seed)
    positions, rows = np.array(positions), list(tasks.rows)
    free = random.permutation(len(rows)).tolist()
    for number in range(count):
        first = free.pop()
        distances = np.abs(positions[free] - positions[first])
        if number % 3 == 0:
            chosen = [first, free.pop(int(distances.argmin()))]
            rule = {"together": f"t{number}"} if distances.min() == 0 else {}
        elif number % 3 == 1:
            chosen = [first, free.pop(int(np.where(distances > 0, distances, len(rows)).argmin()))]
            rule = {"apart": f"a{number}"}
        else:
            here, leeway = int(positions[first]), int(random.integers(2))
            chosen, rule = [first], {"fixed": (max(1, here - leeway), here + leeway)}
        for task in chosen:
            rows[task] = dataclasses.replace(rows[task], **rule)
    return dataclasses.replace(tasks, rows=tuple(rows))


def mixed(tasks, shares, seed):
    """Seeded times for each model whose weighted mean is exactly the task's time, and the mix."""
    random = np.random.default_rng(seed)
    rows = []
    for task in tasks.rows:
        swing = random.integers(-25, 26, len(shares)) * sum(shares)
        percent = 100 * sum(shares) + swing - swing @ shares // sum(shares)
        times = task.times[0] * percent / (100 * sum(shares))
        rows.append(dataclasses.replace(task, times=tuple(times.tolist())))
    models = tuple("ABCD"[: len(shares)])
    mix = dict(zip(models, shares, strict=True))
    return dataclasses.replace(tasks, rows=tuple(rows), models=models), mix


def layered(size, seed, sided=False):
    """A wide line with no planted plan: skewed times around 250, and arcs from layer to layer."""
    random = np.random.default_rng(seed)
    times = random.lognormal(5.35, 0.6, size).clip(10, 900).round()
    layer = np.sort(random.integers(max(2, size // 12), size=size))
    before = [np.flatnonzero(layer == number - 1) for number in layer]
    predecessors = [random.permutation(tasks)[: random.integers(4)] for tasks in before]
    sides = {"side": random.choice(list("LREE"), size).tolist()} if sided else {}
    return table(times, predecessors, **sides)


def tight_cycle(tables, workstations, idle):
    """The cycle time at which so many workstations would have this share of idle time."""
    work = sum(task.times[0] for tasks in tables for task in tasks.rows)
    return float(np.ceil(work / workstations / (1 - idle)))
