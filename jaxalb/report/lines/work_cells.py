"""The work sheets as one sheet of the workbook, with a printed page for each operator."""

import math
from typing import Any

from jaxalb.report.lines.cells import Sheet, id_cell, rounded
from jaxalb.report.lines.timeline import COLOURS, UNATTENDED
from jaxalb.report.lines.work_sheets import Step, WorkSheet
from jaxalb.report.wording import short_number, text_width

_CHART_CELLS = 50  # the chart is drawn by shading so many narrow cells
_CHART_CELL_WIDTH = 0.9  # in letters
_WIDEST_COLUMN = 42
_MOST_PAGE_BREAKS = 1023  # that Excel takes in a sheet
_FILLS: dict[str, str] = {str(name): colour for name, colour in COLOURS.items()}
_FILLS[UNATTENDED] = "#c5dcf5"
_KEY = "Blue is work, pale blue unattended, grey waiting, red a set-up and violet the way back."
_NEW_FILL = "FFF8DC"
_HEADER_FILL = "DCE6F1"
_TAKT_COLOUR = "C62828"
_ROWS_ABOVE_STEPS = 3  # the heading, the facts and the header


class WorkCells:
    """The rows and the formatting of the sheet.

    All operators share the columns, so that one set of widths serves every page.
    """

    def __init__(self, sheets: list[WorkSheet], unit: str) -> None:
        self._sheets, self._unit = sheets, unit
        steps = [step for sheet in sheets for step in sheet.steps]
        self._others = list(dict.fromkeys(x for sheet in sheets for x in sheet.headers))
        self._models = max(len(sheet.models) for sheet in sheets)
        self._has_notes = any(map(_notes, steps))
        self._has_waits = any(any(step.waits) for step in steps)
        self._has_setups = any(step.task.setup for step in steps)
        self.rows: Sheet = []
        self._tops = []  # the row of each sheet's heading, from 1
        for sheet in sheets:
            self._tops.append(len(self.rows) + 1)
            self.rows += self._rows(sheet)

    def _row(self, texts: list[Any], wait: Any, times: list[Any], setup: Any) -> list[Any]:
        """A row in the shared columns.

        `texts` are the number, the task, its description, its notes and the other columns.
        """
        texts = texts + [""] * (4 + len(self._others) - len(texts))
        if not self._has_notes:
            del texts[3]
        times = times + [""] * (self._models - len(times))
        waits = [wait] if self._has_waits else []
        setups = [setup] if self._has_setups else []
        return texts + waits + times + setups

    def _rows(self, sheet: WorkSheet) -> Sheet:
        """One operator's page: heading, facts, header, steps, totals and remarks."""
        takt = f"takt {short_number(sheet.takt)} {self._unit}".strip()
        longest = sheet.models[_longest(sheet)]
        chart = f"{longest + ', ' if longest else ''}0 to {short_number(sheet.extent)}; takt in red"
        names = ["#", "Step", "What to do", "Notes", *self._others]
        header = self._row(names, "Most wait", [x or "Takes" for x in sheet.models], "Set-up after")
        rows: Sheet = [
            [" – ".join(filter(None, (sheet.heading, sheet.person)))],
            [" · ".join([takt, *sheet.facts])],
            [*header, chart],
        ]
        for step in sheet.steps:
            texts = [step.number or "", id_cell(step.task.name), step.task.description]
            texts += [_notes(step), *(step.columns.get(x, "") for x in self._others)]
            wait, setup = (rounded(x) or "" for x in (max(step.waits), step.task.setup))
            rows.append(self._row(texts, wait, list(map(rounded, step.times)), setup))
        for total in sheet.totals:
            rows.append(self._row(["", "", total.name], "", list(map(rounded, total.times)), ""))
        return [*rows, [" ".join([*sheet.remarks, _KEY])], []]

    def finish(self, cells: Any) -> None:
        """Lay out the openpyxl worksheet that holds the rows."""
        from openpyxl.styles import Alignment, Border, Font, PatternFill, Side
        from openpyxl.utils import get_column_letter
        from openpyxl.worksheet.pagebreak import Break

        columns = len(self._row([], "", [], ""))
        table = [row for row in self.rows if len(row) >= columns]
        for index in range(columns + _CHART_CELLS):
            width = _CHART_CELL_WIDTH
            if index < columns:
                width = min(max(_letters(row[index]) for row in table) + 2, _WIDEST_COLUMN)
            cells.column_dimensions[get_column_letter(index + 1)].width = width
        fills = {name: PatternFill("solid", fgColor=x[1:]) for name, x in _FILLS.items()}
        new, shade = (PatternFill("solid", fgColor=x) for x in (_NEW_FILL, _HEADER_FILL))
        rule, takt = Border(bottom=Side("hair")), Border(right=Side("medium", _TAKT_COLOUR))
        wrapped, bold = Alignment(wrap_text=True, vertical="center"), Font(bold=True)
        for sheet, top in zip(self._sheets, self._tops, strict=True):
            cells.cell(top, 1).font = Font(bold=True, size=15)
            cells.cell(top, 1).fill = PatternFill()
            per_cell = sheet.extent / _CHART_CELLS
            first = top + _ROWS_ABOVE_STEPS
            last = first + len(sheet.steps) + len(sheet.totals) - 1
            for column in range(1, columns + 1):
                cells.cell(first - 1, column).fill = shade
                cells.cell(first - 1, column).font = cells.cell(last, column).font = bold
                for row in range(first - 1, last + 1):
                    cell = cells.cell(row, column)
                    cell.alignment, cell.border = wrapped, rule
                    if isinstance(cell.value, float):
                        cell.number_format = "0.0#" if cell.value >= 1 else "0.0###"
            for row, step in enumerate(sheet.steps, first):
                if step.is_new:
                    for column in range(1, 4):  # its number, id and description
                        cells.cell(row, column).fill = new
                for place, activity in _shading(sheet, step).items():
                    cells.cell(row, columns + 1 + place).fill = fills[activity]
                cells.cell(row, columns + max(round(sheet.takt / per_cell), 1)).border = takt
            if top > 1 and len(cells.row_breaks) < _MOST_PAGE_BREAKS:
                cells.row_breaks.append(Break(top - 1))
        cells.freeze_panes = None
        cells.sheet_view.showGridLines = False
        cells.sheet_properties.pageSetUpPr.fitToPage = True
        cells.page_setup.orientation, cells.page_setup.fitToHeight = "landscape", 0
        margins = cells.page_margins
        margins.left = margins.right = margins.top = margins.bottom = 0.4  # inches


def _notes(step: Step) -> str:
    return "; ".join(filter(None, ["NEW" if step.is_new else "", step.option, *step.notes]))


def _letters(value: Any) -> int:
    """The width of a cell's value, in letters."""
    return text_width(f"{value:.2f}" if isinstance(value, float) else str(value))


def _longest(sheet: WorkSheet) -> int:
    """The index of the model with the longest cycle, which is the one that the chart shows."""
    cycles = sheet.totals[-1].times
    return cycles.index(max(cycles))


def _shading(sheet: WorkSheet, step: Step) -> dict[int, str]:
    """What fills each cell of a step's row. The work comes last, so that it is never hidden."""
    shading: dict[int, str] = {}
    per_cell = sheet.extent / _CHART_CELLS
    for span in sorted(step.spans[_longest(sheet)], key=lambda span: span.activity == "work"):
        start = min(math.floor(span.start / per_cell + 0.5), _CHART_CELLS - 1)
        end = max(math.floor((span.start + span.time) / per_cell + 0.5), start + 1)
        if span.time > 0:
            look = span.activity if step.number else UNATTENDED
            shading |= dict.fromkeys(range(start, end), look)
    return shading
