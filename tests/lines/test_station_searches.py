"""`auto`, the bounds and the decoder on lines with stations, teams and set-ups."""

from collections import Counter
from dataclasses import replace

import jax
import numpy as np
import pytest

import jaxalb
from experiments.generated import planted as planted_tasks
from experiments.generated_stations import CYCLE, planted_line
from jaxalb.core.launcher import loading
from jaxalb.io.lines.examples import CAB_MIX
from jaxalb.lines.decode.plan_arrays import arrays_of
from jaxalb.lines.instance.kinds import CHANGE_NAMES, OBJECTIVE_NAMES
from jaxalb.lines.kernels.listing.search import anneal_list
from jaxalb.lines.search.listing import ListSearch
from tests.lines.brute_stations import FEATURES, QUESTIONS, optimum, random_case
from tests.lines.workbench import bench_of

pytestmark = pytest.mark.filterwarnings(
    "ignore::jaxalb.core.errors.InputWarning", "error::jaxalb.core.errors.BugWarning"
)
GENERATIONS = 1, 8


def cases(kind, first_seed=0, rounds=2):
    """Each feature alone, then all of them, and then some at random, with each question in turn."""
    seed = first_seed
    for _ in range(rounds):
        random = np.random.default_rng(seed)
        some = [[x for x in FEATURES[kind] if random.random() < 0.3] for _ in range(6)]
        for features in [*([x] for x in FEATURES[kind]), *[FEATURES[kind]] * 3, *some]:
            question = QUESTIONS[seed % 7 % len(QUESTIONS)]
            yield seed, random_case(seed, kind, features, question)
            seed += 1


def miss_of_auto(case):
    """What is wrong with the answer, or None. A longer run follows only if a short one misses."""
    best = optimum(case)
    for generations in GENERATIONS if best else GENERATIONS[:1]:
        if not (miss := miss_of_a_run(case, best, generations)):
            return None
    return miss


def miss_of_a_run(case, best, generations):
    try:
        result = jaxalb.solve(case.line(), generations=generations, islands=1, diagnose=False)
    except (jaxalb.InputError, jaxalb.NoPlanError) as error:
        return None if best is None else f"there is a plan, but: {error}"
    if best is None:
        return "there is no plan"
    found = {name: result.best["objectives"][name] for name in best.objectives}
    return None if found == pytest.approx(best.objectives) else f"{found}, not {best.objectives}"


@pytest.mark.parametrize("kind", FEATURES)
def test_auto_equals_brute_force(kind):
    misses = {seed: miss for seed, case in cases(kind) if (miss := miss_of_auto(case))}
    assert misses == {}


def false_bounds(case):
    best = optimum(case)
    if best is None:
        return None
    line = case.line()
    line.refuse_impossible()
    solution, faults = line.write(best.plan)
    assert faults == []
    values = solution["objectives"]
    bounds = line.bounds(values)
    return [name for name in values if bounds[name] > values[name] * (1 + 1e-9) + 1e-12]


@pytest.mark.parametrize("kind", FEATURES)
def test_no_bound_is_above_the_optimum(kind):
    found = {seed: false_bounds(case) for seed, case in cases(kind, 1000, rounds=4)}
    assert {seed: names for seed, names in found.items() if names} == {}
    assert sum(names == [] for names in found.values()) > len(found) / 2


def with_a_today(case, random):
    """The case as a rebalancing, from the plan of a random string."""
    line = case.line()
    solution = line.write(line.plans(random.permutation(line.size)[None])[0])[0]
    places = {
        entry["id"]: (station.get("station") or str(station["position"]), station)
        for station in solution["workstations"]
        for entry in station["tasks"]
    }

    def placed(task):
        if task.id not in places:
            return task
        name, station = places[task.id]
        worker = "; ".join(station.get("staff", ()))
        worker = station["operator"] if case.kind == "multi-manned" else worker
        return replace(
            task, current=f"{name} {station.get('side', '')}".strip(), current_worker=worker
        )

    return replace(case, tasks=replace(case.tasks, rows=[placed(task) for task in case.tasks.rows]))


def scored_lines(kind, first_seed=2000, rounds=1):
    """Lines that ask for every objective. Half of them are rebalancings."""
    for seed, case in cases(kind, first_seed, rounds):
        random = np.random.default_rng(seed)
        try:
            if not case.line().instance.scheduled_stations:
                continue
            case = with_a_today(case, random) if seed % 2 else case
            names = [x for x in OBJECTIVE_NAMES if x not in CHANGE_NAMES]
            names += ["moved", "changes"] if seed % 2 else []
            yield seed, case.line(minimize=[names]), random
        except jaxalb.InputError:
            continue


def compare_with_the_checker(line, strings, seen):
    with jax.disable_jit():  # or each line would compile
        found = jax.tree.map(np.asarray, line._decoder.decode(strings))
    for row, plan in enumerate(line.plans(strings)):
        solution, faults = line.write(plan)
        assert bool(faults) == bool(found.score.violation[row]), faults
        seen["invalid" if faults else "valid"] += 1
        if faults:
            continue
        objectives = dict(zip(line.objective_names, found.score.objectives[row], strict=True))
        assert objectives == pytest.approx(solution["objectives"], rel=1e-3, abs=1e-3)
        seen["moved"] += solution["objectives"].get("moved", 0) > 0
        written = arrays_of(line._checked_line, solution)
        for name in ("position", "start", "time", "workstations"):
            expected = getattr(written, name)
            np.testing.assert_allclose(getattr(found.plan, name)[row], expected, atol=1e-3)
        attended = written.workstation >= 0
        assert ((found.plan.workstation[row] >= 0) == attended).all()
        loads = sorted(station["load"] for station in solution["workstations"])
        np.testing.assert_allclose(sorted(found.plan.load[row, : len(loads)]), loads, atol=1e-3)


@pytest.mark.parametrize("kind", FEATURES)
def test_strings_score_and_decode_as_the_checker_finds(kind):
    seen = Counter()
    for _, line, random in scored_lines(kind):
        compare_with_the_checker(line, random.random((8, line.size)).argsort(), seen)
    assert min(seen[name] for name in ("valid", "invalid", "moved")) >= 3


@pytest.mark.parametrize("keywords", [{}, {"cycle_time": None, "workers": 14}])
def test_list_scheduling_alone_reaches_the_planted_plan(keywords):
    features = "equipment", "zones", "blocks", "teams", "unattended"
    planted = planted_line("multi-manned", features, size=70, **keywords)
    bench, aim = bench_of(planted.line), planted.line.objective_names[0]
    loading(anneal_list, bench.processor).result()
    search = ListSearch(bench)
    for _ in range(40):
        search.step(np.inf)
    assert planted.operators <= 14
    assert bench.incumbents.best[aim] <= (CYCLE if keywords else planted.operators)


def test_several_operators_at_a_station_need_no_more_than_one_at_each():
    tasks = planted_tasks(12, seed=3)[0]
    line = jaxalb.MultiMannedLine(tasks, 1000, max_operators=3)
    result = jaxalb.solve(line, generations=3, target=12, islands=1)
    assert result.best["objectives"]["workstations"] == 12


def cab(**keywords):
    return jaxalb.MultiMannedLine(jaxalb.example_tasks("cab"), mix=CAB_MIX, **keywords)


def test_the_cab_needs_at_most_25_operators():
    result = jaxalb.solve(cab(), generations=2, islands=1)
    assert result.best["objectives"]["workstations"] <= 25 and jaxalb.check(result) == []


def test_the_cab_has_no_plan_without_its_second_door_station():
    tasks = jaxalb.example_tasks("cab")
    *main, first, second = tasks.station_list.rows
    rows = [replace(x, current="" if x.current == second.name else x.current) for x in tasks.rows]
    stations = [*main, replace(first, feeds=second.feeds)]
    line = jaxalb.MultiMannedLine(replace(tasks, rows=rows), mix=CAB_MIX, station_list=stations)
    with pytest.raises(jaxalb.NoPlanError, match="no plan exists.*'DS1'"):
        line.refuse_impossible()


def test_a_population_of_cabs_evolves_inside_jit():
    line, algorithm = cab(minimize=["workstations"]), jaxalb.nsga2(32)

    @jax.jit
    def evolve(line, key):
        def step(state, key):
            return algorithm.step(key, state, line)

        first = algorithm.init(key, line)
        return first, jax.lax.scan(step, first, jax.random.split(key, 40))[0]

    first, last = (state.population for state in evolve(line, jax.random.key(0)))
    assert last.score.violation.min() < first.score.violation.min()
    again = jaxalb.evaluate(line, last.strings)
    np.testing.assert_array_equal(again.violation, last.score.violation)
