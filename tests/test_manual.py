"""The manual: each page's files, commands and Python in order, in an empty folder; and its form.

A fence that names a file writes it. Under `$ jaxalb ...` in a `console` block, and in an `output`
block after a `python` one, stand lines that must be printed, in that order. Other lines may be left
out, and `...` stands for any part of a line. A command exits with 0, unless `$ echo $?` follows it.
"""

import contextlib
import doctest
import io
import re
import shlex
from pathlib import Path

import jax
import numpy as np
import pytest

import jaxalb
from jaxalb.cli.main import main
from jaxalb.run.solve import solve

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
BLOCK = re.compile(
    r"^```(python|console|csv|text) ?(\S*)\n(.*?)^```\n(?:\n```output\n(.*?)^```)?",
    re.DOTALL | re.MULTILINE,
)
COMMAND = re.compile(r"^\$ jaxalb (.*)\n((?:[^$].*\n)*)(?:\$ echo \$\?\n(\d+)\n)?", re.MULTILINE)
LONGEST_CELL = 160


def with_fixed_work(problem, *arguments, seconds=None, generations=None, **options):
    """In place of a time limit, so that a page's test does not depend on the machine's speed."""
    return solve(problem, *arguments, generations=generations or 2, **options)


@pytest.fixture
def reader(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("COLUMNS", "400")  # no line is wrapped
    for module in ("jaxalb", "jaxalb.cli.searching", "jaxalb.run.sweep"):
        monkeypatch.setattr(f"{module}.solve", with_fixed_work)


def compare(shown, printed, source):
    assert re.search(r"\w", shown), f"the page shows nothing of {source}:\n{printed}"
    rest = (" ".join(line.split()) for line in printed.splitlines())
    for line in shown.splitlines():
        pattern = ".*".join(map(re.escape, " ".join(line.split()).split("...")))
        found = any(re.fullmatch(pattern, candidate) for candidate in rest)
        assert found, f"{source} does not print {line!r} there:\n{printed}"


def run_commands(text):
    assert not COMMAND.sub("", text), f"not a command of jaxalb:\n{text}"
    for command, shown, code in COMMAND.findall(text):
        printed = io.StringIO()
        with (
            contextlib.redirect_stdout(printed),
            contextlib.redirect_stderr(printed),
            pytest.raises(SystemExit) as stop,
        ):
            main(shlex.split(command))
        assert stop.value.code == int(code or 0), f"the exit of {command}:\n{printed.getvalue()}"
        compare(shown, printed.getvalue(), command)


def run_python(text, shown, names):
    with contextlib.redirect_stdout(io.StringIO()) as printed:
        exec(compile(text, "the page", "exec"), names)
    if shown or printed.getvalue():
        compare(shown, printed.getvalue(), text)


def follow(page):
    names = {}
    for language, file, text, shown in BLOCK.findall(page):
        if file:
            Path(file).write_text(text)
        elif language == "console":
            run_commands(text)
        elif language == "python":
            run_python(text, shown, names)


def runs(page):
    return any(language in ("python", "console") for language, *_ in BLOCK.findall(page))


@pytest.mark.parametrize("page", [p for p in PAGES if runs(p.read_text())], ids=lambda p: p.name)
def test_page(page, reader):
    follow(page.read_text())


READ = "```console\n$ jaxalb read --example buxey\n{}```\n"
PRINT = "```python\nprint('7 and 8')\n```\n\n```output\n{}```\n"


@pytest.mark.parametrize(
    ("page", "fault"),
    [
        (READ.format("tasks: 28\n"), "does not print"),
        (READ.format("tasks: 2\n"), "does not print"),
        (READ.format("arcs: ...\ntasks: 29\n"), "does not print"),
        (READ.format(""), "shows nothing"),
        (READ.format("...\n"), "shows nothing"),
        (READ.format("tasks: 29\n$ echo $?\n1\n"), "the exit"),
        (READ.format("tasks: 29\n$ ls\n"), "not a command"),
        (PRINT.format("7 and 9\n"), "does not print"),
        ("```python\nprint(7)\n```\n", "shows nothing"),
    ],
)
def test_a_wrong_page_fails(page, fault, reader):
    follow(READ.format("tasks: 29\narcs: ...\n") + PRINT.format("7 ... 8\n"))
    with pytest.raises(AssertionError, match=fault):
        follow(page)


def long_cells(page):
    rows = re.findall(r"^\|.*", re.sub(r"\]\([^)]*\)", "", page), re.MULTILINE)
    cells = [cell.strip() for row in rows for cell in re.split(r"(?<!\\)\|", row)]
    return [cell for cell in cells if len(cell) > LONGEST_CELL]


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_no_table_cell_is_a_paragraph(page):
    assert long_cells(page.read_text()) == []


def test_a_long_cell_is_found():
    paragraph = "x" * (LONGEST_CELL + 1)
    assert long_cells(f"| [short]({paragraph}) | {paragraph} |") == [paragraph]


def anchors(page):
    headings = re.findall(r"^#+ (.*)", page.read_text().lower(), re.MULTILINE)
    return [re.sub(r"[^\w -]", "", heading).replace(" ", "-") for heading in headings]


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    for target, anchor in re.findall(r"\]\(([\w./-]*)(?:#([\w-]+))?\)", page.read_text()):
        path = page.parent / target if target else page
        assert path.exists(), target
        assert not anchor or anchor in anchors(path), f"{target}#{anchor}"


def test_the_readme_leads_to_every_page():
    linked = set(re.findall(r"\]\(docs/([\w-]+\.md)", PAGES[0].read_text()))
    assert linked == {page.name for page in PAGES[1:]}


def test_the_reference_has_every_public_name():
    listed = re.findall(r"^::: jaxalb\.(\S+)", (ROOT / "docs" / "api.md").read_text(), re.MULTILINE)
    assert sorted(listed) == sorted(jaxalb.__all__)


@pytest.mark.parametrize("name", [x for x in jaxalb.__all__ if ">>>" in getattr(jaxalb, x).__doc__])
def test_docstring_examples(name, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    names = {"jax": jax, "jnp": jax.numpy, "np": np, "jaxalb": jaxalb}
    test = doctest.DocTestParser().get_doctest(getattr(jaxalb, name).__doc__, names, name, None, 0)
    assert doctest.DocTestRunner().run(test).failed == 0
