"""Whether a source is a line or a floor, and whether it is a result."""

from pathlib import Path

from jaxalb.cli.families import looks_like_a_floor
from jaxalb.cli.layout import LayoutOptions
from jaxalb.cli.line_flags import LineFlags
from jaxalb.core.errors import InputError
from jaxalb.io.layouts import files as layouts
from jaxalb.io.results.files import MOST_RESULT_BYTES, read_result
from jaxalb.io.tables.files import read_bytes
from jaxalb.lines.instance.kinds import KINDS
from jaxalb.planner.inputs import FamilyName
from jaxalb.run.checking import check
from jaxalb.run.result import Result

_SHARED = vars(LineFlags()).keys() & vars(LayoutOptions()).keys()


def family_of(line: LineFlags, plant: LayoutOptions, stored: Result | None = None) -> FamilyName:
    """Whether the flags name a line or a floor. Refuses a flag of the other family."""
    given = {"line": own_flags(line), "floor": own_flags(plant)}
    family = family_of_source(line, stored, next((name for name in given if given[name]), ""))
    if foreign := given["floor" if family == "line" else "line"]:
        name = Path(line.files[0]).name if line.files else line.example
        flag = "--" + foreign[0].replace("_", "-")
        raise InputError(f"{flag} is not for a {family}, and {name} is one")
    return family


def own_flags(flags: LineFlags | LayoutOptions) -> list[str]:
    """The names of the flags that are given, and that the other family does not have."""
    return [
        name
        for name, x in vars(flags).items()
        if x is not None and x is not False and name not in _SHARED
    ]


def stored_result(files: list[str] | None) -> Result | None:
    """The checked result, if the first file is one."""
    if not (files and b'"jaxalb-result"' in read_bytes(files[0], MOST_RESULT_BYTES)):
        return None
    name = Path(files[0]).name
    if len(files) > 1:
        raise InputError(f"{name} is a result, and brings its own lines: name it alone")
    if faults := check(result := read_result(files[0])):
        raise InputError("\n".join(f"{name}: {fault}" for fault in faults))
    if (kind := result.problem["kind"]) not in (*KINDS, "plant"):
        raise InputError(f"{name}: the planner shows lines and floors, and this is of kind {kind}")
    return result


def family_of_source(flags: LineFlags, stored: Result | None, asked: str) -> FamilyName:
    if stored:
        is_floor = stored.problem["kind"] not in KINDS
    elif not flags.files:
        is_floor = flags.example in layouts.EXAMPLES
    else:
        is_floor = asked == "floor" if asked else looks_like_a_floor(Path(flags.files[0]))
    return "floor" if is_floor else "line"
