"""XLA optimisation levels. A program that runs only briefly on a CPU is best compiled at less."""

from enum import Enum


class Optimisation(Enum):
    FULL = "full"
    LIGHT = "light"  # compiles in half the time, and runs 1.4 to 3 times as long
    LEAST = "least"  # compiles in a quarter of the time, and runs 5 to 10 times as long
