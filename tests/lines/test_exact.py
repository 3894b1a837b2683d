"""The exact search against a brute force over plans. No bound may ever pass the optimum."""

import itertools
from collections import Counter
from functools import cache
from types import SimpleNamespace

import numpy as np
import pytest

import jaxalb
from experiments import real_cases
from experiments.generated import layered, table
from jaxalb.lines.bounds.weights import LoadProgram
from jaxalb.lines.kernels.exact.state import BACKWARD, FORWARD, FOUND, NARROWER, RUNNING
from jaxalb.lines.problems import LINE_CLASSES
from jaxalb.lines.search.island import Island
from jaxalb.lines.search.trees import Allowance, Descent, Dive, ExactLine, TreeAtCycle
from tests.lines.workbench import bench_of
from tests.small_lines import all_plans, random_tables, with_column

FEATURES = {
    "plain": {},
    "peak": {"mix_rule": "peak"},
    "limit": {"limit": {"area": 6}},
    "machines": {"max_machines": 1},
    "confidence": {"confidence": 0.9},
    "apart": {},
    "together": {},
    "fixed": {},
    "listed": {},
    "idle tasks": {},
}
QUESTIONS = [{"cycle_time": 13}, {"stations": 3}, {"cycle_time": 15, "stations": 3}]


def random_line(kind, feature, question, random):
    size = 5 if kind == "u" else 6
    tables = random_tables(kind, random, size, models=2 * (feature == "peak"))
    one, other = random.choice(size, 2, replace=False).tolist()
    columns = {
        "limit": {"values": {i: {"area": int(random.integers(1, 5))} for i in range(size)}},
        "machines": {"machine": {i: "AB"[random.integers(2)] for i in range(size - 2)}},
        "confidence": {"deviation": {i: random.integers(5) / 2 for i in range(size)}},
        "apart": {"apart": {one: "x", other: "x"}},
        "together": {"together": {one: "x", other: "x"}},
        "fixed": {"fixed": {one: (2, 2), other: (1, 3)}},
        "listed": {"fixed": {one: (1, 3), other: (1, 4)}, "barred": {one: [2], other: [2]}},
        "idle tasks": {"times": {one: [0], other: [0]}},
    }
    tables = with_column(tables, **columns.get(feature, {}))
    return LINE_CLASSES[kind](*tables, **question, **FEATURES[feature])


@pytest.mark.parametrize("kind", ["straight", "u"])
@pytest.mark.parametrize("feature", FEATURES)
def test_every_objective_is_proved_at_its_optimum(kind, feature, monkeypatch):
    # A line whose rules plainly contradict each other would be refused. Here it is searched too.
    monkeypatch.setattr("jaxalb.lines.instance.question.refuse_contradictions", lambda _: None)
    random, proved = np.random.default_rng(0), 0
    questions = [x for x in QUESTIONS if feature != "confidence" or "cycle_time" in x] * 4
    for question in questions:
        problem = random_line(kind, feature, question, random)
        names = problem.objective_names
        plans = [tuple(round(plan[x], 9) for x in names) for plan in all_plans(problem)]
        if not plans:
            with pytest.raises(jaxalb.NoPlanError):
                jaxalb.solve(problem, generations=1, islands=1)
            continue
        result = jaxalb.solve(problem, generations=1, islands=1)
        assert result.front[0].tolist() == pytest.approx(min(plans)) and jaxalb.check(result) == []
        assert result.notes["proved"] == list(names) and result.run["stopped_by"] == "proved"
        assert result.notes["bounds"] == result.best["objectives"]
        proved += 1
    assert proved >= len(questions) - 2  # the others have no plan


def least_by_subsets(times, graph, cycle, folded):
    """By number of workstations, the least sum of squared loads, from every set of tasks."""
    size = len(times)
    before, after = (
        [sum(1 << x for x in links) for links in g.predecessors] for g in (graph, graph.mirror)
    )

    @cache
    def least(todo, load):
        """The open workstation has a task, and this load."""
        found = {1: load * load} if not todo else {}
        for task in (task for task in range(size) if todo >> task & 1):
            if before[task] & todo and (after[task] & todo or not folded):
                continue
            options = [(1, load * load, times[task]), (0, 0, load + times[task])]
            for more, squares, new in (x for x in options if x[2] <= cycle):
                for count, rest in least(todo ^ 1 << task, new).items():
                    found[count + more] = min(found.get(count + more, np.inf), squares + rest)
        return found

    found = least((1 << size) - 1, cycle + 1)
    return {count - 1: squares - (cycle + 1) ** 2 for count, squares in found.items()}


def workstations_found(search):
    """Of the plan that a search ends with, or None. Short launches make it stop and go on."""
    while (status := search.advance(300)) == RUNNING:
        pass
    return len(set(search.searcher.read("position")[0])) if status == FOUND else None


@pytest.mark.parametrize("folded", [False, True])
@pytest.mark.parametrize("scale", [1, 20_000])  # long ticks take another way to prune
def test_each_direction_is_exact_with_every_dominance_rule_and_weight(folded, scale):
    random = np.random.default_rng(1)
    for _ in range(40):
        size, cycle = int(random.integers(7, 11 - 2 * folded)), int(random.integers(9, 16)) * scale
        times = random.integers(random.integers(5), 10, size) * scale
        times[times.argmax()] -= np.gcd.reduce(times) > 1  # or the search would divide them by it
        pairs = itertools.combinations(random.permutation(size).tolist(), 2)
        arcs = [pair for pair in pairs if random.random() < 0.25]
        tasks = table(times, [[a for a, b in arcs if b == task] for task in range(size)])
        bench = bench_of(LINE_CLASSES["u" if folded else "straight"](tasks, cycle))
        exact = ExactLine(
            bench.instance, bench.incumbents.problem.relaxation, placement_rules=False
        )
        graph = bench.instance.graph
        assert exact.times.tolist() == times.tolist()
        least = least_by_subsets(times.tolist(), graph, cycle, folded)
        fewest = min(least)
        for way in [FORWARD] if folded else [FORWARD, BACKWARD, NARROWER]:
            tree = TreeAtCycle(exact, float(cycle))
            program = LoadProgram(times, cycle, None if folded else graph)
            tree.add_weights(program.weights(random.random(size) < 0.8))
            answers = {Allowance(fewest - 1): None, Allowance(fewest): fewest}
            for count in {fewest, min(fewest + 1, size)}:
                answers[Allowance(count, True, least[count] - 1)] = None
                answers[Allowance(count, True, least[count])] = count
            for question, answer in answers.items():
                assert workstations_found(Descent(tree, question, way)) == answer
            if way != NARROWER:
                assert workstations_found(Dive(tree, fewest, way, 1.0, 100, 10**5)) == fewest


def test_a_proof_holds_for_times_that_ticks_cannot_hold():
    rest = 1 - np.pi / 10 - np.e / 10
    tasks = table([np.pi / 10, np.e / 10, rest, rest, np.e / 10, np.pi / 10], [[]] * 6)
    result = jaxalb.solve(jaxalb.StraightLine(tasks, 1 + 1e-13), generations=1)
    assert result.lower_bound <= 2 and jaxalb.check(result) == []


def test_it_proves_that_no_plan_exists():
    tasks = table(
        [3, 3, 3, 4, 4, 3], [[], [0], [1], [2], [3], [4]], together=["", "", "x", "x", "", ""]
    )
    with pytest.raises(jaxalb.NoPlanError, match="every plan shows that none on 2 workstations"):
        jaxalb.solve(jaxalb.StraightLine(tasks, 11, stations=2))


def test_the_first_plan_of_a_long_line_takes_one_narrow_pass():
    result = jaxalb.solve(jaxalb.StraightLine(layered(600, 0), 1000), seconds=1e-9, islands=1)
    nodes, workstations = result.run["evaluations"], result.best["objectives"]["workstations"]
    assert nodes < 250 * workstations and jaxalb.check(result) == []


def test_slow_nodes_leave_most_of_a_run_to_the_other_methods(monkeypatch):
    tasks, options = real_cases.generated("machines", 17)
    island = Island(bench_of(jaxalb.StraightLine(tasks, **options)), 0, 1, is_timed=True)
    seconds, method_of = Counter(), island._method

    def on_a_slow_clock(job):
        is_exact = job.method in ("prove", "dive")
        seconds["exact" if is_exact else "others"] += 10 if is_exact else 1
        return method_of(job)

    clock = SimpleNamespace(perf_counter=seconds.total)
    monkeypatch.setattr("jaxalb.lines.search.island.time", clock)
    monkeypatch.setattr(island, "_method", on_a_slow_clock)
    while seconds.total() < 300:
        island.step(*island.next_job(closing=False), effort_left=1e9)
    assert 0 < seconds["exact"] < 0.4 * seconds.total()


def test_what_one_run_proves_does_not_change_the_next():
    problem = jaxalb.StraightLine(jaxalb.example_tasks("gunther"), stations=8)
    first, second = (jaxalb.solve(problem, generations=1) for _ in range(2))
    assert first.run["evaluations"] == second.run["evaluations"] > 0
    assert problem.bounds(first.best["objectives"])["variance"] < first.notes["bounds"]["variance"]


def test_it_claims_nothing_where_times_depend_on_the_order_or_the_crew():
    tasks = jaxalb.example_tasks("eleven")
    for options in {"learning_rate": 0.8}, {"max_workers": 2}:
        line = jaxalb.StraightLine(tasks, **options)
        result = jaxalb.solve(line, generations=1, islands=1)
        assert result.notes["bounds"] == pytest.approx(line.bounds(result.best["objectives"]))
