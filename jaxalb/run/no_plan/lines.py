"""A line's request: the same line with a rule lifted, or with one setting or cell changed."""

from collections.abc import Collection
from dataclasses import replace
from typing import Any

from jaxalb.core.no_plan import Cell, Offer
from jaxalb.lines.instance.crews import MOST_WORKERS
from jaxalb.lines.instance.instance import Instance
from jaxalb.lines.instance.limits import given_limits
from jaxalb.lines.instance.people import Names
from jaxalb.lines.instance.stations import MOST_OPERATORS
from jaxalb.lines.instance.tasks import Task
from jaxalb.lines.line_problem import LineProblem
from jaxalb.lines.problems import LINE_CLASSES
from jaxalb.run.no_plan.line_cells import STATION_LIST, cell_constraints
from jaxalb.run.no_plan.line_settings import Settings, ample_cycle
from jaxalb.run.no_plan.request import Constraint, Request

_HELD_ELSEWHERE = ("station_list", "setups", "staff_sheet", "staff_columns")


class LineRequest(Request):
    problem: LineProblem
    lifting_relaxes = True

    def __init__(self, problem: LineProblem, settings: Settings | None = None) -> None:
        """`settings` may spell the offers as the user's own command does."""
        self.problem, self._instance = problem, problem.instance
        self._settings = settings or Settings(problem)
        self.background = "the tasks' times and order"
        if stations := self._instance.station_list:
            self.background += f" and the {len(stations)} listed stations"
            self.background += " with their feeders" if stations.fed else ""

    def constraints(self) -> list[Constraint]:
        return [*cell_constraints(self._instance), *self._settings.constraints()]

    def without(self, lifted: Collection[Constraint]) -> LineProblem:
        draft = _Draft(self._instance)
        staff_last = sorted(lifted, key=lambda one: one.name == "staff")
        for constraint in staff_last:
            draft.lift(constraint)
        draft.keywords["minimize"] = None  # an objective may need what was lifted
        draft.keywords["cycle_time"] = draft.keywords["cycle_time"] or ample_cycle(self._instance)
        return draft.line()

    def changed(self, offer: Offer) -> LineProblem:
        draft = _Draft(self._instance)
        draft.keywords.update(offer.keywords)
        if offer.cell:
            draft.write(offer.cell)
        return draft.line()


class _Draft:
    """An editable copy of a line's tables and keywords, from which the line is built again."""

    def __init__(self, instance: Instance) -> None:
        self._instance, crews = instance, instance.crews
        self._rows = [{task.id: task for task in table.rows} for table in instance.tables]
        self._stations = instance.station_list
        self._matrices = instance.rules.setups.matrices
        shares = zip(instance.tables, instance.mixes, strict=True)
        count = instance.most_positions if instance.kind.manned else instance.stations
        self.keywords: dict[str, Any] = {
            **{name: x for name, x in instance.options.items() if name not in _HELD_ELSEWHERE},
            "cycle_time": instance.cycle_time,
            "stations": None if crews.total else count,
            "learning_rate": instance.learning_rate,
            "mix": [dict(zip(table.models, mix, strict=False)) or None for table, mix in shares],
            "mix_rule": instance.mix_rule,
            "minimize": instance.minimize,
            "limit": given_limits(instance),
            "changeover": dict(instance.rules.setups.changeovers),
            "staff": crews.staff and {**crews.staff, **crews.absent},
            "absent": list(crews.absent),
        }

    def line(self) -> LineProblem:
        if not any(task.zone for task in self._rows[0].values()):  # then nobody walks
            self._matrices = [x for x in self._matrices if x.column.casefold() != "zone"]
        stated: dict[str, Any] = {"cycle_time": None, "stations": None, "limits": {}, "mix": {}}
        stated |= {"changeovers": {}, "setups": self._matrices, "station_list": self._stations}
        pairs = zip(self._instance.tables, self._rows, strict=True)
        tables = [replace(t, rows=[*rows.values()], settle=None, **stated) for t, rows in pairs]
        given = {name: x for name, x in self.keywords.items() if x not in (None, {}, [])}
        return LINE_CLASSES[self._instance.kind.name](*tables, **given)

    def write(self, cell: Cell) -> None:
        """Set one cell of a task table or of the station list."""
        fields = {cell.field: cell.value}
        if cell.table == STATION_LIST:
            assert self._stations
            rows = [replace(x, **fields) if x.name == cell.id else x for x in self._stations.rows]
            self._stations = replace(self._stations, rows=rows)
            return
        if cell.field == "fixed":
            fields["barred"] = ()
        tasks = self._rows[int(cell.table)]
        tasks[cell.id] = replace(tasks[cell.id], **fields)

    def lift(self, constraint: Constraint) -> None:
        """Remove a constraint, or loosen it as far as it goes."""
        match constraint.name, constraint.key:
            case "operators", Cell() as cell:  # a team's task has no side
                self.write(cell)
                self.write(replace(cell, field="side", value=""))
            case _, Cell() as cell:
                self.write(cell)
            case "limit" | "changeover" as name, column:
                del self.keywords[name][column]
            case "setups", matrix:
                self._matrices = [other for other in self._matrices if other is not matrix]
            case "absent", name:
                self._bring_back(name)
            case "staff", _:
                self._lift_staff()
            case "max_workers", _:
                self.keywords["max_workers"] = MOST_WORKERS
            case "max_operators", _:
                self.keywords["max_operators"] = MOST_OPERATORS
            case name, _:
                self.keywords[name] = None

    def _bring_back(self, name: str) -> None:
        """Make an absent person available, but off today's line, so that not using them is free."""
        self.keywords["absent"].remove(name)
        names = Names(self.keywords["staff"])
        for task in list(self._rows[0].values()):
            today = names.find(task.current_worker)[0]
            if name in today:
                others = " / ".join(other for other in today if other != name)
                self._rows[0][task.id] = replace(task, current_worker=others)

    def _lift_staff(self) -> None:
        """Replace the staff by any number of workers, as quick at each task as its quickest."""
        staff, mix = self.keywords["staff"].values(), self._instance.mixes[0]

        def quickest(task: Task) -> Task:
            best = min(own[task.id] for own in staff if task.id in own)
            usual = sum(time * share for time, share in zip(task.times, mix, strict=True))
            times = [best * (time / usual if usual else 1) for time in task.times]
            deviation = task.deviation and task.deviation * (best / usual if usual else 1)
            return replace(task, times=times, deviation=deviation, current_worker="")

        self._rows[0] = {name: quickest(task) for name, task in self._rows[0].items()}
        self.keywords |= {"staff": None, "absent": None}
