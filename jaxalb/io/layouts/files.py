"""Layout files of every format, as problems."""

import inspect
import re
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Any

from jaxalb.core.errors import InputError, warn_of_no_effect
from jaxalb.core.settings import choice
from jaxalb.io.layouts.charted import charted_fields, grids_of, read_floor
from jaxalb.io.layouts.matrices import is_matrix, matrix_fields
from jaxalb.io.layouts.workbook import plant_fields
from jaxalb.io.tables.encodings import decode
from jaxalb.io.tables.files import FilePath, parse_json, read_bytes
from jaxalb.io.tables.workbook import is_workbook, parse_sheets
from jaxalb.layout.instance import fields

if TYPE_CHECKING:
    from jaxalb.layout.problems import LayoutProblem

FORMATS = {
    "plant": "Plant",
    "sites": "FixedSites",
    "qaplib": "FixedSites",
    "single-row": "SingleRow",
}
EXAMPLES = ("m10p3", "m20p5", "m30p27", "m50p25", "maintenance")
_COSTS = ("handling_cost", "move_cost", "move_cost_per_metre")
_REMARKS = ("name", "description", "comment")
_OF_A_PLANT = ("products", "flows", "down", "scenarios", "arrange", "obstacles", "points")
# The fields that a JSON file needs, and those that it may have.
_FIELDS = {
    "plant": (("floor", "machines"), (*_OF_A_PLANT, *_COSTS)),
    "sites": (("distance", "flows"), ("machines", *_COSTS)),
    "single-row": (("lengths", "weights"), ("machines",)),
}


def read_layout(path: FilePath, format: str | None = None, **options: Any) -> "LayoutProblem":
    """A `Plant`, `FixedSites` or `SingleRow` from a file, whose format is detected if not given.

    `options` are keywords of that class, such as `relayout`, and override the file. A from-to or
    relationship chart also takes `sizes`, a file, and `weights`. `floor="30x20"` and `gap` set
    the floor.
    """
    if format is not None:
        choice("format", format, FORMATS)
    data = read_bytes(path)
    content: Any = parse_sheets(data, str(path)) if is_workbook(data) else decode(data, str(path))
    is_json = isinstance(content, str) and (
        re.match(r"\s*[\[{]", content) or Path(path).suffix.lower() == ".json"
    )
    sizes, weights, gap = (options.pop(name, None) for name in ("sizes", "weights", "gap"))
    floor = read_floor(options.pop("floor", None)) | (
        {} if gap is None else {"gap": fields.amount("--gap", gap)}
    )
    if format in (None, "plant") and not is_json and _may_be_chart(content, sizes):
        if charted := charted_fields(grids_of(path), sizes, weights, floor, options.get("arrange")):
            with _naming(path):
                return _problem("plant", charted, options)
        if isinstance(content, str) and re.search(r"[,;].*[,;]", content):
            forms = "a row and a column of the same names, or the columns from, to and quantity"
            raise InputError(f"{path}: no chart was found; a chart has {forms}")
    if sizes is not None or weights is not None:
        raise InputError(f"{path}: --sizes and --weights are for a chart, and this is none")
    document = parse_json(content, str(path)) if is_json else None
    with _naming(path):
        if is_json:
            format, given = _json_fields(document, format)
        elif isinstance(content, str):
            format, given = matrix_fields(content, format)
        elif format in (None, "plant"):
            format, given = "plant", plant_fields(content)
        else:
            raise InputError(f"a workbook holds a plant, not the format {format}")
        if floor and format != "plant":
            raise InputError(f"--floor and --gap do not apply to the format {format}")
        if floor and isinstance(given["floor"], dict):
            given["floor"] = given["floor"] | floor
        return _problem(format, given, options)


@contextmanager
def _naming(path: FilePath) -> Iterator[None]:
    try:
        yield
    except InputError as error:
        raise InputError("\n".join(f"{path}: {line}" for line in str(error).splitlines())) from None


def _may_be_chart(content: Any, sizes: FilePath | None) -> bool:
    """Plain numbers with no separator are a matrix, and a workbook with products is a plant."""
    if isinstance(content, str):
        marked = re.search(r"[^\d\s.,eE+-]|^ *[,\t]", content, re.MULTILINE)
        return bool(marked) and (sizes is not None or not is_matrix(content))
    return not any(re.search("(?i)product|route|demand", title) for title in content)


def example_path(name: str) -> Path:
    return Path(__file__).parents[2] / "examples" / f"{choice('example', name, EXAMPLES)}.json"


def _json_fields(document: Any, format: str | None) -> tuple[str, dict[str, Any]]:
    if format == "qaplib":
        raise InputError("this is JSON, and a qaplib file holds plain numbers")
    keys = set(document) if isinstance(document, dict) else set()
    if "solutions" in keys:
        raise InputError("this is a result file, not a problem")
    format = format or max(
        _FIELDS, key=lambda name: len(keys & {*_FIELDS[name][0], *["products"] * (name == "plant")})
    )
    needed, optional = _FIELDS[format]
    fields.record(f"the {format} file", document, needed, (*optional, *_REMARKS))
    return format, {key: value for key, value in document.items() if key not in _REMARKS}


def _problem(format: str, given: dict[str, Any], options: dict[str, Any]) -> "LayoutProblem":
    from jaxalb.layout import problems  # a pytree needs JAX, and nothing before it does

    make = getattr(problems, FORMATS[format])
    parameters = inspect.signature(make).parameters.values()
    known = [p.name for p in parameters if p.kind is p.KEYWORD_ONLY]
    for name in options:
        if name not in known:
            raise InputError(
                f"the option {name} does not apply to the format {format}, "
                f"which takes: {', '.join(known)}"
            )
    problem = make(**{**given, **options})
    for name in ("move_cost", "move_cost_per_metre"):
        if name in options and not problem.model.form.relayout:
            warn_of_no_effect(name, "without relayout")
    return problem
