"""Lines of any sizes and graphs as one pytree, for `vmap`."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from typing import Any, TypeVar

import jax
import jax.numpy as jnp
import numpy as np

from jaxalb.core.callers_modes import usual_promotion
from jaxalb.core.errors import InputError
from jaxalb.core.originals import Keeper
from jaxalb.core.traced import is_traced
from jaxalb.lines.batches.padding import library, stacked_models
from jaxalb.lines.decode.array_decoder import ArrayDecoder
from jaxalb.lines.decode.model import Model
from jaxalb.lines.instance.options import SCHEDULED_FEATURES
from jaxalb.lines.line_problem import LineProblem

SomeLine = TypeVar("SomeLine", bound=LineProblem)

# What a user calls each feature of the decoder that some lines of a kind have.
_FEATURES = {
    "Apart": "apart labels",
    "Together": "together labels",
    "Fixed": "fixed positions",
    "Machines": "max_machines or the objective machines",
    "Learning": "a learning_rate below 1",
    "Staff": "staff",
}


@usual_promotion()
def stack(lines: Iterable[SomeLine]) -> SomeLine:
    """Lines of one kind as one pytree with a leading axis, for `jax.vmap`.

    Their sizes, graphs and values may differ. They must ask the same question and have the same
    features. The stack's `size` is the padded length of a string: a line reads the order of as
    many entries as its own strings have, and the others change nothing.

    Examples:
        >>> tables = jaxalb.example_tasks("eleven"), jaxalb.example_tasks("buxey")
        >>> lines = jaxalb.stack([jaxalb.StraightLine(tasks, 50) for tasks in tables])
        >>> strings = np.random.default_rng(0).random((2, 64, lines.size)).argsort()
        >>> jax.vmap(jaxalb.evaluate)(lines, strings).objectives.shape
        (2, 64, 2)
    """
    if not isinstance(lines, Iterable):
        raise InputError(f"stack: expected a list of lines, got {type(lines).__name__}")
    if not (lines := list(lines)):
        raise InputError("stack: expected at least one line")
    models = [model_of(f"stack: line {index}", line) for index, line in enumerate(lines)]
    _refuse_differences([_traits(*pair) for pair in zip(lines, models, strict=True)])
    models = jax.tree.map(lambda x: x if is_traced(x) else np.asarray(x), _with_one_shift(models))
    arrays = ArrayDecoder(stacked_models(models)), _stacked_own(lines), None
    return lines[0]._unflatten(Keeper(), jax.tree.map(jnp.asarray, arrays))


def model_of(name: str, line: Any) -> Model:
    """The arrays of one line."""
    if not isinstance(line, LineProblem):
        raise InputError(f"{name}: expected a line, got {type(line).__name__}")
    if line._model is None:
        raise InputError(f"{name}: this is not built for lines with {SCHEDULED_FEATURES}")
    if np.ndim(line._model.count):
        raise InputError(f"{name}: expected one line, got a stack of them")
    return line._model


def _traits(line: LineProblem, model: Model) -> dict[str, Any]:
    """All that decides which code is compiled for a line, in the user's words."""
    form, force = model.form, model.workforce
    features = *model.capacities, *model.timings, *model.restrictions, force
    names = {type(feature).__name__ for feature in features}
    own = {} if line._own is None else line._own.objectives | line._own.constraints
    return {
        "the kind of line": form.kind.name,
        "a given cycle_time": form.capped,
        "a given number of stations or workers": form.counted,
        **{words: name in names for name, words in _FEATURES.items()},
        "max_workers": force.most if force else 1,
        "a confidence": bool(force and force.margin),
        "the limited columns": [x.column for x in model.capacities if hasattr(x, "column")],
        "current workstations": model.today is not None,
        "today's people": model.knows_people,
        "max_moves": bool(model.today and model.today.most is not None),
        "the decoder": form.decoder,
        "the names of their own functions": sorted(own),
        "minimize": line.tiers,
        "their features": sorted(names),
    }


def _refuse_differences(traits: Sequence[dict[str, Any]]) -> None:
    for index, other in enumerate(traits):
        for name, first in traits[0].items():
            if other[name] == first:
                continue
            if isinstance(first, bool):
                having, lacking = (0, index) if first else (index, 0)
                cause = f"line {having} has {name}, and line {lacking} has not"
            else:
                cause = f"lines 0 and {index} differ in {name}: {first!r} and {other[name]!r}"
            raise InputError(f"stack: {cause}; stack such lines apart")


def _with_one_shift(models: list[Model]) -> list[Model]:
    """Only a line whose times have very many digits drops bits from its sums of work."""
    shifts = [model.form.shift for model in models]
    if min(shifts) < max(shifts) and (models[0].form.counted or models[0].restrictions):
        # Those sums then steer the decoder, so the other lines' plans would change.
        cause = f"line {np.argmax(shifts)} has times of more digits than line {np.argmin(shifts)}"
        raise InputError(f"stack: {cause}; round them, or stack such lines apart")
    return [replace(model, form=model.form._replace(shift=max(shifts))) for model in models]


def _stacked_own(lines: Sequence[LineProblem]) -> Any:
    """The user's own functions, with the arrays that `jax.tree_util.Partial` has bound to them."""
    owns = [line._own for line in lines]
    shapes = [(jax.tree.structure(x), [*map(np.shape, jax.tree.leaves(x))]) for x in owns]
    for index, shape in enumerate(shapes):
        if shape != shapes[0]:
            cause = f"lines 0 and {index} differ in their own objectives or constraints"
            advice = "give them the same functions, and bind arrays of one shape with Partial"
            raise InputError(f"stack: {cause}: {advice}")
    return jax.tree.map(lambda *arrays: library(arrays).stack(arrays), *owns)
