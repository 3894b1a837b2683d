"""Simulating the plan that is shown, with the usual mix or in the order of its launch sequence."""

import time
from dataclasses import replace
from functools import partial

from jaxalb.core.errors import InputError
from jaxalb.planner.downloads import checked_result
from jaxalb.planner.draft import Draft
from jaxalb.planner.inputs import Record
from jaxalb.planner.session import Job, Session
from jaxalb.planner.tools.forms import keep_form, typed_count, typed_number
from jaxalb.planner.tools.sequences import current_sequence
from jaxalb.planner.tools.state import Simulated, Tools
from jaxalb.planner.worker import Reporter
from jaxalb.report.simulation import table
from jaxalb.run.result import Result
from jaxalb.simulation.outcome import Simulation

_KINDS = ("straight", "two-sided", "multi-manned")


def has_feeders(draft: Draft) -> bool:
    return any(station.get("line") for station in draft.problem.get("station_list", ()))


def can_be_simulated(draft: Draft) -> bool:
    return draft.problem.get("kind") in _KINDS and not has_feeders(draft)


def start_simulation(session: Session, cv: str = "", buffers: str = "", order: str = "") -> None:
    """With an `order` of "sequence", the pieces come as the launch sequence has them."""
    keep_form(session, "simulation", {"cv": cv, "buffers": buffers, "order": order})
    draft = session.valid_draft
    if not can_be_simulated(draft):
        raise InputError(
            "only a straight, two-sided or multi-manned line without feeders is simulated"
        )
    sequence = current_sequence(session) if order == "sequence" else None
    sizes = [typed_count("Buffers", size) for size in buffers.replace(",", " ").split()]
    keywords = {"cv": typed_number("Variation", cv.strip() or "0"), "buffers": sizes or 0}

    def finish(outcome: Simulation) -> None:
        session.update(tools=replace(session.tools, simulation=Simulated(outcome, draft, sequence)))

    task = partial(_simulate, sequence or checked_result(session), keywords)
    session.start_job(Job("Simulating", task, on_done=finish))


def _simulate(result: Result, keywords: Record, reporter: Reporter) -> Simulation:
    from jaxalb.simulation.simulate import simulate  # which starts JAX

    began = time.monotonic()

    def progress(stage: str, share: float) -> None:
        if reporter.wants_stop():
            raise KeyboardInterrupt
        reporter.send("seconds", time.monotonic() - began)

    return simulate(result, **keywords, progress=progress)


def current_simulation(tools: Tools, draft: Draft) -> Simulation | None:
    """The last simulation, if it ran what is shown."""
    ran = tools.simulation
    if ran is None or draft.input_faults:
        return None
    if ran.sequence is not None and ran.sequence is not tools.sequence:
        return None
    is_same = ran.draft.plan == draft.plan and ran.draft.problem == draft.problem
    return ran.outcome if is_same else None


def simulation_view(outcome: Simulation) -> Record:
    headers, rows = table.workstation_rows(outcome)
    return {"figures": table.key_figures(outcome), "headers": headers, "rows": rows}
