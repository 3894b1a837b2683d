"""Decoders and generations on one core, each beside its peers."""

import math
import os
import time

import jax
import numpy as np

import jaxalb
from experiments import compiled_peers as peers
from experiments import plain
from experiments.bench import Table, arguments, best_seconds, run_parts
from experiments.paper_cases import graph
from experiments.pymoo_peer import started

BATCH = 4096
TONGE, SCHOLL = "scholl/P70_364_TONGE.alb", "scholl/P297_1394_SCHOLL.alb"


def random_strings(size):
    rows = np.tile(np.arange(size, dtype=np.int32), (BATCH, 1))
    return np.random.default_rng(0).permuted(rows, axis=1)


def microseconds(rounds=5, **contestants):
    """The best time a string of each (function, strings). They take turns, to share any noise."""
    best = dict.fromkeys(contestants, math.inf)
    for _ in range(rounds):
        for name, (function, strings) in contestants.items():
            began = time.perf_counter()
            jax.block_until_ready(function(strings))
            best[name] = min(best[name], 1e6 * (time.perf_counter() - began) / len(strings))
    return best


def ours(problem):
    problem = jax.device_put(problem)
    return lambda strings: jaxalb.evaluate(problem, strings).objectives


def straight_peers(tasks):
    line, cycle = plain.Precedence(tasks), int(tasks.cycle_time)
    arrays = (*peers.adjacency(line.after), np.array(list(map(len, line.before))))
    times = np.array(line.times, np.int64)

    def python(strings):
        plans = (plain.straight(line, string, cycle) for string in strings.tolist())
        loads = ([sum(line.times[t] for t in station) for station in plan] for plan in plans)
        return np.array(
            [(len(x), sum(y * y for y in x) / len(x) - (sum(x) / len(x)) ** 2) for x in loads]
        )

    return python, lambda strings: peers.numba_straight(strings, times, cycle, *arrays)


def straight(options):
    table = Table(options.out, "decoding")
    for name in (TONGE, SCHOLL, "otto/n1000_1.alb"):
        tasks = jaxalb.read_tasks(options.data / name)
        strings, evaluate = random_strings(len(tasks)), ours(jaxalb.StraightLine(tasks))
        python, numba = straight_peers(tasks)
        scan = peers.plain_scan(plain.Precedence(tasks), int(tasks.cycle_time))
        on_device = jax.device_put(strings)
        some = on_device if len(tasks) < 1000 else on_device[:256]  # the plain scan is slow
        counts = np.asarray(evaluate(on_device)[:, 0])
        for theirs in scan(some), numba(strings)[:, 0], python(strings[:256])[:, 0]:
            assert (counts[: len(theirs)] == theirs).all()
        times = microseconds(
            jaxalb=(evaluate, on_device),
            plain_scan=(scan, some),
            python=(python, strings[:256]),
            numba=(numba, strings),
        )
        ratios = {f"{peer}_ratio": x / times["jaxalb"] for peer, x in list(times.items())[1:]}
        table.add(tasks=len(tasks), **times, **ratios)


def kinds(options):
    table = Table(options.out, "decoding_kinds")
    tasks = jaxalb.read_tasks(options.data / "two_sided/P205_1888.alb")
    line, strings = plain.Precedence(tasks), random_strings(len(tasks))
    evaluate = ours(jaxalb.TwoSidedLine(tasks, learning_rate=0.8))
    sides = np.array([[side in allowed for side in (0, 1)] for allowed in line.sides])
    arrays = (np.array(line.times), sides, 1888.0, math.log2(0.8))
    links = peers.adjacency(line.before), peers.adjacency(line.after)

    def python(strings):
        return [len(plain.two_sided(line, string, 1888, 0.8)) for string in strings.tolist()]

    def numba(strings):
        return peers.numba_two_sided(strings, *arrays, *links)

    counts = np.asarray(evaluate(strings)[:, 0])
    assert (counts[:64] == python(strings[:64])).all()
    times = microseconds(
        7, jaxalb=(evaluate, strings), python=(python, strings[:256]), numba=(numba, strings)
    )
    table.add(
        line="two-sided, learning",
        tasks=len(tasks),
        **times,
        python_ratio=times["python"] / times["jaxalb"],
        equal_to_numba=float((counts == numba(strings)).mean()),
    )
    scholl, pair = graph(options.data, "SCHOLL"), [graph(options.data, "ARC111")] * 2
    for name, problem in {
        "two-sided": jaxalb.TwoSidedLine(tasks),
        "straight, learning": jaxalb.StraightLine(scholl, 1394, learning_rate=0.8),
        "u": jaxalb.ULine(scholl, 1394),
        "parallel": jaxalb.ParallelLines(*pair, 5785),
        "parallel-u": jaxalb.ParallelULines(*pair, 5785),
    }.items():
        times = microseconds(3, jaxalb=(ours(problem), random_strings(problem.size)))
        table.add(line=name, tasks=problem.size, **times)


def generation(options):
    """Milliseconds for one NSGA-II generation of 1,024 strings, on workstations and variance."""
    tasks, population = jaxalb.read_tasks(options.data / SCHOLL), 1024
    problem = jax.device_put(jaxalb.StraightLine(tasks, minimize=["workstations,variance"]))
    algorithm, key = jaxalb.nsga2(population), jax.random.key(0)
    step = jax.jit(algorithm.step)
    state, _ = step(key, algorithm.init(key, problem), problem)
    row = {"jaxalb": 1e3 * best_seconds(lambda: jax.block_until_ready(step(key, state, problem)))}
    for name, score in zip(("pymoo_python", "pymoo_numba"), straight_peers(tasks), strict=True):
        row[name] = 1e3 * best_seconds(
            started("nsga2", score, len(tasks), 2, population, 0).next, 2
        )
        row[f"{name}_ratio"] = row[name] / row["jaxalb"]
    Table(options.out, "generation").add(**row)


PARTS = {part.__name__: part for part in (straight, kinds, generation)}

if __name__ == "__main__":
    os.sched_setaffinity(0, {min(os.sched_getaffinity(0))})
    run_parts(arguments(__doc__, PARTS, devices=1), PARTS)
