"""A task, a number and an id as the cells of a sheet that reads back."""

import json
import re
from typing import Any

from jaxalb.lines.instance.tasks import positions_text
from jaxalb.report.lines.plan import LinePlan, Placed, Record

Sheet = list[list[Any]]


def time_headers(plan: LinePlan, line: int) -> list[str]:
    names = [f"time {model}" for model in plan.problem["lines"][line - 1]["models"]] or ["time"]
    return [with_unit(plan, name) for name in names]


def with_unit(plan: LinePlan, header: str) -> str:
    unit = plan.problem.get("unit")
    return f"{header} ({unit})" if unit else header


def task_cells(plan: LinePlan, placed: Placed) -> Record:
    """What a task's row holds on every kind of line, by header."""
    task = plan.tasks[placed.line, placed.id]
    first, last = task.get("fixed", ("", ""))
    barred = task.get("barred", ())
    texts = ("description", "machine", "side", "together", "apart", "option")
    return {
        **{name: exact(value) for name, value in task.get("values", {}).items()},
        "task": id_cell(placed.id),
        **dict(zip(time_headers(plan, placed.line), map(exact, task["times"]), strict=True)),
        "std": exact(task.get("deviation", "")),
        "predecessors": _listed(task["predecessors"]),
        "start": rounded(placed.start),
        "end": rounded(placed.end),
        **{name: task.get(name, "") for name in texts if name in task or name != "option"},
        **({"take rate": exact(task["take_rate"])} if "take_rate" in task else {}),
        "fixed position": first if first == last else positions_text((first, last), barred),
        "moved from": id_cell(task.get("current", "")) if placed.name in plan.moved else "",
        "cycle time": exact(plan.problem["cycle_time"] or ""),
    }


def other_columns(plan: LinePlan, placed: Placed) -> dict[str, str]:
    """The task's cells in columns that jaxalb does not use.

    Numbers under a header that names a model are left out: they would read back as its time.
    """
    labels = plan.tasks[placed.line, placed.id].get("labels", {})
    models = set(plan.problem["lines"][placed.line - 1]["models"])
    return {
        header: text
        for header, text in labels.items()
        if not (re.fullmatch(r"[0-9.]+", text) and models & set(re.findall(r"[^\W_]+", header)))
    }


def filled_columns(names: list[str], records: list[Record], always: tuple[str, ...]) -> Sheet:
    """The records as rows under their header. Columns that no record fills are left out."""
    names = [n for n in names if n in always or any(r.get(n, "") != "" for r in records)]
    return [names, *([record.get(name, "") for name in names] for record in records)]


def id_cell(name: str) -> int | str:
    """An id as a cell. A whole number is stored as a number, so that spreadsheet lookups match."""
    return int(name) if re.fullmatch("[1-9][0-9]{0,8}", name) else name


def _listed(ids: list[str]) -> str:
    """Ids separated by commas, or as a JSON list if one has characters that would mislead."""
    if all(re.fullmatch(r"[\w.-]+", name) for name in ids):
        return ", ".join(ids)
    return json.dumps(ids, ensure_ascii=False)


def exact(value: Any) -> Any:
    """A value as a cell, unrounded. A whole float becomes an int."""
    return int(value) if isinstance(value, float) and value.is_integer() else value


def rounded(value: float | str) -> Any:
    """Six decimals, or six significant digits of a number below 1."""
    if isinstance(value, str):
        return value
    return exact(round(value, 6) if abs(value) >= 1 else float(f"{value:.6g}"))
