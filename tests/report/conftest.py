"""Results of each kind as jaxalb wrote them, so these tests need no search."""

import json
from pathlib import Path

import pytest

from jaxalb import Result, read_result

FOLDER = Path(__file__).parent / "results"
LINES = ["straight", "u", "two-sided", "parallel", "parallel-u"]
KINDS = [*LINES, "plant", "sites", "single-row", "custom"]


@pytest.fixture(scope="session")
def stored():
    return lambda kind: read_result(FOLDER / f"{kind}.json")


@pytest.fixture(params=KINDS)
def any_result(request, stored):
    return stored(request.param)


@pytest.fixture(params=LINES)
def line_result(request, stored):
    return stored(request.param)


@pytest.fixture(scope="session")
def renamed(stored):
    """A stored result in which some of the user's names are other text."""

    def renamed(kind, names):
        text = json.dumps(stored(kind).to_dict())
        for old, new in names.items():
            assert json.dumps(old) in text
            text = text.replace(json.dumps(old), json.dumps(new))
        return Result.from_dict(json.loads(text))

    return renamed
