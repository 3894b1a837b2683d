"""Which kernel improves a line's strings, if any does."""

from jaxtyping import Array, Int

from jaxalb.core.decoding import decode
from jaxalb.lines.improving import plain
from jaxalb.lines.line_problem import LineProblem

_COUNTS = {"workstations", "positions", "workers"}


def improve_line(
    line: LineProblem, seeds: Array, strings: Int[Array, "strings size"], steps: int
) -> tuple[Array, Array] | None:
    """`Problem.improve`. A kernel lowers a count or the cycle, and leaves the rest to swaps."""
    model, first_tier = line._model, set(line.tiers[0])
    if model is None or not plain.suits(model):
        return None
    if model.form.counted or first_tier & _COUNTS:
        return plain.repacked(model, seeds, strings, decode(line, strings), steps)
    return None
