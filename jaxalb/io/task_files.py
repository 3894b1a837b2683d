"""`read_tasks`: a task table from a file of any supported kind."""

import csv
from collections.abc import Mapping

from jaxalb.io.benchmark_files import is_alb, parse_alb, parse_in2
from jaxalb.io.cells import parse_time
from jaxalb.io.files import FilePath, read_text
from jaxalb.lines.tasks import Task, Tasks


def read_tasks(
    path: FilePath, *, sheet: str | None = None, columns: Mapping[str, str] | str | None = None
) -> Tasks:
    source, text = str(path), read_text(path)
    if is_alb(text):
        return parse_alb(text, source)
    if source.lower().endswith(".in2"):
        return parse_in2(text, source)
    records = list(csv.DictReader(text.splitlines()))
    times = [name for name in records[0] if name.startswith("time")]
    rows = tuple(
        Task(
            record["task"],
            tuple(parse_time(record[name]) for name in times),
            tuple(record["predecessors"].split()),
            side=record.get("side", ""),
            row=row,
        )
        for row, record in enumerate(records, 2)
    )
    return Tasks(rows, tuple(name[5:] for name in times if name != "time"), source=source)
