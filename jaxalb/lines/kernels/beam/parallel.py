"""The beam search with a thread for each partial line, as a GPU runs it. See levels.py.

A level is four launches. Each is as wide as the beam, and threads past its rows do nothing, so
the host need not wait between them.
"""

import warp as wp

from jaxalb.core.kernel_types import ArrayOf, kernel
from jaxalb.lines.kernels.beam.levels import begin, end_level, expand, extend, index_of, select
from jaxalb.lines.kernels.beam.state import LOADS_KEPT, Beam, Builder, Guide, Load, PartialLine
from jaxalb.lines.kernels.line import Line


@kernel
def begin_pass(
    line: Line, guide: Guide, beams: ArrayOf[Beam], partials: ArrayOf[PartialLine]
) -> None:
    begin(line, guide, beams[0], partials[0])


@kernel
def expand_rows(
    line: Line,
    guide: Guide,
    beams: ArrayOf[Beam],
    partials: ArrayOf[PartialLine],
    loads: ArrayOf[Load],
    builders: ArrayOf[Builder],
) -> None:
    row = wp.tid()
    level = beams[0].level
    if row < beams[0].rows:
        partial = index_of(beams[0], level, row)
        expand(line, guide, partials[partial], builders[row], loads, row, level)


@kernel
def select_loads(
    line: Line, beams: ArrayOf[Beam], partials: ArrayOf[PartialLine], loads: ArrayOf[Load]
) -> None:
    if beams[0].rows > 0:
        beams[0].survivor_count = select(line, beams[0], partials, loads)


@kernel
def extend_rows(
    line: Line,
    guide: Guide,
    beams: ArrayOf[Beam],
    partials: ArrayOf[PartialLine],
    loads: ArrayOf[Load],
    builders: ArrayOf[Builder],
) -> None:
    rank = wp.tid()
    if beams[0].rows > 0 and rank < beams[0].survivor_count:
        chosen = beams[0].survivors[rank]
        parent = index_of(beams[0], beams[0].level, chosen // LOADS_KEPT)
        child = index_of(beams[0], beams[0].level + 1, rank)
        extend(
            line, guide, beams[0], partials[parent], loads[chosen], builders[rank], partials[child]
        )


@kernel
def close_level(beams: ArrayOf[Beam], partials: ArrayOf[PartialLine]) -> None:
    if beams[0].rows > 0:
        end_level(beams[0], partials, beams[0].survivor_count)
