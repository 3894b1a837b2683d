"""Edits of the tables and the settings."""

from collections.abc import Callable

from jaxalb.core.errors import InputError
from jaxalb.planner.inputs import StoredFile
from jaxalb.planner.session import Session

ACTIONS: dict[str, Callable[..., None]] = {}


def add_file(session: Session, role: str, file: StoredFile) -> None:
    raise InputError(f"a file cannot be added as {role!r}")
