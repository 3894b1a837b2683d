"""Small lines with orders, and their figures by the manual's formulas."""

import itertools

import numpy as np

import jaxalb

MODELS, OPTIONS = ("A", "B", "C"), ("NAV", "FRG")


def small_plan(seed, kind=jaxalb.StraightLine, size=8, **keywords):
    random = np.random.default_rng(seed)
    tasks = [
        jaxalb.Task(
            str(i),
            tuple(random.integers(10, 120, 3) / 10),
            (str(i - 1),) if i % 3 else (),
            **({"option": OPTIONS[i % 2], "take_rate": 0.4} if i % 3 == 1 else {}),
        )
        for i in range(size)
    ]
    line = kind(jaxalb.Tasks(tuple(tasks), MODELS), 13, **keywords)
    return jaxalb.to_result(line, [np.arange(line.size)])


def small_orders(seed, count):
    random = np.random.default_rng([seed, 1])
    return [
        {
            "order": f"N{i}",
            "model": MODELS[random.integers(3)],
            "options": [name for name in OPTIONS if random.random() < 0.4],
        }
        for i in range(count)
    ]


def figures_of(plan, orders, strings, drift, rules):
    """Spacing and overload for each string, on a line with nameless single workers."""
    tasks = {task["id"]: task for task in plan.problem["lines"][0]["tasks"]}
    cycle, overload = plan.best["cycle_time"], np.zeros(len(strings))
    for station in plan.best["workstations"]:
        own = [tasks[entry["id"]] for entry in station["tasks"]]
        work = np.array(
            [
                sum(
                    task["times"][MODELS.index(order["model"])]
                    for task in own
                    if "option" not in task or task["option"] in order["options"]
                )
                for order in orders
            ]
        )
        start = 0
        for pieces in strings.T:
            over = np.maximum(0, start + work[pieces] - cycle * (1 + drift))
            start, overload = np.maximum(0, start + work[pieces] - over - cycle), overload + over
    spacing = np.zeros(len(strings))
    for name, (most, window) in rules.items():
        has = np.array([name in (x["model"], *x["options"]) for x in orders])[strings]
        for first in range(len(orders) - window + 1):
            spacing += np.maximum(0, has[:, first : first + window].sum(1) - most)
    return np.stack([spacing, overload], 1)


def all_strings(size):
    entries = itertools.chain.from_iterable(itertools.permutations(range(size)))
    return np.fromiter(entries, np.int8).reshape(-1, size)
