"""A work sheet as a printed page: its columns, its chart, and a size of type at which it fits."""

import math
from functools import lru_cache
from typing import NamedTuple

from matplotlib.ticker import MaxNLocator

from jaxalb.report.lines import timeline
from jaxalb.report.lines.work_sheets import Step, WorkSheet
from jaxalb.report.wording import short_number, text_width

# The size in points that A4 and Letter have in common, in landscape and inside margins of 10 mm.
_WIDTH = 735
_HEIGHT = 535
_RULES_AND_GAPS = 18  # around the table
# Sizes of type in points, each with the chart's least share of the width, the best first.
_TYPE_SIZES = (
    *((size, 0.34) for size in (11, 10, 9)),
    *((size / 4, chart) for size in range(36, 15, -1) for chart in (0.28, 0.2)),
)
# Sizes in ems, as work_sheets.css has them. The letters' widths are Arial's, rounded up.
_ODD_LETTERS = dict.fromkeys(" .,:;'!|/()-Iijlftr", 0.31) | dict.fromkeys("mwMW%@", 0.88)
_LETTER = 0.57
_CAPITAL = 0.73
_BOLD = 1.08
_LINE = 1.2
_ROW_PADDING = 0.4
_CELL_PADDING = 0.7
_LANE = 0.36
_LEAST_TASK_COLUMN = 13.0
_WIDEST_MODEL = 6.0
_LONGEST_WORD = 12.0  # a longer one is broken

_LEAST_TEXT_SHARE = 0.2
_MOST_OWN_COLUMNS = 7  # further columns of the task table are merged into one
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
    """A work sheet with all that its template needs to lay it out."""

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
    """The sheet's page, in the largest type at which it fits. A very long sheet runs on."""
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
    least = _least_widths(texts)
    room = _HEIGHT - _head_and_foot(sheet)
    for size, chart in _TYPE_SIZES:
        page = page._replace(size=size, widths=_widths(page, texts, size, chart))
        across = zip(page.widths[1:], least, strict=False)
        words_fit = all(x * _WIDTH / size > 0.99 * own for x, own in across)
        if words_fit and _height(page, texts) <= room:
            break
    return page


def wait_text(step: Step) -> str:
    """The wait before a task, from the least to the most among the models."""
    least, most = (short_number(float(f"{x:.3g}")) for x in (min(step.waits), max(step.waits)))
    if not max(step.waits):
        return ""
    return most if least == most else f"{least}–{most}"


def _cells(step: Step, headers: list[str]) -> list[str]:
    """A step's cells under the task table's other columns, the last of them merged if many."""
    if len(headers) <= _MOST_OWN_COLUMNS:
        return [step.columns.get(header, "") for header in headers]
    own, others = headers[: _MOST_OWN_COLUMNS - 1], headers[_MOST_OWN_COLUMNS - 1 :]
    more = "; ".join(f"{x}: {step.columns[x]}" for x in others if x in step.columns)
    return [*(step.columns.get(header, "") for header in own), more]


def _bars(sheet: WorkSheet, step: Step) -> list[Bar]:
    if step.number is None:
        work = timeline.UNATTENDED
    elif step.option:
        work = "option"
    else:
        work = "work"
    looks = {"work": work, "waiting": "waiting", "set-up": "setup", "way back": "setup"}
    extent = sheet.extent
    return [
        Bar(looks[span.activity], lane, span.start / extent, span.time / extent)
        for lane, spans in enumerate(step.spans[: len(_MODEL_COLOURS)])
        for span in spans
        if span.time > 0
    ]


def _text_columns(page: Page) -> list[list[str]]:
    """The texts of the task's column and of the other columns, each from its header down."""

    def task(step: Step) -> str:
        tags = ["NEW"] if step.is_new else []
        if step.option:
            tags.append(step.option)
        tags += step.notes
        return " ".join([step.task.name, step.task.description, *(f"({x})" for x in tags)])

    others = ([x, *(row.cells[i] for row in page.rows)] for i, x in enumerate(page.headers))
    return [["Task", *(task(row.step) for row in page.rows)], *others]


def _widths(page: Page, texts: list[list[str]], size: float, chart: float) -> list[float]:
    """The columns' widths as shares of the page, at this font size and least share of the chart.

    In order: the step's number, the texts, the wait, each model, the set-up and the chart.
    """
    em = size / _WIDTH

    figures = []
    if page.has_waits:
        figures.append(_one_line_width([row.wait for row in page.rows] + ["Wait"]))
    for index, model in enumerate(page.sheet.models):
        times = [short_number(x.times[index]) for x in page.sheet.steps]
        times += [short_number(x.times[index]) for x in page.sheet.totals]
        figures.append(
            max(_one_line_width(times), min(_one_line_width([model or "Time"]), _WIDEST_MODEL))
        )
    if page.has_setups:
        figures.append(_one_line_width(["Set-up"]))
    count = _one_line_width([str(len(page.rows))]) * em
    room = max(1 - chart - count - sum(figures) * em, _LEAST_TEXT_SHARE)
    # Each has room for its longest word, and what is left goes to those that would wrap most.
    least = [x * em for x in _least_widths(texts)]
    lack = [max(_one_line_width(x) * em - own, 0) for x, own in zip(texts, least, strict=True)]
    given = min(max(room - sum(least), 0) / (sum(lack) or 1), 1)
    widths = [own + given * more for own, more in zip(least, lack, strict=True)]
    widths = [x * min(room / sum(widths), 1) for x in widths]
    widths = [count, *widths, *(x * em for x in figures)]
    widths.append(max(1 - sum(widths), chart))
    return [x / sum(widths) for x in widths]


def _head_and_foot(sheet: WorkSheet) -> float:
    """The height of the page's heading and foot in points, whatever the table's font size."""
    parts = (
        (f"{sheet.heading} {sheet.person}", 15, 0.7),  # with its size and its share of the width
        (" · ".join(sheet.facts), 9, 0.8),
        (" ".join([*BAR_KEY.values(), *sheet.remarks]), 7.5, 0.5),
    )
    lines = (_lines(text, share * _WIDTH / size) * size for text, size, share in parts)
    return sum(lines) * _LINE + _RULES_AND_GAPS


def _height(page: Page, texts: list[list[str]]) -> float:
    """The estimated height of the table, in points."""

    def lines(text: str, share: float) -> int:
        return _lines(text, share * _WIDTH / page.size - _CELL_PADDING)

    head, *body = (
        max(lines(text, share) for text, share in zip(row, page.widths[1:], strict=False))
        for row in zip(*texts, strict=True)
    )
    first = 1 + len(texts)  # the first model's column
    if page.has_waits:
        first += 1
    head = max(head, 2, *map(lines, page.sheet.models, page.widths[first:]))
    rows = [max(count * _LINE, len(page.colours) * _LANE) for count in body]
    rows += [head * _LINE + _LANE, *[_LINE] * len(page.sheet.totals)]
    return sum((row + _ROW_PADDING) * page.size + 0.75 for row in rows)


@lru_cache(maxsize=4096)
def _ems(text: str) -> float:
    """The width of a text in ems. A Chinese letter counts as two."""
    return sum(
        _ODD_LETTERS.get(x) or (_CAPITAL if x.isupper() else _LETTER * text_width(x)) for x in text
    )


def _one_line_width(texts: list[str]) -> float:
    """The width of a column that holds each of the texts on one line."""
    return max(map(_ems, texts), default=0) * _BOLD + _CELL_PADDING


def _least_widths(columns: list[list[str]]) -> list[float]:
    """The least width of each text column in ems: that of its longest word, within limits."""
    task, *others = (
        min(_one_line_width(" ".join(texts).split()), _LONGEST_WORD) for texts in columns
    )
    return [max(task, min(_one_line_width(columns[0]), _LEAST_TASK_COLUMN)), *others]


def _lines(text: str, room: float) -> int:
    """How many lines a text takes in a column of so many ems."""
    room = max(room, 1.0)
    count, filled = 1, 0.0
    for width in map(_ems, text.split()):
        if filled and filled + width > room:
            count, filled = count + 1, 0.0
        breaks = max(math.ceil(width / room) - 1, 0)
        count, filled = count + breaks, filled + width - breaks * room + _ems(" ")
    return count
