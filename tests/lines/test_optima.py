"""`auto` on tiny awkward lines: it finds the optimum, and claims nothing that a plan refutes.

Set JAXALB_OPTIMA to the number of lines for a longer run.
"""

import os
import subprocess
import sys
from collections import Counter
from pathlib import Path
from unittest import mock

import numpy as np
import pytest

import jaxalb
from jaxalb.lines.search import exact_objectives
from jaxalb.lines.verify import parts
from tests.lines.awkward_lines import random_question, random_tiers, with_todays_places
from tests.lines.test_claims import CLOSENESS, FLOAT_ERROR
from tests.small_lines import all_plans

LINES = int(os.environ.get("JAXALB_OPTIMA", "120"))
ROUNDING = 1e-5  # a plan that fits by less than this share may be lost when times become ticks
PROOF_CLOSENESS = 2e-9  # a plan this near its bound counts as proved


def random_problem(seed, size=None):
    """A third are rebalancings. Most have objectives in a random order, some of them as a front."""
    question, random = random_question(seed, size), np.random.default_rng([seed, 1])
    if random.random() < 0.33:
        question = with_todays_places(random, question)
    tiers = None
    if random.random() < 0.7:
        tiers = random_tiers(random, question)
        tiers[-1] = tiers[-1][: random.integers(1, 4)]
    return question.problem(tiers)


def plans_within(problem, slack):
    with mock.patch.object(parts, "SLACK", 1 + slack):
        return all_plans(problem)


def plans_in_reach(problem):
    """Those that a search must find. Where ticks round the numbers, they fit with room to spare."""
    document = problem.describe()
    numbers = [document["cycle_time"] or 0, *document.get("limits", {}).values()]
    for task in (task for line in document["lines"] for task in line["tasks"]):
        numbers += [*task["times"], *task.get("values", {}).values()]
    numbers += [x or 0 for person in document.get("staff", ()) for x in person["times"]]
    is_whole = all(x == int(x) and x < 1e6 for x in numbers)
    is_summed = document["learning_rate"] == 1 and not document.get("confidence")
    return plans_within(problem, FLOAT_ERROR if is_whole and is_summed else -ROUNDING)


def refuted_bounds(problem, result, plans):
    """A tier's bounds hold among the plans that are as good as the best on the earlier tiers."""
    best, bounds = result.best["objectives"], result.notes["bounds"]
    for tier in problem.tiers:
        for name in tier:
            least = min((plan[name] for plan in plans), default=np.inf)
            if bounds[name] > least * (1 + CLOSENESS.get(name, PROOF_CLOSENESS)):
                yield f"{name} >= {bounds[name]!r}, but a plan has {least!r}"
        plans = [plan for plan in plans if plan[tier[0]] == best[tier[0]]]


def rounding_of(name, problem, plans):
    """By how much ticks may hide a better value of an objective."""
    largest = max(plan[name] for plan in plans)
    if name == "variance":
        return ROUNDING * max(plan["cycle_time"] for plan in plans) ** 2
    return ROUNDING * (100 if name == "imbalance" else largest)


def faults_of(seed):
    """What became of one random line, and all that `auto` got wrong on it."""
    try:
        problem = random_problem(seed)
    except jaxalb.InputError:
        return "refused", []
    name, in_reach = problem.objective_names[0], plans_in_reach(problem)
    accepted = plans_within(problem, parts.SLACK - 1 - FLOAT_ERROR)
    target = None
    if in_reach:
        target = min(plan[name] for plan in in_reach) + rounding_of(name, problem, in_reach)
    try:
        # The exact search would hide the faults of the other methods.
        most_tasks = exact_objectives.MOST_TASKS if seed % 3 else 0
        with mock.patch.object(exact_objectives, "MOST_TASKS", most_tasks):
            generations = 4 if in_reach else 1
            result = jaxalb.solve(
                problem, generations=generations, target=target, islands=1, diagnose=False
            )
    except jaxalb.NoPlanError as error:
        is_proof = "no plan exists" in str(error) or "every plan shows" in str(error)
        return "no plan", [str(error)] if in_reach or (is_proof and accepted) else []
    faults = [*jaxalb.check(result), *refuted_bounds(problem, result, accepted)]
    if in_reach and result.best["objectives"][name] > target:
        faults.append(f"{name} is {result.best['objectives'][name]!r}, above {target!r}")
    return problem.describe()["kind"], faults


@pytest.mark.filterwarnings("error::jaxalb.core.errors.BugWarning")
def test_auto_finds_the_optimum_and_no_claim_passes_it():
    found = {seed: faults_of(seed) for seed in range(LINES)}
    assert {seed: faults for seed, (_, faults) in found.items() if faults} == {}
    outcomes = Counter(outcome for outcome, _ in found.values())
    assert len(outcomes) == 7 and outcomes["refused"] + outcomes["no plan"] < LINES / 2


def test_no_kernel_reads_or_writes_out_of_range():
    program = """
import contextlib, warp
warp.config.mode = "debug"  # an index out of range now ends the process
import jaxalb
from jaxalb.lines.search import auto
from jaxalb.lines.search.island import Island
from tests.lines.workbench import bench_of
from tests.lines.test_optima import LINES, random_problem
auto._SPELL_EFFORT //= 4
searched = 0
for seed in range(LINES // 2):
    with contextlib.suppress(jaxalb.InputError, jaxalb.NoPlanError):
        problem = random_problem(seed, [None, None, 9, 70][seed % 4])
        result = jaxalb.solve(problem, generations=1, islands=1, diagnose=False)
        searched += not jaxalb.check(result)
from tests.lines import test_station_searches as stations
for kind in stations.FEATURES:
    for _, line, random in stations.scored_lines(kind):
        line.plans(random.integers(-2, 99, (2, line.size)))  # no permutations
        with contextlib.suppress(jaxalb.NoPlanError):
            line.refuse_impossible()
            search = Island(bench_of(line), 0, 1, is_timed=False)
            for _ in range(5):
                if job := search.next_job(closing=False):
                    search.step(*job, 0)
print(searched)
"""
    root = Path(__file__).parents[2]
    done = subprocess.run([sys.executable, "-c", program], cwd=root, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr[-2000:]
    assert int(done.stdout) > LINES / 6
