"""A sweep with the inputs that it varied."""

from dataclasses import dataclass, replace
from decimal import Decimal
from typing import Literal

from jaxalb.core.errors import InputError
from jaxalb.lines.instance.kinds import KINDS
from jaxalb.planner.families import family_named
from jaxalb.planner.inputs import Inputs, Record
from jaxalb.planner.tables.cells import with_settings
from jaxalb.run.sweep_outcome import Sweep

MOST_VALUES = 50
Varied = Literal["cycle_time", "demand", "stations", "workers"]
WORDS: dict[Varied, str] = {
    "cycle_time": "takt",
    "demand": "demand",
    "stations": "stations",
    "workers": "headcount",
}


@dataclass(frozen=True, eq=False)
class Variation:
    """Inputs with one setting left open."""

    inputs: Inputs
    setting: Varied
    unit: str = ""  # that the values were typed with

    @property
    def name(self) -> str:
        """Of the sweep's first column, with the unit of its values."""
        words = "cycle time" if self.setting == "cycle_time" else WORDS[self.setting]
        return f"{words} ({self.unit})" if self.unit else words

    def inputs_at(self, value: float) -> Inputs:
        """A takt asks for the fewest people, and a count for the shortest takt.

        So what the sweep is to find is left blank, whatever was typed there.
        """
        answers = ["cycle_time", "demand", "available_time", "stations", "workers"]
        kind = KINDS.get(self.inputs.settings.get("line", ""))
        if kind and kind.manned:  # its number of stations is the room that there is
            answers.remove("stations")
        if self.setting == "demand":
            answers.remove("available_time")
        inputs = with_settings(self.inputs, **dict.fromkeys(answers, ""))
        return with_settings(inputs, **{self.setting: f"{Decimal(repr(value)):f}{self.unit}"})

    def problem_at(self, value: float) -> Record:
        built = family_named("line").build(self.inputs_at(value))
        if built.problem is None:
            raise InputError(built.faults[0].text)
        return built.problem

    def holds_for(self, inputs: Inputs) -> bool:
        """Whether these inputs differ only in what is varied, or in the time of a search."""
        if inputs.family != self.inputs.family:
            return False
        own, other = (
            with_settings(variation.inputs_at(1), seconds="")
            for variation in (self, replace(self, inputs=inputs))
        )
        return (own.settings, own.tables, own.others) == (
            other.settings,
            other.tables,
            other.others,
        )


@dataclass(frozen=True, eq=False)
class Swept:
    variation: Variation
    outcome: Sweep
