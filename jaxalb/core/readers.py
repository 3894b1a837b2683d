"""Readers for the arguments that may be a file's path.

The package fills the table as it loads, since a problem imports no reader.
"""

from collections.abc import Callable
from typing import Any

READERS: dict[str, Callable[..., Any]] = {}
