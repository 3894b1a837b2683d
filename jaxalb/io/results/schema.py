"""The structure of a result file. Whether its plans are right is for the checkers to say."""

from typing import Any, NamedTuple

from jaxalb.core.errors import InputError
from jaxalb.lines.instance.kinds import OBJECTIVE_NAMES
from jaxalb.lines.instance.tasks import UNIT_SECONDS, Task, Tasks

_LARGEST = 1e100  # so that sums and squares stay finite


class Nullable(NamedTuple):
    form: Any


class Each(NamedTuple):
    """An object with any keys."""

    form: Any


# A form is a type, a set of allowed words, [the form of each entry], or {field: form}, where
# a field that ends in ? may be absent.
_NUMBERS = Each(float)
_COMMON = {
    "problem": {"kind": str, "tiers": [[str]]},
    "run?": {
        **dict.fromkeys(("algorithm?", "stopped_by?"), str),
        **dict.fromkeys(("seed?", "generations?", "evaluations?"), float),
        **dict.fromkeys(("islands?", "resumed_from?"), float),
        **dict.fromkeys(("seconds?", "compile_seconds?"), float),
    },
    "history?": {"generation?": [float], "objectives?": Each(Each([Nullable(float)]))},
    "lower_bound?": Nullable(float),
    "solutions": [{"objectives": _NUMBERS}],
    "gap?": Nullable(float),
    "bounds?": _NUMBERS,
    "proved?": [str],
}
_TASK = {
    "id": str,
    "times": [float],
    "predecessors": [str],
    **dict.fromkeys(("description?", "side?", "together?", "apart?", "current?"), str),
    "fixed?": [int],
}
_PLACED = {"id": str, "line?": int, "leg?": str, "start?": float, "time?": float}
_PLAN = {
    "objectives": _NUMBERS,
    **dict.fromkeys(("cycle_time?", "idle?", "efficiency?"), float),
    "workstations": [
        {
            "position": int,
            "side?": str,
            "load?": float,
            "model_loads?": _NUMBERS,
            "overloaded_by?": [str],
            "tasks": [_PLACED],
        }
    ],
    "moves?": [{"id": str, "line?": int, "from": str, "to": str}],
    "faults?": [str],
}
_LINE = {
    "problem": {
        "cycle_time": Nullable(float),
        "stations": Nullable(int),
        "learning_rate": float,
        "unit?": set(UNIT_SECONDS),
        "mix_rule": {"average", "peak"},
        "tiers": [[set(OBJECTIVE_NAMES)]],
        "lines": [{"source?": str, "models": [str], "mix": [float], "tasks": [_TASK]}],
    },
    "solutions": [_PLAN],
    "today?": _PLAN,
}
_TOTALS = dict.fromkeys(
    ("handling_distance?", "machines_moved?", "metres_moved?", "moving_cost?"), float
)
_PERIOD = {
    "order": [str],
    "machines?": [{"id": str, "x?": float, "y?": float, "row?": int, "site?": int}],
    "moves?": [{"id": str, "metres": float}],
    "heaviest_flows?": [{"between": [str], "flow": float}],
    **_TOTALS,
}
_LAYOUTS = [
    {"periods": [_PERIOD], "period_distances?": [float], "routes?": [Each([str])], **_TOTALS}
]
_FLOOR = {"relayout": bool, "move_cost": [float], "move_cost_per_metre?": float}
_PLANT = {
    "floor": {"length": float, "width": float, "gap": float},
    "machines": [{"id": str, "length": float, "width": float, "alternate?": str}],
    "products": [{"id": str, "routes": [[str]], "demand": [float]}],
    "down": [[str]],
    "distance": {"aisle", "rectilinear"},
    "handling_cost?": float,
}
_SITES = {"machines": [str], "distance": [[float]], "flows": [[[float]]]}
_ROW = {"machines": [str], "lengths": [float], "weights": [[float]]}
_KINDS: dict[str, dict[str, Any]] = {
    **dict.fromkeys(("straight", "u", "two-sided", "parallel", "parallel-u"), _LINE),
    **{
        kind: {"problem": _FLOOR | own, "solutions": _LAYOUTS, "robust_cost?": float}
        for kind, own in (("plant", _PLANT), ("sites", _SITES), ("single-row", _ROW))
    },
    "custom": {"solutions": [{"string?": [int]}]},
}
_WORDS = {str: "text", int: "a whole number", float: "a number", bool: "true or false"}


def refuse_malformed(document: dict[str, Any], source: str) -> None:
    try:
        _match(document, _COMMON, "")
        _match(document["problem"]["kind"], set(_KINDS), ".problem.kind")
        form = _KINDS[document["problem"]["kind"]]
        _match(document, form, "")
        if not document["problem"]["tiers"] or not all(document["problem"]["tiers"]):
            raise InputError("problem.tiers must name an objective in each tier")
        _refuse_uneven_history(document.get("history", {}))
        if form is _LINE:
            _refuse_unsound_line(document["problem"])
    except InputError as error:
        raise InputError(f"{source}: {error}") from None


def _match(value: Any, form: Any, place: str) -> None:
    if isinstance(form, type):
        if type(value) is not form and not (form is float and type(value) is int):
            raise _wrong(place, _WORDS[form], value)
        if isinstance(value, int | float) and not abs(value) <= _LARGEST:
            raise _wrong(place, "a finite number", value)
    elif isinstance(form, Nullable):
        if value is not None:
            _match(value, form.form, place)
    elif isinstance(form, set):
        if not isinstance(value, str) or value not in form:
            raise _wrong(place, f"one of {', '.join(sorted(form))}", value)
    elif isinstance(form, list):
        if not isinstance(value, list):
            raise _wrong(place, "a list", value)
        for index, entry in enumerate(value):
            _match(entry, form[0], f"{place}[{index}]")
    elif not isinstance(value, dict):
        raise _wrong(place, "an object", value)
    elif isinstance(form, Each):
        for name, entry in value.items():
            _match(entry, form.form, f"{place}[{name!r}]")
    else:
        for field, inner in form.items():
            name = field.removesuffix("?")
            if name in value:
                _match(value[name], inner, f"{place}.{name}")
            elif name == field:
                raise InputError(f"{place}.{name} is missing"[1:])


def _wrong(place: str, wanted: str, value: Any) -> InputError:
    return InputError(f"{place[1:]} must be {wanted}, not {value!r:.40}")


def _refuse_uneven_history(history: dict[str, Any]) -> None:
    for name, series in history.get("objectives", {}).items():
        if any(len(values) != len(history.get("generation", [])) for values in series.values()):
            raise InputError(f"the history of {name!r} must have one value for each generation")


def _refuse_unsound_line(problem: dict[str, Any]) -> None:
    lines = 2 if problem["kind"].startswith("parallel") else 1
    if len(problem["lines"]) != lines:
        raise InputError(f"problem.lines must have {lines} for a {problem['kind']} line")
    limits = [problem[name] for name in ("cycle_time", "stations") if problem[name] is not None]
    if not limits or min(limits) <= 0:
        raise InputError("the problem needs a cycle time or a number of workstations above 0")
    if not 0 < problem["learning_rate"] <= 1:
        raise InputError("problem.learning_rate must be above 0 and at most 1")
    for index, line in enumerate(problem["lines"]):
        place, mix = f"problem.lines[{index}]", line["mix"]
        if len(mix) != max(1, len(line["models"])) or min(mix) < 0 or abs(sum(mix) - 1) > 1e-6:
            raise InputError(f"{place}.mix must have a share for each model, and sum to 1")
        if any(len(task.get("fixed", "12")) != 2 for task in line["tasks"]):
            raise InputError(f"{place}: a fixed position must be its first and last position")
        Tasks(tuple(map(_task, line["tasks"])), tuple(line["models"]), source=place)


def _task(fields: dict[str, Any]) -> Task:
    return Task(
        fields["id"],
        tuple(fields["times"]),
        tuple(fields["predecessors"]),
        side=fields.get("side", ""),
        fixed=tuple(fields["fixed"]) if "fixed" in fields else None,
        current=fields.get("current", ""),
    )
