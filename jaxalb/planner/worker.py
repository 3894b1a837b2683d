"""Searches and other long tasks run in a process of their own, so no failure ends the server."""

import multiprocessing
import os
import signal
import threading
import time
import traceback
import warnings
from collections.abc import Callable
from contextlib import suppress
from multiprocessing.connection import Connection
from typing import Any

from jaxalb.core.errors import InputError, NoPlanError
from jaxalb.planner.inputs import Record
from jaxalb.run.progress import Progress, Watcher
from jaxalb.run.result import Result

Prepare = Callable[[], Record]  # sets the hardware up, and gives the command's keywords of `solve`
OnMessage = Callable[[str, Any], None]  # of "seconds", "progress", "done", "error" or "fault"
_SECONDS_BETWEEN_REPORTS = 0.25


class Reporter(Watcher):
    """A task's line to the server. As the `progress` of `solve`, it tells of each better plan."""

    def __init__(self, pipe: Connection, number: int, wanted: Any, options: Record) -> None:
        self.options = options  # the command's keywords of `solve`
        self._pipe = pipe
        self._number = number
        self._wanted = wanted
        self._sent_at = 0.0
        self._sent_figures: Any = None

    def send(self, kind: str, content: Any) -> None:
        """Send "seconds" for the page's clock, or "progress" for the job's `on_progress`."""
        self._pipe.send((self._number, kind, content))

    def wants_stop(self) -> bool:
        return bool(self._wanted.value != self._number)

    def see(self, now: Progress, so_far: Callable[[], Result]) -> None:
        is_first_plan = now.best is not None and self._sent_figures is None
        if not is_first_plan and time.monotonic() < self._sent_at + _SECONDS_BETWEEN_REPORTS:
            return
        self.send("seconds", now.seconds)
        if now.best is not None:
            result = so_far()
            figures = result.front.tolist(), result.lower_bound
            if figures != self._sent_figures:
                self._sent_figures = figures
                self.send("progress", result)
        self._sent_at = time.monotonic()


# A module's function, or a `partial` of one, since it is sent to the other process.
Task = Callable[[Reporter], Any]


class Worker:
    """It does one task at a time. A new one cancels the last, whose messages are then dropped."""

    def __init__(self, prepare: Prepare) -> None:
        self._prepare = prepare
        self._context = multiprocessing.get_context("spawn")
        self._wanted = self._context.RawValue("q", 0)  # the number of the task that may go on
        self._number = 0
        self._sending = threading.Lock()
        self._on_message: OnMessage | None = None
        self._process: Any = None

    def run(self, task: Task, on_message: OnMessage | None = None) -> None:
        self.start()
        self._number += 1
        self._on_message = on_message
        self._wanted.value = self._number
        # The pipe takes a large task only once the last one has ended.
        threading.Thread(target=self._send, args=[self._number, task], daemon=True).start()

    def stop(self) -> None:
        """End the task soon. Its last messages still arrive."""
        self._wanted.value = 0

    def close(self) -> None:
        self._on_message = None
        if self._process is not None:
            self._process.kill()

    def start(self) -> None:
        """Start the process, unless it runs."""
        if self._process is None or not self._process.is_alive():
            self._pipe, theirs = self._context.Pipe()
            arguments = theirs, self._wanted, self._prepare
            self._process = self._context.Process(target=_serve, args=arguments, daemon=True)
            self._process.start()
            theirs.close()
            threading.Thread(target=self._listen, args=[self._pipe], daemon=True).start()

    def _send(self, number: int, task: Task) -> None:
        with self._sending, suppress(OSError):
            self._pipe.send((number, task))

    def _listen(self, pipe: Connection) -> None:
        with suppress(EOFError, OSError):
            while True:
                number, kind, content = pipe.recv()
                on_message = self._on_message
                if on_message and number == self._number:
                    on_message(kind, content)
        if pipe is self._pipe and self._on_message:
            cause = "the search ended without an answer; it may have run out of memory"
            self._on_message("error", InputError(cause))


def _serve(pipe: Connection, wanted: Any, prepare: Prepare) -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl-C is the server's to answer
    warnings.simplefilter("ignore")  # the server has shown those about the problem
    threading.Thread(target=_end_with_the_server, daemon=True).start()
    with suppress(EOFError, OSError):
        while True:
            number, task = pipe.recv()
            pipe.send((number, *_outcome(task, pipe, number, wanted, prepare)))


def _outcome(
    task: Task, pipe: Connection, number: int, wanted: Any, prepare: Prepare
) -> tuple[str, Any]:
    try:
        if wanted.value != number:
            raise KeyboardInterrupt
        return "done", task(Reporter(pipe, number, wanted, prepare()))
    except (InputError, NoPlanError) as error:
        return "error", error
    except KeyboardInterrupt:  # a compiler goes on, for the next task
        return "error", InputError("stopped before the search had begun")
    except MemoryError:
        return "error", InputError("the search ran out of memory")
    except Exception:
        return "fault", traceback.format_exc()


def _end_with_the_server() -> None:
    """A server that is killed cannot stop its search."""
    server = multiprocessing.parent_process()
    assert server is not None
    server.join()
    os._exit(0)
