"""The proofs that no plan exists hold against brute force, and speak in the user's figures."""

import os
import re
from dataclasses import replace

import numpy as np
import pytest

import jaxalb
from jaxalb import InputError, Station, Task, Tasks
from jaxalb.lines.bounds.obstacles import obstacle
from tests.lines.awkward_lines import random_question
from tests.lines.brute_stations import FEATURES, QUESTIONS, optimum, random_case
from tests.small_lines import plans_of_document

LINES = int(os.environ.get("JAXALB_CLAIMS", "250"))


def obstacle_of(line):
    cycle = line.instance.ticks.proof_cycle
    return obstacle(line.instance, None if cycle is None else line.lower_bounds.times_at(cycle))


def with_fixed_tasks(random, tasks):
    def fixed(task):
        first = int(random.choice([1, 1, 2, 2, 3]))
        span = first, first + int(random.random() < 0.3)
        return replace(task, fixed=span) if random.random() < 0.35 else task

    return replace(tasks, rows=list(map(fixed, tasks.rows)))


def test_no_awkward_line_with_a_plan_has_an_obstacle():
    proofs = 0
    for seed in range(2 * LINES):
        question, random = random_question(seed), np.random.default_rng(seed)
        question = replace(question, tables=[with_fixed_tasks(random, x) for x in question.tables])
        try:
            cause = obstacle_of(question.problem())
        except InputError:
            continue
        if cause:
            assert next(iter(plans_of_document(question.document())), None) is None, (seed, cause)
            proofs += 1
    assert proofs > LINES / 20


def test_no_line_with_stations_and_a_plan_has_an_obstacle():
    kinds, causes = set(), []
    for seed in range(2 * LINES):
        random, kind = np.random.default_rng(seed), list(FEATURES)[seed % 3]
        features = [name for name in FEATURES[kind] if random.random() < 0.2] + ["limits"]
        features += ["zones", "equipment"][: seed % 4]
        case = random_case(5 * seed + 4, kind, features, QUESTIONS[seed % 5])
        tighter = {"limit": {"area": int(random.integers(3, 6))}}
        if "cycle_time" in case.options and seed % 2:
            tighter["cycle_time"] = int(random.integers(9, 13))
        tighter |= {"max_machines": 1} if "machines" in features else {}
        case = replace(
            case, tasks=with_fixed_tasks(random, case.tasks), options=case.options | tighter
        )
        try:
            cause = obstacle_of(case.line())
        except InputError:
            continue
        if cause:
            assert optimum(case) is None, (seed, cause)
            kinds.add((kind, bool(case.stations)))
            causes.append(cause)
    assert len(kinds) == 6 and any("one at a time" in cause for cause in causes)


def chain(count, last=None, **columns):
    rows = [
        Task(f"t{n}", [4], [f"t{n - 1}"] * (n > 0), **{k: v[n] for k, v in columns.items()})
        for n in range(count)
    ]
    return Tasks([*rows[:-1], replace(rows[-1], **(last or {}))], unit="s")


POINTS = [{"points": 5}] * 6
HOIST = [Station("A", equipment=["hoist"]), Station("B"), Station("C")]


@pytest.mark.parametrize(
    ("line", "words"),
    [
        (
            lambda: jaxalb.TwoSidedLine(
                chain(6, {"fixed": (2, 2)}, values=POINTS), 30, limit={"points": 9}
            ),
            "on points, tasks that add up to 30 need 6 operators, and 4 fit at position 1 to "
            "position 2; they can be nowhere else, as task 't5' can be no later than position 2",
        ),
        (
            lambda: jaxalb.StraightLine(chain(6, {"fixed": (2, 2)}), 8),
            "tasks that take 24 s need 3 workstations, and 2 fit",
        ),
        (
            lambda: jaxalb.StraightLine(chain(3, {"fixed": (1, 2)}, apart="xxx"), 30),
            "the 3 tasks that must be apart ('x') need 3 workstations, and 2 fit",
        ),
        (
            lambda: jaxalb.StraightLine(
                chain(3, {"equipment": ["hoist"]}, machine="abc"),
                30,
                max_machines=2,
                station_list=HOIST,
            ),
            "the 3 machine types need 2 workstations, and 1 fits at station 'A'",
        ),
        (
            lambda: jaxalb.MultiMannedLine(
                Tasks([Task(x, [4], equipment=["hoist"]) for x in "abc"]),
                9,
                max_operators=3,
                station_list=HOIST,
            ),
            "tasks that take 12 with the equipment 'hoist', one at a time, need 2 stations",
        ),
        (
            lambda: jaxalb.TwoSidedLine(chain(4, {"fixed": (1, 1)}), 8),
            "task 't3' and the work before it need 2 positions",
        ),
        (
            lambda: jaxalb.StraightLine(chain(4, fixed=[None, (3, 3), None, None]), 30),
            "only 1 of the tasks can stand at the 2 positions before it",
        ),
        (
            lambda: jaxalb.StraightLine(chain(4, {"fixed": (2, 2)}), stations=3),
            "only 0 of the tasks can stand at the other 1 of the 3 workstations",
        ),
    ],
)
def test_an_obstacle_is_told_in_the_users_figures(line, words):
    assert re.search(re.escape(words), obstacle_of(line()))
