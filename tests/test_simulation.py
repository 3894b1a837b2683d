import itertools
import json
import shlex
from pathlib import Path

import jax
import jax.numpy as jnp
import numpy as np
import pytest
from scipy import stats

import jaxalb
from experiments import simpy_line
from jaxalb.core.hashing import many
from jaxalb.simulation import runs, timing
from jaxalb.simulation.draws import gamma_factors
from jaxalb.simulation.kernel import FlowLine, run_line, workstation_times
from tests.commands import run

RELEASED = Path(__file__).parent / "released" / "results"


def chain(*times, models=None, deviations=(), **options):
    rows = [
        jaxalb.Task(str(i), np.ravel(time).tolist(), [str(i - 1)] * (i > 0), deviation=deviation)
        for i, (time, deviation) in enumerate(itertools.zip_longest(times, deviations))
    ]
    tasks = jaxalb.Tasks(rows, **{"models": models} if models else {})
    problem = jaxalb.StraightLine(tasks, **options or {"stations": len(times)})
    return jaxalb.solve(problem, generations=3, islands=1)


@pytest.mark.parametrize("cv", [0.001, 0.05, 0.4, 1, 2])
def test_times_are_gamma(cv):
    drawn = np.asarray(jax.jit(gamma_factors)(many(jnp.uint32(7), 200_000), jnp.float32(cv)))
    assert stats.kstest(drawn, stats.gamma(cv**-2, scale=cv**2).cdf).pvalue > 0.001
    assert drawn.std() == pytest.approx(cv, rel=0.015)


@pytest.mark.parametrize(
    ("count", "buffers", "rate"), [(2, 0, 2 / 3), (2, 1, 3 / 4), (2, 7, 9 / 10), (3, 0, 22 / 39)]
)
def test_exponential_workstations(count, buffers, rate):
    found = jaxalb.simulate(chain(*[1] * count), cv=1, buffers=buffers)
    low, high = found.throughput_interval
    assert low < rate < high < low + 0.01
    assert found.workstations[0]["starved"] == found.workstations[-1]["blocked"] == 0
    assert found.workstations[0]["busy"] == pytest.approx(rate, abs=0.005)


def test_the_interval_covers_the_truth_in_about_95_of_100():
    result, options = chain(1, 1), {"cv": 1, "units": 100, "replications": 10}
    intervals = [jaxalb.simulate(result, seed=x, **options).throughput_interval for x in range(400)]
    assert 0.915 < np.mean([low < 2 / 3 < high for low, high in intervals]) < 0.98


def test_where_nothing_varies_the_largest_load_sets_the_rate():
    found = jaxalb.simulate(chain(3.1, 6.4, 5))
    assert found.throughput == pytest.approx(1 / 6.4, 2e-6) and not found.varies
    assert (found.bottleneck, found.time_in_line) == (2, pytest.approx(6.4 + 6.4 + 5))
    assert found.work_in_progress == pytest.approx(2 + 5 / 6.4, 1e-5)
    assert found.workstations[0]["blocked"] == pytest.approx(3.3 / 6.4, 1e-5)


def test_a_plan_brings_its_crews_its_mix_its_learning_and_its_deviations():
    staff = {"Ann": {"0": 8, "1": None}, "Bo": {"0": 12, "1": None}, "Cy": {"0": None, "1": 4}}
    rates = {
        3 / 9: chain(9, 2, cycle_time=3, max_workers=3),
        1 / 8 + 1 / 12: chain(9, 4, cycle_time=5, max_workers=2, staff=staff),
        1 / 5: chain([2, 6], models=["A", "B"], cycle_time=9, mix={"A": 1, "B": 3}),
        1 / (3 + 4 * 0.8**2): chain(3, 4, cycle_time=9, learning_rate=0.8),
    }
    for rate, result in rates.items():
        assert jaxalb.simulate(result, buffers=3).throughput == pytest.approx(rate, 1e-3)
    line = jaxalb.flow_line(chain(2, 4, 4, deviations=[1, None, 0]), cv=0.1)
    assert line.cv.tolist() == pytest.approx([0.5, 0.1, 0])


@pytest.mark.parametrize("seed", range(6))
def test_an_event_by_event_model_agrees_on_the_same_times(seed):
    random, pieces = np.random.default_rng(seed), 400
    workers, buffers = random.integers(1, 4 if seed else 2, 5), random.integers(0, 3, 4)
    place = np.arange(10) // 2
    means = random.uniform(1, 4, (3, 2, 10)) * workers[place]
    arrays = means, np.full(10, 0.6), place, workers, np.array([0.375, 0.625])
    line, seeds = jax.tree.map(jnp.asarray, FlowLine(*arrays)), many(jnp.uint32(seed), 1)
    steps = jnp.arange(2 * pieces)
    times = np.asarray(jax.vmap(lambda x: workstation_times(line, seeds, x))(steps), float)
    blanks = np.cumsum([0, *(workers - 1)])  # that come before a workstation's first piece

    def duration(station, count, worker, model):
        return times[count + blanks[station], station, worker, model, 0]

    level = itertools.cycle([1, 0, 1, 0, 1, 1, 0, 1])
    done, spent = simpy_line.run(workers, buffers.tolist(), level, duration, pieces)
    ours = jax.jit(run_line, static_argnums=5)(line, buffers, seeds, blanks[-1], pieces, 3)
    assert ours.cycle[0] * pieces == pytest.approx(done[-1][1], 1e-5)
    assert ours.time_in_line[0] == pytest.approx(np.diff(done).mean(), 1e-4)
    shares = np.array(spent) / np.sum(spent, 1, keepdims=True)
    np.testing.assert_allclose(np.hstack(ours[2:]), shares, atol=0.02)


def test_the_pure_function_goes_inside_jit_and_vmap():
    line = jaxalb.flow_line(chain(1, 1), cv=1)

    @jax.jit
    @jax.vmap
    def rate(buffers):
        return line.replicate(jax.random.key(0), buffers, most_buffers=3).throughput

    np.testing.assert_allclose(rate(jnp.array([0, 3, 4])), [2 / 3, 5 / 6, np.nan], atol=0.01)
    slower = jax.jit(lambda x: x.replicate(jax.random.key(0), 3).throughput)
    assert slower(line._replace(means=2 * line.means)) == pytest.approx(5 / 12, abs=0.005)


def test_buffers_go_round_the_workstation_that_varies():
    result = chain(*[5] * 7, deviations=[0, 0, 0, 0, 5, 0, 0], cycle_time=5)
    found = jaxalb.simulate(result, buffer_budget=8, replications=16, units=500)
    assert sum(found.buffers) == sum(found.buffers[3:5]) == 8 and min(found.buffers[3:5]) > 2
    assert found.throughput > 1.03 * found.buffer_search["even_throughput"]
    again = jaxalb.simulate(result, buffers=found.buffers, replications=16, units=500)
    assert again.throughput == found.throughput


def test_the_command(capsys, tmp_path, monkeypatch):
    def command(line):
        return run(capsys, *shlex.split(line))

    monkeypatch.chdir(tmp_path)
    result = chain(4, 4, 2, cycle_time=10)
    jaxalb.write_result(result, "r.json")
    code, out, err = command("simulate r.json")
    assert code == 0 and "nothing varies" in err and "throughput: 0.1 " in out
    code, out, _ = command(
        f"simulate {RELEASED}/straight.json --cv 0.2 --rank --json - --report s.html"
    )
    found = json.loads(out)
    assert (
        found["ranking"][0]["throughput"]
        == found["throughput"]
        < found["buffer_curve"][-1]["throughput"]
    )
    assert all(
        x["busy"] + x["blocked"] + x["starved"] == pytest.approx(1) for x in found["workstations"]
    )
    assert Path("s.html").read_text().count("<svg") == 2
    for flags in (
        "--buffers 1,2,3",
        "--buffers x",
        "--cv -1",
        "--buffer-budget 2",
        "--json r.json",
    ):
        assert command(f"simulate r.json {flags}")[0] == 2
    for name in ("u", "relayout"):
        code, _, err = command(f"simulate {RELEASED}/{name}.json")
        assert code == 2 and "only a straight line" in err


def test_plans_of_a_front_are_ranked():
    rows = [
        jaxalb.Task(str(i), [time], current=str(1 + (i > 2)))
        for i, time in enumerate([3, 3, 2, 1, 1])
    ]
    result = jaxalb.solve(
        jaxalb.StraightLine(jaxalb.Tasks(rows), stations=2), generations=8, islands=1
    )
    ranking = jaxalb.simulate(result, rank=True).ranking
    assert len(ranking) == len(result.solutions) > 1
    for row in ranking:
        assert row["throughput"] == pytest.approx(1 / row["objectives"]["cycle_time"], 1e-5)
    assert ranking[0]["throughput"] > ranking[-1]["throughput"]


def test_an_estimate_is_the_fixed_time_and_that_of_the_steps(monkeypatch):
    trials = []
    monkeypatch.setattr(timing.time, "perf_counter", lambda: sum(0.5 + x / 1000 for x in trials))
    assert timing.estimate_seconds(trials.append, 10**6) == pytest.approx(1000.5, rel=1e-3)
    assert sum(trials) < 1000
    assert [timing.roughly(x) for x in (7, 1000, 10**6)] == ["7 s", "17 min", "12 days"]


def test_a_large_run_gives_an_estimate_and_progress_and_the_same_figures(capsys, monkeypatch):
    path, told = RELEASED / "straight.json", []
    plain = jaxalb.simulate(jaxalb.read_result(path), cv=0.2, progress=lambda *x: told.append(x))
    assert told[-1] == ("simulating", 1)
    monkeypatch.setattr(runs, "_WORTH_TIMING", 0)
    monkeypatch.setattr(runs, "_WORTH_TELLING_SECONDS", 0)
    monkeypatch.setattr("jaxalb.cli.terminal._SECONDS_BETWEEN_LINES", 0)
    code, out, err = run(capsys, "simulate", path, "--cv", 0.2, "--json", "-")
    assert (code, json.loads(out)["throughput"]) == (0, plain.throughput)
    assert "128 replications of 2,520 pieces" in err and "will take about" in err
    assert "simulating: 100%" in err


def test_replications_that_do_not_fit_are_refused(capsys, monkeypatch):
    monkeypatch.setattr(runs, "host_memory", lambda: 2**26)
    flags = "--cv", 0.2, "--replications", 10**6
    code, _, err = run(capsys, "simulate", RELEASED / "straight.json", *flags)
    assert code == 2 and "would fit" in err
