"""`jaxalb template`."""

import os
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Annotated, Any

from typer import Argument, Option

from jaxalb.cli.terminal import say
from jaxalb.core.errors import InputError
from jaxalb.io.layouts.template import (
    DEPARTMENTS_TEMPLATE,
    FLOOR_TEMPLATE,
    PLANT_TEMPLATE,
    SITES_TEMPLATE,
)
from jaxalb.io.lines.template import LINE_TEMPLATE

_Sheets = Mapping[str, Sequence[Sequence[Any]]]
_EXAMPLES = Path(__file__).parents[1] / "examples"
# Each kind's sheets, or its bundled workbook; the endings it may have; the command that reads it.
_KINDS: dict[str, tuple[_Sheets | Path, tuple[str, ...], str]] = {
    "line": (LINE_TEMPLATE, (".xlsx", ".csv"), "balance"),
    "plant": (PLANT_TEMPLATE, (".xlsx",), "layout"),
    "floor": (FLOOR_TEMPLATE, (".xlsx",), "layout"),
    "departments": (DEPARTMENTS_TEMPLATE, (".xlsx",), "layout"),
    "sites": (SITES_TEMPLATE, (".xlsx",), "layout"),
    "polo": (_EXAMPLES / "polo.xlsx", (".xlsx",), "read"),
    "cab": (_EXAMPLES / "cab.xlsx", (".xlsx",), "read"),
    "shop": (_EXAMPLES / "shop.xlsx", (".xlsx",), "read"),
}


def template(
    kind: Annotated[str, Argument(metavar="[KIND]", help=f"{', '.join(_KINDS)}.")] = "line",
    path: Annotated[str | None, Argument(metavar="[PATH]", help="[default: KIND.xlsx]")] = None,
    force: Annotated[bool, Option("--force", help="Replace a file that exists.")] = False,
) -> None:
    """Write a filled-in workbook to start from.

    polo, cab and shop are whole made-up jobs: a sewing line, a truck cab line and a machine shop.
    """
    from jaxalb.core.settings import choice
    from jaxalb.io.results.files import write_sheets
    from jaxalb.io.tables.files import read_bytes, refuse_unwritable, write_atomically

    if path is None and Path(kind).suffix:
        kind, path = "line", kind
    content, suffixes, command = _KINDS[choice("the kind of template", kind, _KINDS)]
    path = path or f"{kind}.xlsx"
    if Path(path).suffix.lower() not in suffixes:
        raise InputError(f"{path}: the name must end in {' or '.join(suffixes)}")
    if os.path.lexists(path) and not force:
        raise InputError(f"{path}: the file exists; give another name, or --force to replace it")
    refuse_unwritable([path])
    if isinstance(content, Path):
        write_atomically(path, read_bytes(content))
        say(f"wrote {path}, a made-up job; to see what it holds, run: jaxalb {command} {path}")
    else:
        write_sheets(content, path)
        say(f"wrote {path}; fill it in, then run: jaxalb {command} {path}")
