"""The simulation of options, set-ups, sequences, and several operators on one piece."""

import itertools
import json

import jax
import jax.numpy as jnp
import numpy as np
import pytest
import simpy

import jaxalb
from experiments.generated_stations import FEATURES, planted_line
from jaxalb import Task, Tasks
from jaxalb.core.errors import InputError
from jaxalb.core.hashing import many
from jaxalb.lines.verify.line import Line, key_of
from jaxalb.run.result import Result
from jaxalb.simulation.kernel import run_line, task_factors
from jaxalb.simulation.stations import needed
from tests.commands import run

pytestmark = pytest.mark.filterwarnings("ignore:.*sets no rule")

PIECES = 48


def solved(problem):
    return jaxalb.solve(problem, generations=3, islands=1)


def planted(kind, seed, without=("feeders", "peak")):
    features = [name for name in FEATURES[kind] if name not in without]
    problem, plan, *_ = planted_line(kind, features, seed, size=45)
    solution, faults = problem.write(plan)
    assert not faults
    return Result(problem.describe(), {}, {}, None, [solution])


def by_events(result, times, room):
    """When each piece enters and leaves, from the written plan and each piece's times by task."""
    line, plan, world = Line(result.problem), result.best, simpy.Environment()
    entries = [(x["position"], task) for x in plan["workstations"] for task in x["tasks"]]
    entries += [(task["position"], task) for task in plan.get("unattended", ())]
    positions = sorted({position for position, _ in entries})
    places = [simpy.Resource(world, 1) for _ in positions]
    buffers = [simpy.Resource(world, room) if room else None for _ in positions]
    back_at, entered, left = {}, [], []

    def hinder(a, b):
        a, b = line.uses[a], line.uses[b]
        return a.occupied & (b.occupied | b.blocked) or a.blocked & b.occupied

    def work(position, own):
        starts = {key_of(task): task["start"] for at, task in entries if at == position}
        ended = {key: world.event() for key in starts}
        rounds = {i: x for i, x in enumerate(plan["workstations"]) if x["position"] == position}

        def after(event, time):
            yield event
            yield world.timeout(time)

        def do(key):
            waits = [ended[other] for other in line.before[key] if other in ended]
            for other in starts:
                if starts[other] < starts[key] and own[key] and own[other] and hinder(key, other):
                    waits.append(ended[other])
            for operator, x in rounds.items():
                if key == key_of(x["tasks"][0]):
                    waits.append(world.timeout(max(back_at.get(operator, 0) - world.now, 0)))
                for one, following in itertools.pairwise(x["tasks"]):
                    if key_of(following) == key:
                        waits.append(world.process(after(ended[key_of(one)], one.get("setup", 0))))
            yield world.all_of(waits)
            yield world.timeout(own[key])
            ended[key].succeed(world.now)

        yield world.all_of([world.process(do(key)) for key in starts])
        for operator, x in rounds.items():
            last = x["tasks"][-1]
            back_at[operator] = ended[key_of(last)].value + last.get("setup", 0)

    def piece(own):
        held = None
        for index, position in enumerate(positions):
            for resource in filter(None, (index and buffers[index], places[index])):
                yield (request := resource.request())
                if held:
                    held.resource.release(held)
                held = request
            if not index:
                entered.append(world.now)
            yield world.process(work(position, own))
        held.resource.release(held)
        left.append(world.now)

    for own in times:
        world.process(piece(dict(zip(line.tasks, own, strict=True))))
    world.run()
    return np.array(entered), np.array(left)


@pytest.mark.parametrize(
    ("kind", "seed", "room"), [("multi-manned", 0, 0), ("multi-manned", 3, 1), ("two-sided", 1, 1)]
)
def test_an_event_by_event_model_agrees_on_the_same_times(kind, seed, room):
    result = planted(kind, seed)
    line, seeds = (
        jax.tree.map(jnp.asarray, jaxalb.flow_line(result, cv=0.5)),
        many(jnp.uint32(1), 1),
    )
    tasks, steps = result.problem["lines"][0]["tasks"], jnp.arange(PIECES)
    models = np.random.default_rng(seed).integers(len(line.mix), size=PIECES)
    line = line._replace(launches=line.launches._replace(model=jnp.asarray(models, jnp.int32)))
    work = jax.tree.map(jnp.ravel, line.work._replace(arcs=None))
    factors, slots = jax.jit(
        jax.vmap(
            lambda x: (task_factors(line, seeds, x), needed(work, line.launches, seeds, x[None]))
        )
    )(steps)
    has = np.zeros((len(tasks), PIECES))
    np.maximum.at(has, np.asarray(work.task), np.asarray(slots)[..., 0].T)
    assert 0 < has.mean() < 1
    times = np.array([x["times"] for x in tasks]).T[models] * has.T * np.asarray(factors)[..., 0]
    entered, left = by_events(result, times.tolist(), room)
    gaps = np.full(len(line.workers) - 1, room)
    ours = jax.jit(run_line, static_argnums=5)(line, gaps, seeds, 0, PIECES, 1)
    assert ours.cycle[0] * PIECES == pytest.approx(left[-1], 1e-5)
    assert ours.time_in_line[0] == pytest.approx((left - entered).mean(), 1e-4)


def test_a_piece_waits_for_the_slower_side():
    """The later of two exponential times of mean 1 has the mean 3/2."""
    rows = [Task("a", [1], side="L"), Task("b", [1], side="R")]
    found = jaxalb.simulate(solved(jaxalb.TwoSidedLine(Tasks(rows), 1)), cv=1)
    assert found.throughput == pytest.approx(2 / 3, 0.01)
    assert [(x["position"], x["workers"]) for x in found.workstations] == [(1, 2)]


@pytest.fixture(scope="module")
def with_option():
    """Two workstations, each of which takes 1, and 2 more for half of the pieces."""
    rows = []
    for station in (1, 2):
        place = {"fixed": (station, station)}
        rows.append(Task(f"base{station}", [1], **place))
        rows.append(Task(f"nav{station}", [2], option="NAV", take_rate=0.5, **place))
    return solved(jaxalb.StraightLine(Tasks(rows), 2))


def test_a_piece_has_its_option_at_every_workstation(with_option):
    """With no buffer a piece leaves after the longer of two pieces' times: 3, unless both are 1."""
    found = jaxalb.simulate(with_option)
    assert found.varies and found.throughput == pytest.approx(1 / 2.5, 0.005)
    # It enters with the one before at the second workstation, and then takes its own time there.
    assert found.time_in_line == pytest.approx(2.5 + 2, 0.005)
    line, seeds = jax.tree.map(jnp.asarray, jaxalb.flow_line(with_option)), many(jnp.uint32(0), 99)
    each = jax.vmap(lambda work: needed(work, line.launches, seeds, jnp.arange(99)).sum(0))
    first, second = each(line.work)
    assert (first == second).all() and set(first.tolist()) == {1, 2}


def test_a_sequence_is_launched_as_it_stands(with_option, tmp_path, capsys):
    orders = [{"order": name, "options": ["NAV"] * (name < "c")} for name in "abcd"]
    problem = jaxalb.Sequencing(with_option, orders)
    for string, cycle in ([0, 1, 2, 3], 2.5), ([0, 2, 1, 3], 3):
        result = jaxalb.to_result(problem, [string])
        found = jaxalb.simulate(result)
        assert found.throughput == pytest.approx(1 / cycle, 1e-5) and not found.varies
    jaxalb.write_result(result, tmp_path / "day.json")
    code, out, _ = run(capsys, "simulate", tmp_path / "day.json", "--json", "-")
    assert code == 0 and json.loads(out)["run"]["sequence"] == 4


def test_set_ups_take_time_and_workers_share_them():
    rows = [Task(name, [3], labels={"tool": name}, together="x") for name in "ab"]
    line = jaxalb.StraightLine(Tasks(rows), 4, changeover={"tool": 1}, max_workers=2)
    assert jaxalb.simulate(solved(line)).throughput == pytest.approx(2 / 8, 1e-5)


def test_listed_stations_are_named_and_feeders_refused(tmp_path, capsys):
    result = planted("multi-manned", 0)
    jaxalb.write_result(result, tmp_path / "plan.json")
    flags = "--units", 48, "--replications", 2, "--report", tmp_path / "page.html"
    code, out, _ = run(capsys, "simulate", tmp_path / "plan.json", *flags)
    assert code == 0 and "bottleneck: station S" in out and "Operators" in out
    assert "S2" in (tmp_path / "page.html").read_text()
    problem, plan, *_ = planted_line("multi-manned", ["list", "feeders"], size=150)
    with pytest.raises(InputError, match="simulation does not combine with feeders"):
        jaxalb.simulate(Result(problem.describe(), {}, {}, None, [problem.write(plan)[0]]))
