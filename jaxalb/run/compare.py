"""Several algorithms over several seeds and problems, at equal evaluations or in equal time."""

from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple, overload

from jaxalb.algorithms.memetic import DEFAULT_POPULATION as MEMETIC_POPULATION
from jaxalb.core.callers_modes import usual_modes
from jaxalb.core.errors import InputError, warn_of_no_effect
from jaxalb.core.indicators import checked_reference_point
from jaxalb.core.islands import Islands, process_count
from jaxalb.core.problem import Problem
from jaxalb.core.settings import instance, one_population, positive, whole
from jaxalb.run.compare_methods import Algorithms, Entry, labelled_entries
from jaxalb.run.compare_runs import run_general, run_own
from jaxalb.run.comparison import Comparison, Run, measured
from jaxalb.run.comparisons import Comparisons, naming
from jaxalb.run.memory import refuse_too_large
from jaxalb.run.methods import Method

DEFAULT_ALGORITHMS = ("bbo", "nsga2", "moead", "dpso", "ga")
DEFAULT_POPULATION = 128
DEFAULT_GENERATIONS = 200
_UNLIMITED = 2**31 - 1
Problems = Sequence[Problem] | Mapping[str, Problem]
Point = Sequence[float]


class Budget(NamedTuple):
    """What each algorithm is given on each problem."""

    seeds: range
    population: int
    generations: int | None
    seconds: float | None

    @property
    def evaluations(self) -> int | None:
        return self.generations and self.population * self.generations

    @property
    def batches(self) -> list[Sequence[int]]:
        """The seeds of a general algorithm in batches: all at once, or one by one if timed."""
        return [self.seeds] if self.seconds is None else [[seed] for seed in self.seeds]


@overload
def compare(problem: Problem, algorithms: Algorithms = ..., **options: Any) -> Comparison: ...
@overload
def compare(problem: Problems, algorithms: Algorithms = ..., **options: Any) -> Comparisons: ...
@usual_modes()  # type: ignore[misc]
def compare(
    problem: Problem | Problems,
    algorithms: Algorithms = DEFAULT_ALGORITHMS,
    *,
    seeds: int = 10,
    population: int | None = None,
    generations: int | None = None,
    seconds: float | None = None,
    seed: int = 0,
    settings: Mapping[str, Any] | None = None,
    local_search: bool = False,
    reference_point: Point | Mapping[str, Point] | None = None,
    population_size: int | None = None,
) -> Comparison | Comparisons:
    """Run each algorithm from so many seeds, on one problem or on several.

    Problems in a list or by label give `Comparisons`, with ranks across them. Algorithms are
    names, such as `bbo`, `memetic_bbo` or `auto`, or objects, in a list or by label. `settings`
    holds those of a name under its label. `local_search` wraps each general one with `memetic`.

    A run ends after `population` × `generations` evaluations, or after `seconds`. With neither
    limit it has 200 generations. An algorithm with a population of its own runs as many
    generations as make the same evaluations. `population`, also called `population_size`, is 128
    by default, and 32 with `local_search`. Each run is that of `solve` with `islands=1`.

    `reference_point` bounds the hypervolume, with a value for each objective of the last tier.
    Several problems share one, or have one each by label.

    Examples:
        >>> line = jaxalb.StraightLine(jaxalb.example_tasks("eleven"))
        >>> comparison = jaxalb.compare(line, ["ga", "nsga2"], seeds=2, population=8, generations=3)
        >>> [(run.algorithm, run.seed) for run in comparison.runs]
        [('ga', 0), ('ga', 1), ('nsga2', 0), ('nsga2', 1)]
    """
    problems = _labelled(problem)
    entries = labelled_entries(algorithms, settings, local_search)
    given = one_population(population, population_size)
    if generations is None and seconds is None:
        generations = DEFAULT_GENERATIONS
    first = whole("seed", seed, 0)
    budget = Budget(
        range(first, first + whole("seeds", seeds, most=4096)),
        given or (MEMETIC_POPULATION if local_search else DEFAULT_POPULATION),
        None if generations is None else whole("generations", generations),
        None if seconds is None else positive("seconds", seconds),
    )
    points = _reference_points(reference_point, problems)
    methods = {}
    for label, each in problems.items():  # every fault is found before the first run
        with naming(label):
            methods[label] = _checked_methods(each, entries, budget)
    if given and not _uses_population(entries, methods, budget):
        warn_of_no_effect("population", "here: give one in an algorithm's own settings")
    found = {
        label: _compare_on(each, methods[label], entries, budget, points[label])
        for label, each in problems.items()
    }
    return found[""] if isinstance(problem, Problem) else Comparisons(found)


def _labelled(problem: Problem | Problems) -> dict[str, Problem]:
    """The problems by label. A lone one has the empty label."""
    if isinstance(problem, list | tuple):
        problem = {f"problem {number}": each for number, each in enumerate(problem, 1)}
    if not isinstance(problem, Mapping):
        return {"": instance("problem", problem, Problem)}  # type: ignore[dict-item]
    if not problem:
        raise InputError("problem: expected a jaxalb.Problem, or a list of at least one")
    return {label: instance(str(label), each, Problem) for label, each in problem.items()}


def _reference_points(given: Any, problems: dict[str, Problem]) -> dict[str, Point | None]:
    """Each problem's checked reference point, or None, by its label."""
    points = dict(given) if isinstance(given, Mapping) else dict.fromkeys(problems, given)
    if unknown := [label for label in points if label not in problems]:
        raise InputError(f"reference_point: no problem has the label {unknown[0]!r}")
    for label, point in points.items():
        last = problems[label].tiers[-1]
        with naming(label):
            if point is not None and len(last) == 1:
                raise InputError(
                    f"reference_point is for the hypervolume of a front, and the last tier has "
                    f"only {last[0]}"
                )
            if point is not None:
                points[label] = checked_reference_point(point, len(last)).tolist()
    return {label: points.get(label) for label in problems}


def _checked_methods(
    problem: Problem, entries: dict[str, Entry], budget: Budget
) -> dict[str, Method]:
    """Each entry's method on this problem, by label. Raises if one cannot run here."""
    timed, batch = budget.seconds is not None, len(budget.batches[0])
    methods = {name: x.method(problem, budget.population, timed) for name, x in entries.items()}
    for name, method in methods.items():
        if process_count() > 1 and (timed or method.algorithm is None):
            part = "seconds" if timed else name
            raise InputError(f"{part} does not go with several processes in compare")
        if method.algorithm is None:
            continue
        refuse_too_large(problem, method.algorithm, Islands(batch), copies=batch)
        if (budget.evaluations or 0) % method.algorithm.population_size:
            raise InputError(
                f"{name}: its population of {method.algorithm.population_size} does not divide "
                f"the {budget.evaluations} evaluations of {budget.population} strings for "
                f"{budget.generations} generations"
            )
    problem.refuse_impossible()
    return methods


def _uses_population(
    entries: dict[str, Entry], methods: dict[str, dict[str, Method]], budget: Budget
) -> bool:
    """Whether the shared `population` has an effect on any of the runs."""
    general = [entries[x] for each in methods.values() for x in each if each[x].algorithm]
    if budget.generations:
        return bool(general)
    return any(isinstance(entry.algorithm, str) and not entry.population for entry in general)


def _compare_on(
    problem: Problem,
    methods: dict[str, Method],
    entries: dict[str, Entry],
    budget: Budget,
    point: Point | None,
) -> Comparison:
    """Run every method on one problem, and measure the runs against each other."""
    runs: list[Run] = []
    seconds, compile_seconds = {}, {}
    for name, method in methods.items():
        islands = Islands(len(budget.batches[0]) if method.algorithm else 1)
        found = _run(name, problem, method, entries[name].population, budget, islands)
        seconds[name] = float(sum(run.course.seconds[-1] for run in found))
        compile_seconds[name] = islands.compile_seconds
        runs += found
    runs = measured(runs, problem.tiers, point)
    fixed = None if point is None else tuple(point)
    return Comparison(
        problem.tiers, budget.evaluations, runs, seconds, compile_seconds, budget.seconds, fixed
    )


def _run(
    name: str, problem: Problem, method: Method, width: int | None, budget: Budget, islands: Islands
) -> list[Run]:
    """One method's runs, one for each seed. `width` is the population of a family's own search."""
    if (algorithm := method.algorithm) is None:
        most = budget.generations or _UNLIMITED
        return [
            run_own(name, problem, method, seed, most, width, islands, budget.seconds)
            for seed in budget.seeds
        ]
    most = budget.evaluations // algorithm.population_size if budget.evaluations else _UNLIMITED
    return [
        run
        for seeds in budget.batches
        for run in run_general(name, problem, algorithm, seeds, most, islands, budget.seconds)
    ]
