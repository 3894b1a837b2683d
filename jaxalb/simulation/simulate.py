"""`simulate`: a plan's throughput; and if asked, its best buffers and its rivals' ranks."""

import time
from collections.abc import Callable, Sequence

import numpy as np
from scipy.special import stdtrit

from jaxalb.core.callers_modes import usual_modes
from jaxalb.core.columns import Numbers
from jaxalb.core.errors import InputError, warn_of_no_effect
from jaxalb.core.settings import whole
from jaxalb.lines.instance.kinds import KINDS
from jaxalb.run.result import Result
from jaxalb.simulation.buffers import best_placing, even_placing
from jaxalb.simulation.kernel import AnyLine, FlowLine, warm_up
from jaxalb.simulation.outcome import Record, Simulation
from jaxalb.simulation.plans import flow_line, is_random, line_of, padded, planned, stations_of
from jaxalb.simulation.runs import Placings, Runner

_UNITS = 2520  # a whole number of rounds for any crew, or any mix, of up to ten
_REPLICATIONS = 128
_MOST_BUFFERS = 10_000
_CURVE = (0, 1, 2, 3, 4, 6, 10, 15)
_SHARES = ("busy", "blocked", "starved")


@usual_modes()
def simulate(
    result: Result,
    solution: int = 0,
    *,
    buffers: int | Sequence[int] | None = None,
    buffer_budget: int | None = None,
    units: int | None = None,
    replications: int | None = None,
    cv: float = 0.0,
    seed: int = 0,
    rank: bool = False,
    curve: bool = False,
    progress: Callable[[str, float], None] | None = None,
) -> Simulation:
    """Simulate a plan for `units` pieces, `replications` times.

    `result` is of a straight, two-sided or multi-manned line, or of a launch sequence on one.

    `buffers` is the room between workstations: one number, or one for each gap. `buffer_budget`
    searches for the best places of so many instead. `cv` is the deviation over the mean for tasks
    that have none of their own. `rank` adds the throughput of every plan of the front, and `curve`
    that with other sizes of buffer. `progress` is told the stage, and the share of it that is done.

    Examples:
        >>> result = jaxalb.solve(jaxalb.StraightLine(jaxalb.example_tasks("buxey")))
        >>> tight, loose = (jaxalb.simulate(result, cv=0.3, buffers=n) for n in (0, 2))
        >>> tight.throughput < loose.throughput
        True
    """
    began, line = time.perf_counter(), flow_line(result, solution, cv)
    problem, plan = planned(result, solution)
    gaps, varies = len(line.workers) - 1, is_random(line)
    if cv and all(x.get("deviation") is not None for x in problem["lines"][0]["tasks"]):
        warn_of_no_effect("cv", "where every task has a deviation of its own")
    for name, given in ("replications", replications), ("seed", seed):
        if given and not varies:
            warn_of_no_effect(name, "where no time varies")
    day = len(result.problem.get("pieces", ())) or 1  # a sequence is counted in whole rounds
    units = -(-_UNITS // day) * day if units is None else whole("units", units, 1, 10**9)
    count = _REPLICATIONS if replications is None else whole("replications", replications, 2, 10**6)
    count, runner = count if varies else 2, Runner(whole("seed", seed, 0, 2**63 - 1), progress)
    placing, search = _placing(buffers, gaps), None
    if buffer_budget is not None:
        budget = whole("buffer_budget", buffer_budget, 0, _MOST_BUFFERS)
        if buffers is not None or rank or not gaps:
            cause = "goes without buffers and rank" if gaps else "needs two workstations"
            raise InputError(f"buffer_budget: it {cause}")
        random, even = np.random.default_rng(seed), even_placing(gaps, budget)
        placing, tried = best_placing(runner, line, budget, units, count, random)
        evenly = _rate(runner.run("even buffers", line, even, units, count).cycle[0])["throughput"]
        search = {"placings": tried, "even_buffers": even[0].tolist(), "even_throughput": evenly}
    found = runner.run("simulating", line, placing, units, count)
    rate, stay = _rate(found.cycle[0]), float(found.time_in_line.mean())
    shares = np.stack([getattr(found, name)[0].mean(1) for name in _SHARES], 1)
    shares /= shares.sum(1, keepdims=True)
    workstations = [
        station | dict(zip(_SHARES, own, strict=True))
        for station, own in zip(stations_of(problem, plan), shares.tolist(), strict=True)
    ]
    return Simulation(
        **rate,
        planned_rate=1 / plan["cycle_time"],
        time_in_line=stay,
        work_in_progress=stay * rate["throughput"],
        bottleneck=workstations[shares[:, 0].round(5).argmax()]["position"],
        workstations=workstations,
        buffers=placing[0].tolist(),
        unit=problem.get("unit", ""),
        varies=varies,
        shared_pieces=KINDS[problem["kind"]].manned or None,
        buffer_search=search,
        buffer_curve=_curve(runner, line, units, count) if curve and gaps else None,
        ranking=_ranking(runner, result, cv, buffers, units, count) if rank else None,
        run={
            "solution": solution + 1,
            "units": units,
            "warm_up": int(warm_up(line, placing[0])),
            "replications": count if varies else 1,
            **({"sequence": day} if "pieces" in result.problem else {}),
            "cv": cv,
            "seed": seed,
            "seconds": round(time.perf_counter() - began - runner.islands.compile_seconds, 4),
        },
    )


def _placing(buffers: int | Sequence[int] | None, gaps: int) -> Placings:
    given = [
        whole("buffers", x, 0, _MOST_BUFFERS)
        for x in np.array(0 if buffers is None else buffers, object, ndmin=1)
    ]
    if len(given) not in (1, gaps):
        raise InputError(
            f"buffers: give one number, or one for each of the {gaps} gaps, not {len(given)}"
        )
    if any(given) and not gaps:
        warn_of_no_effect("buffers", "on a line of one workstation")
    return np.resize(np.array(given, int), (1, gaps))


def _rate(cycles: Numbers) -> Record:
    """The mean is of the time for a piece: a mean of rates would be too high."""
    mean, count = cycles.mean(), len(cycles)
    half = stdtrit(count - 1, 0.975) * cycles.std(ddof=1) / np.sqrt(count) / mean
    # Float32 has no more digits, and so a line on which nothing varies gets a round figure.
    rate, low, high = (float(f"{max(x, 0) / mean:.6g}") for x in (1, 1 - half, 1 + half))
    return {"throughput": rate, "throughput_interval": (low, high)}


def _curve(runner: Runner, line: AnyLine, units: int, count: int) -> list[Record]:
    placings = np.tile(np.array(_CURVE)[:, None], len(line.workers) - 1)
    cycles = runner.run(
        "other sizes of buffer", line, placings, min(units, _UNITS), min(count, 32)
    ).cycle
    return [{"buffers": size, **_rate(own)} for size, own in zip(_CURVE, cycles, strict=True)]


def _ranking(
    runner: Runner,
    result: Result,
    cv: float,
    buffers: int | Sequence[int] | None,
    units: int,
    count: int,
) -> list[Record]:
    """A task has the same random numbers in every plan, and plain lines share one program."""
    lines = [line_of(result, index, cv) for index in range(len(result.solutions))]
    shape, rows = np.max([(len(line.workers), len(line.means)) for line in lines], 0), []
    for number, (line, plan) in enumerate(zip(lines, result.solutions, strict=True), 1):
        placing = _placing(buffers, len(line.workers) - 1)
        if isinstance(line, FlowLine):
            placing = np.pad(placing, ((0, 0), (0, shape[0] - len(line.workers))))
            line = padded(line, *shape)
        stage = f"ranking plan {number} of {len(lines)}"
        cycles = runner.run(stage, line, placing, units, count).cycle[0]
        rows.append({"solution": number, **_rate(cycles), "objectives": plan["objectives"]})
    return sorted(rows, key=lambda row: -row["throughput"])
