"""What the tools have made, and its part of a project file."""

from dataclasses import dataclass, field
from typing import TYPE_CHECKING, cast

import msgspec
from msgspec import Struct

from jaxalb.core.errors import InputError
from jaxalb.planner.draft import Draft
from jaxalb.planner.inputs import Record
from jaxalb.planner.remembering import remembered
from jaxalb.planner.stored_drafts import plain_value, sound_result
from jaxalb.planner.tools.stored_scenarios import StoredScenario, restored_scenario, stored_scenario
from jaxalb.planner.tools.stored_sweeps import StoredSweep, restored_sweep, stored_sweep
from jaxalb.planner.tools.swept import Swept
from jaxalb.run.result import Result

if TYPE_CHECKING:
    from jaxalb.simulation.outcome import Simulation

MOST_SCENARIOS = 30
# Those of this work, and of the files that were open before it.
_MOST_ENCODED = 4 * MOST_SCENARIOS


@dataclass(frozen=True, eq=False)
class Simulated:
    """A simulation, with the plan and the launch sequence that it ran."""

    outcome: "Simulation"
    draft: Draft
    sequence: Result | None


@dataclass(frozen=True)
class Tools:
    scenarios: dict[str, Draft] = field(default_factory=dict)
    compared: str = ""  # the scenario that is drawn beside the plan
    forms: dict[str, dict[str, str]] = field(default_factory=dict)  # what was typed, by tool
    sweep: Swept | None = None
    sequence: Result | None = None
    simulation: Simulated | None = None  # not stored, since no checker could confirm it


class StoredTools(Struct):
    scenarios: dict[str, StoredScenario] = {}
    compared: str = ""
    forms: dict[str, dict[str, str]] = {}
    sweep: StoredSweep | None = None
    sequence: Record | None = None


def stored_tools(tools: Tools) -> StoredTools:
    """The project is saved after each edit, so the large parts are encoded only once."""
    scenarios = {name: _encoded_scenario(draft) for name, draft in tools.scenarios.items()}
    sweep = _encoded_sweep(tools.sweep) if tools.sweep else None
    sequence = _encoded_sequence(tools.sequence) if tools.sequence else None
    return StoredTools(scenarios, tools.compared, tools.forms, sweep, sequence)


@remembered(calls=_MOST_ENCODED)
def _encoded_scenario(draft: Draft) -> StoredScenario:
    return cast(StoredScenario, _encoded(stored_scenario(draft)))


@remembered(calls=8)
def _encoded_sweep(swept: Swept) -> StoredSweep:
    return cast(StoredSweep, _encoded(stored_sweep(swept)))


@remembered(calls=8)
def _encoded_sequence(sequence: Result) -> Record:
    return cast(Record, _encoded(sequence.to_dict()))


def _encoded(part: object) -> msgspec.Raw:
    return msgspec.Raw(msgspec.json.encode(part, enc_hook=plain_value))


def restored_tools(stored: StoredTools) -> Tools:
    if len(stored.scenarios) > MOST_SCENARIOS:
        raise InputError(f"a project holds at most {MOST_SCENARIOS} scenarios")
    scenarios = {name: restored_scenario(name, x) for name, x in stored.scenarios.items()}
    return Tools(
        scenarios,
        stored.compared if stored.compared in scenarios else "",
        stored.forms,
        None if stored.sweep is None else restored_sweep(stored.sweep),
        None if stored.sequence is None else _restored_sequence(stored.sequence),
    )


def _restored_sequence(document: Record) -> Result:
    result = sound_result(document, "the launch sequence")
    if result.problem["kind"] != "sequencing" or "line" not in result.problem:
        raise InputError("the launch sequence is not one of a line")
    return result
