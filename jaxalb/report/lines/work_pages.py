"""A work sheet as a printed page: its columns, its chart, and a size of type at which it fits."""

import math
import textwrap
from typing import NamedTuple

from matplotlib.ticker import MaxNLocator

from jaxalb.report.lines import timeline
from jaxalb.report.lines.work_sheets import Step, WorkSheet
from jaxalb.report.wording import short_number, text_width

# In points, what A4 and Letter have in common across and down, inside margins of 10 mm.
_WIDTH = 735
_HEIGHT = 535
_HEAD_AND_FOOT = 78  # points, whatever the size of the table's type
_SIZES = (11, 10, 9.5, 9, 8.5, 8, 7.5, 7, 6.5, 6, 5.5, 5, 4.5, 4)  # points
# In ems, as work_sheets.css has them. A letter is taken wide, since the font is the reader's.
_LETTER = 0.56
_LINE = 1.2
_ROW_PADDING = 0.4
_CELL_PADDING = 0.7
_LANE = 0.36
_NUMBER_COLUMN = 3.3
_WIDEST_MODEL = 6.0
_LEAST_TEXT_COLUMN = 4.0

_CHART_SHARES = (0.36, 0.3, 0.24)  # of the width; it gives way before the type shrinks
_LEAST_TEXT_SHARE = 0.2
_MOST_OWN_COLUMNS = 7  # the others share one
_MORE = "More"
_MODEL_COLOURS = ("#1d4ed8", "#059669", "#ca8a04", "#db2777", "#0891b2", "#57534e")
BAR_KEY = {
    "work": "work",
    "option": "only with the option",
    timeline.UNATTENDED: "unattended",
    "setup": "set-up",
    "waiting": "waiting",
}


class Bar(NamedTuple):
    look: str  # its class in the style sheet
    lane: int
    left: float  # in shares of the axis
    width: float


class Row(NamedTuple):
    step: Step
    cells: list[str]  # of the other columns
    wait: str
    bars: list[Bar]


class Page(NamedTuple):
    sheet: WorkSheet
    size: float  # of the type, in points
    widths: list[float]  # of the columns, in shares of the page
    headers: list[str]  # of the other columns
    has_waits: bool
    has_setups: bool
    colours: list[str]  # of the models that the chart draws
    rows: list[Row]
    ticks: list[tuple[float, str]]

    @property
    def looks(self) -> set[str]:
        return {bar.look for row in self.rows for bar in row.bars}


def page_of(sheet: WorkSheet) -> Page:
    """With the largest type at which the sheet is one page. A very long one runs on."""
    headers = sheet.headers
    if len(headers) > _MOST_OWN_COLUMNS:
        headers = [*headers[: _MOST_OWN_COLUMNS - 1], _MORE]
    rows = [
        Row(step, _cells(step, sheet.headers), wait_text(step), _bars(sheet, step))
        for step in sheet.steps
    ]
    marks = MaxNLocator(6, steps=[1, 2, 5, 10]).tick_values(0, sheet.extent)
    page = Page(
        sheet,
        0,
        [],
        headers,
        any(row.wait for row in rows),
        any(step.task.setup for step in sheet.steps),
        list(_MODEL_COLOURS[: len(sheet.models)]),
        rows,
        [(x / sheet.extent, short_number(x)) for x in marks if 0 <= x < 0.95 * sheet.extent],
    )
    texts = _text_columns(page)
    for size in _SIZES:
        for chart in _CHART_SHARES:
            page = page._replace(size=size, widths=_widths(page, texts, size, chart))
            if _height(page, texts) <= _HEIGHT - _HEAD_AND_FOOT:
                return page
    return page


def wait_text(step: Step) -> str:
    """The wait before a task, from the least to the most among the models."""
    least, most = (short_number(float(f"{x:.3g}")) for x in (min(step.waits), max(step.waits)))
    if not max(step.waits):
        return ""
    return most if least == most else f"{least}–{most}"


def _cells(step: Step, headers: list[str]) -> list[str]:
    if len(headers) <= _MOST_OWN_COLUMNS:
        return [step.columns.get(header, "") for header in headers]
    own, others = headers[: _MOST_OWN_COLUMNS - 1], headers[_MOST_OWN_COLUMNS - 1 :]
    more = "; ".join(f"{x}: {step.columns[x]}" for x in others if x in step.columns)
    return [*(step.columns.get(header, "") for header in own), more]


def _bars(sheet: WorkSheet, step: Step) -> list[Bar]:
    work = timeline.UNATTENDED if step.number is None else "option" if step.option else "work"
    looks = {"work": work, "waiting": "waiting", "set-up": "setup", "way back": "setup"}
    extent = sheet.extent
    return [
        Bar(looks[span.activity], lane, span.start / extent, span.time / extent)
        for lane, spans in enumerate(step.spans[: len(_MODEL_COLOURS)])
        for span in spans
        if span.time > 0
    ]


def _text_columns(page: Page) -> list[list[str]]:
    """The task's column and the other ones, each from its header down."""

    def task(step: Step) -> str:
        tags = ["NEW"] * step.is_new + [step.option] * bool(step.option) + step.notes
        return " ".join([step.task.name, step.task.description, *(f"[{x}]" for x in tags)])

    others = ([x, *(row.cells[i] for row in page.rows)] for i, x in enumerate(page.headers))
    return [["Task", *(task(row.step) for row in page.rows)], *others]


def _widths(page: Page, texts: list[list[str]], size: float, chart: float) -> list[float]:
    """The number, the texts, the wait, each model, the set-up and the chart."""
    em = size / _WIDTH

    def snug(words: list[str]) -> float:
        return max(map(text_width, words), default=0) * _LETTER * 1.1 + _CELL_PADDING

    figures = [snug([row.wait for row in page.rows] + ["Wait"])] * page.has_waits
    figures += [min(max(snug([x]), _NUMBER_COLUMN), _WIDEST_MODEL) for x in page.sheet.models]
    figures += [snug(["Set-up"])] * page.has_setups
    count = snug([str(len(page.rows))]) * em
    room = max(1 - chart - count - sum(figures) * em, _LEAST_TEXT_SHARE)
    # Each has room for its longest word, and what is left goes to those that would wrap most.
    least = [min(snug(" ".join(x).split()), 3 * _LEAST_TEXT_COLUMN) * em for x in texts]
    lack = [max(snug(x) * em - own, 0) for x, own in zip(texts, least, strict=True)]
    given = min(max(room - sum(least), 0) / (sum(lack) or 1), 1)
    widths = [own + given * more for own, more in zip(least, lack, strict=True)]
    widths = [x * min(room / sum(widths), 1) for x in widths]
    widths = [count, *widths, *(x * em for x in figures)]
    widths.append(max(1 - sum(widths), chart))
    return [x / sum(widths) for x in widths]


def _height(page: Page, texts: list[list[str]]) -> float:
    """Of the table, in points."""

    def lines(text: str, share: float) -> int:
        letters = max(int((share * _WIDTH / page.size - _CELL_PADDING) / _LETTER), 1)
        if len(text) != (width := text_width(text)):
            return math.ceil(width / letters)
        capitals = sum(map(str.isupper, text)) / (width or 1)  # which are a quarter wider
        return len(textwrap.wrap(text, max(int(letters / (1 + capitals / 4)), 1)))

    head, *body = (
        max(lines(text, share) for text, share in zip(row, page.widths[1:], strict=False))
        for row in zip(*texts, strict=True)
    )
    first = 1 + len(texts) + page.has_waits
    head = max(head, 2, *map(lines, page.sheet.models, page.widths[first:]))
    rows = [max(count * _LINE, len(page.colours) * _LANE) for count in body]
    rows += [head * _LINE + _LANE, *[_LINE] * len(page.sheet.totals)]
    return sum((row + _ROW_PADDING) * page.size + 0.75 for row in rows)
