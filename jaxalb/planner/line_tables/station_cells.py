"""The stations and the matrices of set-ups as tables, and back."""

from collections.abc import Sequence

from jaxalb.core.errors import InputError
from jaxalb.io.lines.station_cells import parse_operators
from jaxalb.io.lines.units import in_tasks_unit
from jaxalb.lines.instance.setups import PairTimes, SetupMatrix
from jaxalb.lines.instance.stations import Station, StationList
from jaxalb.planner.inputs import InputFault, Inputs, Table
from jaxalb.planner.line_tables.faults import faults_in
from jaxalb.planner.line_tables.others import MatrixFacts, others_of
from jaxalb.planner.line_tables.roles import RETURN_SETUPS, SETUP_TO, SETUPS, STATIONS
from jaxalb.planner.tables.cells import names_in, names_text, number_text, records, table_of


def station_table(stations: StationList) -> Table:
    rows = [
        {
            "station": station.name,
            "max operators": number_text(station.max_operators),
            "equipment": names_text(station.equipment),
            "line": station.line,
            "feeds": station.feeds,
        }
        for station in stations.rows
    ]
    return table_of(rows, list(rows[0]), 3)


def stations_in(inputs: Inputs, faults: list[InputFault]) -> StationList | None:
    """None if there is no list, or no sound one. Its faults are added to `faults`."""
    if STATIONS not in inputs.tables:
        return None
    stations = []
    for index, cells in enumerate(records(inputs, STATIONS)):
        try:
            most = parse_operators(cells.get("max operators", ""), least=1)
        except InputError as error:
            most = None
            faults.append(InputFault(str(error), STATIONS, index, "max operators"))
        name, line, feeds = (cells.get(role, "") for role in ("station", "line", "feeds"))
        equipment = names_in(cells.get("equipment", ""))
        stations.append(Station(name, most, equipment, line, feeds, index + 1))
    try:
        return StationList(stations, STATIONS)
    except InputError as error:
        faults += faults_in(error, inputs)
        return None


def setup_tables(
    matrices: Sequence[SetupMatrix],
) -> tuple[dict[str, Table], dict[str, MatrixFacts]]:
    """The tables by name, and what else is to be kept of each matrix."""
    tables, facts = {}, {}
    for number, matrix in enumerate(matrices, 1):
        name = matrix.column
        if SETUPS + name in tables:
            name += f" ({number})"
        facts[SETUPS + name] = MatrixFacts(matrix.column, matrix.complete)
        tables[SETUPS + name] = _square(matrix.values, matrix.forward)
        if matrix.backward is not None:
            tables[RETURN_SETUPS + name] = _square(matrix.values, matrix.backward)
    return tables, facts


def _square(values: Sequence[str], times: PairTimes) -> Table:
    rows = ((a, *(number_text(times.get((a, b))) for b in values)) for a in values)
    return Table(("from", *(SETUP_TO + value for value in values)), tuple(rows))


def facts_of(inputs: Inputs, name: str) -> MatrixFacts:
    """Of the matrix whose forward or return times are the table of this name."""
    own = name.removeprefix(RETURN_SETUPS if name.startswith(RETURN_SETUPS) else SETUPS)
    return others_of(inputs).matrices.get(SETUPS + own, MatrixFacts(own))


def setups_in(inputs: Inputs, unit: str, faults: list[InputFault]) -> list[SetupMatrix]:
    """Their faults are added to `faults`."""
    matrices = []
    for name in inputs.tables:
        if name.startswith(SETUPS):
            back, facts = RETURN_SETUPS + name.removeprefix(SETUPS), facts_of(inputs, name)
            forward = _pair_times(inputs, name, unit, faults)
            backward = _pair_times(inputs, back, unit, faults) if back in inputs.tables else None
            matrices.append(SetupMatrix(facts.column, forward, backward, name, facts.complete))
    return matrices


def _pair_times(inputs: Inputs, name: str, unit: str, faults: list[InputFault]) -> PairTimes:
    times, listed, known = {}, {""}, dict[str, float]()
    for index, cells in enumerate(records(inputs, name)):
        if (before := cells.get("from", "")) in listed:
            cause = f"{before!r} is listed twice" if before else "the name is missing"
            faults.append(InputFault(cause, name, index, "from"))
        listed.add(before)
        for role, text in cells.items():
            if text and role.startswith(SETUP_TO):
                try:
                    if text not in known:
                        known[text] = in_tasks_unit(text, unit)
                    times[before, role.removeprefix(SETUP_TO)] = known[text]
                except InputError as error:
                    faults.append(InputFault(str(error), name, index, role))
    return times
