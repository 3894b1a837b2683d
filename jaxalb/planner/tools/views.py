"""The tools' parts of the page's state."""

from jaxalb.planner.inputs import Record
from jaxalb.planner.session import Session


def parts(session: Session) -> Record:
    return {"scenarios": list(session.tools.scenarios)}
