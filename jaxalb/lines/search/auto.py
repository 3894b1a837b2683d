"""`auto` for lines: shares the time between the open tiers and the methods that suit each.

A generation is one round of one method. The exact search goes first, on the host, and the batched
methods are loaded only if it leaves something open. Rounds start small and grow. Where a population
is asked for, every generation also holds a batched round.
"""

import json
import math
from collections.abc import Callable, Mapping
from dataclasses import asdict, replace
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np

from jaxalb.core.errors import warn_of_no_effect
from jaxalb.core.islands import process_count
from jaxalb.core.problem import Problem
from jaxalb.core.search import Generation, Setup, proved_objectives
from jaxalb.lines.exact.prover import COUNTS, Prover
from jaxalb.lines.host import HostData
from jaxalb.lines.instance.arrays import Plans
from jaxalb.lines.search.pacing import LAST_SHARE, PATIENCE, Done, Usage
from jaxalb.lines.search.plan_search import PlanSearch

if TYPE_CHECKING:
    from jaxalb.lines.search.batched import Batched

Decoder = Callable[[np.ndarray], list[Plans]]  # from strings
_SHARES = (1.0, 0.15, 0.1)  # of the first open tier, the next, and each one after that
_UNIT = 1000  # nodes of the exact search
# Up to so many tasks: its units in each of the rounds that it has alone, and then its share.
_EXACT = {150: ((20, 150), 1.0), 400: ((20,), 0.6), math.inf: ((), 0.02)}
_ALONE_SHARE, _ALONE_SECONDS = 0.25, 1.0  # the second of them ends after the longer of the two
_EXACT_SECONDS = 0.2  # of a later round
_MOST_ROUNDS = 16  # in one generation
_STATE = "auto_3"  # a checkpoint with the state of other rounds goes on from its plans alone


class _News(Exception):
    """The exact search has learned something while a round waited for its code."""


class Auto(PlanSearch):
    def __init__(self, host: HostData, plans_of: Decoder, problem: Problem, setup: Setup) -> None:
        super().__init__(host, problem, setup)
        if self.instance.decoder:
            warn_of_no_effect("decoder", "under auto on a line, which searches plans, not strings")
        self._prover = Prover(self.host, self.best, lambda plan: bool(self.add(plan, sure=False)))
        self._prover.restart(setup.seed)
        self._alone, self._exact_share = next(
            x for n, x in _EXACT.items() if self.instance.size <= n
        )
        self._usage: dict[str, Usage] = {}  # by "method tier"
        self._timed = math.isfinite(setup.clock.limit)
        if self._timed and process_count() == 1:
            setup.islands.while_compiling = self._prove_meanwhile
            if self._alone:  # in a turn of its own it would leave all cores but one idle
                setup.islands.while_running = self._prove_alongside
                self._exact_share /= 1 if self.instance.tiers[0] == ("cycle_time",) else 4
        if setup.start is not None:
            with setup.islands.setting_up():
                for plan in plans_of(setup.start):
                    self.add(plan, sure=False)

    @cached_property
    def _batched(self) -> "Batched":
        with self.setup.islands.setting_up():
            from jaxalb.lines.search.batched import Batched

            return Batched(self)

    def advance(self, generation: int, most: int) -> list[Generation]:
        if self.setup.population:
            return self._wide_generation(generation)
        if not generation and self._prover.goal():
            return self.record(self._first_plan())
        if generation < len(self._alone) and self._prover.goal():
            until = max(_ALONE_SHARE * self.setup.clock.limit, _ALONE_SECONDS)
            return self.record(self._prove(self._alone[generation], generation, until).evaluations)
        if not generation and self._is_proved():
            return self.record(0)
        evaluations = self._round(self._shares() if generation else {"pack 0": 1.0}, generation)
        return [] if evaluations is None else self.record(evaluations)

    def _wide_generation(self, generation: int) -> list[Generation]:
        """The exact search, and then batched rounds for as long as they shorten the cycle."""
        evaluations = 0
        if self._prover.goal() and not generation:
            evaluations = self._first_plan()
        elif self._prover.goal() and self._alone:
            evaluations = self._prove(self._alone[-1], generation).evaluations
        for turn in range(generation * _MOST_ROUNDS, (generation + 1) * _MOST_ROUNDS):
            if self._is_proved() or self.finished():
                break
            before, shares = self.best(), self._shares() if turn else {"pack 0": 1.0}
            more = self._round({k: x for k, x in shares.items() if "exact" not in k}, turn)
            evaluations, best = evaluations + (more or 0), self.best() or {}
            shorter = best.get("cycle_time", math.inf) < (before or {}).get("cycle_time", math.inf)
            if not (shorter and self.setup.clock.left()):
                break
        return self.record(evaluations)

    def _round(self, shares: dict[str, float], generation: int) -> int | None:
        """The evaluations of a round of the method that is owed most; None if it gave up."""
        clock = self.setup.clock
        # A method that joins late starts level with the others, and owes them nothing.
        now = min((self._usage[key].served for key in shares if key in self._usage), default=0.0)
        usage = {key: replace(self._usage.get(key, Usage(now))) for key in shares}
        key = min(usage, key=lambda key: (usage[key].served, usage[key].rounds))
        (method, tier), began = key.split(), clock.spent()
        usage[key].portion = shares[key] / sum(x for k, x in shares.items() if k.split()[1] == tier)
        run = self._exact_round if method == "exact" else self._batched.rounds[method]
        try:
            done = run(usage[key], int(tier), generation)
        except _News:
            return 0
        if done is None:
            return None
        usage[key].account(done, clock.spent() - began if self._timed else 1.0, shares[key])
        self._usage.update(usage)
        return done.evaluations

    def _proved(self, best: Mapping[str, float]) -> list[str]:
        return proved_objectives(self.instance.tiers, self.bounds(best), best)

    def _is_proved(self) -> bool:
        best = self.best()
        return bool(best and len(self._proved(best)) == len(best))

    def _first_plan(self) -> int:
        """Search until there is a plan, and on a short line a little longer. Returns the nodes."""
        nodes, most = 0, 30 * _UNIT + self.instance.size**2 // 4
        while nodes < most and not self.best() and self._prover.goal():
            nodes += self._prover.run(most - nodes, once=True)
        return nodes + sum(self._prove(units, 0).evaluations for units in self._alone[:1])

    def _prove(self, units: int, generation: int, until: float = math.inf) -> Done:
        if not self._timed:  # no checkpoint holds its memory, and a resumed run must end alike
            self._prover.restart(int(self.setup.random(generation).integers(2**31)))
        nodes, clock = 0, self.setup.clock
        while nodes < units * _UNIT and self._prover.goal():
            if nodes and not (clock.left() and clock.spent() < until):
                break
            nodes += self._prover.run(min(units * _UNIT - nodes, 20 * _UNIT))
        return Done(nodes / _UNIT, nodes)

    def _exact_round(self, usage: Usage, tier: int, generation: int) -> Done:
        usage.effort = max(2 * usage.effort, 16)
        return self._prove(usage.affordable(self.setup.clock, _UNIT, _EXACT_SECONDS), generation)

    def _prove_meanwhile(self) -> bool:
        best = self.best()
        if best and self.setup.clock.interrupt_requested:
            raise _News
        if not self._prover.goal():
            self._batched.prepare_later_rounds()
            return False
        self._prover.run(4 * _UNIT)
        if self.best() != best or self._is_proved() or self._prover.impossible:
            raise _News
        return True

    def _prove_alongside(self) -> bool:
        goal = self._prover.goal()
        return bool(goal and goal.name != "variance" and self._prover.run(_UNIT // 2))

    def _tried(self, tier: int) -> int:
        """The batched rounds on a tier."""
        own = (
            x for key, x in self._usage.items() if key.endswith(f" {tier}") and "exact" not in key
        )
        return sum(x.rounds for x in own)

    def _first_open(self, best: Mapping[str, float]) -> int:
        proved = self._proved(best)
        return next((i for i, tier in enumerate(self.instance.tiers) if set(tier) - set(proved)), 0)

    def _shares(self) -> dict[str, float]:
        """The methods that are worth running now, and their shares of the time."""
        tiers, best, clock = self.instance.tiers, self.best(), self.setup.clock
        first = self._first_open(best) if best else 0
        if best is None:
            shares = {f"{x} 0": y for x, y in self._batched.for_any_plan(self._tried(0)).items()}
        else:
            closing = self._timed and clock.left() < 2 * LAST_SHARE * clock.limit
            last, shares = (
                len(tiers) if self._tried(first) >= PATIENCE or closing else first + 1,
                {},
            )
            for tier in range(first, last):
                if tier == first or tiers[tier] != ("copies",) or best["copies"]:
                    methods = self._batched.methods(tier, self._tried(tier))
                    share = _SHARES[min(tier - first, 2)] / sum(methods.values())
                    shares.update({f"{name} {tier}": share * x for name, x in methods.items()})
        if (goal := self._prover.goal()) and self._tried(first):
            shares[f"exact {first}"] = self._exact_share / (3 if goal.name == "variance" else 1)
        return shares

    def patience(self) -> float:
        best, instance = self.best(), self.instance
        if best is None:
            return math.inf
        first, names = self._first_open(best), instance.tiers[self._first_open(best)]
        if instance.kind.width == 1 and next(iter(best)) not in self._proved(best):
            return math.inf
        if "_batched" not in vars(self) or self._tried(first) < PATIENCE:
            return math.inf
        if any(key not in self._usage for key in self._shares()):
            return math.inf
        # A count falls seldom and matters most. Evenness gains less and less.
        counted = set(names) & {*COUNTS, "cycle_time", "copies"} - set(self._proved(best))
        return 0.3 * max(1, instance.size / 14) ** (2.2 if counted else 1)

    def finished(self) -> str | None:
        return "exhausted" if self._prover.impossible else None

    def explain_failure(self) -> str:
        if not self._prover.impossible:
            return super().explain_failure()
        on = f"on {self.instance.stations} workstations " * bool(self.instance.stations)
        proof = f"a search of every plan shows that none {on}keeps the cycle time and the rules"
        return f"{proof}; {super().explain_failure()}" if self.attempt else proof

    def save(self) -> dict[str, np.ndarray]:
        usage = {key: asdict(x) for key, x in self._usage.items()}
        batched = self._batched.save() if "_batched" in vars(self) else None
        state = [usage, batched, self.host.bounds.raised, self._prover.ruled, self._prover.given_up]
        text = json.dumps(state, default=lambda array: array.tolist())
        return {**super().save(), _STATE: np.array(text.encode())}

    def restore(self, saved: Mapping[str, np.ndarray]) -> None:
        super().restore(saved)
        if _STATE in saved:
            state: list[Any] = json.loads(saved[_STATE].item())
            usage, batched, self.host.bounds.raised, self._prover.ruled, self._prover.given_up = (
                state
            )
            self._usage = {key: Usage(**x) for key, x in usage.items()}
            if batched:
                self._batched.restore(batched)
