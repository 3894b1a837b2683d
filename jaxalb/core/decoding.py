"""Between strings and plans, for any problem: `decode`, `encode` and `rule_strings`."""

from collections.abc import Mapping
from typing import Any

import jax
import jax.numpy as jnp
import numpy as np
from jaxtyping import Array, ArrayLike, Int

from jaxalb.core.callers_modes import usual_modes
from jaxalb.core.entry import entry, map_strings
from jaxalb.core.errors import InputError
from jaxalb.core.problem import Problem
from jaxalb.core.scoring import checked_strings
from jaxalb.core.settings import instance
from jaxalb.core.tiers import Solution


def decode(problem: Problem, strings: Int[ArrayLike, "strings size"]) -> Any:
    """The plans of a population, as a named tuple of arrays. It runs under `jit` and `vmap`.

    A line gives `workstation`, `position`, `start` and `time` by task, `load` by workstation,
    `workstations`, and `side` or `leg` where they apply. A layout gives `x` and `y`, or `site`,
    by period and machine. Everything counts from 0. A string that `evaluate` calls invalid is
    decoded too.
    """
    size = instance("problem", problem, Problem).size
    return map_strings("decode", problem, jnp.asarray(checked_strings("strings", strings, size)))


@usual_modes()
def encode(problem: Problem, solution: Solution) -> Int[np.ndarray, " size"]:
    """A string that decodes to a plan, or to one at least as good on the first objective.

    `solution` is one of a result's `solutions`; a whole result stands for its best. Where no
    string gives such a plan, the answer is the nearest that was found. It runs on the host.
    """
    size = instance("problem", problem, Problem).size
    solution = getattr(solution, "best", solution)
    if not isinstance(solution, Mapping) or "solutions" in solution:
        got = "a whole result file" if isinstance(solution, Mapping) else type(solution).__name__
        wanted = "one of a result's solutions, such as read_result(path).best"
        raise InputError(f"solution: expected {wanted}, got {got}")
    string = np.asarray(problem.encode(solution))
    return checked_strings("solution", string[None], size)[0].astype(np.int32)


def rule_strings(problem: Problem) -> Int[Array, "rules size"]:
    """The strings of the classic priority rules, to start from. It runs under `jit` and `vmap`."""
    strings = _rule_strings(instance("problem", problem, Problem))
    if strings is None:
        raise InputError("rule_strings: this problem has no priority rules; lines have them")
    return jnp.asarray(strings, jnp.int32)


@entry()
def _rule_strings(problem: Problem) -> Int[Array, "rules size"] | None:
    return jax.tree.map(jnp.asarray, problem).rule_strings()
