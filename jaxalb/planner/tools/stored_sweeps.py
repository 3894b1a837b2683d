"""A sweep as a project file holds it. Each row's problem is built anew, and its plans checked."""

from dataclasses import replace
from typing import Annotated

from msgspec import Meta, Struct

from jaxalb.core.errors import InputError
from jaxalb.planner.families import family_of
from jaxalb.planner.inputs import Inputs, Record
from jaxalb.planner.stored_drafts import sound_result
from jaxalb.planner.tools.stored_scenarios import without_files, without_problem
from jaxalb.planner.tools.swept import MOST_VALUES, Swept, Variation, Varied
from jaxalb.run.sweep_outcome import Scenario, Sweep

_LARGEST_VALUE = 1e15


class _StoredRow(Struct):
    value: int | float
    result: Record | None = None  # a result file's document without its problem
    reason: str = ""  # why it has none


class StoredSweep(Struct):
    inputs: Inputs
    setting: Varied
    rows: Annotated[list[_StoredRow], Meta(min_length=1, max_length=MOST_VALUES)]
    unit: str = ""
    interrupted: bool = False


def stored_sweep(swept: Swept) -> StoredSweep:
    variation, outcome = swept.variation, swept.outcome
    rows = [
        _StoredRow(row.value, without_problem(row.result) if row.result else None, row.reason or "")
        for row in outcome.scenarios
    ]
    inputs = without_files(variation.inputs)
    return StoredSweep(inputs, variation.setting, rows, variation.unit, outcome.interrupted)


def restored_sweep(stored: StoredSweep) -> Swept:
    if stored.inputs.family != "line":
        raise InputError("the sweep is not one of a line")
    if not all(0 < row.value <= _LARGEST_VALUE for row in stored.rows):
        raise InputError(f"the sweep's values must be above 0, and at most {_LARGEST_VALUE:g}")
    variation = Variation(stored.inputs, stored.setting, stored.unit)
    rows = [_restored_row(variation, row) for row in stored.rows]
    return Swept(variation, Sweep(variation.name, rows, stored.interrupted))


def _restored_row(variation: Variation, row: _StoredRow) -> Scenario:
    if row.result is None:
        return Scenario(row.value, None, row.reason)
    try:
        problem = variation.problem_at(row.value)
        result = sound_result(row.result | {"problem": problem}, "its stored plan")
    except InputError as error:
        return Scenario(row.value, None, f"this row must be swept again: {error}")
    # The row shows figures that a result need not state, so the checker works them out.
    shown, _ = family_of(problem).judged(problem, result.best)
    return Scenario(row.value, replace(result, solutions=[shown, *result.solutions[1:]]))
