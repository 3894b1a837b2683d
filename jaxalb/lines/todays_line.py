"""Today's line as a result states it: the tasks that have a place today, and no others."""

from collections.abc import Callable, Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from jaxalb.core.tiers import Solution
from jaxalb.lines.instance.arrays import Plans
from jaxalb.lines.instance.instance import Instance
from jaxalb.lines.instance.tasks import Task, Tasks
from jaxalb.lines.instance.today import todays_plan
from jaxalb.lines.verify.line import Line
from jaxalb.lines.verify.writer import write_solution


def best_ordered(instance: Instance, write: Callable[[Plans], tuple[Solution, list[str]]]) -> Plans:
    """Today's plan, in the file's order of work unless positional weights do better."""
    plan = todays_plan(instance)
    weights = instance.graph.mirror.before(instance.ticks.up[0] + 1.0)
    by_weight = plan._replace(order=np.argsort(-weights, kind="stable"))
    return min(plan, by_weight, key=lambda plan: len(write(plan)[1]))


def placed_alone(instance: Instance, problem: Mapping[str, Any]) -> Solution:
    """Today's figures and `faults`, where some tasks have no place. Those are named `unplaced`."""
    placed, line = _without_unplaced(instance), Line(_described_without_unplaced(problem))

    def write(plan: Plans) -> tuple[Solution, list[str]]:
        return write_solution(placed, line, plan)

    solution, faults = write(best_ordered(placed, write))
    names = [name for tier in instance.tiers for name in tier if solution["objectives"]]
    unplaced = [
        {"id": task.id} | ({"line": number + 1} if instance.kind.lines > 1 else {})
        for task, number in zip(instance.tasks, instance.line_of, strict=True)
        if not task.current
    ]
    objectives = {name: solution["objectives"].get(name, 0) for name in names}
    return {**solution, "objectives": objectives, "unplaced": unplaced, "faults": faults}


def _without_unplaced(instance: Instance) -> Instance:
    def table_of(table: Tasks) -> Tasks:
        kept = {task.id for task in table.rows if task.current}
        rows = [
            replace(task, predecessors=[x for x in task.predecessors if x in kept])
            for task in table.rows
            if task.current
        ]
        # One of two lines may be wholly new. A table needs a row, which is never written.
        stand_in = Task(table.rows[0].id, [0.0] * len(table.rows[0].times))
        return replace(table, rows=rows or [stand_in])

    tables, rules = tuple(map(table_of, instance.tables)), instance.rules
    rules = replace(rules, setups=replace(rules.setups, rows=tables[0].rows))
    return replace(instance, tables=tables, rules=rules)


def _described_without_unplaced(problem: Mapping[str, Any]) -> dict[str, Any]:
    def line_of(line: Mapping[str, Any]) -> dict[str, Any]:
        kept = {task["id"]: task for task in line["tasks"] if task.get("current")}
        tasks = [
            task | {"predecessors": [x for x in task["predecessors"] if x in kept]}
            for task in kept.values()
        ]
        return {**line, "tasks": tasks}

    rows = [row for row, task in enumerate(problem["lines"][0]["tasks"]) if task.get("current")]
    staff = [x | {"times": [x["times"][row] for row in rows]} for x in problem.get("staff", ())]
    lines = list(map(line_of, problem["lines"]))
    has_machines = any(task.get("machine") for line in lines for task in line["tasks"])
    tiers = [[x for x in tier if x != "machines" or has_machines] for tier in problem["tiers"]]
    return {**problem, "lines": lines, "staff": staff, "tiers": tiers}
