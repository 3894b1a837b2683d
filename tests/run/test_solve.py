import signal

import jax
import numpy as np
import pytest

import jaxalb
from jaxalb.cli.probing import verdict
from jaxalb.core.custom import CustomProblem
from jaxalb.core.islands import Islands
from jaxalb.core.search import Generation, proved_objectives
from jaxalb.run.history import History
from tests.problems import salesman


def test_a_custom_problem_is_solved_with_a_history():
    result = jaxalb.solve(salesman(), "ga", population=32, generations=30)
    course = result.history["objectives"]["objective"]
    assert (result.run["generations"], result.run["evaluations"]) == (30, 960)
    assert course["best_so_far"] == np.minimum.accumulate(course["best"]).tolist()
    assert course["best_so_far"][-1] == pytest.approx(result.best["objectives"]["objective"])
    assert course["mean"][0] > course["best"][0] and course["std"][0] > 0


def test_ctrl_c_returns_the_best_so_far():
    def interrupt(now):
        if now.generations == 1:
            signal.raise_signal(signal.SIGINT)

    usual = signal.getsignal(signal.SIGINT)  # a background job starts with it ignored
    result = jaxalb.solve(salesman(), "ga", population=32, seconds=600, progress=interrupt)
    assert result.run["stopped_by"] == "interrupt" and result.solutions
    assert signal.getsignal(signal.SIGINT) is usual


def test_islands_pass_their_best_strings_round():
    def start_with_islands(generations):
        best = jaxalb.solve(salesman(30), "ga", population=32, generations=300).best["string"]
        given = np.vstack([best, np.tile(np.arange(30), (3, 1))])
        frozen = {"crossover_rate": 0, "mutation_rate": 0}
        result = jaxalb.solve(
            salesman(30),
            "ga",
            population=32,
            generations=generations,
            islands=4,
            start=given,
            settings=frozen,
        )
        return result.history["objectives"]["objective"]["mean"]

    means = start_with_islands(100)
    assert means[24] > means[49] > means[74] > means[99]


def test_a_long_history_is_thinned_and_keeps_both_ends():
    history = History(["cost"])
    for _ in range(300):
        history.extend([Generation(10, *np.ones((4, 1)))] * 7)
    generations = history.to_dict()["generation"]
    assert (generations[0], generations[-1], history.evaluations) == (1, 2100, 21000)
    assert 200 <= len(generations) <= 401


def test_nothing_valid_is_an_error():
    problem = jaxalb.custom_problem(lambda string: string[0] * np.nan, 5)
    with pytest.raises(jaxalb.NoPlanError, match="no finite score"):
        jaxalb.solve(problem, "ga", population=8, generations=2)


def test_the_device_check_sees_a_difference():
    cpu = {"objectives": [[1, 1], [1, 1]], "valid": [True, True]}
    assert verdict(cpu, cpu) == "equal"
    assert verdict(cpu | {"objectives": [[1, 1], [1, 1.001]]}, cpu) == "DIFFERS"
    assert verdict(cpu | {"valid": [True, False]}, cpu) == "DIFFERS"
    assert verdict({"error": "out of memory"}, cpu) == "FAILED"
    searches = [verdict({"objectives": [x]}, {"objectives": [10]}) for x in (10, 11, 20)]
    assert searches == ["equal", "close", "DIFFERS"]


def buxey(**options):
    return jaxalb.StraightLine(jaxalb.example_tasks("buxey"), **options)


def p12():
    return jaxalb.TwoSidedLine(jaxalb.example_tasks("p12_mixed"), minimize=["miwr,imbalance"])


@pytest.mark.parametrize(
    ("problem", "algorithm", "generations", "functions"),
    [
        (p12, "auto", 3, set()),  # its kernels are no JAX programs; tests/gpu compiles them
        (buxey, "comsoal", 1, {"greedy_plans"}),
        (buxey, "tabu", 1, {"tabu_runs"}),
        (buxey, "nsga2", 2, {"begin", "run_chunk"}),
    ],
)
def test_searches_repeat_lower_for_cuda_and_need_no_hidden_transfer(
    monkeypatch, problem, algorithm, generations, functions
):
    called, call = {}, Islands.call

    def guarded(self, function, shared, each, exchange=None, **options):
        arguments = self.share(shared), self.spread(each)
        called[function.__name__] = self.program(function, exchange), arguments
        with jax.transfer_guard("disallow"):
            return call(self, function, *arguments, exchange, **options)

    monkeypatch.setattr(Islands, "call", guarded)
    settings = {"runs": 1} if algorithm == "tabu" else {}
    first, second = (
        jaxalb.solve(problem(), algorithm, generations=generations, islands=1, settings=settings)
        for _ in range(2)
    )
    assert (first.solutions, first.history) == (second.solutions, second.history)
    assert jaxalb.check(first) == [] and (algorithm != "auto" or len(first.solutions) > 1)
    assert set(called) == functions
    for program, arguments in called.values():
        flat = jax.jit(lambda p=program, a=arguments: jax.tree.leaves(p(*a)))
        assert "callback" not in jax.export.export(flat, platforms=["cuda"])().mlir_module()


def test_relayout_states_the_robust_cost_under_a_general_algorithm():
    data = jaxalb.generate_plant(4, 3, 2, turnover=1)
    plant = jaxalb.Plant(**data, relayout=True, move_cost=9)
    result = jaxalb.solve(plant, "ga", population=8, generations=2)
    assert (
        result.notes["robust_cost"] == jaxalb.solve(jaxalb.Plant(**data)).best["objectives"]["cost"]
    )


@pytest.mark.parametrize("algorithm", ["auto", "bbo"])
def test_a_program_may_switch_to_64_bits(algorithm):
    with jax.enable_x64(True):
        result = jaxalb.solve(buxey(), algorithm, generations=2, population=16, islands=1)
    assert result.best["objectives"]["workstations"] == 7


@pytest.mark.parametrize("name", ["bbo", "bbo_single", "dpso", "ga", "moead", "nsga2"])
def test_an_algorithm_takes_the_population_under_both_names(name):
    make = getattr(jaxalb, name)
    for algorithm in (make(population=8), make(population_size=8), make(8, population_size=8)):
        assert algorithm.population == algorithm.population_size == 8
    with pytest.raises(jaxalb.InputError, match="given as 8 and 16"):
        make(8, population_size=16)


def test_solve_and_compare_take_the_population_under_both_names():
    options = {"population_size": 8, "generations": 2}
    assert jaxalb.solve(salesman(), "ga", **options).run["evaluations"] == 16
    assert jaxalb.compare(salesman(), ["ga"], seeds=1, **options).evaluations == 16


class Bounded(CustomProblem):
    def bounds(self, best):
        return {"cost": self.data}


@pytest.mark.parametrize("scale", [1e-20, 1, 1e20])
def test_only_a_plan_that_meets_its_bound_is_proved_at_any_scale(scale):
    problem = Bounded(0.3 * scale, None, 5, (("cost",),))
    assert proved_objectives(problem.tiers, problem.bounds({}), {"cost": (0.1 + 0.2) * scale}) == [
        "cost"
    ]
    assert proved_objectives(problem.tiers, problem.bounds({}), {"cost": 0.31 * scale}) == []


@pytest.mark.parametrize("scale", [1e-25, 1e25])
def test_the_deviation_of_a_generation_at_any_scale(scale):
    problem = jaxalb.custom_problem(lambda s, x: x * s[0], 2, data=np.float32(scale))
    result = jaxalb.solve(problem, "ga", population=2, generations=1, start=[[0, 1], [1, 0]])
    assert result.history["objectives"]["objective"]["std"][0] / scale == pytest.approx(0.5)


@pytest.mark.parametrize("scale", [1e-20, 1, 1e20])
def test_the_device_check_at_any_scale(scale):
    first, second = ({"objectives": [[scale], [x * scale]], "valid": []} for x in (2, 2.01))
    assert (verdict(first, first), verdict(first, second)) == ("equal", "DIFFERS")
