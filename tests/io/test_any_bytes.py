"""Whatever a file holds, reading it gives tasks or an InputError."""

import csv
import io
import json
import zipfile
from pathlib import Path

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from jaxalb import InputError, read_result, read_tasks
from jaxalb.io.tables.workbook import workbook_bytes

pytestmark = pytest.mark.filterwarnings("ignore::jaxalb.core.errors.InputWarning")
seeded = settings(derandomize=True, deadline=None, database=None, max_examples=100)

SAMPLES = [
    *(
        (p.suffix, p.read_bytes())
        for p in sorted((Path(__file__).parent / "user_tables").glob("*.*"))
    ),
    (".alb", b"<number of tasks>\n2\n<cycle time>\n5\n<task times>\n1 2\n2 3\n<end>"),
    (".alb", b"<task times>\n1 2\n2 3\n<task directions>\n1 L\n<precedence relations>\n1,2\n"),
    (".in2", b"3\n2\n3\n4\n1,2\n1,3\n-1,-1\n"),
]
WORKBOOK = workbook_bytes({"a": [["task", "time", "preds"], [1, 2.5, ""], ["b", 3, "1"]]})
HEADERS = ["task", "id", "time", "time A", "time B", "preds", "successors", "name", "side", ""]
HEADERS += ["together", "fixed position", "current workstation", "cycle time", "tasks", "edges"]
CELLS = [
    "",
    "1",
    "2",
    "3.0",
    "1 2",
    "1-3",
    "1,234",
    "1:30",
    "-",
    "Total",
    "[1]",
    '["',
    "2 min",
    "²",
]
cells = st.sampled_from(CELLS + HEADERS) | st.text(st.characters(codec="utf-8"), max_size=5)
edits = st.lists(
    st.tuples(
        st.integers(0, 5000), st.integers(0, 8), st.binary(max_size=3) | cells.map(str.encode)
    ),
    min_size=1,
    max_size=4,
)
documents = st.recursive(
    st.none() | st.booleans() | st.integers() | st.floats() | cells,
    lambda inner: st.lists(inner, max_size=3) | st.dictionaries(st.sampled_from(HEADERS), inner),
    max_leaves=12,
)


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    return tmp_path_factory.mktemp("files")


def edited(data, changes):
    for place, cut, insert in changes:
        place %= len(data) + 1
        data = data[:place] + insert + data[place + cut :]
    return data


def assert_tasks_or_refusal(path, data):
    path.write_bytes(data)
    try:
        tasks = read_tasks(path)
    except InputError as error:
        assert str(error).startswith(str(path))
    else:
        assert {p for task in tasks.rows for p in task.predecessors} <= {t.id for t in tasks.rows}


@seeded
@given(st.sampled_from([".csv", ".json", ".xlsx", ".alb", ".in2"]), st.binary())
def test_any_bytes(folder, suffix, data):
    assert_tasks_or_refusal(folder / f"any{suffix}", data)
    with pytest.raises(InputError):
        read_result(folder / f"any{suffix}")


@settings(seeded, max_examples=250)
@given(st.sampled_from(SAMPLES), edits)
def test_damaged_samples(folder, sample, changes):
    assert_tasks_or_refusal(folder / f"damaged{sample[0]}", edited(sample[1], changes))


@settings(seeded, max_examples=60)
@given(st.sampled_from(["xl/worksheets/sheet1.xml", "xl/workbook.xml", "xl/styles.xml", ""]), edits)
def test_damaged_workbooks(folder, part, changes):
    buffer = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(WORKBOOK)) as old, zipfile.ZipFile(buffer, "w") as new:
        for name in old.namelist():
            new.writestr(name, edited(old.read(name), changes if name == part else []))
    assert_tasks_or_refusal(folder / "any.xlsx", edited(buffer.getvalue(), [] if part else changes))


@settings(seeded, max_examples=200)
@given(
    st.lists(st.sampled_from(HEADERS), max_size=3),
    st.lists(st.lists(cells, max_size=6), max_size=5),
)
def test_any_cells(folder, headers, rows):
    text = io.StringIO()
    csv.writer(text, escapechar="\\").writerows([["task", "time", *headers], *rows])
    assert_tasks_or_refusal(folder / "cells.csv", text.getvalue().encode())


@seeded
@given(documents, st.booleans())
def test_any_json(folder, document, beside_tasks):
    if beside_tasks and isinstance(document, dict):
        document = {**document, "tasks": [{"id": 1, "time": 2}, {**document, "id": 2}]}
    assert_tasks_or_refusal(folder / "any.json", json.dumps(document).encode())


@seeded
@given(
    st.lists(
        st.tuples(st.integers(0, 99_999), st.sets(st.integers(1, 12))), min_size=1, max_size=12
    ),
    st.sampled_from(",;\t|"),
    st.sampled_from([" ", ",", ";", ", ", "\n", "/", " & "]),
    st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "cp1252"]),
    st.sampled_from(["\n", "\r\n", "\r"]),
    st.sampled_from(["", "-", "0", "none"]),
    st.sampled_from(".,"),
    st.permutations(range(4)),
)
def test_any_saving_gives_the_same_line(
    folder, line, comma, glue, encoding, end, none, mark, order
):
    wanted = [
        (str(i), (time / 100,), tuple(str(p) for p in sorted(before) if p < i))
        for i, (time, before) in enumerate(line, 1)
    ]
    rows = [["Ligne câblée", "", "", ""], ["TASK", "Time [s]", "Preceded by", "Name"]]
    for name, (time,), before in wanted:
        rows.append(
            [name, f"{time:.2f}".replace(".", mark), glue.join(before) or none, 'a, "b"; c']
        )
    rows.append(["Total", f"{sum(time for time, _ in line) / 100:.2f}", "", ""])
    text = io.StringIO()
    writer = csv.writer(text, delimiter=comma, lineterminator="\n")
    writer.writerows([row[i] for i in order] for row in rows)
    (folder / "saved.csv").write_bytes(text.getvalue().replace("\n", end).encode(encoding))
    tasks = read_tasks(folder / "saved.csv")
    assert [(task.id, task.times, task.predecessors) for task in tasks.rows] == wanted
