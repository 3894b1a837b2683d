"""The exact search against a brute force over plans. No bound may ever pass the optimum."""

import itertools
from functools import cache

import numpy as np
import pytest
from jaxalb.lines.exact.diving import dives
from jaxalb.lines.exact.line import BitLine, Numbering
from jaxalb.lines.exact.prover import Prover
from jaxalb.lines.exact.tree import BACKWARD, FORWARD, NARROWER, Question, Tree

import jaxalb
from experiments import real_cases
from experiments.generated import layered, table
from jaxalb.core.search import Clock
from jaxalb.lines.bounds.weights import LoadProgram, rounded_weights
from jaxalb.lines.instance.graph import Graph
from jaxalb.lines.problems import LINE_CLASSES
from jaxalb.lines.search.auto import Auto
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
def test_every_objective_is_proved_at_its_optimum(kind, feature):
    random = np.random.default_rng(0)
    for question in [x for x in QUESTIONS if feature != "confidence" or "cycle_time" in x] * 4:
        try:
            problem = random_line(kind, feature, question, random)
        except jaxalb.InputError:  # the rules plainly contradict each other
            continue
        names = problem.objective_names
        plans = [tuple(round(plan[x], 9) for x in names) for plan in all_plans(problem)]
        if not plans:
            with pytest.raises(jaxalb.NoPlanError):
                jaxalb.solve(problem, generations=1)
            continue
        result = jaxalb.solve(problem, generations=1)
        assert result.front[0].tolist() == pytest.approx(min(plans)) and jaxalb.check(result) == []
        assert result.notes["proved"] == list(names) and result.run["stopped_by"] == "proved"
        assert result.notes["bounds"] == result.best["objectives"]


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


def answer(search):
    try:
        while True:
            next(search)
    except StopIteration as stop:
        return stop.value


@pytest.mark.parametrize("folded", [False, True])
@pytest.mark.parametrize("scale", [1, 20_000])  # long ticks take another way to prune
def test_each_direction_is_exact_with_every_dominance_rule_and_weight(folded, scale):
    random = np.random.default_rng(1)
    for _ in range(40):
        size, cycle = int(random.integers(7, 11 - 2 * folded)), int(random.integers(9, 16)) * scale
        times = random.integers(random.integers(5), 10, size) * scale
        pairs = itertools.combinations(random.permutation(size).tolist(), 2)
        graph = Graph(size, [pair for pair in pairs if random.random() < 0.25])
        least = least_by_subsets(times.tolist(), graph, cycle, folded)
        fewest = min(least)
        for way in [FORWARD] if folded else [FORWARD, BACKWARD, NARROWER]:
            tree = Tree(BitLine(Numbering(graph, times, folded), cycle, []))
            tree.add_weights(*rounded_weights(times, cycle))
            program = LoadProgram(times, cycle, None if folded else graph)
            tree.add_weights(*program.weights(random.random(size) < 0.8))
            assert answer(tree.search(Question(fewest - 1), way)) is None
            assert len(answer(tree.search(Question(fewest), way))) == fewest
            for count in {fewest, min(fewest + 1, size)}:
                assert answer(tree.search(Question(count, True, least[count] - 1), way)) is None
                assert len(answer(tree.search(Question(count, True, least[count]), way))) == count
        found = itertools.islice(dives(lambda _, x=(tree, fewest): x, 0), 1000)
        assert len(next(filter(None, found))) == fewest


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


def test_the_first_plan_of_a_long_line_takes_one_descent():
    result = jaxalb.solve(jaxalb.StraightLine(layered(600, 0), 1000), generations=1)
    nodes, workstations = result.run["evaluations"], result.best["objectives"]["workstations"]
    assert nodes < 250 * workstations and jaxalb.check(result) == []


def test_slow_nodes_leave_most_of_a_run_to_the_batched_search(monkeypatch):
    searched, run = [], Prover.run

    def counted(prover, nodes, once=False):
        searched.append(run(prover, nodes, once) if once else nodes)
        return searched[-1]

    def first_round(search, *_):
        raise TimeoutError(search.setup.clock.left())

    monkeypatch.setattr(Prover, "run", counted)
    monkeypatch.setattr(Clock, "spent", lambda _: sum(searched) / 15_000)
    monkeypatch.setattr(Auto, "_round", first_round)
    tasks, options = real_cases.generated("machines", 17)
    with pytest.raises(TimeoutError) as stop:
        jaxalb.solve(jaxalb.StraightLine(tasks, **options), seconds=10)
    assert stop.value.args[0] > 6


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
