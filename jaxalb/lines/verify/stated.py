"""The numbers that a written solution states, against those that the checker works out."""

import math
from collections.abc import Iterator, Mapping
from typing import Any

from jaxalb.lines.verify.faults import Fault, of_plan, of_station, of_tasks
from jaxalb.lines.verify.figures import model_loads
from jaxalb.lines.verify.line import Entry, key_of
from jaxalb.lines.verify.moves import changes
from jaxalb.lines.verify.parts import Findings
from jaxalb.lines.verify.schedule import Plan

_CLOSENESS = 1e-6  # how closely a written number must agree
_RULE = "stated"


def number_faults(
    plan: Plan, solution: Mapping[str, Any], found: Findings, version: int
) -> Iterator[Fault]:
    right = found.objectives
    unit = min(1, right["cycle_time"] or 1)  # small times must agree as closely as large ones
    for index in range(len(plan.stations)):
        yield from _station_faults(plan, index, found.fields[index], unit)
        yield from _task_faults(plan, index, unit)
        yield from _model_faults(plan, index, right["cycle"], unit)
    for entry in plan.unattended:
        yield from _entry_faults(plan, entry, 0.0, unit)
    for name in (name for tier in plan.problem["tiers"] for name in tier):
        if name not in solution["objectives"]:
            yield of_plan(_RULE, "the objective {name} is missing", name=name)
    for name, stated in solution["objectives"].items():
        if name in right:
            figure = of_plan(_RULE, "{name}", name=name)
            yield from _wrong(figure, stated, right[name], unit**2 if name == "variance" else unit)
        elif name not in plan.problem.get("own", {}).get("objectives", ()):
            yield of_plan(_RULE, "{name!r} is no objective of a line", name=name)
    for name, own in (("idle", "idle"), ("efficiency", "efficiency"), ("cycle_time", "cycle")):
        yield from _wrong(of_plan(_RULE, name), solution.get(name), right[own], unit)
    for name, listed in changes(plan, version)._asdict().items():
        if solution.get(name, listed) != listed:
            yield of_plan(_RULE, "the list of {name} is not what the plan changes", name=name)


def _differs(stated: float, value: float, unit: float) -> bool:
    return not math.isclose(stated, value, rel_tol=_CLOSENESS, abs_tol=_CLOSENESS * unit)


def _wrong(figure: Fault, stated: float | None, value: float, unit: float) -> Iterator[Fault]:
    """The fault of a figure that is stated wrongly. The wording of `figure` only names it."""
    if stated is not None and _differs(stated, value, unit):
        yield figure._replace(
            wording=figure.wording + " is given as {stated:.10g}, but is {value:.10g}",
            details={**figure.details, "stated": stated, "value": value},
        )


def _station_faults(
    plan: Plan, index: int, fields: Mapping[str, Any], unit: float
) -> Iterator[Fault]:
    station = plan.stations[index]

    def figure(name: str) -> Fault:
        return of_station(_RULE, index, "{name} of {station}", name=name)

    yield from _wrong(figure("the load"), station.get("load"), plan.weighted.loads[index], unit)
    for name, stated in station.get("sums", {}).items():
        yield from _wrong(figure(name), stated, fields.get("sums", {}).get(name, math.nan), 0)
    for name in ("workers", "pace", "on_time"):
        yield from _wrong(figure(name), station.get(name), fields.get(name, math.nan), unit)
    if "machines" in station and sorted(station["machines"]) != fields.get("machines", []):
        wording = "the machines of {station} are not those that its tasks need"
        yield of_station(_RULE, index, wording)


def _task_faults(plan: Plan, index: int, unit: float) -> Iterator[Fault]:
    for entry, setup in zip(plan.stations[index]["tasks"], plan.setups[index], strict=True):
        yield from _entry_faults(plan, entry, setup, unit)


def _entry_faults(plan: Plan, entry: Entry, setup: float, unit: float) -> Iterator[Fault]:
    key = key_of(entry)
    right = {"time": plan.weighted.time[key], "start": plan.weighted.start[key], "setup": setup}
    for name, value in right.items():
        if name in entry and entry[name] != value:
            figure = of_tasks(_RULE, [key], "the {name} of {tasks}", name=name)
            yield from _wrong(figure, entry[name], value, unit)


def _model_faults(plan: Plan, index: int, cycle: float, unit: float) -> Iterator[Fault]:
    station, right = plan.stations[index], model_loads(plan, index, cycle)
    stated, loads = station.get("model_loads", {}), right.get("model_loads", {})
    wrong = any(_differs(x, loads.get(model, math.nan), unit) for model, x in stated.items())
    if stated or "overloaded_by" in station:
        wrong |= set(station.get("overloaded_by", ())) != set(right.get("overloaded_by", ()))
    if wrong:
        yield of_station(_RULE, index, "the models' loads of {station} are not as given")
