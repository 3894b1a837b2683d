"""Where a written plan puts each task, and who does it."""

import itertools
from collections.abc import Mapping, Sequence
from typing import Any

from jaxalb.lines.verify.line import Entry, Key, Line, Station, key_of
from jaxalb.lines.verify.timetable import Timetable, order_of_work


class Placement:
    """The workstations and the unattended tasks of a solution that lists each task as it should."""

    def __init__(
        self, line: Line, stations: Sequence[Station], unattended: Sequence[Entry] = ()
    ) -> None:
        self.line, self.problem = line, line.problem
        self.stations, self.unattended = stations, unattended
        self.rounds = [[key_of(entry) for entry in station["tasks"]] for station in stations]
        self.team_of: dict[Key, list[int]] = {}  # the workstations that do a task
        self.position_of: dict[Key, int] = {}
        for index, tasks in enumerate(self.rounds):
            for key in tasks:
                self.team_of.setdefault(key, []).append(index)
                self.position_of.setdefault(key, stations[index]["position"])
        for entry in unattended:
            self.team_of[key_of(entry)], self.position_of[key_of(entry)] = [], entry["position"]
        self.index_of = {key: team[0] for key, team in self.team_of.items() if team}
        self.tasks_at: dict[int, list[Key]] = {}
        for key, position in self.position_of.items():
            self.tasks_at.setdefault(position, []).append(key)
        self.setups = [line.setups_after(tasks) for tasks in self.rounds]

    def orders(self, wish: Mapping[Key, Any]) -> dict[int, list[Key]]:
        """Each station's tasks in the order of the wishes, as far as the operators' lists allow."""
        before = {key: list(others) for key, others in self.line.before.items()}
        for tasks in self.rounds:
            for one, other in itertools.pairwise(tasks):
                before[other].append(one)
        return {
            position: order_of_work(sorted(tasks, key=wish.__getitem__), before)
            for position, tasks in self.tasks_at.items()
        }

    def timetables(
        self, orders: Mapping[int, list[Key]], times: Mapping[Key, float]
    ) -> list[Timetable[Key]]:
        operators: dict[int, list[int]] = {position: [] for position in orders}
        for index, tasks in enumerate(self.rounds):
            if len(positions := {self.position_of[key] for key in tasks}) == 1:  # else a fault
                operators[positions.pop()].append(index)
        return [
            Timetable(
                order,
                [self.rounds[index] for index in operators[position]],
                [self.setups[index] for index in operators[position]],
                *(times, self.line.before, self.line.uses),
            )
            for position, order in orders.items()
        ]
