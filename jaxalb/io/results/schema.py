"""The fields that every result file has, and their types.

lines.py, layouts.py and sequences.py add those of each kind of problem. Fields that are not
declared may stand beside them, anywhere.
"""

from typing import Annotated, Required, TypedDict

from msgspec import Meta

Number = Annotated[float, Meta(ge=-1e100, le=1e100)]  # so that sums and squares stay finite
Whole = Annotated[int, Meta(ge=-(2**62), le=2**62)]
Count = Annotated[int, Meta(ge=1, le=2**62)]
Time = Annotated[float, Meta(ge=0, le=1e100)]
Figures = dict[str, Number]


class Problem(TypedDict):
    kind: str
    tiers: list[list[str]]


class Run(TypedDict, total=False):
    algorithm: str
    stopped_by: str
    seed: Number
    generations: Number
    evaluations: Number
    islands: Number
    population: Number
    tournament: Number
    local_search: Figures
    resumed_from: Number
    seconds: Number
    compile_seconds: Number


class History(TypedDict, total=False):
    generation: list[Number]
    objectives: dict[str, dict[str, list[Number | None]]]


class Solution(TypedDict):
    objectives: Figures


class AnyResult(TypedDict, total=False):
    """What every result file holds, whatever its kind of problem."""

    problem: Required[Problem]
    run: Run
    history: History
    lower_bound: Number | None
    solutions: Required[list[Solution]]
    gap: Number | None
    bounds: Figures
    proved: list[str]


class CustomSolution(TypedDict, total=False):
    string: list[Whole]


class CustomResult(TypedDict):
    solutions: list[CustomSolution]
