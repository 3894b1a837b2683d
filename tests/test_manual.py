"""Every page's files, commands and Python, in order, in an empty folder; and the docstrings'."""

import doctest
import re
import shlex
from pathlib import Path

import jax
import numpy as np
import pytest

import jaxalb
from tests.commands import run

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
BLOCK = re.compile(r"^```(python|console|csv) ?(\S*)\n(.*?)^```", re.DOTALL | re.MULTILINE)


@pytest.mark.parametrize(
    "page", [p for p in PAGES if BLOCK.search(p.read_text())], ids=lambda p: p.name
)
def test_page(page, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr("jaxalb.run.solve.DEFAULT_SECONDS", 0.02)
    names = {}
    for language, file, text in BLOCK.findall(page.read_text()):
        if language == "csv":
            Path(file).write_text(text)
        elif language == "python":
            exec(compile(text, page.name, "exec"), names)
        for command in re.findall(r"^\$ jaxalb (.*)", text, re.MULTILINE):
            code, _, err = run(capsys, *shlex.split(command))
            assert code == 0, f"{command}: {err}"


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    for target, anchor in re.findall(r"\]\(([\w./-]+)(?:#([\w-]+))?\)", page.read_text()):
        assert (page.parent / target).exists(), target
        if anchor:
            assert f"# {anchor.replace('-', ' ')}\n" in (page.parent / target).read_text().lower()


def test_the_reference_has_every_public_name():
    listed = re.findall(r"^::: jaxalb\.(\S+)", (ROOT / "docs" / "api.md").read_text(), re.MULTILINE)
    assert sorted(listed) == sorted(jaxalb.__all__)


@pytest.mark.parametrize("name", [x for x in jaxalb.__all__ if ">>>" in getattr(jaxalb, x).__doc__])
def test_docstring_examples(name, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    names = {"jax": jax, "jnp": jax.numpy, "np": np, "jaxalb": jaxalb}
    test = doctest.DocTestParser().get_doctest(getattr(jaxalb, name).__doc__, names, name, None, 0)
    assert doctest.DocTestRunner().run(test).failed == 0
