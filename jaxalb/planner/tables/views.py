"""The tables and the settings as the page draws them."""

from jaxalb.planner.draft import Draft
from jaxalb.planner.inputs import Record


def parts(draft: Draft) -> Record:
    return {"settings": draft.inputs.settings}
