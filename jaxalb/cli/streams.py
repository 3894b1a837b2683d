"""Standard output and error that may fail: a full disk, a closed pipe, a terminal that has gone."""

import errno
import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import Any, TextIO


class GuardedStream:
    """A stream that notes its first failure and drops the rest, so that files are still written.

    Typer and rich would each catch a closed pipe, and exit with the code for "no plan".
    """

    def __init__(self, stream: TextIO | None) -> None:
        self._was_closed = stream is None
        self.stream: TextIO = stream or open(os.devnull, "w")  # noqa: SIM115
        self.failure: str | None = None

    def write(self, text: str) -> int:
        if self._was_closed and text:
            self.failure = os.strerror(errno.EBADF).lower()
        with self._noting_failure():
            self.stream.write(text)
        return len(text)

    def flush(self) -> None:
        with self._noting_failure():
            self.stream.flush()

    def __getattr__(self, name: str) -> Any:
        return getattr(self.stream, name)

    @contextmanager
    def _noting_failure(self) -> Iterator[None]:
        try:
            yield
        except OSError as error:
            self.failure = self.failure or (error.strerror or str(error)).lower()
            # Python flushes once more as it exits, and would complain again.
            with suppress(OSError), open(os.devnull, "w") as nowhere:
                os.dup2(nowhere.fileno(), self.stream.fileno())


@contextmanager
def guarded_streams() -> Iterator[GuardedStream]:
    """Guard standard output and error inside the block, and yield the guarded output."""
    usual = sys.stdout, sys.stderr
    sys.stdout = output = GuardedStream(sys.stdout)
    sys.stderr = GuardedStream(sys.stderr)
    try:
        yield output
    finally:
        sys.stdout, sys.stderr = usual


def keep_output_from_libraries() -> None:
    """Send what native code prints to standard error, and leave standard output to the results."""
    own = os.fdopen(os.dup(1), "w", 1, sys.stdout.encoding, sys.stdout.errors)
    if isinstance(sys.stdout, GuardedStream):
        sys.stdout.stream = own
    else:
        sys.stdout = own
    os.dup2(2, 1)
