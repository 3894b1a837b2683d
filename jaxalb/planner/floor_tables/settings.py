"""A floor's settings: their form, their text from a problem, and their values."""

from collections.abc import Callable
from typing import Any

from jaxalb.core.errors import InputError
from jaxalb.core.settings import choice
from jaxalb.io.tables.cells import parse_number
from jaxalb.layout.instance.fields import amount, extent
from jaxalb.planner.floor_tables.roles import period_roles
from jaxalb.planner.inputs import InputFault, Inputs, Record
from jaxalb.planner.tables.cells import number_text
from jaxalb.planner.tables.forms import TICKED, Setting

_ARRANGEMENTS = {"free": "Anywhere", "rows": "In rows", "blocks": "As departments, by area"}
_DISTANCES = {
    "aisle": "By the aisles at the rows' ends",
    "rectilinear": "Along x and y",
    "euclidean": "In a straight line",
}
_RELAYOUTS = {"": "One layout for all", TICKED: "A layout for each"}
_NEEDED = ("floor_length", "floor_width", "arrange")


def setting_forms(inputs: Inputs) -> list[Setting]:
    given = inputs.settings
    in_rows, is_free = given.get("arrange") == "rows", given.get("arrange") == "free"
    usual, other = ("aisle", "rectilinear") if in_rows else ("rectilinear", "euclidean")
    distances = {"": _DISTANCES[usual]}
    distances |= {x: _DISTANCES[x] for x in (other, given.get("distance")) if x in _DISTANCES}
    forms = [
        Setting("vehicle_width", "Vehicle width", "no vehicle", main=is_free),
        Setting("gap", "Gap between machines", "0", main=True),
        Setting("cost_per_metre", "Cost per metre", "of carrying one load", main=True),
        Setting("max_moves", "Most machines moved", "any number", main=is_free),
        Setting("floor_length", "Floor length"),
        Setting("floor_width", "Floor width"),
        Setting("arrange", "Machines stand", choices=list(_ARRANGEMENTS.items())),
        Setting("distance", "Distance", choices=list(distances.items())),
    ]
    if period_roles(inputs)[1:] or given.keys() & {"relayout", "move_cost_per_metre"}:
        forms.append(Setting("relayout", "Periods", choices=list(_RELAYOUTS.items()), main=True))
        forms.append(Setting("move_cost_per_metre", "Moving between periods, per metre", "0"))
    return forms


def settings_of(problem: Record) -> dict[str, str]:
    arrange, floor = problem.get("arrange", "rows"), problem["floor"]
    is_usual = problem["distance"] == ("aisle" if arrange == "rows" else "rectilinear")
    is_priced = "cost_per_metre" in problem or problem["handling_cost"] != 1
    texts = {
        "floor_length": number_text(floor["length"]),
        "floor_width": number_text(floor["width"]),
        "gap": number_text(floor["gap"] or None),
        "arrange": arrange,
        "distance": "" if is_usual else problem["distance"],
        "vehicle_width": number_text(problem.get("vehicle_width")),
        "cost_per_metre": number_text(problem["handling_cost"] if is_priced else None),
        "relayout": TICKED if problem["relayout"] else "",
        "move_cost_per_metre": number_text(problem["move_cost_per_metre"] or None),
    }
    return {name: text for name, text in texts.items() if text}


def _count(text: str) -> int:
    value = parse_number(text)
    if value < 0 or not value.is_integer():
        raise InputError(f"{text!r} is not a whole number of 0 or more")
    return int(value)


def size_in(text: str) -> float:
    return extent("it", parse_number(text))


def amount_in(text: str) -> float:
    return amount("it", parse_number(text))


_PARSERS: dict[str, Callable[[str], Any]] = {
    "floor_length": size_in,
    "floor_width": size_in,
    "gap": amount_in,
    "arrange": lambda text: choice("it", text, _ARRANGEMENTS),
    "distance": lambda text: choice("it", text, _DISTANCES),
    "vehicle_width": size_in,
    "cost_per_metre": amount_in,
    "max_moves": _count,
    "relayout": lambda text: choice("it", text, _RELAYOUTS) == TICKED,
    "move_cost_per_metre": amount_in,
}


def setting_values(inputs: Inputs) -> tuple[Record, list[InputFault]]:
    """The values of the settings that are not blank."""
    values, faults = {}, []
    for name, label, *_ in setting_forms(inputs):
        try:
            if text := inputs.settings.get(name, "").strip():
                values[name] = _PARSERS[name](text)
            elif name in _NEEDED:
                raise InputError("it is missing")
        except InputError as error:
            faults.append(InputFault(f"{label}: {error}", role=name))
    return values, faults


def most_moves(inputs: Inputs) -> int | None:
    """It picks among a search's plans, and is no part of the problem."""
    return setting_values(inputs)[0].get("max_moves")
