import os
import subprocess
import sys
import zlib

import pytest

from jaxalb.cli import compile_cache


@pytest.fixture
def folder(tmp_path, monkeypatch):
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path))
    monkeypatch.delenv("JAX_COMPILATION_CACHE_DIR")
    return compile_cache.own_folder()


def names_in(folder):
    return sorted(path.name for path in folder.iterdir())


def test_a_damaged_entry_is_written_anew_by_the_run_that_meets_it(folder):
    flags = "layout --example m10p3 --algorithm ga --population 8 --generations 1"
    command = [sys.executable, "-m", "jaxalb", *flags.split()]
    subprocess.run(command, capture_output=True, check=True)
    entry = max(folder.iterdir(), key=lambda path: path.stat().st_size)
    entry.write_bytes(entry.read_bytes()[:100])
    run = subprocess.run(command, capture_output=True, check=True, text=True)
    assert "cache" not in run.stderr and entry.stat().st_size > 1000


def test_only_the_damaged_entries_of_that_program_go(folder):
    whole = zlib.compress(b"program")
    for name, data in {"f-1": whole, "f-2": whole[:-2], "f-3": b"", "g-1": b""}.items():
        (folder / f"{name}-cache").write_bytes(data)
    compile_cache.remove_damaged(folder, "f")
    assert names_in(folder) == ["f-1-cache", "g-1-cache"]
    compile_cache.remove_damaged(folder, "f")  # so the fault is one that no checksum shows
    assert names_in(folder) == ["g-1-cache"]


def test_the_entries_used_longest_ago_go_at_the_limit(folder, monkeypatch):
    monkeypatch.setattr(compile_cache, "MOST_BYTES", 250)
    times = {"read-cache": (9, 1), "old-cache": (2, 2), "new-cache": (5, 5), "notes": (0, 0)}
    for name, read_and_written in times.items():
        (folder / name).write_bytes(bytes(100))
        os.utime(folder / name, read_and_written)
    assert names_in(compile_cache.own_folder()) == ["new-cache", "notes", "read-cache"]
