"""A sweep of the takt, the demand, the stations or the headcount, and taking one of its rows."""

import re
import time
from dataclasses import replace
from functools import partial

import msgspec

from jaxalb.core.errors import InputError
from jaxalb.core.problem import Problem
from jaxalb.planner.draft import Draft
from jaxalb.planner.drafting import with_inputs, with_search
from jaxalb.planner.families import family_of
from jaxalb.planner.inputs import Record
from jaxalb.planner.searching import search_options
from jaxalb.planner.session import Job, Session
from jaxalb.planner.tools.forms import keep_form
from jaxalb.planner.tools.scenarios import free_name, with_scenario
from jaxalb.planner.tools.stored_scenarios import without_files
from jaxalb.planner.tools.swept import MOST_VALUES, WORDS, Swept, Variation, Varied
from jaxalb.planner.worker import Reporter
from jaxalb.run.sweep import sweep
from jaxalb.run.sweep_outcome import Sweep
from jaxalb.run.sweep_values import read_values

OUTDATED = "the tables or the settings have changed since this sweep: run it again"


def start_sweep(session: Session, setting: Varied, values: str) -> None:
    keep_form(session, "sweep", {"setting": setting, setting: values})
    if session.draft.inputs.family != "line":
        raise InputError("a sweep is of a line, and this is a floor")
    unit, numbers = _read(setting, values)
    variation = Variation(without_files(session.draft.inputs), setting, unit)

    def show_progress(done: int) -> None:
        if session.job and session.job.name != "Stopping":
            session.job.name = f"Sweeping: {done} of {len(numbers)} done"

    def finish(outcome: Sweep) -> None:
        swept = Swept(variation, replace(outcome, name=variation.name))
        session.update(tools=replace(session.tools, sweep=swept))

    task = partial(_sweep, variation, numbers, search_options(session.draft))
    session.start_job(Job("Sweeping", task, on_done=finish, on_progress=show_progress))


def _read(setting: Varied, typed: str) -> tuple[str, list[float]]:
    """The unit and the values of "267, 280", or of a range such as "250 to 280 by 10"."""
    label = WORDS[setting].capitalize()
    listed = re.sub(r"\b(by|step)\b", ":", re.sub(r"\bto\b|–", "..", typed))
    if not listed.strip():
        raise InputError(f"{label}: give values, as in 50, 55, 60 or 50 to 60 by 2")
    try:
        unit, numbers = read_values(
            listed, whole=setting in ("stations", "workers"), timed=setting == "cycle_time"
        )
    except InputError as error:
        raise InputError(f"{label}: {error}") from None
    numbers = list(dict.fromkeys(numbers))
    if len(numbers) > MOST_VALUES:
        raise InputError(f"{label}: that is {len(numbers)} values; give at most {MOST_VALUES}")
    return unit, numbers


class _Progress:
    """Tells the page how many values are done, and hears its Stop."""

    def __init__(self, reporter: Reporter) -> None:
        self._reporter = reporter
        self._began = time.monotonic()
        self.wants_stop = reporter.wants_stop

    def __call__(self, done: int, count: int) -> None:
        self._reporter.send("seconds", time.monotonic() - self._began)
        self._reporter.send("progress", done)


def _sweep(variation: Variation, values: list[float], options: Record, reporter: Reporter) -> Sweep:
    def line(**chosen: float) -> Problem:
        problem = variation.problem_at(chosen[variation.setting])
        return family_of(problem).problem_of(problem)

    # The command's target is a value of its own problem's objective, and none of these rows'.
    options = reporter.options | options | {"target": None}
    return sweep(line, {variation.setting: values}, progress=_Progress(reporter), **options)


def current_sweep(session: Session) -> Swept:
    """The sweep, if it is of the tables and the settings that are shown."""
    swept = _any_sweep(session)
    if not swept.variation.holds_for(session.draft.inputs):
        raise InputError(OUTDATED)
    return swept


def _any_sweep(session: Session) -> Swept:
    if session.tools.sweep is None:
        raise InputError("there is no sweep yet")
    return session.tools.sweep


def use_row(session: Session, value: float) -> None:
    """Take a row's setting and its plan."""
    draft = _draft_of_row(session, current_sweep(session), value)
    if session.draft.locks:
        session.say("A sweep does not keep locks, so yours are freed. Undo brings them back.")
    session.update(draft)


def keep_row(session: Session, value: float) -> None:
    swept = _any_sweep(session)
    wish = f"{WORDS[swept.variation.setting].capitalize()} {value:,.10g}{swept.variation.unit}"
    name = free_name(session.tools, wish)
    session.update(tools=with_scenario(session.tools, name, _draft_of_row(session, swept, value)))
    session.say(f"It is kept as “{name}”, under Scenarios.")


def _draft_of_row(session: Session, swept: Swept, value: float) -> Draft:
    row = next((row for row in swept.outcome.scenarios if row.value == value), None)
    if row is None or row.result is None:
        raise InputError(f"the sweep has no plan for {value:,.10g}")
    present = session.draft
    inputs = swept.variation.inputs_at(row.value)
    inputs = msgspec.structs.replace(inputs, source=present.inputs.source)
    draft = with_inputs(Draft({}, notes=present.notes), inputs)
    return with_search(draft, row.result, whole_problem=True)
