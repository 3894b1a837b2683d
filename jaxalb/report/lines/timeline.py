"""A station's cycle as rows of spans, which the report and the picture both draw."""

from collections import Counter
from typing import Literal, NamedTuple

from jaxalb.report.lines.plan import LinePlan, Placed, Workstation
from jaxalb.report.lines.stations import Station, StationPlan
from jaxalb.report.wording import PALETTE

Activity = Literal["work", "set-up", "way back", "waiting"]
COLOURS: dict[Activity, str] = {
    "work": PALETTE[0],
    "set-up": "#c2410c",
    "way back": "#6d28d9",
    "waiting": "#aab4c3",
}
UNATTENDED = "unattended"
# No zone is orange, violet or grey, which stand for what is not work.
_ZONE_COLOURS = ("#8fd0a4", "#ecd670", "#e8a6d0", "#7fd1d1", "#c9ad94", "#bdd47c")
_ROUNDING = 1e-9  # a gap below this share of the cycle is rounding error


class Span(NamedTuple):
    """A stretch of time in which an operator does one thing."""

    activity: Activity
    start: float
    time: float
    task: Placed  # the task itself, the one before a set-up, or the one that is waited for


class Row(NamedTuple):
    operator: Workstation | None  # nobody, for unattended tasks
    spans: list[Span]


def window(plan: StationPlan, station: Station) -> float:
    """How long a piece stays at a station: a cycle for each of the workers who take turns."""
    return plan.cycle_time * max((operator.workers for operator in station.operators), default=1)


def rows(plan: StationPlan, station: Station) -> list[Row]:
    """A row for each operator, and as few as hold the unattended tasks that take time."""
    lanes: list[list[Span]] = []
    noise = _ROUNDING * plan.cycle_time
    for task in station.unattended:
        if task.time:
            lane = next((x for x in lanes if x[-1].task.end <= task.start + noise), None)
            if lane is None:
                lane = []
                lanes.append(lane)
            lane.append(Span("work", task.start, task.time, task))
    attended = [Row(operator, spans(plan, operator)) for operator in station.operators]
    return attended + [Row(None, lane) for lane in lanes]


def spans(plan: LinePlan, operator: Workstation) -> list[Span]:
    """An operator's cycle. A way back that outlasts it goes on at the start of the next."""
    if not operator.tasks:
        return []
    cycle, last = plan.cycle_time * operator.workers, operator.tasks[-1]
    noise = _ROUNDING * cycle
    late = last.end > cycle + noise  # only today's line can overrun; its way back is not wrapped
    wrapped = 0.0 if late else max(0.0, last.end + last.setup - cycle)
    if wrapped > operator.tasks[0].start + noise:
        wrapped = 0.0
    found, clock = [Span("way back", 0.0, wrapped, last)], wrapped
    for task in operator.tasks:
        found.append(Span("waiting", clock, task.start - clock, task))
        found.append(Span("work", task.start, task.time, task))
        if task is last:
            found.append(Span("way back", task.end, task.setup - wrapped, task))
        else:
            found.append(Span("set-up", task.end, task.setup, task))
        clock = task.end + task.setup
    return [span for span in found if span.time > noise]


def waiting(plan: LinePlan, operator: Workstation) -> float:
    """The part of an operator's idle time that lies before a task."""
    return sum(span.time for span in spans(plan, operator) if span.activity == "waiting")


def zone_colours(plan: StationPlan) -> dict[str, str]:
    """A colour for each zone, or none if there are too many zones to tell apart."""
    zones = Counter(zone_of(task) for task in plan.tasks.values())
    names = sorted(filter(None, zones))
    return dict(zip(names, _ZONE_COLOURS, strict=False)) if len(names) <= len(_ZONE_COLOURS) else {}


def zone_of(fields: dict[str, list[str]]) -> str:
    return " + ".join(fields.get("zone", ()))


def colour_of(plan: StationPlan, span: Span, zones: dict[str, str]) -> str:
    """A span's colour: its zone's for work in a zone, and otherwise its activity's."""
    if span.activity != "work":
        return COLOURS[span.activity]
    return zones.get(zone_of(plan.fields(span.task)), COLOURS["work"])


def key(plan: StationPlan) -> dict[str, str]:
    """What each colour in this plan's charts stands for."""
    zones = zone_colours(plan)
    seen = {span.activity for operator in plan.workstations for span in spans(plan, operator)}
    entries = {f"zone {zone}": colour for zone, colour in zones.items()}
    if not zones:
        entries["work"] = COLOURS["work"]
    elif not all(map(zone_of, plan.tasks.values())):
        entries["no zone"] = COLOURS["work"]
    return entries | {name: x for name, x in COLOURS.items() if name in seen and name != "work"}
