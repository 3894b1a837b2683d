"""`jaxalb read`: what a file was understood to say. It solves nothing."""

from jaxalb.cli.layout import LayoutOptions
from jaxalb.cli.line_flags import LineFlags
from jaxalb.cli.options import with_option_groups
from jaxalb.cli.terminal import printable
from jaxalb.core.errors import InputError


@with_option_groups
def read(line: LineFlags, plant: LayoutOptions) -> None:
    """Show how a task table or a floor is understood, and solve nothing."""
    from jaxalb.cli.source_families import family_of

    if not line.files and not line.example:
        raise InputError("name a task table or a floor, or try --example motorcycle")
    is_floor = family_of(line, plant) == "floor"
    print(printable("\n".join(_floor(plant) if is_floor else _line(line))))


def _line(flags: LineFlags) -> list[str]:
    from jaxalb.cli.read_line import line_as_read

    return line_as_read(flags)


def _floor(flags: LayoutOptions) -> list[str]:
    from jaxalb.cli.read_floor import floor_as_read

    return floor_as_read(flags)
