"""Recognising a plan that jaxalb wrote, so that only the sheets with its problem are read back."""

from collections.abc import Sequence

from jaxalb.io.layouts.parts import Part

_OF_THE_RESULT = ("Layout", "Periods", "Summary", "Routes", "Moves")
PLAN_AS_TODAY = "this is a saved plan, so its places are now today's"


def without_results(parts: Sequence[Part]) -> Sequence[Part]:
    """The parts without the sheets of results if the file is a written plan, and otherwise all."""
    if not _is_plan(parts) or all(part.grid.title != "Flows" for part in parts):
        return parts
    return [part for part in parts if part.grid.title not in _OF_THE_RESULT]


def holds_only_results(parts: Sequence[Part]) -> bool:
    """Whether the file is a written plan without its problem, as that of a layout in rows is."""
    return _is_plan(parts) and all(part.grid.title in _OF_THE_RESULT for part in parts)


def _is_plan(parts: Sequence[Part]) -> bool:
    headers = {part.grid.title: part.rows[0].cells[:3] for part in parts}
    return headers.get("Layout") == ["period", "place", "machine"]
