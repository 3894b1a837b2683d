"""Reading a floor in a test, with what the reader said."""

import logging
import warnings

import pytest

import jaxalb
from tests.io.workbooks import save_workbook


@pytest.fixture
def floor(tmp_path, caplog):
    """Reads a path, a text, or sheets of texts. What was said is in `.warnings` and `.notes`."""

    def saved(content, name):
        if isinstance(content, str):
            (path := tmp_path / f"{name}.csv").write_text(content, "utf-8")
        elif isinstance(content, dict):
            sheets = {title: rows_of(text) for title, text in content.items()}
            save_workbook(path := tmp_path / f"{name}.xlsx", sheets)
        return path if isinstance(content, str | dict) else content

    def read(chart, sizes=None, **options):
        caplog.clear()
        with (
            warnings.catch_warnings(record=True) as caught,
            caplog.at_level(logging.INFO, "jaxalb"),
        ):
            warnings.simplefilter("always")
            problem = jaxalb.read_layout(
                saved(chart, "chart"), sizes=saved(sizes, "sizes"), **options
            )
        read.warnings = "\n".join(str(warning.message) for warning in caught)
        read.notes = "\n".join(caplog.messages)
        return problem.describe()

    return read


def rows_of(text):
    return [[cell or None for cell in line.split(",")] for line in text.split("\n")]


def flows_of(plant):
    return {">".join(x["routes"][0]): sum(x["demand"]) for x in plant["products"]}


def sizes_of(plant):
    return {x["id"]: x.get("area") or (x["length"], x["width"]) for x in plant["machines"]}
