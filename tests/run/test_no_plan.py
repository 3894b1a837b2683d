"""The diagnosis of a run without a plan: its proof, its rules and its offers."""

import pickle
import signal

import numpy as np
import pytest

import jaxalb
from jaxalb import InputError, NoPlanError, Station, Task, Tasks
from jaxalb.lines.search.method import STEP_EFFORT
from jaxalb.run.no_plan import diagnosis
from jaxalb.run.no_plan.lines import LineRequest
from jaxalb.run.no_plan.probes import Prober
from jaxalb.run.no_plan.request import numbers_below, round_numbers
from tests.lines.awkward_lines import random_question
from tests.lines.brute_stations import FEATURES, QUESTIONS, optimum, random_case
from tests.small_lines import plans_of_document

pytestmark = pytest.mark.filterwarnings("ignore::jaxalb.core.errors.InputWarning")
AMPLE = 600  # seconds; these searches end by a plan, a proof or their generations
RUN = {"generations": 1, "islands": 1}
POINTS = [{"points": 5, "area": 1}] * 4


@pytest.fixture(autouse=True)
def short_generations(monkeypatch):
    monkeypatch.setattr("jaxalb.lines.search.auto._SPELL_EFFORT", STEP_EFFORT)


def chain(times=(4, 4, 4, 4), **columns):
    rows = [
        Task(f"t{n}", [time], [f"t{n - 1}"] * (n > 0), **{k: v[n] for k, v in columns.items()})
        for n, time in enumerate(times)
    ]
    return Tasks(rows)


def failure(problem, diagnose=AMPLE, **options):
    with pytest.raises(NoPlanError) as raised:
        jaxalb.solve(problem, **RUN | options, diagnose=diagnose)
    return raised.value


def limited_line(**more):
    tasks = chain(values=POINTS, fixed=[None, None, None, (1, 2)], apart=["x", "", "", "x"])
    return jaxalb.StraightLine(tasks, 20, **{"limit": {"area": 9, "points": 7}} | more)


def test_the_rules_that_collide_are_named_and_no_others():
    error = failure(limited_line())
    assert error.proved and "4 workstations, and 2 fit" in error.reason
    assert [(rule.name, rule.ids) for rule in error.rules] == [("limit", ()), ("fixed", ("t3",))]
    limit, cell = error.offers
    assert limit.keywords == {"limit": {"area": 9, "points": 10}}
    assert (cell.cell.id, cell.cell.field, cell.cell.value) == ("t3", "fixed", None)
    assert str(error).splitlines()[-2:] == [f"try: {offer.text}" for offer in error.offers]
    assert len(limit.solution["workstations"]) == 2
    assert jaxalb.solve(limited_line(**limit.keywords), **RUN).solutions
    copy = pickle.loads(pickle.dumps(error))
    assert (str(copy), copy.proved, copy.offers) == (str(error), True, error.offers)


STAFF = {name: {f"t{n}": 4 for n in range(4)} for name in ("Ann", "Bo", "Cy")}
FREE = Tasks([Task(f"t{n}", [4], zone=["roof"] * (n < 2)) for n in range(3)])
MIXED = Tasks([Task(f"t{n}", [2, 6]) for n in range(2)], ["A", "B"])
CASES = {
    "cycle_time stations": (
        lambda: jaxalb.ULine(chain(), 7, stations=2),
        ["--cycle-time 8", "--stations 4"],
    ),
    "fixed stations": (
        lambda: jaxalb.StraightLine(chain(fixed=[None, None, None, (2, 2)]), stations=3),
        ["--stations 2", "tasks, task 't3': clear the cell 'fixed position'"],
    ),
    "max_machines stations": (
        lambda: jaxalb.StraightLine(chain(machine="abcd"), stations=2, max_machines=1),
        ["--stations 4", "--max-machines 2"],
    ),
    "absent cycle_time staff": (
        lambda: jaxalb.StraightLine(chain(), 9, staff=STAFF, absent=["Bo", "Cy"]),
        ["--cycle-time 16"],
    ),
    "confidence cycle_time stations": (
        lambda: jaxalb.StraightLine(chain(deviation=[1] * 4), 9, stations=2, confidence=0.95),
        ["--cycle-time 10.4", "--stations 4", "--confidence 0.76"],
    ),
    "changeover cycle_time stations": (
        lambda: jaxalb.StraightLine(
            chain(labels=[{"tool": x} for x in "abab"]), 9, stations=2, changeover={"tool": 2}
        ),
        ["--cycle-time 12", "--stations 4", "--changeover tool=0.5"],
    ),
    "cycle_time mix_rule stations": (
        lambda: jaxalb.StraightLine(MIXED, 8, stations=1, mix_rule="peak"),
        ["--cycle-time 12", "--stations 2", "--mix-rule average"],
    ),
    "cycle_time stations zone": (
        lambda: jaxalb.MultiMannedLine(FREE, 7, stations=1, max_operators=3),
        ["--cycle-time 8", "--stations 2", "tasks, task 't0': clear the cell 'zone'"],
    ),
    "cycle_time station_list": (
        lambda: jaxalb.MultiMannedLine(FREE, 8, station_list=[Station("A", 1)]),
        ["--cycle-time 12", "station_list, station 'A': set the cell 'max operators' to 2"],
    ),
}


@pytest.mark.parametrize("names", CASES)
def test_each_kind_of_rule_is_named_with_its_nearest_offer(names):
    line, offers = CASES[names]
    error = failure(line())
    assert sorted({rule.name for rule in error.rules}) == names.split()
    assert [offer.text for offer in error.offers] == offers


def has_no_bound_against(line):
    try:
        line.refuse_impossible()
    except NoPlanError:
        return False
    return True


def test_a_line_that_has_a_plan_keeps_it_when_rules_are_lifted():
    """A proof for fewer rules is taken for a proof of the whole request."""
    lifted = set()
    for seed in range(90):
        random, kind = np.random.default_rng(seed), list(FEATURES)[seed % 3]
        features = [name for name in FEATURES[kind] if random.random() < 0.3]
        case = random_case(seed, kind, features, QUESTIONS[seed % 5], size=4)
        if not (best := optimum(case)):
            continue
        request = LineRequest(case.line())
        some = [one for one in request.constraints() if random.random() < 0.5]
        line = request.without(some)
        assert has_no_bound_against(line), seed
        names = {one.name for one in some}
        if not (names & {"operators", "staff", "max_workers"} or "staff" in case.options):
            assert line.write(best.plan)[1] == [], seed
        lifted |= names
    assert len(lifted) >= 17


def test_the_rules_that_are_said_to_collide_by_a_proof_do():
    proofs = 0
    for seed in range(200):
        question = random_question(seed)
        try:
            problem = question.problem()
        except InputError:
            continue
        if has_no_bound_against(problem) or question.options.keys() & {"max_workers", "staff"}:
            continue
        error, request = failure(problem, diagnose=0.3), LineRequest(problem)
        kept = {(rule.name, name) for rule in error.rules for name in rule.ids or [""]}
        others = [one for one in request.constraints() if (one.name, one.id) not in kept]
        assert not any(True for _ in plans_of_document(request.without(others).describe())), seed
        proofs += 1
    assert proofs >= 3


def test_what_rests_on_searches_alone_says_so(monkeypatch):
    monkeypatch.setattr("jaxalb.lines.search.exact_objectives.MOST_TASKS", 0)
    tasks = chain([3, 3, 3, 4, 4, 3], together=["", "", "x", "x", "", ""])
    error = failure(jaxalb.StraightLine(tasks, 11, stations=2))
    assert not error.proved and "It is not proved" in str(error)
    assert "rests on short searches alone" in str(error)


def test_a_method_that_misses_a_plan_is_told_so():
    line = jaxalb.StraightLine(chain(), 8)
    run = diagnosis.Run("nsga2", **RUN)
    error = diagnosis.diagnosed(NoPlanError("none"), LineRequest(line), run, AMPLE)
    assert [offer.text for offer in error.offers] == ["--algorithm auto"]
    assert not error.proved and not error.rules


def test_it_can_be_skipped_and_is_under_several_processes(monkeypatch):
    monkeypatch.setattr(Prober, "ask", None)
    skipped = failure(limited_line(), diagnose=False)
    assert skipped.proved and str(skipped) == skipped.reason and not skipped.offers
    monkeypatch.setattr(diagnosis, "process_count", lambda: 2)
    assert str(failure(limited_line())) == f"{skipped}\nIt is proved that there is none."
    with pytest.raises(InputError, match="diagnose"):
        jaxalb.solve(limited_line(), diagnose="yes")


def test_ctrl_c_ends_it_with_what_is_known(monkeypatch):
    ask, calls = Prober.ask, []

    def interrupted(*arguments, **keywords):
        calls.append(arguments)
        if len(calls) == 2:
            signal.raise_signal(signal.SIGINT)
        return ask(*arguments, **keywords)

    monkeypatch.setattr(Prober, "ask", interrupted)
    error = failure(limited_line())
    assert len(calls) == 2 and error.proved and not error.offers
    assert "Fewer of them may be enough" in str(error)


def test_offered_values_are_round():
    assert round_numbers(99.75, 101) == [99.8, 99.9, 100, 101]
    assert round_numbers(17.5, 20, whole=True) == [18, 19, 20]
    assert round_numbers(3e-9, 3.02e-9) == [3.01e-9, 3.02e-9]
    assert numbers_below(1.05, digits=2)[:3] == [1, 0.99, 0.98]
