"""What a feeder keeps when some of its stations are deleted."""

import logging

from jaxalb.planner.inputs import Inputs
from jaxalb.planner.line_tables.roles import STATIONS
from jaxalb.planner.tables.cells import column_of, records, with_cells


def with_feeders_joined(before: Inputs, after: Inputs) -> Inputs:
    """Where a feeder's last station has gone, the one before it feeds the same station."""
    left = column_of(after, STATIONS, "station")
    last_row = {name: row for row, name in enumerate(column_of(after, STATIONS, "line")) if name}
    for gone in records(before, STATIONS):
        row, fed = last_row.get(gone.get("line", "")), gone.get("feeds", "")
        if row is None or gone["station"] in left or not fed or fed not in left:
            continue
        if not column_of(after, STATIONS, "feeds")[row]:
            after = with_cells(after, STATIONS, "feeds", {row: fed})
            logging.getLogger("jaxalb").info("%s now feeds %s.", left[row], fed)
    return after
