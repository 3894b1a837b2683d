"""`sweep`: one line balanced for each of several values, such as cycle times (SALBP-E).

The scenarios take turns on all the cores. The two ends come first, and then the middle of each
stretch that is left, so that most scenarios start between a neighbour whose plan is valid and one
whose bound holds. At the end, what was found late is passed on to those that ran before.
"""

from collections import deque
from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass
from typing import Any

from jaxalb.core.errors import InputError, NoPlanError
from jaxalb.core.islands import Islands, process_count
from jaxalb.core.search import Clock, Search
from jaxalb.core.settings import number
from jaxalb.lines.line_problem import LineProblem
from jaxalb.lines.search.incumbents import Incumbents
from jaxalb.lines.search.plan_search import PlanSearch
from jaxalb.run.progress import DEFAULT_SECONDS, Progress, Watcher
from jaxalb.run.result import Result
from jaxalb.run.signals import stopping_on_signals
from jaxalb.run.solve import solve
from jaxalb.run.stalling import Stalling
from jaxalb.run.sweep_outcome import Scenario, Sweep
from jaxalb.run.sweep_sharing import take_over

MOST_SCENARIOS = 1000
SEARCH_KEYWORDS = ("seconds", "generations", "target", "seed", "population", "islands")

_SWEEP_SECONDS = 30.0  # without a limit, the scenarios have equal shares of this
_LEAST_SECONDS = 1.0
_SECOND_TURN_SHARE = 0.2  # of a scenario's time
_EVENNESS = {"variance", "imbalance", "miwr", "unrelatedness"}  # no column of the table shows them
_TOO_LONG = "longer than the cycle time"
_NOT_SEARCHED = "not searched: the sweep was interrupted"


def sweep(
    line: Callable[..., Any],
    vary: Mapping[str, Iterable[float]],
    *,
    progress: Callable[[int, int], None] | None = None,
    **options: Any,
) -> Sweep:
    """Balance `line(NAME=value)` for each value of the one keyword NAME in `vary`.

    `options` are those of `solve`, and hold for each scenario. A scenario also ends once all but
    the evenness of its loads is proved. With no limit it has an equal share of 30 s, from 1 to
    10 s. A numeric keyword of `solve`, such as `seed`, may be varied too: then `line()` is
    solved, and the runs share nothing. `progress` is told the scenarios done, and their number.

    A scenario without a plan has a `reason`. After Ctrl-C the sweep holds what was done.

    Examples:
        >>> tasks = jaxalb.example_tasks("buxey")
        >>> found = jaxalb.sweep(
        ...     lambda cycle_time: jaxalb.StraightLine(tasks, cycle_time),
        ...     {"cycle_time": [20, 47, 50, 55]},
        ... )
        >>> [figures and figures.operators for figures in found.figures], found.efficient
        ([None, 7, 7, 6], [False, True, False, True])
    """
    name, values = _read_vary(vary)
    if not callable(line):
        example = f"lambda {name}: StraightLine(tasks, {name}={name})"
        raise InputError(f"line: expected a function that makes the line, such as {example}")
    for keyword in ("checkpoint", "start", name):
        if options.get(keyword) is not None:
            raise InputError(f"{keyword} does not combine with a sweep over {name}")
    if process_count() > 1:
        raise InputError("a sweep does not combine with a run on several hosts")
    cases = {value: _Case(value) for value in sorted(set(values))}
    runner = _Runner(line, name, list(cases.values()), options)
    runner.clock.wants_stop = getattr(progress, "wants_stop", None)  # the planner's Stop
    with stopping_on_signals(runner.clock):
        try:
            runner.run(progress or (lambda done, count: None))
        except KeyboardInterrupt:
            runner.clock.interrupt_requested = True
    _refuse_bad_input(list(cases.values()))
    scenarios = [Scenario(value, cases[value].result, cases[value].reason) for value in values]
    return Sweep(name, scenarios, runner.clock.interrupt_requested)


def _read_vary(vary: Mapping[str, Iterable[float]]) -> tuple[str, list[float]]:
    if not isinstance(vary, Mapping) or len(vary) != 1:
        raise InputError("vary: expected one name with its values, as {'cycle_time': [50, 60]}")
    ((name, given),) = vary.items()
    if isinstance(given, str) or not isinstance(given, Iterable):
        raise InputError(f"vary: expected a list of numbers for {name}, not {given!r}")
    values = [value.item() if hasattr(value, "item") else value for value in given]
    if not 1 <= len(values) <= MOST_SCENARIOS:
        raise InputError(f"vary: give 1 to {MOST_SCENARIOS:,} values, not {len(values):,}")
    for value in values:
        number(f"vary: {name}", value)
    return name, values


@dataclass
class _Case:
    """A scenario while the sweep runs."""

    value: float
    problem: LineProblem | None = None
    incumbents: Incumbents | None = None  # of a search that carries plans
    result: Result | None = None
    reason: str | None = _NOT_SEARCHED
    input_error: InputError | None = None


def _refuse_bad_input(cases: list[_Case]) -> None:
    """Raise the first input error if every value had one, unless a cycle was merely too short."""
    errors = [case.input_error for case in cases if case.input_error]
    if len(errors) == len(cases) and not any(_TOO_LONG in str(error) for error in errors):
        raise errors[0]


class _Runner:
    """Solves the scenarios one after the other, and passes plans and bounds between them."""

    def __init__(
        self, line: Callable[..., Any], name: str, cases: list[_Case], options: dict[str, Any]
    ) -> None:
        self._line, self._name, self._cases, self._options = line, name, cases, options
        self._shares = name not in SEARCH_KEYWORDS
        self.clock = Clock(Islands(None), None)  # has no limit; it only records an interrupt

    def run(self, progress: Callable[[int, int], None]) -> None:
        """Search each scenario, and then again those that gain from a neighbour's late finds."""
        cases = self._cases
        for done, index in enumerate(_ends_then_middles(len(cases))):
            progress(done, len(cases))
            if self.clock.is_asked_to_stop():
                return
            self._make(cases[index])
            self._search(cases[index], _nearest(cases[:index][::-1]) + _nearest(cases[index + 1 :]))
        progress(len(cases), len(cases))
        for order in (cases, cases[::-1]):
            for index, case in enumerate(order):
                if self._gains(case, _nearest(order[:index][::-1])):
                    self._search(case, _nearest([case]), is_second_turn=True)

    def _make(self, case: _Case) -> None:
        """Build the scenario's line, or record why it cannot be built."""
        try:
            made = self._line(**{self._name: case.value}) if self._shares else self._line()
        except (InputError, NoPlanError) as error:
            case.reason = str(error)
            case.input_error = error if isinstance(error, InputError) else None
            return
        if not isinstance(made, LineProblem):
            raise InputError(f"line: the function must return a line, not {type(made).__name__}")
        case.problem = made

    def _search(self, case: _Case, known: list[Incumbents], is_second_turn: bool = False) -> None:
        """Solve one scenario, starting from the plans and bounds in `known`."""
        if case.problem is None or self.clock.interrupt_requested:
            return
        options: dict[str, Any] = {"diagnose": False, **self._options}
        if not self._shares:
            options[self._name] = case.value
        seconds, generations = options.get("seconds"), options.get("generations")
        may_stall = seconds is None and generations is None
        if may_stall:
            seconds = min(max(_SWEEP_SECONDS / len(self._cases), _LEAST_SECONDS), DEFAULT_SECONDS)
        if is_second_turn and seconds:
            seconds *= _SECOND_TURN_SHARE
        options["seconds"] = seconds
        watcher = _ScenarioWatcher(known, self.clock, may_stall, self._shares)
        try:
            case.result = solve(case.problem, **options, progress=watcher)
            case.reason = None
        except NoPlanError as error:
            case.reason = error.reason
        case.incumbents = watcher.incumbents
        if watcher.was_interrupted:
            self.clock.interrupt_requested = True
            case.reason = case.reason and "interrupted before a plan was found"

    def _gains(self, case: _Case, known: list[Incumbents]) -> bool:
        """Take over the neighbours' plans and bounds, and say whether the row has changed."""
        if case.incumbents is None or self.clock.interrupt_requested:
            return False
        before = _standing(case.incumbents)
        for other in known:
            take_over(case.incumbents, other)
        return _standing(case.incumbents) != before


def _ends_then_middles(count: int) -> Iterator[int]:
    """The indices below `count`: both ends, and then the midpoints, breadth first."""
    yield from dict.fromkeys((0, count - 1))
    stretches = deque([(0, count - 1)])
    while stretches:
        low, high = stretches.popleft()
        if high - low > 1:
            middle = (low + high) // 2
            yield middle
            stretches += [(low, middle), (middle, high)]


def _nearest(cases: list[_Case]) -> list[Incumbents]:
    """The incumbents of the first of these scenarios that has a plan, as a list of one or none."""
    return [case.incumbents for case in cases if case.incumbents and case.incumbents.best][:1]


def _wanted(incumbents: Incumbents) -> list[str]:
    """The objectives that a scenario is searched for: all but an evenness that nobody asked for."""
    instance = incumbents.instance
    first, *later = instance.tiers
    rest = (name for tier in later for name in tier)
    return [*first, *(name for name in rest if instance.minimize or name not in _EVENNESS)]


def _standing(incumbents: Incumbents) -> list[float]:
    """The figures of a scenario's row: its best plan's objectives, and the first one's bound."""
    if (best := incumbents.best) is None:
        return []
    first = incumbents.instance.tiers[0][0]
    return [*(best[name] for name in _wanted(incumbents)), incumbents.bounds.of(best)[first]]


class _RowIncumbents(Incumbents):
    """Incumbents that count as finished once the objectives of `_wanted` are proved."""

    def __init__(self, known: Incumbents) -> None:
        vars(self).update(vars(known))

    def first_open_tier(self) -> int | None:
        return None if set(_wanted(self)) <= set(self.proved()) else super().first_open_tier()


class _ScenarioWatcher(Watcher):
    """Gives one scenario's search what its neighbours know, and ends it once its row is settled."""

    def __init__(
        self, known: list[Incumbents], outer: Clock, may_stall: bool, shares: bool
    ) -> None:
        self._known, self._may_stall, self._shares = known, may_stall, shares
        self._outer = self._clock = outer
        self.incumbents: Incumbents | None = None

    def begin(self, search: Search, clock: Clock) -> None:
        self._clock, self._stalling = clock, Stalling(search)
        if not self._shares or not isinstance(search, PlanSearch):
            return
        if not search.problem.describe().get("own"):
            self.incumbents = search.incumbents = _RowIncumbents(search.incumbents)
            for other in self._known:
                take_over(search.incumbents, other)

    def see(self, now: Progress, so_far: Callable[[], Result]) -> None:
        """A sweep shows no plan before its end."""

    def wants_stop(self) -> bool:
        return self._outer.is_asked_to_stop()

    @property
    def was_interrupted(self) -> bool:
        return self._clock.interrupt_requested

    def stop_rule(self, now: Progress) -> str | None:
        if self.incumbents and self.incumbents.first_open_tier() is None:
            return "settled"
        return "stalled" if self._may_stall and self._stalling.holds(now.seconds) else None
