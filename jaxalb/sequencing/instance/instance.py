"""A day to be sequenced, from a line's plan and its orders, or from a car sequencing file."""

import os
import warnings
from collections.abc import Mapping, Sequence
from copy import deepcopy
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from jaxtyping import Float, Int

from jaxalb.core.errors import InputError, InputWarning, warn_of_no_effect
from jaxalb.core.readers import READERS
from jaxalb.core.settings import number, whole
from jaxalb.lines.instance.kinds import KINDS
from jaxalb.lines.verify.checker import check_solution
from jaxalb.lines.verify.line import Line
from jaxalb.sequencing.instance.arrays import DayArrays
from jaxalb.sequencing.instance.pieces import (
    Catalogue,
    Piece,
    counted_pieces,
    level_order,
    ordered_pieces,
    orders_of,
    spelt_as_in,
)
from jaxalb.sequencing.instance.rules import Rule
from jaxalb.sequencing.instance.work import option_name, work_of, workstation_labels

TIERS = (("spacing",), ("overload",))
DEFAULT_DRIFT = 0.25
MOST_DRIFT = 10
_MOST_ENTRIES = 10_000_000  # pieces times workstations or rules; each is some 100 bytes to check
_ROUNDING = 1e-12  # of the cycle time: a load that differs by less is the cycle time

Record = Mapping[str, Any]


class Cars(NamedTuple):
    """What a car sequencing file holds."""

    source: str
    pieces: list[Piece]
    rules: list[Rule]


@dataclass(frozen=True, eq=False)
class Instance:
    description: dict[str, Any]  # the `problem` of a result file
    arrays: DayArrays
    level: Int[np.ndarray, " pieces"]


def cars_instance(cars: Cars, more_rules: Sequence[Rule]) -> Instance:
    options = [rule.option for rule in cars.rules]
    rules = [*cars.rules, *_resolved(more_rules, cars.pieces, Catalogue([], options))]
    fields = {"source": cars.source, "options": options}
    return _instance(fields, cars.pieces, rules, np.zeros((len(cars.pieces), 0)), 0.0)


def line_instance(
    result: Any, solution: int, orders: Any, count: int | None, drift: float, rules: Sequence[Rule]
) -> Instance:
    """`result` is a line's, and `solution` the index of one of its plans."""
    if (orders is None) == (count is None):
        raise InputError("give either the day's orders (--orders) or a count of pieces (--count)")
    drift = number("drift", drift, 0, MOST_DRIFT)
    plan = _checked_plan(result, solution)
    line, stations = Line(result.problem), plan["workstations"]
    product = result.problem["lines"][0]
    cycle_time = plan.get("cycle_time") or result.problem["cycle_time"]
    if not cycle_time:
        raise InputError("the plan states no cycle time above 0, so the line has no pace")
    fields: dict[str, Any] = {}
    if count is not None:
        rates = _take_rates(product["tasks"])
        mix = dict(zip(product["models"] or [""], product["mix"], strict=True))
        pieces, options = counted_pieces(count, mix, rates), list(rates)
        fields["count"] = len(pieces)
    else:
        pieces, options = _from_orders(orders, product, rules)
        if isinstance(orders, str | os.PathLike):
            fields["source"] = os.path.basename(orders)
    rules = _resolved(rules, pieces, Catalogue(product["models"], options))
    _refuse_too_large(len(pieces), len(stations), "workstations")
    surplus = work_of(line, stations, pieces, options) - cycle_time
    surplus[np.abs(surplus) <= _ROUNDING * cycle_time] = 0
    fields |= {
        "cycle_time": cycle_time,
        "drift": drift,
        "workstations": workstation_labels(line, stations),
        "options": options,
        "line": deepcopy(result.problem),
        "plan": deepcopy(plan),
        "plan_version": result.version,
    }
    return _instance(fields, pieces, rules, surplus, drift * cycle_time)


def _checked_plan(result: Any, solution: int) -> Record:
    name = result.problem.get("kind")
    if name not in KINDS:
        raise InputError(f"a sequence needs the plan of a line, and this result's kind is {name}")
    if KINDS[name].lines > 1:
        raise InputError(
            f"a sequence does not combine with {name} lines: it is of one product line"
        )
    if not result.solutions:
        raise InputError("the result holds no solution")
    plan = result.solutions[whole("solution", solution, 0, len(result.solutions) - 1)]
    if faults := check_solution(result.problem, plan, version=result.version):
        raise InputError("\n".join(["the plan does not pass the checker:", *map(str, faults)]))
    return plan


def _take_rates(tasks: Sequence[Record]) -> dict[str, float]:
    stated: dict[str, set[float]] = {}
    for task in filter(option_name, tasks):
        rates = stated.setdefault(option_name(task), set())
        rates.update([task["take_rate"]] if "take_rate" in task else [])
    for option, rates in stated.items():
        if len(rates) > 1:
            _warn(f"the tasks of option {option} differ in take rate; {max(rates):g} is taken")
    return {option: max(rates, default=1.0) for option, rates in stated.items()}


def _from_orders(
    orders: Any, product: Record, rules: Sequence[Rule]
) -> tuple[list[Piece], list[str]]:
    """The pieces, and the options that they decide. A rule may bring one that no task has."""
    tasks, models = product["tasks"], product["models"]
    named = list(dict.fromkeys(task["option"] for task in tasks if task.get("option")))
    known = list(dict.fromkeys(filter(None, map(option_name, tasks))))
    ruled = [x.option for x in rules if not spelt_as_in([*known, *models], x.option)]
    catalogue = Catalogue(models, [*known, *dict.fromkeys(ruled)])
    is_path = isinstance(orders, str | os.PathLike)
    listed = READERS["orders"](orders, catalogue) if is_path else orders_of(orders)
    pieces = ordered_pieces(listed, catalogue)
    taken = {option for piece in pieces for option in piece.options}
    if named and not taken:
        _warn(f"no order has an option, so the tasks of {', '.join(named)} are left out")
    options = [name for name in catalogue.options if name in named or name in taken]
    if averaged := [name for name in known if name not in options]:
        cause = "a take rate but no option that orders could name, so each piece gets the average"
        _warn(f"{', '.join(averaged)}: {cause}")
    return pieces, options


def _resolved(rules: Sequence[Rule], pieces: Sequence[Piece], catalogue: Catalogue) -> list[Rule]:
    """The rules, with their options and models spelt as the pieces have them."""
    models = [*catalogue.models, *(piece.model for piece in pieces)]
    known = list(filter(None, dict.fromkeys([*catalogue.options, *models])))
    resolved = []
    for rule in rules:
        if (name := spelt_as_in(known, rule.option)) is None:
            listed = ", ".join(known) or "none"
            raise InputError(f"rule: {rule.option!r} is no option or model; known: {listed}")
        given = f"the rule {name}={rule.most}/{rule.window}"
        if rule.window > len(pieces):
            warn_of_no_effect(given, f"on {len(pieces)} pieces: only whole windows count")
        elif rule.most == rule.window:
            warn_of_no_effect(given, "as it allows every piece")
        resolved.append(rule._replace(option=name))
    return resolved


def _instance(
    fields: Record,
    pieces: Sequence[Piece],
    rules: Sequence[Rule],
    surplus: Float[np.ndarray, "pieces workstations"],
    reach: float,
) -> Instance:
    _refuse_too_large(len(pieces), len(rules), "rules")
    description = {
        "kind": "sequencing",
        "tiers": [list(tier) for tier in TIERS],
        "pieces": [{**piece._asdict(), "options": list(piece.options)} for piece in pieces],
        "rules": [rule._asdict() for rule in rules],
        **fields,
    }
    has = [[rule.option in (piece.model, *piece.options) for rule in rules] for piece in pieces]
    arrays = DayArrays(
        surplus,
        np.float64(reach),
        np.array(has, np.int32),
        np.array([rule.most for rule in rules], np.int32),
        np.array([rule.window for rule in rules], np.int32),
    )
    return Instance(description, arrays, level_order(pieces))


def _refuse_too_large(pieces: int, count: int, what: str) -> None:
    if pieces * count > _MOST_ENTRIES:
        cause = f"{pieces:,} pieces times {count:,} {what} is above the limit of {_MOST_ENTRIES:,}"
        raise InputError(f"{cause}; sequence a shorter period")


def _warn(message: str) -> None:
    warnings.warn(message, InputWarning, stacklevel=3)
