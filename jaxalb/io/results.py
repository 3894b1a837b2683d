"""Result files, plans as sheets, and the line template."""

import json
import math
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from jaxalb.core.errors import InputError
from jaxalb.io.files import FilePath, read_json, write_atomically
from jaxalb.io.grids import csv_bytes
from jaxalb.io.result_structure import refuse_malformed
from jaxalb.io.workbook import workbook_bytes
from jaxalb.run.result import FORMAT, VERSION, Result

MOST_RESULT_BYTES = 512 * 2**20  # a front of many plans outgrows the table that it came from
_LINE_TEMPLATE: dict[str, list[list[Any]]] = {
    "Tasks": [
        ["task", "description", "time", "predecessors", "cycle time", "side"]
        + ["together", "apart", "fixed position", "current workstation"],
        ["1", "Fit base", 4.5, "", 9, "", "", "", "1", ""],
        ["2", "Mount motor", 6, "1", "", "", "", "lifting", "", ""],
        ["3", "Route cable", 3, "1", "", "", "", "", "", ""],
        ["4", "Close cover", 5, "2, 3", "", "", "closing", "lifting", "", ""],
        ["5", "Label", 1.5, "", "", "", "", "", "2-3", ""],
        ["6", "Pack", 4, "4, 5", "", "", "closing", "", "", ""],
    ],
    "Help": [
        ["Column", "What to write"],
        ["task", "Any id, once. Only this column and the time are needed."],
        ["description", "It is carried through to the plan and the report."],
        ["time", "A number, or 1:30. For mixed models, use columns: time A, time B."],
        ["predecessors", "The ids that must be done first, such as 2, 3."],
        ["cycle time", "One value, in the unit of the times. --cycle-time replaces it."],
        ["side", "L, R or E (either), on two-sided lines."],
        ["together", "Tasks with the same label share a workstation."],
        ["apart", "Tasks with the same label are all on different workstations."],
        ["fixed position", "A position such as 3, or a range such as 2-4."],
        ["current workstation", "Today's place, such as 3 or 3L. Fill it in to rebalance."],
    ],
}


def result_json(result: Result) -> str:
    """Strict JSON, in ASCII so that any terminal and any reader takes it."""
    fields = (
        f" {json.dumps(name)}: {json.dumps(_strict(value), allow_nan=False)}"
        for name, value in result.to_dict().items()
    )
    return "{\n" + ",\n".join(fields) + "\n}\n"


def _strict(value: Any) -> Any:
    """Plain Python values, with null for a number that JSON does not have."""
    if isinstance(value, str | int) or value is None:
        return value
    if isinstance(value, float):
        return value if math.isfinite(value) else None
    if isinstance(value, Mapping):
        return {key: _strict(entry) for key, entry in value.items()}
    if isinstance(value, list | tuple):
        return [_strict(entry) for entry in value]
    return _strict(value.tolist())


def write_result(result: Result, path: FilePath) -> None:
    """Write the JSON file that `read_result`, `jaxalb check` and `jaxalb report` read."""
    write_atomically(path, result_json(result).encode())


def read_result(path: FilePath) -> Result:
    """Read a result file. Its structure is checked here, and its plans by `check`."""
    document = read_json(path, MOST_RESULT_BYTES)
    if not isinstance(document, dict) or document.get("format") != FORMAT:
        raise InputError(f'{path}: not a result file: it lacks "format": "{FORMAT}"')
    version = document.get("version")
    if type(version) is not int or version < 1:
        raise InputError(f"{path}: the version must be a whole number from 1")
    if version > VERSION:
        cause = f"version {version} of the format is newer than this jaxalb reads ({VERSION})"
        raise InputError(f"{path}: {cause}; upgrade jaxalb")
    refuse_malformed(document, str(path))
    names = [name for tier in document["problem"]["tiers"] for name in tier]
    for solution in document["solutions"]:  # a program that sorts keys loses the tiers' order
        scores = solution["objectives"]
        solution["objectives"] = {name: scores[name] for name in names if name in scores} | scores
    return Result.from_dict(document)


def write_sheets(sheets: Mapping[str, Sequence[Sequence[Any]]], path: FilePath) -> None:
    """Write all the sheets to an .xlsx file, or the first to a .csv file."""
    encode = {".xlsx": workbook_bytes, ".csv": csv_bytes}.get(Path(path).suffix.lower())
    if encode is None:
        raise InputError(f"{path}: the name must end in .xlsx or .csv")
    write_atomically(path, encode(sheets))


def write_line_template(path: FilePath) -> None:
    write_sheets(_LINE_TEMPLATE, path)
