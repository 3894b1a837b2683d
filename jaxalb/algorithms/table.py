"""The general algorithms by name."""

from collections.abc import Callable

from jaxalb.algorithms.bbo import bbo
from jaxalb.algorithms.bbo_single import bbo_single
from jaxalb.algorithms.dpso import dpso
from jaxalb.algorithms.ga import ga
from jaxalb.algorithms.moead import moead
from jaxalb.algorithms.nsga2 import nsga2
from jaxalb.core.algorithm import Algorithm

ALGORITHMS: dict[str, Callable[..., Algorithm]] = {
    "bbo": bbo,
    "nsga2": nsga2,
    "moead": moead,
    "dpso": dpso,
    "ga": ga,
    "bbo_single": bbo_single,
}
