"""What the searches of all kinds of layout share: how many walkers there are, and their launch.

A walker is one thread of a kernel, which improves one layout. Nothing stays on a device between
launches, so a generation depends only on its random numbers and on the round that it is given.
"""

from abc import ABC, abstractmethod
from collections.abc import Mapping, Sequence
from typing import Any, ClassVar, NamedTuple

import numpy as np
from numpy.random import Generator

from jaxalb.core.launcher import Launcher
from jaxalb.core.processor import read
from jaxalb.core.search import Setup
from jaxalb.layout.host import Host
from jaxalb.layout.search.rounds import OutOfTime, Round, State
from jaxalb.layout.search.schedule import Layouts
from jaxalb.layout.search.subproblems import has_several_subproblems

# Work is a rough estimate in nanoseconds of a fast core. No clock is read, so that runs repeat.
GENERATION_WORK = 25e6  # of one island
_GPU_THREAD_SLOWDOWN = 16  # a guess, to keep launches short there too
_THREADS_FOR_A_WALKER = 8  # `Width` would else ask a GPU for more walkers than a host can serve
_MOST_BYTES = 2**31  # of the walkers of an island

Fields = Mapping[str, Any]  # of a struct


class Step(NamedTuple):
    """The outcome of a generation."""

    walkers: State
    found: Layouts  # those worth keeping
    moves: int  # how many were scored


class Walkers(ABC):
    """The host's side of one kernel."""

    kernel: ClassVar[Any]
    other_kernels: ClassVar[tuple[Any, ...]] = ()
    fewest_for_several: ClassVar[int] = 16  # walkers of an island, with several subproblems
    team_size: ClassVar[int]  # more walkers on one subproblem form several teams

    def __init__(self, host: Host, setup: Setup, usual: int, walker_bytes: int) -> None:
        """`usual` is the number of walkers on an island, unless the user asks for another."""
        self.model: Any = host.exact
        self._clock, self._launcher = setup.clock, Launcher(setup)
        self._launcher.load(type(self).kernel, *self.other_kernels)
        if has_several_subproblems(host.form):
            usual = max(usual, self.fewest_for_several)
        self._each = setup.width.each(usual, _THREADS_FOR_A_WALKER, _MOST_BYTES // walker_bytes)
        self.count = self._each * self._launcher.count
        sharing = setup.width.sharing(usual, self._each)
        self._work = GENERATION_WORK / sharing
        self._batch = int(sharing)
        if self._launcher.on_gpu:
            self._batch = self._each
            self._work /= _GPU_THREAD_SLOWDOWN if setup.width.is_free else 1

    @abstractmethod
    def begin(self, new: Round, random: Generator) -> State:
        """The walkers of a new round, which still holds those of the last one, if any."""

    @abstractmethod
    def step(self, now: Round, random: Generator) -> Step:
        """One generation."""

    def steps(self, work_of_a_step: float, enough: int) -> int:
        """A walker's steps in a generation. A small problem has `enough` with less work."""
        return max(1, int(min(self._work / work_of_a_step, enough)))

    def launch(
        self,
        now: Round,
        random: Generator,
        shared: Sequence[tuple[Any, Fields]],
        kind: Any,
        given: State,
        zeros: Mapping[str, tuple[int, ...]],
        wanted: Sequence[str],
        other_kernel: Any = None,
    ) -> State:
        """Run the kernel for every walker, and return the `wanted` fields.

        The kernel takes the `shared` structs, and then one of this `kind` with a row for each
        walker. Its fields are a seed, the team, those that are `given`, and rows of `zeros`. On a
        CPU many walkers run in batches, and `OutOfTime` is raised if the run ends between two.
        """
        launcher, kernel = self._launcher, other_kernel or type(self).kernel
        seeds = random.integers(2**31, size=self.count)
        given = {**given, "seed": seeds, "team": now.team_of(self.count)}
        processors = {
            launcher.processor(i).name: launcher.processor(i) for i in launcher.own_islands
        }
        structs = {
            name: [processor.struct(struct, **fields) for struct, fields in shared]
            for name, processor in processors.items()
        }

        def run_batch(first: int) -> list[State]:
            size = min(self._batch, self._each - first)

            def on_island(island: int) -> State:
                processor, start = launcher.processor(island), island * self._each + first
                fields: dict[str, Any] = {name: (size, *shape) for name, shape in zeros.items()}
                fields |= {name: rows[start : start + size] for name, rows in given.items()}
                walkers = processor.struct(kind, **fields)
                processor.launch(kernel, size, *structs[processor.name], walkers)
                return {name: read(getattr(walkers, name)).copy() for name in wanted}

            return launcher.each_island(on_island)

        batches = []
        for first in range(0, self._each, self._batch):
            if first and self._clock.left() == 0:
                raise OutOfTime
            batches.append(run_batch(first))
        parts = [batch[island] for island in range(launcher.count) for batch in batches]
        return {name: np.concatenate([part[name] for part in parts]) for name in wanted}


def random_orders(random: Generator, count: int, machines: int) -> np.ndarray:
    return random.random((count, machines)).argsort()


def leaders(now: Round, each: int, *keys: np.ndarray) -> np.ndarray:
    """So many of the best walkers of every team, by the first key and then by the next."""
    teams = now.teams(len(keys[0]))
    return np.concatenate(
        [team[np.lexsort([key[team] for key in reversed(keys)])[:each]] for team in teams]
    )
