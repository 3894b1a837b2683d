"""Collecting the notes and warnings of a piece of work for the page, in place of the terminal."""

import logging
import warnings
from collections.abc import Iterator
from contextlib import contextmanager


class _Collector(logging.Handler):
    def __init__(self, said: list[str]) -> None:
        super().__init__()
        self._said = said

    def emit(self, record: logging.LogRecord) -> None:
        self._said.append(record.getMessage())


@contextmanager
def listening() -> Iterator[list[str]]:
    """Gives the list into which the block's messages go. It is for one thread at a time."""
    said: list[str] = []
    logger = logging.getLogger("jaxalb")
    handlers, level = logger.handlers, logger.level
    logger.handlers = [_Collector(said)]
    logger.setLevel(logging.INFO)
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("always", UserWarning)
            warnings.showwarning = lambda message, *_, **__: said.append(f"Warning: {message}")
            yield said
    finally:
        logger.handlers = handlers
        logger.setLevel(level)
