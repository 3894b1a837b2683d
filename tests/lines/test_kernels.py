"""The kernels' model of a station against the checker, and their short cuts against the model."""

import math
from collections import Counter
from contextlib import suppress
from unittest import mock

import numpy as np
import pytest
import warp as wp

import jaxalb
from jaxalb.core.kernel_types import ArrayOf, DoubleRows, Int2, double, kernel
from jaxalb.lines.instance.arrays import NEVER
from jaxalb.lines.instance.kinds import OBJECTIVE_NAMES
from jaxalb.lines.kernels.annealing.changes import set_task, undo
from jaxalb.lines.kernels.annealing.roster import END
from jaxalb.lines.kernels.annealing.screening import (
    has_plain_sum,
    least_strain,
    pace_change,
    pace_of,
)
from jaxalb.lines.kernels.annealing.state import NONE, SQUARED_PACES, STRAIN, Walk, Walker
from jaxalb.lines.kernels.annealing.tally import tally_slot
from jaxalb.lines.kernels.line import Line, cycle_ticks
from jaxalb.lines.search.beam_guide import Guides, random_weights
from jaxalb.lines.search.beam_passes import Pass
from jaxalb.lines.search.drafts import plan_of, with_workers, without_gaps, workstation_of
from jaxalb.lines.search.method import STEP_EFFORT
from jaxalb.lines.search.walkers import Walkers, ticks_in_a_unit
from jaxalb.lines.search.walks import Walks
from jaxalb.lines.verify import parts
from tests.lines.awkward_lines import random_question, random_tiers, with_todays_places
from tests.lines.workbench import bench_of

LINES = 120
STOPS = 12  # of each walk
ROUNDING = 1e-4  # the share of a cycle or a limit that ticks may lose


def random_benches():
    """Lines of 4 to 12 tasks with all their objectives. Half are rebalancings."""
    for seed in range(LINES):
        random = np.random.default_rng(seed)
        question = random_question(seed, 4 + seed % 9)
        if seed % 2:
            question = with_todays_places(random, question)
        with suppress(jaxalb.InputError, jaxalb.NoPlanError):
            problem = question.problem(random_tiers(random, question))
            problem.refuse_impossible()
            yield seed, bench_of(problem, seed)


def random_guide(bench):
    """A guide, and whether it is for a pass from the end of the line."""
    instance, guides = bench.instance, Guides(bench)
    weights = random_weights(bench.random)
    while weights.backward and not guides.can_mirror:
        weights = random_weights(bench.random)
    most = instance.headcount or instance.crews.people or NEVER
    workers, cycle = min(most, bench.incumbents.bounds.workers), cycle_ticks(instance)
    if instance.cycle_time is None:
        workers = most
        cycle = math.ceil(1.3 * bench.incumbents.bounds.shortest_cycle(most)) + 1
    return guides.guide(weights, cycle, most, workers), weights.backward


def outcome_of(bench, guide, backward, width, side_by_side=False):
    one_pass = Pass(bench, guide, backward, width, side_by_side)
    while not one_pass.has_ended:
        one_pass.advance(STEP_EFFORT)
    return one_pass.outcome()


def test_the_beam_side_by_side_builds_the_same_plan_as_in_turn():
    whole = 0
    for seed, bench in random_benches():
        arguments = bench, *random_guide(bench), [1, 3, 16][seed % 3]
        in_turn, side_by_side = outcome_of(*arguments), outcome_of(*arguments, side_by_side=True)
        np.testing.assert_equal(side_by_side, in_turn, f"seed {seed}")
        whole += in_turn.is_whole
    assert whole > LINES / 4


def stops_of_a_walk(bench):
    """A hot walk, again after every few dozen moves."""
    instance = bench.instance
    draft = without_gaps(instance, outcome_of(bench, *random_guide(bench), 2).draft)
    draft = with_workers(instance, draft, instance.headcount or 0)
    terms = Walks(instance, bench.random).to_repair(draft, failures=3)
    if bench.random.random() < 0.8:  # or else it ends at its first valid plan
        terms.weights = {"variance": 1e-9}
    walkers = Walkers(bench, terms)
    for _ in range(STOPS):
        walkers.advance(rate=0.3, effort=2000)
        yield walkers


def tally_afresh(walkers):
    """A launch without moves. If the plan is valid, it leaves its objectives as `candidate`."""
    walkers.advance(rate=0.3, effort=0)


def checked(bench, draft, slack=parts.SLACK - 1):
    with mock.patch.object(parts, "SLACK", 1 + slack):
        return bench.incumbents.problem.write(
            plan_of(bench.instance, draft).compact(len(draft.slot))
        )


def tolerance(name, instance, objectives):
    """In the user's units. Each task's time may have been rounded by a tick."""
    ticks = (instance.size + 1) / ticks_in_a_unit(
        instance, name if "max_" in name else "cycle_time"
    )
    cycle = objectives["cycle_time"]
    if name == "variance":
        return 4 * ticks * (cycle + ticks)
    if name == "imbalance":  # a spread over the idle time, which may be a few ticks in all
        idle = max((instance.cycle_time or cycle) - cycle, math.sqrt(objectives["variance"]))
        return 8 * ticks / idle if idle else math.inf
    return ticks if name == "cycle_time" or name.startswith("max_") else 1e-9


def test_the_model_of_a_station_agrees_with_the_checker():
    seen = Counter()
    for seed, bench in random_benches():
        instance = bench.instance
        names = [name for tier in instance.tiers for name in tier]
        for walkers in stops_of_a_walk(bench):
            draft = walkers.current_draft()
            # A plan has no empty position, nor a workstation without a worker.
            is_staffed = np.isin(workstation_of(instance, draft), draft.posts).all()
            has_a_gap = len(set(draft.slot)) <= draft.slot.max() and walkers.walk.has_no_gaps
            if not is_staffed or has_a_gap:
                assert not walkers.is_valid, seed
            elif not walkers.is_valid:
                assert checked(bench, draft, -ROUNDING)[1], seed
                seen["invalid"] += 1
            else:
                solution, faults = checked(bench, draft)
                assert faults == [], seed
                tally_afresh(walkers)
                objectives, values = (
                    solution["objectives"],
                    walkers.states.read("front.candidate"),
                )
                for name, ticks in zip(names, values[0], strict=True):
                    error = abs(ticks / ticks_in_a_unit(instance, name) - objectives[name])
                    assert error <= tolerance(name, instance, objectives), (seed, name)
                    seen[name] += objectives[name] > 0
    names = {*OBJECTIVE_NAMES, "machines", "max_area", "invalid"} - {"reassigned"}
    assert min(seen[name] for name in names) > 20


def test_the_running_sums_of_a_walk_equal_a_fresh_tally():
    fields = "tallies", "longest", "total", "faulty_count", "excess"
    benches = dict(random_benches())
    assert len(benches) > LINES / 3
    for seed, bench in benches.items():
        for walkers in stops_of_a_walk(bench):
            running = {name: walkers.states.read(name).copy() for name in fields}
            tally_afresh(walkers)
            fresh = {name: walkers.states.read(name) for name in fields}
            work = float(bench.instance.crew_ticks.up.sum()) + 1
            noise = np.full(running["total"].shape[-1], 1e-12 * work)
            noise[SQUARED_PACES] *= work
            assert (abs(running.pop("total") - fresh.pop("total")) <= noise).all(), seed
            np.testing.assert_equal(running, fresh, f"seed {seed}")


@kernel
def screen_all_moves(line: Line, walk: Walk, walkers: ArrayOf[Walker], excess: DoubleRows):
    """By how much the screening overrates the strain, if a task joins or replaces another."""
    walker = walkers[0]
    longest = double(0)
    for task in range(line.size):
        for other in range(line.size):
            origin = int(walker.tasks.place[task])
            slot = int(walker.tasks.place[other])
            is_screened = has_plain_sum(line, walker, slot) and has_plain_sum(line, walker, origin)
            for swaps in range(2 * int(is_screened and slot != origin)):
                others = Int2(other if swaps == 1 else NONE, NONE)
                there = pace_of(walk, walker, slot) + pace_change(line, walker, slot, task, others)
                here = pace_of(walk, walker, origin)
                here -= pace_change(line, walker, origin, task, others)
                least = least_strain(walk, walker, slot, there)
                least += least_strain(walk, walker, origin, here)
                set_task(walk, walker, task, slot, 0, END)
                if swaps == 1:
                    set_task(walk, walker, other, origin, 0, END)
                strain = tally_slot(line, walk, walker, slot, longest)[STRAIN]
                strain += tally_slot(line, walk, walker, origin, longest)[STRAIN]
                undo(walker)
                walker.touched_count = 0
                excess[0, 0] = wp.max(excess[0, 0], least - strain)
                excess[0, 1] = wp.max(excess[0, 1], least)
    walkers[0] = walker


def test_the_screening_never_overrates_a_move():
    screened = 0
    for seed, bench in random_benches():
        if bench.line.ordered or bench.line.operators > 1:
            continue
        for walkers in stops_of_a_walk(bench):
            excess = bench.processor.zeros((1, 2), double)
            walkers.states.write("changes", 0)  # the last move stands
            arguments = bench.line, walkers.walk, walkers.states.array, excess
            bench.processor.launch(screen_all_moves, 1, *arguments)
            overrated, largest = excess.numpy()[0]
            assert overrated == pytest.approx(0, abs=1e-3), seed
            screened += largest > 0
    assert screened > LINES
