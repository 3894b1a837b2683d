"""What the methods of `auto` have in common.

A method's `step(effort_left)` works for a few milliseconds and returns its effort. `effort_left` is
about all that the method may yet expect.

Work is measured as effort: the elementary steps that the kernels count. It is the same on every
machine, so a run without a time limit repeats exactly.
"""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from jaxalb.core.processor import Processor
from jaxalb.lines.instance.instance import Instance
from jaxalb.lines.kernels.line import Line, line_for_plans
from jaxalb.lines.search.incumbents import Incumbents

STEP_EFFORT = 500_000  # of one launch
LAUNCH_EFFORT = 15_000  # what the host's part of a step is worth, however little its kernel does
COUNTS = ("workstations", "positions", "workers")


@dataclass
class Workbench:
    """What one island's methods share."""

    instance: Instance
    processor: Processor
    incumbents: Incumbents
    random: np.random.Generator
    width: int | None  # that the user asks for on this island
    evaluations: int = 0  # partial plans and moves so far

    @cached_property
    def line(self) -> Line:
        return line_for_plans(self.processor, self.instance)

    @cached_property
    def mirrored_line(self) -> Line:
        return line_for_plans(self.processor, self.instance, mirrored=True)

    def seed(self) -> int:
        """A seed for a kernel's random numbers, to which it may add."""
        return int(self.random.integers(2**30))


def log_uniform(random: np.random.Generator, span: tuple[float, float]) -> float:
    """A draw from a range, evenly on a logarithmic scale."""
    return math.exp(random.uniform(math.log(span[0]), math.log(span[1])))
