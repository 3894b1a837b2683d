"""A file's faults, shown at their cells. Those that no cell shows get a table of their own."""

import os
from collections.abc import Iterable
from pathlib import Path

from jaxalb.io.layouts.mending import Mending
from jaxalb.planner.floor_tables.building import build
from jaxalb.planner.floor_tables.roles import BETWEEN_PERIODS, FAULT, FILE_FAULTS, MACHINES, NAME
from jaxalb.planner.inputs import Inputs, Table
from jaxalb.planner.listening import listening
from jaxalb.planner.tables.cells import column_of, row_of, with_cells, with_table


def with_faults_shown(inputs: Inputs, found: Mending, paths: Iterable[str | Path]) -> Inputs:
    """No stand-in stays, and no fault vanishes. `paths` are those of the files that were read."""
    table, names = inputs.tables[MACHINES], column_of(inputs, MACHINES, NAME)
    sized = (row for row, name in zip(table.rows, names, strict=True) if name not in found.unsized)
    inputs = with_table(inputs, MACHINES, Table(table.roles, tuple(sized)))
    rows = {cell: row_of(inputs, MACHINES, NAME, cell.machine) for cell in found.cells}
    for cell, row in rows.items():
        inputs = with_cells(inputs, MACHINES, cell.role, {row: cell.text})
        if cell.role == "move cost" and BETWEEN_PERIODS in table.roles:
            inputs = with_cells(inputs, MACHINES, BETWEEN_PERIODS, {row: ""})
    with listening():
        marked = {(x.row, x.role) for x in build(inputs).faults if x.table == MACHINES}
    shown = {cell.fault for cell, row in rows.items() if (row, cell.role) in marked}
    shown |= {x for x in found.faults for name in found.unsized if _lacks_machine(x, name)}
    others = [fault for fault in found.faults if fault not in shown]
    for path in paths:
        others = [fault.replace(f"{Path(path).parent}{os.sep}", "") for fault in others]
    if not others:
        return inputs
    return with_table(inputs, FILE_FAULTS, Table((FAULT,), tuple((fault,) for fault in others)))


def _lacks_machine(fault: str, name: str) -> bool:
    """Each flow or route that names a missing machine shows that by itself."""
    return fault.endswith(f"{name!r} has no size") or f"there is no machine {name!r}" in fault
