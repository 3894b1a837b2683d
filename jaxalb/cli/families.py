"""Whether a file holds a floor or a line, for the commands that take either."""

import re
from contextlib import suppress
from pathlib import Path

from jaxalb.core.errors import InputError
from jaxalb.io.layouts.headers import flow_ends, quantity_rank
from jaxalb.io.layouts.matrices import matrix_fields
from jaxalb.io.layouts.parts import Flows, Part, find_flows, floor_grids, parts_of
from jaxalb.io.layouts.size_columns import find_sizes
from jaxalb.io.lines.headers import Header
from jaxalb.io.lines.staff_names import person_rank
from jaxalb.io.tables.files import read_bytes, read_text
from jaxalb.io.tables.table import NOTHING
from jaxalb.io.tables.wishes import Wished

# Headers are looked for in so many rows and columns.
_TOP_ROWS = 8
_LEFT_COLUMNS = 40


def looks_like_a_floor(path: Path) -> bool:
    data = read_bytes(path)
    if re.match(rb'\W*\{.*"(floor|distance|lengths)"\s*:\s*[\[{]', data, re.DOTALL):
        return True
    if path.suffix.lower() in (".alb", ".in2"):
        return False
    with suppress(InputError):
        if re.search(rb"\d[ ,;\t]+\d+[ ,;\t]+\d", data) and matrix_fields(read_text(path), None):
            return True
    try:
        return _holds_floor(parts_of(floor_grids(path, Wished())))
    except InputError:  # also when it is undecided: three columns of numbers may be tasks
        return False


def _holds_floor(parts: list[Part]) -> bool:
    """Whether the tables hold flows or sizes, and nothing that marks a task table."""
    titles = " ".join(part.grid.title for part in parts).casefold()
    if "floor" in titles and "machine" in titles:
        return True
    found = find_flows(parts, Wished())
    sure = [flows.table for flows in found if _may_have_times(flows, len(parts) == 1)]
    others = [part for part in parts if not any(map(part.holds, sure))]
    rows = (row.cells for part in others for row in part.rows[:_TOP_ROWS])
    headers = (Header(cell) for cells in rows for cell in cells[:_LEFT_COLUMNS])
    if any(header.is_about_time or header.link for header in headers):
        return False
    if found and all(map(_may_be_tasks_or_staff, found)):
        return False
    return bool(found) or any(find_sizes(part.grid, part.rows, Wished()) for part in parts)


def _may_be_tasks_or_staff(flows: Flows) -> bool:
    """Whether the flows may be a staff matrix, or tasks, of which the first lacks an end."""
    table = flows.table
    if flows.form != "list":
        return flows.form != "routings" and any(person_rank(x) > 2 for x in table.headers[:1])
    ends = (cell for i in (*table["from"], *table["to"]) for cell in table.cells(i))
    return not any(flow_ends(table.headers)) and any(map(NOTHING.fullmatch, ends))


def _may_have_times(flows: Flows, is_alone: bool) -> bool:
    """Whether it is surely routings or a list of flows, even if it has a column of times."""
    table = flows.table
    if any(Header(text).link for text in table.headers):
        return False
    if flows.form == "routings":
        counted = any(quantity_rank(text) > 1 for text in table.headers)
        return (counted or not is_alone) and any(
            len(set(table.sample(i))) > 1 for i in table["part"]
        )
    return flows.form == "list" and any(quantity_rank(text) > 1 for text in table.headers)
