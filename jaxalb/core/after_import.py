"""Puts work off until some module has been imported, by whoever imports it.

A line is a pytree to a user of JAX, yet making and solving one must not wait for JAX. So its class
is registered when JAX arrives, whether that is before the line is made or after.
"""

import sys
from collections.abc import Callable, Sequence
from importlib import import_module
from importlib.abc import MetaPathFinder
from importlib.machinery import ModuleSpec
from types import ModuleType
from typing import Any

Work = Callable[[ModuleType], None]


class _Finder(MetaPathFinder):
    """Lets Python's other finders find the module, and does the work once it has run."""

    def __init__(self, name: str) -> None:
        self._name = name
        self.waiting: list[Work] = []

    def find_spec(
        self, name: str, path: Sequence[str] | None, target: ModuleType | None = None
    ) -> ModuleSpec | None:
        if name != self._name or not self.waiting:
            return None
        for finder in sys.meta_path[sys.meta_path.index(self) + 1 :]:
            if (spec := finder.find_spec(name, path, target)) and spec.loader:
                self._follow(spec.loader)
                return spec
        return None

    def _follow(self, loader: Any) -> None:
        run_module = loader.exec_module

        def run_module_and_work(module: ModuleType) -> None:
            run_module(module)
            while module.__name__ == self._name and self.waiting:
                self.waiting.pop(0)(module)

        loader.exec_module = run_module_and_work


_finders: dict[str, _Finder] = {}


def after_import(name: str, work: Work) -> None:
    """Call `work(module)` now if the module is imported, and else as the end of its import."""
    if name in sys.modules:
        work(import_module(name))  # which waits for a thread that is still importing it
        return
    if name not in _finders:
        _finders[name] = _Finder(name)
        sys.meta_path.insert(0, _finders[name])
    _finders[name].waiting.append(work)
