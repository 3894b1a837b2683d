"""`solve`: run a method on a problem until a stop rule holds, and return checked plans."""

import math
import os
import warnings
from collections.abc import Callable, Mapping
from contextlib import suppress
from dataclasses import replace
from functools import partial
from typing import TYPE_CHECKING, Any

import numpy as np
from jaxtyping import Int

from jaxalb.core.archive import best_front
from jaxalb.core.callers_modes import usual_modes
from jaxalb.core.errors import InputError, InputWarning, NoPlanError, warn_of_no_effect
from jaxalb.core.islands import Islands, process_count
from jaxalb.core.problem import Numbers, Problem
from jaxalb.core.search import Clock, Search, Setup, proved_objectives
from jaxalb.core.settings import instance, number, one_population, positive, take_population, whole
from jaxalb.core.tiers import Solution
from jaxalb.run.checkpointer import Checkpointer
from jaxalb.run.history import History
from jaxalb.run.methods import Method, choose_method
from jaxalb.run.no_plan.diagnosis import allowance, diagnosing
from jaxalb.run.no_plan.probes import Run
from jaxalb.run.progress import DEFAULT_SECONDS, Progress, Watcher
from jaxalb.run.result import Result
from jaxalb.run.signals import stopping_on_signals
from jaxalb.run.stalling import Stalling
from jaxalb.run.starting import read_start

if TYPE_CHECKING:
    from jaxalb.core.algorithm import Algorithm

_BASELINE_GENERATIONS = 8
_LATE_FACTOR = 1.5  # a run is late beyond this many times its limit, plus `_LATE_SECONDS`
_LATE_SECONDS = 5.0
_UNLIMITED = 2**31 - 1


@usual_modes()
def solve(
    problem: Problem,
    algorithm: "str | Algorithm" = "auto",
    *,
    seconds: float | None = None,
    generations: int | None = None,
    target: float | None = None,
    seed: int = 0,
    population: int | None = None,
    settings: Mapping[str, Any] | None = None,
    islands: int | None = None,
    start: Int[Numbers, "strings size"] | Result | Solution | None = None,
    checkpoint: str | os.PathLike[str] | None = None,
    progress: Callable[[Progress], None] | Watcher | None = None,
    population_size: int | None = None,
    local_search: bool = False,
    diagnose: bool | float = True,
) -> Result:
    """Search for the best plans of a problem.

    The run ends after `seconds` of search or `generations`, when the first objective reaches
    `target`, when the plan is proved optimal, or at Ctrl-C. With neither limit it takes at most
    10 s, and `auto` stops sooner if it has stalled. With `generations` and no `seconds`, the same
    seed gives the same solutions.

    `algorithm` is a name with its `settings`, or an object such as `nsga2(256)`. `population` is
    shared among `islands`, and is the width of `auto`. `local_search` wraps a general
    algorithm with `memetic`, and adds the setting `steps`.
    A `checkpoint` is written as the run goes, and the same call resumes from it. The search
    begins from `start`: strings, or an earlier result, its document or one of its solutions. It
    tells `progress` how it stands after each slice.
    `population_size` is another name for `population`.

    Raises `InputError` for a bad argument, and `NoPlanError` if no valid plan is found. That
    names the rules that collide and offers changes, unless `diagnose` is False; a number gives it
    so many seconds, in place of three tenths of the run's.

    Examples:
        >>> result = jaxalb.solve(jaxalb.StraightLine(jaxalb.example_tasks("buxey"), 50))
        >>> result
        Result(straight: workstations 7, variance 0.4897959184; lower bound 7; stopped by proved)
    """
    instance("problem", problem, Problem)
    may_stall = seconds is None and generations is None
    if seconds is not None or generations is None:
        seconds = DEFAULT_SECONDS if seconds is None else positive("seconds", seconds)
    most = _UNLIMITED if generations is None else whole("generations", generations)
    target = None if target is None else number("target", target)
    seed = whole("seed", seed, 0, 2**63 - 1)
    settings = dict(settings or {})
    population = one_population(population, population_size)
    set_to = take_population(settings)
    if population and set_to not in (None, population):
        warn_of_no_effect(
            f"the setting population={set_to}", f"beside a population of {population}"
        )
    population = population or set_to
    if not isinstance(local_search, bool):
        raise InputError(f"local_search must be True or False, not {local_search!r}")
    timed = seconds is not None
    method = choose_method(problem, algorithm, settings, population, timed, local_search)
    count = method.islands if islands is None else whole("islands", islands, most=4096)
    if method.algorithm and count and method.algorithm.population_size % count:
        size = method.algorithm.population_size
        raise InputError(f"islands: a population of {size} cannot be split evenly into {count}")
    asked = Run(method.name, seconds, generations, seed, islands)
    stop = progress.wants_stop if isinstance(progress, Watcher) else None
    diagnosis = partial(diagnosing, problem, asked, allowance(diagnose, seconds), stop)
    with diagnosis(proved=True):
        problem.refuse_impossible()
    places = method.algorithm.population if method.algorithm else None
    strings, given = read_start(problem, start, places)
    checkpointer = Checkpointer(
        checkpoint, problem, method, settings, seed, population, strings, islands
    )
    mesh = Islands(checkpointer.islands or count)
    if process_count() > 1:  # islands that the processes cannot share are refused at once
        mesh.share(())
    clock = Clock(mesh, seconds)
    clock.wants_stop = stop
    history = History(problem.objective_names)
    with checkpointer.claimed(), stopping_on_signals(clock):
        width, tournament = checkpointer.width, checkpointer.tournament
        setup = Setup(seed, mesh, clock, population, strings, generations, width, tournament)
        search = method.make(setup)
        checkpointer.resume(search, history, clock, mesh)
        resumed_from, stopped_by = history.generations, None
        if isinstance(progress, Watcher):
            progress.begin(search, clock)
        stalling = Stalling(search)
        if resumed_from > most:
            held = f"{checkpoint} already holds {resumed_from} generations, more than the {most}"
            warnings.warn(f"{held} asked for; the result is of them all", InputWarning, 2)
        elif resumed_from and seconds is not None and clock.spent() >= seconds:
            held = f"{checkpoint} has already used the {seconds:g} s asked for"
            warnings.warn(f"{held}; give more to search on", InputWarning, 2)
        while stopped_by is None:
            if history.generations:
                best = search.best()
                now = Progress(history.generations, history.evaluations, clock.spent(), best)
                if isinstance(progress, Watcher):
                    progress.see(now, lambda: _result(problem, search, given, exhaustive=False))
                    clock.spent()
                elif progress:
                    progress(now)
                stopped_by = stop_rule(problem, search, clock, now, most, target)
                if isinstance(progress, Watcher) and not stopped_by:
                    stopped_by = progress.stop_rule(now)
                if may_stall and not stopped_by and stalling.holds(now.seconds):
                    stopped_by = "stalled"
                checkpointer.save(search, history, now.seconds, setup, last=stopped_by is not None)
            if stopped_by is None:
                history.extend(search.advance(history.generations, most - history.generations))
    _warn_of_long_generations(method, now, clock.limit, resumed_from)
    with diagnosis(proved=stopped_by == "exhausted", interrupted=clock.interrupt_requested):
        result = _result(problem, search, given, exhaustive=stopped_by == "proved")
    run = {
        "algorithm": method.name,
        "seed": seed,
        "generations": now.generations,
        "evaluations": now.evaluations,
        "seconds": round(now.seconds, 4),
        "compile_seconds": round(mesh.compile_seconds, 4),
        "stopped_by": stopped_by,
        "resumed_from": resumed_from,
        "islands": mesh.used,
        **search.work(),
    }
    width = method.algorithm.population_size if method.algorithm else setup.width.taken
    if width:
        run["population"] = width
    if setup.tournament:
        run["tournament"] = setup.tournament
    if method.algorithm and stopped_by != "interrupt":  # a family's own search states them itself
        result.notes.update(_baselines(problem, seed))
    return replace(result, run=run, history=history.to_dict())


def _warn_of_long_generations(method: Method, now: Progress, limit: float, resumed: int) -> None:
    """Warn if a general algorithm overran its time: it reads the clock only between generations."""
    is_late = now.seconds > _LATE_FACTOR * limit + _LATE_SECONDS
    if method.algorithm and is_late and not resumed:
        each = now.seconds / now.generations
        warnings.warn(
            f"seconds: a generation took {each:.1f} s, so the run took {now.seconds:.1f} s of the "
            f"{limit:g} asked for; give a smaller population, or fewer steps of local search",
            InputWarning,
            stacklevel=4,
        )


def _result(problem: Problem, search: Search, given: list[Solution], exhaustive: bool) -> Result:
    """The best front among the search's plans and the given ones, with no record of the run."""
    solutions = best_front([*search.solutions(), *given], problem.tiers)
    if not solutions:
        raise NoPlanError(f"no valid plan was found: {search.explain_failure()}")
    best = solutions[0]["objectives"]
    lower_bound, quality = _quality(problem, _bounds(problem, search, best), best, exhaustive)
    notes = {**quality, **problem.notes(), **search.notes()}
    return Result(problem.describe(), {}, {}, lower_bound, solutions, notes)


@usual_modes()
def to_result(problem: Problem, strings: Int[Numbers, "strings size"]) -> Result:
    """The checked plans of the best front among these strings, with no search.

    Raises `NoPlanError` if none of them is valid.

    Examples:
        >>> line = jaxalb.StraightLine(jaxalb.example_tasks("eleven"))
        >>> jaxalb.to_result(line, [np.arange(11)]).front.shape
        (1, 2)
    """
    from jaxalb.core.scoring import checked_strings

    size = instance("problem", problem, Problem).size
    given = checked_strings("strings", np.atleast_2d(np.asarray(strings)), size).astype(np.int32)
    if not len(given):
        raise InputError("strings: there are none")
    problem.refuse_impossible()
    solutions = best_front(problem.solutions(given), problem.tiers)
    if not solutions:
        raise NoPlanError(f"no string gives a valid plan: {problem.explain_failure(given[0])}")
    best = solutions[0]["objectives"]
    lower_bound, quality = _quality(problem, problem.bounds(best), best, exhaustive=False)
    return Result(problem.describe(), {}, {}, lower_bound, solutions, quality | problem.notes())


def _bounds(problem: Problem, search: Search, best: Mapping[str, float]) -> dict[str, float]:
    return search.bounds(best) or problem.bounds(best)


def stop_rule(
    problem: Problem, search: Search, clock: Clock, now: Progress, most: int, target: float | None
) -> str | None:
    """Why the run should stop now, as `stopped_by`, or None. `most` limits the generations."""
    if now.best is not None:
        bounds = _bounds(problem, search, now.best)
        if len(proved_objectives(problem.tiers, bounds, now.best)) == len(now.best):
            return "proved"
        first = now.best[problem.objective_names[0]]
        if target is not None and (first <= target or math.isclose(first, target, rel_tol=1e-12)):
            return "target"
    if finished := search.finished():
        return finished
    if now.generations >= most:
        return "generations"
    if clock.interrupted:
        return "interrupt"
    return "seconds" if now.seconds >= clock.limit else None


def _quality(
    problem: Problem, bounds: dict[str, float], best: dict[str, float], exhaustive: bool
) -> tuple[float | None, dict[str, Any]]:
    """The bound on the first objective, and the fields that say how good the best plan is."""
    proved = proved_objectives(problem.tiers, bounds, best)
    bounds |= {name: best[name] for name in proved}  # they differ by rounding at most
    first = problem.objective_names[0]
    if exhaustive and not proved:  # the method itself has seen every plan
        bounds, proved = {first: best[first]}, [first]
    gap = None
    if first in bounds:
        gap = 0.0 if first in proved else (best[first] - bounds[first]) / abs(best[first])
    return bounds.get(first), {"gap": gap, "bounds": bounds, "proved": proved}


def _baselines(problem: Problem, seed: int) -> dict[str, float]:
    """The objectives that a short search reaches on each simpler variant of the problem."""
    figures = {}
    for name, simpler in problem.baselines().items():
        with suppress(NoPlanError):
            best = solve(simpler, generations=_BASELINE_GENERATIONS, seed=seed, diagnose=False).best
            figures.update({f"{name}_{key}": x for key, x in best["objectives"].items()})
    return figures
