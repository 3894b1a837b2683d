import numpy as np

import jaxalb
from jaxalb.report.comparison import run_rows
from jaxalb.run.comparison import Run


def comparison_of(fronts, courses):
    histories = [jaxalb.Info(*[np.array(c, float)[:, None].repeat(2, 1)] * 5) for c in courses]
    runs = [Run("a", 0, np.array(f, float), h) for f, h in zip(fronts, histories, strict=True)]
    return jaxalb.Comparison((("x", "y"),), 20, runs, {"a": 1.0}, {"a": 0.0})


def test_the_line_is_the_true_median_of_an_even_number_of_seeds():
    courses = [[np.inf, 1], [np.inf, 2], [5, 4], [6, 9]]
    figure = jaxalb.figures(comparison_of([[[1, 1]]] * 4, courses))["comparison"]
    assert figure.axes[0].lines[0].get_ydata().tolist() == [np.inf, 3]


def test_a_row_describes_a_plan_that_exists():
    comparison = comparison_of([[[1, 9], [5, 2]]], [[1, 1]])
    row = dict(zip(*run_rows(comparison), strict=True))
    assert (row["x"], row["y"], row["population"]) == (1, 9, 10)
    assert comparison.summary()[0]["y"] == (9, 0)
