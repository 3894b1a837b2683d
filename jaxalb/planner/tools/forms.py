"""What is typed into the tools' forms. It is kept with the work."""

from dataclasses import replace
from typing import Annotated, Literal

from msgspec import Meta

from jaxalb.core.errors import InputError
from jaxalb.io.tables.cells import parse_number
from jaxalb.planner.session import Session

Tool = Literal["sweep", "sequence", "simulation"]
Fields = Annotated[dict[str, Annotated[str, Meta(max_length=2000)]], Meta(max_length=10)]


def keep_form(session: Session, tool: Tool, fields: Fields) -> None:
    forms = session.tools.forms
    typed = forms.get(tool, {}) | fields
    session.update(tools=replace(session.tools, forms=forms | {tool: typed}))


def typed_number(label: str, text: str) -> float:
    try:
        return parse_number(text.strip())
    except InputError as error:
        raise InputError(f"{label}: {error}") from None


def typed_count(label: str, text: str) -> int:
    value = typed_number(label, text)
    if value < 0 or value != int(value):
        raise InputError(f"{label}: expected a whole number, not {text.strip()!r}")
    return int(value)
