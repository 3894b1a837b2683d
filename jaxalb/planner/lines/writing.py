"""From an arrangement to the bare workstations that the checker reads, in an order that works."""

from itertools import pairwise
from typing import NamedTuple

from jaxalb.lines.verify.line import Key, Line, key_of
from jaxalb.lines.verify.placement import Placement
from jaxalb.lines.verify.timetable import order_of_work
from jaxalb.planner.inputs import Record
from jaxalb.planner.lines.arrangement import Arrangement, Workstation
from jaxalb.planner.lines.naming import letters


class BarePlan(NamedTuple):
    workstations: list[Record]
    unattended: list[Record]


def written(arrangement: Arrangement) -> BarePlan:
    """Idle operators go. Stations are counted anew, unless they are listed or bolted down."""
    line, plan, orders = arrangement.line, BarePlan([], []), {}
    tasks_at: dict[float, list[Key]] = {}
    for key, position in arrangement.positions.items():
        tasks_at.setdefault(position, []).append(key)
    operators_at: dict[float, list[Workstation]] = {position: [] for position in tasks_at}
    for workstation in arrangement.workstations:
        if workstation.tasks:
            operators_at[workstation.position].append(workstation)
    for count, position in enumerate(sorted(tasks_at), 1):
        number = int(position) if line.bolted else count
        place: Record = {"position": number}
        if line.listed:
            place["station"] = line.listed[number - 1]["name"]
        operators = _in_order(arrangement, operators_at[position])
        orders[number] = order = _order_of_work(arrangement, tasks_at[position], operators)
        for operator in operators:
            own = set(operator.tasks)
            tasks = sorted((x for x in order if x in own), key=arrangement.on_back_leg.__contains__)
            entries = [_entry(arrangement, key) for key in tasks]
            plan.workstations.append(place | _who(line, operator) | {"tasks": entries})
        if line.timed:
            alone = (key for key in order if not line.operators(key))
            plan.unattended.extend(_entry(arrangement, key) | place for key in alone)
    if line.timed and orders:
        _set_starts(line, plan, orders)
    return plan


def _in_order(arrangement: Arrangement, operators: list[Workstation]) -> list[Workstation]:
    """A station's operators, each with a label of their own where the station is manned."""
    line = arrangement.line
    if line.kind.manned:
        owners = {x.operator: x for x in reversed(operators) if x.operator}
        free = (letter for letter in letters() if letter not in owners)
        for operator in operators:
            if owners.get(operator.operator) is not operator:
                operator.operator = next(free)
        return sorted(operators, key=lambda x: (len(x.operator), x.operator))
    if len(operators) == 1:
        return operators

    def leg_of(key: Key) -> int:
        return line.kind.legs.index((key[0] - 1, key in arrangement.on_back_leg))

    return sorted(operators, key=lambda x: min(map(leg_of, x.tasks)))


def _order_of_work(
    arrangement: Arrangement, tasks: list[Key], operators: list[Workstation]
) -> list[Key]:
    """A station's tasks: each operator's in their order, as far as precedence allows."""
    before = arrangement.line.before
    if len(operators) == 1 and len(operators[0].tasks) == len(tasks):
        return order_of_work(operators[0].tasks, before)
    follows = {key: list(before[key]) for key in tasks}
    for operator in operators:
        for one, other in pairwise(operator.tasks):
            follows[other].append(one)
    wished = order_of_work(sorted(tasks, key=lambda key: arrangement.starts.get(key, 0)), follows)
    return order_of_work(wished, before)


def _who(line: Line, workstation: Workstation) -> Record:
    who: Record = {}
    if line.kind.sided:
        who["side"] = workstation.operator
    if line.scheduled:
        who["operator"] = workstation.operator or "A"
    if line.staff:
        who["staff"] = workstation.staff
    elif line.has_crews:
        who["workers"] = workstation.workers
    return who


def _entry(arrangement: Arrangement, key: Key) -> Record:
    line = arrangement.line
    entry: Record = {"id": key[1]}
    if len(line.legs) > 1:
        if line.kind.lines > 1:
            entry["line"] = key[0]
        if line.kind.folded:
            entry["leg"] = "back" if key in arrangement.on_back_leg else "front"
    if description := line.tasks[key].get("description"):
        entry["description"] = description
    return entry


def _set_starts(line: Line, plan: BarePlan, orders: dict[int, list[Key]]) -> None:
    timetables = Placement(line, *plan).timetables(orders, line.weighted_times)
    cycle = line.problem["cycle_time"] or max(table.least_cycle() for table in timetables)
    starts = {key: start for table in timetables for key, start in table.starts(cycle).items()}
    for entry in (*plan.unattended, *(x for one in plan.workstations for x in one["tasks"])):
        entry["start"] = starts[key_of(entry)]
