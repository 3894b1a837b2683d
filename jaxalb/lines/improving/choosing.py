"""Which kernel improves a line's strings, if any does."""

from jaxtyping import Array, Int

from jaxalb.core.decoding import decode
from jaxalb.lines.instance.kinds import CHANGE_NAMES
from jaxalb.lines.line_problem import LineProblem
from jaxalb.lines.search.method import COUNTS


def improve_line(
    line: LineProblem, seeds: Array, strings: Int[Array, "strings size"], steps: int
) -> tuple[Array, Array] | None:
    """`Problem.improve`. A kernel lowers a count or the cycle, and leaves the rest to swaps."""
    model, first_tier = line._model, set(line.tiers[0])
    # In a rebalancing, a plan from afar would seldom dominate.
    if model is None or not set(first_tier).isdisjoint(CHANGE_NAMES):
        return None
    lowered = {"cycle_time"} if model.form.counted else set(COUNTS)
    if first_tier.isdisjoint(lowered if model.plain else {*COUNTS, "cycle_time"}):
        return None
    if model.plain and model.form.kind.width == 1:
        from jaxalb.lines.improving.plain import repacked

        return repacked(model, seeds, strings, decode(line, strings), steps)
    if line.fingerprint is None:
        return None
    from jaxalb.lines.improving.annealed import annealed

    return annealed(line, model, seeds, strings, steps)
