"""The writer and the checker of lines with stations, teams and set-ups, against a brute force."""

import copy
import itertools
import json

import numpy as np
import pytest

import jaxalb
from jaxalb import InputError
from jaxalb.lines.instance.restoring import options_of, tables_of
from jaxalb.lines.problems import LINE_CLASSES
from jaxalb.lines.verify.checker import check_solution
from jaxalb.run.result import Result
from tests.lines.brute_stations import FEATURES, QUESTIONS, Manning, Rules, optimum, random_case

pytestmark = pytest.mark.filterwarnings("ignore::jaxalb.core.errors.InputWarning")


def cases(kind, count, size=4):
    """Each feature alone, then random sets of them, under the questions in turn."""
    random, features = np.random.default_rng(0), FEATURES[kind]
    sets = [[feature] for feature in features]
    sets += [[x for x in features if random.random() < 0.35] for _ in range(count - len(sets))]
    for seed, chosen in enumerate(sets):
        yield random_case(seed, kind, chosen, QUESTIONS[seed % len(QUESTIONS)], size)


def lines(kind, count, size=4):
    for case in cases(kind, count, size):
        try:
            line = case.line()
        except InputError:
            assert optimum(case) is None, case
            continue
        if line.instance.scheduled_stations:
            yield case, line


@pytest.mark.parametrize("kind", FEATURES)
def test_the_best_plan_of_a_brute_force_is_valid_and_has_its_figures(kind, tmp_path, count=90):
    solved = 0
    for case, line in lines(kind, count):
        assert tuple(tier[0] for tier in line.tiers[: len(case.leading)]) == case.leading
        if best := optimum(case):
            solution, faults = line.write(best.plan)
            assert not faults, case
            found = {name: solution["objectives"][name] for name in case.leading}
            assert found == pytest.approx(best.objectives), case
            result = Result(line.describe(), {}, {}, None, [solution], line.notes())
            jaxalb.write_result(result, tmp_path / "plan.json")
            assert jaxalb.check(jaxalb.read_result(tmp_path / "plan.json")) == []
            solved += 1
    assert solved > count / 3


def random_plan(random, rules):
    """Positions and mannings, which mostly keep the rules on places; and whether they all hold."""
    case, size, positions, valid = rules.case, len(rules.rows), [], True
    for task in range(size):
        places = range(1, (len(case.stations) or 3) + 1)
        allowed = [x for x in places if rules.may_stand(task, x, positions)]
        positions.append(
            int(random.choice(allowed if allowed and random.random() < 0.95 else places))
        )
    if not case.stations:
        positions = (np.unique(positions, return_inverse=True)[1] + 1).tolist()
    valid = all(rules.may_stand(task, x, positions) for task, x in enumerate(positions))
    mannings, width = [], {"straight": 1, "two-sided": 2}.get(case.kind, 3)
    for position in sorted(set(positions)):
        tasks = [task for task in range(size) if positions[task] == position]
        orders, crews = list(rules.orders(tasks)), rules.crews()
        order, people = orders[random.integers(len(orders))], crews[random.integers(len(crews))]
        teams = {x: random.permutation(width)[: rules.rows[x].operators].tolist() for x in tasks}
        mannings.append(Manning(rules.least_cycle(order, teams, people), order, teams, people))
        valid &= rules.may_team(teams) and mannings[-1].operators <= rules.room(position)
    figures = rules.figures(mannings)
    valid = valid and figures and figures["cycle_time"] < rules.given("cycle_time", 1e9) + 1e-9
    return rules.plan(positions, mannings), figures if valid else None


@pytest.mark.parametrize("kind", FEATURES)
def test_the_checker_judges_random_plans_as_the_definitions_do(kind, count=70):
    random, verdicts = np.random.default_rng(1), []
    for case, line in lines(kind, count, size=5):
        rules = Rules(case)
        for _ in range(12):
            plan, figures = random_plan(random, rules)
            solution, faults = line.write(plan)
            assert bool(faults) == (figures is None), (case, plan, faults)
            assert check_solution(line.describe(), solution) == faults
            if figures and "cycle_time" not in case.options:
                assert solution["cycle_time"] == pytest.approx(figures["cycle_time"])
            verdicts.append(not faults)
    assert 0.05 < np.mean(verdicts) < 0.95


def least_moves(case, solution):
    """Over every matching of stations in order, and of their operators."""
    places = {entry["id"]: (entry["position"], []) for entry in solution["unattended"]}
    for station in solution["workstations"]:
        for entry in station["tasks"]:
            places.setdefault(entry["id"], (station["position"], []))[1].append(station["operator"])
    placed = [row for row in case.tasks.rows if row.current]
    names = [station.name for station in case.stations] or sorted({x.current for x in placed})

    def staying(name, position):
        rows = [row for row in placed if row.current == name and places[row.id][0] == position]
        free = sum(not (row.current_worker and row.operators) for row in rows)
        matchings = [dict(zip("ABC", x, strict=True)) for x in itertools.permutations("ABC")]
        return free + max(
            sum(one.get(row.current_worker) in places[row.id][1] for row in rows)
            for one in matchings
        )

    choices = itertools.combinations(range(-1, 8), len(names))
    return len(placed) - max(
        sum(map(staying, names, positions))
        for positions in ([range(1, len(names) + 1)] if case.stations else choices)
    )


@pytest.mark.parametrize("features", [["today"], ["today", "list", "teams", "unattended"]])
def test_moves_are_the_fewest_under_any_matching_of_operators(features):
    random = np.random.default_rng(2)
    for seed in range(25):
        case = random_case(seed, "multi-manned", features, size=7)
        line, rules = case.line(), Rules(case)
        assert line.notes()["today"]["moves"] == []
        solution, _ = line.write(random_plan(random, rules)[0])
        assert solution["objectives"]["moved"] == least_moves(case, solution), case
        assert all(move["from"] != move["to"] for move in solution["moves"] if case.stations)


def leaves(node, path=()):
    if isinstance(node, dict | list):
        for step, value in node.items() if isinstance(node, dict) else enumerate(node):
            yield from leaves(value, (*path, step))
    else:
        yield path, node


@pytest.mark.parametrize("kind", FEATURES)
def test_any_changed_field_of_a_solution_is_found(kind):
    fields = set()
    for case, line in lines(kind, 40):
        if not (best := optimum(case)):
            continue
        solution = line.write(best.plan)[0]
        for path, value in leaves(solution):
            if path[-1] == "operator" and kind != "two-sided":
                continue  # any label will do
            changed = node = copy.deepcopy(solution)
            for step in path[:-1]:
                node = node[step]
            # A start may be later if nothing waits for it, but never earlier.
            node[path[-1]] = value + ("?" if isinstance(value, str) else -0.01)
            if path[-1] in ("position", "workers") and path[0] != "objectives":
                node[path[-1]] = value + 9
            if path[-1] == "start" and value and "cycle_time" not in case.options:
                continue  # under `peak`, the cycle in force may leave room
            if path[-1] != "workers" or "staff" not in node:
                assert check_solution(line.describe(), changed), (case, path)
            fields.add(path[-1])
    assert {"start", "time", "setup", "load", "station", "position", "id", "to"} <= fields


@pytest.mark.parametrize("kind", FEATURES)
def test_a_problem_is_restored_from_its_description(kind):
    scheduled = [line for _, line in lines(kind, 40)]
    assert len(scheduled) > 20
    for line in scheduled:
        problem = json.loads(json.dumps(line.describe()))
        assert LINE_CLASSES[kind](*tables_of(problem), **options_of(problem)).describe() == problem
