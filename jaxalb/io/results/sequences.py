"""The fields of a launch sequence's result file, beyond those of every result."""

from typing import Annotated, Any, Required, TypedDict

from msgspec import Meta

from jaxalb.core.errors import InputError
from jaxalb.io.results.matching import refuse_mismatch
from jaxalb.io.results.schema import Count, Figures, Number, Time, Whole
from jaxalb.lines.instance.kinds import KINDS

_WITH_A_LINE = ("line", "plan", "plan_version", "cycle_time", "drift", "workstations")


class Piece(TypedDict):
    name: str
    model: str
    options: list[str]


class Rule(TypedDict):
    option: str
    most: Annotated[int, Meta(ge=0, le=2**62)]
    window: Count


class SequenceProblem(TypedDict, total=False):
    pieces: Required[list[Piece]]
    rules: Required[list[Rule]]
    options: Required[list[str]]
    source: str
    count: Count
    cycle_time: Time
    drift: Time
    workstations: list[str]
    line: dict[str, Any]
    plan: dict[str, Any]
    plan_version: Count


class HelperCall(TypedDict):
    launch: Whole
    piece: str
    workstation: str
    overload: Number


class SequenceSolution(TypedDict, total=False):
    sequence: Required[list[str]]
    string: list[Whole]
    helpers: list[HelperCall]


class OtherSequence(TypedDict, total=False):
    objectives: Required[Figures]
    string: list[Whole]


class SequenceResult(TypedDict, total=False):
    problem: Required[SequenceProblem]
    solutions: Required[list[SequenceSolution]]
    as_given: OtherSequence
    level: OtherSequence


def line_document(document: dict[str, Any]) -> dict[str, Any] | None:
    """Check a sequence's own fields, and return its line and plan, if any, as a result to check."""
    refuse_mismatch(document, SequenceResult)
    problem = document["problem"]
    if problem["tiers"] != [["spacing"], ["overload"]]:
        raise InputError("problem.tiers must be spacing, and then overload")
    if not problem["pieces"]:
        raise InputError("problem.pieces must hold a piece")
    if not problem.keys() & _WITH_A_LINE:
        return None
    if missing := [name for name in _WITH_A_LINE if name not in problem]:
        raise InputError(f"problem.{missing[0]} is missing")
    if not problem["cycle_time"]:
        raise InputError("problem.cycle_time must be above 0")
    if problem["line"].get("kind") not in [name for name, x in KINDS.items() if x.lines == 1]:
        raise InputError("problem.line.kind must be a kind of line with one product line")
    return {"problem": problem["line"], "solutions": [problem["plan"]]}


def refuse_misfit_pieces(problem: dict[str, Any]) -> None:
    """Raise `InputError` unless the pieces and labels are of the line, which must be sound."""
    if len(problem["workstations"]) != len(problem["plan"]["workstations"]):
        raise InputError("problem.workstations must have a label for each workstation of the plan")
    models = problem["line"]["lines"][0]["models"]
    for index, piece in enumerate(problem["pieces"]):
        if models and piece["model"] not in models:
            raise InputError(f"problem.pieces[{index}].model must be one of {', '.join(models)}")
