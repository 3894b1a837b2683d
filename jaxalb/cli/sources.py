"""Reading the planner's sources into its tables and settings."""

import logging
import re
import tempfile
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

import msgspec
from msgspec import structs

from jaxalb.cli.layout import LayoutOptions
from jaxalb.cli.line_flags import LineFlags
from jaxalb.cli.line_source import read_line, sheets_of
from jaxalb.cli.saved_plans import PLAN_SHEETS, as_saved
from jaxalb.cli.source_families import family_of, family_of_source, own_flags, stored_result
from jaxalb.cli.source_flags import flags_of, source_of, written_files
from jaxalb.core.errors import InputError
from jaxalb.io.layouts import files as layouts
from jaxalb.io.lines import examples as lines
from jaxalb.io.lines.telling import Seen, watching
from jaxalb.io.tables.offers import NoTableError
from jaxalb.planner.inputs import AsRead, FamilyName, Inputs, Opened, Source
from jaxalb.planner.line_tables.workbooks import largest_crew
from jaxalb.planner.listening import listening
from jaxalb.planner.tables.cells import with_settings
from jaxalb.planner.tables.places import say_again
from jaxalb.planner.tables.reading import as_read, without_offers
from jaxalb.run.result import Result

EXAMPLES = {"line": list(lines.CYCLE_TIMES), "floor": list(layouts.EXAMPLES)}
_OF_READING = ("minimize", "sheet", "columns")  # the shared flags that are not the source itself


def read_flags(line: LineFlags, plant: LayoutOptions, folder: Path) -> Opened:
    """What the command's own files and flags give."""
    files, example = line.files or plant.files, line.example or plant.example
    line = replace(line, files=files, example=example)
    plant = replace(plant, files=files, example=example)
    stored = stored_result(files)
    family = family_of(line, plant, stored)
    flags = line if family == "line" else plant
    if stored and (given := own_flags(flags) or [x for x in _OF_READING if getattr(line, x)]):
        flag = "--" + given[0].replace("_", "-")
        raise InputError(f"{flag}: a result brings its problem; change it on the page")
    source = source_of(line, family) if family == "line" else source_of(plant, family)

    def read(paths: dict[str, str]) -> Opened:
        if family == "line" and not own_flags(line):
            return _as_it_says(source, flags_of(source, paths, LineFlags()), stored, paths)
        if family == "line":
            return _opened(source, flags_of(source, paths, LineFlags()), stored)
        return _opened(source, flags_of(source, paths, LayoutOptions()), stored)

    return _read_copies(folder, source, read)


def read_source(folder: Path, source: Source) -> Opened:
    """What a source from the page or from a project gives."""
    is_example = bool(source.example) or "main" not in source.files
    if is_example and source.example not in [*EXAMPLES["line"], *EXAMPLES["floor"]]:
        raise InputError(f"there is no example {source.example!r}")
    return _read_copies(folder, source, partial(_read_without_flags, source))


def _read_copies(folder: Path, source: Source, read: Callable[[dict[str, str]], Opened]) -> Opened:
    """The files stand in the folder while they are read. What comes back has only their names."""
    with tempfile.TemporaryDirectory(dir=folder) as own:
        bundled = re.escape(str(lines.SHIRT_STAFF.parent))
        folders = re.compile(rf"(?:{re.escape(own)}[/\\]\d+|{bundled})[/\\]")
        try:
            with listening() as said:
                inputs, stored = read(written_files(source, Path(own)))
        except InputError as error:
            raise InputError(folders.sub("", str(error))) from None
    say_again(folders.sub("", message) for message in said)
    seen = msgspec.convert(_without(folders, msgspec.to_builtins(inputs.source.as_read)), AsRead)
    others = inputs.others if stored else _without(folders, inputs.others)
    source = structs.replace(inputs.source, as_read=seen)
    return Opened(structs.replace(inputs, source=source, others=others), stored)


def _without(pattern: re.Pattern[str], value: Any) -> Any:
    if isinstance(value, dict):
        return {name: _without(pattern, x) for name, x in value.items()}
    if isinstance(value, list | tuple):
        return [_without(pattern, x) for x in value]
    return pattern.sub("", value) if isinstance(value, str) else value


def _read_without_flags(source: Source, paths: dict[str, str]) -> Opened:
    line = flags_of(source, paths, LineFlags())
    stored, asked = stored_result(line.files), source.reading.get("family", "")
    if family_of_source(line, stored, asked) == "floor":
        return _opened(source, flags_of(source, paths, LayoutOptions()), stored)
    if "second" in paths and line.line not in ("parallel", "parallel-u"):
        line = replace(line, line="parallel")
    if asked:
        return _with_crews_of_today(_opened(source, line, stored, paths.get("orders")))
    return _as_it_says(source, line, stored, paths)


def _as_it_says(
    source: Source, line: LineFlags, stored: Result | None, paths: dict[str, str]
) -> Opened:
    """Where nobody has said how to read it, a workbook brings its kind of line and its staff."""
    with listening() as said:
        opened = _opened(source, line, stored, paths.get("orders"))
    is_plan = PLAN_SHEETS.issubset(opened.inputs.source.as_read.sheets)
    is_open = is_plan and not (line.line or line.sheet or line.columns)
    if is_open and (saved := as_saved(source, sheets_of(line.files))) is not source:
        paths = dict.fromkeys(saved.files, paths["main"]) | paths
        return _as_it_says(saved, flags_of(saved, paths, LineFlags()), stored, paths)
    if sheet := opened.inputs.source.as_read.staff_sheet:
        source = structs.replace(source, files=source.files | {"staff": source.files["main"]})
        try:
            with listening() as said_with_staff:
                staffed = _opened(source, replace(line, staff=paths["main"]), None)
            trouble = staffed.inputs.source.as_read.question
        except InputError as error:
            trouble = str(error)
        if trouble:
            cause = trouble.splitlines()[0]
            said.append(f"Warning: the staff on sheet {sheet!r} is left out: {cause}")
        else:
            opened, said = staffed, said_with_staff
    say_again(said)
    return _with_crews_of_today(opened)


def _with_crews_of_today(opened: Opened) -> Opened:
    """Where no flag has said otherwise, as many may share a workstation as do today."""
    inputs = opened.inputs
    is_open = "staff" in inputs.source.files and "max_workers" not in inputs.settings
    if not is_open or opened.stored or "stations" in inputs.settings:
        return opened
    if (most := largest_crew(inputs)) == 1:
        return opened
    logging.getLogger("jaxalb").info("Up to %s people may share a workstation, as today.", most)
    return Opened(with_settings(inputs, max_workers=str(most)))


def _opened(
    source: Source,
    flags: LineFlags | LayoutOptions,
    stored: Result | None,
    orders: str | None = None,
) -> Opened:
    """If the user can tell the reader how to go on, the inputs have its question and no tables."""
    family: FamilyName = "line" if isinstance(flags, LineFlags) else "floor"
    source = structs.replace(source, reading=source.reading | {"family": family})
    sheets, question = [] if stored else sheets_of(flags.files), ""
    with listening() as said, watching(lenient=True) as seen:
        try:
            if isinstance(flags, LineFlags):
                inputs = read_line(source, flags, stored, seen, sheets, orders)
            else:
                inputs = _read_floor(source, flags, stored)
        except InputError as error:
            if stored or not _can_be_answered(error, source, seen):
                raise
            inputs, question = Inputs(source, family), str(error)
    say_again(map(without_offers, said))
    shown = structs.replace(
        as_read(seen[0] if seen and source.files.get("main") else None, said, question),
        sheets=tuple(sheet.title for sheet in sheets),
        staff_sheet=inputs.source.as_read.staff_sheet if inputs.tables else "",
    )
    return Opened(structs.replace(inputs, source=structs.replace(source, as_read=shown)), stored)


def _can_be_answered(error: InputError, source: Source, seen: list[Seen]) -> bool:
    """Whether another sheet, or other roles for the columns, may make the file readable."""
    if as_read(None, [], str(error)).offers:
        return True
    if not seen or "main" not in source.files or seen[0].faulty is not None:
        return False
    has_table = sum(sum(map(bool, row)) > 1 for row in seen[0].grid.rows) > 1
    return has_table and (not isinstance(error, NoTableError) or "columns" in source.reading)


def _read_floor(source: Source, flags: LayoutOptions, stored: Result | None) -> Inputs:
    from jaxalb.planner.floor_tables.reading import read_floor  # which needs JAX

    if len(flags.files or ()) > 1:
        raise InputError("name one file for a floor")
    given = {name: getattr(flags, name) for name in (*own_flags(flags), *_OF_READING)}
    keywords = {name: value for name, value in given.items() if value is not None}
    return read_floor(source, Path(flags.inputs()[0]), keywords, stored)
