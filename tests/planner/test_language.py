"""No message on the page names a flag or a command."""

import ast
import re
from pathlib import Path

import pytest

import jaxalb
from jaxalb.planner.language import in_page_words

PACKAGE = Path(jaxalb.__file__).parent
HEARD = ("io", "lines", "layout", "sequencing", "simulation", "run/no_plan")  # by the planner


def texts_of(path):
    """The strings of a module, without its docstrings, and with X for each value in them."""
    tree = ast.parse(path.read_text("utf-8"))
    passed = {id(node.value) for node in ast.walk(tree) if isinstance(node, ast.Expr)}
    for node in ast.walk(tree):
        if isinstance(node, ast.JoinedStr):
            passed |= set(map(id, node.values))
            yield "".join(x.value if isinstance(x, ast.Constant) else "X" for x in node.values)
        elif isinstance(node, ast.Constant) and id(node) not in passed:
            yield str(node.value)


def test_every_message_that_can_reach_the_page_loses_its_flags():
    paths = [path for folder in HEARD for path in (PACKAGE / folder).rglob("*.py")]
    texts = [x for path in paths for x in texts_of(path) if re.search(r"--[a-z]+\b(?!-$)", x)]
    assert len(texts) > 100
    assert [x for x in map(in_page_words, texts) if re.search(r"--[a-z]", x)] == []


@pytest.mark.parametrize(
    ("message", "words"),
    [
        ("a.csv: no cycle time: give one (--cycle-time)", "a.csv: no cycle time: give one"),
        ("--cycle-time: 'soon' is no time", "“Cycle time”: 'soon' is no time"),
        ("it is not for --line u", "it is not for a U line"),
        ("  by B (3 tasks): --columns 'time=B'", "  by B (3 tasks)"),
        (
            "If it is not, add --columns 'zone='",
            "If it is not, say so under “How the file was read”",
        ),
        (
            "today's task 'use --line u' and 'a --b' need --staff",
            "today's task 'use --line u' and 'a --b' need a table of staff",
        ),
    ],
)
def test_flags_become_the_pages_labels_and_a_users_text_stays(message, words):
    assert in_page_words(message) == words
