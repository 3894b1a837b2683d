"""The load chart as a sheet of the workbook: its figures, and a chart that follows them."""

from typing import Any

from jaxalb.report.lines import timeline
from jaxalb.report.lines.categories import SET_UPS, categories, load_shares
from jaxalb.report.lines.cells import Sheet, rounded
from jaxalb.report.lines.plan import LinePlan, Workstation
from jaxalb.report.lines.timeline import COLOURS

_CHART_HEIGHT = 11  # centimetres
_LEAST_CHART_WIDTH = 22
_MOST_CHART_WIDTH = 80
_BAR_WIDTH = 0.9


class LoadSheet:
    """A row for each operator and a column for each value category, or for the work as a whole."""

    def __init__(self, plan: LinePlan) -> None:
        self._plan, self._found = plan, categories(plan)
        self.name = "Yamazumi" if self._found else "Load chart"
        operators = plan.workstations
        self._colours = dict(self._found.colours) if self._found else {"work": COLOURS["work"]}
        times = [self._times(operator) for operator in operators]
        for name, colour in ((SET_UPS, COLOURS["set-up"]), ("waiting", COLOURS["waiting"])):
            if any(own[name] for own in times):
                self._colours.setdefault(name, colour)
        self.rows: Sheet = [[plan.noun, *self._colours, "takt"]]
        for operator, own in zip(operators, times, strict=True):
            paces = (rounded(own[name] / operator.workers) for name in self._colours)
            self.rows.append([operator.label, *paces, rounded(plan.cycle_time)])
        if self._found:
            shares = load_shares(plan, self._found)
            row = (rounded(shares[name]) if name in shares else "" for name in self._colours)
            self.rows.append(["share of the load", *row])

    def _times(self, operator: Workstation) -> dict[str, float]:
        """An operator's time under each column of the sheet."""
        times = self._found.totals(operator.tasks) if self._found else {"work": operator.work}
        others = {SET_UPS: operator.setups, "waiting": timeline.waiting(self._plan, operator)}
        return times | {name: times.get(name, 0.0) + time for name, time in others.items()}

    def finish(self, cells: Any) -> None:
        """Add the chart to the openpyxl worksheet that holds the rows."""
        from openpyxl.chart import BarChart, LineChart, Reference
        from openpyxl.utils import get_column_letter

        count, takt = len(self._plan.workstations), len(self._colours) + 2
        bars, line = BarChart(grouping="stacked", overlap=100, gapWidth=25), LineChart()
        bars.add_data(Reference(cells, 2, 1, takt - 1, count + 1), titles_from_data=True)
        line.add_data(Reference(cells, takt, 1, takt, count + 1), titles_from_data=True)
        for chart in (bars, line):
            chart.set_categories(Reference(cells, 1, 2, 1, count + 1))
        for series, colour in zip(bars.series, self._colours.values(), strict=True):
            series.graphicalProperties.solidFill = colour[1:]
        line.series[0].graphicalProperties.line.solidFill = "1F2937"
        line.series[0].graphicalProperties.line.dashStyle = "dash"
        bars.x_axis.delete = bars.y_axis.delete = False  # openpyxl hides both
        bars.legend.position, bars.legend.overlay = "t", False
        bars.height = _CHART_HEIGHT
        bars.width = min(max(_BAR_WIDTH * count, _LEAST_CHART_WIDTH), _MOST_CHART_WIDTH)
        bars += line
        cells.add_chart(bars, f"{get_column_letter(takt + 2)}2")
        if self._found:
            for column in range(2, takt):
                cells.cell(count + 2, column).number_format = "0.0%"
