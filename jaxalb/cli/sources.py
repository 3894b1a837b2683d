"""The planner's sources: what a file is, and how the page's settings become flags."""

import tempfile
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

from jaxalb.cli import line_problem
from jaxalb.cli.families import looks_like_a_floor
from jaxalb.cli.layout import LayoutOptions
from jaxalb.cli.line_flags import LineFlags
from jaxalb.core.errors import InputError
from jaxalb.io.layouts import files as layouts
from jaxalb.io.lines import examples as lines
from jaxalb.io.results.files import MOST_RESULT_BYTES, read_result
from jaxalb.io.tables.cells import parse_number
from jaxalb.io.tables.files import read_bytes
from jaxalb.lines.instance.options import COUNT_OPTIONS, NUMBER_OPTIONS, OPTIONS
from jaxalb.lines.instance.restoring import options_of, tables_of
from jaxalb.planner import inputs
from jaxalb.planner.inputs import Record
from jaxalb.run.checking import check
from jaxalb.run.result import Result

_WITH_STATIONS = ("cab",)
EXAMPLES = {
    "line": [name for name in lines.CYCLE_TIMES if name not in _WITH_STATIONS],
    "floor": [name for name in layouts.EXAMPLES if name != "shop"],  # which has a vehicle
}
_NUMBERS = ("demand", "gap", *NUMBER_OPTIONS)
_ON_PAGE = [name for name, option in OPTIONS.items() if option.form]
_SETTINGS = {
    "line": ("line", "demand", "available_time", "columns", "sheet", *_ON_PAGE),
    "floor": ("floor", "gap", "arrange", "distance"),
}
_LISTS = {"limit": ",", "mix": ";", "sheet": "/"}  # flags that may be repeated
_SHARED = vars(LineFlags()).keys() & vars(LayoutOptions()).keys()


@dataclass(frozen=True)
class Source:
    file: Path | None = None
    example: str = ""
    others: dict[str, Path] = field(default_factory=dict)
    settings: dict[str, str] = field(default_factory=dict)
    flagged: bool = False

    @property
    def name(self) -> str:
        return self.file.name if self.file else self.example


class Opened(NamedTuple):
    family: Any
    settings: dict[str, str]
    problem: Callable[[Source], tuple[Record, Record | None]]
    stored: Result | None = None


def read_flags(line: LineFlags, plant: LayoutOptions, folder: Path) -> inputs.Opened:
    """What the command's own files and flags give."""
    files = [Path(file) for file in line.files or ()]
    others = dict(zip(["second"], files[1:], strict=False))
    source = Source(files[0] if files else None, line.example or "", others, flagged=True)
    kept = {"main": inputs.StoredFile(files[0].name, read_bytes(files[0]))} if files else {}
    return _inputs(line, plant, source, inputs.Source(source.example, kept))


def read_source(folder: Path, source: inputs.Source) -> inputs.Opened:
    """What a source from the page gives. Its files stand in the folder while they are read."""
    with tempfile.TemporaryDirectory(dir=folder) as own:
        path = Path(own, source.name) if source.files else None
        if path:
            path.write_bytes(source.files["main"].data)
        return _inputs(LineFlags(), LayoutOptions(), Source(path, source.example), source)


def _inputs(
    line: LineFlags, plant: LayoutOptions, source: Source, kept: inputs.Source
) -> inputs.Opened:
    found = opened(line, plant, source)
    problem, today = found.problem(replace(source, settings=found.settings))
    others = {"problem": problem, "today": today}
    return inputs.Opened(
        inputs.Inputs(kept, found.family, found.settings, {}, others), found.stored
    )


def opened(line: LineFlags, plant: LayoutOptions, source: Source) -> Opened:
    if not source.flagged:
        line, plant = LineFlags(), LayoutOptions()
    line = replace(line, stations=line.stations or line.workstations, workstations=None)
    stored = _stored(source)
    family = family_of(line, plant, source, stored)
    shared = [name for name in ("minimize", "sheet", "columns") if getattr(line, name)]
    if stored and (flags := _given(line if family == "line" else plant) or shared):
        raise InputError(
            f"--{flags[0].replace('_', '-')}: a result brings its problem; change it on the page"
        )
    if stored and family == "line":
        line = _flags_of(stored.problem)
    names = () if stored and family == "floor" else _SETTINGS[family]
    settings = {x: _typed(x, getattr(line if family == "line" else plant, x)) for x in names}
    make = partial(_line, line, stored) if family == "line" else partial(_floor, plant, stored)
    return Opened(family, settings | {"seconds": ""}, make, stored)


def family_of(
    line: LineFlags, plant: LayoutOptions, source: Source, stored: Result | None = None
) -> str:
    """Whether the source is a `line` or a `floor`. Refuses a flag of the other family."""
    given = {"line": _given(line), "floor": _given(plant)}
    family = _family(source, stored, given)
    if foreign := given["floor" if family == "line" else "line"]:
        raise InputError(
            f"--{foreign[0].replace('_', '-')} is not for a {family}, and {source.name} is one"
        )
    return family


def _given(flags: Any) -> list[str]:
    return [
        name
        for name, x in vars(flags).items()
        if x is not None and x is not False and name not in _SHARED
    ]


def _stored(source: Source) -> Result | None:
    if not (source.file and b'"jaxalb-result"' in read_bytes(source.file, MOST_RESULT_BYTES)):
        return None
    if faults := check(result := read_result(source.file)):
        raise InputError("\n".join(f"{source.name}: {fault}" for fault in faults))
    return result


def _family(source: Source, stored: Result | None, given: dict[str, list[str]]) -> str:
    if stored or source.file is None:
        floor = "lines" not in stored.problem if stored else source.example in layouts.EXAMPLES
    elif asked := source.settings.get("family") or next((x for x in given if given[x]), ""):
        floor = asked == "floor"
    else:
        floor = looks_like_a_floor(source.file)
    return "floor" if floor else "line"


def _typed(name: str, value: Any) -> str:
    if isinstance(value, list):
        return _LISTS[name].join(value)
    return "" if value is None else f"{value:.15g}" if isinstance(value, float) else str(value)


def _flags(source: Source, family: str) -> Record:
    flags: Record = {}
    for name in _SETTINGS[family]:
        flags[name] = text = source.settings.get(name, "").strip() or None
        if text and name in _LISTS:
            flags[name] = text.split(_LISTS[name])
        elif text and name in (*_NUMBERS, *COUNT_OPTIONS):
            try:
                value = parse_number(text)
            except InputError as error:
                raise InputError(f"{name.replace('_', ' ')}: {error}") from None
            flags[name] = int(value) if name in COUNT_OPTIONS and value == int(value) else value
    files = [str(path) for path in (source.file, source.others.get("second")) if path]
    return flags | {"files": files or None, "example": source.example or None}


def _flags_of(problem: Record) -> LineFlags:
    options = options_of(problem)

    def pairs(values: Record) -> list[str]:
        return [f"{name}={value:.15g}" for name, value in values.items()]

    options["limit"] = pairs(options.get("limit", {})) or None
    options["mix"] = [",".join(pairs(mix)) for mix in options["mix"] if mix] or None
    options["learning_rate"] = None if problem["learning_rate"] == 1 else problem["learning_rate"]
    del options["minimize"]  # the objectives follow the question, which the page may change
    return LineFlags(line=problem["kind"], **options)


def _line(flags: LineFlags, stored: Result | None, source: Source) -> tuple[Record, Record | None]:
    flags = replace(flags, **_flags(source, "line"))
    if path := source.others.get("staff"):
        flags = replace(flags, staff=str(path))
    if path := source.others.get("precedence"):
        flags = replace(flags, precedence=[str(path)])
    problem = line_problem.problem(flags, tables_of(stored.problem) if stored else None)
    described = problem.describe()
    # The page needs every task somewhere, which a result's `today` does not give.
    return described, None if problem.today is None else problem.write(problem.today)[0]


def _floor(
    flags: LayoutOptions, stored: Result | None, source: Source
) -> tuple[Record, Record | None]:
    if stored:
        return stored.problem, None
    sizes = str(source.others.get("sizes", flags.sizes or "")) or None
    problem = replace(flags, **_flags(source, "floor"), sizes=sizes).problem().describe()
    if problem["kind"] != "plant":
        cause = "the planner draws floors, and no fixed sites or single row"
        raise InputError(f"{source.name}: {cause}; solve this with jaxalb layout")
    places = [
        {"x": x.get("current_x"), "y": x.get("current_y"), **x}
        for x in problem["machines"]
        if problem.get("arrange") == "free"
    ]
    placed = places and all(x["x"] is not None for x in places) and not problem["relayout"]
    return problem, {"periods": [{"machines": places}]} if placed else None
