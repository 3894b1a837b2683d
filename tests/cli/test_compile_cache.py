import os
import subprocess
import sys
import zlib

import jax
import pytest

from jaxalb.cli import compile_cache
from jaxalb.core import programs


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


def test_a_folder_that_its_group_may_write_is_not_used(folder):
    assert folder.stat().st_mode & 0o777 == 0o700
    folder.chmod(0o770)
    with pytest.warns(UserWarning, match="others may write to this cache"):
        assert compile_cache.own_folder() is None


@pytest.mark.parametrize("mode, trusted", [(0o755, True), (0o775, False), (0o757, False)])
def test_programs_are_pickled_only_in_a_private_folder(tmp_path, mode, trusted):
    tmp_path.chmod(mode)
    usual = jax.config.values["jax_compilation_cache_dir"]
    jax.config.update("jax_compilation_cache_dir", str(tmp_path))
    try:
        path = programs._path((programs.program,), jax.tree.structure(()), None)
    finally:
        jax.config.update("jax_compilation_cache_dir", usual)
    assert (path is not None) == (trusted and programs.CAN_KEEP_PROGRAMS)
