"""`jaxalb template`."""

import os
from pathlib import Path
from typing import Annotated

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

_KINDS = {
    "line": (LINE_TEMPLATE, (".xlsx", ".csv"), "balance"),
    "plant": (PLANT_TEMPLATE, (".xlsx",), "layout"),
    "floor": (FLOOR_TEMPLATE, (".xlsx",), "layout"),
    "departments": (DEPARTMENTS_TEMPLATE, (".xlsx",), "layout"),
    "sites": (SITES_TEMPLATE, (".xlsx",), "layout"),
}


def template(
    kind: Annotated[str, Argument(metavar="[line|plant|floor|departments|sites]")] = "line",
    path: Annotated[str | None, Argument(metavar="[PATH]", help="[default: KIND.xlsx]")] = None,
    force: Annotated[bool, Option("--force", help="Replace a file that exists.")] = False,
) -> None:
    """Write a filled-in workbook to start from."""
    from jaxalb.core.settings import choice
    from jaxalb.io.results.files import write_sheets
    from jaxalb.io.tables.files import refuse_unwritable

    if path is None and Path(kind).suffix:
        kind, path = "line", kind
    sheets, suffixes, command = _KINDS[choice("the kind of template", kind, _KINDS)]
    path = path or f"{kind}.xlsx"
    if Path(path).suffix.lower() not in suffixes:
        raise InputError(f"{path}: the name must end in {' or '.join(suffixes)}")
    if os.path.lexists(path) and not force:
        raise InputError(f"{path}: the file exists; give another name, or --force to replace it")
    refuse_unwritable([path])
    write_sheets(sheets, path)
    say(f"wrote {path}; fill it in, then run: jaxalb {command} {path}")
