"""When a run writes its checkpoint, and how it resumes from one."""

import os
import time
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from typing import Any

import numpy as np

from jaxalb.core.errors import InputError
from jaxalb.core.islands import Islands, leads
from jaxalb.core.problem import Problem
from jaxalb.core.search import Clock, Search, Setup
from jaxalb.run import checkpoint as files
from jaxalb.run.checkpoint_claim import Claim
from jaxalb.run.history import History
from jaxalb.run.methods import Method

_INTERVAL_SECONDS = 2.0
_WIDTH = "width"
_TOURNAMENT = "tournament"
# The next write waits so many times as long as the last took, so that a large state costs little.
_WORK_PER_WRITE = 5


class Checkpointer:
    """Resumes a run from its checkpoint and saves it there. With no path it does nothing.

    Every process reads the file, and the first one writes it.
    """

    def __init__(
        self,
        path: str | os.PathLike[str] | None,
        problem: Problem,
        method: Method,
        settings: Mapping[str, Any],
        seed: int,
        population: int | None,
        start: np.ndarray | None,
        islands: int | None,
    ) -> None:
        self._path = path
        self._saved: files.Checkpoint | None = None
        self._written = 0  # the generations in the file
        self._due = 0.0  # the time of the next write
        # A run that resumes takes these three from its checkpoint.
        self.islands = 0
        self.width: int | None = None
        self.tournament = method.tournament if islands is None else None
        if path is None:
            return
        self._claim = Claim(path)
        self._identity = {
            "problem": files.digest(problem.describe()),
            "algorithm": method.name,
            "seed": seed,
            **files.plain_settings(method.algorithm or {"population": population, **settings}),
            "start": None if start is None else files.digest(start.tolist()),
        }
        earlier = [files.digest(description) for description in problem.earlier_descriptions()]
        self._saved = files.read_checkpoint(path, self._identity, earlier)
        if self._saved is None:
            files.refuse_unwritable(path)
            return
        self.islands = self._saved.islands
        self.width = int(self._saved.state.get(_WIDTH, np.int32(0))) or None
        self.tournament = int(self._saved.state.get(_TOURNAMENT, np.int32(0))) or None
        if islands not in (None, self.islands):
            was = f"islands was {self.islands}, and is now {islands}"
            raise files.refusal(path, f"has other settings: {was}")

    @contextmanager
    def claimed(self) -> Iterator[None]:
        """Refuse a checkpoint that another run is using, and keep others from this one."""
        if self._path is None or not leads():
            yield
            return
        self._claim.take()
        try:
            yield
        finally:
            self._claim.release()

    def resume(self, search: Search, history: History, clock: Clock, islands: Islands) -> None:
        """Restore the search, its history and its clock from the checkpoint, if there is one."""
        if self._path is None:
            return
        if self._saved is not None:
            try:
                search.restore(self._saved.state)
                history.restore(self._saved.history)
            except (KeyError, ValueError, IndexError, TypeError) as error:
                raise files.refusal(self._path, f"does not fit this run ({error})") from None
            clock.resume_at(self._saved.seconds)
            self._written, self._saved = history.generations, None
        most, negated_least = islands.agree(self._written, -self._written)
        if most != -negated_least:
            raise InputError(f"{self._path}: every process must see the same checkpoint file")

    def save(
        self, search: Search, history: History, seconds: float, setup: Setup, last: bool
    ) -> None:
        """Write the checkpoint if it is due: at first, then every few seconds, and at the end."""
        if self._path is None or history.generations == self._written:
            return
        islands = setup.islands
        (due,) = islands.agree(time.monotonic() >= self._due)
        if not (due or last):
            return
        began = time.monotonic()
        state = dict(search.save())
        if setup.width.taken:
            state[_WIDTH] = np.array(setup.width.taken)
        if self.tournament:
            state[_TOURNAMENT] = np.array(self.tournament)
        saved = files.Checkpoint(self._identity, islands.count, seconds, history.to_array(), state)
        if leads() and self._claim.holds():
            files.write_checkpoint(self._path, saved)
            self._claim.renew()
        now = time.monotonic()
        self._written = history.generations
        self._due = now + max(_INTERVAL_SECONDS, _WORK_PER_WRITE * (now - began))
