import os

import pytest

from jaxalb import InputError, read_tasks
from jaxalb.io.tables import files
from jaxalb.lines.instance.tasks import MOST_TASKS


def test_missing_empty_and_oversized_files(tmp_path):
    path = tmp_path / "line.csv"
    with pytest.raises(InputError, match="line.csv: cannot be read: no such file"):
        read_tasks(path)
    path.touch()
    with pytest.raises(InputError, match="empty"):
        read_tasks(path)
    os.truncate(path, files.MOST_BYTES + 1)
    with pytest.raises(InputError, match="limit of 64 MiB"):
        read_tasks(path)


def test_the_number_of_tasks_is_limited(tmp_path):
    path = tmp_path / "line.csv"
    rows = [f"{i},1,{i - 1}\n" for i in range(1, MOST_TASKS + 2)]
    path.write_text("task,time,predecessors\n" + "".join(rows[:-1]))
    assert len(read_tasks(path)) == MOST_TASKS
    path.write_text("task,time,predecessors\n" + "".join(rows))
    with pytest.raises(InputError, match="limit of 16,000"):
        read_tasks(path)


def test_json_nesting_is_limited_outside_strings():
    assert files.parse_json('["' + "[" * 100 + '"]', "f") == ["[" * 100]
    with pytest.raises(InputError, match="deeper than the limit of 64"):
        files.parse_json("[" * 100_000, "f")


@pytest.mark.parametrize("text", ['{"a": 1, "a": 2}', '"\\ud800"', "1" * 5000, "{"])
def test_doubtful_json_is_refused(text):
    with pytest.raises(InputError, match="not valid JSON"):
        files.parse_json(text, "f")


def test_an_output_is_never_an_input_by_any_name(tmp_path):
    source = tmp_path / "line.csv"
    source.write_text("x")
    (tmp_path / "soft").symlink_to(source)
    (tmp_path / "hard").hardlink_to(source)
    for alias in ("soft", "hard", f"../{tmp_path.name}/line.csv"):
        with pytest.raises(InputError, match="is an input"):
            files.refuse_unwritable([tmp_path / alias], [source])


def test_unwritable_outputs_are_refused_and_nothing_is_left(tmp_path):
    for outputs, cause in (([""], "a folder"), (["no/a"], "no folder"), (["a", "./a"], "two")):
        with pytest.raises(InputError, match=cause):
            files.refuse_unwritable([f"{tmp_path}/{name}" for name in outputs], [])
    files.refuse_unwritable([tmp_path / "a", tmp_path / "b"], [])
    assert not list(tmp_path.iterdir())


def test_a_failed_write_keeps_the_old_file(tmp_path, monkeypatch):
    def full_disk(_):
        raise OSError(28, "No space left on device")

    files.write_atomically(tmp_path / "plan", b"old")
    monkeypatch.setattr(os, "fsync", full_disk)
    with pytest.raises(InputError, match="plan: cannot be written: no space"):
        files.write_atomically(tmp_path / "plan", b"new")
    assert [path.read_bytes() for path in tmp_path.iterdir()] == [b"old"]
