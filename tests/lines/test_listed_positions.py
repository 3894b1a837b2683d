"""A task that may stand at any of a list of positions."""

from pathlib import Path

import numpy as np
import pytest

import jaxalb
from experiments.generated import table
from tests.small_lines import with_column

FILE = Path(__file__).parents[1] / "io" / "more_files" / "list_of_allowed_stations.csv"


def positions(result):
    return {t["id"]: w["position"] for w in result.best["workstations"] for t in w["tasks"]}


def test_the_plan_keeps_the_list_and_reads_back_with_it(tmp_path):
    tasks = jaxalb.read_tasks(FILE)
    result = jaxalb.solve(jaxalb.StraightLine(tasks, stations=3), generations=1)
    assert positions(result)["3"] in (1, 3) and positions(result)["5"] in (1, 3)
    jaxalb.write_plan(result, tmp_path / "plan.csv")
    again = {task.id: task for task in jaxalb.read_tasks(tmp_path / "plan.csv").rows}
    assert all((t.fixed, t.barred) == (again[t.id].fixed, again[t.id].barred) for t in tasks.rows)


def test_a_barred_position_is_invalid_to_the_score_and_the_checker():
    chain = table([5, 5, 5], [[], [0], [1]])
    (listed,) = with_column([chain], fixed={1: (1, 3)}, barred={1: [2]})
    assert jaxalb.evaluate(jaxalb.StraightLine(listed, 5), np.array([[0, 1, 2]])).violation[0] > 0
    document = jaxalb.solve(jaxalb.StraightLine(chain, 5), generations=1).to_dict()
    document["problem"]["lines"][0]["tasks"][1] |= {"fixed": [1, 3], "barred": [2]}
    (fault,) = jaxalb.check(jaxalb.Result.from_dict(document))
    assert "is at 2, which its list leaves out" in fault


def test_the_list_is_counted_like_todays_positions():
    current = {0: "10", 1: "20", 2: "30"}
    barred = {0: range(11, 30)}
    chain = table([5, 5, 5], [[], [0], [1]])
    (tasks,) = with_column([chain], current=current, fixed={0: (10, 30)}, barred=barred)
    with pytest.warns(UserWarning, match="counted again"):
        first = jaxalb.StraightLine(tasks, 10).describe()["lines"][0]["tasks"][0]
    assert (first["fixed"], first["barred"]) == ([1, 3], [2])
