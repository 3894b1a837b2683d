"""What an algorithm needs of a problem: a length, tiers of objectives, and scores."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np
from jaxtyping import Float, Int

from jaxalb.core.errors import InputError
from jaxalb.core.tiers import Solution, Tiers

Numbers = Any  # an array of NumPy or of JAX


class Score(NamedTuple):
    """`objectives` to minimise, columns in tier order, and a `violation` that is 0 if valid."""

    objectives: Float[Numbers, "*strings objectives"]
    violation: Float[Numbers, " *strings"]


class Problem(ABC):
    """A pytree that scores permutations.

    `size`, `tiers` and `score` run under `jit` and are all that a step uses. The other
    methods run on the host and serve `solve`.
    """

    @property
    @abstractmethod
    def size(self) -> int:
        """The length of a string."""

    @property
    @abstractmethod
    def tiers(self) -> Tiers:
        """Names of the objectives. Only the last tier may hold several."""

    @abstractmethod
    def score(self, strings: Int[Numbers, "strings size"]) -> Score:
        """Score one chunk of strings. Call `evaluate`, which picks the chunks."""

    @property
    def objective_names(self) -> tuple[str, ...]:
        """The columns of a score."""
        return tuple(name for tier in self.tiers for name in tier)

    @property
    def score_dtype(self) -> str:
        """Only a user's own objective under x64 is scored in float64."""
        return "float32"

    @property
    def working_bytes(self) -> int:
        """Roughly the memory that `score` needs for each string."""
        return 32 * self.size

    def decode(self, strings: Int[Numbers, "strings size"]) -> Any:
        """The plans of one chunk of strings, as a named tuple of arrays. It runs under `jit`."""
        raise InputError("decode: this problem has no plans but its strings themselves")

    def encode(self, solution: Solution) -> Int[np.ndarray, " size"]:
        """The string for a solution. By default, the one that the solution holds."""
        if "string" not in solution:
            raise InputError("solution: it holds no `string`, so it is not of this problem")
        return np.asarray(solution["string"])

    def rule_strings(self) -> Int[Numbers, "rules size"] | None:
        """The strings of the classic priority rules, if there are any. It runs under `jit`."""
        return None

    def improve(
        self, seeds: Int[Numbers, " strings"], strings: Int[Numbers, "strings size"], steps: int
    ) -> tuple[Numbers, Numbers] | None:
        """Strings after this family's own local search, and the moves tried for each.

        None if it has none. Call `jaxalb.improve`, which keeps only what is no worse.
        """
        return None

    def describe(self) -> dict[str, Any]:
        """The `problem` of a result file: JSON, with a `kind`, enough to check a solution."""
        raise NotImplementedError

    @property
    def is_bolted(self) -> bool:
        """Whether `moved` is counted literally, where older checkpoints matched workstations."""
        return False

    def earlier_descriptions(self) -> Sequence[dict[str, Any]]:
        """What `describe` gave in earlier releases, if it differed. Their checkpoints resume."""
        return ()

    def solutions(self, strings: Int[np.ndarray, "strings size"]) -> list[Solution]:
        """The plans of those strings that pass the checker, with objectives in float64."""
        raise NotImplementedError

    def confirms(self, solution: Solution) -> bool:
        """Whether what no checker can recompute holds, in a plan that has passed the checker."""
        return True

    def prepare_solutions(self) -> None:  # noqa: B027
        """Compile what `solutions` needs."""

    def explain_failure(self, string: Int[np.ndarray, " size"]) -> str:
        """What is still wrong with the best attempt of a run that found no valid plan."""
        return "every string that was tried breaks a constraint or has no finite score"

    def refuse_impossible(self) -> None:  # noqa: B027
        """Raise `NoPlanError` if it is plain, before any search, that no plan exists."""

    def bounds(self, best: Mapping[str, float]) -> dict[str, float]:
        """Lower bounds by objective, each for plans that equal `best` on the earlier tiers."""
        return {}

    def first_strings(self) -> Int[np.ndarray, "strings size"] | None:
        """Strings that every run should start from."""
        return None

    def searches(self) -> Mapping[str, Callable[..., Any]]:
        """This family's own methods by name. `make(problem, setup, **settings)` is a `Search`."""
        return {}

    def baselines(self) -> Mapping[str, "Problem"]:
        """Simpler problems whose best objectives a result states too, as NAME_OBJECTIVE."""
        return {}

    def notes(self) -> dict[str, Any]:
        """Further top-level fields of a result, whatever the method."""
        return {}
