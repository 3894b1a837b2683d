"""Random small lines, and a brute force over their plans that shares nothing with the searches."""

import dataclasses
import itertools

import numpy as np

from experiments.generated import table
from jaxalb.lines.problems import LINE_CLASSES
from jaxalb.lines.verify.checker import examine
from jaxalb.lines.verify.schedule import SLACK, Line, Plan

KINDS = [kind for kind in LINE_CLASSES if kind != "multi-manned"]  # brute_stations.py has that one


def random_tasks(random, size, sided=False, models=0, density=0.35, longest=9):
    times = random.integers(1, longest + 1, (size, models) if models else size)
    before = [np.flatnonzero(random.random(task) < density) for task in range(size)]
    sides = {"side": random.choice(["L", "R", "E", "E"], size).tolist()} if sided else {}
    return table(times, before, **sides)


def random_tables(kind, random, size, **options):
    sizes = [size - size // 2, size // 2] if kind.startswith("parallel") else [size]
    return [random_tasks(random, n, kind == "two-sided", **options) for n in sizes]


def with_column(tables, **columns):
    """Tables with cells set, from mappings by each task's index over all the tables."""
    index = itertools.count()

    def changed(task):
        number = next(index)
        return dataclasses.replace(
            task, **{c: v[number] for c, v in columns.items() if number in v}
        )

    return [dataclasses.replace(t, rows=tuple(map(changed, t.rows))) for t in tables]


def _groupings(kind, legs):
    """Every way to deal the legs in use at a position to workstations."""
    if kind in ("straight", "u"):
        return [[legs]]
    if len(legs) < 2:
        return [[legs] if legs else []]
    alone = [[legs[:1], *rest] for rest in _groupings(kind, legs[1:])]
    if kind == "two-sided" or legs[1] - legs[0] > 1:
        return alone
    return alone + [[legs[:2], *rest] for rest in _groupings(kind, legs[2:])]


def _orders(line, keys):
    for order in itertools.permutations(keys):
        if not any(b in line.before[a] for a, b in itertools.combinations(order, 2)):
            yield order


def _crews(line, count, people):
    """Every way to give so many workstations their workers."""
    if not count:
        yield []
        return
    for size in range(1, line.problem.get("max_workers", 1) + 1):
        for names in itertools.combinations(people, size) if line.staff else [()]:
            crew = {"workers": size} | ({"staff": list(names)} if names else {})
            for rest in _crews(line, count - 1, [x for x in people if x not in names]):
                yield [crew, *rest]


def fewest(problem):
    """The least count of workstations or positions, whichever comes first; 0 without a plan."""
    name, counts = problem.objective_names[0], range(1, problem.size + 1)
    return next((most for most in counts if any(_plans(problem, **{name: most}))), 0)


def fewest_plans(problem):
    """Every plan that is best in that count."""
    if stations := problem.describe()["stations"]:
        return list(_plans(problem, workstations=stations))
    return list(_plans(problem, **{problem.objective_names[0]: fewest(problem)}))


def all_plans(problem):
    return list(_plans(problem))


def _plans(problem, **most):
    return plans_of_document(problem.describe(), **most)


def plans_of_document(document, workstations=99, positions=99):
    """Every objective of every valid plan within those counts."""
    line, kind = Line(document), document["kind"]
    keys, times = list(line.tasks), line.weighted_times
    cycle = document["cycle_time"] if document["learning_rate"] == 1 and not line.staff else None
    cycle = cycle and cycle * document.get("max_workers", 1) * SLACK**2  # the checker decides
    wanted = document["stations"]
    workstations = min(workstations, wanted or workstations)
    ordered = kind == "two-sided" or document["learning_rate"] < 1
    legs = [(1, None), (1, None)] if kind == "two-sided" else line.legs

    def ways(position, front, back):
        """Every list of workstations for one position's tasks."""
        choices = [
            [
                i
                for i, leg in enumerate(legs)
                if leg[0] == key[0] and (leg[1] == "back") == (key in back)
            ]
            for key in front + back
        ]
        for chosen in itertools.product(*choices):
            leg_of = dict(zip(front + back, chosen, strict=True))
            for grouping in _groupings(kind, sorted(set(chosen))):
                members = [[key for key in leg_of if leg_of[key] in group] for group in grouping]
                if kind == "two-sided" and any(
                    line.tasks[key]["side"] == "RL"[leg] for key, leg in leg_of.items()
                ):
                    continue
                if cycle and any(sum(times[key] for key in m) > cycle for m in members):
                    continue
                for orders in itertools.product(
                    *(list(_orders(line, m)) if ordered else [m] for m in members)
                ):
                    yield [station(position, order, leg_of) for order in orders]

    def station(position, order, leg_of):
        tasks = [{"id": k[1], "line": k[0], "leg": legs[leg_of[k]][1]} for k in order]
        side = {"side": "LR"[leg_of[order[0]]]} if kind == "two-sided" else {}
        return {"position": position, "tasks": tasks, **side}

    def complete(position, left, stations):
        spare = min(workstations - len(stations), len(legs) * (positions + 1 - position))
        if spare < bool(left) or (cycle and sum(times[key] for key in left) > spare * cycle):
            return
        if wanted and len(stations) + len(left) < wanted:
            return
        if not left:
            for crews in _crews(line, len(stations), list(line.staff)):
                found = examine(Plan(line, [a | b for a, b in zip(stations, crews, strict=True)]))
                if not found.faults:
                    yield found.objectives
            return
        # Each task left goes in front (0), stays (1) or goes at the back (2).
        for stages in itertools.product(
            range(3 if kind in ("u", "parallel-u") else 2), repeat=len(left)
        ):
            stage = dict(zip(left, stages, strict=True))
            if set(stages) == {1} or any(
                stage.get(o, 0) > stage[k] for k in left for o in line.before[k]
            ):
                continue
            front, rest, back = ([key for key in left if stage[key] == s] for s in range(3))
            if cycle and sum(times[key] for key in rest) > (spare - 1) * cycle:
                continue
            for more in ways(position, front, back):
                yield from complete(position + 1, rest, stations + more)

    return complete(1, keys, [])


def least(plans, name):
    return min((plan[name] for plan in plans), default=None)
