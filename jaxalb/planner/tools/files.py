"""The tools' files to save, and their pages to show in a frame, by name."""

from collections.abc import Callable

from jaxalb.planner.inputs import StoredFile
from jaxalb.planner.session import Session

DOWNLOADS: dict[str, Callable[[Session], StoredFile]] = {}
PAGES: dict[str, Callable[[Session], str]] = {}
