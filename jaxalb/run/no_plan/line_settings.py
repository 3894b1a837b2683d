"""The rules that a line's keywords set, each with the other values that may be offered."""

import math
from collections.abc import Iterator, Mapping, Sequence
from functools import partial
from typing import Any

import numpy as np

from jaxalb.core.no_plan import Offer
from jaxalb.lines.instance.crews import MOST_WORKERS
from jaxalb.lines.instance.instance import Instance
from jaxalb.lines.instance.limits import column_values, given_limits
from jaxalb.lines.instance.slots import most_slots
from jaxalb.lines.instance.stations import MOST_OPERATORS
from jaxalb.lines.line_problem import LineProblem
from jaxalb.run.no_plan.request import (
    Constraint,
    Ladder,
    flag_text,
    numbers_below,
    plain,
    round_numbers,
)

_CONFIDENCES = (0.999, 0.995, 0.99, *(percent / 100 for percent in range(98, 49, -1)))


def ample_cycle(instance: Instance) -> float:
    """A cycle in which the slowest person could do all the tasks, with every set-up and margin."""
    times = np.where(np.isfinite(instance.crew_times), instance.crew_times + instance.margins, 0)
    setups = instance.rules.setups
    longest_setup = float(setups.times.max()) if setups else 0.0
    total = float(times.max((0, 1)).sum()) + (instance.size + 1) * longest_setup
    return round_numbers(total, 1.01 * total)[-1] if total else 1.0


class Settings:
    """The constraints of a line's keywords. A subclass may spell the offers in other flags."""

    def __init__(self, problem: LineProblem) -> None:
        self.problem, self.instance = problem, problem.instance

    def constraints(self) -> Iterator[Constraint]:
        """The constraints, in the order in which the filter tries to lift them.

        Those that a planner would least like to change come first, so they are blamed last.
        """
        yield from self._times()
        yield from self._people()
        yield from self._limits()
        yield from self._counts()
        if cycle := self.instance.cycle_time:
            words = f"the cycle time {cycle:.6g} {self.instance.tables[0].unit}".rstrip()
            yield Constraint("cycle_time", words, lambda: [self.cycle_ladder()])

    def offer(self, name: str, value: Any) -> Offer:
        """The offer to set a keyword to this value."""
        return Offer(flag_text(name, value), {name: value})

    def spelt(self, name: str, column: str) -> str:
        """A column's name as the user writes it after the flag `name`."""
        return column

    def cycle_ladder(self) -> Ladder:
        """Offers of longer cycle times, in round numbers."""
        instance = self.instance
        assert instance.cycle_time
        is_exact = self.problem.relaxation.exact and not instance.crews.flags
        whole = is_exact and _are_whole(instance.crew_times)
        values = round_numbers(instance.cycle_time, ample_cycle(instance), whole)
        return Ladder(values, partial(self.offer, "cycle_time"))

    def _setting(self, name: str, words: str, values: Sequence[Any]) -> Constraint:
        """The constraint of one keyword, with these other values to offer."""
        ladder = Ladder(values, partial(self.offer, name))
        return Constraint(name, f"{words} (--{name.replace('_', '-')})", lambda: [ladder])

    def _of_a_column(
        self, name: str, given: Mapping[str, float], column: str, words: str, values: list[float]
    ) -> Constraint:
        """The constraint of one column's entry in `given`, the value of the keyword `name`."""

        def offer(value: float) -> Offer:
            text = flag_text(name, f"{self.spelt(name, column)}={plain(value)}")
            return Offer(text, {name: {**given, column: value}})

        return Constraint(name, f"{words} (--{name})", lambda: [Ladder(values, offer)], column)

    def _times(self) -> Iterator[Constraint]:
        instance, setups = self.instance, self.instance.rules.setups
        for matrix in setups.matrices:
            words = f"the set-ups by {matrix.column} of {matrix.source}"
            yield Constraint("setups", words, key=matrix)
        for column, time in setups.changeovers.items():
            if time:
                words, values = f"a changeover of {time:.6g} for {column}", numbers_below(time, 2)
                yield self._of_a_column("changeover", setups.changeovers, column, words, values)
        if instance.mix_rule == "peak":
            yield self._setting("mix_rule", "every model keeps the cycle, by peak", ["average"])
        if confidence := instance.crews.confidence:
            lower = [value for value in _CONFIDENCES if value < confidence]
            yield self._setting("confidence", f"a confidence of {confidence:.10g}", lower)

    def _people(self) -> Iterator[Constraint]:
        instance, crews = self.instance, self.instance.crews
        if crews.staff:
            yield Constraint("staff", f"the staff of {crews.headcount_text}, and their skills")
        for name in crews.absent:
            yield Constraint("absent", "absent", key=name, id=name)
        if 1 < crews.most < MOST_WORKERS:
            words = f"at most {crews.most} workers on a workstation"
            yield self._setting("max_workers", words, range(crews.most + 1, MOST_WORKERS + 1))
        if (most := instance.rules.max_operators) and most < MOST_OPERATORS:
            words = f"at most {_counted(most, 'operator')} at a station"
            yield self._setting("max_operators", words, range(most + 1, MOST_OPERATORS + 1))

    def _limits(self) -> Iterator[Constraint]:
        instance, limits = self.instance, given_limits(self.instance)
        if most := instance.options.get("max_machines"):
            words = f"at most {_counted(most, 'machine type')} on a workstation"
            types = len(instance.labelled("machine", least=1))
            yield self._setting("max_machines", words, range(most + 1, types + 1))
        for column, limit in limits.items():
            cells = column_values(instance, column)
            values = round_numbers(limit, math.fsum(cells), _are_whole(cells))
            words = f"a limit of {limit:.10g} on {column}"
            yield self._of_a_column("limit", limits, column, words, values)
        if (most := instance.options.get("max_moves")) is not None:
            words = f"at most {_counted(most, 'change')} from today"
            everything = instance.size + instance.crews.people
            yield self._setting("max_moves", words, range(most + 1, everything + 1))

    def _counts(self) -> Iterator[Constraint]:
        instance = self.instance
        if most := instance.most_positions:
            more = range(most + 1, (len(instance.flow) or instance.size) + 1)
            yield self._setting("stations", f"at most {_counted(most, 'station')}", more)
        if most := instance.most_workstations:
            more = range(most + 1, int(instance.operators_needed.sum()) + 1)
            yield self._setting("workers", f"at most {_counted(most, 'operator')}", more)
        if count := instance.headcount:
            if instance.crews.total:
                name, noun = "workers", "worker"
            else:
                name, noun = "stations", "workstation"
            words = f"exactly {_counted(count, noun)} (--{name})"
            yield Constraint(name, words, partial(self._exact_counts, name, count))

    def _exact_counts(self, name: str, count: int) -> list[Ladder]:
        """Offers of a larger and of a smaller count. Nobody may be idle, so it can be too large."""
        instance, least = self.instance, self.problem.lower_bounds.workers
        most = min(instance.size, most_slots(instance)) * instance.crews.most
        most = min(most, instance.crews.people or most)
        more = range(max(count + 1, least), most + 1)
        fewer = range(min(count - 1, most), least - 1, -1)
        return [Ladder(x, partial(self.offer, name), monotone=False) for x in (more, fewer)]


def _are_whole(values: Any) -> bool:
    return bool((np.asarray(values) == np.floor(values)).all())


def _counted(count: int, noun: str) -> str:
    return f"{count} {noun}" + ("" if count == 1 else "s")
