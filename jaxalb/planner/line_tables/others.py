"""What a line's inputs keep beside their tables and settings."""

import msgspec
from msgspec import Struct

from jaxalb.planner.inputs import Inputs


class MatrixFacts(Struct, frozen=True):
    column: str
    complete: bool = True


class Others(Struct, frozen=True):
    sources: tuple[str, ...] = ()  # each task table's file, as a result names it
    matrices: dict[str, MatrixFacts] = {}  # by the name of the table


def others_of(inputs: Inputs) -> Others:
    """A project's file may hold anything here. `build` then refuses it."""
    try:
        return msgspec.convert(inputs.others, Others)
    except msgspec.ValidationError:
        return Others()


def are_malformed(inputs: Inputs) -> bool:
    try:
        msgspec.convert(inputs.others, Others)
    except msgspec.ValidationError:
        return True
    return False
