"""What the planner does with a line. `families.Family` says what each of these is for."""

from collections.abc import Callable

from jaxalb.planner.draft import Draft
from jaxalb.planner.inputs import Record
from jaxalb.planner.line_tables.building import build
from jaxalb.planner.lines import people
from jaxalb.planner.lines.carrying import carried
from jaxalb.planner.lines.changes import differences
from jaxalb.planner.lines.figures import tiles
from jaxalb.planner.lines.judging import judged, sentences
from jaxalb.planner.lines.locks import lock
from jaxalb.planner.lines.moving import move
from jaxalb.planner.lines.places import places
from jaxalb.planner.lines.questions import preferred, question
from jaxalb.planner.lines.sheets import editable_sheets
from jaxalb.planner.lines.today import against_today, make_today, problem_of
from jaxalb.planner.lines.view import view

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
    "move": move,
    "lock": lock,
    "workers": people.workers,
    "post": people.post,
    "swap": people.swap,
    "attend": people.attend,
    "today": make_today,
}
PREVIEWS: dict[str, Callable[..., Record]] = {"places": places, "posts": people.posts}
