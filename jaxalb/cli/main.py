"""The commands, and how their failures become exit codes.

A command imports JAX when it runs, and only if it needs arrays.
"""

import gc
import logging
import os
import sys
import warnings
from functools import partial
from typing import Annotated, Any

import typer

from jaxalb.cli.balance import balance
from jaxalb.cli.check import check
from jaxalb.cli.compare import compare
from jaxalb.cli.compile_cache import UNREADABLE
from jaxalb.cli.info import gpu_check, info
from jaxalb.cli.layout import layout
from jaxalb.cli.open import open_planner
from jaxalb.cli.read import read
from jaxalb.cli.report import report
from jaxalb.cli.sequence import sequence
from jaxalb.cli.simulate import simulate
from jaxalb.cli.streams import guarded_streams
from jaxalb.cli.sweep import sweep
from jaxalb.cli.template import template
from jaxalb.cli.terminal import escape_unencodable, say
from jaxalb.core.errors import InputError, InputWarning, NoPlanError
from jaxalb.core.version import __version__

app = typer.Typer(
    help="Balance assembly lines and lay out machines.",
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
)
app.command()(balance)
app.command()(sweep)
app.command()(layout)
app.command()(read)
app.command("open")(open_planner)
app.command()(sequence)
app.command()(simulate)
app.command()(check)
app.command()(report)
app.command()(template)
app.command()(compare)
app.command()(info)
app.command()(gpu_check)


def _print_version(asked: bool) -> None:
    if asked:
        print(f"jaxalb {__version__}")
        raise typer.Exit


_VERSION = typer.Option("--version", help="Print the version.", callback=_print_version)


@app.callback()
def _before_a_command(version: Annotated[bool, _VERSION] = False) -> None:
    """Holds the flags that need no command."""


class _Notes(logging.Handler):
    """Prints the package's log messages to standard error."""

    def emit(self, record: logging.LogRecord) -> None:
        say(record.getMessage())


def _show_warning(shown: set[str], message: Warning | str, *_: Any, **__: Any) -> None:
    """Print a warning, once for each text: a problem may be built for the host and again for JAX.

    JAX's warning of a damaged cache entry is not printed. The entry is removed instead.
    """
    if damaged := UNREADABLE.match(str(message)):
        from jaxalb.cli.hardware import repair_compile_cache

        repair_compile_cache(damaged[1])
    elif str(message) not in shown:
        shown.add(str(message))
        say(f"warning: {message}")


def main(arguments: list[str] | None = None) -> None:
    """Exit with 0 for a plan, 1 for none or a faulty one, and 2 for bad input or a failed write."""
    try:
        _run_guarded(arguments)
    except SystemExit as stop:
        if arguments is None and _should_leave_at_once():
            os._exit(stop.code if isinstance(stop.code, int) else 1)
        raise


def _should_leave_at_once() -> bool:
    """Whether to skip Python's shutdown, which waits for JAX and tears down a compiling Warp."""
    if jax := sys.modules.get("jax"):
        return not jax.distributed.is_initialized()
    launcher = sys.modules.get("jaxalb.core.launcher")
    return launcher is not None and launcher.is_compiling()


def _run_guarded(arguments: list[str] | None) -> None:
    """Run the command, and exit with 2 if standard output could not be written."""
    escape_unencodable()
    with guarded_streams() as output:
        try:
            _run(arguments)
        except SystemExit as stop:
            output.flush()
            if output.failure and stop.code != 2:
                say(f"error: standard output: cannot be written: {output.failure}")
                sys.exit(2)
            raise


def _run(arguments: list[str] | None) -> None:
    """Run the command, print its warnings, and turn its errors into exit codes."""
    # Tracing makes millions of objects, and searching them for garbage delays the first plan.
    gc.freeze()
    gc.set_threshold(200_000)
    logger = logging.getLogger("jaxalb")
    logger.handlers, logger.propagate = [_Notes()], False
    logger.setLevel(logging.INFO)
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("always", InputWarning)
            warnings.filterwarnings("always", UNREADABLE.pattern)
            warnings.showwarning = partial(_show_warning, set())
            app(arguments, prog_name="jaxalb")
    except InputError as error:
        say(f"error: {error}")
        sys.exit(2)
    except NoPlanError as error:
        say(str(error))
        sys.exit(1)
    except (RuntimeError, ValueError) as error:
        if "jax" in sys.modules:
            from jaxalb.cli.hosts import leave_if_lost

            leave_if_lost(error)
        raise
