"""Tasks that no station of a line can take, and columns that set no rule."""

from collections.abc import Iterator

import numpy as np

from jaxalb.core.errors import InputError
from jaxalb.lines.instance.instance import Instance
from jaxalb.lines.instance.listed import conditions
from jaxalb.lines.instance.station_rules import refuse_other_kinds
from jaxalb.lines.instance.stations import StationList
from jaxalb.lines.instance.tasks import Fault, refuse, warn


def refuse_homeless_tasks(instance: Instance) -> None:
    source = instance.tables[0].source
    for table in instance.tables:
        named = [task for task in table.rows if task.fixed_at]  # a list turns these into positions
        cause = "but the line has no station list (--station-list)"
        refuse(
            table.source,
            [Fault(t.row, f"task {t.id!r} is fixed to {t.fixed_at[0]!r}, {cause}") for t in named],
        )
    if not instance.scheduled_stations:
        return
    for flag in instance.kernel_rules:
        refuse_other_kinds(instance.kind, f"{flag} is")
    _refuse_learning(instance)
    if not instance.operators_needed.any():
        raise InputError(f"{source}: no task needs an operator, so there is nothing to balance")
    refuse(source, list(_too_many_operators(instance)))
    if stations := instance.station_list:
        refuse(source, list(_without_station(instance, stations)))
        refuse(source, list(_against_the_flow(instance, stations)))
        refuse(source, list(_squeezed_out(instance, stations)))
        if (instance.stations or 0) > len(stations):
            cause = f"{stations.source} lists only {len(stations)}"
            raise InputError(f"{instance.stations} stations are asked for, but {cause}")


def _refuse_learning(instance: Instance) -> None:
    if instance.learning_rate == 1:
        return
    asked = {
        "--line multi-manned": instance.kind.manned and not instance.kind.sided,
        "a station list (--station-list)": instance.station_list,
        "set-ups (--setups, --changeover)": instance.rules.setups,
        **dict.fromkeys(instance.kernel_rules, True),
        "--stations on a two-sided line": instance.most_positions,
        "--workers on a two-sided line": instance.most_workstations,
    }
    columns = "the columns zone, blocks and operators; --columns ROLE= switches one off"
    feature = next((name for name, given in asked.items() if given), columns)
    raise InputError(f"--learning-rate cannot be combined with {feature}")


def _too_many_operators(instance: Instance) -> Iterator[Fault]:
    most, in_all = instance.most_operators, instance.most_workstations
    for task, needed in zip(instance.tasks, instance.operators_needed.tolist(), strict=True):
        needs = f"task {task.id!r} needs {task.operators} operators"
        if needed > most:
            yield Fault(task.row, f"{needs}, but no station holds more than {most}")
        elif in_all and needed > in_all:
            yield Fault(task.row, f"{needs}, but --workers is {in_all}")


def _without_station(instance: Instance, stations: StationList) -> Iterator[Fault]:
    assert instance.allowed is not None
    for index in np.flatnonzero(~instance.allowed.any(1)):
        task, needed = instance.tasks[index], instance.operators_needed[index]
        met = conditions(task, needed, stations, instance.operator_room)
        wishes = " and ".join(words for words, where in met.items() if not where.all())
        yield Fault(task.row, f"task {task.id!r} has no station: none {wishes}")
    for members in instance.labelled("together") if instance.allowed.any(1).all() else ():
        if not instance.allowed[members].all(0).any():
            first, names = instance.tasks[members[0]], ", ".join(map(instance.name, members))
            rule = f"must share a station (together {first.together!r})"
            yield Fault(first.row, f"tasks {names} {rule}, but none can take them all")


def _against_the_flow(instance: Instance, stations: StationList) -> Iterator[Fault]:
    """A feeder's work reaches another feeder only by way of the main line."""
    line_of = {task.id: task.line for task in instance.tasks}
    for task in instance.tasks:
        for other in task.predecessors if task.line else ():
            feeder = line_of[other]
            if feeder not in ("", task.line) and stations.fed[feeder] >= stations.fed[task.line]:
                yield Fault(
                    task.row,
                    f"task {task.id!r} on the feeder {task.line!r} follows task {other!r} on the "
                    f"feeder {feeder!r}, which does not join the main line before it",
                )


def _squeezed_out(instance: Instance, stations: StationList) -> Iterator[Fault]:
    """Put each task at the first station that it may take after its predecessors."""
    assert instance.allowed is not None
    allowed = instance.allowed[:, stations.flow]
    earliest = [(0, task) for task in range(instance.size)]  # and the task that is the cause
    for task in instance.graph.order:
        before = instance.graph.predecessors[task]
        first, cause = max((earliest[other] for other in before), default=(0, task))
        if len(later := np.flatnonzero(allowed[task, first:])):
            earliest[task] = first + int(later[0]), task if later[0] else cause
            continue
        last = np.flatnonzero(allowed[task])[-1]
        mine, theirs = (stations.rows[stations.flow[rank]].name for rank in (last, first))
        yield Fault(
            instance.tasks[task].row,
            f"task {instance.name(task)} has no station: it can be no later than {mine!r}, but "
            f"follows task {instance.name(cause)}, which can be no earlier than {theirs!r}",
        )


def warn_of_idle_columns(instance: Instance) -> None:
    headed = instance.rules.setups.columns
    for table in instance.tables:
        idle = {}
        if not instance.kind.manned:
            use = f"on a {instance.kind.name} line; it is for --line multi-manned or two-sided"
            idle["operators"] = any(task.operators != 1 for task in table.rows), use
            idle["blocks"] = any(task.blocks for task in table.rows), use
        if not instance.station_list:
            use = "without a station list (--station-list)"
            idle["equipment"] = any(task.equipment and not task.machine for task in table.rows), use
            idle["line"] = any(task.line for task in table.rows), use
        for column, (is_filled, use) in idle.items():
            if is_filled and column not in headed:
                warn(f"{table.source}: the {column} column has no effect {use}")
    if instance.kind.manned:
        _warn_of_misspelt_zones(instance)


def _warn_of_misspelt_zones(instance: Instance) -> None:
    """Neither is an error: zones are not declared, and one variant may leave a zone empty."""
    spellings: dict[str, str] = {}
    for index, task in enumerate(instance.tasks):
        for zone in (*task.zone, *task.blocks):
            if (first := spellings.setdefault(zone.casefold(), zone)) != zone:
                warn(f"{instance.place_of(index)}: {zone!r} and {first!r} count as two zones")
                return
    occupied = {zone for task in instance.tasks for zone in task.zone}
    for index, task in enumerate(instance.tasks):
        if unused := [zone for zone in task.blocks if zone not in occupied]:
            cause = f"blocks the zone {unused[0]!r}, which no task occupies, so that sets no rule"
            warn(f"{instance.place_of(index)}: task {task.id!r} {cause}")
            return
