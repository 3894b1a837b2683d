"""Checks on the structure of a result file. Whether its plans are right is for the checkers."""

from typing import Any

from jaxalb.core.errors import InputError
from jaxalb.io.results import layouts, lines, schema, sequences
from jaxalb.io.results.matching import refuse_mismatch, refuse_unlisted
from jaxalb.lines.instance.kinds import KINDS, OBJECTIVE_NAMES, Kind
from jaxalb.lines.instance.listed import on_the_list
from jaxalb.lines.instance.restoring import station_list_of
from jaxalb.lines.instance.tasks import UNIT_SECONDS, Task, Tasks, refuse_malformed_places
from jaxalb.lines.verify.line import is_scheduled


def refuse_malformed(document: dict[str, Any], source: str) -> None:
    """Raise `InputError` if the checkers and the reports could not read this document."""
    try:
        refuse_mismatch(document, schema.AnyResult)
        problem, kind = document["problem"], document["problem"]["kind"]
        kinds = [*KINDS, *layouts.LAYOUT_PROBLEMS, "sequencing", "custom"]
        refuse_unlisted(kind, kinds, "problem.kind")
        if not problem["tiers"] or not all(problem["tiers"]):
            raise InputError("problem.tiers must name an objective in each tier")
        _refuse_uneven_history(document.get("history", {}))
        if kind in KINDS:
            refuse_mismatch(document, lines.LineResult)
            _refuse_unknown_names(problem)
            _refuse_unsound_line(problem)
        elif kind == "sequencing":
            if line := sequences.line_document(document):
                refuse_malformed(line, "the line of the sequence")
                sequences.refuse_misfit_pieces(problem)
        elif kind in layouts.LAYOUT_PROBLEMS:
            refuse_mismatch(problem, layouts.LAYOUT_PROBLEMS[kind], "problem")
            refuse_mismatch(document, layouts.LayoutResult)
        else:
            refuse_mismatch(document, schema.CustomResult)
    except InputError as error:
        raise InputError(f"{source}: {error}") from None


def _refuse_unknown_names(problem: dict[str, Any]) -> None:
    """Raise `InputError` if a line's unit or one of its objectives is not known."""
    if "unit" in problem:
        refuse_unlisted(problem["unit"], UNIT_SECONDS, "problem.unit")
    own = problem.get("own", {}).get("objectives", ())
    for t, tier in enumerate(problem["tiers"]):
        for index, name in enumerate(tier):
            listed = "max_COLUMN" if name.startswith("max_") else name
            known = (*OBJECTIVE_NAMES, "machines", "max_COLUMN", *own)
            refuse_unlisted(listed, known, f"problem.tiers[{t}][{index}]")


def _refuse_uneven_history(history: dict[str, Any]) -> None:
    for name, series in history.get("objectives", {}).items():
        if any(len(values) != len(history.get("generation", [])) for values in series.values()):
            raise InputError(f"the history of {name!r} must have one value for each generation")


def _refuse_unsound_line(problem: dict[str, Any]) -> None:
    """Raise `InputError` if a line's fields have the right types but do not fit together."""
    kind = KINDS[problem["kind"]]
    if len(problem["lines"]) != kind.lines:
        raise InputError(f"problem.lines must have {kind.lines} for a {kind.name} line")
    limits = [problem[name] for name in ("cycle_time", "stations") if problem[name] is not None]
    is_limited_otherwise = any(map(problem.get, ("workers", "staff", "station_list")))
    is_limited = min(limits) > 0 if limits else is_limited_otherwise
    if not is_limited:
        raise InputError("the problem needs a cycle time or a number of workstations above 0")
    tasks = sum(len(line["tasks"]) for line in problem["lines"])
    staff = [*problem.get("staff", ()), *problem.get("absent", ())]
    if any(len(person["times"]) != tasks for person in staff):
        raise InputError("problem.staff: each person needs a time, or null, for each task")
    if len({person["name"] for person in staff}) < len(staff):
        raise InputError("problem.staff: a name is repeated")
    if not 0 < problem["learning_rate"] <= 1:
        raise InputError("problem.learning_rate must be above 0 and at most 1")
    for index, line in enumerate(problem["lines"]):
        place, mix = f"problem.lines[{index}]", line["mix"]
        if len(mix) != max(1, len(line["models"])) or min(mix) < 0 or abs(sum(mix) - 1) > 1e-6:
            raise InputError(f"{place}.mix must have a share for each model, and sum to 1")
        if any(len(task["fixed"]) != 2 for task in line["tasks"] if "fixed" in task):
            raise InputError(f"{place}: a fixed position must be its first and last position")
        table = Tasks(tuple(map(_task, line["tasks"])), tuple(line["models"]), source=place)
        if stations := station_list_of(problem):
            on_the_list(kind, table, stations)
        else:
            refuse_malformed_places(table)
    if is_scheduled(problem):
        _refuse_unsound_stations(kind, problem)


def _refuse_unsound_stations(kind: Kind, problem: dict[str, Any]) -> None:
    """Raise `InputError` if scheduled stations are combined with what they do not support."""
    feature = "listed stations, set-ups and several operators"
    if kind.folded or kind.lines > 1:
        raise InputError(f"problem: {feature} are not for a {kind.name} line")
    if problem["learning_rate"] < 1:
        raise InputError(f"problem: {feature} cannot be combined with a learning rate")
    has_crews = (
        problem.get("staff") or problem.get("confidence") or problem.get("max_workers", 1) > 1
    )
    if kind.manned and has_crews:
        raise InputError(f"problem: a {kind.name} line has no staff, confidence or max_workers")


def _task(fields: dict[str, Any]) -> Task:
    return Task(
        fields["id"],
        tuple(fields["times"]),
        tuple(fields["predecessors"]),
        side=fields.get("side", ""),
        fixed=tuple(fields["fixed"]) if "fixed" in fields else None,
        barred=fields.get("barred", ()),
        current=fields.get("current", ""),
        operators=fields.get("operators", 1),
        take_rate=fields.get("take_rate"),
    )
