"""Ranks, tests, tables and figures, of comparisons that are made up."""

import json
from dataclasses import replace

import numpy as np
import pytest
from scipy import stats

import jaxalb
from jaxalb.report.comparison.files import comparison_json, history_rows, run_rows
from jaxalb.report.comparison.tables import summaries
from jaxalb.run.comparison import Course, Run
from jaxalb.run.comparisons import Comparisons


def run_of(name, front, least, hypervolume=None):
    least = np.array(least, float)
    counts = 10 * np.arange(1, len(least) + 1)
    course = Course(counts, 0 * counts, 0 * counts, counts / 100, least, hypervolume)
    history = jaxalb.Info(*[np.full_like(least, 7)] * 4, counts)
    front = np.reshape(front, (-1, least.shape[1])).astype(float)
    return Run(name, 0, front, history, None, np.tile([1, 0], (len(front), 1)), course, 10, {})


def comparison_of(tiers, runs):
    indicators = jaxalb.front_indicators([run.front for run in runs])
    runs = [run._replace(indicators=x) for run, x in zip(runs, indicators, strict=True)]
    seconds = {run.algorithm: 1.0 for run in runs}
    return jaxalb.Comparison(tiers, 20, runs, seconds, seconds)


def costs(**of_runs):
    """A comparison on one objective. None is a run without a valid plan."""
    runs = [
        run_of(name, [] if cost is None else [cost], [[np.inf], [cost or np.inf]])
        for name, values in of_runs.items()
        for cost in values
    ]
    return comparison_of((("cost",),), runs)


def test_the_line_is_the_true_median_of_an_even_number_of_seeds():
    courses = [[np.inf, 1], [np.inf, 2], [5, 4], [6, 9]]
    runs = [run_of("a", course[-1:], np.c_[course]) for course in courses]
    figure = jaxalb.figures(comparison_of((("cost",),), runs))["comparison"]
    assert figure.axes[0].lines[0].get_ydata().tolist() == [np.inf, 3]


@pytest.fixture
def front():
    run = run_of("a", [[1, 9], [5, 2]], [[3, 4], [1, 2]], np.array([0.1, 0.2]))
    return comparison_of((("x", "y"),), [run])


def test_the_course_of_a_front_favours_no_objective(front):
    panels = jaxalb.figures(front)["comparison"].axes[:3]
    assert {axes.get_ylabel(): axes.lines[0].get_ydata().tolist() for axes in panels} == {
        "hypervolume of the front": [0.1, 0.2],
        "least x on the front": [3, 1],
        "least y on the front": [4, 2],
    }
    last = dict(zip(*history_rows(front)[::2], strict=True))
    assert (last["generation"], last["y_least"], last["hypervolume"]) == (2, 2, 0.2)


def test_a_row_describes_a_plan_that_exists(front):
    row = dict(zip(*run_rows(front), strict=True))
    assert (row["x"], row["y"], row["population"], row["string"]) == (1, 9, 10, "1 0")
    assert front.summary()[0]["y"] == (9, 0)


def test_runs_without_a_plan_rank_last_and_are_named():
    found = costs(lucky=[1, None, None], steady=[5, 5, 6])
    assert found.ranks()["lucky"].tolist() == [1, 5.5, 5.5]
    assert [row["algorithm"] for row in found.summary()] == ["steady", "lucky"]
    several = Comparisons({"p": found, "q": costs(lucky=[None] * 3, steady=[None] * 3)})
    assert several.ranks()["lucky"].tolist() == [2, 1.5]
    assert [(row["valid"], row["runs"]) for row in several.summary()] == [(3, 6), (1, 6)]
    assert "On p: lucky found no valid plan in 2 of 3 runs" in " ".join(
        summaries(several)[-1].notes
    )
    assert "lucky (2 of 3 with no plan)" in str(
        jaxalb.figures(found)["comparison"].legends[0].texts
    )
    course = json.loads(comparison_json(several))["problems"]["p"]["runs"][0]["course"]
    assert course["least"] == [[None], [1]]


def test_a_run_that_overran_its_time_is_named():
    assert replace(costs(a=[1]), time_limit=0.19).notes() == []
    assert "a took up to 0.2 s of the 0.1" in replace(costs(a=[1]), time_limit=0.1).notes()[0]


def test_friedman_on_a_worked_table():
    table = [(1, 2, 3), (10, 20, 30), (5, 7, 6), (2, 1, 3)]  # the ranks sum to 5, 8 and 11
    found = Comparisons({str(row): costs(a=row[:1], b=row[1:2], c=row[2:]) for row in table})
    assert [row["mean_rank"] for row in found.summary()] == [5 / 4, 8 / 4, 11 / 4]
    statistic = 12 / (4 * 3 * 4) * (25 + 64 + 121) - 3 * 4 * 4
    difference = 2.343 * np.sqrt(3 * 4 / (6 * 4))  # from the table of Nemenyi's test
    expected = (statistic, stats.chi2.sf(statistic, 2), difference)
    assert found.friedman() == pytest.approx(expected, rel=1e-3)
    assert "4 problems are too few for more than a rough p" in found.notes()[0]


@pytest.mark.parametrize(
    ("problems", "reason"),
    [
        ([{"a": [1], "b": [2]}] * 5, "at least 3 algorithms, not 2"),
        ([{"a": [1], "b": [2], "c": [3]}], "at least 2 problems, not 1"),
        ([{"a": [1], "b": [1], "c": [1]}] * 2, "tie on every problem"),
    ],
)
def test_no_friedman_test_is_made_up(problems, reason):
    found = Comparisons({str(i): costs(**runs) for i, runs in enumerate(problems)})
    assert found.friedman() is None and reason in found.notes()[0]


def test_problems_with_other_objectives_share_one_table(front):
    header, first, second = run_rows(Comparisons({"p": costs(a=[4]), "q": front}))
    columns = [header.index(name) for name in ("problem", "cost", "x")]
    assert [[row[at] for at in columns] for row in (first, second)] == [["p", 4, ""], ["q", "", 1]]


def test_labels_stay_text_in_the_page(tmp_path):
    found = Comparisons({"<i>$p^$": costs(**{"<script>": [1], "_b": [2]})})
    jaxalb.write_report(found, tmp_path / "page.html")
    page = (tmp_path / "page.html").read_text("utf-8")
    assert "<script>" not in page and "<i>" not in page and "&lt;script&gt;" in page
    assert page.count("<svg") == 2 and "There is no Friedman test" in page
