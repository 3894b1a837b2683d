import logging
import warnings

import pytest

from jaxalb import read_tasks
from tests.io.floors import floor  # noqa: F401
from tests.io.workbooks import save_workbook


@pytest.fixture
def read(tmp_path, caplog):
    """Reads a text, or sheets of rows. What the reader said is in `.warnings` and `.notes`."""

    def read(table, name="line.csv", encoding="utf-8", change=None, arcs=None, **options):
        path = tmp_path / (name if isinstance(table, str) else "line.xlsx")
        if isinstance(table, str):
            path.write_bytes(table.encode(encoding))
        else:
            save_workbook(path, table, change)
        if arcs is not None:
            options["precedence"] = tmp_path / "arcs.csv"
            options["precedence"].write_bytes(arcs.encode(encoding))
        caplog.clear()
        with (
            warnings.catch_warnings(record=True) as caught,
            caplog.at_level(logging.INFO, "jaxalb"),
        ):
            warnings.simplefilter("always")
            tasks = read_tasks(path, **options)
        read.warnings = "\n".join(str(warning.message) for warning in caught)
        read.notes = "\n".join(caplog.messages)
        return tasks

    return read


@pytest.fixture(autouse=True)
def notes_reach_caplog(monkeypatch):
    """The command line, if a test has run it, keeps the notes to itself."""
    logger = logging.getLogger("jaxalb")
    monkeypatch.setattr(logger, "handlers", [])
    monkeypatch.setattr(logger, "propagate", True)
