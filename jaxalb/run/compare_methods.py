"""From the algorithms that `compare` is given to the methods that it runs, by label."""

from collections.abc import Collection, Mapping, Sequence
from typing import Any, NamedTuple

from jaxalb.algorithms.memetic import Memetic
from jaxalb.algorithms.table import ALGORITHMS
from jaxalb.core.algorithm import Algorithm
from jaxalb.core.errors import InputError
from jaxalb.core.problem import Problem
from jaxalb.core.settings import choice, take_population
from jaxalb.run.methods import Method, choose_method

Algorithms = Sequence[str | Algorithm] | Mapping[str, str | Algorithm]
_MEMETIC = "memetic_"  # before a general algorithm's name


class Entry(NamedTuple):
    """One of the algorithms to compare, whatever the problem."""

    algorithm: str | Algorithm
    settings: dict[str, Any]
    population: int | None  # its own, from its settings
    local_search: bool  # whether `memetic` is yet to wrap it

    def method(self, problem: Problem, population: int, timed: bool) -> Method:
        """The method on one problem. `population` is for a general one that has none."""
        size = self.population
        if isinstance(self.algorithm, str) and self.algorithm not in problem.searches():
            size = size or population
        return choose_method(problem, self.algorithm, self.settings, size, timed, self.local_search)


def labelled_entries(
    algorithms: Algorithms, settings: Mapping[str, Any] | None, local_search: bool
) -> dict[str, Entry]:
    """The entries by label. `settings` holds a mapping for a label, and `steps` for them all."""
    if not isinstance(local_search, bool):
        raise InputError(f"local_search must be True or False, not {local_search!r}")
    if not isinstance(settings, Mapping | None):
        raise InputError("settings: expected them by label, as in {'bbo': {'mutation_rate': 0.1}}")
    given, own = _labelled(algorithms), dict(settings or {})
    shared = {"steps": own.pop("steps")} if "steps" in own and "steps" not in given else {}
    for label, values in own.items():
        choice("a label in settings", label, given)
        if not isinstance(values, Mapping):
            raise InputError(f"settings of {label}: expected a mapping, not {values!r}")
    entries = {
        label: _entry(algorithm, dict(own.get(label, {})), shared, local_search)
        for label, algorithm in given.items()
    }
    wraps = any(entry.local_search for entry in entries.values())
    if local_search and not wraps:
        raise InputError(
            f"local_search (--local-search) does not go with {', '.join(entries)}: "
            "name a general algorithm that has none yet, such as bbo"
        )
    if shared and not wraps:
        raise InputError("the setting 'steps' needs local_search, or a name such as memetic_bbo")
    return entries


def _labelled(algorithms: Algorithms) -> dict[str, str | Algorithm]:
    if isinstance(algorithms, str) or not isinstance(algorithms, Collection) or not len(algorithms):
        raise InputError("algorithms: expected a list of at least one, such as ['bbo', 'nsga2']")
    for entry in algorithms.values() if isinstance(algorithms, Mapping) else algorithms:
        if not isinstance(entry, str | Algorithm):
            raise InputError(f"algorithms: expected a name or an algorithm, not {entry!r}")
    if isinstance(algorithms, Mapping):
        return dict(algorithms)
    labelled = {x if isinstance(x, str) else x.name: x for x in algorithms}
    if len(labelled) < len(algorithms):
        raise InputError(
            "algorithms: one is listed twice; give a mapping from labels to algorithms"
        )
    return labelled


def _entry(
    algorithm: str | Algorithm, settings: dict[str, Any], shared: dict[str, Any], local_search: bool
) -> Entry:
    """The entry for an algorithm. The `shared` settings apply only if `memetic` wraps it."""
    if not isinstance(algorithm, str):
        wrapped = local_search and not isinstance(algorithm, Memetic)
    elif algorithm.startswith(_MEMETIC):
        algorithm = choice(f"what follows {_MEMETIC}", algorithm.removeprefix(_MEMETIC), ALGORITHMS)
        wrapped = True
    else:
        wrapped = local_search and algorithm in ALGORITHMS
    population = take_population(settings)
    return Entry(algorithm, shared | settings if wrapped else settings, population, wrapped)
