"""The cache of kernels keeps, heals and distrusts its entries, and Stop waits for no compiler."""

import os
import subprocess
import sys
from concurrent.futures import Future

import pytest

import jaxalb
from jaxalb.core import launcher
from jaxalb.run.progress import Watcher

PROGRAM = """
import warp as wp
from jaxalb.core.kernel_types import Ints, kernel
from jaxalb.core.processor import Processor, read

@kernel
def seven(numbers: Ints):
    numbers[0] = 7

processor = Processor()
callers, numbers = wp.config.kernel_cache_dir, processor.zeros((1,), wp.int32)
processor.load(seven)
processor.launch(seven, 1, numbers)
assert read(numbers)[0] == 7 and wp.config.kernel_cache_dir == callers
"""


def test_an_entry_is_kept_healed_and_distrusted(tmp_path):
    (tmp_path / "program.py").write_text(PROGRAM)
    environment = os.environ | {"WARP_CACHE_PATH": str(tmp_path / "cache")}

    def run():
        command = [sys.executable, tmp_path / "program.py"]
        done = subprocess.run(command, env=environment, capture_output=True, text=True, umask=0o002)
        assert done.returncode == 0, done.stderr
        return done.stderr

    assert run() == ""
    (code,) = (tmp_path / "cache").rglob("*/*/*.o")
    written = code.stat().st_mtime_ns
    assert run() == "" and code.stat().st_mtime_ns == written

    damaged = bytes(code.stat().st_size)
    code.write_bytes(damaged)
    assert run() == "" and code.read_bytes() != damaged

    code.write_bytes(damaged)
    code.parents[1].chmod(0o770)
    assert "others may write" in run() and code.read_bytes() == damaged


def test_stop_does_not_wait_for_the_compiler(monkeypatch):
    class Stop(Watcher):
        def see(self, now, so_far):
            pytest.fail("nothing searches before the kernels are there")

        def wants_stop(self):
            return True

    monkeypatch.setattr(launcher, "loading", lambda kernel, processor: Future())
    with pytest.raises(KeyboardInterrupt):
        jaxalb.solve(jaxalb.StraightLine(jaxalb.example_tasks("eleven")), progress=Stop())
