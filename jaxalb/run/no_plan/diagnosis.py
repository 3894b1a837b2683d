"""From a run without a plan to an error that names the rules and offers changes."""

import sys
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, suppress
from typing import Any

from jaxalb.core.errors import NoPlanError
from jaxalb.core.islands import Islands, process_count
from jaxalb.core.no_plan import Offer, Rule
from jaxalb.core.problem import Problem
from jaxalb.core.search import Clock
from jaxalb.core.settings import positive
from jaxalb.lines.line_problem import LineProblem
from jaxalb.run.no_plan.colliding import Collision, colliding
from jaxalb.run.no_plan.lines import LineRequest
from jaxalb.run.no_plan.offers import MOST_OFFERS, find_offers
from jaxalb.run.no_plan.probes import Prober, Run
from jaxalb.run.no_plan.request import Constraint, Request
from jaxalb.run.progress import DEFAULT_SECONDS
from jaxalb.run.signals import stopping_on_signals

# The diagnosis takes this share of the run's time limit, within these seconds.
_SHARE = 0.3
_LEAST_SECONDS = 2.0
_MOST_SECONDS = 30.0
_RETRY_LENGTH = 4  # in short searches: `auto` gets so long where another algorithm has failed
_MOST_RULES_SHOWN = 12
_MOST_IDS_SHOWN = 12


def allowance(diagnose: Any, seconds: float | None) -> float:
    """The seconds of a diagnosis, from the keyword of `solve` and the run's own limit."""
    if not isinstance(diagnose, bool):
        return positive("diagnose", diagnose)
    if not diagnose:
        return 0.0
    share = _SHARE * (seconds or DEFAULT_SECONDS)
    return min(max(share, _LEAST_SECONDS), _MOST_SECONDS)


@contextmanager
def diagnosing(
    problem: Problem,
    run: Run,
    seconds: float,
    wants_stop: Callable[[], bool] | None,
    proved: bool,
    interrupted: bool = False,
) -> Iterator[None]:
    """Add the diagnosis to a `NoPlanError`, unless there are no seconds for it."""
    try:
        yield
    except NoPlanError as error:
        error.proved, error.interrupted = proved, interrupted
        if not seconds:
            raise
        raise diagnosed(error, request_of(problem), run, seconds, wants_stop) from None


def request_of(problem: Problem) -> Request | None:
    """The problem as a request to diagnose: a line without the user's own functions, or a plant.

    It is None for any other problem.
    """
    if isinstance(problem, LineProblem):
        return LineRequest(problem) if problem.without_own is problem else None
    floors = sys.modules.get("jaxalb.layout.problems")  # which imports JAX
    if floors and isinstance(problem, floors.Plant):
        from jaxalb.run.no_plan.floors import FloorRequest

        return FloorRequest(problem)
    return None


def diagnosed(
    error: NoPlanError,
    request: Request | None,
    run: Run,
    seconds: float,
    wants_stop: Callable[[], bool] | None = None,
    applies: Callable[[Offer], bool] = lambda _: True,
) -> NoPlanError:
    """The error with the rules that collide and the offers found in so many seconds.

    Only offers for which `applies` holds are kept. Ctrl-C cuts the diagnosis short.
    """
    if request is None or error.interrupted or process_count() > 1:
        return _error_with_status(error, error.proved, [])
    clock = Clock(Islands(1), None)
    clock.wants_stop = wants_stop
    prober = Prober(run, seconds, clock.is_asked_to_stop)
    # Ctrl-C raises only if it is the second one, or comes while kernels compile.
    with suppress(KeyboardInterrupt), stopping_on_signals(clock):
        if run.algorithm != "auto" and not error.proved:
            verdict = prober.ask(lambda: request.problem, _RETRY_LENGTH)
            if verdict.solution:
                offer = Offer("--algorithm auto", {"algorithm": "auto"}, None, verdict.solution)
                lines = ["The rules can be kept: the algorithm auto finds a plan."]
                return _error(error, False, lines, offers=list(filter(applies, [offer])))
            error.proved = verdict.impossible
        collision = colliding(request, prober, error.proved)
        offers = list(filter(applies, find_offers(request, collision.constraints, prober)))
        proved = error.proved or (collision.proved and request.lifting_relaxes)
        rules = _rules(collision.constraints)
        lines = _about_the_rules(request, collision, rules)
        lines += _about_the_offers(offers, run, clock.interrupt_requested)
        return _error_with_status(error, proved, lines, rules, offers[:MOST_OFFERS])
    return _error_with_status(error, error.proved, [])


def _error_with_status(
    error: NoPlanError, proved: bool, lines: list[str], *data: Any
) -> NoPlanError:
    """As `_error`, with a first line that says whether it is proved that there is no plan."""
    if proved:
        status = "It is proved that there is none."
    else:
        status = "It is not proved that there is none: a longer search may find one."
    return _error(error, proved, [status, *lines], *data)


def _error(
    error: NoPlanError,
    proved: bool,
    lines: list[str],
    rules: Sequence[Rule] = (),
    offers: Sequence[Offer] = (),
) -> NoPlanError:
    """A new error: the original's reason, then these lines, then a line for each offer."""
    message = "\n".join([error.reason, *lines, *(f"try: {offer.text}" for offer in offers)])
    return NoPlanError(
        message,
        proved=proved,
        rules=rules,
        offers=offers,
        interrupted=error.interrupted,
        reason=error.reason,
    )


def _rules(constraints: Sequence[Constraint]) -> list[Rule]:
    """The constraints as rules for the user. Those with the same words make one, with their ids."""
    by_words: dict[str, list[Constraint]] = {}
    for one in constraints:
        by_words.setdefault(one.words, []).append(one)
    rules = []
    for words, own in by_words.items():
        ids = tuple(one.id for one in own if one.id)
        if ids:
            names = ", ".join(map(repr, ids[:_MOST_IDS_SHOWN]))
            if len(ids) > _MOST_IDS_SHOWN:
                names += f" and {len(ids) - _MOST_IDS_SHOWN} more"
            noun = own[0].noun
            if noun:
                noun += "s " if len(ids) > 1 else " "
            words = f"{words}: {noun}{names}"
        rules.append(Rule(own[0].name, words, ids))
    return rules


def _about_the_rules(request: Request, collision: Collision, rules: list[Rule]) -> list[str]:
    basis = "" if collision.proved else " (this rests on short searches alone)"
    if not rules:
        return [f"No other rule is to blame than {request.background}{basis}."]
    subject = "these rules collide" if len(rules) > 1 else "this rule cannot be kept"
    lines = [f"With {request.background}, {subject}{basis}:"]
    shown = rules[:_MOST_RULES_SHOWN]
    lines += [f"  - {rule.text}" for rule in shown]
    if len(rules) > len(shown):
        lines.append(f"  - and {len(rules) - len(shown)} more")
    if not collision.minimal:
        lines.append("Fewer of them may be enough to collide.")
    return lines


def _about_the_offers(offers: list[Offer], run: Run, was_stopped: bool) -> list[str]:
    if not offers:
        return [] if was_stopped else ["No single change was found that gives a plan."]
    by = "" if run.algorithm == "auto" else " by the algorithm auto"
    change = "any one of these changes" if len(offers) > 1 else "this change"
    return [f"With {change}, a plan was found{by} and checked:"]
