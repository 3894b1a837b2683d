"""A plan's own workbook, which says what kind of line it holds."""

from collections.abc import Sequence

from msgspec import structs

from jaxalb.io.tables.grids import Grid
from jaxalb.lines.instance.kinds import KINDS
from jaxalb.planner.inputs import Source
from jaxalb.report.wording import title

PLAN_SHEETS = {"Plan", "Summary"}


def as_saved(source: Source, sheets: Sequence[Grid]) -> Source:
    """The source, to be read as the kind of line that its summary names."""
    named = {row[0] for x in sheets if x.title == "Summary" for row in x.rows if row}
    kind = next((name for name in KINDS if title({"kind": name}) in named), "straight")
    if kind == "straight":
        return source
    reading, files = source.reading | {"line": kind}, source.files
    if KINDS[kind].lines > 1:
        reading, files = reading | {"sheet": "Line 1\nLine 2"}, files | {"second": files["main"]}
    return structs.replace(source, reading=reading, files=files)
