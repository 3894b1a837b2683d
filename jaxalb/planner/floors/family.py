"""A floor's side of `Family`."""

from collections.abc import Callable

from jaxalb.planner.draft import Draft
from jaxalb.planner.floor_tables.building import build as build
from jaxalb.planner.floors import edits
from jaxalb.planner.floors.carrying import carried as carried
from jaxalb.planner.floors.figures import against_today as against_today
from jaxalb.planner.floors.figures import choices as choices
from jaxalb.planner.floors.figures import preferred as preferred
from jaxalb.planner.floors.figures import summary as summary
from jaxalb.planner.floors.figures import tiles as tiles
from jaxalb.planner.floors.judging import judged as judged
from jaxalb.planner.floors.judging import problem_of as problem_of
from jaxalb.planner.floors.judging import sentences as sentences
from jaxalb.planner.floors.questions import question as question
from jaxalb.planner.floors.sheets import editable_sheets as editable_sheets
from jaxalb.planner.floors.views import differences as differences
from jaxalb.planner.floors.views import view as view
from jaxalb.planner.inputs import Record


def _preview_move(draft: Draft, machine: str, x: float, y: float, period: int = 0) -> Record:
    moved = edits.move(draft, machine, x, y, period)
    return {"figures": tiles(moved), "faults": sentences(moved), **view(moved)}


EDITS: dict[str, Callable[..., Draft]] = {
    "move": edits.move,
    "shift": edits.shift,
    "turn": edits.turn,
    "face": edits.face,
    "pin": edits.pin,
    "put_back": edits.put_back,
    "put_all_back": edits.put_all_back,
    "make_today": edits.make_today,
}
PREVIEWS: dict[str, Callable[..., Record]] = {"move": _preview_move}
