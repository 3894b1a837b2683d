"""The plans of a line's result as choices in plain words: "4 changes: 70 an hour"."""

from typing import Any, NamedTuple

from jaxalb.lines.instance.kinds import CHANGE_NAMES, KINDS
from jaxalb.lines.instance.tasks import UNIT_SECONDS
from jaxalb.report.wording import has_operators, objective_name, printable, short_number
from jaxalb.run.result import Result

Record = dict[str, Any]

_CHANGE_WORDS = {
    "moved": ("move", "moves"),
    "reassigned": ("person reassigned", "people reassigned"),
    "changes": ("change", "changes"),
}
_OTHER_WORDS = {"variance": "load variance", "copies": "duplicated workstations"}
_OFF_THE_LINE = "off the line"
_MOST_IDS = 12
_SECONDS_AN_HOUR = 3600
_LEAST_WHOLE_RATE = 10  # pieces an hour; a lower rate is shown to three digits


class Choice(NamedTuple):
    """One plan of a front, described by what it costs in changes and what it gives."""

    number: int  # of the plan, from 1, as --solution takes it
    price: str  # "4 changes"; blank where the plans are not compared with today's
    gain: str  # "25 operators, 70 an hour"

    @property
    def text(self) -> str:
        return ": ".join(filter(None, (self.price, self.gain)))


def pieces_an_hour(problem: Record, cycle_time: float | None) -> float | None:
    """The hourly output at this cycle time, or None where the times have no unit."""
    seconds = UNIT_SECONDS.get(problem.get("unit", ""))
    return _SECONDS_AN_HOUR / (float(seconds) * cycle_time) if seconds and cycle_time else None


def counted(count: float, one: str, several: str = "") -> str:
    """A count with its noun, such as "3 tasks". The plural is `several`, or else `one` plus s."""
    plural = several or f"{one}s"
    return f"{count:,.0f} {one if count == 1 else plural}"


def change_name(problem: Record) -> str | None:
    """The objective that counts the changes from today, if there is one."""
    names = [name for tier in problem["tiers"] for name in tier if name in CHANGE_NAMES]
    return "changes" if "changes" in names else next(iter(names), None)


def choices(result: Result) -> list[Choice]:
    """The plans that differ in a figure as it is shown, those with the fewest changes first."""
    problem, change = result.problem, change_name(result.problem)
    scores = [solution["objectives"] for solution in result.solutions]
    others = [name for name in scores[0] if name != change]
    columns = {name: _in_words(problem, name, [x[name] for x in scores]) for name in others}
    # The first figure is always stated, but operators say more than stations that are all alike.
    leading = [name for name in others if name != "positions"][:1]
    shown = [name for name in others if name in leading or len(set(columns[name])) > 1]
    found: dict[str, Choice] = {}
    for index in sorted(range(len(scores)), key=lambda index: scores[index].get(change, 0)):
        price = counted(scores[index][change], *_CHANGE_WORDS[change]) if change else ""
        gain = ", ".join(columns[name][index] for name in shown)
        found.setdefault(gain, Choice(index + 1, price, gain))  # more changes would buy nothing
    return list(found.values())


def _in_words(problem: Record, name: str, values: list[float]) -> list[str]:
    """Each value of an objective as a phrase, such as "25 operators"."""
    if name == "cycle_time":
        return _rates(problem, values)
    if name in _CHANGE_WORDS:
        return [counted(value, *_CHANGE_WORDS[name]) for value in values]
    if name in ("workstations", "positions", "workers"):
        noun = objective_name(name, problem)
        if has_operators(problem) or KINDS[problem["kind"]].sided:
            noun = "stations" if name == "positions" else "operators"
        return [counted(value, noun.removesuffix("s")) for value in values]
    words = _OTHER_WORDS.get(name) or objective_name(name, problem)
    return [f"{words} {short_number(value)}" for value in values]


def _rates(problem: Record, cycles: list[float]) -> list[str]:
    """Each cycle time as pieces an hour: whole, unless rounding would make two plans look equal."""
    rates = [pieces_an_hour(problem, cycle) or 0 for cycle in cycles]
    if not all(rates):
        return [f"cycle time {short_number(cycle)}" for cycle in cycles]
    if min(rates) >= _LEAST_WHOLE_RATE and len(set(map(round, rates))) == len(set(rates)):
        return [f"{rate:,.0f} an hour" for rate in rates]
    rounded = (round(x, 1) if x >= _LEAST_WHOLE_RATE else float(f"{x:.3g}") for x in rates)
    return [f"{rate:,.10g} an hour" for rate in rounded]


def fewest_changes(result: Result) -> str:
    """A sentence on the fewest changes that a valid plan needs. Blank unless rebalancing."""
    if (name := change_name(result.problem)) is None:
        return ""
    fewest = min(solution["objectives"][name] for solution in result.solutions)
    if fewest == 0:
        return ""
    # A bound on a later tier holds only among the plans that are best on the earlier ones.
    holds_for_all = name in result.problem["tiers"][0]
    bound = result.notes.get("bounds", {}).get(name, 0) if holds_for_all else 0
    found = counted(fewest, *_CHANGE_WORDS[name])
    if bound >= fewest:
        return f"No valid plan has fewer than {found}: that is proved."
    if bound <= 0:
        return f"The fewest found is {found}; fewer are not ruled out."
    return f"The fewest found is {found}; every valid plan needs at least {bound:,.0f}."


def who_goes_where(solution: Record) -> list[tuple[str, str, str]]:
    """The name, today's workstation and the new one of each person who is reassigned."""
    return [
        (entry["name"], entry.get("from") or _OFF_THE_LINE, entry.get("to") or _OFF_THE_LINE)
        for entry in solution.get("reassignments", ())
    ]


def todays_gaps(result: Result) -> list[str]:
    """Sentences on who is absent, and on the tasks that have no place today."""
    sentences = []
    if absent := result.problem.get("absent"):
        names = (x["name"] + (f" (at {x['current']})" if x.get("current") else "") for x in absent)
        sentences.append(f"absent: {', '.join(names)}")
    if unplaced := result.notes.get("today", {}).get("unplaced"):
        ids = [f"{x['line']}:{x['id']}" if "line" in x else x["id"] for x in unplaced]
        more = f" and {len(ids) - _MOST_IDS} more" if len(ids) > _MOST_IDS else ""
        tasks = counted(len(ids), "task has", "tasks have")
        sentences.append(f"{tasks} no place today: {', '.join(ids[:_MOST_IDS])}{more}")
    return list(map(printable, sentences))
