"""How the annealing's rounds follow each other, and how hot each generation is.

A round first lowers the spacing alone, at one temperature, unless that is at its bound. Then it
cools on the overload. Each round is twice as long as the one before. In a timed run the last round
that fits is stretched or squeezed, so that it ends cold as the time runs out.
"""

import math
from dataclasses import dataclass

from jaxalb.sequencing.search.classes import Classes, Walk

# Chosen by fixed work, on the hard car sequencing cases and on generated days.
SPACING_TEMPERATURE = 0.11
HOT = 0.2  # times the spread of the work on a piece
COLD = 0.025
_FIRST_ROUND_MOVES = 1000  # for each piece
_SPACING_SHARE = 0.3  # of a round
# A generation's work, some hundredths of a second, and what a move takes of it.
_GENERATION_WORK = 2_000_000
_MOVE_WORK = 10
_WORKSTATION_WORK = 0.4


def generation_moves(classes: Classes, is_timed: bool) -> int:
    work = _MOVE_WORK + int(classes.window.sum())
    if is_timed:
        work += int(_WORKSTATION_WORK * classes.workstations)
    return max(1, _GENERATION_WORK // work)


@dataclass
class Schedule:
    round: int = 0
    generations: int = 0  # of this round so far
    progress: float = 0.0  # of this round, from 0 to 1

    def next_walk(self, classes: Classes, seeks_spacing: bool, generations_left: float) -> Walk:
        """The walk of the next generation, which this also counts."""
        if self.progress >= 1:
            self.round, self.generations, self.progress = self.round + 1, 0, 0.0
        moves = generation_moves(classes, is_timed=True)
        length = math.ceil(_FIRST_ROUND_MOVES * classes.size * 2.0**self.round / moves)
        left: float = length - self.generations
        if generations_left < left + 2 * length:
            left = generations_left
        began = self.progress
        self.progress = 1.0 if left <= 1 else began + (1 - began) / left
        self.generations += 1
        if seeks_spacing and (not classes.spread or self.progress < _SPACING_SHARE):
            moves = generation_moves(classes, is_timed=False)
            return Walk(moves, False, SPACING_TEMPERATURE, SPACING_TEMPERATURE)
        return Walk(moves, True, _temperature(classes, began), _temperature(classes, self.progress))


def _temperature(classes: Classes, progress: float) -> float:
    return classes.spread * HOT * (COLD / HOT) ** progress
