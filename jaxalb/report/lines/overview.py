"""The report's first page, for a manager: what changes, and the figures before and after."""

from collections.abc import Callable
from typing import NamedTuple

from jaxalb.report import choices
from jaxalb.report.choices import counted, pieces_an_hour
from jaxalb.report.lines.categories import categories, load_shares
from jaxalb.report.lines.plan import LinePlan, Record
from jaxalb.report.lines.stations import plan_of
from jaxalb.report.wording import clipped, number, objective_names, short_number
from jaxalb.run.result import Result

_MOST_LISTED = 10  # changes; more would not leave the page room for its picture
_MOST_UNMANNED = 8
_LONGEST_NAME = 34


class Comparison(NamedTuple):
    """A figure today and under the plan, as text."""

    name: str
    before: str  # blank where there is no line today
    after: str


class Overview(NamedTuple):
    headline: str
    figures: list[Comparison]
    changes: list[tuple[str, str, str]]  # each with from and to; none if they are too many
    sentences: list[str]


def overview(result: Result, solution: Record, plan: LinePlan) -> Overview:
    """The contents of the first page for one plan."""
    today = result.notes.get("today")
    before = plan_of(result, today) if today else None
    changes = choices.who_goes_where(solution)
    changes += [(f"{x.name} {x.description}".strip(), x.origin, x.destination) for x in plan.moves]
    are_few = len(changes) <= _MOST_LISTED
    sentences = [*_takt(plan), *_categories(plan)]
    if today and before:
        sentences += [*_todays_state(today, before), *choices.todays_gaps(result)]
    if today and all(
        choices.change_name(result.problem) in x["objectives"] for x in result.solutions
    ):
        sentences.append(choices.fewest_changes(result))
    return Overview(
        _headline(plan, today),
        _figures(plan, before),
        [(clipped(x, _LONGEST_NAME), a, b) for x, a, b in changes] if are_few else [],
        [x[0].upper() + x[1:].rstrip(".") + "." for x in sentences if x],
    )


def front_choices(result: Result) -> list[choices.Choice]:
    """The front's plans in words. Empty for one plan, or if plans state different objectives."""
    names = [solution["objectives"].keys() for solution in result.solutions]
    are_alike = all(own == names[0] for own in names) and set(objective_names(result)) <= names[0]
    return choices.choices(result) if len(names) > 1 and are_alike else []


def _headline(plan: LinePlan, today: Record | None) -> str:
    if not today:
        return f"{counted(plan.workers, 'operator')} for {counted(len(plan.tasks), 'task')}"
    counts = (
        (len(plan.moves), "task moves", "tasks move"),
        (len(plan.reassignments), "person changes place", "people change places"),
        (len(today.get("unplaced", ())), "task is added", "tasks are added"),
    )
    return ", ".join(counted(*x) for x in counts if x[0]) or "No task moves"


def _figures(plan: LinePlan, before: LinePlan | None) -> list[Comparison]:
    """The key figures, each with today's value if there is a line today."""

    def compared(name: str, shown: Callable[[LinePlan], str]) -> Comparison:
        return Comparison(name, shown(before) if before else "", shown(plan))

    def rate(line: LinePlan) -> str:
        return _rate(line.problem, line.pace)

    unmanned = _unmanned(before) if before else []
    present = before.workers - len(unmanned) if before else 0
    figures = [Comparison("Operators", f"{present:,}" if before else "", f"{plan.workers:,}")]
    if any(line and _stations(line) != line.workers for line in (plan, before)):
        figures.append(compared("Stations", lambda line: f"{_stations(line):,}"))
    paced = []
    if pieces_an_hour(plan.problem, plan.pace):
        each = " on each line" if plan.kind.lines > 1 else ""
        paced.append(compared(f"Pieces an hour{each}", rate))
    unit = f" ({plan.problem['unit']})" if plan.problem.get("unit") else ""
    paced.append(compared(f"Shortest cycle{unit}", lambda line: short_number(line.pace)))
    paced.append(compared("Efficiency", lambda line: f"{line.efficiency:.1%}"))
    if unmanned:  # no piece passes such a place
        paced = [figure._replace(before="–") for figure in paced]
    return figures + paced


def _stations(plan: LinePlan) -> int:
    """The number of stations, of which each may hold several operators."""
    if plan.kind.manned or plan.kind.sided:
        return len({operator.position for operator in plan.workstations})
    return len(plan.workstations)


def _takt(plan: LinePlan) -> list[str]:
    """A sentence on the output that the takt asks for, if there is one to say."""
    takt, unit = plan.problem["cycle_time"], plan.problem.get("unit", "")
    if not unit:
        return ["The times state no unit; with --time-unit this page has the pieces an hour"]
    if not (rate := _rate(plan.problem, takt)):
        return []
    asked = f"The takt of {number(takt)} {unit} asks for {rate} pieces an hour"
    return [f"{asked}; the figures above are the most that the line can make"]


def _categories(plan: LinePlan) -> list[str]:
    """A sentence on the load's shares by value category, if the table states any."""
    if not (found := categories(plan)):
        return []
    shares = (f"{name} {share:.0%}" for name, share in load_shares(plan, found).items())
    return [f"Of the load: {', '.join(shares)}"]


def _rate(problem: Record, cycle: float | None) -> str:
    """Pieces an hour, whole or to three digits. Blank where the times have no unit."""
    if not (rate := pieces_an_hour(problem, cycle)):
        return ""
    return f"{rate:,.0f}" if rate >= 99.95 else f"{rate:.3g}"


def _unmanned(today: LinePlan) -> list[str]:
    """The workstations whose people are all absent."""
    known = today.absent and any(operator.staff for operator in today.workstations)
    return [operator.label for operator in today.workstations if known and not operator.staff]


def _todays_state(today: Record, before: LinePlan) -> list[str]:
    """Sentences on what is wrong with today's line: unmanned places and broken rules."""
    sentences = []
    if unmanned := _unmanned(before):
        more = " and more" if len(unmanned) > _MOST_UNMANNED else ""
        places = ", ".join(unmanned[:_MOST_UNMANNED]) + more
        sentences.append(f"Today's line cannot run as it stands: nobody is at {places}")
        if rate := _rate(before.problem, before.pace):
            sentences.append(f"With a standard worker there it would make {rate} an hour")
    if faults := today.get("faults"):
        count = counted(len(faults), "fault")
        sentences.append(f"Today's line has {count}, listed near the end of this report")
    return sentences
