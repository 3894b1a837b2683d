"""The ordinary ways to shard work. The checks need a process of their own."""

import subprocess
import sys
from pathlib import Path


def test_meshes_and_shard_map():
    command, root = [sys.executable, "-m", "tests.sharded"], Path(__file__).parents[1]
    done = subprocess.run(command, cwd=root, capture_output=True, text=True)
    assert done.returncode == 0, done.stdout + done.stderr
    assert done.stdout.count("passed:") == 6
