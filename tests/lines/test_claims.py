"""No bound is above a valid plan, and no question that has a plan is refused.

A bound, and "no plan exists", hold for every plan that the checker accepts, within its slack. An
error about the input states a fact about its numbers, which holds without that slack.
"""

import itertools
import os
from unittest import mock

import numpy as np

from jaxalb.core.errors import InputError, NoPlanError
from jaxalb.lines.verify import parts
from tests.lines.awkward_lines import random_question, random_tiers
from tests.small_lines import plans_of_document

LINES = int(os.environ.get("JAXALB_CLAIMS", "250"))
FLOAT_ERROR = 3e-14
# Differences of nearly equal loads lose digits in the checker's own float64.
CLOSENESS = {"variance": 1e-5, "imbalance": 1e-5}


def plans_within(question, slack):
    with mock.patch.object(parts, "SLACK", 1 + slack):
        return list(plans_of_document(question.document()))


def false_claims(seed):
    """What became of one random question, and all that is wrongly claimed of it."""
    question, random = random_question(seed), np.random.default_rng(seed)
    try:
        problem = question.problem()
    except InputError as error:
        return "refused", [str(error)] if plans_within(question, FLOAT_ERROR) else []
    plans = plans_within(question, parts.SLACK - 1 - FLOAT_ERROR)
    try:
        problem.lower_bounds.refuse_impossible()
    except NoPlanError as error:
        return "impossible", [str(error)] if plans else []
    distinct = {tuple(plan.values()): plan for plan in plans}.values()
    problems = [problem, *(question.problem(random_tiers(random, question)) for _ in range(2))]
    return "bounded" if plans else "open", [
        f"{name} >= {bound!r}, but a plan has {plan[name]!r}, under {one.instance.tiers}"
        for one in problems
        for plan in distinct
        for name, bound in one.lower_bounds.of(plan).items()
        if not bound <= plan[name] * (1 + CLOSENESS.get(name, FLOAT_ERROR))
    ]


def test_bounds_and_refusals_agree_with_brute_force():
    found = {seed: false_claims(seed) for seed in range(LINES)}
    assert {seed: claims[0] for seed, (_, claims) in found.items() if claims} == {}
    assert {"refused", "impossible", "bounded"} <= {outcome for outcome, _ in found.values()}


def lines_of_plain_sums():
    """Those of the random lines that have a cycle time, and neither a staff nor learning."""
    for seed in range(2 * LINES):
        try:
            instance = random_question(seed).problem().instance
        except InputError:
            continue
        if instance.cycle_time and not instance.crews.staff and instance.learning_rate == 1:
            yield seed, instance


def wrong_roundings(instance):
    """The crews and sets of tasks for which ticks err to the unsafe side, of plans or of proofs."""
    ticks, cycle = instance.ticks, instance.cycle_time
    for size, workers in itertools.product(range(instance.size), range(instance.crews.most)):
        room, proof_room = ticks.room(workers + 1), ticks.proof_room(workers + 1)
        for tasks in map(list, itertools.combinations(range(instance.size), size + 1)):
            cycles = instance.paces_alone(tasks).max() / cycle / (workers + 1)
            margins = np.linalg.norm(instance.margins[0][:, tasks], axis=1) * float(ticks.scale)
            up = (ticks.up[:, tasks].sum(1) + np.ceil(margins)).max()
            down = (ticks.down[:, tasks].sum(1) + np.floor(margins)).max()
            if up <= room and cycles > 1 + 10 * FLOAT_ERROR:
                yield "plan", workers + 1, tasks
            if down > proof_room and cycles < parts.SLACK - FLOAT_ERROR:
                yield "proof", workers + 1, tasks


def test_plans_and_proofs_round_to_their_safe_sides():
    lines = dict(lines_of_plain_sums())
    assert len(lines) > LINES / 2
    assert [(seed, *x) for seed, line in lines.items() for x in wrong_roundings(line)] == []
