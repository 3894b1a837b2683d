"""Options: a take rate scales a task's weighted time, and under `peak` the task counts in full."""

import numpy as np
import pytest

import jaxalb
from jaxalb import Task, Tasks
from jaxalb.lines.problems import LINE_CLASSES
from tests.lines.brute_stations import optimum, random_case
from tests.small_lines import KINDS, random_tables, with_column

ROWS = [Task("fit", [6, 2]), Task("radio", [8, 4], ["fit"], option="NAV", take_rate=0.25)]


def one_workstation(line):
    (station,) = jaxalb.solve(line, generations=2).best["workstations"]
    return station


def test_loads_are_scaled_on_average_and_whole_under_peak():
    tasks = Tasks(ROWS, ["A", "B"])
    station = one_workstation(jaxalb.StraightLine(tasks, 6))
    assert (station["load"], station["model_loads"]) == (4 + 1.5, {"A": 8, "B": 3})
    station = one_workstation(jaxalb.StraightLine(tasks, 14, mix_rule="peak"))
    assert (station["load"], station["model_loads"]) == (4 + 1.5, {"A": 14, "B": 6})


def test_a_persons_time_and_a_deviation_are_for_a_piece_that_has_the_option():
    tasks = Tasks([Task("radio", [8], take_rate=0.25, deviation=2)])
    options = {"staff": {"Ann": {"radio": 12}}, "confidence": 0.8413447460685429}  # one deviation
    for rule, cycle in ("average", (12 + 3) / 4), ("peak", 12 + 3):
        line = jaxalb.StraightLine(tasks, mix_rule=rule, **options)
        assert jaxalb.solve(line, generations=2).best["cycle_time"] == pytest.approx(cycle)


@pytest.mark.parametrize("kind", KINDS)
def test_on_every_kind_a_take_rate_is_a_shorter_time(kind):
    tables = random_tables(kind, np.random.default_rng(0), 8)
    tables = with_column(tables, current={0: "1", 3: "2"})
    times = [task.times[0] for table in tables for task in table.rows]
    rated = with_column(tables, take_rate={1: 0.5, 6: 0.25})
    shorter = with_column(tables, times={1: [times[1] / 2], 6: [times[6] / 4]})
    one, other = (LINE_CLASSES[kind](*x, 12) for x in (rated, shorter))
    assert np.array_equal(one.instance.ticks.up, other.instance.ticks.up)
    assert one.notes()["today"] == other.notes()["today"]


def test_auto_agrees_with_a_brute_force_on_options_with_staff_and_deviations():
    case = random_case(1, "straight", ["options", "peak", "staff", "confidence"], "stations", 4)
    assert any(task.take_rate for task in case.tasks.rows)
    result, best = jaxalb.solve(case.line(), generations=2), optimum(case).objectives["cycle_time"]
    assert result.best["cycle_time"] == pytest.approx(best)
    assert result.lower_bound <= best + 1e-9


def test_the_array_decoder_fits_options_in_full_and_scores_them_scaled():
    rows = [Task("fit", [6]), Task("radio", [8], ["fit"], take_rate=0.25)]
    line = jaxalb.StraightLine(Tasks(rows), 10, mix_rule="peak")
    score = jaxalb.evaluate(line, np.array([[1, 0]]))
    assert np.asarray(score.objectives).tolist() == [[2, np.var([6, 2])]]
