"""Seeded lines with machines, several workers, staff and uncertain times, and the ALWABP files."""

import dataclasses
from statistics import NormalDist

import numpy as np

from experiments.generated import disguised, layered, planted, table

FEATURES = ("machines", "workers", "staff", "confidence", "together")  # the last is all of them
CYCLE, CONFIDENCE = 1000, 0.95


def alwabp(path):
    """The tasks, with their least times, and the staff of a file in the published format."""
    first, *lines = path.read_text().strip().splitlines()
    times = np.array([line.split() for line in lines[: int(first)]], float)
    before = [[] for _ in times]
    for one, other in (map(int, line.split()) for line in lines[int(first) :] if line.strip()):
        if one > 0:
            before[other - 1].append(one - 1)
    return table(times.min(1), before), as_staff(times.T)


def as_staff(times):
    return {
        f"p{person}": {str(task): x for task, x in enumerate(own.tolist(), 1) if x < np.inf}
        for person, own in enumerate(times, 1)
    }


def _with(tasks, **columns):
    rows = [
        dataclasses.replace(task, **{name: values[index] for name, values in columns.items()})
        for index, task in enumerate(tasks.rows)
    ]
    return dataclasses.replace(tasks, rows=rows)


def _has(feature, name):
    return feature in (name, "together")


def generated(feature, number):
    """Line 0 to 19 of a feature, with 30 to 100 tasks, and the options that ask for it."""
    random, size = np.random.default_rng([number, FEATURES.index(feature)]), 30 + 70 * number // 19
    tasks = layered(size, number) if number % 2 else planted(size, number, (4, 4))[0]
    tasks = dataclasses.replace(tasks, rows=tasks.rows[:size])
    times = np.array([task.times[0] for task in tasks.rows]).clip(max=750)
    options = {"cycle_time": CYCLE}
    if _has(feature, "workers"):
        times = np.where(random.random(size) < 0.15, random.integers(700, 1600, size), times)
        options["max_workers"] = 3
    tasks = _with(tasks, times=times[:, None].tolist())
    if _has(feature, "machines"):
        tasks = _with(tasks, machine=random.choice(["", *"AABBCDEF"], size).tolist())
        options["max_machines"] = 2 if feature == "together" else 1 + number // 2 % 2
    if _has(feature, "confidence"):
        tasks = _with(tasks, deviation=(times * random.uniform(0.02, 0.2, size)).round().tolist())
        options["confidence"] = CONFIDENCE
    if _has(feature, "staff"):
        people = size // 6 if feature == "staff" else int(1.4 * times.sum() / CYCLE) + 2
        own = np.ceil(times / random.uniform(0.6, 1.3, (people, size)))
        barred = random.random(own.shape) < 0.1
        options["staff"] = as_staff(np.where(barred & ~barred.all(0), np.inf, own))
        options["cycle_time"] = None if feature == "staff" else CYCLE
    return tasks, options


def planted_line(feature, seed, size=300, slack=0.03):
    """A line with a hidden plan in which every worker has so much slack; options; its workers."""
    random, z = np.random.default_rng([seed, FEATURES.index(feature)]), 0
    tasks, positions = planted(size // 4, seed, load=10**6)
    station, shares = np.array(positions) - 1, np.array([t.times[0] for t in tasks.rows]) / 10**6
    count, options = station.max() + 1, {"cycle_time": CYCLE}
    crews, ratios = np.ones(count, int), np.zeros(len(shares))
    if _has(feature, "workers"):
        crews, options["max_workers"] = random.choice([1, 1, 2, 3], count), 3
    if _has(feature, "confidence"):
        ratios, options["confidence"] = random.uniform(0.02, 0.15, len(shares)), CONFIDENCE
        z = NormalDist().inv_cdf(CONFIDENCE)
    needs = 1 + z * np.sqrt(np.bincount(station, (shares * ratios) ** 2))
    times = np.floor(shares * (crews * CYCLE * (1 - slack) / needs)[station]).clip(1)
    tasks = _with(tasks, times=times[:, None].tolist())
    if z:
        tasks = _with(tasks, deviation=(times * ratios).round(1).tolist())
    if _has(feature, "machines"):
        pairs = np.array([random.choice(list("ABCDEFGH"), 2, replace=False) for _ in range(count)])
        types = pairs[station, random.integers(2, size=len(times))]
        tasks, options["max_machines"] = _with(tasks, machine=types.tolist()), 2
    staff = None
    if _has(feature, "staff"):  # standard speed at one's own workstation, and mostly less elsewhere
        posts = random.permutation([*np.repeat(np.arange(count), crews), *[-1] * (count // 10)])
        own = np.ceil(times / random.uniform(0.6, 1, (len(posts), len(times))))
        own[random.random(own.shape) < 0.1] = np.inf
        staff = as_staff(np.where(posts[:, None] == station, times, own))
    hidden = disguised(_with(tasks, description=[task.id for task in tasks.rows]), seed)
    if staff:
        ids = {task.description: task.id for task in hidden.rows}
        options["staff"] = {
            name: {ids[j]: x for j, x in own.items()} for name, own in staff.items()
        }
    return hidden, options, int(crews.sum())
