"""A draft's plan as the page draws it."""

from jaxalb.planner.draft import Draft
from jaxalb.planner.families import family_of
from jaxalb.planner.inputs import Record
from jaxalb.planner.remembering import remembered


@remembered(calls=4)
def plan_view(draft: Draft) -> Record:
    family = family_of(draft.problem)
    return {"figures": family.tiles(draft), "faults": family.sentences(draft), **family.view(draft)}
