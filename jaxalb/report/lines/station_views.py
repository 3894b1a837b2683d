"""What the report's page shows of each station: its Gantt chart as shapes, and its tasks."""

import math
from statistics import median
from typing import NamedTuple

from matplotlib.ticker import MaxNLocator

from jaxalb.report.lines import timeline
from jaxalb.report.lines.options import option_note
from jaxalb.report.lines.plan import Placed, Workstation
from jaxalb.report.lines.stations import Station, StationPlan
from jaxalb.report.lines.timeline import UNATTENDED, Row, Span
from jaxalb.report.wording import clipped, number, text_width

# How many letters fit across the narrowest chart, which is the printed one.
_LETTERS_ACROSS = 100  # of ids
_DESCRIPTION_ACROSS = 135  # of descriptions, whose type is narrower
_SHORTEST_DESCRIPTION = 7
_LETTERS_UPRIGHT = 4
_MOST_BANDS = 4


class Bar(NamedTuple):
    """A span of a Gantt chart, ready for the template."""

    activity: str
    left: float  # in shares of the band
    width: float
    colour: str
    name: str  # blank where it has no room
    upright: bool  # the name is turned, in a narrow bar
    description: str
    tip: str  # shown under the pointer
    shared: bool  # several operators do the task


class Band(NamedTuple):
    """A stretch of the cycle. A station with many short tasks is cut into several."""

    rows: list[tuple[str, list[Bar]]]
    ticks: list[tuple[float, str]]
    cycle: tuple[float, str] | None  # its end and its label, if it ends in this band


class StationView(NamedTuple):
    station: Station
    facts: list[str]
    bands: list[Band]

    @property
    def bars(self) -> list[Bar]:
        return [bar for band in self.bands for _, bars in band.rows for bar in bars]

    @property
    def colours(self) -> set[str]:
        return {bar.colour for bar in self.bars}

    @property
    def shared(self) -> bool:
        return any(bar.shared for bar in self.bars)


def station_views(plan: StationPlan) -> list[StationView]:
    zones = timeline.zone_colours(plan)
    return [StationView(x, station_facts(plan, x), _bands(plan, x, zones)) for x in plan.stations]


def station_facts(plan: StationPlan, station: Station) -> list[str]:
    """Short phrases that describe a station, such as "2 of 3 operators"."""
    facts = []
    if station.empty:
        facts.append("empty")
    elif not station.operators:
        facts.append("no operator")
    elif station.room:
        facts.append(
            f"{station.people} of {station.room} operator{'s' if station.room > 1 else ''}"
        )
    elif plan.manned:
        facts.append(f"{station.people} operator{'s' if station.people > 1 else ''}")
    elif station.people > 1:
        facts.append(f"{station.people} workers take turns")
    if station.line:
        facts.append(f"feeder {station.line}")
    if station.feeds:
        facts.append(f"feeds {station.feeds}")
    facts += [f"fed by {name}" for name, x in plan.feeders.items() if x[-1].feeds == station.name]
    if station.equipment:
        facts.append(f"has {', '.join(station.equipment)}")
    return facts


def task_notes(plan: StationPlan, task: Placed, operator: Workstation | None) -> list[str]:
    """Short notes on a task: its partners, zone, equipment and option, and whether it moved."""
    fields = plan.fields(task)
    partners = plan.partners(task, operator) if operator else []
    notes = [
        f"with {', '.join(partners)}" if partners else "",
        timeline.zone_of(fields),
        ", ".join(fields.get("equipment", ())),
        option_note(fields),
        "moved" if task.name in plan.moved else "",
    ]
    return list(filter(None, notes))


def _bands(plan: StationPlan, station: Station, zones: dict[str, str]) -> list[Band]:
    """A station's Gantt chart, cut into bands of equal duration."""
    rows, cycle = timeline.rows(plan, station), timeline.window(plan, station)
    spans = [span for row in rows for span in row.spans]
    if not spans:
        return []
    extent = max(cycle, *(span.start + span.time for span in spans))
    count = _band_count(spans, extent)
    length = extent / count
    turns = round(plan.share(cycle))
    label = f"{turns} cycles, {number(cycle)}" if turns > 1 else f"cycle {number(cycle)}"
    bands = []
    for index in range(count):
        start = index * length
        bars = [(_row_name(plan, row), _bars(plan, row, start, length, zones)) for row in rows]
        ends = (cycle - start) / length  # where the cycle ends, in shares of the band
        marks = MaxNLocator(10, steps=[1, 2, 5, 10]).tick_values(start, start + length)
        ticks = [((x - start) / length, plan.number(x)) for x in marks]
        # No tick stands where the label of the cycle's end does.
        ticks = [(x, text) for x, text in ticks if 0 <= x < 0.99 and not -0.02 < ends - x < 0.11]
        bands.append(Band(bars, ticks, (ends, label) if 0 < ends <= 1 + 1e-9 else None))
    return bands


def _band_count(spans: list[Span], extent: float) -> int:
    """Enough bands that the median task has room for its id."""
    needed = [
        (text_width(span.task.name) + 0.5) / (span.time / extent * _LETTERS_ACROSS)
        for span in spans
        if span.activity == "work"
    ]
    return min(math.ceil(median(needed)), _MOST_BANDS) if needed else 1


def _row_name(plan: StationPlan, row: Row) -> str:
    if row.operator is None:
        return UNATTENDED
    return f"operator {clipped(row.operator.operator, 4)}" if plan.manned else ""


def _bars(
    plan: StationPlan, row: Row, start: float, length: float, zones: dict[str, str]
) -> list[Bar]:
    """The bars of a row in the band that begins at `start` and lasts `length`."""
    bars = []
    for span in row.spans:
        left = max(span.start - start, 0) / length
        width = min(span.start + span.time - start, length) / length - left
        if width <= 1e-9:
            continue
        task = span.task
        works = span.activity == "work"
        letters = width * _LETTERS_ACROSS
        room = int(width * _DESCRIPTION_ACROSS) - 1
        named = works and text_width(task.name) <= letters
        upright = works and not named and letters >= 1 and text_width(task.name) <= _LETTERS_UPRIGHT
        bars.append(
            Bar(
                span.activity,
                left,
                width,
                timeline.colour_of(plan, span, zones),
                task.name if named or upright else "",
                upright,
                clipped(task.description, room) if named and room >= _SHORTEST_DESCRIPTION else "",
                _tip(plan, span, row.operator),
                works and len(plan.teams[task.id]) > 1,
            )
        )
    return bars


def _tip(plan: StationPlan, span: Span, operator: Workstation | None) -> str:
    """The tooltip of a span."""
    task, shown = span.task, plan.number
    if span.activity == "waiting":
        return f"waiting before {task.name}: {shown(span.time)}"
    if span.activity != "work":
        return f"{span.activity} after {task.name}: {shown(task.setup)}"
    when = f"{task.name} {task.description}".strip() + f": {shown(task.start)} to {shown(task.end)}"
    return "; ".join([when, *task_notes(plan, task, operator)])
