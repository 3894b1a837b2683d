"""What the planner does with a floor. `families.Family` says what each of these is for."""

from collections.abc import Callable

from jaxalb.planner.draft import Draft
from jaxalb.planner.floor_tables.building import build
from jaxalb.planner.floors import edits
from jaxalb.planner.floors.carrying import carried
from jaxalb.planner.floors.figures import against_today, preferred, tiles
from jaxalb.planner.floors.judging import judged, problem_of, sentences
from jaxalb.planner.floors.previews import after_move
from jaxalb.planner.floors.questions import question
from jaxalb.planner.floors.sheets import editable_sheets
from jaxalb.planner.floors.views import differences, view
from jaxalb.planner.inputs import Record

__all__ = [
    "EDITS",
    "PREVIEWS",
    "against_today",
    "build",
    "carried",
    "differences",
    "editable_sheets",
    "judged",
    "preferred",
    "problem_of",
    "question",
    "sentences",
    "tiles",
    "view",
]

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
PREVIEWS: dict[str, Callable[..., Record]] = {"move": after_move}
