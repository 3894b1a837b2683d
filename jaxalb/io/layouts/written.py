"""Recognising a plan that jaxalb wrote, so that only the sheets with its problem are read back."""

from collections.abc import Sequence

from jaxalb.io.layouts.parts import Part

_OF_THE_RESULT = ("Layout", "Periods", "Summary", "Routes", "Moves")


def without_results(parts: Sequence[Part]) -> Sequence[Part]:
    """The parts without the sheets of results if the file is a written plan, and otherwise all."""
    headers = {part.grid.title: part.rows[0].cells[:3] for part in parts}
    if headers.get("Layout") != ["period", "place", "machine"] or "Flows" not in headers:
        return parts
    return [part for part in parts if part.grid.title not in _OF_THE_RESULT]
