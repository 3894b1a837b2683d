"""Independent pieces of a search, spread over devices. Their number alone decides the answer.

JAX is imported, and its backend started, only when a search first needs a device.
"""

import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np

from jaxalb.core.optimisation import Optimisation

if TYPE_CHECKING:
    from jaxalb.core.devices import Devices

Function = Callable[[Any, Any], Any]
Exchange = Callable[[Any], Any] | None


def process_count() -> int:
    jax = sys.modules.get("jax")
    return jax.process_count() if jax and jax.distributed.is_initialized() else 1


def leads() -> bool:
    """Whether this is the process that prints and writes."""
    return process_count() == 1 or sys.modules["jax"].process_index() == 0


class Islands:
    """Runs a pure function once for each island, and counts the time spent compiling."""

    def __init__(self, count: int | None) -> None:
        """None is an island for each device."""
        self._count = count
        self.compile_seconds = 0.0

    @cached_property
    def devices(self) -> "Devices":
        with self.setting_up():
            from jaxalb.core.devices import Devices

            return Devices(self._count)

    @property
    def count(self) -> int:
        return self._count or self.devices.islands

    def default_to(self, count: int) -> int:
        """Settle the count without JAX's devices, unless it was given. Returns the count."""
        self._count = self._count or count
        return self._count

    @property
    def used(self) -> int:
        """The count, or 1 if nothing has had need of JAX."""
        return self.count if self._count or "jax" in sys.modules else 1

    def share(self, tree: Any) -> Any:
        """Put the same arrays on every device."""
        return self.devices.share(tree)

    def spread(self, tree: Any) -> Any:
        """Put arrays whose first axis is the island on their islands' devices."""
        return self.devices.spread(tree)

    def fetch(self, tree: Any) -> Any:
        """Every island's part as NumPy arrays, in every process."""
        return self.devices.fetch(tree)

    def call(
        self,
        function: Function,
        shared: Any,
        each: Any,
        exchange: Exchange = None,
        optimisation: Optimisation = Optimisation.FULL,
    ) -> Any:
        """`function(shared, each[i])` for every island i, stacked and left on the devices.

        `exchange` first maps `each` as a whole, and is how islands hear of each other. Both
        functions are keys to the compiled program, so define them at module level. A call
        with little work is better compiled with less `optimisation`.
        """
        arguments = self.share(shared), self.spread(each)
        program = self._program(function, exchange, arguments, optimisation)
        if not program.compiled.done():
            with self.setting_up():
                program.compiled.exception()
        return program.compiled.result()(*arguments)

    def prepare(
        self,
        function: Function,
        shared: Any,
        each: Any,
        exchange: Exchange = None,
        optimisation: Optimisation = Optimisation.FULL,
    ) -> Any:
        """Begin to compile a later call, and give the shapes of its results. Shapes will do."""
        arguments = self.share(shared), self.spread(each)
        return self._program(function, exchange, arguments, optimisation).results

    def program(self, function: Function, exchange: Exchange = None) -> Any:
        """The jitted function of `(shared, each)` that `call` compiles."""
        return self.devices.program(function, exchange)

    def _program(
        self, function: Function, exchange: Exchange, arguments: Any, optimisation: Optimisation
    ) -> Any:
        devices = self.devices
        with self.setting_up():
            from jaxalb.core.programs import program

            parts = function, exchange
            return program(
                lambda: self.program(*parts), parts, arguments, optimisation, devices.mesh
            )

    @contextmanager
    def setting_up(self) -> Iterator[None]:
        """Count all the time of this block as compiling."""
        began = time.perf_counter() - self.compile_seconds
        try:
            yield
        finally:
            self.compile_seconds = time.perf_counter() - began

    def agree(self, *values: float) -> list[float]:
        """The largest of each value over all processes, so that all of them decide alike."""
        if process_count() == 1:
            return list(values)
        rows = np.tile(np.array(values, np.float32), (self.count, 1))
        return list(self.fetch(self.spread(rows)).max(0).tolist())
