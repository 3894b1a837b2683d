"""The general algorithms by name."""

from collections.abc import Callable

from jaxalb.core.algorithm import Algorithm

ALGORITHMS: dict[str, Callable[..., Algorithm]] = {}
