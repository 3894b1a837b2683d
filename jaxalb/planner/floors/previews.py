"""What dragging a machine would do."""

from jaxalb.planner.draft import Draft
from jaxalb.planner.floors import edits
from jaxalb.planner.floors.figures import tiles
from jaxalb.planner.floors.judging import sentences
from jaxalb.planner.floors.views import view
from jaxalb.planner.inputs import Record


def after_move(draft: Draft, machine: str, x: float, y: float, period: int = 0) -> Record:
    moved = edits.move(draft, machine, x, y, period)
    return {"figures": tiles(moved), "faults": sentences(moved), **view(moved)}
