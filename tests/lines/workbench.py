"""One island's workbench, for tests of a method of `auto` on its own."""

import numpy as np

from jaxalb.core.processor import Processor
from jaxalb.lines.search.incumbents import Incumbents
from jaxalb.lines.search.method import Workbench


def bench_of(problem, seed=0):
    incumbents, random = Incumbents(problem), np.random.default_rng(seed)
    return Workbench(incumbents.instance, Processor(), incumbents, random, None)
