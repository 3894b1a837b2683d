"""`jit` for the functions by which a caller's program enters the package.

The package's array code is written for plain arrays on one device. An entry fits it to where it
is called: it picks the forms for the platform that the program is compiled for, and follows the
caller's mesh (`core/meshes.py`).
"""

from collections.abc import Callable
from functools import partial, wraps
from typing import Any, NamedTuple, TypeVar

import jax
import jax.numpy as jnp
from jax import lax

from jaxalb.core import meshes
from jaxalb.core.backend import chosen_forms, forms_for, map_in_chunks
from jaxalb.core.callers_modes import usual_promotion
from jaxalb.core.loops import varying, varying_like
from jaxalb.core.pytrees import dataclasses_in
from jaxalb.core.serialising import register_loaded_pytrees
from jaxalb.core.traced import is_traced

Function = TypeVar("Function", bound=Callable[..., Any])


class _Setting(NamedTuple):
    """What a trace depends on beside its arguments, for `jit` to tell traces apart."""

    cpu: bool | None
    unused_axes: frozenset[Any]
    classes: tuple[type, ...]


def entry(like: Callable[..., Any] = lambda *_: None) -> Callable[[Function], Function]:
    """A decorator in place of `jax.jit`, for a function of pytrees.

    Where shardings are part of the types, the results are sharded as the arrays that
    `like(*arguments)` gives in their places. None stands for results that every device holds.
    """

    def decorate(function: Function) -> Any:
        @wraps(function)
        def on_mesh(setting: _Setting, *arguments: Any) -> Any:
            plain = partial(_in_right_form, function, setting.cpu)
            return meshes.left_to_compiler(plain, arguments, like(*arguments))

        jitted = jax.jit(on_mesh, static_argnums=0)
        return wraps(function)(lambda *arguments: jitted(_setting(arguments), *arguments))

    return decorate


def map_strings(method: str, problem: Any, strings: jax.Array) -> Any:
    """A problem's method of a chunk of strings, for all of them. Each device takes its own."""
    axes = meshes.row_axes(strings)
    return _map_strings(method, _setting((problem, strings)), axes, problem, strings)


@partial(jax.jit, static_argnums=(0, 1, 2))
def _map_strings(
    method: str, setting: _Setting, axes: meshes.Axes, problem: Any, strings: jax.Array
) -> Any:
    def in_chunks(problem: Any, strings: jax.Array) -> Any:
        problem = jax.tree.map(jnp.asarray, problem)  # with jit disabled, they may be NumPy's
        function = getattr(problem, method)
        return map_in_chunks(function, strings.astype(jnp.int32), problem.working_bytes)

    return meshes.split_rows(
        partial(_in_right_form, in_chunks, setting.cpu), problem, strings, axes
    )


def _setting(arguments: Any) -> _Setting:
    return _Setting(_is_for_cpu(arguments), meshes.unused_axes(), dataclasses_in(arguments))


def _is_for_cpu(arguments: Any) -> bool | None:
    """None inside a caller's trace, which may yet be compiled or exported for any platform."""
    if (chosen := chosen_forms()) is not None:
        return chosen
    if not any(map(is_traced, jax.tree.leaves(arguments))):
        return jax.default_backend() == "cpu"
    return None


def _in_right_form(function: Callable[..., Any], cpu: bool | None, *arguments: Any) -> Any:
    register_loaded_pytrees()  # the caller may be exporting this program

    def in_form(cpu: bool) -> Any:
        with forms_for(cpu), usual_promotion(), varying_like(arguments):
            return varying(function(*varying(arguments)))

    if cpu is not None:
        return in_form(cpu)
    # Both are traced, and only one is compiled.
    return lax.platform_dependent(cpu=partial(in_form, True), default=partial(in_form, False))
