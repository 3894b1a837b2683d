"""Finding the cell or the setting that a line's error is about."""

import re

from jaxalb.core.errors import InputError
from jaxalb.lines.instance.options import OPTIONS
from jaxalb.planner.inputs import InputFault, Inputs
from jaxalb.planner.line_tables.roles import MODEL_TIME, STAFF, STATIONS, TASK_TABLES
from jaxalb.planner.tables.cells import column_of

# While a problem is built, each table's source is its name. So a message begins with its place.
_PLACE = re.compile(r"(?P<table>[^:]*?)(?:, row (?P<row>\d+))?: (?P<cause>.*)")
_TASK_ROW = re.compile(rf"^(Warning: )?({'|'.join(TASK_TABLES)}), row (\d+)")
_QUOTED = re.compile(r"'[^']*'")
# The first words that a cause holds give its column.
_TASK_ROLES = {
    "predecessor": "predecessors",
    "precedence": "predecessors",
    "task id": "task",
    "nobody": "task",
    "deviation": "std",
    "longer than the cycle": "time",
    "unknown side": "side",
    "fixed": "fixed position",
    "today": "current workstation",
    "current": "current workstation",
    "together": "together",
    "apart": "apart",
    "equipment": "equipment",
    "unknown line": "line",
    "zone": "zone",
    "operators": "operators",
    "time": "time",
}
_STATION_ROLES = {"feeds": "feeds", "feeder": "line", "operators": "max operators"}
_SETTINGS = {
    "cycle time": "cycle_time",
    "mix rule": "mix_rule",
    "minimize": "minimize",
    "mix ": "mix",
    "limit": "limit",
    "confidence": "confidence",
    "learning": "learning_rate",
    **{f"--{name.replace('_', '-')}": name for name in OPTIONS},
    **{f"{name}": name for name in OPTIONS},
    "--line": "line",
}
_MOST_ADVISED = 3  # faults that each repeat the advice


def faults_in(error: InputError, inputs: Inputs) -> list[InputFault]:
    """A fault for each line of the message. A last line of advice goes with those before it."""
    faults = [_fault(line, inputs) for line in str(error).splitlines()]
    placed = [fault for fault in faults if fault.row is not None]
    if 0 < len(placed) <= _MOST_ADVISED:
        advice = [fault.text for fault in faults if fault.row is None]
        return [fault._replace(text=". ".join([fault.text, *advice])) for fault in placed]
    return faults


def with_ids(message: str, inputs: Inputs) -> str:
    """A warning about a row of the tasks names the task."""

    def named(found: re.Match[str]) -> str:
        task = column_of(inputs, found[2], "task")[int(found[3]) - 1]
        line = " of the second line" * (found[2] != TASK_TABLES[0])
        return f"{found[1] or ''}task {task!r}{line}"

    return _TASK_ROW.sub(named, message)


def _fault(line: str, inputs: Inputs) -> InputFault:
    found = _PLACE.fullmatch(line)
    if not found or found["table"] not in inputs.tables:
        if "of the staff are absent" in line:
            return InputFault(line, STAFF)
        return InputFault(line, role=_first_named(line, _SETTINGS))
    table, cause = found["table"], found["cause"]
    if found["row"]:
        return cell_fault(inputs, table, int(found["row"]) - 1, cause)
    if table.endswith("tasks") and (setting := _first_named(cause, _SETTINGS)):
        return InputFault(cause, role=setting)
    return InputFault(cause, table)


def cell_fault(inputs: Inputs, table: str, row: int, cause: str) -> InputFault:
    roles = inputs.tables[table].roles
    plain = _QUOTED.sub("", cause)
    by_words = _STATION_ROLES if table == STATIONS else _TASK_ROLES
    role = next((role for words, role in by_words.items() if words in plain), "")
    if role == "time":
        role = next((x for x in roles if x.startswith(MODEL_TIME)), role)
    return InputFault(cause, table, row, role if role in roles else next(iter(roles), None))


def _first_named(text: str, settings: dict[str, str]) -> str | None:
    """The setting whose words come first in the text."""
    plain = _QUOTED.sub("", text)
    named = [words for words in settings if words in plain]
    return settings[min(named, key=lambda x: (plain.index(x), -len(x)))] if named else None
