"""Result files, and plans as sheets."""

import json
import math
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from jaxalb.core.errors import InputError
from jaxalb.io.results.structure import refuse_malformed
from jaxalb.io.tables.files import FilePath, read_json, refuse_other_format, write_atomically
from jaxalb.io.tables.grids import csv_bytes
from jaxalb.io.tables.workbook import workbook_bytes
from jaxalb.run.result import FORMAT, VERSION, Result, checked_result

MOST_RESULT_BYTES = 512 * 2**20  # a front of many plans outgrows the table that it came from


def result_json(result: Result) -> str:
    """Strict JSON, in ASCII so that any terminal and any reader takes it."""
    fields = (
        f" {json.dumps(name)}: {json.dumps(_strict(value), allow_nan=False)}"
        for name, value in checked_result(result).to_dict().items()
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
    """Write the JSON file that `read_result`, `jaxalb check` and `jaxalb report` read.

    Examples:
        >>> result = jaxalb.solve(jaxalb.StraightLine(jaxalb.example_tasks("eleven")))
        >>> jaxalb.write_result(result, "eleven.json")
        >>> jaxalb.read_result("eleven.json").solutions == result.solutions
        True
    """
    write_atomically(path, result_json(result).encode())


def read_result(path: FilePath) -> Result:
    """Read a result file. Its structure is checked here, and its plans by `check`."""
    if Path(path).suffix.lower() in (".xlsx", ".csv"):
        advice = "to score a line's plan that you have edited, give it to jaxalb balance"
        raise InputError(f"{path}: expected the result file that --json writes; {advice}")
    return result_of(read_json(path, MOST_RESULT_BYTES), str(path))


def result_of(document: Any, path: str) -> Result:
    """The result in a file's document, if that is well formed. `path` names it in messages."""
    refuse_other_format(document, path, "result file", FORMAT, VERSION)
    refuse_malformed(document, path)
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
