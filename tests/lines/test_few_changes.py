"""`auto` changes today's line as little as any plan does, and its bound on that holds."""

from collections import Counter
from dataclasses import replace

import numpy as np
import pytest
from scipy.optimize import linear_sum_assignment

import jaxalb
from experiments.changes import displaced_line
from jaxalb.core.archive import Archive
from jaxalb.core.kernel_types import ArrayOf, Ints, kernel
from jaxalb.core.per_thread import PerThread
from jaxalb.core.processor import Processor
from jaxalb.lines.kernels.decoding.matching import Matching, heaviest_matching, matching_fields
from jaxalb.lines.problems import LINE_CLASSES
from tests.lines.awkward_lines import random_question, with_todays_places
from tests.lines.test_optima import plans_in_reach
from tests.small_lines import all_plans, least

pytestmark = pytest.mark.filterwarnings(
    "ignore::jaxalb.core.errors.InputWarning", "error::jaxalb.core.errors.BugWarning"
)
LINES = 150


def rebalancing(seed):
    """Where there is a staff, today's people are known."""
    random = np.random.default_rng([seed, 2])
    question = with_todays_places(random, random_question(seed))
    if people := list(question.options.get("staff", ())):
        at = dict(zip(map(str, random.permutation(len(people) + 1) + 1), people, strict=False))
        rows = [replace(task, current_worker=at.get(task.current, "")) for task in question.tasks]
        question = replace(question, tables=[replace(question.tables[0], rows=rows)])
    return question


def test_auto_finds_the_fewest_changes_and_the_bound_is_no_higher():
    seen = Counter()
    for seed in range(LINES):
        try:
            problem = rebalancing(seed).problem([["changes"]])
        except jaxalb.InputError:
            continue
        if (fewest := least(plans_in_reach(problem), "changes")) is None:
            continue
        result = jaxalb.solve(problem, generations=4, target=fewest, islands=1)
        assert result.best["objectives"]["changes"] <= fewest, seed
        assert result.lower_bound <= least(all_plans(problem), "changes"), seed
        seen["bounded"] += result.lower_bound > 0
        seen["people"] += bool(problem.instance.todays_posts)
    assert min(seen["bounded"], seen["people"]) >= 5


@pytest.mark.parametrize("number", [1, 2, 4, 5, 6, 9])
def test_displaced_tasks_cost_no_more_moves_than_there_are_of_them(number):
    kind, tables, keywords, displaced = displaced_line(number)
    line = LINE_CLASSES[kind](*tables, **keywords, max_moves=displaced)
    result = jaxalb.solve(line, generations=5, islands=1)
    assert max(solution["objectives"]["moved"] for solution in result.solutions) <= displaced


def test_too_few_moves_are_refused_at_once():
    rows = [jaxalb.Task(name, [6], current="1") for name in "abc"]
    with pytest.raises(jaxalb.NoPlanError, match="no plan exists.*at least 2 changes"):
        jaxalb.StraightLine(jaxalb.Tasks(rows), 10, max_moves=1).refuse_impossible()


def test_a_full_archive_keeps_the_fewest_changes_for_each_count():
    names = "workstations", "variance", "moved"
    even = [(5, 100 - moves, moves) for moves in range(10, 60)]
    rows = [(4, 1, 900), (6, 200, 0), *even]
    archive = Archive((names,), capacity=4, main=["workstations", "moved"])
    archive.add(rows, rows)
    assert {(4, 1, 900), (6, 200, 0), (5, 90, 10)} <= set(archive.items)


@kernel
def match(matchings: ArrayOf[Matching], total: Ints):
    matching = matchings[0]
    total[0] = heaviest_matching(matching, matching.weight.shape[0])


def test_the_kernels_matching_of_operators_is_the_heaviest():
    processor, random = Processor(), np.random.default_rng(0)
    processor.load(match)
    for size in list(range(1, 9)) * 10:
        weights = random.integers(0, 5, (size, size)) * (random.random((size, size)) < 0.6)
        matchings = PerThread(processor, Matching, 1, **matching_fields(size))
        matchings.write("weight", weights)
        total = processor.array(np.zeros(1, np.int32))
        processor.launch(match, 1, matchings.array, total)
        assert total.numpy()[0] == weights[linear_sum_assignment(weights, maximize=True)].sum()
