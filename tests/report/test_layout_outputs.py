import pytest
from rich.console import Console

from jaxalb import FixedSites, Plant, SingleRow, generate_plant, solve
from jaxalb.report.drawing import figure_bytes
from jaxalb.report.layouts.floor_plan import floor_plan
from jaxalb.report.layouts.table import layout_sheets, layout_table
from jaxalb.report.page import report_html

NAMES = ["$x^$", "[/b]", "<b>"]
TABLE = [[0, 1, 5], [1, 0, 2], [5, 2, 0]]


@pytest.mark.parametrize(
    "problem",
    [FixedSites(TABLE, TABLE, machines=NAMES), SingleRow([3, 4, 5], TABLE, machines=NAMES)],
)
def test_names_stay_text(problem):
    result = solve(problem)
    svg = figure_bytes(floor_plan(result.problem, result.best), "svg").decode()
    assert "$x^$" in svg and "&lt;b&gt;" in svg
    console = Console(record=True)
    console.print(layout_table(result))
    assert "[/b]" in console.export_text()
    assert sorted(row[2] for row in layout_sheets(result)["Layout"][1:]) == sorted(NAMES)


def test_every_period_is_drawn_to_scale_and_listed():
    result = solve(Plant(**generate_plant(5, 4, 3, turnover=1), relayout=True, move_cost=1))
    figure = floor_plan(result.problem, result.best)
    assert len(figure.axes) == 3
    for axes in figure.axes:
        (x, y), (u, v) = axes.transData.transform([(0, 0), (1, 1)])
        assert u - x == pytest.approx(y - v)  # row 1 is on top
        names = {text.get_text() for text in axes.texts if text.get_text().startswith("M")}
        assert names == set(result.best["periods"][0]["order"])  # the other texts are flows
    rows = layout_sheets(result)["Layout"][1:]
    assert len(rows) == 15
    assert sum(row[-1] for row in rows) == result.best["metres_moved"] > 0


def test_the_report_says_whether_moving_pays_and_what_is_out_of_service():
    data = generate_plant(5, 4, 3, turnover=1, alternates=1)
    stopped = data["machines"][0]
    result = solve(Plant(**data, down=[[], [stopped["id"]], []], relayout=True, move_cost=1))
    page, share = report_html(result), 1 - result.front[0, 0] / result.notes["robust_cost"]
    assert "moving saves" in page and f"({share:.1%})" in page
    assert page.count(f"{stopped['id']} ({stopped['alternate']} stands in)") == 1


def test_the_summary_counts_moves_from_today_once():
    floor = {"length": 20, "width": 4, "gap": 0}
    machines = [
        {"id": name, "length": 2, "width": 2, "current_x": x, "current_y": 1}
        for name, x in (("saw", 1), ("mill", 19))
    ]
    plant = Plant(floor, machines, flows=[{"from": "saw", "to": "mill", "quantity": 5}])
    summary = dict(layout_sheets(solve(plant, generations=1))["Summary"])
    assert summary["moved"] == 1 and [name for name in summary if "moved" in name] == ["moved"]
