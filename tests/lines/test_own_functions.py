"""A user's own objectives and constraints on a line."""

import itertools

import jax
import jax.numpy as jnp
import numpy as np
import pytest
from jax.tree_util import Partial

import jaxalb
from experiments.generated import table
from jaxalb.core.errors import InputWarning
from jaxalb.lines.instance.arrays import Plans
from jaxalb.lines.search.own_moves import PlanMoves, rows_of
from jaxalb.lines.verify.checker import examine
from jaxalb.lines.verify.schedule import Plan
from tests.commands import run
from tests.lines.featured_lines import FEATURES, featured_line

TIMES, BEFORE, CYCLE = np.array([4, 2, 3, 1, 2, 3]), [[], [0], [0], [1], [], [2, 4]], 8
WEIGHTS = np.array([1.0, -3, 2, 5, -1, 0.5], np.float32)
STRINGS = np.random.default_rng(0).random((16, 6)).argsort()


def energy(weights, plan):
    return (weights * plan.workstation).sum()


def crowding(most, plan):
    return (jnp.zeros(6).at[plan.workstation].add(1) - most).clip(0).sum()


def own_line(minimize=("workstations", "energy"), weights=WEIGHTS, most=2, cycle_time=CYCLE):
    own = {
        "objectives": {"energy": Partial(energy, weights)},
        "constraints": {"crowding": Partial(crowding, np.int32(most))},
    }
    return jaxalb.StraightLine(table(TIMES, BEFORE), cycle_time, minimize=minimize, **own)


def every_plan(most=2):
    """The workstations and the energy of each valid plan."""
    for at in map(np.array, itertools.product(range(6), repeat=6)):
        counts = np.bincount(at)
        fits = 0 < counts.min() <= counts.max() <= most and np.bincount(at, TIMES).max() <= CYCLE
        if fits and all(at[x] <= at[task] for task in range(6) for x in BEFORE[task]):
            yield len(counts), float(WEIGHTS @ at)


@pytest.fixture(scope="module")
def result():
    return jaxalb.solve(own_line(), generations=3, islands=1)


def test_evaluate_scores_them_also_with_traced_arguments():
    at = np.asarray(jaxalb.decode(own_line(), STRINGS).workstation)
    scored = jax.jit(jax.vmap(lambda w: jaxalb.evaluate(own_line(weights=w), STRINGS)))
    objectives, violation = scored(jnp.stack([WEIGHTS, 2 * WEIGHTS]))
    np.testing.assert_allclose(objectives[0, :, 0], at.max(1) + 1)
    np.testing.assert_allclose(objectives[:, :, 1], [at @ WEIGHTS, 2 * at @ WEIGHTS])
    np.testing.assert_allclose(violation[0], [(np.bincount(x) - 2).clip(0).sum() for x in at])


def test_auto_finds_the_best_plan_though_no_string_gives_it(result):
    assert result.front.tolist() == [list(min(every_plan()))]
    with pytest.raises(jaxalb.NoPlanError, match="the constraint 'crowding' is"):
        jaxalb.to_result(own_line(most=1), STRINGS)
    lonely = jaxalb.solve(own_line(most=1), generations=3, islands=1)
    assert lonely.front.tolist() == [list(min(every_plan(most=1)))]


def test_only_what_the_bounds_show_is_proved(result):
    assert (result.lower_bound, result.best["objectives"]["workstations"]) == (2, 3)
    assert (result.notes["proved"], result.run["stopped_by"]) == ([], "generations")
    loose = jaxalb.solve(own_line(most=6), generations=2, islands=1)
    assert (loose.notes["proved"], loose.run["stopped_by"]) == (["workstations"], "generations")


def test_an_own_objective_alone_has_no_bound():
    found = jaxalb.solve(own_line(["energy"]), generations=3, islands=1)
    assert found.front.tolist() == [[min(energy for _, energy in every_plan())]]
    assert (found.lower_bound, found.notes["proved"]) == (None, [])


def test_a_general_algorithm_keeps_the_constraint():
    found = jaxalb.solve(own_line(most=3), "bbo", population=16, generations=4)
    stations = found.best["workstations"]
    at = {int(x["id"]) - 1: n for n, station in enumerate(stations) for x in station["tasks"]}
    assert max(len(station["tasks"]) for station in stations) <= 3
    assert found.best["objectives"]["energy"] == sum(WEIGHTS[task] * at[task] for task in at)


def test_they_see_the_same_arrays_on_a_line_that_a_kernel_decodes():
    tasks = table(TIMES, BEFORE, operators=[2, 1, 0, 2, 2, 1])
    weights = np.arange(8)  # one for each operator that a plan could have
    late = {"late": lambda plan: (weights * plan.load).sum() + plan.start.sum()}
    line = jaxalb.MultiMannedLine(tasks, CYCLE, max_operators=2, objectives=late, minimize="late")
    strings = jaxalb.rule_strings(line)
    scores = jaxalb.evaluate(line, strings).objectives[:, 0]
    written = [x["objectives"]["late"] for x in line.solutions(np.asarray(strings))]
    np.testing.assert_allclose(scores, written)
    assert jaxalb.solve(line, generations=1, islands=1).front[0, 0] <= min(written)


def test_a_search_of_strings_alone_does_not_say_that_no_plan_exists():
    never = {"never": lambda plan: 1}
    line = jaxalb.MultiMannedLine(table(TIMES, BEFORE), CYCLE, max_operators=2, constraints=never)
    with pytest.raises(jaxalb.NoPlanError, match=r"'never' is 1, not 0; .* may still exist"):
        jaxalb.solve(line, generations=1, islands=1)


def test_no_plan_names_the_constraint():
    with pytest.raises(jaxalb.NoPlanError, match="the constraint 'crowding' is 6, not 0"):
        jaxalb.solve(own_line(most=0), generations=1, islands=1)


def test_a_figure_below_zero_or_not_finite_is_no_plan():
    line = own_line()
    plan = Plans(np.arange(1, 7), np.zeros(6, int), np.zeros(6, bool), np.arange(6))
    assert line.write(plan)[1] == []
    odd = {"objectives": {"cost of it": lambda _: np.nan}, "constraints": {"slack": lambda _: -1}}
    faults = jaxalb.StraightLine(table(TIMES, BEFORE), 8, minimize="cost of it", **odd).write(plan)[
        1
    ]
    assert faults == ["the constraint 'slack' is -1, not 0", "the objective 'cost of it' is nan"]


def test_files_hold_the_figures_and_check_says_what_it_cannot_recompute(result, tmp_path, capsys):
    jaxalb.write_result(result, path := tmp_path / "own.json")
    stored = jaxalb.read_result(path)
    assert stored.solutions == result.solutions
    code, out, err = run(capsys, "check", str(path))
    assert code == 0
    assert "cannot recompute the objective 'energy', the constraint 'crowding'" in out + err
    jaxalb.write_report(stored, tmp_path / "own.html")
    assert all(name in (tmp_path / "own.html").read_text() for name in ("energy", "crowding"))
    stored.best["objectives"]["workstations"] = 2
    with pytest.warns(InputWarning, match="cannot recompute"):
        assert jaxalb.check(stored) == ["solution 1: workstations is given as 2, but is 3"]


def test_an_objective_that_minimize_leaves_out_is_reported():
    with pytest.warns(InputWarning, match="'energy' will be reported but not searched for"):
        line = own_line(minimize=None)
    plan = Plans(np.arange(1, 7), np.zeros(6, int), np.zeros(6, bool), np.arange(6))
    solution, _ = line.write(plan)
    assert list(solution["objectives"]) == ["workstations", "variance"]
    assert solution["figures"] == {"energy": WEIGHTS @ np.arange(6)}


def test_a_checkpoint_resumes_exactly_and_only_with_the_same_functions(result, tmp_path):
    options = {"islands": 1, "checkpoint": tmp_path / "run.npz"}
    jaxalb.solve(own_line(), generations=1, **options)
    resumed = jaxalb.solve(own_line(), generations=3, **options)
    assert (resumed.solutions, resumed.history) == (result.solutions, result.history)
    for other in (own_line(weights=-WEIGHTS), own_line(most=3)):
        with pytest.raises(jaxalb.InputError, match="problem"):
            jaxalb.solve(other, generations=4, **options)


def test_functions_that_differ_only_in_their_code_are_told_apart():
    def described(most):
        constraints = {"crowding": lambda plan: crowding(most, plan)}
        return jaxalb.StraightLine(table(TIMES, BEFORE), 8, constraints=constraints).describe()

    assert described(2) == described(2) != described(3)


def test_a_threshold_that_no_made_up_plan_feels_is_told_apart_too():
    def described(most, key=0):
        key = jax.random.key(key)
        late = {"late": lambda plan: plan.start[3] + jax.random.uniform(key) > most}
        return jaxalb.StraightLine(table(TIMES, BEFORE), 8, constraints=late).describe()

    assert described(100.5) == described(100.5)
    assert described(100.5) not in (described(100.25), described(100.5, key=1))


def test_a_given_plan_is_confirmed_only_under_its_own_functions(result):
    assert own_line().confirms(result.best)
    assert not own_line(most=1).confirms(result.best)
    assert not own_line(weights=-WEIGHTS).confirms(result.best)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"objectives": len}, "objectives: expected functions by name"),
        ({"objectives": {"a": 3}}, "'a' must be a function of a plan, not int"),
        ({"objectives": {"variance": len}}, "'variance' is taken"),
        ({"objectives": {"a,b": len}}, "no comma"),
        ({"objectives": {"a": len}, "constraints": {"a": len}}, "constraints: 'a' is taken"),
        ({"constraints": {"a": len}, "minimize": "a"}, "'a' is a constraint"),
        ({"objectives": {"a": len}, "minimize": "b"}, "unknown objective 'b'; known: .*, a$"),
        ({"constraints": {"a": lambda plan: plan.load}}, r"a: .* one number, not \(6,\)"),
        ({"constraints": {"a": lambda plan: None}}, "a: .* a number, not NoneType"),
    ],
)
def test_bad_functions_are_refused_at_once(options, message):
    with pytest.raises(jaxalb.InputError, match=message):
        jaxalb.StraightLine(table(TIMES, BEFORE), CYCLE, **options)


@pytest.mark.parametrize("method", ["comsoal", "tabu"])
def test_methods_that_would_ignore_them_are_refused(method):
    with pytest.raises(jaxalb.InputError, match=f"{method} is not built for own objectives"):
        jaxalb.solve(own_line(), method)


@pytest.mark.parametrize("name", FEATURES)
def test_moves_keep_precedence_sides_and_legs(name):
    line, random = featured_line(name), np.random.default_rng(0)
    instance, moves = line.instance, PlanMoves(line.instance)
    order = np.array(instance.graph.order)
    worker = np.array([task.side == "R" for task in instance.tasks]) + instance.line_of
    seats = min(instance.crews.most, instance.crews.people or 1)
    crew = np.ones((seats, 12), int) if instance.crews.flags else None
    batch = moves.batch_of([Plans(np.argsort(order) + 1, worker, order < 0, order, crew)] * 8)
    for _ in range(60):
        batch = moves.moved(batch, random)
    assert len(np.unique(batch.position, axis=0)) == 8
    for row in range(8):
        plan = moves.plans_of(rows_of(batch, np.array([row]))).column(0)
        found = examine(Plan(line._checked_line, line.write(plan)[0]["workstations"]))
        assert not {fault.rule for fault in found.faults} & {
            "precedence",
            "side",
            "leg",
            "positions",
        }
