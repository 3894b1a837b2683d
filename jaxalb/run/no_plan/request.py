"""What the diagnosis needs of a family: a request's rules, and the request without some of them."""

import math
import shlex
from abc import ABC, abstractmethod
from collections.abc import Callable, Collection, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

from jaxalb.core.no_plan import Offer
from jaxalb.core.problem import Problem

_DIGITS = 3  # of an offered value


class Ladder(NamedTuple):
    """Other values for one setting, from the nearest to the farthest."""

    values: Sequence[Any]
    offer: Callable[[Any], Offer]
    monotone: bool = True  # a plan at one value is a plan at those beyond it


@dataclass(frozen=True, eq=False)
class Constraint:
    """The smallest part of a request that can be lifted: a setting, or one cell."""

    name: str
    words: str  # constraints with the same words are told as one rule
    ladders: Callable[[], Sequence[Ladder]] = list
    key: Any = None  # what its request needs to lift it, such as a cell or a column
    noun: str = ""  # of a cell: task or station
    id: str = ""


class Request(ABC):
    """A problem, seen as constraints that can be lifted or changed."""

    problem: Problem
    background: str  # what is never lifted, in words
    lifting_relaxes: bool  # every plan stays valid when a constraint is lifted

    @abstractmethod
    def constraints(self) -> list[Constraint]:
        """All its constraints, with those of one name next to each other."""

    @abstractmethod
    def without(self, lifted: Collection[Constraint]) -> Problem:
        """The problem with these constraints lifted."""

    @abstractmethod
    def changed(self, offer: Offer) -> Problem:
        """The problem with this offer taken."""


def flag_text(name: str, value: Any) -> str:
    """A keyword and its value as they are typed in a shell, such as `--cycle-time 50`."""
    return f"--{name.replace('_', '-')} {shlex.quote(plain(value))}"


def plain(value: Any) -> str:
    return f"{value:.12g}" if isinstance(value, float) else str(value)


def round_numbers(
    low: float, high: float, whole: bool = False, digits: int = _DIGITS
) -> list[float]:
    """The numbers of so many digits above `low`, up to the first that reaches `high`.

    `whole` leaves out those with a fraction, and gives the others one more digit.
    """
    numbers = [low]
    while numbers[-1] < high:
        power = math.floor(math.log10(numbers[-1]) + 1e-9) - digits + 1
        power = max(0, power - 1) if whole else power
        numbers.append(float(f"{math.floor(numbers[-1] / 10.0**power + 1e-6) + 1}e{power}"))
    return numbers[1:]


def numbers_below(value: float, digits: int = _DIGITS) -> list[float]:
    """The numbers of so many digits from below `value` down to a thousandth of it, and then 0."""
    rising = round_numbers(value / 1000, value, digits=digits)
    return [*(x for x in reversed(rising) if x < value), 0.0]
