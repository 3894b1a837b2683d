"""Messages and the progress bar, on standard error."""

import re
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from jaxalb.run.solve import DEFAULT_SECONDS, Progress

_CONTROL = re.compile("[\x00-\x08\x0b-\x1f\x7f-\x9f]")


def printable(text: str) -> str:
    """Text with control codes made harmless: a message may quote a user's file."""
    return _CONTROL.sub("?", text)


def say(message: str) -> None:
    print(printable(message), file=sys.stderr, flush=True)


@contextmanager
def progress_bar(
    seconds: float | None, generations: int | None, shown: bool = True
) -> Iterator[Callable[[Progress], None] | None]:
    """A callback for `solve` that draws a bar with the best so far, on a terminal only."""
    if not (shown and sys.stderr.isatty()):
        yield None
        return
    from rich import progress as bars
    from rich.console import Console

    if seconds is None and generations is None:
        seconds = DEFAULT_SECONDS
    columns = (bars.SpinnerColumn(), bars.BarColumn(24), bars.TextColumn("{task.description}"))
    with bars.Progress(*columns, console=Console(stderr=True), transient=True) as bar:
        task = bar.add_task("compiling", total=1)

        def show(now: Progress) -> None:
            done = max(
                now.seconds / seconds if seconds else 0,
                now.generations / generations if generations else 0,
            )
            best = ", ".join(f"{name} {value:.6g}" for name, value in (now.best or {}).items())
            text = f"{now.seconds:.1f} s  best: {best or 'no valid plan yet'}"
            bar.update(task, completed=done, description=text)

        yield show
