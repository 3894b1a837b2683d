"""Messages and the progress bar on standard error, and text for a terminal of any encoding."""

import io
import re
import sys
import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from typing import TYPE_CHECKING, Any

from jaxalb.run.progress import DEFAULT_SECONDS, Progress

if TYPE_CHECKING:
    from rich.console import Console

_SECONDS_BETWEEN_LINES = 10
_CONTROL = re.compile("[\x00-\x08\x0b-\x1f\x7f-\x9f]")
_WIDEST_COLUMN = 40
_said: ContextVar[set[str] | None] = ContextVar("said", default=None)


def printable(text: str) -> str:
    """Text with control codes made harmless: a message may quote a user's file."""
    return _CONTROL.sub("?", text)


def escape_unencodable() -> None:
    """Make both streams write an escape, and not fail, for a letter that their encoding lacks."""
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")


def encodable(data: Any) -> Any:
    """JSON data with its text as standard output will write it, so that columns line up."""
    if isinstance(data, str):
        encoding = sys.stdout.encoding or "utf-8"
        return data.encode(encoding, "backslashreplace").decode(encoding)
    if isinstance(data, dict):
        return {encodable(key): encodable(value) for key, value in data.items()}
    return [encodable(entry) for entry in data] if isinstance(data, list) else data


def aligned(rows: Sequence[Sequence[str]]) -> list[str]:
    """Rows of cells as lines of text in columns. A very long cell only shifts its own row."""
    from rich.cells import cell_len

    lengths = (map(cell_len, column) for column in zip(*rows, strict=True))
    widths = [min(max(column), _WIDEST_COLUMN) for column in lengths]
    return [
        "  ".join(
            cell + " " * (width - cell_len(cell)) for cell, width in zip(row, widths, strict=True)
        ).rstrip()
        for row in rows
    ]


def say(message: str) -> None:
    """Print a message to standard error."""
    if (said := _said.get()) is not None:
        if message in said:
            return
        said.add(message)
    print(printable(message), file=sys.stderr, flush=True)


@contextmanager
def each_message_once() -> Iterator[None]:
    """Inside the block, `say` skips repeats. For a command that builds many similar problems."""
    token = _said.set(set())
    try:
        yield
    finally:
        _said.reset(token)


def plain_console(stderr: bool = False) -> "Console":
    """A console that reads no markup or emoji codes in text, since that may be a user's."""
    from rich.console import Console

    return Console(stderr=stderr, markup=False, emoji=False)


def _objectives(now: Progress, problem: dict[str, Any] | None) -> str:
    """The best plan's objectives as text. Blank while there is none."""
    from jaxalb.report.wording import has_stations, objective_name, short_number

    best = (now.best or {}).items()
    if problem and has_stations(problem):
        return ", ".join(f"{objective_name(name, problem)} {short_number(x)}" for name, x in best)
    return ", ".join(f"{name} {value:.6g}" for name, value in best)


def _first_plan(problem: dict[str, Any] | None) -> Callable[[Progress], None]:
    """A progress callback that prints the objectives of the first valid plan, and then nothing."""
    told = False

    def tell(now: Progress) -> None:
        nonlocal told
        if now.best and not told:
            told = True
            say(f"first plan: {_objectives(now, problem)}")

    return tell


@contextmanager
def progress_bar(
    seconds: float | None,
    generations: int | None,
    shown: bool = True,
    problem: dict[str, Any] | None = None,
) -> Iterator[Callable[[Progress], None] | None]:
    """A callback for `solve` that draws a bar on a terminal, or else names the first plan."""
    if not (shown and sys.stderr.isatty()):
        yield _first_plan(problem) if shown else None
        return
    if seconds is None and generations is None:
        seconds = DEFAULT_SECONDS
    with _bar() as draw:

        def show(now: Progress) -> None:
            done = max(
                now.seconds / seconds if seconds else 0,
                now.generations / generations if generations else 0,
            )
            best = _objectives(now, problem) or "no valid plan yet"
            draw(f"{now.seconds:.1f} s  best: {best}", done)

        yield show


@contextmanager
def stage_progress() -> Iterator[Callable[[str, float], None]]:
    """A callback for a stage and its share done: a bar on a terminal, or a line now and then."""
    if sys.stderr.isatty():
        with _bar() as draw:
            yield lambda stage, done: draw(f"{stage}: {done:.0%}", done)
        return
    last_time, last_line = time.monotonic(), ""

    def tell(stage: str, done: float) -> None:
        nonlocal last_time, last_line
        line = f"{stage}: {done:.0%}"
        if line != last_line and time.monotonic() - last_time >= _SECONDS_BETWEEN_LINES:
            last_time, last_line = time.monotonic(), line
            say(line)

    yield tell


@contextmanager
def _bar() -> Iterator[Callable[[str, float], None]]:
    """Show a progress bar, and yield the function that sets its text and its share done."""
    from rich import progress as bars

    console = plain_console(stderr=True)
    spinner = bars.SpinnerColumn("line" if console.options.ascii_only else "dots")
    columns = (spinner, bars.BarColumn(24), bars.TextColumn("{task.description}", markup=False))
    with bars.Progress(*columns, console=console, transient=True) as bar:
        task = bar.add_task("starting", total=1)
        yield lambda text, done: bar.update(task, completed=done, description=printable(text))
