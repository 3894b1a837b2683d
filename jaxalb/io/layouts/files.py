"""Layout files of every format, as problems."""

import inspect
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Any

from jaxalb.core.errors import InputError, warn_of_no_effect
from jaxalb.core.settings import choice
from jaxalb.io.layouts.headers import ROLES
from jaxalb.io.layouts.matrices import (
    is_matrix,
    matrix_fields,
    starts_with_count,
    tell_which_is_flows,
)
from jaxalb.io.layouts.options import Options, read_floor
from jaxalb.io.layouts.tabular import NoFlows, tabular_fields
from jaxalb.io.tables.encodings import decode
from jaxalb.io.tables.files import FilePath, read_bytes
from jaxalb.io.tables.reading import is_json, parse_json_lines
from jaxalb.io.tables.wishes import Wished
from jaxalb.io.tables.workbook import is_workbook
from jaxalb.layout.instance import fields

if TYPE_CHECKING:
    from jaxalb.layout.problems import LayoutProblem

FORMATS = {
    "plant": "Plant",
    "sites": "FixedSites",
    "qaplib": "FixedSites",
    "single-row": "SingleRow",
}
EXAMPLES = ("m10p3", "m20p5", "m30p27", "m50p25", "maintenance", "shop")
_COSTS = ("handling_cost", "move_cost", "move_cost_per_metre")
_PRICES = {"handling_cost", "cost_per_metre"}
_REMARKS = ("name", "description", "comment")
_OF_A_PLANT = (
    "products",
    "flows",
    "down",
    "scenarios",
    "arrange",
    "obstacles",
    "points",
    "aisles",
    "vehicle_width",
    "cost_per_metre",
)
# The fields that a JSON file needs, and those that it may have.
_FIELDS = {
    "plant": (("floor", "machines"), (*_OF_A_PLANT, *_COSTS)),
    "sites": (("distance", "flows"), ("machines", "sites", "fixed", *_COSTS)),
    "single-row": (("lengths", "weights"), ("machines",)),
}


def read_layout(path: FilePath, format: str | None = None, **options: Any) -> "LayoutProblem":
    """A `Plant`, `FixedSites` or `SingleRow` from a file, whose format is detected if not given.

    `options` are keywords of that class, such as `relayout`, and override the file. A from-to or
    relationship chart also takes `sizes`, a file, and `weights`. `floor="30x20"` and `gap` set
    the floor. `sheet` names a workbook's sheet, or several, and `columns` says which column is
    which, as in `{"from": "Origin", "quantity": "Trips"}`. With `vehicle_width` a flow is costed
    along the drive of such a vehicle, and `cost_per_metre` turns that into money.
    """
    if format is not None:
        choice("format", format, FORMATS)
    sizes, weights, gap = (options.pop(name, None) for name in ("sizes", "weights", "gap"))
    floor = read_floor(options.pop("floor", None))
    if gap is not None:
        floor["gap"] = fields.amount("--gap", gap)
    wished = Wished.parse(options.pop("columns", None), options.pop("sheet", None), ROLES)
    wished.refuse_repeats(["quantity"])
    relayout = bool(options.get("relayout"))
    if (vehicle := options.get("vehicle_width")) is not None:
        vehicle = fields.extent("--vehicle-width", vehicle)
    reading = Options(str(path), sizes, weights, floor, options.get("arrange"), relayout, vehicle)
    format, given = _fields(path, format, reading, wished)
    if options.keys() & _PRICES:  # either keyword overrides either field of the file
        given = {name: value for name, value in given.items() if name not in _PRICES}
    with _naming(path):
        return _problem(format, given, options)


def _fields(
    path: FilePath, format: str | None, options: Options, wished: Wished
) -> tuple[str, dict[str, Any]]:
    """The file's format, and the arguments of its class."""
    data = read_bytes(path)
    if is_workbook(data):
        if format not in (None, "plant"):
            raise InputError(f"{path}: a workbook holds a plant, not the format {format}")
        return tabular_fields(path, options, wished)
    text = decode(data, str(path))
    in_json = is_json(text) or text.lstrip().startswith("{") or Path(path).suffix.lower() == ".json"
    document = parse_json_lines(text, str(path)) if in_json else None
    is_table = _is_json_table(document) if in_json else options.sizes or not is_matrix(text)
    if is_table and format in (None, "plant"):
        try:
            return tabular_fields(path, options, wished)
        except NoFlows:
            if not (isinstance(document, dict) or starts_with_count(text)) or options.sizes:
                raise
    if options.sizes is not None or options.weights is not None:
        raise InputError(f"{path}: --sizes and --weights are for a chart, and this is none")
    if wished.sheets or wished.columns:
        raise InputError(f"{path}: --sheet and --columns are for tables, and this is none")
    with _naming(path):
        format, given = _json_fields(document, format) if in_json else matrix_fields(text, format)
        if options.floor and format != "plant":
            raise InputError(f"--floor and --gap do not apply to the format {format}")
    if options.floor and isinstance(given["floor"], dict):
        given["floor"] = given["floor"] | options.floor
    if format == "qaplib":
        tell_which_is_flows(str(path), given)
    return format, given


def _is_json_table(document: Any) -> bool:
    """Whether JSON holds a table: it lacks the fields that mark a problem or a result."""
    marks = {"floor", "products", "distance", "lengths", "weights", "solutions"}
    return isinstance(document, list) or (isinstance(document, dict) and not marks & set(document))


@contextmanager
def _naming(path: FilePath) -> Iterator[None]:
    """Put the file's path before each line of an `InputError` that is raised inside."""
    try:
        yield
    except InputError as error:
        lines = str(error).splitlines()
        named = (x if x.startswith(f"{path}, ") else f"{path}: {x}" for x in lines)
        raise InputError("\n".join(named)) from None


def example_path(name: str) -> Path:
    suffix = ".xlsx" if choice("example", name, EXAMPLES) == "shop" else ".json"
    return Path(__file__).parents[2] / "examples" / f"{name}{suffix}"


def _json_fields(document: Any, format: str | None) -> tuple[str, dict[str, Any]]:
    """The format of a JSON problem, which its fields tell if none is given, and those fields."""
    if format == "qaplib":
        raise InputError("this is JSON, and a qaplib file holds plain numbers")
    keys = set(document) if isinstance(document, dict) else set()
    if "solutions" in keys:
        raise InputError("this is a result file, not a problem")
    format = format or max(_FIELDS, key=lambda name: len(keys & _marks_of(name)))
    needed, optional = _FIELDS[format]
    fields.record(f"the {format} file", document, needed, (*optional, *_REMARKS))
    return format, {key: value for key, value in document.items() if key not in _REMARKS}


def _marks_of(format: str) -> set[str]:
    """The fields that speak for a format."""
    needed, _ = _FIELDS[format]
    return {*needed, "products"} if format == "plant" else set(needed)


def _problem(format: str, given: dict[str, Any], options: dict[str, Any]) -> "LayoutProblem":
    """Build the problem from the file's fields, which the caller's options override."""
    from jaxalb.layout import problems  # a pytree needs JAX, and nothing before it does

    if format in ("sites", "qaplib") and "cost_per_metre" in options:
        if "handling_cost" in options:
            raise InputError("give cost_per_metre or handling_cost, not both")
        price = fields.amount("cost_per_metre", options.pop("cost_per_metre"))
        options["handling_cost"] = price
    make = getattr(problems, FORMATS[format])
    parameters = inspect.signature(make).parameters.values()
    known = [p.name for p in parameters if p.kind is p.KEYWORD_ONLY]
    for name in options:
        if name not in known:
            raise InputError(
                f"the option {name} does not apply to the format {format}, "
                f"which takes: {', '.join(known)}"
            )
    from_today = format == "plant" and any(map(_has_place_today, _listed(given["machines"])))
    if from_today and "move_cost" in options:
        given = given | {"machines": _with_move_costs(given["machines"], options["move_cost"])}
    problem = make(**{**given, **options})
    # The cost of moving a machine also counts without re-layout, if it has a place today.
    for name in ("move_cost_per_metre",) if from_today else ("move_cost", "move_cost_per_metre"):
        if name in options and not problem.model.form.relayout:
            warn_of_no_effect(name, "without relayout")
    return problem


def _listed(machines: Any) -> Any:
    """The machines if they are a list, and otherwise none. The problem's class reports that."""
    return machines if fields.is_list(machines) else ()


def _has_place_today(machine: Any) -> bool:
    return isinstance(machine, dict) and machine.get("current_x") is not None


def _with_move_costs(machines: list[Any], move_cost: Any) -> list[Any]:
    """The machines, with the given move cost on each that has a place today."""
    fees = fields.amounts("move_cost", move_cost, len(machines), "machine")
    return [
        machine | {"move_cost": fee} if _has_place_today(machine) else machine
        for machine, fee in zip(machines, fees, strict=True)
    ]
