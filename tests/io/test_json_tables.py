import json

import pytest

from tests.io.pump import THREE, line

RECORDS = [{"id": int(k), "time": t, "preds": sorted(map(int, p))} for k, (t, p) in THREE.items()]
BARE = [{"id": record["id"], "time": record["time"]} for record in RECORDS]


@pytest.mark.parametrize(
    "document",
    [
        RECORDS,
        {"line": {"name": "pump", "operations": RECORDS}},
        {"name": "pump", "stations": [{"id": 1}], "tasks": RECORDS},
        {"tasks": {r["id"]: {"time": r["time"], "preds": r["preds"] or None} for r in RECORDS}},
        {key: [record[key] for record in RECORDS] for key in RECORDS[0]},
        {key: {i: record[key] for i, record in enumerate(RECORDS)} for key in RECORDS[0]},
        [list(RECORDS[0]), *(list(record.values()) for record in RECORDS)],
        {"tasks": BARE, "precedences": [[1, 2], [1, 3], [2, 3]]},
        {"tasks": BARE, "successors": {"1": [2, 3], "2": [3]}},
        [{**record, "preds": [str(p) for p in record["preds"]]} for record in RECORDS],
    ],
)
def test_forms_of_json(read, document):
    assert line(read(json.dumps(document, indent=1), "line.json")) == THREE


def test_json_lines_models_and_cycle_time(read):
    assert line(read("\n".join(map(json.dumps, RECORDS)), "line.json")) == THREE
    tasks = read('{"cycle_time": 9, "tasks": [{"id": "a", "times": {"A": 2, "B": 3}}]}', "l.json")
    assert (tasks.cycle_time, tasks.models, tasks.rows[0].times) == (9, ("A", "B"), (2, 3))
