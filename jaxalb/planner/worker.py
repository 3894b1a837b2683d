"""Searches and simulations run in a process of their own, so that no failure ends the server."""

import multiprocessing
import signal
import threading
import time
import warnings
from collections.abc import Callable
from contextlib import suppress
from multiprocessing.connection import Connection
from typing import Any

from jaxalb.core.errors import InputError, NoPlanError
from jaxalb.lines.instance.tasks import Task, Tasks
from jaxalb.lines.problems import StraightLine
from jaxalb.planner.draft import Record
from jaxalb.planner.families import family_of
from jaxalb.run.progress import Progress, Watcher
from jaxalb.run.result import Result
from jaxalb.run.solve import solve

Prepare = Callable[[], Record]  # sets the hardware up, and gives the keywords of `solve`
Hear = Callable[[str, Any], None]  # of "progress", "plan", "done" or "error"
_TELL_EVERY = 0.25  # seconds


class Worker:
    """It does one job at a time. A new one cancels the last, whose news is then dropped."""

    def __init__(self, prepare: Prepare) -> None:
        self._prepare, self._context = prepare, multiprocessing.get_context("spawn")
        self._wanted = self._context.Value("q", 0, lock=False)
        self._number, self._sending = 0, threading.Lock()
        self._hear: Hear | None = None
        self._process: Any = None

    def start(self) -> None:
        if self._process is None or not self._process.is_alive():
            self._pipe, theirs = self._context.Pipe()
            arguments = theirs, self._wanted, self._prepare
            self._process = self._context.Process(target=_serve, args=arguments, daemon=True)
            self._process.start()
            theirs.close()
            threading.Thread(target=self._listen, args=[self._pipe], daemon=True).start()

    def run(self, job: Record, hear: Hear) -> None:
        self.start()
        self._number, self._hear = self._number + 1, hear
        self._wanted.value = self._number
        # The pipe takes a large job only once the last one has ended.
        threading.Thread(target=self._send, args=[(self._number, job)], daemon=True).start()

    def _send(self, message: Any) -> None:
        with self._sending, suppress(OSError):
            self._pipe.send(message)

    def stop(self) -> None:
        """End the search soon. Its last news is still heard."""
        self._wanted.value = 0

    def close(self) -> None:
        self._hear = None
        if self._process is not None:
            self._process.kill()

    def _listen(self, pipe: Connection) -> None:
        with suppress(EOFError, OSError):
            while True:
                number, kind, content = pipe.recv()
                if number == self._number and self._hear:
                    self._hear(kind, content)
        if pipe is self._pipe and self._hear:
            self._hear("error", "the search ended without an answer; it may have run out of memory")


class _Reporter(Watcher):
    def __init__(self, pipe: Connection, number: int, wanted: Any) -> None:
        self._pipe, self._number, self._wanted, self._told = pipe, number, wanted, 0.0
        self._shown: Any = None

    def tell(self, kind: str, content: Any) -> None:
        self._pipe.send((self._number, kind, content))

    def wants_stop(self) -> bool:
        return bool(self._wanted.value != self._number)

    def see(self, now: Progress, so_far: Callable[[], Result]) -> None:
        if time.monotonic() > self._told + _TELL_EVERY or (now.best and not self._shown):
            self._told = time.monotonic()
            self.tell("progress", now.seconds)
            if (
                now.best
                and (state := ((result := so_far()).front.tolist(), result.lower_bound))
                != self._shown
            ):
                self._shown = state
                self.tell("plan", result)


class _UntilAJobComes(Watcher):
    def __init__(self, pipe: Connection) -> None:
        self._pipe = pipe

    def wants_stop(self) -> bool:
        return self._pipe.poll()

    def see(self, now: Progress, so_far: Callable[[], Result]) -> None:
        """Nobody waits for these plans."""


def _warm_kernels(pipe: Connection, prepare: Prepare) -> None:
    """Solve a tiny line while there is no job, since its kernels serve lines of any size.

    Whatever fails here is reported by the first real job.
    """
    with suppress(Exception, KeyboardInterrupt):
        if not pipe.poll() and prepare()["algorithm"] == "auto":
            line = StraightLine(Tasks([Task("only", [1])]), cycle_time=1)
            solve(line, generations=1, islands=1, progress=_UntilAJobComes(pipe))


def _serve(pipe: Connection, wanted: Any, prepare: Prepare) -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl-C is the server's to answer
    warnings.simplefilter("ignore")  # the server has shown those about the problem
    _warm_kernels(pipe, prepare)
    with suppress(EOFError, BrokenPipeError):
        while True:
            number, job = pipe.recv()
            reporter = _Reporter(pipe, number, wanted)
            try:
                reporter.tell("done", _done(job, prepare(), reporter))
            except (InputError, NoPlanError) as error:
                reporter.tell("error", str(error))
            except KeyboardInterrupt:  # the compiler goes on, for the next job
                reporter.tell("error", "stopped before the search had begun")
            except Exception as error:
                reporter.tell("error", f"the search failed: {type(error).__name__}: {error}")


def _done(job: Record, options: Record, reporter: _Reporter) -> Any:
    if "result" in job:
        from jaxalb.simulation.simulate import simulate

        return simulate(**job)
    problem = family_of(job["problem"]).problem_of(job["problem"])
    return solve(problem, **options | job["options"], progress=reporter)
