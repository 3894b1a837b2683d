"""A line's settings: as the form shows them, from keywords, and as keywords."""

from collections.abc import Mapping, Sequence
from typing import Any

from jaxalb.core.errors import InputError
from jaxalb.core.settings import positive
from jaxalb.io.lines.units import convert, in_tasks_unit
from jaxalb.io.tables.cells import parse_number, time_with_unit
from jaxalb.lines.instance.kinds import KINDS
from jaxalb.lines.instance.options import COUNT_OPTIONS, NUMBER_OPTIONS, OPTIONS
from jaxalb.lines.instance.tasks import UNIT_SECONDS
from jaxalb.planner.inputs import InputFault, Inputs, Record
from jaxalb.planner.line_tables.roles import MODEL_TIME, STAFF, TASK_TABLES
from jaxalb.planner.tables.cells import NO_TABLE, column_of, names_in, names_text, number_text
from jaxalb.planner.tables.forms import Setting

_IN_TABLES = ("station_list", "setups", "staff", "staff_sheet", "staff_columns", "absent")
_OPTIONS = [name for name in OPTIONS if name not in _IN_TABLES]
_KINDS = {
    "straight": "Straight",
    "u": "U-shaped",
    "two-sided": "Two-sided",
    "multi-manned": "Multi-manned",
    "parallel": "Two parallel lines",
    "parallel-u": "Two nested U-lines",
}
_UNITS = {"": "not stated", "s": "seconds", "min": "minutes", "h": "hours", "d": "days"}
_QUESTION = (
    Setting("line", "Kind of line", choices=[*_KINDS.items()], guides_reading=True),
    Setting("cycle_time", "", clears=("demand",)),
    Setting("demand", "Or demand", "pieces", clears=("cycle_time",), title="Demand"),
    Setting("available_time", "in the time", "7.5 h", title="Available time"),
    Setting("stations", ""),
)
# Those that need more than the label and the hint of their declaration.
_FURTHER = (
    Setting("max_operators", "Most operators at a station", "as the stations say"),
    Setting("changeover", "Changeovers", "tool=3"),
    Setting("max_moves", "Most changes from today", "any"),
    Setting(
        "mix_rule",
        "What must fit the cycle",
        choices=[("", "the average of the mix"), ("peak", "every model")],
    ),
    Setting(
        "decoder",
        "Workstations are filled",
        choices=[("", "as full as possible"), ("sequence", "in the order of the tasks")],
    ),
    Setting("minimize", "Aims, in order", "workstations; variance"),
    Setting("time_unit", "The times are in", choices=[*_UNITS.items()]),
)
_ON_MANNED_LINES = {"stations": "Most stations", "workers": "Most operators in all"}
_USUAL = {"mix_rule": "average", "decoder": "fill", "learning_rate": 1}


def setting_forms(inputs: Inputs) -> list[Setting]:
    known = {setting.name: setting for setting in (*_QUESTION, *_FURTHER)}
    declared = [x for x in _OPTIONS if OPTIONS[x].form or x in known or x in inputs.settings]
    names = dict.fromkeys([*(setting.name for setting in _QUESTION), *declared, *known])
    main, is_manned = _main_settings(inputs), KINDS[kind_of(inputs)].manned
    settings = []
    for name in names:
        setting = known.get(name, Setting(name, name.replace("_", " ").capitalize()))
        if name in OPTIONS and (form := OPTIONS[name].form):
            setting = setting._replace(label=form[0], hint=form[1])
        if is_manned and name in _ON_MANNED_LINES:
            setting = setting._replace(label=_ON_MANNED_LINES[name])
        if name == "mix" and name not in main:  # it tells which columns are models
            setting = setting._replace(guides_reading=True)
        settings.append(setting._replace(main=name in main))
    return settings


def _main_settings(inputs: Inputs) -> set[str]:
    main = {setting.name for setting in _QUESTION}
    if STAFF in inputs.tables:
        main |= {"max_workers", "max_machines"}
    if kind_of(inputs) == "multi-manned":
        main.add("max_operators")
    if any(column_of(inputs, TASK_TABLES[0], "current workstation")):
        main.add("max_moves")
    if any(x.startswith(MODEL_TIME) for x in inputs.tables.get(TASK_TABLES[0], NO_TABLE).roles):
        main.add("mix")
    return main


def kind_of(inputs: Inputs) -> str:
    """One that is unknown is refused with the other settings."""
    kind = inputs.settings.get("line", "")
    return kind if kind in KINDS else "straight"


def unit_of(inputs: Inputs) -> str:
    unit = inputs.settings.get("time_unit", "")
    return unit if unit in UNIT_SECONDS else ""


def settings_from(keywords: Mapping[str, Any]) -> dict[str, str]:
    """The text of each keyword of a line's class that no table holds."""
    given = {x: keywords[x] for x in _OPTIONS if keywords.get(x) not in (None, _USUAL.get(x))}
    texts = {name: _text(name, value) for name, value in given.items()}
    return {name: text for name, text in texts.items() if text}


def _text(name: str, value: Any) -> str:
    if isinstance(value, Mapping):
        return names_text(f"{key}={number_text(x)}" for key, x in value.items())
    if name == "mix":
        return "; ".join(_text(name, mix or {}) for mix in value) if any(value) else ""
    if name == "minimize":
        return "; ".join(x if isinstance(x, str) else ", ".join(x) for x in value)
    return number_text(value) if isinstance(value, float) else str(value)


def keywords_in(inputs: Inputs, faults: list[InputFault]) -> Record:
    """The keywords of the line's class. The settings' faults are added to `faults`."""
    keywords: Record = {}
    for name, text in inputs.settings.items():
        try:
            if text.strip() and name != "seconds":
                keywords[name] = _value(name, text.strip(), inputs)
        except InputError as error:
            faults.append(InputFault(str(error), role=name))
    demand, available = keywords.pop("demand", None), keywords.pop("available_time", None)
    if demand and "cycle_time" in keywords:
        faults.append(InputFault("give a demand or a cycle time, not both", role="demand"))
    elif demand and available:
        keywords["cycle_time"] = available / demand
    elif demand and not inputs.settings.get("available_time"):
        cause = "give the time in which the demand is to be made"
        faults.append(InputFault(cause, role="available_time"))
    return {name: value for name, value in keywords.items() if name in _OPTIONS}


def _value(name: str, text: str, inputs: Inputs) -> Any:
    unit = unit_of(inputs)
    if name in ("cycle_time", "available_time"):
        time, stated = time_with_unit(text)
        return positive("it", convert(time, stated, UNIT_SECONDS.get(unit)) if stated else time)
    if name == "demand":
        return positive("it", parse_number(text))
    if name in (*COUNT_OPTIONS, *NUMBER_OPTIONS):
        return _number(text, is_count=name in COUNT_OPTIONS)
    if name == "limit":
        return {column: parse_number(x) for column, x in _pairs(text).items()}
    if name == "changeover":
        return {column: in_tasks_unit(x, unit) for column, x in _pairs(text).items()}
    if name == "mix":
        return _mixes(text.split(";") if TASK_TABLES[1] in inputs.tables else [text])
    if name == "minimize":
        return [tier.strip() for tier in text.split(";") if tier.strip()]
    known = {"line": _KINDS, "time_unit": _UNITS}
    if name in known and text not in known[name]:
        raise InputError(f"{text!r} is not one of {', '.join(filter(None, known[name]))}")
    if name not in (*known, *_OPTIONS):
        raise InputError("a line has no such setting")
    return text


def _number(text: str, is_count: bool) -> float:
    number = parse_number(text.removesuffix("%"))
    if text.endswith("%"):
        number /= 100
    if is_count and number != int(number):
        raise InputError(f"{text!r} is not a whole number")
    return int(number) if is_count else number


def _mixes(texts: Sequence[str]) -> Any:
    mixes = [
        {model: parse_number(x.removesuffix("%")) for model, x in _pairs(text).items()} or None
        for text in texts
    ]
    return mixes[0] if len(mixes) == 1 else mixes


def _pairs(text: str) -> dict[str, str]:
    """`area=4, weight=2,5` by name."""
    entries: list[str] = []
    for entry in names_in(text):
        if entries and entry[0].isdigit() and "=" not in entry:  # after a decimal comma
            entries[-1] += f",{entry}"
        else:
            entries.append(entry)
    pairs: dict[str, str] = {}
    for entry in entries:
        name, _, value = map(str.strip, entry.rpartition("="))
        if not (name and value):
            raise InputError(f"write a name, = and a number, not {entry!r}")
        if name in pairs:
            raise InputError(f"{name!r} is given twice")
        pairs[name] = value
    return pairs


def counted_columns(keywords: Mapping[str, Any]) -> dict[str, str]:
    """The columns that have a limit or whose largest sum is an aim, with that setting's name."""
    aims = [name.strip() for tier in keywords.get("minimize", ()) for name in tier.split(",")]
    minimized = {aim.removeprefix("max_"): "minimize" for aim in aims if aim.startswith("max_")}
    return minimized | dict.fromkeys(keywords.get("limit", ()), "limit")
