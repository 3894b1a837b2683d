"""Tests of the rule that docs/extending.md adds. test_extending.py runs them on the edited copy."""

import itertools
from collections import Counter

import numpy as np
import pytest

import jaxalb
from jaxalb import Task, Tasks
from jaxalb.lines.instance.options import OPTIONS
from jaxalb.lines.instance.restoring import options_of, tables_of
from tests.commands import run
from tests.planner.clients import Planner

CYCLE, SIZE = 12, 6
RUN = {"generations": 1, "islands": 1}
# One workstation holds them all, but only as A, C, B.
TABLE = "task,time,predecessors,lift\nA,4,,x\nB,4,A,x\nC,2,,\n"


def task(name, time, heavy, before=(), **more):
    return Task(name, [time], before, labels={"lift": "x"} if heavy else {}, **more)


def random_tasks(seed):
    """Every other table has a second rule, so that the exact search asks the model of a station."""
    random = np.random.default_rng(seed)
    heavy = random.permutation(SIZE) < random.integers(3, 6)
    apart = random.permutation(SIZE) < 2 * (seed % 2)
    rows = []
    for n in range(SIZE):
        before = [f"t{other}" for other in range(n) if random.random() < 0.3]
        time = int(random.integers(1, 6))
        rows.append(task(f"t{n}", time, heavy[n], before, apart="a" if apart[n] else ""))
    return rows


def is_valid(load, with_rule=True):
    if with_rule and any(a.labels and b.labels for a, b in itertools.pairwise(load)):
        return False
    return sum(x.times[0] for x in load) <= CYCLE and sum(bool(x.apart) for x in load) < 2


def keeps_precedence(order):
    place = {x.id: n for n, x in enumerate(order)}
    return all(place[other] < place[x.id] for x in order for other in x.predecessors)


def optimum(orders, with_rule=True):
    """The fewest workstations and then the least variance, over every cut of these orders."""
    found = []
    for order in filter(keeps_precedence, orders):
        for count in range(1, SIZE + 1):
            for cuts in itertools.combinations(range(1, SIZE), count - 1):
                loads = [order[a:b] for a, b in itertools.pairwise([0, *cuts, SIZE])]
                if all(is_valid(load, with_rule) for load in loads):
                    found.append((count, np.var([sum(x.times[0] for x in y) for y in loads])))
    return min(found)


def loads_of(result, rows):
    named = {x.id: x for x in rows}
    return [[named[x["id"]] for x in one["tasks"]] for one in result.best["workstations"]]


@pytest.mark.filterwarnings("error")  # such as that of a decoded plan which the checker rejects
def test_auto_and_a_general_algorithm_meet_brute_force():
    seen = Counter()
    for seed in range(16):
        rows = random_tasks(seed)
        best = optimum(itertools.permutations(rows))
        seen["the rule costs"] += best[0] > optimum(itertools.permutations(rows), False)[0]
        seen["the order decides"] += best[0] < optimum([rows])[0]

        auto = jaxalb.solve(jaxalb.StraightLine(Tasks(rows), CYCLE, heavy="lift"), **RUN)
        bounds = auto.notes["bounds"]
        assert bounds["workstations"] <= best[0] and bounds["variance"] <= best[1] + 1e-9, seed
        seen["proved"] += "workstations" in auto.notes["proved"]

        sized = jaxalb.StraightLine(Tasks(rows), CYCLE, stations=best[0], heavy="lift")
        strings = jaxalb.StraightLine(Tasks(rows), CYCLE, heavy="lift", decoder="sequence")
        general = jaxalb.solve(strings, "ga", population=256, generations=4, islands=1)
        for result in auto, jaxalb.solve(sized, **RUN), general:
            loads = loads_of(result, rows)
            assert len(loads) == best[0] and all(map(is_valid, loads)), seed
            assert keeps_precedence(sum(loads, [])) and jaxalb.check(result) == []
    assert min(seen.values()) >= 3, seen


@pytest.mark.parametrize(
    ("line", "options"),
    [
        (jaxalb.TwoSidedLine, {}),
        (jaxalb.MultiMannedLine, {"max_operators": 2}),
        (jaxalb.StraightLine, {"max_workers": 2}),
        (jaxalb.StraightLine, {"changeover": {"task": 0.5}}),
    ],
)
def test_it_holds_beside_other_features(line, options):
    """One light task can part only two of the three heavy ones."""
    rows = [task(name, 2, name != "D") for name in "ABCD"]
    result = jaxalb.solve(line(Tasks(rows), CYCLE, heavy="lift", **options), **RUN)
    loads = loads_of(result, rows)
    assert len(loads) == 2 and all(map(is_valid, loads))


def test_the_command_the_result_and_the_checker(tmp_path, capsys):
    (table := tmp_path / "tasks.csv").write_text(TABLE)
    flags = f"--cycle-time {CYCLE} --heavy lift --generations 1 --islands 1".split()
    code, out, _ = run(capsys, "balance", table, *flags, "--json", tmp_path / "r.json")
    assert code == 0 and "no two heavy tasks in a row" in out
    result = jaxalb.read_result(tmp_path / "r.json")
    (station,) = result.best["workstations"]
    assert [x["id"] for x in station["tasks"]] == ["A", "C", "B"] and jaxalb.check(result) == []
    again = jaxalb.StraightLine(*tables_of(result.problem), **options_of(result.problem))
    assert again.describe()["heavy"] == "lift" and OPTIONS["heavy"].form
    station["tasks"].append(station["tasks"].pop(1))
    assert "task 'A', task 'B' are heavy, and follow one another" in jaxalb.check(result)[0]


def test_the_diagnosis_names_it_and_claims_no_proof():
    tasks = Tasks([task("A", 4, True), task("B", 4, True)])
    line = jaxalb.StraightLine(tasks, CYCLE, stations=1, heavy="lift")
    with pytest.raises(jaxalb.NoPlanError) as raised:
        jaxalb.solve(line, **RUN, diagnose=600)
    assert "heavy" in [rule.name for rule in raised.value.rules] and not raised.value.proved
    assert {"stations": 2} in [offer.keywords for offer in raised.value.offers]


def test_what_is_not_built_is_refused():
    tasks = Tasks(random_tasks(0))
    line = jaxalb.StraightLine(tasks, CYCLE, heavy="lift")
    for attempt in (
        lambda: jaxalb.StraightLine(tasks, CYCLE, heavy="misspelt"),
        lambda: jaxalb.StraightLine(tasks, CYCLE, heavy="lift", learning_rate=0.9),
        lambda: jaxalb.ULine(tasks, CYCLE, heavy="lift"),
        lambda: jaxalb.ParallelLines(tasks, tasks, CYCLE, heavy="lift"),
        lambda: jaxalb.solve(line, "comsoal", **RUN),
        lambda: jaxalb.solve(line, "tabu", **RUN),
        lambda: jaxalb.stack([line, line]),
        lambda: line.with_values(cycle_time=20),
    ):
        with pytest.raises(jaxalb.InputError, match="--heavy"):
            attempt()


def test_the_planner_has_the_option_in_its_form_and_its_problem(tmp_path):
    planner = Planner(tmp_path)
    fields = planner.upload("lift.csv", TABLE)["fields"]
    assert ("heavy", "Column of heavy tasks") in [(x["name"], x["label"]) for x in fields]
    planner.act("set", settings={"cycle_time": str(CYCLE), "heavy": "lift"})
    assert planner.session.sound_draft.problem["heavy"] == "lift"
