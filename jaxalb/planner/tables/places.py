"""A fault's place in words, for the messages. Beside its cell or field only the cause is shown."""

import logging
from collections.abc import Iterable, Sequence

from jaxalb.planner.inputs import InputFault
from jaxalb.planner.tables.forms import Setting, TableForm


def place_of(fault: InputFault, forms: Sequence[TableForm], settings: Sequence[Setting]) -> str:
    """Such as `Tasks, row 7, Time: `. It is blank for a fault that has no place."""
    if form := next((form for form in forms if form.name == fault.table), None):
        row = [] if fault.row is None else [f"row {fault.row + 1}"]
        column = [form.column(fault.role).title] if fault.role else []
        return ", ".join([form.title, *row, *column]) + ": "
    labels = [x.name_in_text for x in settings if x.name == fault.role and not fault.table]
    return f"{labels[0][:1].upper()}{labels[0][1:]}: " if labels else ""


def with_places(
    faults: Sequence[InputFault], forms: Sequence[TableForm], settings: Sequence[Setting]
) -> list[InputFault]:
    """Each fault once, with its place before its cause."""
    return [
        fault._replace(text=place_of(fault, forms, settings) + fault.text)
        for fault in dict.fromkeys(faults)
    ]


def say_again(messages: Iterable[str]) -> None:
    """Pass on messages that were collected so that their places could be reworded."""
    for message in messages:
        logging.getLogger("jaxalb").info("%s", message)
