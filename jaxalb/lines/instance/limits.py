"""The numeric columns, such as floor area, whose sum on a workstation is limited or minimised."""

import math
import re
from collections.abc import Mapping
from weakref import WeakKeyDictionary

from jaxalb.core.errors import InputError
from jaxalb.core.settings import positive
from jaxalb.lines.instance.contradictions import inseparable
from jaxalb.lines.instance.instance import Instance
from jaxalb.lines.instance.ticks import Ticks, exceeds, meant, to_ticks, told_apart

_columns: WeakKeyDictionary[Instance, dict[str, Ticks]] = WeakKeyDictionary()


def limited_columns(instance: Instance) -> dict[str, Ticks]:
    """Each column in ticks of its own, with its limit, if it has one, as their cycle."""
    if instance not in _columns:
        names = (name for tier in instance.tiers for name in tier)
        minimized = [name.removeprefix("max_") for name in names if name.startswith("max_")]
        columns = [*given_limits(instance), *minimized]
        _columns[instance] = {column: _ticks(instance, column) for column in columns}
    return _columns[instance]


def given_limits(instance: Instance) -> dict[str, float]:
    given = instance.options.get("limit") or {}
    if not isinstance(given, Mapping):
        raise InputError(f"limit must map columns to numbers, as in {{'area': 6}}, not {given!r}")
    return {name: positive(f"the limit on {name}", most) for name, most in given.items()}


def column_values(instance: Instance, column: str) -> list[float]:
    def plain(header: str) -> str:  # without letter case, spacing and a unit in brackets
        return re.sub(r"[\s_]|[(\[].*", "", header).casefold()

    values = []
    for index, task in enumerate(instance.tasks):
        alike = [x for header, x in task.values.items() if plain(header) == plain(column)]
        values.append(float(task.values.get(column, alike[0] if len(alike) == 1 else math.nan)))
        if not 0 <= values[-1] < math.inf:
            cause = f"task {instance.name(index)} needs a number from 0 in the column {column!r}"
            raise InputError(f"{instance.place_of(index)}: {cause}")
    return values


def _ticks(instance: Instance, column: str) -> Ticks:
    values, most = (
        list(map(meant, column_values(instance, column))),
        given_limits(instance).get(column),
    )
    values = [x * bool(n) for x, n in zip(values, instance.operators_needed, strict=True)]
    groups = [inseparable(instance, tasks) for tasks in instance.labelled("together")]
    faults = []
    for tasks in [*([task] for task in range(instance.size)), *groups]:
        if most and exceeds(total := sum(values[task] for task in tasks), most):
            needed, allowed = told_apart(float(total), most)
            names = " with ".join(map(instance.name, tasks))
            cause = f"{column} is {needed} for task {names}, above the limit {allowed}"
            faults.append(f"{instance.place_of(tasks[0])}: {cause}")
    if faults:
        raise InputError("\n".join(faults))
    return to_ticks([values], most)
