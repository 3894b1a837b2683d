"""Tiny random questions with every feature, whose numbers are hard to round.

The cycle time and the limit are mostly just what some workstation needs, cut to a few digits.
"""

import warnings
from dataclasses import dataclass, replace

import numpy as np

from jaxalb import Task, Tasks
from jaxalb.core.errors import InputWarning
from jaxalb.lines.instance.kinds import CHANGE_NAMES, KINDS, OBJECTIVE_NAMES
from jaxalb.lines.problems import LINE_CLASSES
from jaxalb.lines.verify.schedule import Line, schedule_of

_DRAWN_KINDS = [kind for kind in KINDS if kind != "multi-manned"]  # see brute_stations.py for that
PEOPLE = ("Ann", "Bo", "Cy")


@dataclass(frozen=True)
class Question:
    kind: str
    tables: list[Tasks]
    options: dict  # the keywords of a line

    @property
    def tasks(self):
        return [task for table in self.tables for task in table.rows]

    def problem(self, minimize=None):
        with warnings.catch_warnings(action="ignore", category=InputWarning):
            return LINE_CLASSES[self.kind](*self.tables, **self.options, minimize=minimize)

    def document(self):
        """The `problem` of a result file, written without the code that may refuse it."""
        options = self.options
        defaults = {"cycle_time": None, "stations": None, "learning_rate": 1, "mix_rule": "average"}
        staff = [
            {"name": name, "times": [times.get(task.id) for task in self.tasks]}
            for name, times in options.get("staff", {}).items()
        ]
        shares = list(options.get("mix", {"": 1}).values())
        lines = [
            {
                "models": table.models,
                "mix": [share / sum(shares) for share in shares],
                "tasks": [vars(task) for task in table.rows],
            }
            for table in self.tables
        ]
        fields = {"kind": self.kind, "lines": lines, "limits": options.get("limit", {})}
        return defaults | options | fields | {"staff": staff}


def random_question(seed, size=None):
    random = np.random.default_rng(seed)
    kind = str(random.choice(["straight", "straight", "u", *_DRAWN_KINDS]))
    number = _numbers(random)
    options = _features(random, KINDS[kind])
    size = size or int(random.integers(KINDS[kind].lines, _most_tasks(kind, options) + 1))
    sizes = [size - size // 2, size // 2] if KINDS[kind].lines > 1 else [size]
    columns = {name for name in ("together", "apart", "fixed", "machine") if random.random() < 0.17}
    columns |= {"side"} if KINDS[kind].sided else set()
    columns |= {"deviation"} if "confidence" in options else set()
    columns |= {"values"} if random.random() < 0.2 else set()
    area = _numbers(random)
    tables = [_table(random, n, number, area, columns, list(options.get("mix", ()))) for n in sizes]
    question = Question(kind, tables, options)

    if "staff" in options:
        options["staff"] = _staff(random, question.tasks, number)
    if any(task.machine for task in question.tasks):
        options["max_machines"] = int(random.integers(1, 3))
    if "values" in columns:
        groups = _partition(random, question.tasks)
        needed = max(sum(task.values["area"] for task in group) for group in groups)
        options["limit"] = {"area": _nearly(random, needed)}
    return replace(question, options=options | _given(random, question))


def with_todays_places(random, question):
    """The question as a rebalancing. Today's line need not be valid, and some tasks are new."""
    letters = ["", "L", "R"] if KINDS[question.kind].sided else [""]
    positions = 1 + len(question.tasks) // 2

    def placed(task):
        place = f"{random.integers(1, positions + 1)}{random.choice(letters)}"
        return replace(task, current=place if task.id == "0" or random.random() < 0.85 else "")

    tables = [replace(table, rows=list(map(placed, table.rows))) for table in question.tables]
    return replace(question, tables=tables)


def random_tiers(random, question):
    """All objectives that the question has: a few in order, and the rest as a front."""
    names = [name for name in OBJECTIVE_NAMES if name not in CHANGE_NAMES]
    names += ["moved", "moved", "changes"] if any(task.current for task in question.tasks) else []
    names += ["machines"] * 2 if "max_machines" in question.options else []
    names += ["max_area"] * 2 if "limit" in question.options else []
    names = list(dict.fromkeys(random.permutation(names).tolist()))
    ranked = int(random.integers(0, 5))
    return [*([name] for name in names[:ranked]), names[ranked:]]


def _features(random, kind):
    options = {}
    if random.random() < 0.3:
        options["mix"] = {"A": int(random.integers(1, 4)), "B": int(random.integers(0, 5))}
        options["mix_rule"] = str(random.choice(["average", "peak"]))
    if kind.lines == 1 and not kind.folded and random.random() < 0.2:
        options["learning_rate"] = float(random.choice([0.5, 0.8, 0.99]))
    elif kind.width == 1:
        if random.random() < 0.45:
            options["max_workers"] = int(random.choice([2, 3, 3, 7]))
        if random.random() < 0.3:
            options["staff"] = {}
        if random.random() < 0.35:
            options["confidence"] = float(random.choice([0.5, 0.8, 0.95, 0.999999]))
    return options


def _most_tasks(kind, options):
    """As many as brute force goes through in a moment."""
    if options.get("max_workers", 1) > 3:
        return 2
    if "max_workers" in options or kind == "parallel-u":
        return 3
    return 5 if kind == "straight" and "learning_rate" not in options else 4


def _numbers(random):
    """A source of numbers in one style and of one size."""
    size = float(random.choice([1, 1, 1, 1, 1e-9, 1e-4, 1e5, 1e10]))
    digits = int(random.integers(1, 14))
    styles = [
        lambda: random.integers(1, 10),
        lambda: random.integers(1, 20) / 3,
        lambda: round(random.integers(1, 20) / random.choice([3, 7]), digits),
        lambda: round(random.uniform(0.5, 9), digits),
        lambda: random.integers(1, 4) + random.integers(-1, 2) * 10.0**-digits,
        lambda: random.integers(1, 10) * 10.0 ** -random.integers(0, 12),
    ]
    style = styles[random.choice([0, *range(len(styles))])]
    return lambda: float(style() * size) if random.random() > 0.05 else 0.0


def _table(random, size, number, area, columns, models):
    spread = float(random.choice([0.01, 0.3, 0.3, 30]))

    def span():
        first = int(random.integers(1, 4))
        return first, first + int(random.choice([0, 0, 1]))

    cells = {
        "together": lambda: str(random.choice(["", "a", "a", "b"])),
        "apart": lambda: str(random.choice(["", "a", "a", "b"])),
        "machine": lambda: str(random.choice(["", "a", "b", "c"])),
        "side": lambda: str(random.choice(["L", "R", "E"])),
        "fixed": lambda: span() if random.random() < 0.5 else None,
        "deviation": lambda: min(1e12, spread * number()) if random.random() < 0.8 else 0.0,
        "values": lambda: {"area": area()},
    }
    rows = [
        Task(
            str(task),
            [number() for _ in models or [""]],
            [str(other) for other in range(task) if random.random() < 0.4],
            **{column: cells[column]() for column in sorted(columns)},
        )
        for task in range(size)
    ]
    return Tasks(rows, models)


def _staff(random, tasks, number):
    """Everyone has times of their own, and somebody can do each task."""
    staff = {name: {} for name in PEOPLE[: random.integers(1, len(PEOPLE) + 1)]}
    alike = random.random() < 0.3
    for task in tasks:
        able, usual = random.choice(list(staff)), number() or 1.0
        for name, times in staff.items():
            if name == able or random.random() < 0.8:
                times[task.id] = usual if alike else number() or usual
    return staff


def _partition(random, items):
    group_of = random.integers(0, random.integers(1, len(items) + 1), len(items))
    return [[x for x, g in zip(items, group_of, strict=True) if g == one] for one in set(group_of)]


def _given(random, question):
    """A cycle time, a number of workers or workstations, or both."""
    options, line = question.options, Line(question.document())
    most, people = options.get("max_workers", 1), list(options.get("staff", ()))
    stations = []
    for position, keys in enumerate(_partition(random, list(line.tasks)), 1):
        size = int(random.integers(1, most + 1))
        crew = {"staff": random.permutation(people)[:size].tolist()} if people else {}
        tasks = [{"line": number, "id": task} for number, task in keys]
        stations.append({"position": position, "workers": size, "tasks": tasks, **crew})
    channels = [line.weighted_times]
    channels += line.model_times.values() if options.get("mix_rule") == "peak" else []
    needed = max(max(schedule_of(line, stations, times).cycles) for times in channels)
    given = {"cycle_time": _nearly(random, needed)}
    if line.kind.width == 1 and random.random() < 0.55:
        count = sum(station["workers"] for station in stations) + int(random.choice([-1, 0, 0, 1]))
        name = "workers" if most > 1 or random.random() < 0.3 else "stations"
        given[name] = max(1, min(count, len(people) or count))
        if random.random() < 0.5:
            del given["cycle_time"]
    return given


def _nearly(random, needed):
    """The number itself, the number to some digits, or one that is far above it."""
    needed = needed or 1.0
    digits = int(random.integers(2, 14))
    forms = [
        needed,
        float(f"{needed:.{digits}g}"),
        float(f"{needed * (1 + 10.0 ** (1 - digits)):.{digits}g}"),
        needed * float(random.choice([1.3, 3, 1e4])),
    ]
    return forms[random.choice([0, 1, 1, 2, 2, 3])]
