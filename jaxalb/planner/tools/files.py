"""The tools' files to save, and their pages to show in a frame, by name.

The report's pages are imported when they are asked for, since matplotlib is slow to load.
"""

from collections.abc import Callable
from dataclasses import replace

from jaxalb.core.errors import InputError
from jaxalb.io.tables.workbook import workbook_bytes
from jaxalb.planner.downloads import checked_result
from jaxalb.planner.inputs import StoredFile
from jaxalb.planner.language import in_page_words
from jaxalb.planner.session import Session
from jaxalb.planner.tools.sequences import current_sequence
from jaxalb.planner.tools.side_by_side import comparison, side_by_side
from jaxalb.planner.tools.simulations import current_simulation
from jaxalb.planner.tools.sweeps import current_sweep
from jaxalb.report.lines.plan import without_rounding_noise
from jaxalb.report.scenarios import SideBySide
from jaxalb.report.sequences.table import sequence_sheets
from jaxalb.report.sweep.table import sweep_sheets
from jaxalb.run.sweep_outcome import Sweep


def report(session: Session) -> StoredFile:
    from jaxalb.report.page import report_html

    result = without_rounding_noise(checked_result(session))
    return StoredFile("report.html", report_html(result, 0, _scenarios(session)).encode())


def _scenarios(session: Session) -> SideBySide | None:
    if not session.tools.scenarios:
        return None
    found = side_by_side(session.tools.scenarios, session.draft)
    if (compared := comparison(session.tools, session.draft)) is None:
        return found
    moves = [
        (f"{move['id']} {move.get('description', '')}".strip(), move["from"], move["to"])
        for move in compared["moves"] or ()
    ]
    return found._replace(compared=compared["name"], moves=moves)


def sheets_page(session: Session) -> str:
    from jaxalb.report.page import work_sheets_html

    if session.draft.inputs.family != "line":
        raise InputError("work sheets are of a line, and this is a floor")
    return work_sheets_html(without_rounding_noise(checked_result(session)))


def sheets(session: Session) -> StoredFile:
    return StoredFile("work-sheets.html", sheets_page(session).encode())


def sweep_workbook(session: Session) -> StoredFile:
    return StoredFile("sweep.xlsx", workbook_bytes(sweep_sheets(_sweep(session))))


def sweep_report(session: Session) -> StoredFile:
    from jaxalb.report.page import sweep_html

    return StoredFile("sweep.html", sweep_html(_sweep(session)).encode())


def _sweep(session: Session) -> Sweep:
    outcome = current_sweep(session).outcome
    rows = [replace(x, reason=x.reason and in_page_words(x.reason)) for x in outcome.scenarios]
    return replace(outcome, scenarios=rows)


def launch_list(session: Session) -> StoredFile:
    data = workbook_bytes(sequence_sheets(current_sequence(session), 0))
    return StoredFile("launch-list.xlsx", data)


def sequence_report(session: Session) -> StoredFile:
    from jaxalb.report.page import report_html

    return StoredFile("launch-sequence.html", report_html(current_sequence(session)).encode())


def simulation_report(session: Session) -> StoredFile:
    from jaxalb.report.page import simulation_html

    if (outcome := current_simulation(session.tools, session.draft)) is None:
        raise InputError("this plan has not been simulated: press Simulate")
    return StoredFile("simulation.html", simulation_html(outcome).encode())


DOWNLOADS: dict[str, Callable[[Session], StoredFile]] = {
    "report": report,
    "sheets": sheets,
    "sweep-workbook": sweep_workbook,
    "sweep-report": sweep_report,
    "launch-list": launch_list,
    "sequence-report": sequence_report,
    "simulation-report": simulation_report,
}
PAGES: dict[str, Callable[[Session], str]] = {"sheets": sheets_page}
