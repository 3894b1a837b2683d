"""The beam search as one thread, which is how a CPU core runs it. See levels.py for the method."""

from jaxalb.core.kernel_types import ArrayOf, Long, kernel, long
from jaxalb.lines.kernels.beam.levels import begin, end_level, expand, extend, index_of, select
from jaxalb.lines.kernels.beam.state import LOADS_KEPT, Beam, Builder, Guide, Load, PartialLine
from jaxalb.lines.kernels.line import Line


@kernel
def run_levels(
    line: Line,
    guide: Guide,
    beams: ArrayOf[Beam],
    partials: ArrayOf[PartialLine],
    loads: ArrayOf[Load],
    builders: ArrayOf[Builder],
    effort: Long,
) -> None:
    """Go on with a pass until it ends or the effort is spent, even in the middle of a level."""
    beam = beams[0]
    builder = builders[0]
    builder.station.effort = long(0)
    if beam.level == 0 and beam.rows == 0:
        begin(line, guide, beam, partials[0])
    while beam.rows > 0 and builder.station.effort < effort:
        row = beam.expanded
        expand(
            line, guide, partials[index_of(beam, beam.level, row)], builder, loads, row, beam.level
        )
        beam.expanded += 1
        if beam.expanded == beam.rows:
            survivors = select(line, beam, partials, loads)
            for rank in range(survivors):
                chosen = beam.survivors[rank]
                parent = index_of(beam, beam.level, chosen // LOADS_KEPT)
                child = index_of(beam, beam.level + 1, rank)
                extend(line, guide, beam, partials[parent], loads[chosen], builder, partials[child])
            end_level(beam, partials, survivors)
            beam.expanded = 0
    beams[0] = beam
    builders[0] = builder
