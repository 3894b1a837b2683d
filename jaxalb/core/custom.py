"""Any JAX function of a permutation as a problem."""

import hashlib
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from typing import Any

import jax
import jax.numpy as jnp
import numpy as np
from jaxtyping import Array, Int

from jaxalb.core.callers_modes import usual_promotion
from jaxalb.core.errors import InputError
from jaxalb.core.problem import Problem, Score
from jaxalb.core.pytrees import dataclass_pytree
from jaxalb.core.scoring import evaluate
from jaxalb.core.settings import whole
from jaxalb.core.tiers import Solution, Tiers, as_tiers


@dataclass_pytree
@dataclass(frozen=True, eq=False)
class CustomProblem(Problem):
    data: Any
    function: Callable[..., Any] | None = field(metadata={"static": True})
    length: int = field(metadata={"static": True})
    names: Tiers = field(metadata={"static": True})

    @property
    def size(self) -> int:
        return self.length

    @property
    def tiers(self) -> Tiers:
        return self.names

    @property
    def score_dtype(self) -> str:
        if jax.dtypes.canonicalize_dtype(np.float64) == np.float32:
            return "float32"
        if self.function is None:
            return "float64"
        with usual_promotion():
            return _shape_of_score(self.function, self.size, self.data).objectives.dtype.name

    def score(self, strings: Int[Array, "strings size"]) -> Score:
        if self.function is None:
            raise InputError("this problem has no function: score its strings between ask and tell")
        function = self.function
        return jax.vmap(lambda string: _score_one(function, string, self.data))(strings)

    def describe(self) -> dict[str, Any]:
        # A function cannot be stored, but its data and a few of its scores tell it from another.
        fingerprint = hashlib.sha256()
        for leaf in jax.device_get(jax.tree.leaves(self.data)):
            fingerprint.update(np.asarray(leaf).tobytes())
        probes = np.stack([np.roll(np.arange(self.size), 1), np.arange(self.size)[::-1]])
        probes = np.vstack([probes, np.random.default_rng(0).permuted(probes, axis=1)])
        scores = jax.device_get(evaluate(self, jax.device_put(probes.astype(np.int32))))
        with np.errstate(over="ignore"):  # as earlier releases held them
            objectives = np.ravel(scores.objectives).astype(np.float32)
        fingerprint.update(" ".join(f"{x:.4g}" for x in objectives).encode())
        tiers = [list(tier) for tier in self.tiers]
        return {"kind": "custom", "size": self.size, "tiers": tiers, "id": fingerprint.hexdigest()}

    def solutions(self, strings: Int[np.ndarray, "strings size"]) -> list[Solution]:
        objectives, violation = jax.device_get(evaluate(self, jax.device_put(strings)))
        return [
            {
                "objectives": dict(
                    zip(self.objective_names, objectives[row].tolist(), strict=True)
                ),
                "string": strings[row].tolist(),
            }
            for row in np.flatnonzero(violation == 0)
        ]


def _score_one(function: Callable[..., Any], string: Int[Array, " size"], data: Any) -> Score:
    output = function(string) if data is None else function(string, data)
    objectives, violation = output if isinstance(output, Score) else (output, 0.0)
    try:
        values, broken = jnp.asarray(objectives), jnp.asarray(violation)
    except (TypeError, ValueError):
        wanted = "a number, an array of numbers or a jaxalb.Score"
        raise InputError(
            f"the function must return {wanted}, not {type(output).__name__}"
        ) from None
    if broken.size != 1:
        raise InputError(f"the violation must be one number, not {broken.shape}: sum its parts")
    dtype = score_dtype_for(values)
    return Score(values.reshape(-1).astype(dtype), broken.reshape(()).astype(dtype))


def score_dtype_for(values: Any) -> str:
    """Under x64, numbers of 64 bits are scored in float64. All others are scored in float32."""
    return "float64" if values.dtype.itemsize >= 8 else "float32"


def _shape_of_score(function: Callable[..., Any], size: int, data: Any) -> Score:
    string = jax.ShapeDtypeStruct((size,), jnp.int32)
    return jax.eval_shape(_score_one, jax.tree_util.Partial(function), string, data)


def custom_problem(
    function: Callable[..., Any] | None,
    size: int,
    *,
    data: Any = None,
    minimize: Sequence[str | Sequence[str]] | None = None,
) -> Problem:
    """A problem from `function(permutation)`, or from `function(permutation, data)`.

    The function returns one objective, several, or a `Score` with a violation. `data` is a
    pytree of arrays and is traced. `minimize` names the objectives in tiers; by default they
    form one tier. With no function, the problem serves `ask` and `tell` alone.

    Examples:
        >>> problem = jaxalb.custom_problem(lambda order: abs(jnp.diff(order)).sum(), 4)
        >>> jaxalb.evaluate(problem, [[0, 1, 2, 3], [0, 2, 1, 3]]).objectives.tolist()
        [[3.0], [5.0]]
    """
    size = whole("size", size)
    if function is None:
        return CustomProblem(data, None, size, as_tiers(minimize or ["objective"]))
    count = _shape_of_score(function, size, data).objectives.size
    default = ["objective"] if count == 1 else [[f"objective_{i + 1}" for i in range(count)]]
    problem = CustomProblem(data, function, size, as_tiers(minimize or default))
    if len(problem.objective_names) != count:
        named = len(problem.objective_names)
        raise InputError(f"minimize names {named} objectives, but the function returns {count}")
    return problem
