"""A task table written as JSON, turned into the grid that a spreadsheet would hold."""

import json
import re
from typing import Any

from jaxalb.core.errors import InputError
from jaxalb.io.lines.headers import SURE, Header
from jaxalb.io.tables.files import parse_json
from jaxalb.io.tables.grids import MOST_CELLS, Grid
from jaxalb.io.tables.vocabulary import word_class
from jaxalb.lines.instance.tasks import MOST_TASKS

Record = dict[str, Any]
_ARC_ENDS = (
    ("from", "to"),
    ("source", "target"),
    ("before", "after"),
    ("predecessor", "successor"),
)


def json_grid(text: str, source: str) -> Grid:
    """The task table in a JSON text. In messages, row n is the nth task."""
    lines = text.strip().split("\n", MOST_TASKS)
    if len(lines) > 1 and all(re.fullmatch(r"(\{.*\})?", line.strip()) for line in lines):
        text = "[" + ",\n".join(line for line in lines if line.strip()) + "]"  # JSON Lines
    document = parse_json(text, source)
    if isinstance(document, dict) and document.get("format") == "jaxalb-result":
        raise InputError(
            f"{source}: this is a result, not a task table; use the plan's CSV or xlsx"
        )
    table, beside = _find_table(document, source)
    if len(table) > MOST_TASKS + 1:
        raise InputError(
            f"{source}: {len(table):,} tasks are more than the limit of {MOST_TASKS:,}"
        )
    if all(isinstance(row, list) for row in table):
        header = [beside["columns"]] if isinstance(beside.get("columns"), list) else []
        return Grid(source, [[_text(v) for v in row] for row in header + table], first_row=0)
    for row, record in enumerate(table, 1):
        if not isinstance(record, dict):
            raise InputError(f"{source}, row {row}: a task must be an object with an id and a time")
    records = [_flat(record, beside.get("models")) for record in table]
    above = []
    for key, value in beside.items():
        header_of_key = Header(key)
        if header_of_key.is_cycle_time and value is not None:
            above.append([key, _text(value)])
        elif value and (header_of_key.link or key.lower() in ("arcs", "edges", "links")):
            _add_arcs(records, key, value, source)
    names: dict[str, str] = {}
    for record in records:
        for key in record:
            names.setdefault(key.strip().casefold(), key)
    if len(names) * len(records) > MOST_CELLS:
        raise InputError(f"{source}: the table is larger than the limit of {MOST_CELLS:,} cells")
    folded = ({key.strip().casefold(): v for key, v in record.items()} for record in records)
    rows = [[_text(record.get(name)) for name in names] for record in folded]
    return Grid(source, [*above, list(names.values()), *rows], first_row=-len(above))


def json_arc_grid(text: str, source: str) -> Grid:
    """Precedence alone: a list of pairs or of objects, or an object with a list for each task."""
    document, title = parse_json(text, source), ""
    if isinstance(document, dict):
        named = [k for k in document if Header(k).link or Header(k).has & word_class("arcs")]
        if named or len(document) == 1:
            title = (named or list(document))[0]
            document = document[title] if named or isinstance(document[title], dict) else document
    if isinstance(document, dict) and "tasks" not in document:
        header = [["task", title]] if Header(title).link else []
        return Grid(
            source, header + [[name, _text(v)] for name, v in document.items()], first_row=0
        )
    if isinstance(document, list) and all(isinstance(_ends(arc), list) for arc in document):
        return Grid(source, [[_text(end) for end in _ends(arc)] for arc in document])
    return json_grid(json.dumps(document), source)


def _find_table(document: Any, source: str) -> tuple[list[Any], Record]:
    """The list of tasks, and the fields that stand beside it."""
    if isinstance(document, list) and document:
        return document, {}
    if isinstance(document, dict) and document:
        values = list(document.values())
        if records := _by_column(document):
            return records, {}
        if all(isinstance(v, dict) and _has_time(v) for v in values):
            return [_with_id(key, record) for key, record in document.items()], {}
        inner = [k for k, v in document.items() if v and isinstance(v, list | dict)]
        named = [k for k in inner if Header(k).id_rank >= SURE or k.lower() in ("data", "rows")]
        if len(named or inner) == 1:
            key = (named or inner)[0]
            table, beside = _find_table(document[key], source)
            return table, {**{k: v for k, v in document.items() if k != key}, **beside}
    raise InputError(f'{source}: no tasks found; write {{"tasks": [{{"id": 1, "time": 4}}, ...]}}')


def _by_column(document: Record) -> list[Record]:
    """The records of `{"id": [1, 2], "time": [4, 5]}`, whose columns may be keyed by row."""
    columns = [dict(enumerate(v)) if isinstance(v, list) else v for v in document.values()]
    if not _has_time(document) or not all(isinstance(column, dict) for column in columns):
        return []
    if any(column.keys() != columns[0].keys() for column in columns):
        return []
    pairs = list(zip(document, columns, strict=True))
    return [{key: column[row] for key, column in pairs} for row in columns[0]]


def _has_time(record: Record) -> bool:
    return any(Header(key).time_rank and not Header(key).is_cycle_time for key in record)


def _with_id(name: str, record: Record) -> Record:
    """The record, with `name` as its id unless it has one."""
    return record if any(key.lower() == "id" for key in record) else {"id": name, **record}


def _flat(record: Record, models: Any) -> Record:
    """`"times": {"A": 2, "B": 3}` becomes the columns `times A` and `times B`."""
    flat = {}
    for key, value in record.items():
        if isinstance(value, list) and value and Header(key).time_rank:
            named = isinstance(models, list) and len(models) == len(value)
            if named:
                value = dict(zip(map(_text, models), value, strict=True))
            elif len(value) == 1:
                value = value[0]
        if isinstance(value, dict):
            flat.update({f"{key} {name}": part for name, part in value.items()})
        else:
            flat[key] = value
    return flat


def _add_arcs(records: list[Record], key: str, arcs: Any, source: str) -> None:
    """Add to the records the arcs under a key of their own: pairs, or a list for each task."""
    pairs: list[Any] = []
    if isinstance(arcs, dict) and Header(key).link:
        for name, others in arcs.items():
            listed = others if isinstance(others, list) else [others]
            for other in listed:
                pairs.append([other, name] if Header(key).link == "predecessors" else [name, other])
    else:
        pairs = [_ends(arc) for arc in arcs] if isinstance(arcs, list) else [arcs]
    id_key = max(records[0], key=lambda name: Header(name).id_rank, default="") if records else ""
    by_id = {_text(record.get(id_key)): record for record in records}
    for pair in pairs:
        if not isinstance(pair, list) or len(pair) != 2 or _text(pair[1]) not in by_id:
            raise InputError(f"{source}: {key!r} must list pairs of tasks, not {_text(pair)[:60]}")
        before = by_id[_text(pair[1])].setdefault("predecessors (listed)", [])
        if isinstance(before, list):
            before.append(pair[0])


def _ends(arc: Any) -> Any:
    """An arc such as `{"from": 1, "to": 2}` as a pair; anything else as it is."""
    for ends in _ARC_ENDS:
        if isinstance(arc, dict) and all(end in arc for end in ends):
            return [arc[end] for end in ends]
    return arc


def _text(value: Any) -> str:
    """A JSON value as the text of a cell."""
    if value is None or isinstance(value, str):
        return value or ""
    return json.dumps(value, ensure_ascii=False).removesuffix(".0")
