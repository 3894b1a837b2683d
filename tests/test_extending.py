"""The walk of docs/extending.md through adding a rule, followed in a copy of the package."""

import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[1]
EDIT = re.compile(r"^```(py|diff) (jaxalb/\S+)\n(.*?)\n^```", re.DOTALL | re.MULTILINE)
FILE = re.compile(r"`([\w/]+(?:\.py|\.js|\.h|/))`")


def patched(text, diff):
    for hunk in diff.split("\n@@\n"):
        old, new = (
            "\n".join(row[1:] for row in hunk.splitlines() if row[0] in kept)
            for kept in (" -", " +")
        )
        assert text.count(old) == 1, old
        text = text.replace(old, new)
    return text


def test_the_walk_adds_a_rule_on_the_order_of_tasks(tmp_path):
    copy = tmp_path / "copy"
    shutil.copytree(ROOT / "jaxalb", copy / "jaxalb")
    for language, name, block in EDIT.findall((ROOT / "docs" / "extending.md").read_text()):
        path = copy / name
        path.write_text(block if language == "py" else patched(path.read_text(), block))
    shutil.copy(ROOT / "tests" / "extended_package.py", copy / "test_rule.py")
    paths = os.pathsep.join([str(copy), str(ROOT)])  # the copy's package, and the tests' helpers
    command = [sys.executable, "-m", "pytest", "-q", "--tb=short", "test_rule.py"]
    subprocess.run(command, cwd=copy, env={**os.environ, "PYTHONPATH": paths}, check=True)


@pytest.mark.parametrize("page", ["architecture.md", "extending.md"])
def test_the_files_that_a_page_names_exist(page):
    folders = "jaxalb", "tests", "experiments"
    paths = [path for folder in folders for path in (ROOT / folder).rglob("*")]
    known = [path.as_posix() + "/" * path.is_dir() for path in paths]
    known += [f"/{folder}/" for folder in folders]
    named = FILE.findall((ROOT / "docs" / page).read_text())
    assert len(named) > 10
    assert [name for name in named if not any(x.endswith(f"/{name}") for x in known)] == []
